"""A faster pruning for two states and one partition: one pass up, and one pass down.

On the way up, a node sends its parent two numbers. One is the logarithm of P(its tips | the parent
is absent), so no tree is large enough to underflow. The other is the ratio of P(its tips | the
parent is present) to that probability, which the chances of change on its branch keep in bounds.
"""

from collections.abc import Iterator
from functools import reduce
from typing import NamedTuple

import numpy as np

from ..model.tree import Tree
from .arrays import Floats
from .patterns import CladePatterns

# The logarithm of a ratio that still fits in 32 bits, and that no unlikely change can outweigh.
_LARGEST_LOG_RATIO = 80


class Pruned(NamedTuple):
    log_likelihoods: Floats
    """(pattern of the root, class)"""
    presence: dict[int, Floats]
    """For each node, (parent's state, its own pattern, class): P(state 1 | that and its tips)."""


def prune(
    tree: Tree,
    patterns: CladePatterns,
    transitions: Floats,
    at_tips: Floats,
    with_presence: bool = True,
) -> Pruned:
    """`transitions` and `at_tips` are a `Process`'s transitions and tips, without the partition.

    The results have the precision of `transitions`, none of which may be 0.
    """
    widest = (-np.log(transitions.min(axis=(1, 2, 3)))).tolist()
    transitions = transitions[:, :, :, None, :]
    tips = [node for node, children in enumerate(tree.children) if not children]
    at_tips = at_tips[np.take(tree.tip_taxa, tips)].swapaxes(0, 1)
    if_absent, if_present = at_tips.astype(transitions.dtype)[:, :, None, :, None]
    present = transitions[tips, 1] * if_present
    either = transitions[tips, 0] * if_absent + present
    presence = dict(zip(tips, present / either)) if with_presence else {}
    sent = dict(zip(tips, np.stack([np.log(either[:, 0]), either[:, 1] / either[:, 0]], axis=1)))
    for node, children in enumerate(tree.children):
        if not children:
            continue
        below = (sent.pop(child).take(patterns.in_parent[child], axis=1) for child in children)
        if len(children) == 2 and widest[children[0]] + widest[children[1]] < _LARGEST_LOG_RATIO:
            own, other = below
            own[0] += other[0]
            own[1] *= other[1]
        else:
            own = _joined_with_care(below)
        present = transitions[node, 1] * own[1]
        either = present + transitions[node, 0]
        if with_presence:
            presence[node] = np.divide(present, either, out=present)
        np.divide(either[1], either[0], out=own[1])
        own[0] += np.log(either[0], out=either[0])
        sent[node] = own
    return Pruned(sent[len(tree.parents) - 1][0], presence)


def _joined_with_care(messages: Iterator[Floats]) -> Floats:
    """For ratios whose product could overflow. What exceeds the limit goes into the logarithm."""
    logs, log_ratios = reduce(np.add, (np.stack([log, np.log(ratio)]) for log, ratio in messages))
    limited = log_ratios.clip(-_LARGEST_LOG_RATIO, _LARGEST_LOG_RATIO)
    return np.stack([logs + np.maximum(log_ratios - limited, 0), np.exp(limited)])


class Changes(NamedTuple):
    """On the branch above `node`. Each is (pattern of the root, class): a joint probability."""

    node: int
    could_gain: Floats
    """That the parent is in state 0."""
    gained: Floats
    could_lose: Floats
    kept: Floats


def changes(
    tree: Tree, patterns: CladePatterns, presence: dict[int, Floats], classes: Floats
) -> Iterator[Changes]:
    """For each node, from the root down. `classes` is (pattern, class): P(class | pattern)."""
    waiting = [(len(tree.parents) - 1, np.arange(len(classes)), classes, np.zeros_like(classes))]
    while waiting:
        node, own, could_gain, could_lose = waiting.pop()
        gained, kept = presence[node].astype(classes.dtype).take(own, axis=1)
        gained *= could_gain
        kept *= could_lose
        yield Changes(node, could_gain, gained, could_lose, kept)
        if children := tree.children[node]:
            present = gained + kept
            absent = classes - present
            waiting += [(c, patterns.in_parent[c].take(own), absent, present) for c in children]
