"""An annotated tree as Biopython's `Bio.Phylo` objects."""

from typing import Any

from ..dollo.bits import unpack
from ..dollo.labeling import Labels
from ..model.alignment import Alignment
from ..model.tree import Tree
from ..syntax.words import comments_in, unquote
from .annotated import AnnotatedTrees, without_dollo


def phylo_tree(tree: Tree, alignment: Alignment, labels: Labels) -> tuple[Any, list[Any]]:
    """A Biopython tree with the comments of `annotate`, and its clades in node order."""
    from Bio.Phylo import Newick

    tree = without_dollo(tree)
    attributes = AnnotatedTrees(alignment).attributes(labels)
    clades: list[Any] = []
    for node, (children, name, length) in enumerate(zip(tree.children, tree.names, tree.lengths)):
        clade = Newick.Clade(length, name, [clades[child] for child in children])
        digits = (unpack([labels.states[node]], labels.width) + ord("0")).tobytes().decode()
        on_branch = tree.comments_before_length[node] + tree.comments_after_length[node]
        # A Biopython clade has room for one comment.
        metadata = [*_metadata(tree.comments[node]), attributes[node], f'dollo="{digits}"']
        clade.comment = "&" + ",".join([*metadata, *_metadata(on_branch)])
        if children and (label := tree.labels[node]):
            try:
                clade.confidence = float(label)
            except ValueError:
                clade.name = unquote(label)
        clades.append(clade)
    return Newick.Tree(root=clades[-1], rooted=True, name=tree.name, weight=tree.weight), clades


def _metadata(comments: str) -> list[str]:
    return [each[2:-1] for each in comments_in(comments) if each[1] == "&" and each[2:-1]]
