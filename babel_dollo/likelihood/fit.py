"""Fitting the model, once for a whole run."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..messages import progress
from ..model.edits import without_single_children
from ..model.tree import Tree
from .arrays import Floats
from .checks import largest_surprise, root_against_tips
from .classes import first_model, with_best_classes
from .evidence import Branches, Evidence, Inference, Observed, gather_evidence
from .left_out import LeftOut
from .lengths import LengthRule
from .newton import Estimate, PriorWidths, optimize
from .rates import BRANCH_SHIFTS, Model
from .sampling import sites_to_fit

# Lineages differ if some branch's gains or losses are this many standard errors from what its
# length predicts. Word lists stay below that, and their ancestors are worse with shifts.
_SURPRISING = 9
# The first guess at the variances of the shifts of gain and of loss. A loss on one side of the root
# looks much like a gain on the other, and this has the fit try the loss first.
_FIRST_SCALE = (0.05, 1)
_NEAR_EQUILIBRIUM, _FREE = PriorWidths(root=0.1, weights=0.3), PriorWidths(root=1, weights=1)
# A free root can soak up transfers, and then has far more sites than any tip.
_INFLATED = 1.5
_ROUNDS = 8


class Fit(NamedTuple):
    estimate: Estimate
    shares: Floats
    """(class): its share of the sites that the matrix keeps."""
    branches: Branches
    rule: LengthRule
    left_out: LeftOut
    completeness: Floats
    trees: Sequence[Tree]
    sites: int
    """How many sites were fitted."""
    all_sites: int
    """How many could have been."""

    @property
    def lineages_differ(self) -> bool:
        return len(self.estimate.model.shifts) > 0


def fit_model(trees: Sequence[Tree], rule: LengthRule, observed: Observed) -> Fit:
    trees = [without_single_children(tree) for tree in trees]
    columns, all_sites = sites_to_fit(observed.characters, observed.left_out, trees[0])
    branches = Branches(trees)
    evidence = gather_evidence(trees, rule, branches, observed, columns)
    with progress(2, "Fitting the model") as advance:
        model = first_model(evidence)
        advance(1)
        estimate = _estimate(model, evidence, len(branches), rule.uses_written)
    shares = Inference(evidence[0], estimate.model).shares
    return Fit(
        estimate,
        shares,
        branches,
        rule,
        observed.left_out,
        observed.completeness,
        trees,
        len(columns),
        all_sites,
    )


def _estimate(
    model: Model, evidence: Sequence[Evidence], branches: int, has_lengths: bool
) -> Estimate:
    # Gaps in genomes would hide the differences from this check.
    can_check = has_lengths and evidence[0].completeness.min() == 1
    if can_check and largest_surprise(model, evidence, branches) <= _SURPRISING:
        return optimize(model, evidence, _NEAR_EQUILIBRIUM, np.diag(_FIRST_SCALE), _ROUNDS)
    model = model._replace(shifts=np.zeros((branches, BRANCH_SHIFTS)))
    # Only the lengths of its branches can tell the root's sites from the gains below it.
    if has_lengths:
        estimate = _with_lineages(model, evidence, _FREE)
        if root_against_tips(estimate.model, evidence) <= _INFLATED:
            return estimate
    return _with_lineages(model, evidence, _NEAR_EQUILIBRIUM)


def _with_lineages(model: Model, evidence: Sequence[Evidence], widths: PriorWidths) -> Estimate:
    """The first classes had to stand in for the shifts, so they are chosen again halfway."""
    model, _, scale = optimize(model, evidence, widths, np.diag(_FIRST_SCALE), _ROUNDS)
    return optimize(with_best_classes(model, evidence), evidence, widths, scale, _ROUNDS)
