"""Runs of equal values along the rows of a matrix."""

from typing import Any

import numpy as np
from numpy.typing import NDArray


def starts_run(matrix: NDArray[Any]) -> NDArray[np.bool_]:
    is_new = np.ones(matrix.shape, bool)
    is_new[:, 1:] = matrix[:, 1:] != matrix[:, :-1]
    return is_new


def runs(matrix: NDArray[Any]) -> tuple[NDArray[np.intp], NDArray[Any], NDArray[np.intp]]:
    """The row, the value and the length of each run, row by row."""
    is_new = starts_run(matrix)
    starts = np.flatnonzero(is_new)
    return starts // matrix.shape[1], matrix[is_new], np.diff(starts, append=matrix.size)
