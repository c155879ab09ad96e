"""The part of the report's data that grows as nodes times sites."""

from functools import reduce
from operator import or_
from typing import Any

import numpy as np

from ...dollo.bits import pack
from ...model.alignment import MISSING
from ...posterior.events import find_events
from ...posterior.summary import Posterior
from ...posterior.tables import group_sums
from .packing import PackedBits, differences, runs_by_row

_MOST_BYTES = 12_000_000


def state_data(posterior: Posterior, is_cut: bool) -> dict[str, Any]:
    """If `is_cut`, it has the target's own labeling, and only the sites that fit."""
    target, width, matrix = posterior.target, posterior.width, posterior.alignment.matrix
    tips = [taxon for taxon in target.tip_taxa if taxon >= 0]
    missing = [pack(matrix[taxon] == MISSING) for taxon in tips] if matrix.min() == MISSING else []
    parts = {
        "present": PackedBits(
            differences([posterior.labeler.characters.present[t] for t in tips]), width
        ),
        "missing": PackedBits(differences(missing), width),
    }
    is_own_target = posterior.samples == 1 and "target" not in posterior.inputs.provenance
    paints_target = is_own_target or is_cut
    if paints_target:
        parts["exceptions"] = PackedBits(_exceptions(posterior), width)
    kept = np.ones(width, bool)
    if is_cut:
        sizes = np.sum([part.sizes() for part in parts.values()], axis=0)
        smallest_first = np.argsort(sizes, kind="stable")
        kept[smallest_first] = np.cumsum(sizes[smallest_first]) <= _MOST_BYTES
    return {
        **{name: part.encoded(kept) for name, part in parts.items()},
        "leftOut": np.flatnonzero(~kept).tolist(),
        "shares": None if paints_target else _shares(posterior),
    }


def _exceptions(posterior: Posterior) -> list[int]:
    """Where a node's state is not simply that of a tip's data, or 1 if any child's is 1."""
    target, states = posterior.target, posterior.target_labels.states
    present = posterior.labeler.characters.present
    return [
        state ^ (reduce(or_, (states[child] for child in children)) if children else present[taxon])
        for state, children, taxon in zip(states, target.children, target.tip_taxa)
    ]


def _shares(posterior: Posterior) -> dict[str, Any]:
    """In how many of the samples with a node's clade each site is present, gained and lost."""
    with_clade, width = posterior.nodes.samples.tolist(), posterior.width
    present = np.empty((width, len(with_clade)), np.min_scalar_type(-posterior.samples - 1))
    for node, counter in enumerate(posterior.nodes.counters["present"]):
        times, unseen = counter.counts(width).astype(present.dtype), (with_clade[node] - 1) // 200
        # What is shown as 0.00 is 0, and as 1.00 is -1. That makes a row a few long runs.
        is_one = times >= with_clade[node] - unseen
        present[:, node] = np.where(times <= max(unseen, 0), 0, np.where(is_one, -1, times))
    events = find_events(posterior)
    listed = np.stack(
        [events.columns, events.nodes, events.is_gain, events.samples], 1, dtype=np.int64
    )
    return {
        "states": runs_by_row(present),
        "events": listed.ravel().tolist(),
        "groupLosses": runs_by_row(group_sums(posterior, "losses").T[:-1].copy())
        if posterior.groups.names
        else [],
    }
