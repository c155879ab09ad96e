"""Branch lengths as the model uses them: free of units, and safe for any real tree."""

import math
from typing import NamedTuple

import numpy as np

from ..drawing.arrays import Floats
from ..drawing.seeds import written_lengths
from ..model.tree import Tree

# A branch of length 0 can still show changes, so each gets this share of the unit.
_LEAST_LENGTH = 0.02
# Loans, transfers and errors put gains on short branches too. Against known ancestors, powers
# from 0.5 to 0.7 did better for gains than 1, and worse for losses.
_GAIN_POWER = 0.7
# In units. It prevents overflow, and even the slowest class is at equilibrium long before.
_LONGEST = 1e9
# As good as 0, but no probability may be 0.
_SAMPLED_ANCESTOR = 1e-12


class Lengths(NamedTuple):
    """What the rates are multiplied by, for each branch below the root."""

    for_gain: Floats
    for_loss: Floats


def unit_length(lengths: Floats) -> float:
    """The mean of n lengths, with the longest √n of them cut to the length of the next.

    So a few very long branches, such as those of an outgroup, do not change it.
    """
    cap = np.sort(lengths)[-1 - math.isqrt(len(lengths))]
    return float(np.minimum(lengths, cap or math.inf).mean())


class LengthRule(NamedTuple):
    """How the lengths of all the trees of a run are read."""

    uses_written: bool
    """If not, all branches start with the same length."""
    has_time_trees: bool

    def lengths(self, tree: Tree) -> Lengths:
        lengths = np.ones(len(tree.parents) - 1)
        if self.uses_written and (written := written_lengths(tree)) is not None:
            unit = unit_length(written)
            in_units = np.minimum(written, _LONGEST * unit) / unit
            lengths = (1 - _LEAST_LENGTH) * in_units + _LEAST_LENGTH
        # Gains move only among the first units of the branches, and keep their total. So short
        # branches on average, and a long branch by itself, keep the root's equilibrium.
        first = np.minimum(lengths, 1)
        for_gain = lengths - first + first**_GAIN_POWER * (first.sum() / (first**_GAIN_POWER).sum())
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
