"""The target tree as it is shown: the heights and labels of its nodes."""

import numpy as np
from numpy.typing import NDArray

from ..errors import counted
from ..messages import advice, option, warn
from ..model.nodes import is_support
from ..model.tree import Tree
from ..syntax.metadata import SUPPORT_KEYS, is_our_summary, node_label
from .intervals import Spreads

# Means, medians and one sampled tree's heights are closer than this to each other.
_SAME_SCALE = 1.25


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
            f"{counted(backwards, 'branch', 'branches')} of the target would run backwards: a "
            "node's median height is above its parent's, as the two come from different trees"
            + advice(heights=("{} avoids that", "ca"))
        )


def check_support(with_clade: NDArray[np.int64], samples: int, is_hipstr: bool) -> None:
    if weak := int((10 * with_clade < samples).sum()):
        warn(
            f"the target has {counted(weak, 'clade')} that under a tenth of the trees contain, "
            "and a node's figures come only from those trees"
            + advice(topology=("{} usually gives a better target", "hipstr"))
            * (not is_hipstr)
        )


def check_scale(kept: NDArray[np.float64], in_log: Spreads) -> None:
    """Warn if the target's own heights seem to be in other units than those of the log."""
    own, median = float(kept[-1]), float(in_log.median[-1])
    low = min(in_log.hpd_low[-1], median / _SAME_SCALE)
    if not low <= own <= max(in_log.hpd_high[-1], median * _SAME_SCALE):
        warn(
            f"the target's heights are out of scale with the log's: its root is at {own:.4g}, and "
            f"the log's at {median:.4g}. {option('heights', 'keep')} shows the tree in the "
            "target's units, but all other heights and ages are in the log's"
            + advice(heights=("{} uses the log's throughout", "median"))
        )


def node_labels(target: Tree, is_given: bool, trees: int) -> list[str]:
    """The internal nodes' names. One sampled tree's support values say nothing of the rest."""
    # The posteriors of an earlier summary are computed again.
    keys = ["label"] if is_given and is_our_summary(target) else SUPPORT_KEYS
    labels = [node_label(target, node, keys) for node in range(len(target.parents))]
    return [label if is_given or trees == 1 or not is_support(label) else "" for label in labels]
