"""The model's parameters, and the probabilities of change that they give.

A class of sites has a rate of gain and a rate of loss. Let g and l be those rates, each times the
branch's length, and r = g + l. Then

    P(0 to 1) = g/r (1 - exp(-r))        P(1 to 0) = l/r (1 - exp(-r))

The root is treated as the end of an endless branch from state 0, so it starts at equilibrium.

Shifts are then added to the log odds of those changes: one for the gains and one for the losses of
each branch, and two for the root. With all shifts at 0, every lineage evolves alike.
"""

from typing import NamedTuple

import numpy as np

from ..drawing.arrays import Floats
from ..model.alignment import Columns
from .lengths import Lengths

BRANCH_SHIFTS = ROOT_SHIFTS = 2
# A burst of gains is mostly of new sites, and a mass loss takes stable sites too. So a shift acts
# more on the rare classes and on the slow ones, by these powers of the odds and of the rate of
# loss. On simulated genomes they gave better sizes and intervals than powers of 0.
_GAIN_EXPONENT, _LOSS_EXPONENT = -0.1, -0.2
# No probability may round to 0, even in 32 bits.
_LARGEST_EFFECT = 15


class Rates(NamedTuple):
    """Each is (class), per unit of `Lengths`."""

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
        """(shift, class): what a shift of 1 adds to the log odds. The second favours fast sites."""
        speed = np.log(self.rates.loss / self.typical_loss)
        return np.array([np.ones(len(speed)), speed])

    def branch_effects(self) -> Floats:
        """(gain or loss, class): what a shift of 1 adds to the log odds of that change."""
        gain, loss = self.rates
        odds, rate = gain / loss / self.typical_odds, loss / self.typical_loss
        return np.array([odds**_GAIN_EXPONENT, rate**_LOSS_EXPONENT])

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
        on_gain[:-1], on_loss[:-1] = shifts.T[:, :, None] * self.branch_effects()[:, None]
        on_gain[-1] = self.root @ self.root_effects()
        return np.stack([_shifted(gained, on_gain), _shifted(lost, on_loss)[:, ::-1]], axis=2)


def _shifted(change: Floats, log_factor: Floats) -> Floats:
    """(node, no change or change, class), after the odds of `change` are multiplied by a factor."""
    factor = np.exp(log_factor.clip(-_LARGEST_EFFECT, _LARGEST_EFFECT))
    both = np.stack([1 - change, change * factor], axis=1)
    both /= both.sum(axis=1, keepdims=True)
    return both
