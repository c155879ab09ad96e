"""The edits that the user has asked for, applied to one tree after another."""

from collections import Counter
from dataclasses import dataclass, field
from typing import Literal

from .edits import pruned
from .rooting import rooted_at_midpoint, rooted_by_outgroup
from .tree import Tree

Incidents = Counter[Literal["split outgroup", "moved root"]]
"""In how many trees no branch separated the outgroup from the rest, and the root was moved."""


@dataclass
class TreeEditor:
    """Roots each tree, and then prunes it."""

    kept_taxa: tuple[str, ...]
    outgroup: frozenset[str] = frozenset()
    midpoint: bool = False
    _incidents: Incidents = field(default_factory=Counter, init=False)

    @property
    def roots(self) -> bool:
        return self.midpoint or bool(self.outgroup)

    def edit(self, tree: Tree) -> Tree:
        if self.midpoint:
            tree = rooted_at_midpoint(tree)
        elif self.outgroup:
            members = {index for index, taxon in enumerate(tree.taxa) if taxon in self.outgroup}
            tree, is_clade = rooted_by_outgroup(tree, members)
            self._incidents["split outgroup"] += not is_clade
        self._incidents["moved root"] += tree.root_moved
        return tree if len(tree.taxa) == len(self.kept_taxa) else pruned(tree, self.kept_taxa)

    def take_incidents(self) -> Incidents:
        """Those since the last call."""
        found, self._incidents = self._incidents, Counter()
        return found
