"""The likelihood of each pattern in each class of rates, by Felsenstein's pruning.

Let g and l be the rates of gain and loss, each times the branch's length, and r = g + l. Then

    P(0 to 1) = g/r (1 - exp(-r))        P(1 to 0) = l/r (1 - exp(-r))

The root is in state 1 with probability g/r, as after an endless branch. Each node sends its
parent the logarithm of P(its tips | the parent's state), so no tree is large enough to underflow.
"""

from typing import Any, NamedTuple

import numpy as np

from ..model.tree import Tree
from .lengths import Floats, Lengths
from .patterns import CladePatterns

NEARLY = 1e-4
CERTAIN = 2**15
"""A chance is a whole number up to this, so that it fits in 16 bits."""

# For each symbol of `patterns`, its likelihood in state 0 and in state 1.
_AT_TIP = np.array([[1, 0], [0, 1], [1, 1], [1, NEARLY], [NEARLY, 1]])


class Rates(NamedTuple):
    """One item per class."""

    gain: Floats
    loss: Floats

    def only(self, classes: Any) -> "Rates":
        return Rates(self.gain[classes], self.loss[classes])


def transitions(lengths: Lengths, rates: Rates) -> Floats:
    """Probabilities by node, state, parent's state and class."""
    gain = np.vstack([lengths.for_gain[:, None] * rates.gain, rates.gain])
    loss = np.vstack([lengths.for_loss[:, None] * rates.loss, rates.loss])
    mixed = -np.expm1(-gain - loss)
    mixed[-1] = 1
    gained, lost = mixed * gain / (gain + loss), mixed * loss / (gain + loss)
    return np.stack([1 - gained, lost, gained, 1 - lost], axis=1).reshape(len(gain), 2, 2, -1)


def log_likelihoods(
    tree: Tree, patterns: CladePatterns, steps: Floats, chances: dict[int, Floats] | None = None
) -> Floats:
    """By the root's pattern and the class, given the `transitions` as `steps`.

    `chances` is filled with each internal node's chance of state 1, given its tips: by its
    parent's state, its pattern and the class.
    """
    steps = steps[:, :, :, None, :]
    tips = [node for node, children in enumerate(tree.children) if not children]
    shown = _AT_TIP.T.astype(steps.dtype)[:, :, None]
    sent = dict(zip(tips, np.log(steps[tips, 0] * shown[0] + steps[tips, 1] * shown[1])))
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
        if chances is not None:
            present /= either
            chances[node] = as_chances(present)
        sent[node] = np.log(either, out=either)
        either += scale
    at_root: Floats = sent[len(tree.parents) - 1][0]
    return at_root


def as_chances(probabilities: Floats) -> Floats:
    chances: Floats = (probabilities * CERTAIN + 0.5).astype(np.uint16)
    return chances
