"""A rooted tree as flat lists, so that nothing recurses."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import accumulate
from pathlib import Path
from typing import Any, NamedTuple

from .languages import NO_LANGUAGES, Languages

NO_NODE = -1
NO_TAXON = -1
LEVEL = 1e-4
"""Rounded lengths leave the living tips of a time tree this far apart, as a share of its age."""
UNKNOWN_UNIT = "unknown"
"""Of a tree that someone has republished, so that its name and comments prove nothing."""
SUBSTITUTIONS = "substitutions"


class TreeOrigin(NamedTuple):
    """Where `read_trees` or a CLDF data set got a tree, so that a summary can say so."""

    names: tuple[str, ...]
    paths: tuple[Path, ...]
    steps: tuple[Any, ...]
    """The `TreeOptions` of each time that it was read."""
    warnings: Sequence[str]
    after_burnin: bool
    is_chain: bool = True
    """Whether the trees may be in the order in which an MCMC run gave them."""
    languages: Languages = NO_LANGUAGES


@dataclass(frozen=True)
class Tree:
    """A rooted tree. Nodes are numbered as Newick lists them: children first, the root last.

    ((A,B),C);      0 A --+
                          2 --+
                    1 B --+   4
                    3 C ------+

    Labels, lengths and comments are kept as text, so that a tree is written back unchanged.

    Attributes:
        name: the tree's name in its file, or else tree_1, tree_2 and so on.
        taxa: the tips' names, in the same order for every tree of a log.
        parents: each node's parent; -1 for the root.
        children: each node's children.
        rooted: True for [&R], False for [&U], and None if the tree does not say.
        weight: its [&W], or else 1.
    """

    name: str
    taxa: tuple[str, ...]
    parents: Sequence[int] = field(repr=False)
    children: Sequence[Sequence[int]] = field(repr=False)
    tip_taxa: Sequence[int] = field(repr=False)
    """Each node's index in `taxa`; -1 for an internal node."""
    labels: Sequence[str] = field(repr=False)
    """An internal node's name or support value, with any quotes. A tip's label is not used."""
    comments: Sequence[str] = field(repr=False)
    length_texts: Sequence[str] = field(repr=False)
    """Empty where the tree gives no length."""
    comments_before_length: Sequence[str] = field(repr=False)
    comments_after_length: Sequence[str] = field(repr=False)
    rooted: bool | None = field(default=None, repr=False)
    weight: float = field(default=1.0, repr=False)
    clock_rate: float = field(default=1.0, repr=False)
    """MrBayes writes each length as a time multiplied by this."""
    youngest_tip_height: float = field(default=0.0, repr=False)
    """Above 0 if younger tips were pruned."""
    name_comments: str = field(default="", repr=False)
    """The comments after the tree's name, such as `[&lnP=-12.5]`."""
    tree_comments: str = field(default="", repr=False)
    """The comments before its first bracket, such as `[&R]`."""
    root_moved: bool = field(default=False, repr=False)
    """Whether rooting has moved the root, after which heights are not ages."""
    named_ancestors: frozenset[str] = field(default=frozenset(), repr=False)
    """The taxa that were written as single-child nodes, and have been made tips."""
    origin: TreeOrigin | None = field(default=None, repr=False, compare=False)
    length_unit: str = field(default="", repr=False)
    """As a CLDF data set or a BEAST XML declares it."""
    replicate: str = field(default="", repr=False)
    """Its Replicate_ID in a log of RevBayes."""

    @property
    def names(self) -> list[str | None]:
        """Each node's taxon; None for an internal node."""
        return [None if taxon == NO_TAXON else self.taxa[taxon] for taxon in self.tip_taxa]

    @property
    def lengths(self) -> list[float | None]:
        """The length of the branch above each node; None where the tree gives none."""
        return [float(text) if text else None for text in self.length_texts]


def length_text(length: float | None) -> str:
    return "" if length is None else repr(length)


def heights(tree: Tree) -> list[float] | None:
    """Each node's height, in time if the tree has a clock rate; None if a length is absent.

    The zero is the tip farthest from the root, even if that tip has since been pruned.
    """
    texts, parents = tree.length_texts, tree.parents
    if not all(texts[:-1]):
        return None
    depths = [0.0] * len(parents)
    for node in range(len(depths) - 2, -1, -1):
        depths[node] = depths[parents[node]] + float(texts[node])
    top = max(depths)
    if not math.isfinite(top - min(depths)):
        return None
    # Sums of lengths leave living tips about 1e-13 above the present.
    noise = top * 1e-11
    found = [top - depth if top - depth > noise else 0.0 for depth in depths]
    if tree.clock_rate == 1 and not tree.youngest_tip_height:
        return found
    return [height / tree.clock_rate + tree.youngest_tip_height for height in found]


def spelled_as(tree: Tree, taxa: tuple[str, ...], spelling: Mapping[str, str]) -> Tree:
    """`tree` over `taxa`, given how they spell each of its own."""
    index_of = {taxon: index for index, taxon in enumerate(taxa)}
    tip_taxa = [NO_TAXON if name is None else index_of[spelling[name]] for name in tree.names]
    ancestors = frozenset(spelling.get(name, name) for name in tree.named_ancestors)
    return replace(tree, taxa=taxa, tip_taxa=tip_taxa, named_ancestors=ancestors)


def first_descendants(tree: Tree) -> list[int]:
    """For each node, the lowest-numbered node of its clade, which runs from there to the node."""
    firsts: list[int] = []
    for node, children in enumerate(tree.children):
        firsts.append(firsts[children[0]] if children else node)
    return firsts


def clade_sizes(tree: Tree) -> list[int]:
    tips_before = [0, *accumulate(not children for children in tree.children)]
    firsts = first_descendants(tree)
    return [tips_before[node + 1] - tips_before[first] for node, first in enumerate(firsts)]


def clade_taxa(tree: Tree, node: int) -> list[int]:
    first = node
    while tree.children[first]:
        first = tree.children[first][0]
    return sorted(taxon for taxon in tree.tip_taxa[first : node + 1] if taxon != NO_TAXON)


def at_tips(tree: Tree, of_taxon: Sequence[int]) -> list[int]:
    """For each node, its taxon's item; 0 for an internal node."""
    return [of_taxon[taxon] if taxon >= 0 else 0 for taxon in tree.tip_taxa]


def common_ancestor(tree: Tree, first: int, second: int) -> int:
    # An ancestor has a higher number than its descendants, so the lower of the two must climb.
    while first != second:
        if first < second:
            first = tree.parents[first]
        else:
            second = tree.parents[second]
    return first


def top_fork(tree: Tree) -> int:
    """The root, or the first node below it that does not have a single child."""
    node = len(tree.parents) - 1
    while len(tree.children[node]) == 1:
        node = tree.children[node][0]
    return node


def root_split(tree: Tree) -> set[frozenset[int]]:
    """The taxa on each side of the root."""
    return {frozenset(clade_taxa(tree, child)) for child in tree.children[top_fork(tree)]}


def name_ranks(tree: Tree) -> list[int]:
    """Each taxon's place in order of name, which settles ties however the tree is written."""
    rank_of = {taxon: rank for rank, taxon in enumerate(sorted(tree.taxa))}
    return [rank_of[taxon] for taxon in tree.taxa]
