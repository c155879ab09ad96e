"""One pass over the posterior that labels every tree and keeps what the summary needs."""

from collections.abc import Sequence
from contextlib import closing
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..dollo.bits import SiteCounter, holders, pack
from ..dollo.fitch import add_fitch_scores
from ..dollo.labeling import Characters, Labels, label_sites
from ..model.alignment import PRESENT, Columns
from ..model.tree import Tree, heights, without_single_children
from ..read.trees.log import Batch
from ..run.loading import Analysis
from ..run.workers import ordered_map
from .clades import Progress, fingerprints, taxon_keys
from .column_store import ColumnStore

NODE_COUNTS = ("present", "gains", "losses")
_BATCH_CELLS = 2_000_000


class Counters:
    """The sums over trees, a number a site."""

    def __init__(self, target_nodes: int, taxon_sets: int) -> None:
        self.states = [SiteCounter() for _ in range(target_nodes)]
        self.gains = [SiteCounter() for _ in range(target_nodes)]
        self.losses = [SiteCounter() for _ in range(target_nodes)]
        self.ancestors = [SiteCounter() for _ in range(taxon_sets)]
        self.fitch = SiteCounter()

    def all(self) -> list[SiteCounter]:
        return [*self.states, *self.gains, *self.losses, *self.ancestors, self.fitch]


class _Rows(NamedTuple):
    """What one batch gives: a row a tree, and its share of the counters."""

    k: NDArray[Any]
    births: NDArray[Any]
    on_target: NDArray[Any]
    clades: NDArray[np.uint64]
    heights: NDArray[np.float64]
    ancestor_clades: NDArray[np.uint64]
    planes: list[list[int]]


def common_ancestors(tree: Tree, taxon_sets: Characters) -> list[int]:
    """Read as a character, a taxon set is born at its common ancestor."""
    nodes: list[int] = label_sites(tree, taxon_sets).birth_nodes().tolist()
    return nodes


def sets_as_characters(taxon_sets: Sequence[Sequence[int]], taxa: int) -> Characters:
    present = [0] * taxa
    for number, members in enumerate(taxon_sets):
        for taxon in members:
            present[taxon] |= 1 << number
    return Characters(len(taxon_sets), present, [0] * taxa)


class _LabelBatch:
    def __init__(
        self, analysis: Analysis, target: Tree, taxon_sets: Characters, examples: Columns
    ) -> None:
        self._parser = analysis.log.parser()
        self._characters = analysis.characters
        self._taxon_sets = taxon_sets
        self._examples = examples
        self._keys = taxon_keys(len(target.taxa))
        self._target = fingerprints(target, self._keys)

    def __call__(self, batch: Batch) -> _Rows:
        trees, width = len(batch.records), self._characters.width
        most_nodes = 2 * len(self._keys) - 1
        counters = Counters(len(self._target), self._taxon_sets.width)
        rows = _Rows(
            k=np.empty((trees, width), np.min_scalar_type(len(self._keys))),
            births=np.empty((trees, len(self._examples)), np.min_scalar_type(most_nodes)),
            on_target=np.empty(
                (trees, 4 * len(self._target)), np.min_scalar_type(max(most_nodes, width))
            ),
            clades=np.zeros((trees, most_nodes), np.uint64),
            heights=np.zeros((trees, most_nodes)),
            ancestor_clades=np.empty((trees, self._taxon_sets.width), np.uint64),
            planes=[],
        )
        for row, record in enumerate(batch.records):
            tree = without_single_children(self._parser.parse(record))
            labels = label_sites(tree, self._characters)
            clades = fingerprints(tree, self._keys)
            rows.k[row] = labels.k()
            rows.births[row] = holders(labels.gains, width)[self._examples]
            rows.on_target[row] = self._carry_to_target(labels, clades, counters)
            rows.clades[row, : len(clades)] = clades
            rows.heights[row, : len(clades)] = heights(tree) or np.nan
            add_fitch_scores(tree, self._characters, counters.fitch)
            if self._taxon_sets.width:
                ancestors = common_ancestors(tree, self._taxon_sets)
                rows.ancestor_clades[row] = [clades[node] for node in ancestors]
                for counter, node in zip(counters.ancestors, ancestors):
                    counter.add(labels.states[node])
        rows.planes.extend(counter.planes() for counter in counters.all())
        return rows

    def _carry_to_target(self, labels: Labels, clades: list[int], counters: Counters) -> list[int]:
        """For each target node: its number in this tree, from 1, then its NODE_COUNTS; or 0s."""
        node_of = dict(zip(clades, range(len(clades))))
        figures: list[int] = []
        for clade, states, gains, losses in zip(
            self._target, counters.states, counters.gains, counters.losses
        ):
            node = node_of.get(clade)
            if node is None:
                figures += (0, 0, 0, 0)
                continue
            state, gained, lost = labels.states[node], labels.gains[node], labels.losses[node]
            states.add(state)
            gains.add(gained)
            losses.add(lost)
            figures += (node + 1, state.bit_count(), gained.bit_count(), lost.bit_count())
        return figures


class Tally:
    """Close it when done: it keeps temporary files."""

    def __init__(self, analysis: Analysis, target: Tree, taxon_sets: Characters) -> None:
        self._analysis = analysis
        trees, taxa = len(analysis.log), len(target.taxa)
        width = analysis.characters.width
        self.pattern_of, examples = _presence_patterns(analysis.alignment.matrix)
        self._task = _LabelBatch(analysis, target, taxon_sets, examples)
        self.counters = Counters(len(target.parents), taxon_sets.width)
        self.total_losses = np.empty(trees, np.int64)
        self.k_counts = np.zeros((max(taxa - 1, 1), width), np.uint32)
        """How many trees give each k (a row) to each site (a column)."""
        self.births = ColumnStore()
        """A column a pattern: its birth node in each tree, from 1; 0 if no tip has it."""
        self.on_target = ColumnStore()
        """Four columns a target node, as `_carry_to_target` gives them."""
        self.ancestor_clades = np.empty((trees, taxon_sets.width), np.uint64)
        self._clades = np.empty((2 * taxa - 1, trees), np.uint64)
        self._heights = np.empty((2 * taxa - 1, trees))
        self.undated = 0
        """How many trees lack a branch length."""

    def close(self) -> None:
        self.births.close()
        self.on_target.close()

    def run(self, jobs: int, progress: Progress) -> None:
        width = self._analysis.characters.width
        batches = self._analysis.log.batches(min(128, _BATCH_CELLS // width), text=4_000_000)
        sites = np.arange(width)
        start = 0
        with closing(ordered_map(self._task, batches, jobs)) as results:
            for rows in results:
                these = slice(start, start + len(rows.k))
                start = these.stop
                self.total_losses[these] = rows.k.sum(axis=1)
                for k in rows.k:
                    self.k_counts.ravel()[k.astype(np.intp) * width + sites] += 1
                self.births.append(rows.births)
                self.on_target.append(rows.on_target)
                self.ancestor_clades[these] = rows.ancestor_clades
                self._clades[:, these], self._heights[:, these] = rows.clades.T, rows.heights.T
                self.undated += int(np.isnan(rows.heights[:, 0]).sum())
                for counter, planes in zip(self.counters.all(), rows.planes):
                    counter.add_planes(planes)
                progress(len(rows.k))

    def places(self, nodes: NDArray[Any]) -> NDArray[np.intp]:
        """Where to look up one node a tree, numbered from 1. Trees with a 0 are passed over."""
        trees = np.flatnonzero(nodes)
        found = nodes if len(trees) == len(nodes) else nodes[trees]
        return (found.astype(np.intp) - 1) * len(nodes) + trees

    def clades_at(self, places: NDArray[np.intp]) -> NDArray[np.uint64]:
        return self._clades.take(places)

    def heights_at(self, places: NDArray[np.intp]) -> NDArray[np.float64]:
        """None at all if any tree has no lengths."""
        return self._heights.take(places[:0] if self.undated else places)


def _presence_patterns(matrix: NDArray[np.int8]) -> tuple[list[int], Columns]:
    """Sites that the same tips have are born together: each site's pattern, and a site for each."""
    numbers: dict[int, int] = {}
    pattern_of = [
        numbers.setdefault(pack(column), len(numbers)) for column in (matrix == PRESENT).T.copy()
    ]
    return pattern_of, np.unique(pattern_of, return_index=True)[1]
