"""A rooted tree as flat lists, so that nothing recurses."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import accumulate

NO_NODE = -1
NO_TAXON = -1

NodeText = tuple[str, str, str, str, str, str, str]
"""A node as Newick has it: the brackets opened before it, its label, its comments, the comments
between colon and length, the length, the comments after that, and the `,`, `)` or `;` that ends it.
"""
LENGTH = 4


@dataclass(frozen=True)
class Tree:
    """A rooted tree. Nodes are numbered as Newick lists them: children first, the root last.

    ((A,B),C);      0 A --+
                          2 --+
                    1 B --+   4
                    3 C ------+
    """

    name: str
    taxa: tuple[str, ...]
    """The tips' names, in the same order for every tree of a log."""
    parents: Sequence[int] = field(repr=False)
    """Each node's parent; -1 for the root."""
    children: Sequence[Sequence[int]] = field(repr=False)
    tip_taxa: Sequence[int] = field(repr=False)
    """Each node's place in `taxa`; -1 for an internal node."""
    text: Sequence[NodeText] = field(repr=False)

    @property
    def names(self) -> list[str | None]:
        """Each node's taxon; None for an internal node."""
        return [None if taxon == NO_TAXON else self.taxa[taxon] for taxon in self.tip_taxa]

    @property
    def lengths(self) -> list[float | None]:
        """The length of the branch above each node; None where the tree gives none."""
        return [float(node[LENGTH]) if node[LENGTH] else None for node in self.text]


def heights(tree: Tree) -> list[float] | None:
    """Each node's height above the tip farthest from the root; None if a length is absent."""
    depths = [0.0] * len(tree.parents)
    for node in range(len(depths) - 2, -1, -1):
        length = tree.text[node][LENGTH]
        if not length:
            return None
        depths[node] = depths[tree.parents[node]] + float(length)
    top = max(depths)
    if not top - min(depths) < float("inf"):
        return None
    # Sums of lengths leave living tips about 1e-13 above the present.
    noise = top * 1e-11
    return [top - depth if top - depth > noise else 0.0 for depth in depths]


def spelled_as(tree: Tree, taxa: tuple[str, ...], spelling: Mapping[str, str]) -> Tree:
    """`tree` over `taxa`, given how they spell each of its own."""
    place = {taxon: index for index, taxon in enumerate(taxa)}
    tip_taxa = [NO_TAXON if name is None else place[spelling[name]] for name in tree.names]
    return replace(tree, taxa=taxa, tip_taxa=tip_taxa)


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


def without_single_children(tree: Tree) -> Tree:
    """`tree` with each chain of single-child nodes joined into one branch. Comments are dropped."""
    if 1 not in map(len, tree.children):
        return tree
    builder = _Builder()
    built: list[int] = []
    for children, taxon, length in zip(tree.children, tree.tip_taxa, tree.lengths):
        if len(children) == 1:
            node = built[children[0]]
            below = builder.lengths[node]
            builder.lengths[node] = None if below is None or length is None else below + length
        else:
            node = builder.add([built[child] for child in children], taxon, length)
        built.append(node)
    return builder.finish(tree)


def resolve_polytomies(tree: Tree) -> Tree:
    """`tree` with each (A,B,C) as (A,(B,C):0.0). Comments are dropped."""
    if max(map(len, tree.children)) <= 2:
        return tree
    builder = _Builder()
    built: list[int] = []
    for children, taxon, length in zip(tree.children, tree.tip_taxa, tree.lengths):
        below = [built[child] for child in children]
        while len(below) > 2:
            below[-2:] = [builder.add(below[-2:], NO_TAXON, 0.0)]
        built.append(builder.add(below, taxon, length))
    return builder.finish(tree)


def with_lengths(tree: Tree, lengths: Sequence[float | None]) -> Tree:
    """`tree` with these branch lengths, and with no internal labels or comments."""
    opened = [0] * len(lengths)
    ends = [","] * (len(lengths) - 1) + [";"]
    for first, children in zip(first_descendants(tree), tree.children):
        if children:
            opened[first] += 1
            ends[children[-1]] = ")"
    text = [
        ("(" * depth, "", "", "", "" if length is None else repr(length), "", end)
        for depth, length, end in zip(opened, lengths, ends)
    ]
    return replace(tree, text=text)


class _Builder:
    """Collects nodes in Newick order."""

    def __init__(self) -> None:
        self.parents: list[int] = []
        self.children: list[Sequence[int]] = []
        self.tip_taxa: list[int] = []
        self.lengths: list[float | None] = []

    def add(self, children: Sequence[int], taxon: int, length: float | None) -> int:
        node = len(self.parents)
        for child in children:
            self.parents[child] = node
        self.parents.append(NO_NODE)
        self.children.append(children)
        self.tip_taxa.append(taxon)
        self.lengths.append(length)
        return node

    def finish(self, original: Tree) -> Tree:
        shape = Tree(original.name, original.taxa, self.parents, self.children, self.tip_taxa, ())
        return with_lengths(shape, self.lengths)
