"""What the summary keeps of each tree, and those records of all the trees together."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..dollo.bits import SiteCounter, holders
from ..dollo.labeler import Labeler
from ..dollo.labeling import Characters, label_sites
from ..model.alignment import Columns
from ..model.edits import without_single_children
from ..model.groups import NO_GROUP, Groups
from ..model.tree import Tree, common_ancestor, heights
from .clades import fingerprints, taxon_keys
from .column_store import ColumnStore
from .figures import NODE_FIGURES, SITE_FIGURES, LabelledTree

Key = tuple[str, str, int]
"""A counter: what it is for ("site", "node" or "set"), its figure, and that node or set."""


class Records(NamedTuple):
    """What one batch of trees gives."""

    rows: dict[str, NDArray[Any]]
    """Each has one row per tree."""
    planes: dict[Key, list[int]]
    """The batch's share of each counter."""


def sets_as_characters(taxon_sets: Sequence[Sequence[int]], taxa: int) -> Characters:
    present = [0] * taxa
    for number, members in enumerate(taxon_sets):
        for taxon in members:
            present[taxon] |= 1 << number
    return Characters(len(taxon_sets), present, [0] * taxa)


def ancestors_of_sets(tree: Tree, taxon_sets: Characters) -> list[int]:
    """Read as a character, a taxon set is born at its common ancestor."""
    numbers = holders(label_sites(tree, taxon_sets).gains, taxon_sets.width)
    return [number - 1 for number in numbers.tolist()]


class Recorder:
    """Labels a batch of trees and keeps their records. It runs in the workers.

    Nodes are recorded by their numbers from 1, with 0 for none.
    """

    def __init__(
        self,
        labeler: Labeler,
        target: Tree,
        taxon_sets: Characters,
        groups: Groups,
        birth_columns: Columns,
        with_ancestor_heights: bool,
    ) -> None:
        self._labeler, self._target, self._taxon_sets = labeler, target, taxon_sets
        self._birth_columns, self._with_ancestor_heights = birth_columns, with_ancestor_heights
        self._keys = taxon_keys(len(target.taxa))
        self._target_clades = fingerprints(target, self._keys)
        grouped = np.flatnonzero(groups.of_site != NO_GROUP)
        self._by_group = grouped[np.argsort(groups.of_site[grouped], kind="stable")]
        self._group_starts = np.searchsorted(
            groups.of_site[self._by_group], range(len(groups.names))
        )

        self._most_nodes = 2 * len(target.taxa) - 1
        node_type = np.min_scalar_type(self._most_nodes)
        self._types: dict[str, Any] = {
            "k": np.min_scalar_type(len(target.taxa)),
            "births": node_type,
            "nodes": node_type,
            "clades": np.uint64,
            "set_clades": np.uint64,
            "heights": np.float64,
            "ancestor_heights": np.float64,
            "total_gains": np.int64,
            **{
                f"node_{name}": np.min_scalar_type(labeler.characters.width)
                for name in NODE_FIGURES
            },
        }

    def __call__(self, trees: Iterable[Tree]) -> Records:
        rows: dict[str, list[Any]] = defaultdict(list)
        counters: dict[Key, SiteCounter] = defaultdict(SiteCounter)
        nodes = range(len(self._target_clades))
        on_target = {
            name: [counters["node", name, node] for node in nodes] for name in NODE_FIGURES
        }
        for tree in map(without_single_children, trees):
            labelled = LabelledTree(tree, self._labeler.label(tree), self._labeler)
            for name, row in self._record(labelled, counters, on_target).items():
                rows[name].append(row)
        arrays = {name: np.array(each, self._types[name]) for name, each in rows.items()}
        if len(self._group_starts):
            k = arrays["k"].take(self._by_group, axis=1)
            arrays["group_losses"] = np.add.reduceat(k, self._group_starts, axis=1, dtype=np.uint32)
        return Records(arrays, {key: counter.planes() for key, counter in counters.items()})

    def _record(
        self,
        labelled: LabelledTree,
        counters: dict[Key, SiteCounter],
        on_target: dict[str, list[SiteCounter]],
    ) -> dict[str, Any]:
        tree, labels, _ = labelled
        clades = fingerprints(tree, self._keys)
        node_of = dict(zip(clades, range(len(clades))))
        nodes = [node_of.get(clade, -1) for clade in self._target_clades]
        node_heights = heights(tree) or [np.nan] * len(clades)
        padding = [0] * (self._most_nodes - len(clades))
        row: dict[str, Any] = {
            "k": labels.k(),
            "births": self._labeler.birth_numbers(tree, labels)[self._birth_columns],
            "nodes": [node + 1 for node in nodes],
            "clades": clades + padding,
            "heights": node_heights + padding,
        }
        if not self._labeler.is_dollo:
            row["total_gains"] = [labels.total_gains()]
        for name, count in SITE_FIGURES.items():
            count(labelled, counters["site", name, 0])
        for name, sets_of in NODE_FIGURES.items():
            # Node -1 is a clade that this tree lacks, which has no sites.
            sets = [*sets_of(labelled), 0]
            found = [sets[node] for node in nodes]
            row[f"node_{name}"] = list(map(int.bit_count, found))
            for counter, sites in zip(on_target[name], found):
                counter.add(sites)
        if self._taxon_sets.width:
            ancestors = ancestors_of_sets(tree, self._taxon_sets)
            row["set_clades"] = [clades[node] for node in ancestors]
            for number, node in enumerate(ancestors):
                counters["set", "present", number].add(labels.states[node])
        if self._with_ancestor_heights:
            row["ancestor_heights"] = [node_heights[node] for node in self._ancestors(tree, nodes)]
        return row

    def _ancestors(self, tree: Tree, nodes: Sequence[int]) -> list[int]:
        """For each node of the target, the common ancestor of its taxa in `tree`."""
        found: list[int] = []
        for node, children in zip(nodes, self._target.children):
            if node < 0:
                node = found[children[0]]
                for child in children[1:]:
                    node = common_ancestor(tree, node, found[child])
            found.append(node)
        return found


class Tally:
    """The records of all trees. Close it when done: it keeps temporary files."""

    # These are looked up by node, and so stay in memory. The others are read in order.
    _IN_MEMORY = ("clades", "heights", "set_clades", "total_gains")

    def __init__(self, trees: int) -> None:
        self.trees = trees
        self.counters: dict[Key, SiteCounter] = defaultdict(SiteCounter)
        self.stores: dict[str, ColumnStore] = defaultdict(ColumnStore)
        self.arrays: dict[str, NDArray[Any]] = {}
        """Each has one column per tree."""
        self.total_losses = np.empty(trees, np.int64)
        self._done = 0

    def close(self) -> None:
        for store in self.stores.values():
            store.close()

    def add(self, records: Records) -> None:
        these = slice(self._done, self._done + len(records.rows["k"]))
        self._done = these.stop
        self.total_losses[these] = records.rows["k"].sum(axis=1)
        for name, rows in records.rows.items():
            if name not in self._IN_MEMORY:
                self.stores[name].append(rows)
                continue
            if name not in self.arrays:
                self.arrays[name] = np.empty((rows.shape[1], self.trees), rows.dtype)
            self.arrays[name][:, these] = rows.T
        for key, planes in records.planes.items():
            self.counters[key].add_planes(planes)

    @property
    def undated(self) -> int:
        """How many trees lack a branch length."""
        return int(np.isnan(self.arrays["heights"][0]).sum())

    def at_nodes(self, name: str, numbers: NDArray[Any]) -> NDArray[Any]:
        """From the array `name`, the values at nodes given by number, with one column per tree."""
        positions = numbers.astype(np.intp)
        positions *= self.trees
        positions += np.arange(-self.trees, 0)
        # A number of 0 wraps round to some value, which the caller does not use.
        return self.arrays[name].take(positions)
