"""Where and when each site was born, over all trees."""

import math
from collections import defaultdict
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..model.tree import Tree, clade_taxa, without_single_children
from ..read.trees.log import TreeLog
from .clades import fingerprints, taxon_keys
from .intervals import Spread, spread_of_sorted
from .tally import Tally

_AGE_BINS = 20


class Histogram(NamedTuple):
    low: float
    high: float
    counts: list[int]


class Birth(NamedTuple):
    """The defaults are for a site that no tip has."""

    taxa: Sequence[int] = ()
    """The most frequent birth clade; of equals, the one that comes first in the log."""
    target_node: int | None = None
    probability: float = math.nan
    age: Spread = Spread()
    ages: Histogram | None = None


def births_of_sites(tally: Tally, log: TreeLog, target: Tree) -> list[Birth]:
    target_clades = fingerprints(target, taxon_keys(len(target.taxa)))
    on_target = {clade: node for node, clade in enumerate(target_clades)}
    target_taxa: dict[int, list[int]] = {}
    births = []
    elsewhere = defaultdict(list)
    for pattern, nodes in enumerate(tally.births.columns()):
        places = tally.places(nodes)
        if not len(places):
            births.append(Birth())
            continue
        clades = tally.clades_at(places)
        first, times = _most_frequent(clades)
        node = on_target.get(int(clades[first]))
        if node is None:
            elsewhere[first].append((pattern, int(nodes[first]) - 1))
        elif node not in target_taxa:
            target_taxa[node] = clade_taxa(target, node)
        ages = tally.heights_at(places)
        ages.sort()
        taxa = () if node is None else target_taxa[node]
        births.append(Birth(taxa, node, times / len(log), spread_of_sorted(ages), _histogram(ages)))
    # A fingerprint does not tell its taxa, so go back to a tree that has the clade.
    for index, tree in log.pick(elsewhere):
        tree = without_single_children(tree)
        for pattern, node in elsewhere[index]:
            births[pattern] = births[pattern]._replace(taxa=clade_taxa(tree, node))
    return [births[pattern] for pattern in tally.pattern_of]


def _most_frequent(values: NDArray[np.uint64]) -> tuple[int, int]:
    """The first place of a most frequent value, and how often that occurs."""
    times = int(np.count_nonzero(values == values[0]))
    if 2 * times >= len(values):
        return 0, times
    distinct, counts = np.unique(values, return_counts=True)
    times = int(counts.max())
    winners = distinct[counts == times]
    start = 0
    while True:
        some = values[start : 2 * start + 256]
        hits = winners.take(np.searchsorted(winners, some), mode="clip") == some
        if hits.any():
            return start + int(hits.argmax()), times
        start += len(some)


def _histogram(ordered: NDArray[np.float64]) -> Histogram | None:
    if not len(ordered):
        return None
    low, high = float(ordered[0]), float(ordered[-1])
    if low == high:
        return Histogram(low, high, [len(ordered)])
    inner_edges = low + (high - low) / _AGE_BINS * np.arange(1, _AGE_BINS)
    below = [0, *np.searchsorted(ordered, inner_edges).tolist(), len(ordered)]
    return Histogram(low, high, [after - before for before, after in pairwise(below)])
