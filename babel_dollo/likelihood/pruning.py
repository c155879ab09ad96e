"""Felsenstein's pruning, for every pattern in every class: one pass up, and one pass down.

On the way up, each node sends its parent the logarithm of P(its tips | the parent's state), so no
tree is large enough to underflow.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..model.tree import Tree
from .arrays import Floats
from .patterns import CladePatterns, tip_likelihoods


class Pruned(NamedTuple):
    log_likelihoods: Floats
    """(pattern of the root, class)"""
    presence: dict[int, Floats]
    """For each node, (parent's state, its own pattern, class): P(state 1 | that and its tips)."""


def prune(tree: Tree, patterns: CladePatterns, steps: Floats, completeness: Floats) -> Pruned:
    """`steps` are `Model.transitions`, and the results have their precision.

    `completeness` is (taxon).
    """
    steps = steps[:, :, :, None, :]
    tips = [node for node, children in enumerate(tree.children) if not children]
    at_tips = tip_likelihoods(completeness[np.take(tree.tip_taxa, tips)])
    if_absent, if_present = at_tips.astype(steps.dtype)[:, :, None, :, None]
    present = steps[tips, 1] * if_present
    either = steps[tips, 0] * if_absent + present
    sent, presence = dict(zip(tips, np.log(either))), dict(zip(tips, present / either))
    for node, children in enumerate(tree.children):
        if not children:
            continue
        own = sent.pop(children[0]).take(patterns.in_parent[children[0]], axis=1)
        for child in children[1:]:
            own += sent.pop(child).take(patterns.in_parent[child], axis=1)
        scale = np.maximum(own[0], own[1])
        own -= scale
        np.exp(own, out=own)
        present = steps[node, 1] * own[1]
        either = steps[node, 0] * own[0]
        either += present
        presence[node] = np.divide(present, either, out=present)
        sent[node] = np.log(either, out=either)
        either += scale
    return Pruned(sent[len(tree.parents) - 1][0], presence)


class Changes(NamedTuple):
    """On the branch above `node`. Each is (pattern of the root, class): a joint probability."""

    node: int
    could_gain: Floats
    """That the parent is in state 0."""
    gained: Floats
    could_lose: Floats
    lost: Floats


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
        yield Changes(node, could_gain, gained, could_lose, could_lose - kept)
        if children := tree.children[node]:
            present = gained + kept
            absent = classes - present
            waiting += [(c, patterns.in_parent[c].take(own), absent, present) for c in children]
