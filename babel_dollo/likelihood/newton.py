"""The most probable weights and shifts, by Newton's method, and their covariance.

The branches' shifts come from one multivariate t distribution, whose scale is estimated with them
(empirical Bayes). So the data say how much lineages differ, and whether gains and losses go
together, while its long tails let a few branches differ greatly. The posterior is taken to be
normal, with the curvature at its mode (Laplace's approximation).
"""

from collections import deque
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..drawing.arrays import Floats
from .rates import BRANCH_SHIFTS, ROOT_SHIFTS, Model
from .scores import Derivatives, blocks, derivatives_at
from .tree_data import TreeData

# With normal tails, the intervals for thinned plant genomes missed the whole genomes' losses.
_DEGREES_OF_FREEDOM = 10
# One imaginary branch with the first variance keeps the scale above 0. The second is its limit:
# where a branch shows no change, a wider normal distribution would reach rates that it rules out.
_LEAST_VARIANCE, _MOST_VARIANCE = 0.1, 1.0
# Far from the mode, the curvature is a poor guide.
_LONGEST_STEP = 1.5
# A line search that needs more has failed.
_HALVINGS = 8
# The usual memory of L-BFGS.
_STEPS_REMEMBERED = 5
# The first is enough to choose the classes anew. The second is only a guard: most fits
# converge in under 20 rounds.
_ROUGH_ROUNDS, _MOST_ROUNDS = 8, 100
# A step that adds less log-likelihood than this per block is far below a standard error.
_CLOSE_ENOUGH = 0.5


class PriorWidths(NamedTuple):
    """Standard deviations."""

    weights: float
    """Of the log weights, around their values from EM."""
    root: float
    """Of the root's shifts."""


class Estimate(NamedTuple):
    model: Model
    cholesky_factors: list[Floats]
    """For each block of parameters, that of their covariance."""
    scale: Floats
    """(shift, shift): that of the t distribution."""
    has_converged: bool

    def drawn(self, seed: list[int], mirrored: bool) -> Model:
        """A model from the posterior. It and its mirror image average to the estimate."""
        random = np.random.default_rng(seed)
        noise = [each @ random.standard_normal(len(each)) for each in self.cholesky_factors]
        return self.model.moved(np.concatenate(noise) * (-1 if mirrored else 1))


class _Prior:
    """The prior on the parameters, as a normal one that matches it near the current shifts."""

    def __init__(self, start: Model, widths: PriorWidths, scale: Floats) -> None:
        self._centre = np.concatenate([start.log_weights, np.zeros(ROOT_SHIFTS)])
        deviations = [widths.weights] * len(start.log_weights) + [widths.root] * ROOT_SHIFTS
        self._on_centre = 1 / np.square(deviations)
        self.scale = scale
        self.adapt(start.shifts, np.zeros_like(scale), with_scale=False)

    def adapt(self, shifts: Floats, covariances: Floats, with_scale: bool) -> None:
        """One round of EM for a t distribution. `covariances` is (branch, shift, shift)."""
        squares = shifts[:, :, None] * shifts[:, None, :] + covariances
        distances = (np.linalg.inv(self.scale) * squares).sum(axis=(1, 2), keepdims=True)
        # An outlying branch gets a low weight, which is a wide prior.
        weights = (_DEGREES_OF_FREEDOM + BRANCH_SHIFTS) / (_DEGREES_OF_FREEDOM + distances)
        if with_scale:
            total = (weights * squares).sum(axis=0) + _LEAST_VARIANCE * np.eye(BRANCH_SHIFTS)
            scale = total / (weights.sum() + 1)
            shrunk = np.sqrt(np.minimum(1, _MOST_VARIANCE / scale.diagonal()))
            self.scale = scale * np.outer(shrunk, shrunk)
        self._on_shifts = weights * np.linalg.inv(self.scale)

    def log_density(self, model: Model) -> tuple[float, Floats]:
        """The logarithm of the prior, up to a constant, and its gradient."""
        away = model.parameters
        away[: model.first_shift] -= self._centre
        gradient = -self.precision_times(away)
        return float(gradient @ away) / 2, gradient

    def precision_times(self, vector: Floats) -> Floats:
        first, shifts = np.split(vector, [len(self._centre)])
        on_shifts = self._on_shifts @ shifts.reshape(-1, BRANCH_SHIFTS, 1)
        return np.concatenate([self._on_centre * first, on_shifts.ravel()])

    def covariances(self, model: Model, derivatives: Derivatives) -> tuple[list[Floats], Floats]:
        """Those of the posterior: by block, and as (branch, shift, shift)."""
        by_block, by_branch, done = [], [], 0
        for part, curvature in zip(blocks(model), derivatives.curvatures):
            precision = curvature.copy()
            first_shift = 0 if part.start else model.first_shift
            others = np.arange(first_shift)
            shifts = np.arange(first_shift, len(precision)).reshape(-1, BRANCH_SHIFTS)
            within_branches = shifts[:, :, None], shifts[:, None, :]
            precision[others, others] += self._on_centre[others]
            precision[within_branches] += self._on_shifts[done : done + len(shifts)]
            by_block.append(np.linalg.inv(precision))
            by_branch.append(by_block[-1][within_branches])
            done += len(shifts)
        return by_block, np.vstack(by_branch)


def _corrected_step(
    gradient: Floats, covariances: list[tuple[slice, Floats]], seen: Sequence[tuple[Floats, Floats]]
) -> Floats:
    """Newton's step, corrected by the curvature that earlier steps have shown (L-BFGS).

    `seen` has those steps, each with how far the gradient fell. Without them, steps overshoot,
    since each block corrects in full what all blocks have in common.
    """

    def solved(vector: Floats) -> Floats:
        return np.concatenate([covariance @ vector[part] for part, covariance in covariances])

    seen, shares = [(move, fall) for move, fall in seen if move @ fall > 0], []
    for move, fall in reversed(seen):
        shares.append(move @ gradient / (move @ fall))
        gradient = gradient - shares[-1] * fall
    step = solved(gradient)
    if seen:
        move, fall = seen[-1]
        step *= min(1.0, float(move @ fall / (fall @ solved(fall))))
    for move, fall in seen:
        step += move * (shares.pop() - fall @ step / (move @ fall))
    return step


def optimize(
    model: Model,
    data: Sequence[TreeData],
    widths: PriorWidths,
    scale: Floats,
    is_rough: bool = False,
) -> Estimate:
    """From `model` until it converges. A rough fit takes only a few plain steps.

    `scale` is a first guess at `Estimate.scale`.
    """
    prior, derivatives = _Prior(model, widths, scale), derivatives_at(model, data)
    history: deque[tuple[Floats, Floats]] = deque(maxlen=0 if is_rough else _STEPS_REMEMBERED)
    has_converged = False
    for number in range(_ROUGH_ROUNDS if is_rough else _MOST_ROUNDS):
        by_block, by_branch = prior.covariances(model, derivatives)
        log_prior, prior_gradient = prior.log_density(model)
        gradient = derivatives.gradient + prior_gradient
        # The prior has changed since those steps, so its part is added anew.
        seen = [(move, fall + prior.precision_times(move)) for move, fall in history]
        step = _corrected_step(gradient, [*zip(blocks(model), by_block)], seen)
        if has_converged := bool(step @ gradient / 2 < _CLOSE_ENOUGH * len(by_block)):
            break
        for halvings in range(_HALVINGS + 1):
            # A clipped step need not lead upwards, so the limit shrinks more slowly than the step.
            limit = _LONGEST_STEP / 2 ** (halvings / 2)
            tried = model.moved((step / 2**halvings).clip(-limit, limit))
            there = derivatives_at(tried, data)
            if (
                there.log_likelihood + prior.log_density(tried)[0]
                > derivatives.log_likelihood + log_prior
            ):
                fall = derivatives.gradient - there.gradient
                history.append((tried.parameters - model.parameters, fall))
                model, derivatives = tried, there
                break
        else:
            break
        # The shifts start at 0, which says nothing yet of their scale.
        prior.adapt(model.shifts, by_branch, with_scale=number > 0)
    factors = [np.linalg.cholesky(each) for each in prior.covariances(model, derivatives)[0]]
    return Estimate(model, factors, prior.scale, has_converged)
