"""The labeling with the least G x gains + losses, for a gain cost G and state 0 above the root.

Ties go to the fewest gains, and then to the fewest nodes in state 1.

This is Sankoff's algorithm for two states. Let d be the least cost below a node if it is in state
1, less that if it is in state 0. A child adds its own d to its parent's, but no less than -G and
no more than 1, since it can differ from its parent at the price of a gain or a loss. Going down, a
node gains the site if d < -G, and keeps its parent's site if d < 1.

With a free root, as in Count's Wagner parsimony, the root's state costs nothing, so the root has
the site if d < 0. Ties then go straight to the fewest nodes in state 1.
"""

from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..model.tree import Tree, at_tips
from .bits import pack_rows, unpack
from .labeling import Characters, Labels, label_downwards

_CELLS_AT_ONCE = 200_000
_MOST_TIP_CELLS_KEPT = 20_000_000


def whole_costs(gain_cost: Fraction, most_gains: int) -> tuple[int, int]:
    """Whole costs of a gain and a loss that rank labelings as `gain_cost` and the tie rule do.

    Their ratio is just above `gain_cost`, and below the next fraction whose denominator is at most
    `most_gains`. So it breaks ties towards fewer gains, and changes no other comparison.
    """
    below, above = (0, 1), (1, 0)
    # Down the Stern-Brocot tree, which has the simplest fraction between any two neighbours.
    while True:
        gain, loss = below[0] + above[0], below[1] + above[1]
        if loss > most_gains:
            return gain, loss
        if gain * gain_cost.denominator <= gain_cost.numerator * loss:
            below = gain, loss
        else:
            above = gain, loss


class GainCostLabeler:
    def __init__(
        self, characters: Characters, gain_cost: Fraction, free_root: bool = False
    ) -> None:
        self._characters, self._free_root = characters, free_root
        tips = len(characters.present)
        # No gain saves as many losses as there are tips, so a higher cost changes nothing.
        gain_cost = min(gain_cost, Fraction(tips))
        # With a larger denominator, only labelings with equally many gains can tie.
        keeps_ties = free_root and gain_cost.denominator <= tips
        exact = gain_cost.as_integer_ratio()
        self._gain, self._loss = exact if keeps_ties else whole_costs(gain_cost, tips)

    def __getstate__(self) -> dict[str, Any]:
        return {key: value for key, value in vars(self).items() if key != "_kept_tips"}

    @cached_property
    def _kept_tips(self) -> dict[tuple[int, type], NDArray[Any]]:
        return {}

    def _tip(self, taxon: int, number_type: type) -> NDArray[Any]:
        """What a tip adds to its parent's d: -G if present, 1 if absent and 0 if unknown."""
        if (kept := self._kept_tips.get((taxon, number_type))) is not None:
            return kept
        width, present, unknown = self._characters
        added: NDArray[Any] = unpack([present[taxon]], width)[0].astype(number_type)
        added *= -self._gain - self._loss
        added += self._loss
        if unknown[taxon]:
            added[unpack([unknown[taxon]], width)[0].view(np.bool_)] = 0
        if len(present) * width <= _MOST_TIP_CELLS_KEPT:
            self._kept_tips[taxon, number_type] = added
        return added

    def label(self, tree: Tree) -> Labels:
        width, present, unknown = self._characters
        largest = (self._gain + self._loss) * max(map(len, tree.children))
        number_type: type = (
            np.int16 if largest < 2**15 else np.int32 if largest < 2**31 else np.int64
        )
        # Whole rows, because NumPy compares two arrays faster than an array and a number.
        least: NDArray[Any] = np.full(width, -self._gain, number_type)
        most: NDArray[Any] = np.full(width, self._loss, number_type)
        forced = at_tips(tree, present)
        heritable = [bits | blank for bits, blank in zip(forced, at_tips(tree, unknown))]
        internal = [node for node, children in enumerate(tree.children) if children]
        waiting: dict[int, NDArray[Any]] = {}
        step = 1 + _CELLS_AT_ONCE // width
        for start in range(0, len(internal), step):
            nodes = internal[start : start + step]
            differences: NDArray[Any] = np.empty((len(nodes), width), number_type)
            for node, difference in zip(nodes, differences):
                parts = (
                    waiting.pop(c) if c in waiting else self._tip(tree.tip_taxa[c], number_type)
                    for c in tree.children[node]
                )
                np.add(next(parts), next(parts, 0), out=difference)
                for part in parts:
                    difference += part
                waiting[node] = np.minimum(np.maximum(difference, least), most)
            gained, kept = pack_rows(differences < least), pack_rows(differences < most)
            for node, gained_here, kept_here in zip(nodes, gained, kept):
                forced[node], heritable[node] = gained_here, kept_here
        if self._free_root and internal:
            (forced[-1],) = pack_rows(differences[-1:] < 0)
        return label_downwards(tree, width, forced, heritable)
