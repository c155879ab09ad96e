"""Checking that characters are binary, and offering the options that fit when they are not."""

import re
from collections.abc import Iterable
from itertools import starmap

import numpy as np

from ..errors import DolloError, listing, shorten
from ..messages import advice, doubt, option, warn
from ..model.alignment import ABSENT, MISSING, PRESENT, Alignment, taxa_with
from ..syntax.words import name_list
from .coding import DIGITS_AND_WORDS, Coding, numbers_in, whole_number
from .tables.options import LineOf

_CELLS_LOOKED_AT = 5_000_000
_MOST_NAMES = 8


def first_other_symbol(
    alignment: Alignment, coding: Coding, line_of: LineOf | None = None
) -> str | None:
    """Where `alignment` is not binary; None if it is, or if it need not be."""
    rows = np.flatnonzero(alignment.matrix.max(axis=1) > PRESENT)
    if coding.multistate or not len(rows):
        return None
    row = alignment.matrix[rows[0]]
    column = int(np.argmax(row > PRESENT))
    name = alignment.site_names[column]
    line = line_of and line_of(alignment.taxa[rows[0]], int(alignment.site_numbers[column]))
    return (
        f"{alignment.taxa[rows[0]]} has '{shorten(coding.symbols[row[column]], 20)}' at site "
        f"{alignment.site_numbers[column]}{f' ({shorten(name)})' if name else ''}"
        + (f", on line {line}" if line else "")
    )


def check_binary(alignment: Alignment, coding: Coding, line_of: LineOf | None = None) -> None:
    """`line_of` is given for a table, which has more remedies."""
    if not (where := first_other_symbol(alignment, coding, line_of)):
        return
    matrix = alignment.matrix
    rows = np.flatnonzero(matrix.max(axis=1) > PRESENT)
    codes = np.unique(matrix[rows[: 1 + _CELLS_LOOKED_AT // matrix.shape[1]]]).tolist()
    symbols = list(dict.fromkeys(coding.symbols[code] for code in codes if code > PRESENT))
    shown = listing([f"'{shorten(symbol, 20)}'" for symbol in symbols])
    also = f" (other symbols found: {shown})" if len(symbols) > 1 else ""
    has_absent, has_present = (bool(taxa_with(alignment, s).any()) for s in (ABSENT, PRESENT))
    remedies = _remedies(symbols, has_absent, has_present, coding)
    if line_of:
        first = _table_remedies(symbols, has_present, coding)
        # With no empty cell, every cell would be a filled one.
        if has_absent or matrix.min() == MISSING or "filled" not in first:
            remedies = first | remedies | first
    is_odd = matrix.max(axis=0) > PRESENT
    if line_of and not is_odd.all():
        odd = [alignment.site_names[at] for at in np.flatnonzero(is_odd)]
        names = name_list(odd) if all(odd) and len(odd) <= _MOST_NAMES else None
        remedies["skip"] = ("leave out what is not binary with {}", names)
    elif not is_odd.all():
        by_partition = len(alignment.partitions) > 1
        remedies["partitions" if by_partition else "sites"] = "choose the binary sites with {}"
    raise DolloError(f"the characters are not binary: {where}{also}{advice(**remedies)}")


def _table_remedies(
    symbols: list[str], has_present: bool, coding: Coding
) -> dict[str, str | tuple[str, object]]:
    if any(numbers_in(symbol) and whole_number(symbol) is None for symbol in symbols):
        return (
            {}
            if coding.threshold is not None
            else {"threshold": "say from which number up a site is present with {}"}
        )
    if all(map(Coding(vocabulary=DIGITS_AND_WORDS).is_binary, symbols)):
        absent = option("absent", "0,no,n")
        return {"present": (f"to read both kinds of symbol use {{}} {absent}", "1,yes,y")}
    is_names = not any(map(numbers_in, symbols)) and (len(symbols) != 2 or has_present)
    return (
        {"filled": ("if any filled cell is present use {}", True)}
        if is_names and not coding.filled
        else {}
    )


def _remedies(
    symbols: list[str], has_absent: bool, has_present: bool, coding: Coding
) -> dict[str, str | tuple[str, object]]:
    """The likeliest reading comes first."""
    numbers = {symbol: whole_number(symbol) for symbol in symbols}
    counts = [symbol for symbol, number in numbers.items() if number and number > 1]
    others = [symbol for symbol in symbols if symbol not in counts]
    remedies: dict[str, str | tuple[str, object]] = {}
    if len(symbols) + has_absent + has_present <= 2 or not (has_absent or has_present):
        remedies["present"] = f"say which symbol is which with {{}} and {option('absent')}"
    suspects = symbols if len(symbols) <= 2 else others
    if has_absent + has_present + len(symbols) > 2 and 0 < len(suspects) <= 2:
        listed = shorten(",".join(suspects), 40)
        remedies["unknown"] = (f"if {listed} stands for missing data use {{}}", listed)
    if counts and has_absent and coding.threshold is None:
        remedies["binarize"] = ("if the numbers are counts use {}", True)
    if has_absent + has_present + len(symbols) > 2 and not coding.has_amounts:
        remedies["multistate"] = ("if they are states or cognate classes use {}", True)
    return remedies


def check_state_names(
    alignment: Alignment, named_states: Iterable[Iterable[tuple[str, str]]], coding: Coding
) -> None:
    """`named_states` has each site's symbols, with the names that the file gives them."""

    def is_opposite(symbol: str, name: str) -> bool:
        opposite = "absen[tc]" if coding.is_present(symbol) else "presen[tc]"
        return coding.is_binary(symbol) and bool(re.match(opposite, name.strip(), re.IGNORECASE))

    sites = zip(
        alignment.site_names, alignment.site_numbers, () if coding.multistate else named_states
    )
    if odd := [name or f"site {n}" for name, n, each in sites if any(starmap(is_opposite, each))]:
        doubt(
            f"the states' labels have present and absent the other way round in {listing(odd, 20)}."
            f" They are read like the rest ({coding.described()}), so swap their states in the file"
        )


def check_variation(alignment: Alignment, coding: Coding, cells: str, file: str) -> None:
    """`cells` says what a table's cells were read as; it is empty for any other format."""
    has_present, has_absent = np.zeros((2, len(alignment.site_names)), bool)
    for row in alignment.matrix:
        has_present |= row == PRESENT
        has_absent |= row == ABSENT
        if (has_present & has_absent).any() or row.max() > PRESENT or len(alignment.taxa) == 1:
            return
    remedy = advice(present=f"if that is wrong, name the symbols with {{}} and {option('absent')}")
    if cells and not (coding.filled or has_absent.any()) and alignment.matrix.min() == MISSING:
        remedy = advice(filled=("no cell is absent, and if blank cells should be, use {}", True))
    doubt(
        f"{file}: no site varies among the taxa, as it was read ({cells or coding.described()})"
        + remedy
    )


def check_binarized(alignment: Alignment, coding: Coding) -> None:
    """Warn where `binarize` has probably been given states or a code for missing data."""
    if not taxa_with(alignment, ABSENT).any():
        doubt(
            f"{option('binarize', True)} leaves no cell absent, so these may not be counts"
            + advice(
                absent=f"name the symbols with {{}} and {option('present')}",
                multistate=("read them as states with {}", True),
            )
        )
    elif len(coding.counts_seen) == 1 and (count := min(coding.counts_seen)) > 2:
        warn(
            f"the only number above 1 is {count}, and it is read as present"
            + advice(unknown=("if it stands for missing data use {}", str(count)))
        )
