"""A summary's results as a figure needs them, whether they are in memory or in a folder."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

Table = dict[str, NDArray[Any]]
"""Columns by name. NaN stands for no figure."""


class Captions(NamedTuple):
    model: str
    axis: str
    """The title of the tree's axis."""
    is_timed: bool
    """If so, the axis shows heights, and otherwise distances from the root."""


class Results(NamedTuple):
    captions: Captions
    table: Callable[[str], Table]
    """By its name. It has no columns if the summary lacks it."""
    states: Callable[[Sequence[int], Sequence[int]], NDArray[np.float64] | None]
    """For these nodes and columns, the probability of state 1. None if the summary lacks them."""


def axis_title(is_timed: bool, unit: str = "", height: str = "Age") -> str:
    if is_timed:
        return f"{height}, in {unit or 'the units of the tree'}"
    return f"Branch length from the root ({unit})" if unit else "Branch length from the root"
