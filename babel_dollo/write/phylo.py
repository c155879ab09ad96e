"""An annotated tree as Biopython's `Bio.Phylo` objects."""

from typing import Any

from ..model.tree import Tree
from ..syntax.newick import parse_newick
from ..syntax.words import comments_in, unquote


def phylo_tree(tree: Tree, annotated: str) -> tuple[Any, list[Any]]:
    """`annotated`, which is `tree` as Newick, as a Biopython tree and its clades in node order."""
    from Bio.Phylo import Newick

    clades: list[Any] = []
    written = parse_newick(annotated.rstrip().removesuffix(";")).text
    for text, children, name, length in zip(written, tree.children, tree.names, tree.lengths):
        _, label, comments, before, _, after, _ = text
        clade = Newick.Clade(length, name, [clades[child] for child in children])
        # A Biopython clade has room for one comment.
        metadata = [each[2:-1] for each in comments_in(comments + before + after) if each[1] == "&"]
        clade.comment = "&" + ",".join(metadata)
        if children and label:
            try:
                clade.confidence = float(label)
            except ValueError:
                clade.name = unquote(label)
        clades.append(clade)
    return Newick.Tree(root=clades[-1], rooted=True, name=tree.name), clades
