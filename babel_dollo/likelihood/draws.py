"""Labelings drawn from the model, given the tips.

A site's class is drawn first, and then each node's state from the root down, given its parent's
state and the tips below it. Each draw is exact. Draws that are made together use evenly spread
random numbers, so their mean is more precise than that of as many independent draws.
"""

import numpy as np
from numpy.typing import NDArray

from ..model.alignment import Columns
from ..model.tree import Tree
from .lengths import Floats
from .patterns import PRESENT, UNKNOWN, CladePatterns, Symbols, clade_patterns, distinct_columns
from .pruning import CERTAIN, as_chances, log_likelihoods

# Draws times sites, in arrays that stay in the processor's cache.
_CELLS_AT_ONCE = 2**17


class Dice:
    """Random numbers below CERTAIN, for a number of draws that is a power of two.

    A site's numbers start anywhere and go round in equal steps, by a random odd stride. So with n
    draws, each n-th part of the range gets one, in an order that differs from site to site.
    """

    def __init__(self, seed: list[int], draws: int) -> None:
        self._raw = np.random.PCG64(seed).random_raw
        self._steps = (np.arange(draws) * (CERTAIN // draws)).astype(np.uint16)[:, None]

    def roll(self, sites: int) -> NDArray[np.uint16]:
        bits = self._raw((sites + 1) // 2).view("<u2")
        numbers: NDArray[np.uint16] = self._steps * (bits[sites : 2 * sites] | 1)
        numbers += bits[:sites]
        numbers &= CERTAIN - 1
        return numbers

    def states(self, chances: Floats, above: NDArray[np.bool_], places: Columns) -> Floats:
        """With the chances at `places`, among those for the parent's state `above`."""
        places += np.multiply(above, chances.size // 2, dtype=np.int32)
        return self.roll(above.shape[1]) < chances.take(places, mode="wrap")


class SiteBlock:
    """Neighbouring sites, with what is the same on every tree worked out once."""

    def __init__(self, symbols: Symbols) -> None:
        self._distinct, self._of_site = distinct_columns(symbols)
        self._present = np.packbits(symbols == PRESENT, axis=1, bitorder="little")
        self._is_unknown = symbols == UNKNOWN

    def draw(
        self, tree: Tree, steps: Floats, log_priors: Floats, dice: Dice, out: NDArray[np.uint8]
    ) -> None:
        """Fill `out`, by draw and node, with one bit per site. `steps` are the `transitions`."""
        patterns = clade_patterns(tree, self._distinct)
        # A tip is drawn only where it is unknown, and then depends on nothing but its parent.
        chances = dict(enumerate(as_chances(steps[:, 1])))
        table = log_likelihoods(tree, patterns, steps.astype(np.float32), chances) + log_priors
        up_to_class = np.exp(table - table.max(axis=1, keepdims=True)).cumsum(axis=1)
        bounds = as_chances(up_to_class[:, :-1] / up_to_class[:, -1:]).T
        size = max(8, _CELLS_AT_ONCE // len(out))
        for start in range(0, len(self._of_site), size):
            sites = slice(start, start + size)
            at_root = patterns.at_root.take(self._of_site[sites])
            passed = dice.roll(len(at_root)) >= bounds.take(at_root, axis=1)[:, None]
            classes = passed.sum(axis=0, dtype=np.uint8).astype(np.intp)
            part = out[:, :, start // 8 : (start + size) // 8]
            self._descend(
                tree, patterns._replace(at_root=at_root), chances, classes, dice, sites, part
            )
        tips = [node for node, children in enumerate(tree.children) if not children]
        for tip in tips:
            out[:, tip] |= self._present[tree.tip_taxa[tip]]

    def _descend(
        self,
        tree: Tree,
        patterns: CladePatterns,
        chances: dict[int, Floats],
        classes: Columns,
        dice: Dice,
        sites: slice,
        out: NDArray[np.uint8],
    ) -> None:
        waiting = [(len(tree.parents) - 1, patterns.at_root, np.zeros(classes.shape, bool))]
        while waiting:
            node, own, above = waiting.pop()
            states = dice.states(chances[node], above, classes + own * chances[node].shape[-1])
            out[:, node] = np.packbits(states, axis=1, bitorder="little")
            for child in tree.children[node]:
                if tree.children[child]:
                    waiting.append((child, patterns.in_parent[child].take(own), states))
                elif len(gaps := self._is_unknown[tree.tip_taxa[child], sites].nonzero()[0]):
                    filled = np.zeros(states.shape, bool)
                    above, places = states.take(gaps, axis=1), classes.take(gaps, axis=1)
                    filled[:, gaps] = dice.states(chances[child], above, places)
                    out[:, child] = np.packbits(filled, axis=1, bitorder="little")
