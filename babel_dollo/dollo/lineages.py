"""With several gains of one site: which gain each presence comes from, and what a gain saves.

Arrays have one row per node or taxon, and one column per site.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..model.tree import Tree, tip_nodes

CELLS_AT_ONCE = 8_000_000
"""How many nodes times sites to pass in at a time."""


class Lineages(NamedTuple):
    gain: NDArray[Any]
    """For each presence, the nearest gain above it."""
    carriers: NDArray[Any]
    """For each presence, how many presences come from that gain; 0 for any other cell."""

    def birth_nodes(self) -> NDArray[Any]:
        """Each site's gain with the most carriers. Ties go to the one with the first taxon."""
        first_taxon = self.carriers.argmax(axis=0)
        nodes: NDArray[Any] = self.gain[first_taxon, np.arange(len(first_taxon))]
        return nodes


def trace_lineages(tree: Tree, gains: NDArray[np.bool_], present: NDArray[np.bool_]) -> Lineages:
    nodes, tips = len(tree.parents), tip_nodes(tree)
    half_type, whole_type = (np.uint16, np.uint32) if nodes < 2**16 else (np.uint32, np.uint64)
    carriers = np.zeros(gains.shape, half_type)
    carriers[tips] = present
    rows, inherited = list(carriers), list(~gains)
    for node, parent in enumerate(tree.parents[:-1]):
        rows[parent] += rows[node] * inherited[node]

    # A gain's node goes in the high half of one number and its carriers in the low half. A node
    # has a lower number than its ancestors, so the least number on a path is the nearest gain's.
    shift = 8 * carriers.itemsize
    keys = np.full(gains.shape, np.iinfo(whole_type).max, whole_type)
    at = np.flatnonzero(gains)
    high = (at // gains.shape[1]).astype(whole_type) << whole_type(shift)
    keys.ravel()[at] = high | carriers.ravel()[at]
    key_rows = list(keys)
    for node in range(nodes - 2, -1, -1):
        np.minimum(key_rows[node], key_rows[tree.parents[node]], out=key_rows[node])
    at_tips = keys[tips]
    gain = (at_tips >> whole_type(shift)).astype(half_type)
    return Lineages(gain, at_tips.astype(half_type) * present)


def losses_saved(tree: Tree, states: NDArray[np.bool_], known: NDArray[np.bool_]) -> NDArray[Any]:
    """At each gain, the fewest further losses that would join it to another gain of the site.

    Joining two gains puts the path between them in state 1, and every clade that hangs off that
    path then needs a loss, unless it has no `known` tip.
    """
    never = np.int32(2**29)
    sides = np.zeros(states.shape, np.int32)
    # For a node in state 0, the price of a path from it down to a gain. For one in state 1, the
    # same for the cheapest gain that lies within a clade where its lineage was lost.
    down = np.full(states.shape, never)
    # The price of the paths through the two cheapest children, where a gain is reached for free.
    best, second = down.copy(), down.copy()
    for node, children in enumerate(tree.children):
        for child in children:
            sides[node] += known[child]
            is_gain = states[child] & ~states[node]
            price = np.where(is_gain, 0, down[child] - (states[node] & ~states[child]))
            np.minimum(second[node], np.maximum(best[node], price), out=second[node])
            np.minimum(best[node], price, out=best[node])
        if children:
            down[node] = np.where(states[node], best[node], best[node] + sides[node] - 1)

    up = np.full(states.shape, never)
    for node in range(len(states) - 2, -1, -1):
        parent = tree.parents[node]
        own = np.where(states[node], 0, down[node])
        sibling = np.where(own == best[parent], second[parent], best[parent])
        onwards = np.minimum(up[parent] - 1, sibling - 2) + sides[parent]
        up[node] = np.where(states[parent], -1, onwards)
    saved: NDArray[Any] = np.minimum(up, down)
    return saved
