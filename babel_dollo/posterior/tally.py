"""What the summary keeps of each sample, and those records of all the samples together.

A sample is one labeling of one tree. Parsimony gives one per tree, and draws may give several.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence, Set
from functools import reduce
from operator import xor
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..dollo.bits import SiteCounter, holders, members
from ..dollo.fitch import add_fitch_scores
from ..dollo.labeler import Labeler
from ..dollo.labeling import Characters, label_sites
from ..model.alignment import Columns
from ..model.edits import without_single_children
from ..model.fingerprints import fingerprints, taxon_keys
from ..model.groups import NO_GROUP, Groups
from ..model.tree import Tree, clade_taxa, common_ancestor, heights
from ..syntax.metadata import rate_texts
from .column_store import ColumnStore

NODE_FIGURES = ("present", "gains", "losses")
"""The sets of sites that each node has, in the order of `Labels`."""

Key = tuple[str, str, int]
"""A counter: what it is for ("site", "node" or "set"), its figure, and that node or set."""


class Records(NamedTuple):
    """What one batch of trees gives."""

    rows: dict[str, NDArray[Any]]
    """Each has one row per sample."""
    planes: dict[Key, list[int]]
    """The batch's share of each counter."""


def sets_as_characters(taxon_sets: Sequence[Sequence[int]], taxa: int) -> Characters:
    present = [0] * taxa
    for number, taxa_of_set in enumerate(taxon_sets):
        for taxon in taxa_of_set:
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
        counted: int,
        target: Tree,
        taxon_sets: Characters,
        rogues: Sequence[Set[int]],
        groups: Groups,
        birth_columns: Columns,
        with_ancestor_heights: bool,
        with_rates: bool,
    ) -> None:
        """`rogues` has, for each taxon set, the taxa that do not count against its clade."""
        self._labeler, self._target, self._taxon_sets = labeler, target, taxon_sets
        self._rogues = rogues
        self._birth_columns, self._with_ancestor_heights = birth_columns, with_ancestor_heights
        self._counted, self._with_rates = counted, with_rates
        width = labeler.characters.width
        self._uncounted = members(~counted & ((1 << width) - 1), width)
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
            "rates": np.float64,
            "total_gains": np.int64,
            "tree_score": np.int64,
            **{f"node_{name}": np.min_scalar_type(width) for name in NODE_FIGURES},
        }

    def __call__(self, trees: Iterable[Tree], start: int, draws: range) -> Records:
        """`start` is the first tree's place in the log."""
        rows: dict[str, list[Any]] = defaultdict(list)
        counters: dict[Key, SiteCounter] = defaultdict(SiteCounter)
        nodes = range(len(self._target_clades))
        on_target = [[counters["node", name, node] for node in nodes] for name in NODE_FIGURES]
        for index, tree in enumerate(map(without_single_children, trees), start):
            for sample in self._samples(tree, index, draws, counters, on_target):
                for name, row in sample.items():
                    rows[name].append(row)
        arrays = {name: np.array(each, self._types[name]) for name, each in rows.items()}
        k = arrays["k"].copy()
        k[:, self._uncounted] = 0
        arrays["total_losses"] = k.sum(axis=1, dtype=np.int64, keepdims=True)
        if len(self._group_starts):
            k = k.take(self._by_group, axis=1)
            arrays["group_losses"] = np.add.reduceat(k, self._group_starts, axis=1, dtype=np.uint32)
        del on_target  # so that each counter is freed once it is read
        return Records(arrays, {key: counters.pop(key).planes() for key in list(counters)})

    def _samples(
        self,
        tree: Tree,
        index: int,
        draws: range,
        counters: dict[Key, SiteCounter],
        on_target: list[list[SiteCounter]],
    ) -> Iterator[dict[str, Any]]:
        labeler = self._labeler
        clades = fingerprints(tree, self._keys)
        node_of = dict(zip(clades, range(len(clades))))
        nodes = [node_of.get(clade, -1) for clade in self._target_clades]
        node_heights = heights(tree) or [np.nan] * len(clades)
        padding = [0] * (self._most_nodes - len(clades))
        ancestors = ancestors_of_sets(tree, self._taxon_sets) if self._taxon_sets.width else []
        of_tree: dict[str, Any] = {
            "nodes": [node + 1 for node in nodes],
            "clades": clades + padding,
            "heights": node_heights + padding,
            "set_clades": [
                clades[node] ^ (self._of_rogues(tree, node, rogues) if rogues else 0)
                for node, rogues in zip(ancestors, self._rogues)
            ],
        }
        if self._with_ancestor_heights:
            of_tree["ancestor_heights"] = [node_heights[n] for n in self._ancestors(tree, nodes)]
        if self._with_rates:
            # Neither the root nor a clade that this tree lacks has a rate.
            rates = [*(rate_texts(tree) or ["nan"] * (len(clades) - 1)), "nan"]
            of_tree["rates"] = [float(rates[node]) for node in nodes]
        if labeler.parsimony is not labeler:
            of_tree["tree_score"] = [
                labeler.parsimony.label(tree).only(self._counted).total_losses()
            ]
        if not draws.start:
            add_fitch_scores(tree, labeler.characters, counters["site", "fitch", 0])
        births = labeler.births(tree)
        for labels in labeler.draws(tree, index, draws):
            counters["site", "gains", 0].add_planes(gains := labeler.gains_by_site(labels))
            by_digit = ((plane & self._counted).bit_count() << d for d, plane in enumerate(gains))
            row = of_tree | {
                "k": labels.k(),
                "births": births(labels)[self._birth_columns],
                "total_gains": [sum(by_digit)],
            }
            counted = labels.only(self._counted)
            # A site that is not counted keeps its states, but has no events.
            by_site = labels.states, counted.gains, counted.losses
            for name, sets, own, node_counters in zip(
                NODE_FIGURES, counted[1:], by_site, on_target
            ):
                # Node -1 is a clade that this tree lacks, which has no sites.
                row[f"node_{name}"] = list(map(int.bit_count, map([*sets, 0].__getitem__, nodes)))
                for counter, sites in zip(node_counters, map([*own, 0].__getitem__, nodes)):
                    counter.add(sites)
                for number, node in enumerate(ancestors):
                    counters["set", name, number].add(own[node])
            yield row

    def _of_rogues(self, tree: Tree, node: int, rogues: Set[int]) -> int:
        """The fingerprint of those that are below `node`."""
        return reduce(xor, (self._keys[t] for t in clade_taxa(tree, node) if t in rogues), 0)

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
    """The records of all samples. Close it when done: it keeps temporary files."""

    # These are looked up by node, and so stay in memory. The others are read in order.
    _IN_MEMORY = ("clades", "heights", "set_clades", "total_losses", "total_gains", "tree_score")

    def __init__(self, trees: int, draws: int) -> None:
        self.trees, self.draws, self.samples = trees, draws, trees * draws
        self.counters: dict[Key, SiteCounter] = defaultdict(SiteCounter)
        self.stores: dict[str, ColumnStore] = defaultdict(ColumnStore)
        self.arrays: dict[str, NDArray[Any]] = {}
        """Each has one column per sample."""
        self._done = 0

    def close(self) -> None:
        for store in self.stores.values():
            store.close()

    def add(self, records: Records) -> None:
        these = slice(self._done, self._done + len(records.rows["k"]))
        self._done = these.stop
        for name, rows in records.rows.items():
            if name not in self._IN_MEMORY:
                self.stores[name].append(rows)
                continue
            if name not in self.arrays:
                self.arrays[name] = np.empty((rows.shape[1], self.samples), rows.dtype)
            self.arrays[name][:, these] = rows.T
        while records.planes:
            key, planes = records.planes.popitem()
            self.counters[key].add_planes(planes)

    @property
    def undated(self) -> int:
        """How many trees lack a branch length."""
        return int(np.isnan(self.arrays["heights"][0, :: self.draws]).sum())

    @property
    def tree_scores(self) -> NDArray[np.int64]:
        """Each tree's total losses under parsimony."""
        return self.arrays.get("tree_score", self.arrays["total_losses"])[0, :: self.draws]

    def at_nodes(self, name: str, numbers: NDArray[Any]) -> NDArray[Any]:
        """From the array `name`, the values at nodes given by number; one column per sample."""
        positions = numbers.astype(np.intp)
        positions *= self.samples
        positions += np.arange(-self.samples, 0)
        # A number of 0 wraps round to some value, which the caller does not use.
        return self.arrays[name].take(positions)
