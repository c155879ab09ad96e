"""Fitting the model, several times for one run.

A fit has to choose among three models, and small changes in the data can tip such a choice. So each
fit gives the sites new random weights (a Bayesian bootstrap) and has its own thresholds. The draws
are shared among the fits, which puts their disagreement inside every interval.
"""

import math
from collections.abc import Callable, Iterable, Sequence
from enum import IntEnum
from typing import NamedTuple

import numpy as np

from ..drawing.arrays import Floats, keep_freed_memory
from ..model.edits import without_single_children
from ..model.tree import Tree
from .checks import ancestor_against_tips, largest_residual
from .classes import GridTable
from .left_out import LeftOut
from .lengths import LengthRule
from .newton import Estimate, PriorWidths, optimize
from .rates import BRANCH_SHIFTS
from .sampling import sites_to_fit
from .tree_data import Branches, Inference, Observed, TreeData, gather_data

FITS = 8

# The fits' thresholds are spread evenly over these ranges. The first two are in standard errors of
# `largest_residual`. Word lists are mostly below them, and their ancestors are worse with shifts.
_OWN_RATES_FROM, _FREE_ROOT_FROM = (5, 13), (8, 16)
_PENALTY_FOR_MANY_GAINS = (0, 0.1)
# Neighbouring classes can stand in for each other, so the data alone do not fix their weights.
_WEIGHT_PRIOR = (0, 1)
# A loss on one side of the root looks much like a gain on the other, and a fit keeps whichever it
# tries first. The shifts of loss start with a variance of 1, so most fits try the loss first.
_FIRST_LOG_VARIANCE_OF_GAINS = (-4, 0)
# Gaps in genomes hide the differences between lineages. So they add to the residual, and gaps that
# come to one whole genome pass every threshold.
_RESIDUAL_PER_GENOME = max(_FREE_ROOT_FROM)
OUTSIZED = 1.5
"""Shifts can soak up transfers. An ancestor then has more sites than this times the largest tip."""
_SECONDS_PER_NODE, _SECONDS_PER_CELL = 1e-4, 1e-7


class Variant(IntEnum):
    """The three models, from the simplest."""

    SHARED_RATES = 0
    OWN_RATES = 1
    FREE_ROOT = 2
    """They have their own rates, and the root need not be close to equilibrium."""


class Fit(NamedTuple):
    estimate: Estimate
    shares: Floats
    """(class): its share of the sites that the matrix keeps."""
    variant: Variant
    is_fallback: bool
    """Whether the best model had an outsized ancestor, and was set aside for this one."""


class Fits(NamedTuple):
    by_number: dict[int, Fit]
    branches: Branches
    rule: LengthRule
    left_out: LeftOut
    completeness: Floats
    trees: Sequence[Tree]
    sites: int
    """How many sites were fitted."""
    all_sites: int
    """How many could have been."""


Map = Callable[[Callable[[int], Fit], Sequence[int], float], Iterable[Fit]]
"""Like `map`, but is also told about how many seconds the work takes on one core."""


def fit_model(
    trees: Sequence[Tree],
    rule: LengthRule,
    observed: Observed,
    seed: int,
    numbers: Sequence[int],
    map_fits: Map,
) -> Fits:
    """Make the fits with these `numbers`, which are below FITS. None depends on another."""
    trees = [without_single_children(tree) for tree in trees]
    columns, all_sites = sites_to_fit(observed.characters, observed.left_out, trees[0])
    branches = Branches(trees)
    data = gather_data(trees, rule, branches, observed, columns)
    fitter = _Fitter(data, len(branches), rule.uses_written, seed)
    fits = [*map_fits(fitter, numbers, sum(map(fitter.seconds, numbers)))]
    return Fits(
        dict(zip(numbers, fits)),
        branches,
        rule,
        observed.left_out,
        observed.completeness,
        trees,
        len(columns),
        all_sites,
    )


def _threshold(ends: Sequence[float], number: int) -> float:
    return ends[0] + (ends[1] - ends[0]) * (number % FITS + 0.5) / FITS


class _Fitter:
    """What the fits share."""

    def __init__(
        self, data: Sequence[TreeData], branches: int, has_lengths: bool, seed: int
    ) -> None:
        self._data, self._branches, self._seed = data, branches, seed
        self._table = GridTable(data)
        self._residual = None
        if has_lengths:
            model = self._table.best_model(data, sum(_PENALTY_FOR_MANY_GAINS) / 2)
            gaps = (1 - data[0].completeness).sum()
            self._residual = largest_residual(model, data, branches) + _RESIDUAL_PER_GENOME * gaps

    def _choice(self, number: int) -> Variant:
        # Only the lengths of its branches can tell the root's sites from the gains below it.
        if self._residual is None:
            return Variant.OWN_RATES
        limits = (_threshold(ends, number) for ends in (_OWN_RATES_FROM, _FREE_ROOT_FROM))
        return Variant(sum(self._residual > limit for limit in limits))

    def seconds(self, number: int) -> float:
        one_pass = sum(
            len(each.tree.parents) * (_SECONDS_PER_NODE + _SECONDS_PER_CELL * len(each.sites))
            for each in self._data
        )
        return one_pass * (20 if self._choice(number) else 2)

    def __call__(self, number: int) -> Fit:
        keep_freed_memory()
        data = [each.reweighted(self._seed, number, FITS) for each in self._data]
        # In other orders than the thresholds for lineages, so that the choices do not go together.
        penalty = _threshold(_PENALTY_FOR_MANY_GAINS, 3 * number)
        scale = np.diag([math.exp(_threshold(_FIRST_LOG_VARIANCE_OF_GAINS, 5 * number)), 1])
        alike, chosen = self._table.best_model(data, penalty), self._choice(number)
        start = alike._replace(shifts=np.zeros((self._branches, BRANCH_SHIFTS)))

        def widths(variant: Variant) -> PriorWidths:
            root = 1 if variant == Variant.FREE_ROOT else 0.1
            return PriorWidths(_threshold(_WEIGHT_PRIOR, 7 * number), root)

        def fit(estimate: Estimate, variant: Variant, is_fallback: bool) -> Fit:
            shares = Inference(data[0], estimate.model).shares
            return Fit(estimate, shares, variant, is_fallback)

        fallback = None
        for variant in map(Variant, range(chosen, Variant.SHARED_RATES, -1)):
            rough = optimize(start, data, widths(variant), scale, is_rough=True)
            if ancestor_against_tips(rough.model, data) > OUTSIZED:
                continue
            # The first classes had to stand in for the shifts, so they are chosen again.
            model = GridTable(data, rough.model).best_model(data, penalty)
            estimate = optimize(model, data, widths(variant), rough.scale)
            if ancestor_against_tips(estimate.model, data) <= OUTSIZED:
                return fit(estimate, variant, variant != chosen)
            fallback = fit(rough, variant, True)
        return fallback or fit(
            optimize(alike, data, widths(Variant.SHARED_RATES), scale),
            Variant.SHARED_RATES,
            bool(chosen),
        )
