"""Options that several commands share."""

import argparse
import math
import sys
from collections.abc import Callable
from typing import NoReturn


class Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"{self.prog}: error: {message} (see {self.prog} --help)\n")


def _checked(convert: Callable[[str], float], least: float, wanted: str) -> Callable[[str], float]:
    def parse(text: str) -> float:
        try:
            if least <= (value := convert(text)) < math.inf:
                return value
        except ValueError:
            pass
        raise argparse.ArgumentTypeError(f"'{text}' is not {wanted}")

    return parse


_from_one = _checked(int, 1, "a whole number from 1")
from_zero = _checked(int, 0, "a whole number from 0")
_above_zero = _checked(float, math.ulp(0), "a number above 0")
_finite = _checked(float, -sys.float_info.max, "a number")
_percentage = _checked(lambda text: float(text.removesuffix("%")), 0, "a percentage")


def add_inputs(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "data",
        metavar="DATA",
        help="the characters: BEAST XML, NEXUS, FASTA, PHYLIP, a table, a wordlist or CLDF",
    )
    parser.add_argument(
        "trees", metavar="TREES", nargs="*", help="tree logs (default: the one that the XML names)"
    )


def add_output_file(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "-o", "--output", metavar="FILE", help="default: standard output; a .gz is compressed"
    )


def add_show(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--show",
        metavar="SITES",
        action="append",
        default=[],
        help="add dollo_<site name> for these sites, by name or number, to colour them in FigTree",
    )


def add_data_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("characters").add_argument
    add(
        "--missing",
        choices=["absent", "unknown"],
        help="read ? as 0 (absent, the default) or as whatever gives the fewest losses (unknown)",
    )
    add(
        "--sites",
        metavar="FILTER",
        help=r"as in BEAST: 1-100, 1-100\3, 2::3, or a list with commas",
    )
    add(
        "--partition",
        metavar="NAME",
        action="append",
        default=[],
        help="an XML alignment id or a NEXUS charset; repeatable",
    )
    add("--present", metavar="SYMBOL", help="what stands for present, instead of 1")
    add("--absent", metavar="SYMBOL", help="what stands for absent, instead of 0")
    add("--unknown", metavar="SYMBOL", action="append", help="what stands for missing, besides ?")
    add("--binarize", action="store_true", help="read counts above 1 as present")
    add("--multistate", action="store_true", help="make one site of each state of each character")
    add("--filled", action="store_true", help="read any filled cell of a table as present")
    add("--threshold", metavar="X", type=_finite, help="read a number from X up as present")
    add("--taxa-in", choices=["rows", "columns"], help="where a table has its taxa")
    add(
        "--skip",
        metavar="NAME,...",
        action="append",
        default=[],
        help="leave out these columns, rows or features of a table",
    )
    add(
        "--long",
        metavar="TAXON,SITE[,STATE]",
        help="the titles of these columns, in a table with one row per observation",
    )
    add("--sheet", metavar="NAME", help="which sheet of a workbook to read")
    add("--rename", metavar="FILE", help="two columns: a name in the data, its name in the trees")
    add("--allow-missing-taxa", action="store_true", help="read tips that have no data as all ?")
    add("--prune", action="store_true", help="remove tips that have no data")
    add(
        "--model",
        choices=["dollo", "likelihood"],
        default="dollo",
        help="dollo (default): parsimony, with one gain per site; "
        "likelihood: fitted rates of gain and loss, which gives better ancestors",
    )
    add("--seed", metavar="N", type=from_zero, default=1, help="for the likelihood model's draws")
    add(
        "--gain-cost",
        metavar="G",
        type=_above_zero,
        help="allow a further gain where it saves more than G losses (default: one gain per site)",
    )


def add_run_options(parser: argparse.ArgumentParser, burnin: int = 0) -> None:
    add = parser.add_argument_group("trees and running").add_argument
    add(
        "--burnin",
        metavar="PERCENT",
        type=_percentage,
        default=burnin,
        help=f"drop this much from the start of each log (default {burnin})",
    )
    add("--thin", metavar="N", type=_from_one, default=1, help="keep every Nth tree")
    for flag, text in (
        ("--outgroup", "root each tree on the branch that separates these taxa from the rest"),
        ("--drop", "remove these taxa, after rooting"),
    ):
        add(flag, metavar="TAXON,...", action="append", default=[], help=text)
    add("--midpoint", action="store_true", help="root each tree in the middle of its longest path")
    add(
        "--jobs",
        metavar="N",
        type=_from_one,
        help="worker processes (default: up to 8, for large jobs)",
    )
    add("--quiet", action="store_true", help="print errors only")
