"""Labelings drawn from one model, given the tips.

A site's class is drawn first, and then each node's state from the root down, given its parent's
state and the tips below it. Each draw is exact. Draws that are made together use evenly spread
random numbers, so their mean is more precise than that of as many independent draws.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..model.alignment import Columns
from ..model.tree import Tree
from .arrays import Flags, Floats
from .patterns import (
    PRESENT,
    UNKNOWN,
    CladePatterns,
    Numbering,
    Symbols,
    clade_patterns,
    distinct_columns,
)
from .two_states import prune

CERTAIN = 2**15
Chances = NDArray[np.uint16]
"""Probabilities as whole numbers up to CERTAIN, which are quicker to compare."""
Classes = NDArray[np.uint8]
Bits = NDArray[np.uint8]
"""Eight sites in each byte."""

# Draws times sites, in arrays that stay in the processor's cache.
_CELLS_AT_ONCE = 2**17
_ALL_UNKNOWN = np.array([UNKNOWN], np.intp)


def _as_chances(probabilities: Floats) -> Chances:
    scaled = probabilities * CERTAIN
    scaled += 0.5
    return scaled.astype(np.uint16, order="C")


class RandomNumbers:
    """Random numbers below CERTAIN, for a number of draws that is a power of two.

    A site's numbers start anywhere and go round in equal steps, by a random odd stride. So with n
    draws, each n-th part of the range gets one, in an order that differs from site to site.
    """

    def __init__(self, seed: list[int], draws: int) -> None:
        self._raw = np.random.PCG64(seed).random_raw
        self._steps = (np.arange(draws) * (CERTAIN // draws)).astype(np.uint16)[:, None]

    def uniform(self, sites: int) -> Chances:
        """(draw, site)"""
        bits = self._raw((sites + 1) // 2).view("<u2")
        numbers: Chances = self._steps * (bits[sites : 2 * sites] | 1)
        numbers += bits[:sites]
        numbers &= CERTAIN - 1
        return numbers

    def states(self, chances: Chances, above: Flags, patterns: Columns, classes: Classes) -> Flags:
        """(draw, site), as are the parent's states `above` and the `classes`.

        `chances` is (pattern, parent's state, class), and `patterns` is (site).
        """
        # Bytes are quick to add, so only the last sum is made in full width.
        within_pattern = above.view(np.uint8) * np.uint8(chances.shape[2]) + classes
        places = within_pattern + patterns * chances[0].size
        states: Flags = self.uniform(above.shape[1]) < chances.take(places, mode="wrap")
        return states


class SiteBlock:
    """Neighbouring sites, with what is the same on every tree worked out once."""

    def __init__(self, symbols: Symbols, completeness: Floats) -> None:
        self._completeness = completeness
        self._distinct, self._of_site = distinct_columns(symbols)
        self._present, self._unknown = (
            np.packbits(symbols == each, axis=1, bitorder="little") for each in (PRESENT, UNKNOWN)
        )
        self._known: dict[int, Numbering] = {}

    def on(self, tree: Tree) -> "BlockOnTree":
        patterns = clade_patterns(tree, self._distinct, self._known)
        return BlockOnTree(
            tree, patterns, self._of_site, self._present, self._unknown, self._completeness
        )


class BlockOnTree(NamedTuple):
    """A `SiteBlock` on one tree, with what is the same under every model."""

    tree: Tree
    patterns: CladePatterns
    of_site: Columns
    """Each site's column in `patterns`."""
    present: Bits
    unknown: Bits
    """Both are (taxon, byte)."""
    completeness: Floats

    @property
    def size(self) -> int:
        """About how many bytes it takes."""
        return 2 * self.present.nbytes + sum(p.nbytes for p in self.patterns.in_parent.values())

    def draw(self, steps: Floats, log_weights: Floats, random: RandomNumbers, out: Bits) -> None:
        """Fill `out`, which is (draw, node, byte).

        `steps` are `Model.transitions`.
        """
        tree, patterns = self.tree, self.patterns
        table, presence = prune(tree, patterns, steps.astype(np.float32), self.completeness)
        chances = {
            node: _as_chances(presence.pop(node).swapaxes(0, 1))
            for node in range(len(tree.parents))
        }
        # By class and pattern, since NumPy is slow along short rows.
        table = np.add(table.T, log_weights[:, None], dtype=np.float32, order="C")
        up_to_class = np.exp(table - table.max(axis=0)).cumsum(axis=0)
        bounds = _as_chances(up_to_class[:-1] / up_to_class[-1])
        size = max(8, _CELLS_AT_ONCE // len(out))
        for start in range(0, len(self.of_site), size):
            at_root = patterns.at_root.take(self.of_site[start : start + size])
            passed = random.uniform(len(at_root)) >= bounds.take(at_root, axis=1)[:, None]
            classes = passed.sum(axis=0, dtype=np.uint8)
            part = slice(start // 8, (start + size) // 8)
            self._descend(at_root, chances, classes, random, self.unknown[:, part], out[:, :, part])
        tips = [node for node, children in enumerate(tree.children) if not children]
        for tip in tips:
            out[:, tip] |= self.present[tree.tip_taxa[tip]]

    def _descend(
        self,
        at_root: Columns,
        chances: dict[int, Chances],
        classes: Classes,
        random: RandomNumbers,
        unknown: Bits,
        out: Bits,
    ) -> None:
        tree, has_gaps = self.tree, unknown.max(axis=1).tolist()
        waiting = [(len(tree.parents) - 1, at_root, np.zeros(classes.shape, bool))]
        while waiting:
            node, own, above = waiting.pop()
            states = random.states(chances[node], above, own, classes)
            out[:, node] = np.packbits(states, axis=1, bitorder="little")
            for child in tree.children[node]:
                taxon = tree.tip_taxa[child]
                if tree.children[child] or self.completeness[taxon] < 1:
                    waiting.append((child, self.patterns.in_parent[child].take(own), states))
                elif has_gaps[taxon]:
                    # A complete tip needs drawing only where it is unknown.
                    (gaps,) = np.unpackbits(unknown[taxon], bitorder="little").view(bool).nonzero()
                    filled = np.zeros(states.shape, bool)
                    above, at_gaps = states.take(gaps, axis=1), classes.take(gaps, axis=1)
                    filled[:, gaps] = random.states(chances[child], above, _ALL_UNKNOWN, at_gaps)
                    out[:, child] = np.packbits(filled, axis=1, bitorder="little")
