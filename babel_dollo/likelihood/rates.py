"""The model's parameters, and the probabilities of change that they give.

A class of sites has a rate of gain and a rate of loss. Let g and l be those rates, each times the
branch's length, and r = g + l. Then

    P(0 to 1) = g/r (1 - exp(-r))        P(1 to 0) = l/r (1 - exp(-r))

The root is treated as the end of an endless branch from state 0, so it starts at equilibrium.

Shifts are then added to the log odds of those changes: one for the gains and one for the losses of
each branch, and three for the root. With all shifts at 0, every lineage evolves alike.
"""

from typing import NamedTuple

import numpy as np

from ..model.alignment import Columns
from .arrays import Floats
from .lengths import Lengths

BRANCH_SHIFTS, ROOT_SHIFTS = 2, 3
# A mass loss takes stable sites too, so a shift of the losses acts more on the slow classes. On
# simulated genomes, this power of the rate gave better roots than 0, and as good as a fitted one.
_LOSS_TILT = -0.2
# Odds span more orders of magnitude than rates, so their effect is scaled down to match.
_ODDS_SCALE = 0.3
# No probability may round to 0, even in 32 bits.
_LARGEST_EFFECT = 15


class Rates(NamedTuple):
    """Each is (class), per branch of mean length."""

    gain: Floats
    loss: Floats

    def only(self, classes: Columns | slice) -> "Rates":
        return Rates(self.gain[classes], self.loss[classes])


class Model(NamedTuple):
    rates: Rates
    log_weights: Floats
    """(class): its share of all sites, even of those that no matrix shows, up to a constant."""
    root: Floats = np.zeros(ROOT_SHIFTS)
    shifts: Floats = np.zeros((0, BRANCH_SHIFTS))
    """(branch, gain or loss). A branch past the end has shifts of 0."""
    typical_loss: float = 1
    typical_odds: float = 1

    @property
    def parameters(self) -> Floats:
        """All that Newton's method fits, as one vector."""
        return np.concatenate([self.log_weights, self.root, self.shifts.ravel()])

    @property
    def first_shift(self) -> int:
        """Where the branches' shifts begin among the `parameters`."""
        return len(self.log_weights) + ROOT_SHIFTS

    def moved(self, step: Floats) -> "Model":
        """With `step` added to the `parameters`."""
        edges = [len(self.log_weights), self.first_shift]
        weights, root, shifts = np.split(self.parameters + step, edges)
        return self._replace(
            log_weights=weights, root=root, shifts=shifts.reshape(-1, BRANCH_SHIFTS)
        )

    def root_effects(self) -> Floats:
        """(shift, class): more sites of all classes, of the fast ones, and of the common ones."""
        gain, loss = self.rates
        commonness = _ODDS_SCALE * np.log(gain / loss / self.typical_odds)
        return np.array([np.ones(len(gain)), np.log(loss / self.typical_loss), commonness])

    def loss_effects(self) -> Floats:
        """(class): what a shift of 1 adds to the log odds of a loss. For a gain, that is 1."""
        return (self.rates.loss / self.typical_loss) ** _LOSS_TILT

    def transitions(self, lengths: Lengths, branches: Columns) -> Floats:
        """(node, state, parent's state, class): the probability of the state.

        `branches` has the row of `shifts` for each node below the root.
        """
        gain = np.vstack([lengths.for_gain[:, None] * self.rates.gain, self.rates.gain])
        loss = np.vstack([lengths.for_loss[:, None] * self.rates.loss, self.rates.loss])
        mixed = -np.expm1(-gain - loss)
        mixed[-1] = 1
        gained, lost = mixed * gain / (gain + loss), mixed * loss / (gain + loss)

        shifts = np.vstack([self.shifts, np.zeros(BRANCH_SHIFTS)]).take(branches, 0, mode="clip")
        on_gain, on_loss = np.zeros((2, *gain.shape))
        on_gain[:-1], on_loss[:-1] = shifts[:, :1], shifts[:, 1:] * self.loss_effects()
        on_gain[-1] = self.root @ self.root_effects()
        return np.stack([_shifted(gained, on_gain), _shifted(lost, on_loss)[:, ::-1]], axis=2)


def _shifted(change: Floats, log_factor: Floats) -> Floats:
    """(node, no change or change, class), after the odds of `change` are multiplied by a factor."""
    factor = np.exp(log_factor.clip(-_LARGEST_EFFECT, _LARGEST_EFFECT))
    both = np.stack([1 - change, change * factor], axis=1)
    both /= both.sum(axis=1, keepdims=True)
    return both
