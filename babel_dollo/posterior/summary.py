"""The figures of a whole posterior, on one target tree and for each site."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass
from functools import reduce
from operator import xor
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..dollo.labeling import label_sites
from ..errors import DolloError, counted, notices
from ..limits import SUMMARY_CELLS, SUMMARY_NODES, SUMMARY_TAXA
from ..model.tree import Tree, clade_sizes, without_single_children
from ..read.source import Source
from ..run.loading import Analysis
from ..run.workers import choose_jobs
from .births import Birth, births_of_sites
from .choices import read_target, taxon_sets
from .clades import Progress, most_credible_tree, taxon_keys
from .intervals import Spread, spread_of, spread_of_sorted
from .tally import NODE_COUNTS, Tally, common_ancestors, sets_as_characters

_RAREST_EVENT = 20  # listed if seen in at least one tree of this many


class NodeFigures(NamedTuple):
    """From the trees that contain the node's clade."""

    trees: int
    height: Spread
    counts: dict[str, Spread]
    """For each of NODE_COUNTS."""
    in_state_1: NDArray[Any]
    """For each site, how many of those trees give it state 1 here."""


class Event(NamedTuple):
    column: int
    kind: str
    node: int
    trees: int


class Ancestor(NamedTuple):
    """The common ancestor of a taxon set, wherever it is in each tree."""

    target_node: int
    monophyly: float
    presence: NDArray[np.float64]


@dataclass(frozen=True)
class Posterior:
    analysis: Analysis
    target: Tree
    target_name: str | None
    """The file that it came from; None for the maximum clade credibility tree."""
    nodes: list[NodeFigures]
    events: list[Event]
    ancestors: dict[str, Ancestor]
    total_losses: NDArray[np.int64]
    k_target: NDArray[Any]
    k_counts: NDArray[np.uint32]
    """How many trees give each k (a row) to each site (a column)."""
    k: list[Spread]
    fitch_mean: NDArray[np.float64]
    births: list[Birth]
    dated: bool

    @property
    def trees(self) -> int:
        return len(self.total_losses)

    def provenance(self) -> dict[str, str]:
        target = Path(self.target_name).name if self.target_name else "maximum clade credibility"
        return {**self.analysis.provenance(), "target": target}

    @property
    def p_persistent(self) -> NDArray[np.float64]:
        shares: NDArray[np.float64] = self.k_counts[:2].sum(axis=0) / self.trees
        return shares


def sum_up(
    analysis: Analysis,
    target_source: Source | None,
    clades: Mapping[str, Sequence[str]],
    jobs: int | None,
    progress: Progress = lambda trees: None,
) -> Posterior:
    """Without a `target_source`, `progress` hears of every tree twice."""
    log, characters = analysis.log, analysis.characters
    _check_fit(analysis)
    sets = taxon_sets(analysis, clades)
    set_characters = sets_as_characters(list(sets.values()), len(log.taxa))
    jobs = choose_jobs(
        jobs, log.estimated_seconds(2e-9 * len(log.first.parents) * characters.width)
    )
    if target_source:
        target = read_target(target_source, log.taxa)
    else:
        target = most_credible_tree(log, jobs, progress)
    target = without_single_children(target)
    SUMMARY_TAXA.check(sum(clade_sizes(target)), "listing the taxa of this target's nodes")

    with closing(Tally(analysis, target, set_characters)) as tally:
        tally.run(jobs, progress)
        if tally.undated:
            lacking = counted(tally.undated, "tree lacks", "trees lack")
            notices.warning(f"{lacking} branch lengths, so heights and ages are left empty")
        nodes = list(_node_figures(tally, characters.width))
        births = births_of_sites(tally, log, target)
    k_counts = tally.k_counts[: np.flatnonzero(tally.k_counts.any(axis=1))[-1] + 1]
    ks = np.arange(len(k_counts))
    on_target = common_ancestors(target, set_characters) if sets else []
    return Posterior(
        analysis=analysis,
        target=target,
        target_name=target_source.name if target_source else None,
        nodes=nodes,
        events=sorted(_events(tally, nodes, characters.width)),
        ancestors=dict(zip(sets, _ancestors(tally, analysis, list(sets.values()), on_target))),
        total_losses=tally.total_losses,
        k_target=label_sites(target, characters).k(),
        k_counts=k_counts,
        k=[spread_of_sorted(ks.repeat(counts)) for counts in k_counts.T],
        fitch_mean=tally.counters.fitch.counts(characters.width) / len(log),
        births=births,
        dated=not tally.undated,
    )


def _check_fit(analysis: Analysis) -> None:
    log = analysis.log
    if log.weighted:
        raise DolloError(
            f"{log.weighted} gives its trees weights, and a summary counts each tree once; "
            "use the sample itself (for MrBayes the .t file, not .trprobs)"
        )
    nodes = 2 * len(log.taxa) - 1
    SUMMARY_NODES.check(nodes * len(log), "this posterior", "keep fewer trees with --thin")
    SUMMARY_CELLS.check(
        nodes * analysis.characters.width,
        "this summary",
        "choose sites with --sites or --partition",
    )


def _node_figures(tally: Tally, width: int) -> Iterator[NodeFigures]:
    columns = tally.on_target.columns()
    for states in tally.counters.states:
        nodes = next(columns)
        counts = {
            name: spread_of(next(columns)[nodes > 0].astype(np.int64)) for name in NODE_COUNTS
        }
        places = tally.places(nodes)
        yield NodeFigures(
            len(places), spread_of(tally.heights_at(places)), counts, states.counts(width)
        )


def _events(tally: Tally, nodes: Sequence[NodeFigures], width: int) -> Iterator[Event]:
    for kind, counters in (("gain", tally.counters.gains), ("loss", tally.counters.losses)):
        for node, counter in enumerate(counters):
            times = counter.counts(width).astype(np.int64)
            columns = np.flatnonzero(times * _RAREST_EVENT >= max(nodes[node].trees, 1))
            for column, trees in zip(columns.tolist(), times[columns].tolist()):
                yield Event(column, kind, node, trees)


def _ancestors(
    tally: Tally, analysis: Analysis, sets: Sequence[Sequence[int]], on_target: Sequence[int]
) -> Iterator[Ancestor]:
    keys, trees = taxon_keys(len(analysis.log.taxa)), len(analysis.log)
    for members, node, counter, found in zip(
        sets, on_target, tally.counters.ancestors, tally.ancestor_clades.T
    ):
        alone = np.uint64(reduce(xor, (keys[taxon] for taxon in members)))
        presence = counter.counts(analysis.characters.width) / trees
        yield Ancestor(node, float(np.mean(found == alone)), presence)
