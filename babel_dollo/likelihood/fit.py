"""Fitting the model, several times for one run.

A fit has to choose among three models, and small changes in the data can tip such a choice. So each
fit gives the sites new random weights (a Bayesian bootstrap) and has its own thresholds. The draws
are shared among the fits, which puts their disagreement inside every interval.
"""

from collections.abc import Callable, Iterable, Sequence
from enum import IntEnum
from statistics import fmean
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
from .rates import BRANCH_SHIFTS, Model
from .sampling import sites_to_fit
from .tree_data import Branches, Inference, Observed, TreeData, gather_data


class Settings(NamedTuple):
    """The choices for which the data have no clear best value."""

    own_rates_from: float
    free_root_from: float
    """Both are values of `largest_residual`. Word lists are mostly below them, and their ancestors
    are worse with shifts."""
    penalty_for_many_gains: float
    """In log-likelihood per site."""
    first_gain_variance: float
    """A loss on one side of the root looks much like a gain on the other, and a fit keeps whichever
    it tries first. The shifts of loss start with a variance of 1, so most fits try the loss."""
    weight_deviation: float
    """Neighbouring classes can stand in for each other, so the data do not fix their weights."""


# Each column is spread evenly over its range, in an order that keeps it apart from the others.
SETTINGS = (
    Settings(5.5, 8.5, 0.006, 0.02, 0.06),
    Settings(6.5, 9.5, 0.044, 0.29, 0.94),
    Settings(7.5, 10.5, 0.081, 0.06, 0.81),
    Settings(8.5, 11.5, 0.019, 0.78, 0.69),
    Settings(9.5, 12.5, 0.056, 0.17, 0.56),
    Settings(10.5, 13.5, 0.094, 0.04, 0.44),
    Settings(11.5, 14.5, 0.031, 0.47, 0.31),
    Settings(12.5, 15.5, 0.069, 0.11, 0.19),
)
FITS = len(SETTINGS)

# Gaps in genomes hide the differences between lineages. So they add to the residual, and gaps that
# come to one whole genome pass every threshold.
_RESIDUAL_PER_GENOME = 16
# Standard deviations of the root's shifts. Genomes need the first, and word lists the second.
_FREE_ROOT, _CLOSE_TO_EQUILIBRIUM = 1, 0.1
OUTSIZED = 1.5
"""Shifts can soak up transfers. An ancestor then has more sites than this times the largest tip."""
# These only decide how many workers start.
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


class _Fitter:
    """What the fits share."""

    def __init__(
        self, data: Sequence[TreeData], branches: int, has_lengths: bool, seed: int
    ) -> None:
        self._data, self._branches, self._seed = data, branches, seed
        self._table = GridTable(data)
        self._residual = None
        if has_lengths:
            penalty = fmean(each.penalty_for_many_gains for each in SETTINGS)
            residual = largest_residual(self._table.best_model(data, penalty), data, branches)
            self._residual = residual + _RESIDUAL_PER_GENOME * (1 - data[0].completeness).sum()

    def _choice(self, settings: Settings) -> Variant:
        # Only the lengths of its branches can tell the root's sites from the gains below it.
        if self._residual is None:
            return Variant.OWN_RATES
        limits = settings.own_rates_from, settings.free_root_from
        return Variant(sum(self._residual > limit for limit in limits))

    def seconds(self, number: int) -> float:
        """A rough guess, to choose how many workers to start."""
        one_pass = sum(
            len(each.tree.parents) * (_SECONDS_PER_NODE + _SECONDS_PER_CELL * len(each.sites))
            for each in self._data
        )
        return one_pass * (20 if self._choice(SETTINGS[number]) else 2)

    def __call__(self, number: int) -> Fit:
        """Tries the chosen variant, and then simpler ones until no ancestor is outsized."""
        keep_freed_memory()
        settings, chosen = SETTINGS[number], self._choice(SETTINGS[number])
        data = [each.reweighted(self._seed, number, FITS) for each in self._data]
        start = self._table.best_model(data, settings.penalty_for_many_gains)
        variant = chosen
        while (estimate := self._estimate(start, data, settings, variant)) is None:
            variant = Variant(variant - 1)
        return Fit(estimate, Inference(data[0], estimate.model).shares, variant, variant != chosen)

    def _estimate(
        self, start: Model, data: Sequence[TreeData], settings: Settings, variant: Variant
    ) -> Estimate | None:
        """None if its own rates give an outsized ancestor."""
        root = _FREE_ROOT if variant == Variant.FREE_ROOT else _CLOSE_TO_EQUILIBRIUM
        widths = PriorWidths(settings.weight_deviation, root)
        scale: Floats = np.diag([settings.first_gain_variance, 1])
        if variant == Variant.SHARED_RATES:
            return optimize(start, data, widths, scale)
        start = start._replace(shifts=np.zeros((self._branches, BRANCH_SHIFTS)))
        rough = optimize(start, data, widths, scale, is_rough=True)
        # This only saves the time of a fit that would be set aside.
        if ancestor_against_tips(rough.model, data) > OUTSIZED:
            return None
        # The first classes had to stand in for the shifts, so they are chosen again.
        model = GridTable(data, rough.model).best_model(data, settings.penalty_for_many_gains)
        estimate = optimize(model, data, widths, rough.scale)
        return None if ancestor_against_tips(estimate.model, data) > OUTSIZED else estimate
