"""The model of a whole run, and the `Process` that it gives for one sample.

A sample's parameters are one vector of values, both those that were logged and the constants.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..drawing.arrays import Flags, Floats
from ..drawing.patterns import SYMBOLS
from ..drawing.process import Process
from ..model.alignment import Columns
from .exponential import exponentials
from .models import SubstitutionModel

Parameter = tuple[int, ...]
"""Its places in the vector of values."""


class Substitution(NamedTuple):
    meanings: tuple[type[SubstitutionModel], ...]
    """One, or else what the XML means without BEAGLE and with it."""
    inputs: tuple[tuple[str, Parameter], ...]
    root: Parameter | None
    """Frequencies that replace the model's own at the root."""
    codes: tuple[frozenset[int], ...]
    """For each of the SYMBOLS, the states that a tip can have."""
    present: frozenset[int]

    def meaning(self, with_beagle: bool) -> type[SubstitutionModel]:
        return self.meanings[-1 if with_beagle else 0]


class SiteModel(NamedTuple):
    """All that decides how a site evolves. The numbers after `categories` are places of values."""

    substitution: Substitution
    categories: int
    shape: int
    mutation_rate: int
    invariant: int | None
    """None if no site is invariant."""
    clock_rate: int | None
    """None if each branch has its own rate."""


class Sample(NamedTuple):
    values: Floats
    times: Floats
    rates: Floats
    """Both are (node), without the root."""


def _given(places: Sequence[int | None]) -> tuple[Flags, Columns]:
    return np.array([each is not None for each in places]), np.array([p or 0 for p in places])


def _with_zeros(table: Floats) -> Floats:
    """In one more column."""
    return np.hstack([table, np.zeros((len(table), 1))])


class RunModel:
    """Its site models are the partitions of a `Process`.

    Their states are put in a new order, with the absent ones first. One that has fewer states or
    classes than another gets more, which have a probability of 0.
    """

    def __init__(self, site_models: Sequence[SiteModel], with_beagle: bool = False) -> None:
        self.site_models, self.with_beagle = site_models, with_beagle
        substitutions, *numbers, invariant, clocks = zip(*site_models)
        self._categories, self._shapes, self._mutation = map(np.array, numbers)
        self._has_invariant, self._invariant = _given(invariant)
        self._is_strict, self._clocks = _given(clocks)
        self._substitutions: list[Substitution] = list(dict.fromkeys(substitutions))
        self._of_partition = np.array([self._substitutions.index(each) for each in substitutions])

        is_present = [
            np.isin(range(each.meanings[0].states), list(each.present))
            for each in self._substitutions
        ]
        self._first_present = max(int((~flags).sum()) for flags in is_present)
        self._new_states = [
            np.where(flags, self._first_present + flags.cumsum(), (~flags).cumsum()) - 1
            for flags in is_present
        ]
        self._states = 1 + max(int(new.max()) for new in self._new_states)
        tips = np.zeros((self._states, SYMBOLS, len(self._substitutions)))
        for number, (each, new) in enumerate(zip(self._substitutions, self._new_states)):
            for symbol, states in enumerate(each.codes):
                tips[new[list(states)], symbol, number] = 1
        self._tips = tips.take(self._of_partition, axis=2)

    @property
    def has_two_meanings(self) -> bool:
        return any(len(each.meanings) > 1 for each in self._substitutions)

    def process(self, sample: Sample, taxa: int) -> Process:
        values, times, branch_rates = sample
        rates, roots = self._matrices(values)
        speeds, weights = self._classes(values)
        clocks = np.where(self._is_strict[:, None], values[self._clocks, None], branch_rates)
        # The root gets a branch of length 0, which its distribution then replaces.
        lengths = _with_zeros(clocks * times)[:, None] * speeds[:, :, None]
        # By matrix, class and node, and then by the partitions that share that matrix.
        lengths = lengths.reshape(len(rates), -1, *lengths.shape[1:]).transpose(0, 2, 3, 1)
        found = exponentials(rates, lengths.reshape(len(rates), -1))
        found = found.reshape(*lengths.shape, *rates.shape[1:]).transpose(2, 5, 4, 1, 0, 3)
        transitions = found.reshape(*found.shape[:4], -1)
        transitions[-1] = roots.T[:, None, None]
        with np.errstate(divide="ignore"):
            log_weights = np.log(weights.T)
        tips = np.broadcast_to(self._tips, (taxa, *self._tips.shape))
        return Process(transitions, log_weights, tips, self._first_present)

    def _matrices(self, values: Floats) -> tuple[Floats, Floats]:
        """(partition, from, to): the rates; and (partition, state): the root's distribution.

        If all partitions have the same rates, those are given only once.
        """
        rates = np.zeros((len(self._substitutions), self._states, self._states))
        roots = np.zeros(rates.shape[:2])
        for number, (each, new) in enumerate(zip(self._substitutions, self._new_states)):
            given = {name: values.take(places) for name, places in each.inputs}
            model = each.meaning(self.with_beagle)(given)
            rates[number, new[:, None], new] = model.rates()
            roots[number, new] = values.take(each.root) if each.root else model.root()
        return rates if len(rates) == 1 else rates[self._of_partition], roots[self._of_partition]

    def _classes(self, values: Floats) -> tuple[Floats, Floats]:
        """(partition, class): its rate, and its weight.

        As in BEAST, a gamma category has the rate at the middle of its quantiles, and the mean over
        all sites is the mutation rate. Invariant sites are one more class, with a rate of 0.
        """
        categories = self._categories[:, None]
        invariant = (values[self._invariant] * self._has_invariant)[:, None]
        middles = (np.arange(categories.max()) + 0.5) / categories
        speeds = (middles < 1).astype(float)
        weights = speeds * (1 - invariant) / categories
        if categories.max() > 1:
            from scipy.special import gammaincinv

            speeds *= gammaincinv(values[self._shapes, None], middles % 1)
        speeds *= values[self._mutation, None] / (speeds * weights).sum(axis=1, keepdims=True)
        if not invariant.any():
            return speeds, weights
        return _with_zeros(speeds), np.hstack([weights, invariant])
