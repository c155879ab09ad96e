"""Which random numbers each batch of draws gets, wherever its tree is in the log."""

import math
import sys
from typing import NamedTuple

import numpy as np

from ..model.fingerprints import fingerprints
from ..model.tree import Tree
from .arrays import Floats


def written_lengths(tree: Tree) -> Floats | None:
    """Of all branches below the root, with 0 for a negative one. None if they are of no use."""
    if not all(tree.length_texts[:-1]):
        return None
    lengths = np.maximum(np.array(tree.length_texts[:-1], float), 0)
    return lengths if 0 < lengths.max(initial=0) < sys.float_info.max / (1 + len(lengths)) else None


class TreeRank(NamedTuple):
    """Puts trees in an order that depends on neither their place, their spelling nor their unit."""

    losses: int
    clades: int
    lengths: int
    """A fingerprint of the branches' shares of the tree's length; 0 if it has no usable lengths."""

    @classmethod
    def of(cls, tree: Tree, keys: list[int], losses: int = 0) -> "TreeRank":
        clades, mark = fingerprints(tree, keys), 0
        if (lengths := written_lengths(tree)) is not None:
            weights = np.array(clades[:-1], np.uint64) / 2**64
            mark = 1 + round(10**7 * (math.fsum(lengths * weights) / math.fsum(lengths)))
        return cls(losses, sum(clades) % 2**64, mark)


class Seeds:
    """The batches take turns, from the tree with the lowest rank to that with the highest."""

    def __init__(self, ranks: list[TreeRank], batches_per_tree: int, seed: int) -> None:
        self.places = np.argsort(sorted(range(len(ranks)), key=ranks.__getitem__))
        """(tree): its place in order of rank."""
        self.turns = len(ranks) * batches_per_tree
        self._batches_per_tree = batches_per_tree
        # Separate runs on different trees, as in a loop over `label`, need different numbers too.
        first = min(ranks)
        self.of_run = [seed, first.clades, first.lengths]

    def turn(self, tree: int, batch: int) -> int:
        return int(self.places[tree]) * self._batches_per_tree + batch
