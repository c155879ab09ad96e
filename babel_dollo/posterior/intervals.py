"""Means, medians and highest posterior density intervals, as TreeAnnotator defines them."""

import math
from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray


class Spreads(NamedTuple):
    """One figure of each kind for each row of values; NaN for a row with none."""

    mean: NDArray[np.float64]
    median: NDArray[np.float64]
    hpd_low: NDArray[np.float64]
    hpd_high: NDArray[np.float64]


def no_spreads(rows: int) -> Spreads:
    return Spreads(*np.full((4, rows), np.nan))


def joined_spreads(parts: Iterable[Spreads]) -> Spreads:
    return Spreads(*map(np.concatenate, zip(no_spreads(0), *parts)))


def sorted_rows(values: NDArray[Any]) -> NDArray[Any]:
    # For bytes, the stable sort is a radix sort, and much the fastest.
    return np.sort(values, axis=1, kind="stable" if values.itemsize == 1 else None)


def spreads_of_sorted(rows: NDArray[Any]) -> Spreads:
    """The HPD is the shortest window that holds round(0.95 n) values. Ties go to the lowest."""
    count, size = rows.shape
    if not size:
        return no_spreads(count)
    held = math.floor(0.95 * size + 0.5)
    starts = np.argmin(rows[:, held - 1 :] - rows[:, : size - held + 1], axis=1)
    each = np.arange(count)
    return Spreads(
        mean=rows.sum(axis=1, dtype=np.float64) / size,
        median=(rows[:, (size - 1) // 2].astype(np.float64) + rows[:, size // 2]) / 2,
        hpd_low=rows[each, starts].astype(np.float64),
        hpd_high=rows[each, starts + held - 1].astype(np.float64),
    )


def spreads_of(rows: NDArray[Any], counted: NDArray[np.bool_] | None = None) -> Spreads:
    """Of all the values in each row, or of those that are `counted`."""
    if counted is None:
        return spreads_of_sorted(sorted_rows(rows))
    ordered = sorted_rows(np.where(counted, rows, np.inf))
    sizes = counted.sum(axis=1)
    spreads = no_spreads(len(rows))
    for size in set(sizes.tolist()):
        alike = sizes == size
        for figures, found in zip(spreads, spreads_of_sorted(ordered[alike, :size])):
            figures[alike] = found
    return spreads
