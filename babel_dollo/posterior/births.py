"""Where and when each site was born, over all trees."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..dollo.labeler import Labeler
from ..model.alignment import Columns
from ..model.edits import without_single_children
from ..model.fingerprints import fingerprints, taxon_keys
from ..model.tree import NO_NODE, Tree, clade_taxa
from .intervals import Spreads, joined_spreads, no_spreads, spreads_of_sorted
from .tally import Tally

AGE_BINS = 20
_TREES_WORTH_PATTERNS = 20

Pick = Callable[[Iterable[int]], Iterator[tuple[int, Tree]]]
"""Gives the kept trees with these indices."""


class Patterns(NamedTuple):
    """Sites that are sure to be born together, so that only one of them need be followed."""

    of_site: Columns
    examples: Columns


class Births(NamedTuple):
    """One item per site. A site that no tip has gets NO_NODE, NaN and no taxa."""

    target_node: Columns
    """The most frequent birth clade, if the target has it. Ties go to the first in the log."""
    other_taxa: list[Sequence[int]]
    """That clade's taxa, if the target lacks it."""
    probability: NDArray[np.float64]
    age: Spreads
    age_range: NDArray[np.float64]
    age_counts: NDArray[Any]
    """How many trees put the age in each of AGE_BINS equal parts of its range."""


def birth_patterns(matrix: NDArray[Any], labeler: Labeler, trees: int) -> Patterns:
    deciding = labeler.birth_keys(matrix) if trees >= _TREES_WORTH_PATTERNS else None
    if deciding is None:
        return Patterns(*[np.arange(matrix.shape[1])] * 2)
    numbers: dict[bytes, int] = {}
    of_site = np.array([numbers.setdefault(c.tobytes(), len(numbers)) for c in deciding.T], np.intp)
    return Patterns(of_site, np.unique(of_site, return_index=True)[1])


def births_of_sites(tally: Tally, patterns: Patterns, target: Tree, pick: Pick) -> Births:
    target_clades = fingerprints(target, taxon_keys(len(target.taxa)))
    on_target = {clade: node for node, clade in enumerate(target_clades)}
    is_dated = not tally.undated
    nodes: list[int] = []
    probabilities, spreads, ranges, counts = [], [], [], []
    elsewhere = defaultdict(list)
    for numbers in tally.stores["births"].blocks():
        is_born = numbers[:, 0] > 0
        clades = tally.at_nodes("clades", numbers)
        first, times = _most_frequent(clades)
        chosen = clades[np.arange(len(clades)), first].tolist()
        for row, (clade, born) in enumerate(zip(chosen, is_born.tolist())):
            if born and clade not in on_target:
                node = int(numbers[row, first[row]]) - 1
                elsewhere[int(first[row]) // tally.draws].append((len(nodes), node))
            nodes.append(on_target.get(clade, NO_NODE) if born else NO_NODE)
        probabilities.append(np.where(is_born, times / tally.samples, np.nan))
        ages = tally.at_nodes("heights", numbers) if is_dated else np.zeros((len(numbers), 1))
        ages.sort(axis=1)
        counts.append(_histograms(ages))
        ages[~(is_born & is_dated)] = np.nan
        ranges.append(ages[:, [0, -1]])
        spreads.append(spreads_of_sorted(ages) if is_dated else no_spreads(len(ages)))

    # A fingerprint does not tell its taxa, so go back to a tree that has the clade.
    taxa: dict[int, Sequence[int]] = {}
    for index, tree in pick(elsewhere):
        tree = without_single_children(tree)
        taxa |= {pattern: clade_taxa(tree, node) for pattern, node in elsewhere[index]}
    of_site = patterns.of_site
    return Births(
        np.array(nodes, np.intp)[of_site],
        [taxa.get(pattern, ()) for pattern in of_site.tolist()],
        np.concatenate(probabilities)[of_site],
        Spreads(*(figures[of_site] for figures in joined_spreads(spreads))),
        np.concatenate(ranges)[of_site],
        np.concatenate(counts)[of_site],
    )


def _most_frequent(rows: NDArray[np.uint64]) -> tuple[Columns, NDArray[Any]]:
    """For each row, where its most frequent value first occurs, and how often it occurs.

    If the first value fills half of the row, none is more frequent and it wins any tie. That is
    true of most sites, and spares them the sort that the others need.
    """
    first = np.zeros(len(rows), np.intp)
    times = np.count_nonzero(rows == rows[:, :1], axis=1)
    for row in np.flatnonzero(2 * times < rows.shape[1]).tolist():
        values = rows[row]
        distinct, counts = np.unique(values, return_counts=True)
        times[row] = counts.max()
        winners = distinct[counts == times[row]]
        if len(winners) == 1:
            first[row] = (values == winners[0]).argmax()
        else:
            first[row] = (
                winners.take(winners.searchsorted(values), mode="clip") == values
            ).argmax()
    return first, times


def _histograms(ordered: NDArray[np.float64]) -> NDArray[Any]:
    rows, trees = ordered.shape
    counts = np.zeros((rows, AGE_BINS), np.min_scalar_type(trees))
    counts[:, 0] = trees
    low, high = ordered[:, 0], ordered[:, -1]
    varying = np.flatnonzero(high > low)
    shares = np.arange(1, AGE_BINS) / AGE_BINS
    inner_edges = low[varying, None] + (high - low)[varying, None] * shares
    below = [ordered[row].searchsorted(edges) for row, edges in zip(varying.tolist(), inner_edges)]
    if below:
        counts[varying] = np.diff(below, axis=1, prepend=0, append=trees)
    return counts
