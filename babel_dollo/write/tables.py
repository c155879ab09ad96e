"""The tables of the summary as tab-separated text."""

from collections.abc import Callable, Iterator
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..model.alignment import site_labels
from ..posterior.summary import Posterior
from ..posterior.tables import Table
from .cells import cell, row
from .numbers import figure, joined_texts, text_array

_ROWS_AT_ONCE = 50_000


def _cells(column: NDArray[Any], of_text: Callable[[str], str]) -> list[str]:
    """Each distinct value is formatted once, since most repeat."""
    if column.dtype == object:
        return list(map(of_text, column.tolist()))
    distinct, positions = np.unique(column, return_inverse=True)
    as_text = (lambda flag: str(flag).lower()) if column.dtype == bool else figure
    formatted = np.array([as_text(value) for value in distinct.tolist()], dtype=object)
    cells: list[str] = formatted[positions].tolist()
    return cells


def table_lines(table: Table) -> Iterator[str]:
    """Many lines at a time."""
    yield row(map(cell, table))
    of_text = cache(cell)
    for start in range(0, len(next(iter(table.values()))), _ROWS_AT_ONCE):
        columns = [_cells(each[start : start + _ROWS_AT_ONCE], of_text) for each in table.values()]
        yield "\n".join(map("\t".join, zip(*columns))) + "\n"


def state_lines(posterior: Posterior) -> Iterator[str]:
    yield row(["node", *map(cell, site_labels(posterior.alignment, ["node"]))])
    counters, nodes_trees = posterior.nodes.counters["present"], posterior.nodes.samples.tolist()
    for number, (counter, trees) in enumerate(zip(counters, nodes_trees), 1):
        times = counter.counts(posterior.width)
        most = int(times.max())
        # One text for each number of trees that occurs, to be looked up by that number.
        found = np.flatnonzero(np.bincount(times)).tolist() if most > 1 else [0, 1]
        shares = [b"\t" + (figure(each / trees).encode() if trees else b"") for each in found]
        distinct = text_array(shares)
        texts = np.zeros(found[-1] + 1, distinct.dtype)
        texts[found] = distinct
        yield f"{number}{joined_texts(texts, times).decode()}\n"
