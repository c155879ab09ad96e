"""The Dollo labeling of every site on a tree, in one pass up and one pass down."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from numpy.typing import NDArray

from ..model.alignment import MISSING, PRESENT, Alignment
from ..model.tree import Tree
from .bits import SiteCounter, pack

ALL_SITES = -1


def counted_sites(alignment: Alignment) -> int:
    """The sites that count in sizes and totals, which ascertainment columns never do."""
    if not (alignment.matrix[:, alignment.ascertainment] == PRESENT).any():
        return ALL_SITES
    return pack(~alignment.ascertainment)


class Characters(NamedTuple):
    """For each taxon of a tree, the sites that it has and those that it may or may not have."""

    width: int
    present: Sequence[int]
    unknown: Sequence[int]

    @classmethod
    def of(cls, matrix: NDArray[Any] | Sequence[NDArray[Any]], missing: str) -> "Characters":
        present = [pack(row == PRESENT) for row in matrix]
        unknown = [pack(row == MISSING) if missing == "unknown" else 0 for row in matrix]
        return cls(len(matrix[0]), present, unknown)

    def only(self, sites: int) -> "Characters":
        """With all other sites absent."""
        if sites == ALL_SITES:
            return self
        return self._replace(present=[each & sites for each in self.present])


class Labels(NamedTuple):
    """For each node, the sites in state 1, and those gained and lost on the branch above."""

    width: int
    states: list[int]
    gains: list[int]
    losses: list[int]

    def only(self, sites: int) -> "Labels":
        """With all other sites absent."""
        if sites == ALL_SITES:
            return self
        return Labels(self.width, *([each & sites for each in sets] for sets in self[1:]))

    def k(self) -> NDArray[Any]:
        return SiteCounter(self.losses).counts(self.width)

    def total_losses(self) -> int:
        return sum(map(int.bit_count, self.losses))

    def total_gains(self) -> int:
        return sum(map(int.bit_count, self.gains))


def label_sites(tree: Tree, characters: Characters) -> Labels:
    """Label each site: 1 from its birth node to the tips that have it, 0 elsewhere.

    A clade with no known tip takes its parent's state. A loss sits on the highest branch that it
    can, and each child of a polytomy that lacks a site is one loss.
    """
    below: list[int] = []  # sites that some tip of the clade has
    forced: list[int] = []  # those that reach the node from two sides, or that the tip has
    for children, taxon in zip(tree.children, tree.tip_taxa):
        if len(children) == 2:
            left, right = below[children[0]], below[children[1]]
            seen, twice = left | right, left & right
        elif children:
            seen = twice = 0
            for child in children:
                twice |= seen & below[child]
                seen |= below[child]
        else:
            seen = twice = characters.present[taxon]
        below.append(seen)
        forced.append(twice)

    heritable = below
    if any(characters.unknown):
        heritable = [seen | blank for seen, blank in zip(below, all_unknown(tree, characters))]
    return label_downwards(tree, characters.width, forced, heritable)


def label_downwards(tree: Tree, width: int, forced: list[int], heritable: list[int]) -> Labels:
    """A node has its `forced` sites, and those of its `heritable` sites that its parent has."""
    states, gains = forced, forced.copy()
    losses = [0] * len(states)
    parents = tree.parents
    for node in range(len(states) - 2, -1, -1):
        above = states[parents[node]]
        inherited = above & heritable[node]
        states[node] = state = inherited | states[node]
        gains[node] = state ^ inherited
        losses[node] = above ^ inherited
    return Labels(width, states, gains, losses)


def all_unknown(tree: Tree, characters: Characters) -> list[int]:
    """For each node, the sites that no tip of its clade is known for."""
    blanks: list[int] = []
    for children, taxon in zip(tree.children, tree.tip_taxa):
        blank = blanks[children[0]] if children else characters.unknown[taxon]
        for child in children[1:]:
            blank &= blanks[child]
        blanks.append(blank)
    return blanks
