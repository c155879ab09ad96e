"""With several gains of one site: which gain each presence comes from.

Gains and presences are few next to nodes times sites, so they are held as sorted keys, with
key = site x nodes + node. A clade is a run of node numbers that ends with its top node, and so
what lies in a gain's clade is a run of keys.
"""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..model.tree import Tree, at_tips, first_descendants, name_ranks
from .bits import holders, in_several, packed_rows
from .labeling import Characters, Labels

Keys = NDArray[np.intp]

_CELLS_AT_ONCE = 2_000_000
# Up to this size, the presences of a tree are found once for all its labelings.
_CELLS_KEPT = 100_000_000
_BIT_MASKS = (1 << np.arange(8, dtype=np.uint8))[:, None]


def key_blocks(sets: Sequence[int], width: int, among: int) -> Iterator[Keys]:
    """The keys of one set per node, for the sites `among`, a few sites at a time."""
    packed = packed_rows([sites & among for sites in sets], width)
    step = 1 + _CELLS_AT_ONCE // (8 * len(sets))
    for start in range(0, packed.shape[1], step):
        block = packed[:, start : start + step].T.copy()
        if 8 * np.count_nonzero(block) < block.size:
            # Most bytes are empty, so only the others are unpacked.
            filled = np.flatnonzero(block != 0)
            bits, which = np.nonzero((block.take(filled) & _BIT_MASKS) != 0)
            keys = np.sort(
                (filled + 7 * len(sets) * (filled // len(sets)))[which] + bits * len(sets)
            )
        else:
            # Each byte becomes 8 rows, one per site, so the bits' flat positions are the keys.
            keys = np.flatnonzero((block[:, None, :] & _BIT_MASKS).astype(bool))
        yield keys + 8 * start * len(sets)


def presence_blocks(tree: Tree, present: Sequence[int], width: int, among: int) -> Iterator[Keys]:
    return key_blocks(at_tips(tree, present), width, among)


class Clades:
    """What `Lineages` needs to know of a tree."""

    def __init__(self, tree: Tree) -> None:
        self.nodes = len(tree.parents)
        self.first_nodes = np.array(first_descendants(tree))
        ranks = name_ranks(tree)
        taxa = [ranks[taxon] if taxon >= 0 else self.nodes for taxon in tree.tip_taxa]
        for node, parent in enumerate(tree.parents[:-1]):
            taxa[parent] = min(taxa[parent], taxa[node])
        self.first_taxa = np.array(taxa)


class Lineages:
    """The gains of some sites, each with the presences for which it is the nearest gain above."""

    def __init__(self, clades: Clades, gains: Keys, presences: Keys) -> None:
        self._clades, self._gains, self._presences = clades, gains, len(presences)
        self.sites, self.nodes = np.divmod(gains, clades.nodes)
        self._lowest = gains - self.nodes + clades.first_nodes[self.nodes]
        self._starts = presences.searchsorted(self._lowest)
        self._stops = presences.searchsorted(gains, side="right")
        self._outer = self._outer_gains()
        in_clade = self._stops - self._starts
        in_inner_clades = np.bincount(self._outer, in_clade, len(gains) + 1)[:-1]
        self.carriers = in_clade - in_inner_clades.astype(np.intp)

    def _outer_gains(self) -> Keys:
        """For each gain, the index of the nearest gain above it; one past the last if none is."""
        count = len(self._gains)
        sites, lowest = np.append(self.sites, -1), np.append(self._lowest, 0)
        outer = np.arange(1, count + 2)
        waiting = np.arange(count)
        # Try the next gain. If it is not above this one, neither is any that it has skipped.
        while len(waiting):
            tried = outer[waiting]
            is_same_site = sites[tried] == sites[waiting]
            outer[waiting[~is_same_site]] = count
            waiting = waiting[is_same_site & (lowest[tried] > self._gains[waiting])]
            outer[waiting] = outer[outer[waiting]]
        return outer[:-1]

    def births(self) -> tuple[Keys, Keys]:
        """The sites, and the node of each one's gain with the most carriers.

        Ties go to the gain whose clade has the name that sorts first, and then to the higher gain.
        """
        size = self._clades.nodes
        # The three criteria are the digits of one number in base `size`.
        ranks = (self.carriers * size + size - 1 - self._clades.first_taxa[self.nodes]) * size
        starts = np.flatnonzero(np.diff(self.sites, prepend=-1))
        return self.sites[starts], np.maximum.reduceat(ranks + self.nodes, starts) % size

    def is_largest(self) -> NDArray[np.bool_]:
        """Whether each gain has more carriers than any other of its site."""
        is_first = np.diff(self.sites, prepend=-1) > 0
        starts, site_index = np.flatnonzero(is_first), np.cumsum(is_first) - 1
        has_most = self.carriers == np.maximum.reduceat(self.carriers, starts)[site_index]
        is_largest: NDArray[np.bool_] = (
            has_most & (np.bincount(site_index, has_most) == 1)[site_index]
        )
        return is_largest

    def gain_of(self, presences: Keys) -> Keys:
        """The index of the gain that each of these presences comes from."""
        found = self._gains.searchsorted(presences)
        while len(wrong := np.flatnonzero(self._lowest[found] > presences)):
            found[wrong] = self._outer[found[wrong]]
        return found

    def steps(self, values: NDArray[Any]) -> NDArray[Any]:
        """Numbers whose running sum gives each presence the value of its gain."""
        change = values - np.append(values, 0)[self._outer]
        edges = np.concatenate([self._starts, self._stops])
        return np.bincount(edges, np.concatenate([change, -change]), self._presences + 1)[:-1]


class BirthFinder:
    """Each site's birth node on one tree, numbered from 1; 0 if it has no gain."""

    def __init__(self, tree: Tree, characters: Characters) -> None:
        self._tree, self._present, self._clades = tree, characters.present, Clades(tree)
        self._presences: list[Keys] = []
        if len(tree.parents) * characters.width <= _CELLS_KEPT:
            everything = (1 << characters.width) - 1
            self._presences = [*presence_blocks(tree, self._present, characters.width, everything)]

    def __call__(self, labels: Labels) -> NDArray[Any]:
        width, several = labels.width, in_several(labels.gains)
        numbers = holders(labels.gains, width)
        if not several:
            return numbers
        for gains, presences in zip(
            key_blocks(labels.gains, width, several),
            self._presences or presence_blocks(self._tree, self._present, width, several),
        ):
            sites, nodes = Lineages(self._clades, gains, presences).births()
            numbers[sites] = nodes + 1
        return numbers
