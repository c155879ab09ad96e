"""The kinds of array in this folder. A docstring gives each array's axes, as in (node, class)."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.floating[Any]]
Flags = NDArray[np.bool_]


def keep_freed_memory() -> None:
    """Have Linux's allocator reuse freed arrays, which saves a quarter of a fit's time.

    It returns memory to the system above a limit, which rises to twice the largest block that was
    freed, if that was under 32 MB. Elsewhere this does nothing.
    """
    np.empty(32_000_000, np.uint8)
