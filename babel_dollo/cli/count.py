"""Count exactly how many of all possible characters have each Dollo score k on each tree."""

import re
from argparse import ArgumentParser, ArgumentTypeError, Namespace

from ..errors import notices
from . import options

EXAMPLE = """\
babel-dollo count mcc.tree -k 0-5
babel-dollo count run.trees --burnin 10 --shape"""


def _k_range(text: str) -> tuple[int, int]:
    match = re.fullmatch(r"([0-9]{1,9})(?:-([0-9]{1,9}))?", text.strip())
    if not match or int(match[1]) > int(match[2] or match[1]):
        raise ArgumentTypeError(f"'{text}' is not a number such as 3 or a range such as 2-5")
    return int(match[1]), int(match[2] or match[1])


def declare(parser: ArgumentParser) -> None:
    parser.add_argument("trees", metavar="TREES", nargs="+", help="tree files or logs")
    options.add_output_file(parser)
    what = parser.add_mutually_exclusive_group()
    what.add_argument("-k", metavar="K", type=_k_range, help="3, or 2-5 (default: 0 to n - 2)")
    what.add_argument("--shape", action="store_true", help="describe each tree's shape instead")
    options.add_run_options(parser)


def run(args: Namespace) -> None:
    from ..dollo.counting import largest_possible_k
    from ..read.trees.log import TreeLog
    from ..write.counts import COUNT_HEADER, SHAPE_HEADER, CountRows, shape_row
    from .running import open_sources, write_log

    log = TreeLog(open_sources(args.trees), args.burnin, args.thin)
    tips = len(log.taxa)
    notices.info(f"Kept {log.describe()}; each has {tips:,} taxa")
    if args.shape:
        write_log(args, log, shape_row, 50, SHAPE_HEADER)
    else:
        first, last = args.k or (0, tips)
        # A range stops where the counts do, but a k that is asked for by itself gets its 0.
        last = max(first, min(last, largest_possible_k(tips)))
        row_size = 20 + min(tips // 4, 5 * last)
        write_log(args, log, CountRows(first, last), (last + 1) * row_size, COUNT_HEADER)
