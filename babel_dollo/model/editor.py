"""The edits that the user has asked for, applied to one tree after another."""

from dataclasses import dataclass

from .edits import pruned
from .rooting import rooted_at_midpoint, rooted_by_outgroup
from .tree import Tree


@dataclass
class TreeEditor:
    """Roots each tree, and then prunes it."""

    kept_taxa: tuple[str, ...]
    outgroup: frozenset[str] = frozenset()
    midpoint: bool = False
    split_outgroups: int = 0
    """How many trees so far had no branch that separates the outgroup from the rest."""

    @property
    def roots(self) -> bool:
        return self.midpoint or bool(self.outgroup)

    def edit(self, tree: Tree) -> Tree:
        if self.midpoint:
            tree = rooted_at_midpoint(tree)
        elif self.outgroup:
            members = {index for index, taxon in enumerate(tree.taxa) if taxon in self.outgroup}
            tree, is_clade = rooted_by_outgroup(tree, members)
            self.split_outgroups += not is_clade
        return tree if len(tree.taxa) == len(self.kept_taxa) else pruned(tree, self.kept_taxa)
