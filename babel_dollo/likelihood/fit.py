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
from .checks import ancestor_against_tips, largest_surprise
from .classes import GridTable
from .evidence import Branches, Evidence, Inference, Observed, gather_evidence
from .left_out import LeftOut
from .lengths import LengthRule
from .newton import Estimate, PriorWidths, optimize
from .rates import BRANCH_SHIFTS
from .sampling import sites_to_fit

FITS = 8

# The fits' thresholds are spread evenly over these ranges. The first two are in standard errors of
# `largest_surprise`. Word lists are mostly below them, and their ancestors are worse with shifts.
_OWN_RATES_FROM, _FREE_ROOT_FROM = (5, 13), (8, 16)
_PRICE_OF_MANY_GAINS = (0, 0.1)
# Neighbouring classes can stand in for each other, so the data alone do not fix their weights.
_WEIGHT_PRIOR = (0, 1)
# A loss on one side of the root looks much like a gain on the other, and a fit keeps whichever it
# tries first. The shifts of loss start with a variance of 1, so most fits try the loss first.
_FIRST_LOG_VARIANCE_OF_GAINS = (-4, 0)
# Gaps in genomes hide the differences between lineages. So they add to the surprise, and gaps that
# come to one whole genome pass every threshold.
_SURPRISE_PER_GENOME = max(_FREE_ROOT_FROM)
OUTSIZED = 1.5
"""Shifts can soak up transfers. An ancestor then has more sites than this times the largest tip."""
_SECONDS_PER_NODE, _SECONDS_PER_CELL = 1e-4, 1e-7


class Lineages(IntEnum):
    """The three models, from the simplest."""

    ALIKE = 0
    OWN_RATES = 1
    FREE_ROOT = 2
    """They have their own rates, and the root need not be close to equilibrium."""


class Fit(NamedTuple):
    estimate: Estimate
    shares: Floats
    """(class): its share of the sites that the matrix keeps."""
    lineages: Lineages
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
    evidence = gather_evidence(trees, rule, branches, observed, columns)
    fitter = _Fitter(evidence, len(branches), rule.uses_written, seed)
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
        self, evidence: Sequence[Evidence], branches: int, has_lengths: bool, seed: int
    ) -> None:
        self._evidence, self._branches, self._seed = evidence, branches, seed
        self._table = GridTable(evidence)
        self._surprise = None
        if has_lengths:
            model = self._table.best_model(evidence, sum(_PRICE_OF_MANY_GAINS) / 2)
            gaps = (1 - evidence[0].completeness).sum()
            self._surprise = (
                largest_surprise(model, evidence, branches) + _SURPRISE_PER_GENOME * gaps
            )

    def _choice(self, number: int) -> Lineages:
        # Only the lengths of its branches can tell the root's sites from the gains below it.
        if self._surprise is None:
            return Lineages.OWN_RATES
        limits = (_threshold(ends, number) for ends in (_OWN_RATES_FROM, _FREE_ROOT_FROM))
        return Lineages(sum(self._surprise > limit for limit in limits))

    def seconds(self, number: int) -> float:
        one_pass = sum(
            len(each.tree.parents) * (_SECONDS_PER_NODE + _SECONDS_PER_CELL * len(each.sites))
            for each in self._evidence
        )
        return one_pass * (20 if self._choice(number) else 2)

    def __call__(self, number: int) -> Fit:
        keep_freed_memory()
        evidence = [each.reweighted(self._seed, number, FITS) for each in self._evidence]
        # In other orders than the thresholds for lineages, so that the choices do not go together.
        price = _threshold(_PRICE_OF_MANY_GAINS, 3 * number)
        scale = np.diag([math.exp(_threshold(_FIRST_LOG_VARIANCE_OF_GAINS, 5 * number)), 1])
        alike, chosen = self._table.best_model(evidence, price), self._choice(number)
        start = alike._replace(shifts=np.zeros((self._branches, BRANCH_SHIFTS)))

        def widths(lineages: Lineages) -> PriorWidths:
            root = 1 if lineages == Lineages.FREE_ROOT else 0.1
            return PriorWidths(_threshold(_WEIGHT_PRIOR, 7 * number), root)

        def fit(estimate: Estimate, lineages: Lineages, is_fallback: bool) -> Fit:
            shares = Inference(evidence[0], estimate.model).shares
            return Fit(estimate, shares, lineages, is_fallback)

        fallback = None
        for lineages in map(Lineages, range(chosen, Lineages.ALIKE, -1)):
            rough = optimize(start, evidence, widths(lineages), scale, is_rough=True)
            if ancestor_against_tips(rough.model, evidence) > OUTSIZED:
                continue
            # The first classes had to stand in for the shifts, so they are chosen again.
            model = GridTable(evidence, rough.model).best_model(evidence, price)
            estimate = optimize(model, evidence, widths(lineages), rough.scale)
            if ancestor_against_tips(estimate.model, evidence) <= OUTSIZED:
                return fit(estimate, lineages, lineages != chosen)
            fallback = fit(rough, lineages, True)
        return fallback or fit(
            optimize(alike, evidence, widths(Lineages.ALIKE), scale),
            Lineages.ALIKE,
            bool(chosen),
        )
