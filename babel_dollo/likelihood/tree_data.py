"""What the model is fitted to: a few trees, each with the patterns of some sites.

The log-likelihood of a run is a weighted sum over these trees, in which each site counts once. A
branch is known by the clade below it, so the trees that have a clade share its shifts.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ..dollo.labeling import Characters
from ..drawing.arrays import Floats
from ..drawing.patterns import CladePatterns, clade_patterns, symbols_of
from ..drawing.two_states import Changes, Pruned, changes, prune
from ..model.alignment import Columns
from ..model.fingerprints import fingerprints, keys_by_name
from ..model.tree import Tree, clade_sizes
from .left_out import LeftOut
from .lengths import LengthRule, Lengths
from .rates import Model
from .tips import ALL_SYMBOLS, tip_likelihoods

BRANCHES_IN_A_BLOCK = 128
"""The fit ignores how the shifts of one block of branches depend on those of another.

Inverting one matrix for all branches would take a time that grows with their cube.
"""

# The sites are divided among the trees to save time, but each tree gets at least this many.
_SITES_PER_TREE = 1000
# Rounding can make the probability of being kept 0 or negative.
_LEAST_PROBABILITY = 1e-12


class Observed(NamedTuple):
    """A matrix, and what is known of how it was observed."""

    characters: Characters
    left_out: LeftOut
    completeness: Floats
    """(taxon): the probability that a site is seen, if the taxon has it."""


class Branches:
    """Numbers the clades of some trees, other than the root's.

    Shifts depend on each other most among neighbours and near the root. So the largest clades come
    first, and the others keep their neighbours. The order of children and of taxa has no effect.
    """

    def __init__(self, trees: Sequence[Tree]) -> None:
        self._keys = keys_by_name(trees[0])
        sizes: dict[int, int] = {}
        for tree in trees:
            clades, own_sizes = fingerprints(tree, self._keys), clade_sizes(tree)
            waiting = sorted(tree.children[-1], key=clades.__getitem__)
            while waiting:
                node = waiting.pop()
                sizes[clades[node]] = own_sizes[node]
                waiting += sorted(tree.children[node], key=clades.__getitem__)
        largest = sorted(sizes, key=sizes.__getitem__, reverse=True)[:BRANCHES_IN_A_BLOCK]
        self._numbers = {clade: n for n, clade in enumerate(dict.fromkeys([*largest, *sizes]))}

    def __len__(self) -> int:
        return len(self._numbers)

    def of(self, tree: Tree) -> Columns:
        """For each node below the root. A clade that none of the trees has is one past the end."""
        clades = fingerprints(tree, self._keys)[:-1]
        return np.array([self._numbers.get(clade, len(self)) for clade in clades])


class TreeData(NamedTuple):
    """One tree's part."""

    tree: Tree
    lengths: Lengths
    branches: Columns
    patterns: CladePatterns
    sites: Floats
    """(pattern): how many sites have it, times the tree's weight."""
    share: int
    """Which share of the sites it has."""
    of_site: Columns
    """Each site's pattern, in the order of `sites_to_fit`."""
    left_out: Floats
    """(pattern): its factor in the probability that a site is left out."""
    completeness: Floats

    def reweighted(self, seed: int, fit: int, fits: int) -> "TreeData":
        """With random weights for one of several `fits`. A site's weights average to 1.

        Trees that have the same sites get the same weights.
        """
        random = np.random.default_rng([seed, self.share])
        weights = fits * random.dirichlet(np.ones(fits), len(self.of_site))[:, fit]
        weights *= self.sites.sum() / len(weights)
        return self._replace(
            sites=np.bincount(self.of_site, weights, len(self.sites)).astype(float)
        )

    def pruned(self, model: Model, with_presence: bool = True) -> tuple[Floats, Pruned]:
        """The model's transitions, and the pass up the tree."""
        transitions = model.transitions(self.lengths, self.branches)
        tips = tip_likelihoods(self.completeness)
        return transitions, prune(self.tree, self.patterns, transitions, tips, with_presence)

    def kept(self, log_likelihoods: Floats) -> Floats:
        """(class): the probability that a site is not left out."""
        (extra,) = self.left_out.nonzero()
        kept: Floats = 1 - self.left_out[extra] @ np.exp(log_likelihoods[extra])
        return kept.clip(_LEAST_PROBABILITY)


def gather_data(
    trees: Sequence[Tree],
    rule: LengthRule,
    branches: Branches,
    observed: Observed,
    columns: Columns,
) -> list[TreeData]:
    symbols = symbols_of(observed.characters, columns)
    extra, factors = observed.left_out.columns(symbols)
    shares = min(len(trees), max(1, len(columns) // _SITES_PER_TREE))
    data = []
    for number, tree in enumerate(trees):
        own = symbols[:, number % shares :: shares]
        trees_with_these_sites = len(range(number % shares, len(trees), shares))
        patterns = clade_patterns(tree, np.hstack([own, extra]), ALL_SYMBOLS)
        seen, unseen = np.split(patterns.at_root, [own.shape[1]])
        count = patterns.at_root.max() + 1
        sites = np.bincount(seen, minlength=count) / trees_with_these_sites
        lengths, numbers = rule.lengths(tree), branches.of(tree)
        left_out = np.bincount(unseen, factors, count).astype(float)
        data.append(
            TreeData(
                tree,
                lengths,
                numbers,
                patterns,
                sites,
                number % shares,
                seen,
                left_out,
                observed.completeness,
            )
        )
    return data


class Inference:
    """The likelihood and the posterior of one tree's data under one model."""

    def __init__(self, data: TreeData, model: Model) -> None:
        self._data = data
        self.transitions, (table, self._presence) = data.pruned(model)
        kept = data.kept(table) * np.exp(model.log_weights)
        self.shares: Floats = kept / kept.sum()
        """(class): its share of the sites that the matrix keeps."""

        joint = table + (model.log_weights - np.log(kept.sum()))
        scale = joint.max(axis=1)
        relative = np.exp(joint - scale[:, None])
        total = relative.sum(axis=1)
        self.classes: Floats = (relative / total[:, None]).astype(np.float32)
        """(pattern, class): P(class | pattern)."""
        self.log_likelihood = float(data.sites @ (np.log(total) + scale))
        self.unseen: Floats = data.left_out * total * np.exp(scale)
        """(pattern): how many sites that are left out it stands for, per site that is kept."""

    def changes(self) -> Iterator[Changes]:
        return changes(self._data.tree, self._data.patterns, self._presence, self.classes)
