"""The presences that look borrowed or transferred.

At each gain cost, take the share of the site's carriers that do not descend from the same gain as
this presence, and average those shares. The score is the mean of that figure and of its average
over all the taxon's presences, because a taxon that has borrowed once has often borrowed more.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..dollo.bits import pack, pack_rows, unpack, unpack_columns
from ..dollo.joining import losses_saved
from ..dollo.labeler import parsimony_labeler
from ..dollo.labeling import Characters, all_unknown
from ..dollo.lineages import Keys
from ..model.alignment import Columns
from ..model.tree import at_tips, name_ranks
from .costs import ALL_COSTS, CostScan

_CELLS_AT_ONCE = 60_000_000
MOST_SUSPECTS = 100_000
MOST_PAINTED = 2000


class Suspects(NamedTuple):
    """One item per listed presence, the likeliest first. Ties go by site, and then by name."""

    found: int
    """How many presences have a score above 0, whether listed or not."""
    columns: Columns
    taxa: Columns
    scores: NDArray[np.float64]
    costs: NDArray[np.float64]
    """The largest at which another gain of the site has as many carriers as the presence's own, or
    more; if there is none, the largest at which the site has several gains."""
    nodes: Columns
    losses_saved: NDArray[np.int64]
    changes: dict[tuple[int, float], Columns]
    """For the sites and costs of the first MOST_PAINTED: the nodes with a gain or a loss."""


def find_suspects(scan: CostScan, carriers: NDArray[np.int64]) -> Suspects:
    """`carriers` has the number of tips with each site."""
    found, keys, scores = _ranked(scan, carriers)
    columns, tips = np.divmod(keys, len(scan.tree.parents))
    costs, nodes = _separate_gains(scan, keys)
    taxa = np.array(scan.tree.tip_taxa)[tips]
    suspects = Suspects(found, columns, taxa, scores, costs, nodes, np.zeros_like(nodes), {})
    step = 1 + _CELLS_AT_ONCE // len(scan.tree.parents)
    for cost in ALL_COSTS:
        sites = np.unique(columns[costs == cost])
        for start in range(0, len(sites), step):
            _add_labelings(suspects, scan, cost, sites[start : start + step])
    return suspects


def _ranked(scan: CostScan, carriers: NDArray[np.int64]) -> tuple[int, Keys, NDArray[np.float64]]:
    """How many presences have a score, and the keys and scores of the first MOST_SUSPECTS."""
    nodes = len(scan.tree.parents)
    blocks: list[tuple[int, NDArray[Any], NDArray[Any]]] = []
    tip_sums = np.zeros(nodes)
    for keys, by_cost in scan.lineages(scan.split):
        steps = sum(each.steps(carriers[each.sites] - each.carriers) for each in by_cost.values())
        others = np.cumsum(steps)
        sites, tips = np.divmod(keys, nodes)
        tip_sums += np.bincount(tips, others / (len(ALL_COSTS) * carriers[sites]), nodes)
        # A pangenome has tens of millions of these, so they are kept small.
        offsets = (keys - keys[0]).astype(np.uint32)
        blocks.append((int(keys[0]), offsets, others.astype(np.min_scalar_type(int(others.max())))))
    shared, present = pack(carriers > 1), scan.characters.present
    presences = [(sites & shared).bit_count() for sites in at_tips(scan.tree, present)]
    tip_means = tip_sums / np.maximum(presences, 1)

    least = 0.0
    keys, scores = np.zeros(0, np.intp), np.zeros(0)
    for first, offsets, others in blocks:
        new_keys = offsets.astype(np.intp) + first
        sites, tips = np.divmod(new_keys, nodes)
        new_scores = (others / (len(ALL_COSTS) * carriers[sites]) + tip_means[tips]) / 2
        is_new = new_scores > least - 1e-9
        keys = np.concatenate([keys, new_keys[is_new]])
        # Rounded, so that scores that are equal but for rounding errors tie.
        scores = np.concatenate([scores, np.round(new_scores[is_new], 10)])
        if len(scores) > 2 * MOST_SUSPECTS:
            keys, scores = _best(keys, scores, scan)
            least = scores[-1]
    return sum(len(offsets) for _, offsets, _ in blocks), *_best(keys, scores, scan)


def _best(keys: Keys, scores: NDArray[np.float64], scan: CostScan) -> tuple[Keys, NDArray[Any]]:
    if len(scores) > MOST_SUSPECTS:
        is_kept = scores >= np.partition(scores, -MOST_SUSPECTS)[-MOST_SUSPECTS]
        keys, scores = keys[is_kept], scores[is_kept]
    sites, tips = np.divmod(keys, len(scan.tree.parents))
    ranks = np.array(at_tips(scan.tree, name_ranks(scan.tree)))
    order = np.lexsort((ranks[tips], sites, -scores))[:MOST_SUSPECTS]
    return keys[order], scores[order]


def _separate_gains(scan: CostScan, keys: Keys) -> tuple[NDArray[np.float64], Columns]:
    """For each of these presences, its cost as `Suspects` defines it, and its gain at that cost."""
    costs, nodes = np.zeros(len(keys)), np.zeros(len(keys), np.intp)
    was_minor = np.zeros(len(keys), bool)
    sites = keys // len(scan.tree.parents)
    listed = pack(np.bincount(sites, minlength=scan.characters.width) > 0)
    for presences, by_cost in scan.lineages(listed):
        in_block = np.flatnonzero((keys >= presences[0]) & (keys <= presences[-1]))
        for cost, lineages in by_cost.items():
            rows = in_block[np.isin(sites[in_block], lineages.sites)]
            gains = lineages.gain_of(keys[rows])
            is_minor = ~lineages.is_largest()[gains]
            is_better = is_minor | ~was_minor[rows]
            costs[rows[is_better]], nodes[rows[is_better]] = cost, lineages.nodes[gains[is_better]]
            was_minor[rows] |= is_minor
    return costs, nodes


def _add_labelings(suspects: Suspects, scan: CostScan, cost: float, sites: Columns) -> None:
    """Fill in the losses saved and the changes for the suspects with this cost at these sites."""
    tree, (width, present, unknown) = scan.tree, scan.characters
    present, unknown = (
        pack_rows(unpack_columns(sets, width, sites)) if any(sets) else sets
        for sets in (present, unknown)
    )
    characters = Characters(len(sites), present, unknown)
    states = unpack(parsimony_labeler(characters, cost).label(tree).states, len(sites)).view(
        np.int8
    )
    known = (
        1 - unpack(all_unknown(tree, characters), len(sites)).view(np.int8)
        if any(unknown)
        else None
    )
    rows = np.flatnonzero((suspects.costs == cost) & np.isin(suspects.columns, sites))
    columns = sites.searchsorted(suspects.columns[rows])
    suspects.losses_saved[rows] = losses_saved(tree, states, known, suspects.nodes[rows], columns)
    parents = np.array(tree.parents[:-1])
    for column in set(columns[rows < MOST_PAINTED].tolist()):
        own = states[:, column].copy()
        suspects.changes[int(sites[column]), cost] = np.flatnonzero(
            own != np.append(own[parents], 0)
        )
