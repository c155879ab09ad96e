"""Labelings drawn from one model, given the tips.

A site's class is drawn first, and then each node's state from the root down, given its parent's
state and the tips below it. Each draw is exact. Draws that are made together use evenly spread
random numbers, so their mean is more precise than that of as many independent draws.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..model.alignment import Columns
from ..model.tree import Tree
from . import two_states
from .arrays import Flags, Floats
from .patterns import (
    ABSENT,
    PRESENT,
    SYMBOLS,
    UNKNOWN,
    CladePatterns,
    Numbering,
    Symbols,
    clade_patterns,
    distinct_columns,
    with_partitions,
)
from .process import Process
from .pruning import Pruning

CERTAIN = 2**15
Chances = NDArray[np.uint16]
"""Probabilities as whole numbers up to CERTAIN, which are quicker to compare."""
Numbers = NDArray[np.uint8]
"""States or classes, by draw and site."""
Bits = NDArray[np.uint8]
"""Eight sites in each byte."""

# Draws times sites, in arrays that stay in the processor's cache.
_CELLS_AT_ONCE = 2**17
# The faster pruning works in 32 bits, which cannot hold a much smaller probability.
_LEAST_IN_32_BITS = 1e-30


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

    def states(
        self, chances: Chances, above: Numbers, patterns: Columns, classes: Numbers
    ) -> Numbers:
        """Given the parent's states `above`, and each site's pattern.

        `chances` are one node's part of `Pruning.at_least`.
        """
        per_pattern = chances[0, 0].size
        # Bytes are quick to add, so only the last sum is made in full width.
        within: NDArray[Any] = above if per_pattern < 256 else above.astype(np.intp)
        if chances.shape[3] > 1:
            within = within * chances.shape[3] + classes
        places = within + patterns * per_pattern
        numbers = self.uniform(above.shape[1])
        states: Numbers = (numbers < chances[0].take(places, mode="wrap")).view(np.uint8)
        for state in range(1, len(chances)):
            states += (numbers < chances[state].take(places, mode="wrap")).view(np.uint8)
        return states


class SiteBlock:
    """Neighbouring sites, with what is the same on every tree worked out once."""

    def __init__(self, symbols: Symbols, partitions: Columns) -> None:
        """`partitions` has that of each site."""
        self._alphabet = SYMBOLS * (int(partitions.max()) + 1)
        self._distinct, self._of_site = distinct_columns(with_partitions(symbols, partitions))
        self._present, self._unknown = (
            np.packbits(symbols == each, axis=1, bitorder="little") for each in (PRESENT, UNKNOWN)
        )
        self._known: dict[int, Numbering] = {}

    def on(self, tree: Tree) -> "BlockOnTree":
        patterns = clade_patterns(tree, self._distinct, self._alphabet, self._known)
        return BlockOnTree(tree, patterns, self._of_site, self._present, self._unknown)


class BlockOnTree(NamedTuple):
    """A `SiteBlock` on one tree, with what is the same under every model."""

    tree: Tree
    patterns: CladePatterns
    of_site: Columns
    """Each site's column in `patterns`."""
    present: Bits
    unknown: Bits
    """Both are (taxon, byte)."""

    @property
    def size(self) -> int:
        """About how many bytes it takes."""
        return 2 * self.present.nbytes + sum(p.nbytes for p in self.patterns.in_parent.values())

    def log_likelihoods(self, process: Process) -> Floats:
        """(site)"""
        by_class = Pruning(self.tree, self.patterns, process, for_draws=False).log_likelihoods
        by_pattern: Floats = np.logaddexp.reduce(by_class)
        return by_pattern.take(self.patterns.at_root.take(self.of_site))

    def draw(self, process: Process, random: RandomNumbers, out: Bits) -> None:
        """Fill `out`, which is (draw, node, byte), with the sites that are present."""
        tree, patterns = self.tree, self.patterns
        table, chances = self._given_the_tips(process)
        up_to_class = np.exp(table - table.max(axis=0)).cumsum(axis=0)
        bounds = _as_chances(up_to_class[:-1] / up_to_class[-1])
        size = max(8, _CELLS_AT_ONCE // len(out))
        for start in range(0, len(self.of_site), size):
            at_root = patterns.at_root.take(self.of_site[start : start + size])
            passed = random.uniform(len(at_root)) >= bounds.take(at_root, axis=1)[:, None]
            classes = passed.sum(axis=0, dtype=np.uint8)
            part = slice(start // 8, (start + size) // 8)
            unknown = self.unknown[:, part]
            self._descend(process, at_root, chances, classes, random, unknown, out[:, :, part])
        tips = [node for node, children in enumerate(tree.children) if not children]
        for tip in tips:
            out[:, tip] |= self.present[tree.tip_taxa[tip]]

    def _given_the_tips(self, process: Process) -> tuple[Floats, dict[int, Chances]]:
        """`Pruning.log_likelihoods`, and each node's chances."""
        transitions, log_weights, tips, _ = process
        states, partitions = transitions.shape[1], transitions.shape[-1]
        if (states, partitions) == (2, 1) and transitions.min() >= _LEAST_IN_32_BITS:
            narrow = transitions[..., 0].astype(np.float32)
            table, presence = two_states.prune(self.tree, self.patterns, narrow, tips[..., 0])
            nodes = range(len(narrow))
            return np.add(table.T, log_weights, dtype=np.float32, order="C"), {
                node: _as_chances(presence.pop(node).swapaxes(0, 1))[None] for node in nodes
            }
        pruning = Pruning(self.tree, self.patterns, process, for_draws=True)
        chances: dict[int, Chances] = {}
        for places, probabilities in pruning.at_least():
            joined = _as_chances(probabilities)
            chances |= {node: joined[:, place] for node, place in places.items()}
        return pruning.log_likelihoods, chances

    def _descend(
        self,
        process: Process,
        at_root: Columns,
        chances: dict[int, Chances],
        classes: Numbers,
        random: RandomNumbers,
        unknown: Bits,
        out: Bits,
    ) -> None:
        tree, in_parent, first_present = self.tree, self.patterns.in_parent, process.first_present
        has_gaps = unknown.max(axis=1).tolist()
        is_incomplete = process.tips[:, first_present:, ABSENT].max(axis=(1, 2)).tolist()
        waiting = [(len(tree.parents) - 1, at_root, np.zeros(classes.shape, np.uint8))]
        while waiting:
            node, own, above = waiting.pop()
            states = random.states(chances[node], above, own, classes)
            out[:, node] = np.packbits(states >= first_present, axis=1, bitorder="little")
            for child in tree.children[node]:
                taxon = tree.tip_taxa[child]
                if tree.children[child] or is_incomplete[taxon]:
                    waiting.append((child, in_parent[child].take(own), states))
                elif has_gaps[taxon]:
                    # A complete tip needs drawing only where it is unknown.
                    (gaps,) = np.unpackbits(unknown[taxon], bitorder="little").view(bool).nonzero()
                    drawn = random.states(
                        chances[child],
                        states.take(gaps, axis=1),
                        in_parent[child].take(own.take(gaps)),
                        classes.take(gaps, axis=1),
                    )
                    filled: Flags = np.zeros(states.shape, bool)
                    filled[:, gaps] = drawn >= first_present
                    out[:, child] = np.packbits(filled, axis=1, bitorder="little")
