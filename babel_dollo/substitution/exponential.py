"""The transition probabilities exp(Qt) of many rate matrices at many times, by uniformization.

Let q be the fastest rate of leaving a state, and R = I + Q/q. Then

    exp(Qt) = the sum over k of Poisson(k; qt) R^k

No term is negative, so small probabilities are accurate and impossible changes stay exactly 0.
Unlike an eigensystem, this also works when two rates are equal.
"""

import numpy as np

from ..drawing.arrays import Floats

# With qt below 1, the later terms add up to less than 1e-15.
_TERMS = 18


def exponentials(rates: Floats, times: Floats) -> Floats:
    """(matrix, time, from, to). `rates` is (matrix, from, to), and `times` is (matrix, time)."""
    matrices, states, _ = rates.shape
    leaving = rates.sum(axis=2)
    fastest = leaving.max(axis=1, keepdims=True, initial=np.finfo(float).tiny)
    jump = rates / fastest[:, None] + np.eye(states) * (1 - leaving / fastest)[:, None]
    # A long time is halved until it is short enough, and its matrix is then squared as often.
    halvings = np.frexp(fastest * times)[1].clip(0)
    jumps = np.ldexp(fastest * times, -halvings)
    powers, chances = np.empty((_TERMS, *jump.shape)), np.empty((_TERMS, *times.shape))
    powers[0], chances[0] = np.eye(states), np.exp(-jumps)
    for term in range(1, _TERMS):
        np.matmul(powers[term - 1], jump / term, out=powers[term])
        np.multiply(chances[term - 1], jumps, out=chances[term])
    found: Floats = chances.transpose(1, 2, 0) @ powers.reshape(_TERMS, matrices, -1).swapaxes(0, 1)
    found = found.reshape(*times.shape, states, states)
    for done in range(halvings.max()):
        is_halved = halvings > done
        halves = found[is_halved]
        found[is_halved] = halves @ halves
    return found
