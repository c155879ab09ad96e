"""The presences that look borrowed or transferred.

At each gain cost, take the share of the site's carriers that do not descend from the same gain as
this presence, and average those shares. The score is the mean of that figure and of its average
over all the taxon's presences, because a taxon that has borrowed once has often borrowed more.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..dollo.bits import unpack_columns
from ..dollo.labeling import MissingRule, all_unknown
from ..dollo.lineages import losses_saved
from ..model.alignment import PRESENT, Alignment, Columns, taxa_with
from ..model.tree import Tree
from .costs import ALL_COSTS, Block, CostScan, blocks

MOST_SUSPECTS = 100_000
MOST_PAINTED = 2000


class Suspects(NamedTuple):
    """One item per listed presence, the likeliest first. Ties go by site, and then by taxon."""

    found: int
    """How many presences have a score above 0, whether listed or not."""
    columns: Columns
    taxa: Columns
    scores: NDArray[np.float64]
    costs: NDArray[np.float64]
    """The largest at which the presence is outside the site's birth gain; if it never is, the
    largest at which the site has several gains."""
    nodes: Columns
    losses_saved: NDArray[np.int64]
    changes: dict[tuple[int, float], Columns]
    """For the sites and costs of the first MOST_PAINTED: the nodes with a gain or a loss."""


def find_suspects(tree: Tree, alignment: Alignment, rule: MissingRule, scan: CostScan) -> Suspects:
    found, columns, taxa, scores = _ranked(alignment, scan)
    suspects = Suspects(
        found,
        columns,
        taxa,
        scores,
        costs=np.zeros(len(columns)),
        nodes=np.zeros(len(columns), np.intp),
        losses_saved=np.zeros(len(columns), np.int64),
        changes={},
    )
    for block in blocks(tree, alignment.matrix, np.unique(columns), rule):
        _find_gains(block, suspects)
    return suspects


def _ranked(alignment: Alignment, scan: CostScan) -> tuple[int, Columns, Columns, NDArray[Any]]:
    carriers = taxa_with(alignment, PRESENT)
    scale = 1 / (len(ALL_COSTS) * np.maximum(carriers, 1))
    is_shared = carriers > 1
    presences = [np.count_nonzero((row == PRESENT) & is_shared) for row in alignment.matrix]
    taxon_means = np.zeros(len(presences))
    for block_columns, apart in scan.apart:
        taxon_means += np.einsum("ts,s->t", apart, scale[block_columns])
    taxon_means /= np.maximum(presences, 1)

    found, least = 0, 0.0
    columns, taxa, scores = np.zeros(0, np.intp), np.zeros(0, np.intp), np.zeros(0)
    for block_columns, apart in scan.apart:
        found += int(np.count_nonzero(apart))
        # Most presences cannot reach the list any more, and this finds the others cheaply.
        needed = (2 * least - taxon_means.max() - 1e-9) / scale[block_columns]
        new_taxa, at = np.nonzero(apart > np.maximum(needed, 0).astype(apart.dtype))
        own = apart[new_taxa, at] * scale[block_columns[at]]
        # Rounded, so that scores that are equal but for rounding errors tie.
        scores = np.concatenate([scores, np.round((own + taxon_means[new_taxa]) / 2, 10)])
        columns, taxa = (
            np.concatenate([columns, block_columns[at]]),
            np.concatenate([taxa, new_taxa]),
        )
        if len(scores) > MOST_SUSPECTS:
            least = float(np.partition(scores, -MOST_SUSPECTS)[-MOST_SUSPECTS])
            is_kept = scores >= least
            columns, taxa, scores = columns[is_kept], taxa[is_kept], scores[is_kept]
    order = np.lexsort((taxa, columns, -scores))[:MOST_SUSPECTS]
    return found, columns[order], taxa[order], scores[order]


def _find_gains(block: Block, suspects: Suspects) -> None:
    """Fill in the cost, node and losses saved for the suspects at this block's sites."""
    rows = np.flatnonzero(np.isin(suspects.columns, block.columns))
    sites, taxa = block.columns.searchsorted(suspects.columns[rows]), suspects.taxa[rows]
    was_outside = np.zeros(len(rows), bool)
    labels = {cost: block.label(cost) for cost in ALL_COSTS}
    for cost in ALL_COSTS:
        split, lineages = block.split_sites(labels[cost])
        these = np.flatnonzero(np.isin(sites, split))
        at = split.searchsorted(sites[these])
        gains = lineages.gain[taxa[these], at]
        is_outside = gains != lineages.birth_nodes()[at]
        is_better = is_outside | ~was_outside[these]
        suspects.costs[rows[these[is_better]]] = cost
        suspects.nodes[rows[these[is_better]]] = gains[is_better]
        was_outside[these] |= is_outside

    # Every cost's sites side by side, so that the tree is walked once.
    width = len(block.columns)
    needed = {cost: np.unique(sites[suspects.costs[rows] == cost]) for cost in ALL_COSTS}
    states = np.hstack([unpack_columns(labels[c].states, width, needed[c]) for c in ALL_COSTS])
    pairs = [(site, cost) for cost in ALL_COSTS for site in needed[cost].tolist()]
    blank = all_unknown(block.tree, block.characters)
    known = ~unpack_columns(blank, width, np.concatenate(list(needed.values())))
    position = {pair: index for index, pair in enumerate(pairs)}
    at = np.array([position[pair] for pair in zip(sites.tolist(), suspects.costs[rows].tolist())])
    suspects.losses_saved[rows] = losses_saved(block.tree, states, known)[suspects.nodes[rows], at]

    for index in set(at[rows < MOST_PAINTED].tolist()):
        site, cost = pairs[index]
        above = np.append(states[block.tree.parents[:-1], index], False)
        changed = np.flatnonzero(states[:, index] != above)
        suspects.changes[int(block.columns[site]), cost] = changed
