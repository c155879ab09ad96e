"""Rows and columns that hold no data: totals, row numbers and free text.

The rules are the same for a row as for a column, so both are called a line here.
"""

from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..coding import Coding, numbers_in, whole_number
from . import titles
from .header import is_text
from .titles import title_key

FREE_TEXT = "free text"
_WORDS_FOR_STATES = ("yes", "no", "present", "absent", "missing", "unknown", "none", "null")
NOTES = (*titles.NOTES, *titles.DESCRIPTION)
_LEAST_TERMS = 3
_ROWS_OF_A_GENOME = 1000

AddsUp = Callable[[NDArray[Any]], bool]
"""Whether a line's numbers are the totals of the other lines."""


class Sums:
    """Of some lines, one of which may hold the totals of the others."""

    def __init__(self, lines: Sequence[Sequence[str]], coding: Coding) -> None:
        self._lines, self._coding = lines, coding

    @cached_property
    def _totals(self) -> tuple[NDArray[Any], NDArray[Any]]:
        cells = {cell for line in self._lines for cell in line}
        number = {cell: max(whole_number(cell) or 0, 0) for cell in cells}
        is_had = {cell: bool(number[cell]) or self._coding.is_present(cell) for cell in cells}
        tables = ([[*map(of.get, line)] for line in self._lines] for of in (number, is_had))
        sums, carriers = (np.array(table, float).sum(axis=0) for table in tables)
        return sums, carriers

    def add_up_to(self, values: NDArray[Any]) -> bool:
        sums, carriers = self._totals
        return bool((sums == 2 * values).all() or (carriers - (values > 0) == values).all())


def counts_presences(presences: NDArray[Any], rows: int, values: NDArray[Any]) -> bool:
    """For the end of a table that is too long to keep, of which only the `presences` are known."""
    # No gene family has as many copies in every genome as that genome has families.
    return bool((values == presences if rows < _ROWS_OF_A_GENOME else values >= presences).all())


def is_total(title: str, cells: Sequence[str], coding: Coding, adds_up: AddsUp, terms: int) -> bool:
    """`terms` is the number of other lines, or 0 if this one is not the first or the last.

    A site can be named Total, so the title is not enough if the cells could be states. With any
    other title, the sums must be exact.
    """
    is_named = title_key(title) in titles.TOTAL
    if not is_named and (terms < _LEAST_TERMS or len(cells) < _LEAST_TERMS or coding.multistate):
        return False
    values = [whole_number(cell) for cell in cells]
    is_above_1 = any(number > 1 for cell in set(cells) for number in numbers_in(cell)[:1])
    lists_genes = coding.filled and any(is_text(cell, coding.any_state) for cell in cells)
    if is_named and (is_above_1 or not any(cells)) and not lists_genes:
        return True
    return None not in values and (is_named or is_above_1) and adds_up(np.array(values, float))


def is_free_text(title: str, cells: Sequence[str], coding: Coding) -> bool:
    """Whether `cells` hold words and no states. Letters, yes and no could be symbols for states."""
    distinct = set(cells)
    if coding.multistate or coding.takes_names or all(map(coding.is_state, distinct)):
        is_plain = coding.any_state.is_binary
        return not any(map(is_plain, distinct)) and title_key(title) in NOTES
    texts = [cell for cell in cells if is_text(cell, coding)]
    if not any(len(text) > 1 and text.casefold() not in _WORDS_FOR_STATES for text in texts):
        return False
    states = sum(map(coding.is_binary, cells))
    return not states or (title_key(title) in titles.NOTES and len(texts) > states)


def is_row_numbers(title: str, cells: Sequence[str]) -> bool:
    are_ids = len(cells) > 2 and len(set(cells)) == len(cells) and all(map(str.isdigit, cells))
    return are_ids and bool(title) and title_key(title) in titles.ROW_NUMBER


def why_row_is_no_site(label: str, cells: Sequence[str], coding: Coding, is_last: bool) -> str:
    """Empty if it is one, or may be a total."""
    if is_last and " " in label and not any(cells):
        return "notes"
    has_states = any(map(coding.is_present if coding.filled else coding.is_binary, cells))
    if not label and not has_states and not coding.multistate:
        return "no name and no data"
    return FREE_TEXT if not coding.filled and is_free_text(label, cells, coding) else ""


def is_far_from_counts(cells: Sequence[str]) -> bool:
    """Years and genome sizes are never small, and counts of genes seldom large."""
    numbers = [number for cell in set(cells) if (number := whole_number(cell)) is not None]
    return bool(numbers) and min(numbers) >= 1000
