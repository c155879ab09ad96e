"""What a separate gain saves: the losses that it would take to join it to another gain."""

from collections import defaultdict
from functools import reduce
from itertools import accumulate
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..model.tree import Tree


def losses_saved(
    tree: Tree,
    states: NDArray[np.int8],
    known: NDArray[np.int8] | None,
    nodes: NDArray[np.intp],
    columns: NDArray[np.intp],
) -> NDArray[np.int64]:
    """For the gains at `nodes` and `columns`, the fewest further losses that join each to another.

    Joining two gains puts the path between them in state 1. Every clade that hangs off that path
    then needs a loss, unless it has no `known` tip. The arrays have one row per node.
    """
    is_small = len(tree.taxa) < 2**12
    never: NDArray[Any] = np.full(states.shape[1], 2**14 if is_small else 2**29)
    never = never.astype(np.int16 if is_small else np.int32)

    def sides(node: int) -> Any:
        children = tree.children[node]
        return (
            never.dtype.type(len(children))
            if known is None
            else known[[*children]].sum(0, never.dtype)
        )

    # For a node in state 0, the price of a path from it down to a gain. For one in state 1, that of
    # the cheapest gain below one of its lineage's losses, which the path makes needless.
    down: list[NDArray[Any]] = []

    def price(child: int, node: int) -> NDArray[Any]:
        is_lost = states[node] - states[child]  # -1 for a gain, which is reached for free
        found: NDArray[Any] = (down[child] - is_lost) * (is_lost >= 0)
        return found

    for node, children in enumerate(tree.children):
        best = reduce(np.minimum, [price(child, node) for child in children] or [never])
        down.append(best + (states[node] == 0) * (sides(node) - 1) if children else best)

    asked = defaultdict(list)
    for index, node in enumerate(nodes.tolist()):
        asked[node].append(index)
    saved = np.zeros(len(nodes), np.int64)
    # The price of a path from the top of a node's branch to a gain outside its clade.
    up = {len(states) - 1: never}
    for node in range(len(states) - 1, -1, -1):
        onwards = up.pop(node)
        if these := asked.get(node):
            saved[these] = np.minimum(onwards[columns[these]], down[node][columns[these]])
        if children := tree.children[node]:
            prices = [price(child, node) for child in children]
            before = accumulate(prices[:-1], np.minimum, initial=onwards + 1)
            after = [*accumulate(prices[:0:-1], np.minimum, initial=never)][::-1]
            is_absent, through = states[node] == 0, sides(node) - 1
            for child, left, right in zip(children, before, after):
                # Below a node in state 1, the path ends there and makes a loss needless.
                up[child] = (np.minimum(left, right) + through) * is_absent - 1
    return saved
