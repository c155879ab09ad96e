"""Branch lengths as the model uses them: free of units, and safe for any real tree."""

from typing import NamedTuple

import numpy as np

from ..drawing.arrays import Floats
from ..drawing.seeds import written_lengths
from ..model.tree import Tree

# A branch of length 0 can still show changes, so each gets this share of the mean length.
_LEAST_LENGTH = 0.02
# Loans, transfers and errors put gains on short branches too. Against known ancestors, powers
# from 0.5 to 0.7 did better for gains than 1, and worse for losses.
_GAIN_POWER = 0.7
_SAMPLED_ANCESTOR = 1e-12


class Lengths(NamedTuple):
    """What the rates are multiplied by, for each branch below the root. Each has mean 1."""

    for_gain: Floats
    for_loss: Floats


class LengthRule(NamedTuple):
    """How the lengths of all the trees of a run are read."""

    uses_written: bool
    """If not, all branches start with the same length."""
    has_time_trees: bool

    def lengths(self, tree: Tree) -> Lengths:
        lengths = np.ones(len(tree.parents) - 1)
        if self.uses_written and (written := written_lengths(tree)) is not None:
            lengths = (1 - _LEAST_LENGTH) * written / written.mean() + _LEAST_LENGTH
        for_gain = lengths**_GAIN_POWER
        for_gain /= for_gain.mean()
        ancestors = self._sampled_ancestors(tree)
        for_gain[ancestors] = lengths[ancestors] = _SAMPLED_ANCESTOR
        return Lengths(for_gain, lengths)

    def _sampled_ancestors(self, tree: Tree) -> list[int]:
        """The tips that are their own parent.

        They have length 0. Outside a time tree that is mostly a rounded length, and so it is if a
        sister has length 0 too.
        """
        is_zero = [length == 0 for length in tree.lengths[:-1]]

        def is_ancestor(tip: int) -> bool:
            zeros = sum(is_zero[child] for child in tree.children[tree.parents[tip]])
            is_named = tree.taxa[tree.tip_taxa[tip]] in tree.named_ancestors
            return is_named or (self.has_time_trees and zeros == 1)

        tips = (node for node, zero in enumerate(is_zero) if zero and not tree.children[node])
        return list(filter(is_ancestor, tips))
