"""Summarize a tree or a whole posterior: one annotated tree, a few tables and a report."""

import math
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from pathlib import Path
from typing import TYPE_CHECKING

from ..errors import DolloError, counted
from ..messages import collected_warnings, inform
from . import options

if TYPE_CHECKING:
    from ..posterior.headline import Total
    from ..posterior.summary import Posterior

USAGE = "DATA [TREES ...] -o FOLDER"
EXAMPLE = """\
babel-dollo summarize run.xml -o results
babel-dollo summarize words.nex run.trees --model likelihood --clade West=Dutch,English -o results
babel-dollo summarize gene_presence_absence.csv core.treefile --midpoint -o results"""


def _clade(text: str) -> tuple[str, str]:
    name, _, taxa = text.partition("=")
    if not name.strip() or not taxa.strip():
        raise ArgumentTypeError(f"'{text}' is not NAME=TAXON,TAXON,...")
    return name.strip(), taxa


def declare(parser: ArgumentParser) -> None:
    options.add_inputs(parser)
    add = parser.add_argument_group("main options").add_argument
    add("-o", "--output", metavar="FOLDER", required=True, help="made if it is not there")
    options.add_model(add)
    options.add_burnin_and_root(add, burnin=10)
    add(
        "--clade",
        metavar="NAME=TAXON,...",
        type=_clade,
        action="append",
        default=[],
        help="list what the common ancestor of these taxa had; repeatable",
    )
    add = parser.add_argument_group("output").add_argument
    add("--target", metavar="FILE", help="the tree to use (default: maximum clade credibility)")
    add("--groups", metavar="FILE", help="two columns: a site, and its meaning or category")
    add(
        "--heights",
        choices=["median", "ca", "keep"],
        default="median",
        help="where nodes are placed: at median heights (default), at the mean height of their "
        "taxa's common ancestor (ca), or as in the target (keep)",
    )
    add(
        "--all-tables", action="store_true", help="write even the tables that are too large to open"
    )
    options.add_show(add)
    options.add_other_options(parser)


def run(args: Namespace) -> None:
    from ..model.groups import GROUP_TITLES
    from ..model.sites import find_sites
    from ..read.inputs import tree_sources
    from ..read.source import Source
    from ..read.tables.pairs import read_pairs
    from ..run.summarizing import SummaryOptions, summarize_analysis
    from ..syntax.words import comma_separated
    from ..write.output import check_folder
    from ..write.summary_folder import FILES, write_summary
    from .running import load_analysis

    clades = {name: comma_separated(taxa) for name, taxa in args.clade}
    if len(clades) < len(args.clade):
        raise DolloError("two --clade options have the same name")
    if args.output == "-":
        raise DolloError("summarize writes several files; give -o a folder")
    folder = Path(args.output)
    with collected_warnings() as warnings:
        target = tree_sources(args.target, is_target=True)[0] if args.target else None
        groups = Source(args.groups) if args.groups else None
        analysis = load_analysis(args, [source for source in (target, groups) if source])
        show = find_sites(analysis.alignment, args.show)
        check_folder(folder, FILES, analysis.paths)
        given = read_pairs(groups, GROUP_TITLES) if groups else None
        asked = SummaryOptions(target, clades, given, args.groups or "", args.heights, args.jobs)
        posterior = summarize_analysis(analysis, asked)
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
