"""What a tip can show of a site, and how probable that is in each state."""

import numpy as np

from ..drawing.arrays import Floats
from ..drawing.patterns import SYMBOLS

NEARLY_ABSENT, NEARLY_PRESENT = range(SYMBOLS, ALL_SYMBOLS := SYMBOLS + 2)
"""These are not in any data; `left_out` explains them."""

# Small enough that its square hardly counts, and large enough not to be lost in rounding.
NEARLY = 1e-3
# For each symbol, how far it stands for a 0 and for a 1 in the matrix.
_MEANINGS = np.array([[1, 0], [0, 1], [1, 1], [1, NEARLY], [NEARLY, 1]])


def tip_likelihoods(completeness: Floats) -> Floats:
    """(taxon, state, symbol). A site that a tip has is seen with the probability `completeness`."""
    if_absent = np.tile(_MEANINGS[:, 0], (len(completeness), 1))
    if_present = np.stack([1 - completeness, completeness], axis=1) @ _MEANINGS.T
    return np.stack([if_absent, if_present], axis=1)
