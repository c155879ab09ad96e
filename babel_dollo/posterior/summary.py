"""The figures of a whole posterior, on one target tree and for each site."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import reduce
from operator import xor
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..dollo.bits import SiteCounter, pack
from ..dollo.labeler import Labeler, Method
from ..dollo.labeling import Labels, label_downwards
from ..limits import FULL_TABLES
from ..model.alignment import Alignment, Columns
from ..model.fingerprints import taxon_keys
from ..model.groups import Groups
from ..model.tree import Tree
from ..options.declared import Options, TreeOptions
from .births import Births
from .chain import Chain
from .costs import CostRow
from .intervals import (
    Spreads,
    joined_spreads,
    no_spreads,
    sorted_rows,
    spreads_of,
    spreads_of_sorted,
)
from .runs import runs
from .shuffled import Shuffled
from .suspects import Suspects
from .tally import NODE_FIGURES, Tally, ancestors_of_sets, sets_as_characters


class Inputs(NamedTuple):
    """What the summary was made from."""

    options: Options
    tree_steps: Sequence[TreeOptions]
    """Those of any earlier `read_trees`, and then `options`."""
    provenance: Mapping[str, str]
    """The options, the files' names and what was found in them, as text."""
    file_names: Sequence[str]
    """As the user gave them, and as warnings name them."""
    paths: Sequence[Path]
    """The files that no output may replace."""
    command: Sequence[str]
    """The words after `summarize` that would repeat the run; none if no command can."""


class NodeFigures(NamedTuple):
    """For each node of the target, from the samples that contain its clade."""

    samples: NDArray[np.int64]
    height: Spreads
    counts: dict[str, Spreads]
    """For each of NODE_FIGURES: the number of sites."""
    counters: dict[str, list[SiteCounter]]
    """For each of NODE_FIGURES: in how many of those samples each site is among them."""
    rate: Spreads | None
    """Of the branch above, if the trees have rates."""


class KCounts(NamedTuple):
    """Each k that a site has, and on how many samples; in order of site and then of k."""

    columns: Columns
    k: NDArray[Any]
    samples: NDArray[Any]


class SiteFigures(NamedTuple):
    k: Spreads
    k_counts: KCounts
    p_persistent: NDArray[np.float64]
    fitch_mean: NDArray[np.float64]
    gains_mean: NDArray[np.float64]


class Ancestor(NamedTuple):
    """The common ancestor of a taxon set, wherever it is in each tree."""

    target_node: int
    monophyly: float
    taxa: Sequence[int]
    shares: dict[str, NDArray[np.float64]]
    """For each of NODE_FIGURES: the share of the samples in which each site is among them."""


@dataclass(frozen=True)
class Posterior:
    inputs: Inputs
    alignment: Alignment
    labeler: Labeler
    target: Tree
    target_labels: Labels
    node_labels: list[str]
    annotations: list[list[str]]
    """Each node's attributes from the target's own file."""
    heights: NDArray[np.float64] | None
    """Where the nodes are placed; None if there are no lengths to go by."""
    is_timed: bool
    """Whether heights can be called ages."""
    length_unit: str
    nodes: NodeFigures
    sites: SiteFigures
    births: Births
    ancestors: dict[str, Ancestor]
    groups: Groups
    group_losses: Spreads
    chains: Sequence[Chain]
    is_chain: bool
    """If not, the order of the trees means nothing."""
    trees: int
    total_losses: NDArray[np.int64]
    """One per sample, tree by tree."""
    total_gains: NDArray[np.int64]
    effective_sample_size: float
    costs: list[CostRow]
    suspects: Suspects
    shuffled: Shuffled

    @property
    def method(self) -> Method:
        return self.labeler.method

    @property
    def youngest_date(self) -> str:
        """That of the tip from which ages count, unless it is 0 or is not known."""
        return self.alignment.origin.youngest_date * self.is_timed

    @property
    def samples(self) -> int:
        return len(self.total_losses)

    @property
    def width(self) -> int:
        return len(self.alignment.site_names)

    @property
    def is_large(self) -> bool:
        """Whether a table of every node and site would be too large to open."""
        return len(self.target.parents) * self.width > FULL_TABLES.most

    def presence(self, node: int) -> NDArray[np.float64]:
        """Each site's probability of state 1."""
        times = self.nodes.counters["present"][node].counts(self.width)
        shares: NDArray[np.float64] = times / (float(self.nodes.samples[node]) or math.nan)
        return shares


def node_figures(tally: Tally, target: Tree) -> NodeFigures:
    trees, heights = [], []
    counts: dict[str, list[Spreads]] = {name: [] for name in NODE_FIGURES}
    blocks = {name: tally.stores[f"node_{name}"].blocks() for name in NODE_FIGURES}
    for numbers in tally.stores["nodes"].blocks():
        has_clade = numbers > 0
        trees.append(has_clade.sum(axis=1))
        heights.append(
            no_spreads(len(numbers))
            if tally.undated
            else spreads_of(tally.at_nodes("heights", numbers), has_clade)
        )
        for name in NODE_FIGURES:
            counts[name].append(spreads_of(next(blocks[name]), has_clade))
    nodes = range(len(target.parents))
    return NodeFigures(
        np.concatenate(trees),
        joined_spreads(heights),
        {name: joined_spreads(parts) for name, parts in counts.items()},
        {name: [tally.counters["node", name, node] for node in nodes] for name in NODE_FIGURES},
        _rates(tally),
    )


def _rates(tally: Tally) -> Spreads | None:
    if "rates" not in tally.stores:
        return None
    by_tree = (block[:, :: tally.draws] for block in tally.stores["rates"].blocks())
    return joined_spreads(spreads_of(rates, np.isfinite(rates)) for rates in by_tree)


def majority_labels(target: Tree, nodes: NodeFigures, width: int) -> Labels:
    """State 1 where most samples have it. A clade that no tree has takes its parent's states."""
    counted = zip(nodes.counters["present"], nodes.samples)
    forced = [pack(counter.counts(width) > samples // 2) for counter, samples in counted]
    heritable = [0 if samples else (1 << width) - 1 for samples in nodes.samples]
    return label_downwards(target, width, forced, [a | b for a, b in zip(forced, heritable)])


def site_figures(tally: Tally, width: int) -> SiteFigures:
    spreads, counts = [], []
    done = 0
    for block in tally.stores["k"].blocks():
        ordered = sorted_rows(block)
        spreads.append(spreads_of_sorted(ordered))
        rows, k, trees = runs(ordered)
        counts.append(KCounts(done + rows, k, trees))
        done += len(block)
    k_counts = KCounts(*map(np.concatenate, zip(*counts)))
    persistent = np.bincount(k_counts.columns, k_counts.samples * (k_counts.k <= 1), width)
    return SiteFigures(
        joined_spreads(spreads),
        k_counts,
        persistent / tally.samples,
        fitch_mean=tally.counters["site", "fitch", 0].counts(width) / tally.trees,
        gains_mean=tally.counters["site", "gains", 0].counts(width) / tally.samples,
    )


def set_ancestors(
    tally: Tally,
    sets: Mapping[str, Sequence[int]],
    target: Tree,
    alignment: Alignment,
) -> dict[str, Ancestor]:
    keys, width = taxon_keys(len(alignment.taxa)), len(alignment.site_names)
    as_characters = sets_as_characters(list(sets.values()), len(alignment.taxa))
    target_nodes, ancestors = ancestors_of_sets(target, as_characters) if sets else [], {}
    for number, ((name, members), node) in enumerate(zip(sets.items(), target_nodes)):
        alone = np.uint64(reduce(xor, (keys[taxon] for taxon in members)))
        monophyly = float(np.mean(tally.arrays["set_clades"][number] == alone))
        shares = {
            figure: tally.counters["set", figure, number].counts(width) / tally.samples
            for figure in NODE_FIGURES
        }
        ancestors[name] = Ancestor(node, monophyly, members, shares)
    return ancestors
