"""Two checks of a fitted model, on which each fit's choices rest."""

from collections.abc import Sequence
from itertools import islice

import numpy as np

from .rates import BRANCH_SHIFTS, Model
from .tree_data import Inference, TreeData


def largest_residual(model: Model, data: Sequence[TreeData], branches: int) -> float:
    """How far any branch's gains or losses are from what `model` expects, in standard errors."""
    # Each starts at 1, which keeps the result finite where no change is expected.
    found, expected = np.ones((2, branches, BRANCH_SHIFTS))
    for each in data:
        inference = Inference(each, model)
        sites = (each.sites + each.sites.sum() * inference.unseen).astype(np.float32)
        for node, could_gain, gained, could_lose, kept in islice(inference.changes(), 1, None):
            branch, chances = each.branches[node], inference.transitions[node]
            found[branch] += (sites @ gained).sum(), (sites @ (could_lose - kept)).sum()
            expected[branch] += (
                sites @ could_gain @ chances[1, 0],
                sites @ could_lose @ chances[0, 1],
            )
    # The deviance of a Poisson count is about the square of its distance in standard errors.
    deviances = 2 * (found * np.log(found / expected) - found + expected)
    return float(np.sqrt(deviances.max(initial=0)))


def ancestor_against_tips(model: Model, data: Sequence[TreeData]) -> float:
    """The expected number of sites in the largest ancestor, divided by that of the largest tip."""
    ancestor, tips = 0.0, np.zeros(len(data[0].tree.taxa))
    for each in data:
        sites, sizes = each.sites.astype(np.float32), np.zeros(len(each.tree.parents))
        for node, _, gained, _, kept in Inference(each, model).changes():
            sizes[node] = (sites @ gained + sites @ kept).sum()
        taxa = np.array(each.tree.tip_taxa)
        ancestor += sizes[taxa < 0].max()
        tips[taxa[taxa >= 0]] += sizes[taxa >= 0]
    return float(ancestor / tips.max())
