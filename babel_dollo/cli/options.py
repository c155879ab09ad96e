"""Options that several commands share."""

import argparse
import math
import sys
from collections.abc import Callable
from typing import NoReturn

Add = Callable[..., object]
"""The `add_argument` of a group of options."""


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
        "trees",
        metavar="TREES",
        nargs="*",
        help="tree logs (default: those that DATA names or holds)",
    )


def add_output_file(add: Add) -> None:
    add("-o", "--output", metavar="FILE", help="default: standard output; a .gz is compressed")


def add_show(add: Add) -> None:
    add(
        "--show",
        metavar="SITES",
        action="append",
        default=[],
        help="add dollo_<site name> for these sites, by name or number, to colour them in FigTree",
    )


def add_model(add: Add) -> None:
    add(
        "--model",
        choices=["dollo", "likelihood"],
        default="dollo",
        help="dollo (default): parsimony, with one gain per site; "
        "likelihood: fitted rates of gain and loss, which gives better ancestors",
    )
    add(
        "--missing",
        choices=["absent", "unknown"],
        help="how to read ? (default: absent under dollo, unknown under likelihood)",
    )


def add_burnin_and_root(add: Add, burnin: int = 0) -> None:
    add(
        "--burnin",
        metavar="PERCENT",
        type=_percentage,
        default=burnin,
        help=f"drop this much from the start of each log (default {burnin})",
    )
    _add_list(add, "--outgroup", "TAXON", "root each tree between these taxa and the rest")
    add("--midpoint", action="store_true", help="root each tree in the middle of its longest path")


def add_other_options(parser: argparse.ArgumentParser, has_data: bool = True) -> None:
    add = parser.add_argument_group("choosing what to analyse").add_argument
    add("--thin", metavar="N", type=_from_one, default=1, help="keep every Nth tree")
    _add_list(add, "--drop", "TAXON", "remove these taxa, after rooting")
    if has_data:
        add("--sites", metavar="FILTER", help=r"as in BEAST: 1-100, 1-100\3, 2::3, or a list")
        add(
            "--partition",
            metavar="NAME",
            action="append",
            default=[],
            help="an XML alignment id, a NEXUS charset or a concept; repeatable",
        )
        _add_model_details(parser.add_argument_group("details of the model").add_argument)
        _add_repairs(parser.add_argument_group("for awkward files").add_argument)
    add = parser.add_argument_group("running").add_argument
    add("--jobs", metavar="N", type=_from_one, help="processes (default: up to 8, for large jobs)")
    add("--quiet", action="store_true", help="print errors only")


def _add_list(add: Add, flag: str, item: str, text: str) -> None:
    add(flag, metavar=f"{item},...", action="append", default=[], help=text)


def _add_model_details(add: Add) -> None:
    add(
        "--gain-cost",
        metavar="G",
        type=_above_zero,
        help="under parsimony, allow a further gain where it saves more than G losses",
    )
    add(
        "--completeness",
        metavar="FILE",
        help="under likelihood, how complete each genome is: a table from CheckM, CheckM2, BUSCO "
        "or GTDB, or two columns",
    )
    add("--seed", metavar="N", type=from_zero, default=1, help="for the likelihood model's draws")


def _add_repairs(add: Add) -> None:
    add("--present", metavar="SYMBOL", help="what stands for present, instead of 1")
    add("--absent", metavar="SYMBOL", help="what stands for absent, instead of 0")
    add("--unknown", metavar="SYMBOL", action="append", help="what stands for missing, besides ?")
    add("--binarize", action="store_true", help="read counts above 1 as present")
    add("--threshold", metavar="X", type=_finite, help="read a number from X up as present")
    add("--filled", action="store_true", help="read any filled cell of a table as present")
    add("--multistate", action="store_true", help="make one site of each state of each character")
    add("--taxa-in", choices=["rows", "columns"], help="where a table has its taxa")
    _add_list(add, "--skip", "NAME", "leave out these columns, rows or features of a table")
    add(
        "--long",
        metavar="TAXON,SITE[,STATE]",
        help="the titles of these columns, in a table with one row per observation",
    )
    add("--sheet", metavar="NAME", help="which sheet of a workbook to read")
    add("--rename", metavar="FILE", help="two columns: a name in the data, its name in the trees")
    add("--prune", action="store_true", help="remove tips that have no data")
    add("--allow-missing-taxa", action="store_true", help="read tips that have no data as all ?")
