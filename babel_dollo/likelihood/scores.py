"""How the log-likelihood changes with the parameters: its gradient, and its curvature.

A site's score is the gradient of its own log-likelihood. For the log odds of a change, that is
P(the change | the tips) - P(the parent allows it | the tips) x P(the change). The sum of the
scores' outer products estimates the curvature (Berndt, Hall, Hall and Hausman, 1974).

That sum counts the changes that were found, while the true curvature is close to the number that
are expected. Where fewer are found, the gradient is minus the difference, and is used to add it.
"""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ..drawing.arrays import Floats
from .rates import BRANCH_SHIFTS, Model
from .tree_data import BRANCHES_IN_A_BLOCK, Inference, TreeData


class Derivatives(NamedTuple):
    log_likelihood: float
    gradient: Floats
    """(parameter)"""
    curvatures: list[Floats]
    """For each of the `blocks`, (parameter, parameter)."""


def blocks(model: Model) -> list[slice]:
    """Runs of `Model.parameters`. The first also has the weights and the root's shifts."""
    end, size = len(model.parameters), BRANCH_SHIFTS * BRANCHES_IN_A_BLOCK
    edges = [0, *range(model.first_shift + size, end, size), end]
    return [slice(*pair) for pair in pairwise(edges)]


def derivatives_at(model: Model, data: Sequence[TreeData]) -> Derivatives:
    parts = blocks(model)
    log_likelihood, gradient = 0.0, np.zeros(parts[-1].stop)
    curvatures: list[Floats] = [np.zeros((part.stop - part.start,) * 2) for part in parts]
    for each in data:
        inference = Inference(each, model)
        log_likelihood += inference.log_likelihood
        scores = _scores(model, each, inference)
        root_of_sites = np.sqrt(each.sites, dtype=np.float32)
        for part, curvature in zip(parts, curvatures):
            gradient[part] += scores[part] @ each.sites
            weighted = scores[part] * root_of_sites
            curvature += weighted @ weighted.T
    for part, curvature in zip(parts, curvatures):
        curvature += np.diag(np.maximum(0, -gradient[part]))
    return Derivatives(log_likelihood, gradient, curvatures)


def _scores(model: Model, data: TreeData, inference: Inference) -> Floats:
    """(parameter, pattern)"""
    scores = np.zeros((len(model.parameters), len(data.sites)), np.float32)
    of_weights, of_root, of_shifts = np.split(scores, [len(model.log_weights), model.first_shift])
    transitions, changes = inference.transitions.astype(np.float32), inference.changes()
    root = next(changes)
    of_root[:] = model.root_effects() @ (root.gained - root.could_gain * transitions[-1, 1, 0]).T
    on_gain, on_loss = model.branch_effects().astype(np.float32)
    for node, could_gain, gained, could_lose, kept in changes if len(model.shifts) else ():
        row = BRANCH_SHIFTS * data.branches[node]
        of_shifts[row] = gained @ on_gain - could_gain @ (on_gain * transitions[node, 1, 0])
        of_shifts[row + 1] = could_lose @ (on_loss * transitions[node, 1, 1]) - kept @ on_loss
    # Each likelihood is divided by P(kept), which falls as the sites left out get more likely.
    scores += scores @ inference.unseen.astype(np.float32)[:, None]
    of_weights[:] = (inference.classes - inference.shares).T
    return scores
