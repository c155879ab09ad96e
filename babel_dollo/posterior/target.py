"""The target tree as it is drawn: the heights and labels of its nodes."""

from typing import Literal

import numpy as np
from numpy.typing import NDArray

from ..errors import counted
from ..messages import advice, warn
from ..model.nodes import is_support
from ..model.tree import Tree, heights
from ..syntax.metadata import node_label, node_metadata

Heights = Literal["median", "ca", "keep"]

# Rounded branch lengths leave the living tips of a time tree this far apart, as a share of its age.
_LEVEL = 1e-4


def filled_heights(target: Tree, medians: NDArray[np.float64]) -> NDArray[np.float64]:
    """Median heights, with a clade that no tree has halfway between its neighbours."""
    found: list[float] = medians.tolist()
    is_lacking = np.isnan(medians).tolist()
    floors: list[float] = []
    for height, lacking, children in zip(found, is_lacking, target.children):
        floors.append(max(floors[child] for child in children) if lacking else height)
    for node in range(len(found) - 2, -1, -1):
        if is_lacking[node]:
            found[node] = (floors[node] + found[target.parents[node]]) / 2
    return np.array(found)


def check_branches(target: Tree, node_heights: NDArray[np.float64]) -> None:
    backwards = int((node_heights[target.parents[:-1]] < node_heights[:-1]).sum())
    if backwards:
        warn(
            f"{counted(backwards, 'branch', 'branches')} of the target drawn backwards: a node's "
            "median height is above its parent's, as the two come from different trees"
            + advice(heights=("{} avoids that", "ca"))
        )


def node_labels(target: Tree, with_support: bool) -> list[str]:
    """The internal nodes' names. One sampled tree's support values say nothing of the rest."""
    labels = [node_label(target, node) for node in range(len(target.parents))]
    return [label if with_support or not is_support(label) else "" for label in labels]


def is_time_tree(tree: Tree) -> bool:
    """Whether it says so, or at least half of its tips are level with the youngest."""
    found = heights(tree)
    if found is None or tree.clock_rate != 1:
        return found is not None
    if any(key.startswith(("height", "age")) for key in node_metadata(tree, len(found) - 1)):
        return True
    tips = [height for height, children in zip(found, tree.children) if not children]
    highest_level = min(tips) + _LEVEL * found[-1]
    level = sum(height <= highest_level for height in tips)
    return level > 1 and 2 * level >= len(tips)
