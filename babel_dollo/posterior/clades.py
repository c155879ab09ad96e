"""Clades as 64-bit fingerprints, and the maximum clade credibility tree.

A clade's fingerprint is the exclusive or of its taxa's keys, so it takes 8 bytes however many taxa
there are. Two given clades share one with probability 2^-64.
"""

import random
from collections.abc import Callable, Sequence
from contextlib import closing
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ..model.tree import Tree, without_single_children
from ..read.trees.log import Batch, TreeLog
from ..read.trees.tips import TreeParser
from ..run.workers import ordered_map

Progress = Callable[[int], object]
"""Is told each number of trees done."""

_NO_CLADE = 0
_CLADES_AT_ONCE = 500_000


def taxon_keys(count: int) -> list[int]:
    generator = random.Random(0)
    return [generator.getrandbits(64) for _ in range(count)]


def fingerprints(tree: Tree, keys: Sequence[int]) -> list[int]:
    prints = [keys[taxon] if taxon >= 0 else 0 for taxon in tree.tip_taxa]
    for node, parent in enumerate(tree.parents[:-1]):
        prints[parent] ^= prints[node]
    return prints


@dataclass
class _InnerClades:
    parser: TreeParser
    keys: Sequence[int]

    def __call__(self, batch: Batch) -> NDArray[np.uint64]:
        rows = np.full((len(batch.records), len(self.keys) - 1), _NO_CLADE, np.uint64)
        for row, record in zip(rows, batch.records):
            tree = without_single_children(self.parser.parse(record))
            prints = fingerprints(tree, self.keys)
            inner = [clade for clade, children in zip(prints, tree.children) if children]
            row[: len(inner)] = inner
        return rows


def most_credible_tree(log: TreeLog, jobs: int, progress: Progress) -> Tree:
    """The tree with the largest product of clade frequencies; the first of equals."""
    clades = np.empty((len(log), len(log.taxa) - 1), np.uint64)
    done = 0
    task = _InnerClades(log.parser(), taxon_keys(len(log.taxa)))
    with closing(ordered_map(task, log.batches(256), jobs)) as results:
        for rows in results:
            clades[done : done + len(rows)] = rows
            done += len(rows)
            progress(len(rows))
    best = int(np.argmax(_log_credibilities(clades))) if clades.size else 0
    return next(log.pick([best]))[1]


def _log_credibilities(clades: NDArray[np.uint64]) -> NDArray[np.float64]:
    trees = len(clades)
    # Only clades seen twice are listed, which keeps the list short when the trees share little.
    ordered = np.sort(clades, axis=None)
    repeats = np.append(ordered[1:][ordered[1:] == ordered[:-1]], np.uint64(_NO_CLADE))
    del ordered
    shared, extra = np.unique(repeats, return_counts=True)
    logs = np.where(shared == _NO_CLADE, 0, np.log((extra + 1) / trees))
    scores = []
    for part in np.array_split(clades, 1 + clades.size // _CLADES_AT_ONCE):
        places = np.searchsorted(shared, part, side="right") - 1
        each = np.where(shared[places] == part, logs[places], np.log(1 / trees))
        # Added in one order, equal frequencies give exactly equal scores.
        scores.append(np.sort(each, axis=1).sum(axis=1))
    return np.concatenate(scores)
