"""Moving the root. Distances between tips stay the same.

A support value stays with its split, and a name or other metadata with its node. An old root with
two children is no node of the unrooted tree, so it is removed unless the new root is on its branch.
"""

import math
from collections.abc import Collection, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

from ..errors import DolloError
from .nodes import Branch, Node, nodes_of, postorder, tree_of
from .tree import LEVEL, NO_TAXON, Tree, length_text, root_split, top_fork

_ROUNDING = 1e-12


class _OldRoot(NamedTuple):
    """What it takes to put back a root with two children."""

    node: Node
    below: Node
    """The child that holds the joined branch."""
    other: Branch
    """The other child's own branch."""
    other_first: bool


class _Unrooted:
    """The tree with no root. `top` is only where its nodes hang from."""

    def __init__(self, tree: Tree) -> None:
        self._tree = tree
        self.top = nodes_of(tree)[-1]
        self._root_length = self.top.branch.length
        while len(self.top.children) == 1:
            self.top = self.top.children[0]
        self._old_root: _OldRoot | None = None
        if len(self.top.children) == 2:
            self._remove_root()
        self.nodes = list(postorder(self.top))
        self.parent = {child: node for node in self.nodes for child in node.children}

    def _remove_root(self) -> None:
        root = self.top
        first, second = root.children
        self.top, below = (first, second) if first.children else (second, first)
        self._old_root = _OldRoot(root, below, self.top.branch, self.top is first)
        below.branch = below.branch.joined(self.top.branch)
        self.top.children.append(below)

    def neighbours(self, node: Node) -> list[Node]:
        return [*node.children, self.parent[node]] if node in self.parent else node.children

    def lower(self, one: Node, other: Node) -> Node:
        """Which of two neighbours holds the branch between them."""
        return one if self.parent.get(one) is other else other

    def path(self, start: Node, end: Node) -> list[Node]:
        up = [start]
        while up[-1] in self.parent:
            up.append(self.parent[up[-1]])
        steps = {node: index for index, node in enumerate(up)}
        down = []
        while end not in steps:
            down.append(end)
            end = self.parent[end]
        return up[: steps[end] + 1] + down[::-1]

    def rooted_halfway(self, path: Sequence[Node]) -> Tree:
        """The root goes on a node of `path` if one is in the middle, or else on a branch."""
        holders = [self.lower(*pair) for pair in pairwise(path)]
        if not all(holder.branch.length for holder in holders):
            return self._rooted_above(holders[0], float(holders[0].branch.length or 0) / 2)
        lengths = [float(holder.branch.length) for holder in holders]
        left = math.fsum(lengths) / 2
        tolerance = abs(left) * _ROUNDING
        for (start, end), holder, length in zip(pairwise(path), holders, lengths):
            if end is not path[-1] and abs(left - length) <= tolerance:
                return self._rooted_at(end)
            if left < length or end is path[-1]:
                return self._rooted_above(holder, left if holder is start else length - left)
            left -= length
        raise AssertionError

    def _rooted_above(self, node: Node, distance: float) -> Tree:
        branch = node.branch
        old = self._old_root if self._old_root and self._old_root.below is node else None
        root = old.node if old else Node()
        root.children, root.branch = [node], replace(branch)
        if old:
            root.branch = replace(old.other.joined(branch), length=branch.length)
        if branch.length:
            root.branch.length = length_text(float(branch.length) - distance)
            branch.length = length_text(distance)
        siblings = self.parent[node].children
        siblings[siblings.index(node)] = root
        self.parent[root] = self.parent[node]
        return self._rooted_at(root, parent_first=bool(old and old.other_first))

    def _rooted_at(self, root: Node, parent_first: bool = False) -> Tree:
        path = self.path(root, self.top)
        branches = [node.branch for node in path]
        for (node, parent), branch in zip(pairwise(path), branches):
            parent.children.remove(node)
            node.children.append(parent)
            parent.branch = branch
        if parent_first:
            root.children.reverse()
        root.branch = Branch(self._root_length)
        return tree_of(
            root, replace(self._tree, rooted=True, youngest_tip_height=0.0, root_moved=True)
        )


def rooted_by_outgroup(tree: Tree, outgroup: Collection[int]) -> tuple[Tree, bool]:
    """The tree, and whether one branch separates exactly the taxa of `outgroup` from the rest.

    If none does, the smallest side of a branch that holds them all is used. Ties go to the branch
    whose other side has the taxon that sorts first. A root that is already on the branch stays.
    """
    old_split = root_split(tree)
    if len(old_split) == 2 and frozenset(outgroup) in old_split:
        return replace(tree, rooted=True), True
    unrooted = _Unrooted(tree)
    tips: dict[Node, int] = {}
    members: dict[Node, int] = {}
    sides: list[tuple[int, Node]] = []
    for node in unrooted.nodes[:-1]:
        tips[node] = sum(tips[child] for child in node.children) + (node.taxon != NO_TAXON)
        members[node] = sum(members[child] for child in node.children) + (node.taxon in outgroup)
        if members[node] == len(outgroup):
            sides.append((tips[node], node))
        elif not members[node]:
            sides.append((len(tree.taxa) - tips[node], node))
    smallest = min(size for size, _ in sides)
    tied = [node for size, node in sides if size == smallest]

    def first_taxon_opposite(node: Node) -> str:
        below = {each.taxon for each in postorder(node)} - {NO_TAXON}
        opposite = set(range(len(tree.taxa))) - below if members[node] else below
        return min(tree.taxa[taxon] for taxon in opposite)

    node = tied[0] if len(tied) == 1 else min(tied, key=first_taxon_opposite)
    path = [node, unrooted.parent[node]]
    # Nodes with two neighbours only lie along a branch, which goes on past them.
    # `node` is the first of its ties in postorder, so there are none below it.
    while path[-1].taxon == NO_TAXON and len(around := unrooted.neighbours(path[-1])) == 2:
        path.append(around[around[0] is path[-2]])
    below = frozenset(each.taxon for each in postorder(node)) - {NO_TAXON}
    if len(old_split) == 2 and below in old_split:
        return replace(tree, rooted=True), False
    return unrooted.rooted_halfway(path), smallest == len(outgroup)


def rooted_at_midpoint(tree: Tree) -> Tree:
    """The root goes in the middle of the longest path between two tips."""
    if len(tree.taxa) < 2:
        return tree
    unrooted = _Unrooted(tree)
    if not all(node.branch.length for node in unrooted.nodes[:-1]):
        raise DolloError("midpoint rooting needs a length on every branch")
    farthest: dict[Node, tuple[float, Node]] = {}
    longest, ends = -math.inf, (unrooted.top, unrooted.top)
    for node in unrooted.nodes:
        reach = [] if node.taxon == NO_TAXON else [(0.0, node)]
        for child in node.children:
            distance, tip = farthest[child]
            reach.append((distance + float(child.branch.length), tip))
        reach.sort(key=lambda pair: -pair[0])
        farthest[node] = reach[0]
        if len(reach) > 1 and reach[0][0] + reach[1][0] > longest:
            longest, ends = reach[0][0] + reach[1][0], (reach[0][1], reach[1][1])
    if not 0 < longest < math.inf:
        raise DolloError("midpoint rooting needs finite branch lengths that are not all 0")
    if _is_in_the_middle(tree):
        return replace(tree, rooted=True)
    return unrooted.rooted_halfway(unrooted.path(*ends))


def _is_in_the_middle(tree: Tree) -> bool:
    """Whether the root's two longest sides are equal but for rounding, as in most time trees."""
    reach: list[float] = []
    for children, length in zip(tree.children, tree.lengths):
        reach.append(max((reach[child] for child in children), default=0) + (length or 0))
    *_, second, first = sorted(reach[child] for child in tree.children[top_fork(tree)])
    return first - second <= LEVEL * first
