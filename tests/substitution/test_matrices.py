"""Transition probabilities against SciPy. Whole models are compared with BEAST's own logs."""

import numpy as np
import pytest
from scipy.linalg import expm

from babel_dollo.substitution.exponential import exponentials
from babel_dollo.substitution.samples import Rounding

TIMES = np.array([0, 1e-9, 1e-3, 0.49, 0.99, 1, 7.9, 8, 300])
# With equal rates it has no eigensystem.
ONE_WAY = np.array([[0, 1, 0], [0, 0, 1], [0, 0, 0]], float)


def test_exponentials():
    rates = np.random.default_rng(1).gamma(0.3, 3, (6, 3, 3)) * (1 - np.eye(3))
    rates[:2] = ONE_WAY, np.zeros((3, 3))
    expected = [[expm((q - np.diag(q.sum(axis=1))) * time) for time in TIMES] for q in rates]
    assert exponentials(rates, np.tile(TIMES, (6, 1))) == pytest.approx(np.array(expected), 1e-10)


def test_small_probabilities_are_accurate_and_impossible_changes_have_none():
    found = exponentials(ONE_WAY[None], TIMES[None])[0]
    assert found[1, 0, 2] == pytest.approx(1e-18 / 2, rel=1e-8, abs=0)
    assert not np.tril(found, -1).any()


@pytest.mark.parametrize(
    ("texts", "error_of_100"),
    [
        ("0.2735 12.6349 .0469 0.25", 5e-5),
        ("0.123457 12.3457 0.00123457 1.23457E-4", 5e-4),
        ("0.012836748044921397 2.592283531520098 1.0", 1e-10),
        ("1.0 2.5 0.5", 5e-5),
    ],
)
def test_rounding_is_read_from_the_digits(texts, error_of_100):
    assert Rounding.of(texts.split()).errors(np.array(100)) == pytest.approx(error_of_100, 1e-4)
