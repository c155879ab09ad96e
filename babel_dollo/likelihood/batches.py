"""Which fit and which random numbers each batch of draws gets, wherever its tree is in the log."""

from typing import NamedTuple

import numpy as np

from .fit import FITS
from .sampling import TreeRank


class Batch(NamedTuple):
    fit: int
    model_seed: list[int]
    is_mirrored: bool
    """Two batches of one fit share a `model_seed`, and the second mirrors the first's model."""
    seed: list[int]


class Batches:
    """The fits take turns, from the tree with the lowest rank to that with the highest."""

    def __init__(self, ranks: list[TreeRank], per_tree: int, seed: int) -> None:
        # Trees that tie are the same to the model, so their order does not matter.
        self.places = np.argsort(sorted(range(len(ranks)), key=ranks.__getitem__))
        self._per_tree = per_tree
        # Separate runs on different trees, as in a loop over `label`, need different numbers too.
        first = min(ranks)
        self._run = [seed, first.clades, first.lengths]
        self._first_fit = sum(self._run) % FITS

    @property
    def fits_used(self) -> list[int]:
        turns = range(min(FITS, len(self.places) * self._per_tree))
        return sorted((self._first_fit + turn) % FITS for turn in turns)

    def of(self, tree: int, number: int) -> Batch:
        turn = int(self.places[tree]) * self._per_tree + number
        fit, (pair, is_second) = (self._first_fit + turn) % FITS, divmod(turn // FITS, 2)
        return Batch(fit, [*self._run, fit, pair, 1], bool(is_second), [*self._run, turn])
