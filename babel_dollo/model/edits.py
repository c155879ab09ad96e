"""Edits that keep a tree's root: pruning, and adding or removing nodes with no effect on k."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from .nodes import Branch, Node, nodes_of, tree_of
from .tree import NO_TAXON, Tree, heights, length_text


def without_single_children(tree: Tree) -> Tree:
    """`tree` with each chain of single-child nodes joined into the branch of its lowest node."""
    if 1 not in map(len, tree.children):
        return tree
    kept: list[Node] = []
    for node, children in zip(nodes_of(tree), tree.children):
        node.children = [kept[child] for child in children]
        if len(children) == 1:
            upper, node = node, node.children[0]
            node.branch = node.branch.joined(upper.branch)
            node.name = node.name or upper.name
        kept.append(node)
    return tree_of(kept[-1], tree)


def resolve_polytomies(tree: Tree) -> Tree:
    """`tree` with each (A,B,C) as (A,(B,C):0.0)."""
    if max(map(len, tree.children)) <= 2:
        return tree
    nodes = nodes_of(tree)
    for node in nodes:
        while len(node.children) > 2:
            node.children[-2:] = [Node(node.children[-2:], Branch("0.0"))]
    return tree_of(nodes[-1], tree)


def with_ancestors_as_tips(tree: Tree, taxa: tuple[str, ...], taxon_at: Mapping[int, int]) -> Tree:
    """`tree` over `taxa`, with the nodes of `taxon_at` as tips on branches of length 0."""
    nodes = nodes_of(tree)
    zero = "0.0" if any(tree.length_texts) else ""
    for index, taxon in taxon_at.items():
        node = nodes[index]
        node.children.append(Node([], Branch(zero), taxon, comments=node.comments))
        node.name = node.branch.support = ""
    named = tree.named_ancestors.union(taxa[taxon] for taxon in taxon_at.values())
    return tree_of(nodes[-1], replace(tree, taxa=taxa, named_ancestors=named))


def pruned(tree: Tree, taxa: tuple[str, ...]) -> Tree:
    """`tree` with only the tips in `taxa`. A node that is left with one child is removed."""
    index_of = {taxon: index for index, taxon in enumerate(taxa)}
    nodes = nodes_of(tree)
    root_length = nodes[-1].branch.length
    kept: list[Node | None] = []
    for node, children, name in zip(nodes, tree.children, tree.names):
        node.children = [each for child in children if (each := kept[child])]
        node.taxon = NO_TAXON if name is None else index_of.get(name, NO_TAXON)
        if len(node.children) == 1 < len(children):
            upper, node = node, node.children[0]
            node.branch = node.branch.joined(upper.branch)
        kept.append(node if node.children or node.taxon != NO_TAXON else None)
    root = kept[-1]
    assert root
    if root is not nodes[-1]:
        root.branch = Branch(root_length)
    tip_heights = [h for h, name in zip(heights(tree) or (), tree.names) if name in index_of]
    youngest = min(tip_heights, default=0.0)
    return tree_of(root, replace(tree, taxa=taxa, youngest_tip_height=youngest))


def bare(tree: Tree, length_texts: Sequence[str]) -> Tree:
    """`tree` with these lengths, and with no labels or comments."""
    blank = [""] * len(tree.parents)
    return replace(
        tree,
        labels=blank,
        comments=blank,
        length_texts=length_texts,
        comments_before_length=blank,
        comments_after_length=blank,
    )


def with_lengths(tree: Tree, lengths: Sequence[float | None]) -> Tree:
    return bare(tree, [length_text(length) for length in lengths])
