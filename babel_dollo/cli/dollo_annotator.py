"""Babel's DolloAnnotator, with its flags and formats, for pipelines that were written for it."""

import re
import sys
import time
from argparse import Namespace, RawDescriptionHelpFormatter
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from ..errors import DolloError
from ..options.declared import Options, TreeOptions
from .console import Level, run_command, tell
from .options import Parser

if TYPE_CHECKING:
    from ..read.trees.log import TreeLog
    from ..run.babel import BabelJob

_NO_FILE = "[[none]]"


def main(argv: Sequence[str] | None = None) -> int:
    parser = Parser(
        prog="DolloAnnotator",
        description=__doc__,
        epilog="example:\n  DolloAnnotator -tree run.trees -nexus words.nex -out annotated.trees",
        formatter_class=RawDescriptionHelpFormatter,
        add_help=False,
    )
    add = parser.add_argument
    add("-tree", metavar="FILE", required=True, help="the trees, in NEXUS or Newick; no burn-in")
    add("-nexus", metavar="FILE", dest="data", help="the alignment; without it, counts only")
    add(
        "-out", metavar="FILE", help="the annotated trees, or the counts (default: standard output)"
    )
    add("-filter", metavar="SPEC", help=r"which sites: 1-100, 1-100\3, 2::3, or a list with commas")
    add("-range", metavar="K|FROM,TO", help="which counts (default: 0 to 2n - 3)")
    add(
        "-verbose",
        nargs="?",
        const="true",
        type=str.lower,
        choices=["true", "false"],
        help="progress",
    )
    add("-wd", metavar="FOLDER", help="ignored: in BEAST it sets the folder of file dialogs")
    add("-version_file", metavar="FILE", nargs="*", help="ignored: it tells BEAST of packages")
    add("-help", "--help", "-h", action="help", help="show this text")
    args = parser.parse_args(_with_values_attached(sys.argv[1:] if argv is None else argv))
    level: Level = "notices" if args.verbose == "true" else "warnings"
    return run_command(parser.prog, lambda: _run(args), level)


def _with_values_attached(words: Sequence[str]) -> list[str]:
    """argparse would take the filter -3,7 for an option."""
    joined: list[str] = []
    for word in words:
        if joined[-1:] in (["-filter"], ["-range"]) and re.match(r"-(?![a-z])", word):
            joined[-1] += f"={word}"
        else:
            joined.append(word)
    return joined


def _ks(text: str | None, tip_count: int) -> range:
    last = max(2 * tip_count - 3, 0)
    if text is None:
        return range(last + 1)
    match = re.fullmatch(r"\s*(-?[0-9]{1,18})\s*(?:,\s*(-?[0-9]{1,18})\s*)?,*", text)
    if not match or int(match[1]) > int(match[2] or match[1]):
        raise DolloError(f"-range takes K or FROM,TO with FROM at most TO, not '{text}'")
    ks = range(int(match[1]), int(match[2] or match[1]) + 1)
    if ks[0] < 0 or ks[-1] > last:
        raise DolloError(f"Range must be between 0 and {last}")
    return ks


def _job(args: Namespace) -> tuple["TreeLog", "BabelJob", Sequence[Path]]:
    from ..read.source import Source
    from ..run.babel import BabelJob
    from ..run.trees import finish_log, open_log
    from .running import check_standard_input

    check_standard_input([args.data, args.tree])
    if not args.data:
        log = finish_log(open_log([Source(args.tree)], TreeOptions()), TreeOptions())
        return log, BabelJob(_ks(args.range, len(log.taxa))), log.paths

    from ..model.alignment import MISSING, taxa_with
    from ..read.inputs import data_source
    from ..run.files import Files
    from ..run.loading import load
    from ..write.babel import BabelTrees

    options = Options(sites=args.filter, missing="absent")
    analysis = load(data_source(args.data), [Source(args.tree)], options, Files())
    taxa, width = analysis.alignment.matrix.shape
    formatter = BabelTrees(taxa, width, int(taxa_with(analysis.alignment, MISSING).sum()))
    job = BabelJob(_ks(args.range, taxa), analysis.labeler, formatter)
    return analysis.log, job, analysis.paths


def _run(args: Namespace) -> None:
    from ..run.streaming import write_trees
    from ..write import nexus
    from ..write.output import output_file

    started = time.perf_counter()
    log, job, inputs = _job(args)
    tips = len(log.taxa)
    tree_size = 6 * tips * job.labeler.characters.width if job.labeler else tips * (20 + tips // 4)
    name = None if args.out == _NO_FILE else args.out
    with output_file(name, inputs) as output:
        if name:
            tell(f"Writing to file {name}\n")
        tell(f"Processing {len(log)} trees from file.\n")
        if job.labeler:
            output.write(nexus.header(log.taxa))
        finished = 0
        for done in write_trees(log, job, output, None, tree_size):
            tell(done.remarks.decode())
            finished += done.trees
            if args.verbose == "true" and done.trees:
                tell(f"Finished {finished} of {len(log)} trees\n")
        if job.labeler:
            output.write(nexus.END)
    tell(f"Done in {time.perf_counter() - started:.3f} seconds\n")
