"""Sum up the whole posterior: one tree, a few tables and a report."""

from argparse import ArgumentParser, ArgumentTypeError, Namespace
from pathlib import Path
from typing import TYPE_CHECKING

from ..errors import DolloError, collected_warnings, notices
from . import options
from .console import progress_bar

if TYPE_CHECKING:
    from ..posterior.summary import Posterior

EXAMPLE = """\
babel-dollo summarize run.xml -o results
babel-dollo summarize words.nex run1.trees run2.trees --clade West=Dutch,English -o results"""


def _clade(text: str) -> tuple[str, str]:
    name, _, taxa = text.partition("=")
    if not name.strip() or not taxa.strip():
        raise ArgumentTypeError(f"'{text}' is not NAME=TAXON,TAXON,...")
    return name.strip(), taxa


def declare(parser: ArgumentParser) -> None:
    options.add_inputs(parser)
    add = parser.add_argument
    add("-o", "--output", metavar="FOLDER", required=True, help="made if it is not there")
    add("--target", metavar="FILE", help="the tree to use (default: maximum clade credibility)")
    add(
        "--clade",
        metavar="NAME=TAXON,...",
        type=_clade,
        action="append",
        default=[],
        help="list what the common ancestor of these taxa had; repeatable",
    )
    options.add_show(parser)
    options.add_data_options(parser)
    options.add_run_options(parser, burnin=10)


def run(args: Namespace) -> None:
    from ..model.sites import find_sites
    from ..posterior.summary import sum_up
    from ..read.source import Source
    from ..syntax.words import comma_separated
    from ..write.output import check_folder
    from ..write.summary_folder import FILES, write_summary
    from .running import input_paths, load_analysis

    clades = {name: comma_separated(taxa) for name, taxa in args.clade}
    if len(clades) < len(args.clade):
        raise DolloError("two --clade options have the same name")
    if args.output == "-":
        raise DolloError("summarize writes several files; give -o a folder")
    folder = Path(args.output)
    with collected_warnings() as warnings:
        analysis = load_analysis(args)
        show = find_sites(analysis.alignment, args.show)
        check_folder(folder, FILES, input_paths(args, analysis.log))
        target = Source(args.target) if args.target else None
        with progress_bar(len(analysis.log) * (1 if target else 2), not args.quiet) as advance:
            posterior = sum_up(analysis, target, clades, args.jobs, advance)
    write_summary(posterior, folder, show, warnings)
    _tell(posterior)
    notices.info(f"Wrote {', '.join(FILES)} to {folder}")
    notices.info(
        f"Open {folder / 'report.html'} in a browser, or {folder / 'summary.tree'} in FigTree"
    )


def _tell(posterior: "Posterior") -> None:
    from ..model.alignment import site_labels
    from ..posterior.headline import headline_of

    total, sites, persistent, most_lost = headline_of(posterior)
    notices.info(
        f"Total losses: {total.mean:,.1f} (95% HPD {total.hpd_low:,.0f} to {total.hpd_high:,.0f})"
    )
    if persistent is not None:
        notices.info(f"Persistent (lost at most once): {persistent:.1%} of {sites:,} sites")
    if most_lost:
        labels = site_labels(posterior.analysis.alignment)
        named = (f"{labels[column]} ({posterior.k[column].mean:.1f})" for column in most_lost)
        notices.info(f"Lost most often (mean k): {', '.join(named)}")
