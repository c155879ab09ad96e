"""Summarize a tree or a whole posterior: one annotated tree, a few tables and a report."""

import math
from argparse import ArgumentParser, Namespace
from pathlib import Path
from typing import TYPE_CHECKING

from ..errors import DolloError, counted
from ..messages import collected_warnings, inform
from ..options.declared import MAIN, USUAL_BURNIN, Options
from . import options

if TYPE_CHECKING:
    from ..posterior.headline import Total
    from ..posterior.summary import Posterior

USAGE = "DATA [TREES ...] -o FOLDER"
EXAMPLE = """\
babel-dollo summarize run.xml --model beast -o results
babel-dollo summarize words.nex run.trees --model likelihood --clade West=Dutch,English -o results
babel-dollo summarize gene_presence_absence.csv core.treefile --midpoint -o results"""


def declare(parser: ArgumentParser, sections: options.Sections) -> None:
    options.add_inputs(parser)
    add = sections[MAIN].add_argument
    add("-o", "--output", metavar="FOLDER", required=True, help="made if it is not there")
    options.add_options(
        sections, [*Options.declarations(), "all_tables", "show"], burnin=USUAL_BURNIN
    )


def run(args: Namespace) -> None:
    from ..model.sites import find_sites
    from ..run.summarizing import summarize_analysis
    from ..write.output import check_folder
    from ..write.summary_folder import FILES, write_summary
    from .running import load_analysis

    if args.output == "-":
        raise DolloError("summarize writes several files; give -o a folder")
    folder = Path(args.output)
    with collected_warnings() as warnings:
        analysis = load_analysis(args, chooses_burnin=args.burnin is None)
        show = find_sites(analysis.alignment, args.show or ())
        check_folder(folder, FILES, analysis.paths)
        posterior = summarize_analysis(analysis, args.jobs)
    written = write_summary(posterior, folder, show, warnings, args.all_tables)
    _print_headline(posterior)
    inform(f"Wrote {', '.join(written)} to {folder}")
    inform(f"Open {folder / 'report.html'} in a browser, or {folder / 'summary.tree'} in FigTree")


def _print_headline(posterior: "Posterior") -> None:
    from ..model.alignment import site_labels
    from ..posterior.headline import headline_of

    headline, is_exact = headline_of(posterior), posterior.samples == 1

    def total(figures: "Total") -> str:
        if is_exact:
            return f"{figures.mean:,.0f}"
        return f"{figures.mean:,.1f} (95% HPD {figures.hpd_low:,.0f} to {figures.hpd_high:,.0f})"

    size = posterior.effective_sample_size
    ess = "" if math.isnan(size) else f", ESS {size:,.0f}"
    inform(f"Total losses: {total(headline.losses)}{ess}")
    if headline.gains:
        at_root = f"{headline.at_root:,.{0 if is_exact else 1}f}"
        sites = "site" if at_root == "1" else "sites"
        inform(f"Total gains: {total(headline.gains)}, including the root's {at_root} {sites}")
    measure, own, shuffled = headline.signal
    where = "the target" if "target" in posterior.inputs.provenance else "the tree"
    inform(f"{measure} on {where}: {own:,.0f}; with its tips shuffled: {shuffled:,.0f}")
    if (share := headline.persistent_share) is not None:
        inform(f"Persistent (lost at most once): {share:.1%} of {headline.sites:,} sites")
    if headline.absent_sites:
        absent = counted(headline.absent_sites, "site")
        inform(f"Left out of shares and plots: {absent} that no tip has")
    if headline.most_lost:
        labels, means = site_labels(posterior.alignment), posterior.sites.k.mean
        named = (f"{labels[c]} ({means[c]:.{0 if is_exact else 1}f})" for c in headline.most_lost)
        inform(f"Lost most often ({'k' if is_exact else 'mean k'}): {', '.join(named)}")
