"""Count exactly how many of all possible characters have each Dollo score k on each tree."""

import re
from argparse import ArgumentParser, ArgumentTypeError, Namespace

from ..errors import DolloError
from ..messages import inform
from ..options.declared import MAIN, TreeOptions
from . import options

USAGE = "TREES ..."
EXAMPLE = """\
babel-dollo count mcc.tree -k 0-5
babel-dollo count run.trees --burnin 10 --shape"""


def _k_range(text: str) -> tuple[int, int]:
    match = re.fullmatch(r"([0-9]{1,9})(?:-([0-9]{1,9}))?", text.strip())
    if not match or int(match[1]) > int(match[2] or match[1]):
        raise ArgumentTypeError(f"'{text}' is not a number such as 3 or a range such as 2-5")
    return int(match[1]), int(match[2] or match[1])


def declare(parser: ArgumentParser, sections: options.Sections) -> None:
    parser.add_argument("trees", metavar="TREES", nargs="+", help="tree files or logs")
    what = sections[MAIN].add_mutually_exclusive_group()
    what.add_argument("-k", metavar="K", type=_k_range, help="3, or 2-5 (default: 0 to n - 2)")
    what.add_argument("--shape", action="store_true", help="describe each tree's shape instead")
    options.add_options(sections, ["carriers", *TreeOptions.declarations()])


def run(args: Namespace) -> None:
    from ..dollo.counting import largest_possible_k
    from ..run.counting import Count, describe_shape
    from ..run.trees import finish_log, open_log
    from ..write.counts import COUNT_HEADER, SHAPE_HEADER
    from .running import check_standard_input, tree_logs, write_log

    if args.shape and args.carriers is not None:
        raise DolloError("--shape describes the tree, so --carriers does not apply")
    check_standard_input(args.trees)
    asked = TreeOptions.from_command(vars(args))
    log = finish_log(open_log(tree_logs(args), asked), asked)
    tips = len(log.taxa)
    inform(f"Kept {log.describe()}, with {tips:,} taxa")
    if args.shape:
        write_log(args, log, log.paths, describe_shape, 50, SHAPE_HEADER)
        return
    if (args.carriers or 0) > tips:
        raise DolloError(f"--carriers is {args.carriers:,}, but there are only {tips:,} tips")
    first, last = args.k or (0, tips)
    # A range stops where the counts do, but a k that is asked for by itself gets its 0.
    last = max(first, min(last, largest_possible_k(tips)))
    tree_size = (last + 1) * (20 + min(tips // 4, 5 * last))
    count = Count(range(first, last + 1), args.carriers)
    write_log(args, log, log.paths, count, tree_size, COUNT_HEADER)
