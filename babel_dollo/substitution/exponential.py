"""The transition probabilities exp(Qt) of many rate matrices at many times, by uniformization.

Let q be the fastest rate of leaving a state, and R = I + Q/q. Then

    exp(Qt) = the sum over k of Poisson(k; qt) R^k

No term is negative, so small probabilities are accurate and impossible changes stay exactly 0.
Unlike an eigensystem, this also works when two rates are equal.
"""

import math

import numpy as np

from ..drawing.arrays import Floats

# A time is halved until qt is below 2 to this power, and its matrix is then squared as often.
_LARGEST_POWER = 3
_NEGLIGIBLE = 1e-17


def exponentials(rates: Floats, times: Floats) -> Floats:
    """(matrix, time, from, to). `rates` is (matrix, from, to), and `times` is (matrix, time)."""
    matrices, states, _ = rates.shape
    leaving = rates.sum(axis=2)
    fastest = leaving.max(axis=1, keepdims=True, initial=np.finfo(float).tiny)
    jump = rates / fastest[:, None] + np.eye(states) * (1 - leaving / fastest)[:, None]
    halvings = (np.frexp(fastest * times)[1] - _LARGEST_POWER).clip(0)
    jumps = np.ldexp(fastest * times, -halvings)
    terms = _terms(float(jumps.max())) + states
    powers = np.empty((matrices, terms, states, states))
    chances = np.empty((matrices, terms, times.shape[1]))
    powers[:, 0], chances[:, 0] = np.eye(states), np.exp(-jumps)
    # The powers that are known give as many more in one step.
    known, power = 1, jump[:, None]
    while known < terms:
        more = min(known, terms - known)
        np.matmul(powers[:, :more], power, out=powers[:, known : known + more])
        np.multiply(chances[:, :more], jumps[:, None], out=chances[:, known : known + more])
        known, power, jumps = known + more, power @ power, jumps * jumps
    powers /= np.arange(terms).clip(1).cumprod(dtype=float)[:, None, None]
    # In memory the times come last, as the pruning wants them.
    found: Floats = powers.transpose(0, 3, 2, 1).reshape(matrices, -1, terms) @ chances
    found = found.reshape(matrices, states, states, -1).transpose(0, 3, 2, 1)
    for done in range(halvings.max()):
        is_halved = halvings > done
        halves = found[is_halved]
        found[is_halved] = halves @ halves
    return found


def _terms(mean: float) -> int:
    """How many Poisson probabilities are not negligible."""
    terms, chance = 1, math.exp(-mean)
    while chance > _NEGLIGIBLE:
        terms, chance = terms + 1, chance * mean / terms
    return terms
