"""The maximum clade credibility tree."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ..model.fingerprints import fingerprints
from ..model.tree import Tree
from .runs import starts_run

_CLADES_AT_ONCE = 500_000


@dataclass
class CladeLister:
    """Gives one row of n - 1 fingerprints per tree: those of its clades, and of its polytomies.

    A polytomy with d children stands in for the d - 2 clades that would resolve it. Without that,
    a tree would gain credibility by leaving clades out.
    """

    keys: Sequence[int]

    def __call__(self, trees: Iterable[Tree], start: int, draws: range) -> NDArray[np.uint64]:
        return np.array([self._row(tree) for tree in trees], np.uint64)

    def _row(self, tree: Tree) -> list[int]:
        prints = fingerprints(tree, self.keys)
        row = [clade for clade, children in zip(prints, tree.children) if len(children) > 1]
        if len(row) < len(self.keys) - 1:
            for children in tree.children:
                if len(children) > 2:
                    polytomy = sum(prints[child] for child in children) % 2**64
                    row += [polytomy] * (len(children) - 2)
        return row


def most_credible(clades: NDArray[np.uint64]) -> int:
    """The row with the largest product of its fingerprints' frequencies. Ties go to the first."""
    if not clades.size:
        return 0
    clades.sort(axis=1)
    ordered = clades[starts_run(clades)]
    ordered.sort()
    # Only clades seen twice are listed, which keeps the list short when the trees share little.
    shared, extra = np.unique(ordered[1:][ordered[1:] == ordered[:-1]], return_counts=True)
    del ordered
    if not len(shared):
        return 0
    log_times = np.log(extra + 1)
    scores, times = [], []
    for part in np.array_split(clades, 1 + clades.size // _CLADES_AT_ONCE):
        found = np.searchsorted(shared, part, side="right") - 1
        scores.append(np.where(shared[found] == part, log_times[found], 0).sum(axis=1))
    score = np.concatenate(scores)
    # Sums of logarithms cannot tell 2 x 6 from 3 x 4 reliably, so near ties are settled exactly.
    close = np.flatnonzero(score >= score.max() - 1e-9)
    distinct = {clades[row].tobytes(): row for row in close[::-1].tolist()}
    for row in (candidates := sorted(distinct.values())):
        found = np.searchsorted(shared, clades[row], side="right") - 1
        times.append(math.prod((extra[found] + 1)[shared[found] == clades[row]].tolist()))
    best: int = candidates[times.index(max(times))]
    return best
