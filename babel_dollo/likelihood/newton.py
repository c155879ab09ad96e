"""The most probable weights and shifts, by Newton's method, and their covariance.

The branches' shifts come from one multivariate t distribution, whose scale is estimated with them
(empirical Bayes). So the data say how much lineages differ, and whether gains and losses go
together, while its long tails let a few branches differ greatly. The posterior is taken to be
normal, with the curvature at its mode (Laplace's approximation).
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from .arrays import Floats
from .evidence import Evidence
from .rates import BRANCH_SHIFTS, ROOT_SHIFTS, Model
from .scores import Derivatives, blocks, derivatives_at

_DEGREES_OF_FREEDOM = 10
# One imaginary branch with the first variance keeps the scale above 0. The second is its limit:
# where a branch shows no change, a wider normal distribution would reach rates that it rules out.
_LEAST_VARIANCE, _MOST_VARIANCE = 0.1, 1.0
# Far from the mode, the curvature is a poor guide.
_LONGEST_STEP = 1.5
_HALVINGS = 3
# A step that adds less log-likelihood than this per block is far below a standard error.
_CLOSE_ENOUGH = 0.5


class PriorWidths(NamedTuple):
    """The standard deviations of two normal priors."""

    root: float
    """For the root's shifts, around 0."""
    weights: float
    """For the log weights, around their values from EM. Neighbouring classes can stand in for each
    other, so the data alone do not fix them."""


class Estimate(NamedTuple):
    model: Model
    cholesky_factors: list[Floats]
    """For each block of parameters, that of their covariance."""
    scale: Floats
    """(shift, shift): that of the t distribution."""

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
        on_shifts = (self._on_shifts @ model.shifts[:, :, None]).ravel()
        gradient = -np.concatenate([self._on_centre * away[: model.first_shift], on_shifts])
        return float(gradient @ away) / 2, gradient

    def covariances(self, model: Model, derivatives: Derivatives) -> tuple[list[Floats], Floats]:
        """Those of the posterior: by block, and as (branch, shift, shift)."""
        by_block, by_branch, done = [], [], 0
        for part, curvature in zip(blocks(model), derivatives.curvatures):
            first_shift = 0 if part.start else model.first_shift
            others = np.arange(first_shift)
            shifts = np.arange(first_shift, len(curvature)).reshape(-1, BRANCH_SHIFTS)
            within_branches = shifts[:, :, None], shifts[:, None, :]
            precision = curvature.copy()
            precision[others, others] += self._on_centre[others]
            precision[within_branches] += self._on_shifts[done : done + len(shifts)]
            by_block.append(np.linalg.inv(precision))
            by_branch.append(by_block[-1][within_branches])
            done += len(shifts)
        return by_block, np.vstack(by_branch)


def optimize(
    model: Model, evidence: Sequence[Evidence], widths: PriorWidths, scale: Floats, rounds: int
) -> Estimate:
    """Up to `rounds` steps from `model`. `scale` is a first guess at `Estimate.scale`."""
    prior, derivatives = _Prior(model, widths, scale), derivatives_at(model, evidence)
    for number in range(rounds):
        by_block, by_branch = prior.covariances(model, derivatives)
        log_prior, prior_gradient = prior.log_density(model)
        gradient = derivatives.gradient + prior_gradient
        step = np.concatenate([cov @ gradient[part] for cov, part in zip(by_block, blocks(model))])
        if step @ gradient / 2 < _CLOSE_ENOUGH * len(by_block):
            break
        step = step.clip(-_LONGEST_STEP, _LONGEST_STEP)
        for halvings in range(_HALVINGS + 1):
            tried = model.moved(step / 2**halvings)
            there = derivatives_at(tried, evidence)
            if (
                there.log_likelihood + prior.log_density(tried)[0]
                > derivatives.log_likelihood + log_prior
            ):
                model, derivatives = tried, there
                break
        else:
            break
        # The shifts start at 0, which says nothing yet of their scale.
        prior.adapt(model.shifts, by_branch, with_scale=number > 0)
    factors = [np.linalg.cholesky(each) for each in prior.covariances(model, derivatives)[0]]
    return Estimate(model, factors, prior.scale)
