"""Telling a row or column of totals from a site."""

from collections.abc import Sequence

from ..coding import Coding, whole_number
from . import titles
from .titles import title_key

_LEAST_TERMS = 3


def is_total(
    title: str, cells: Sequence[str], others: Sequence[Sequence[str]], coding: Coding
) -> bool:
    """Whether `cells` are totals. `others` has, for each cell, the cells that it would add up.

    A site can be named Total, so the title is not enough if the cells could be states. With any
    other title, the sums must be exact.
    """
    values = [whole_number(cell) for cell in cells]
    is_above_1 = any(value and value > 1 for value in values)
    is_named = title_key(title) in titles.TOTAL
    if is_named and is_above_1:
        return True
    has_evidence = is_above_1 and min(map(len, others)) >= _LEAST_TERMS and len(cells) > 2
    if None in values or not (is_named or (has_evidence and not coding.multistate)):
        return False
    sums, carriers = True, True
    for value, terms in zip(values, others):
        numbers = [number for term in terms if (number := whole_number(term)) and number > 0]
        sums, carriers = sums and value == sum(numbers), carriers and value == len(numbers)
        if not (sums or carriers):
            return False
    return True
