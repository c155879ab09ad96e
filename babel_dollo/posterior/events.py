"""The gains and losses on the target's branches."""

from functools import reduce
from operator import or_
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..model.alignment import Columns
from .summary import Posterior

RAREST_EVENT = 20  # listed if seen in at least one sample of this many
_KINDS = ("gains", "losses")


class Events(NamedTuple):
    """In order of site, then gains before losses, then node."""

    columns: Columns
    is_gain: NDArray[np.bool_]
    nodes: Columns
    samples: NDArray[Any]


def find_events(posterior: Posterior) -> Events:
    parts = []
    for kind in _KINDS:
        for node, counter in enumerate(posterior.nodes.counters[kind]):
            times = counter.counts(posterior.width)
            least = max(1, -(-int(posterior.nodes.samples[node]) // RAREST_EVENT))
            columns = np.flatnonzero(times >= np.int64(least) if least > 1 else times > 0)
            is_gain = np.full(len(columns), kind == "gains")
            parts.append((columns, is_gain, np.full(len(columns), node), times[columns]))
    columns, *others = map(np.concatenate, zip(*parts))
    order = np.argsort(columns, kind="stable")
    return Events(columns[order], *(each[order] for each in others))


def most_events(posterior: Posterior) -> int:
    """How many events there are, counting the rare ones too."""
    counters = (counter for kind in _KINDS for counter in posterior.nodes.counters[kind])
    return sum(reduce(or_, counter.planes(), 0).bit_count() for counter in counters)
