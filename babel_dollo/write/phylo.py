"""An annotated tree as Biopython's `Bio.Phylo` objects."""

from collections.abc import Sequence
from typing import Any

from ..dollo.bits import unpack
from ..dollo.labeling import Labels
from ..model.alignment import Alignment
from ..model.tree import Tree
from ..syntax.words import comments_in, unquote
from .annotated import AnnotatedTrees, without_dollo


def labeled_phylo_tree(tree: Tree, alignment: Alignment, labels: Labels) -> tuple[Any, list[Any]]:
    """With the comments of `annotate`."""
    rows = unpack(labels.states, labels.width) + ord("0")
    counts = AnnotatedTrees(alignment).attributes(labels)
    added = [f'{own},dollo="{row.tobytes().decode()}"' for own, row in zip(counts, rows)]
    return phylo_tree(without_dollo(tree), added)


def phylo_tree(tree: Tree, attributes: Sequence[str]) -> tuple[Any, list[Any]]:
    """A Biopython tree, and its clades in node order. Each node gets its `attributes`."""
    from Bio.Phylo import Newick

    clades: list[Any] = []
    for node, (children, name, length) in enumerate(zip(tree.children, tree.names, tree.lengths)):
        clade = Newick.Clade(length, name, [clades[child] for child in children])
        on_branch = tree.comments_before_length[node] + tree.comments_after_length[node]
        # A Biopython clade has room for one comment.
        metadata = [*_metadata(tree.comments[node]), attributes[node], *_metadata(on_branch)]
        clade.comment = "&" + ",".join(metadata)
        if children:
            name_clade(clade, unquote(tree.labels[node]))
        clades.append(clade)
    return Newick.Tree(root=clades[-1], rooted=True, name=tree.name, weight=tree.weight), clades


def name_clade(clade: Any, label: str) -> None:
    """A number is a support value."""
    try:
        clade.confidence = float(label)
    except ValueError:
        clade.name = label or clade.name


def _metadata(comments: str) -> list[str]:
    return [each[2:-1] for each in comments_in(comments) if each[1] == "&" and each[2:-1]]
