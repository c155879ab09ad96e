"""Medians and highest posterior density intervals, as TreeAnnotator defines them."""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray


class Spread(NamedTuple):
    mean: float = math.nan
    median: float = math.nan
    hpd_low: float = math.nan
    hpd_high: float = math.nan


def spread_of_sorted(values: NDArray[Any]) -> Spread:
    """The HPD is the shortest window that holds round(0.95 n) values; the lowest of equals."""
    size = len(values)
    if not size:
        return Spread()
    held = math.floor(0.95 * size + 0.5)
    start = int(np.argmin(values[held - 1 :] - values[: size - held + 1]))
    median = (float(values[(size - 1) // 2]) + float(values[size // 2])) / 2
    mean = float(values.sum()) / size
    return Spread(mean, median, float(values[start]), float(values[start + held - 1]))


def spread_of(values: NDArray[Any]) -> Spread:
    return spread_of_sorted(np.sort(values))
