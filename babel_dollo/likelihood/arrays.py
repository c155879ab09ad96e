"""The kinds of array in this folder. A docstring gives each array's axes, as in (node, class)."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.floating[Any]]
Flags = NDArray[np.bool_]
