"""Babel's DolloAnnotator, with its flags and formats, for pipelines that were written for it."""

import logging
import re
import time
from argparse import Namespace, RawDescriptionHelpFormatter
from collections.abc import Sequence

from ..errors import DolloError
from .console import run_command, tell
from .options import Parser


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
    add("-help", "--help", "-h", action="help", help="show this text")
    args = parser.parse_args(argv)
    level = logging.INFO if args.verbose == "true" else logging.WARNING
    return run_command(parser.prog, lambda: _run(args), level)


def _ks(text: str | None, tip_count: int) -> range:
    last = max(2 * tip_count - 3, 0)
    if text is None:
        return range(last + 1)
    match = re.fullmatch(r"\s*(-?[0-9]{1,18})\s*(?:,\s*(-?[0-9]{1,18})\s*)?", text)
    if not match or int(match[1]) > int(match[2] or match[1]):
        raise DolloError(f"-range takes K or FROM,TO with FROM at most TO, not '{text}'")
    ks = range(int(match[1]), int(match[2] or match[1]) + 1)
    if ks[0] < 0 or ks[-1] > last:
        raise DolloError(f"Range must be between 0 and {last}")
    return ks


def _run(args: Namespace) -> None:
    from ..model.alignment import MISSING
    from ..read.trees.log import TreeLog
    from ..run.loading import Settings, load
    from ..run.streaming import write_trees
    from ..write import nexus
    from ..write.babel import BabelWriter
    from ..write.output import output_file
    from .running import input_paths, open_sources

    started = time.perf_counter()
    if args.data:
        data, trees = open_sources([args.data, args.tree])
        analysis = load(data, [trees], Settings(sites=args.filter, missing="absent"))
        log, characters = analysis.log, analysis.characters
        missing_cells = int((analysis.alignment.matrix == MISSING).sum())
    else:
        log, characters, missing_cells = TreeLog(open_sources([args.tree])), None, 0
    tips = len(log.taxa)
    writer = BabelWriter(characters, missing_cells, _ks(args.range, tips))
    tree_size = 6 * tips * characters.width if characters else tips * (20 + tips // 4)
    with output_file(args.out, input_paths(args, log)) as output:
        if args.out:
            tell(f"Writing to file {args.out}\n")
        tell(f"Processing {len(log)} trees from file.\n")
        if characters:
            output.write(nexus.header(log.taxa))
        finished = 0
        for done in write_trees(log, writer, output, None, tree_size):
            tell(done.remarks.decode())
            finished += done.trees
            if args.verbose == "true" and done.trees:
                tell(f"Finished {finished} of {len(log)} trees\n")
        if characters:
            output.write(nexus.END)
    tell(f"Done in {time.perf_counter() - started:.3f} seconds\n")
