"""Felsenstein's pruning, for any number of states and for every pattern in every class.

Each node sends its parent P(its tips | the parent's state). Those are divided by the largest
of a pattern, whose logarithm is sent along, so no tree is large enough to underflow.
"""

from typing import NamedTuple

import numpy as np

from ..model.alignment import Columns
from ..model.tree import Tree
from .arrays import Floats
from .patterns import SYMBOLS, CladePatterns
from .process import Process

_TINY = np.finfo(float).tiny


class Conditionals(NamedTuple):
    """What the tips say of each pattern."""

    log_likelihoods: Floats
    """(class, pattern of the root): log P(the class and the pattern)."""
    at_least: dict[int, Floats]
    """For each node, (state - 1, its own pattern, parent's state, class): the probability of that
    state or a higher one, given the parent's state and the tips below."""


class _Message(NamedTuple):
    likelihoods: Floats
    """(state, class, pattern)"""
    log_scales: Floats
    partitions: Columns
    """Both are (pattern)."""


def prune(
    tree: Tree, patterns: CladePatterns, process: Process, for_draws: bool = True
) -> Conditionals:
    """Unless it is `for_draws`, the result has only the likelihoods."""
    taxa, states, _, partitions = process.tips.shape
    at_tips = process.tips.swapaxes(2, 3).reshape(taxa, states, 1, -1)
    of_symbols = np.zeros(partitions * SYMBOLS), np.arange(partitions).repeat(SYMBOLS)
    sent: dict[int, _Message] = {}
    at_least = {}
    for node, children in enumerate(tree.children):
        if children:
            below = _joined([(sent.pop(child), patterns.in_parent[child]) for child in children])
        else:
            below = _Message(at_tips[tree.tip_taxa[node]], *of_symbols)
        transitions = process.transitions[node]
        if partitions > 1:
            transitions = transitions.take(below.partitions, axis=3)
        if for_draws:
            joint = transitions * below.likelihoods[:, None]
            for state in range(states - 1, 0, -1):
                joint[state - 1] += joint[state]
            total = joint[0]
            at_least[node] = (joint[1:] / np.maximum(total, _TINY)).transpose(0, 3, 1, 2)
        else:
            total = np.einsum("spcn,scn->pcn", transitions, below.likelihoods)
        sent[node] = below._replace(likelihoods=total)
    (root,) = sent.values()
    with np.errstate(divide="ignore"):
        logs = np.log(root.likelihoods[0]) + root.log_scales
    return Conditionals(logs + process.log_weights.take(root.partitions, axis=1), at_least)


def _joined(children: list[tuple[_Message, Columns]]) -> _Message:
    """From each child's message, and its pattern for each pattern of the parent."""
    (first, own), *others = children
    likelihoods, log_scales = first.likelihoods.take(own, axis=2), first.log_scales.take(own)
    for other, theirs in others:
        likelihoods *= other.likelihoods.take(theirs, axis=2)
        largest = likelihoods.max(axis=(0, 1), initial=_TINY)
        likelihoods /= largest
        log_scales += other.log_scales.take(theirs) + np.log(largest)
    return _Message(likelihoods, log_scales, first.partitions.take(own))
