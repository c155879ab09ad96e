"""Felsenstein's pruning, for any number of states and for every pattern in every class.

Each node sends its parent P(its tips | the parent's state). Every few tips, those are divided by
the largest of a pattern, whose logarithm is sent along, so no tree is large enough to underflow.

Most of the time goes into calling NumPy, so whatever can be done for many nodes at once is.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..model.alignment import Columns
from ..model.tree import Tree
from .arrays import Floats
from .patterns import SYMBOLS, CladePatterns
from .process import Process

_TINY = np.finfo(float).tiny
# So few tips cannot underflow, even if each needs a change with a probability of 1e-19.
_TIPS_BETWEEN_SCALINGS = 8
# For arrays that stay in the processor's cache.
_CELLS_AT_ONCE = 2**16


class _Partial(NamedTuple):
    likelihoods: Floats
    """(class, state, pattern)"""
    partitions: Columns | None
    """(pattern); None if there is only one."""
    log_scales: Floats | None = None
    unscaled_tips: int = 1


class Pruning:
    def __init__(
        self, tree: Tree, patterns: CladePatterns, process: Process, for_draws: bool
    ) -> None:
        self._transitions = np.ascontiguousarray(process.transitions.transpose(1, 2, 3, 0, 4))
        """(state, parent's state, class, node, partition)"""
        self._is_for_draws = for_draws
        self._below: dict[int, _Partial] = {}
        sent = self._from_tips(tree, process)
        for node, children in enumerate(tree.children):
            if children:
                own = _joined([(sent.pop(child), patterns.in_parent[child]) for child in children])
                sent[node] = _Partial(self._along_branch(node, own), *own[1:])
                if for_draws:
                    self._below[node] = own
        ((likelihoods, partitions, log_scales, _),) = sent.values()
        log_weights = process.log_weights[:, [0] if partitions is None else partitions]
        with np.errstate(divide="ignore"):
            logs = np.log(likelihoods[:, 0]) + log_weights
        self.log_likelihoods: Floats = logs if log_scales is None else logs + log_scales
        """(class, pattern of the root): log P(the class and the pattern)."""

    def _from_tips(self, tree: Tree, process: Process) -> dict[int, _Partial]:
        tips = [node for node, children in enumerate(tree.children) if not children]
        states, _, classes, _, count = self._transitions.shape
        shown = process.tips[np.take(tree.tip_taxa, tips)]
        sent = np.einsum("spctq,tsyq->tcpyq", self._transitions.take(tips, axis=3), shown)
        sent = sent.swapaxes(3, 4).reshape(len(tips), classes, states, -1)
        partitions = np.arange(count).repeat(SYMBOLS) if count > 1 else None
        if self._is_for_draws:
            below = shown.swapaxes(2, 3).reshape(len(tips), 1, states, -1).repeat(classes, axis=1)
            self._below = {tip: _Partial(own, partitions) for tip, own in zip(tips, below)}
        return {tip: _Partial(own, partitions) for tip, own in zip(tips, sent)}

    def _along_branch(self, node: int, own: _Partial) -> Floats:
        transitions = self._transitions[:, :, :, node]
        sent: Floats
        if own.partitions is None:
            sent = transitions[..., 0].T.copy() @ own.likelihoods
        else:
            of_patterns = transitions.take(own.partitions, axis=3)
            sent = np.einsum("spcn,csn->cpn", of_patterns, own.likelihoods)
        return sent

    def at_least(self) -> Iterator[tuple[dict[int, slice], Floats]]:
        """For a few nodes at a time: where each one's patterns are in a table, and the table.

        That is (state - 1, pattern, parent's state, class): the probability of this state or a
        higher one, given the parent's state and the tips below.
        """
        while self._below:
            some: dict[int, _Partial] = {}
            edges = [0]
            while self._below and edges[-1] * self._transitions[..., 0, 0].size < _CELLS_AT_ONCE:
                node, own = self._below.popitem()
                some[node] = own
                edges.append(edges[-1] + own.likelihoods.shape[2])
            places = dict(zip(some, map(slice, edges, edges[1:])))
            likelihoods = np.concatenate([own.likelihoods for own in some.values()], axis=2)
            joint = self._of_patterns(some, np.diff(edges))
            joint *= likelihoods.swapaxes(0, 1)[:, None]
            for state in range(len(joint) - 1, 0, -1):
                joint[state - 1] += joint[state]
            joint[1:] /= np.maximum(joint[0], _TINY)
            yield places, joint[1:].transpose(0, 3, 1, 2)

    def _of_patterns(self, nodes: dict[int, _Partial], sizes: Columns) -> Floats:
        """(state, parent's state, class, pattern), for the patterns of these nodes in turn."""
        transitions = self._transitions.take(list(nodes), axis=3)
        partitions = [own.partitions for own in nodes.values() if own.partitions is not None]
        found: Floats
        if partitions:
            firsts = transitions.shape[4] * np.arange(len(sizes)).repeat(sizes)
            by_branch = transitions.reshape(*transitions.shape[:3], -1)
            found = by_branch.take(np.concatenate(partitions) + firsts, axis=3)
        else:
            found = transitions[..., 0].repeat(sizes, axis=3)
        return found


def _joined(children: list[tuple[_Partial, Columns]]) -> _Partial:
    """From what each child sends, and its pattern for each pattern of the parent."""
    (first, own), *others = children
    likelihoods, tips = first.likelihoods.take(own, axis=2), first.unscaled_tips
    scales = [each.log_scales.take(at) for each, at in children if each.log_scales is not None]
    for other, theirs in others:
        likelihoods *= other.likelihoods.take(theirs, axis=2)
        tips += other.unscaled_tips
        if tips >= _TIPS_BETWEEN_SCALINGS:
            largest = likelihoods.max(axis=(0, 1), initial=_TINY)
            likelihoods /= largest
            scales.append(np.log(largest))
            tips = 1
    log_scales = sum(scales[1:], scales[0]) if scales else None
    partitions = None if first.partitions is None else first.partitions.take(own)
    return _Partial(likelihoods, partitions, log_scales, tips)
