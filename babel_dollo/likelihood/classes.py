"""Choosing the classes of sites from a fixed grid of rates, and their weights by EM.

A class has a rate of change, gain + loss, and odds of presence, gain / loss. As the odds fall, a
site is gained only once, which is Dollo's rule.
"""

import math
from collections.abc import Sequence
from statistics import fmean
from typing import NamedTuple

import numpy as np

from ..drawing.arrays import Floats
from ..model.alignment import Columns
from .rates import Model, Rates
from .tree_data import TreeData

# Every draw costs time for each class, and more than these were no more accurate.
_MOST_CLASSES = 16
# This only limits the memory.
_CLASSES_AT_ONCE = 16
# Each class starts with this part of a site, so that no share falls to 0.
_PRIOR_SITES = 0.3
# EM need not converge, since Newton's method goes on from its result.
_ROUNDS = 60
# Changes per unit of length. Faster classes gave worse ancestors on word lists.
_FASTEST = 0.5
# Frequent gains can explain any site, and empty the deep ancestors. So classes with more gains
# than this in the whole tree have a penalty, in log-likelihood per site.
_FEW_GAINS = 6


class Mixture(NamedTuple):
    classes: Columns
    shares: Floats
    """(class): its share of the sites that the matrix keeps."""
    log_likelihood: float


def _rate_grid(taxa: int, tree_length: float) -> Rates:
    """Rates from half a change in the whole tree, doubling up to the fastest.

    Odds from 0.02 carriers to ten taxa in eleven, in steps of 6.
    """

    def ladder(low: float, high: float, step: float) -> Floats:
        return np.geomspace(low, high, math.ceil(math.log(high / low, step)) + 1)

    rates, odds = np.meshgrid(ladder(0.5 / tree_length, _FASTEST, 2), ladder(0.02 / taxa, 10, 6))
    return Rates((rates * odds / (1 + odds)).ravel(), (rates / (1 + odds)).ravel())


class GridTable:
    """How well each class of the grid explains each pattern, given a model's shifts."""

    def __init__(self, data: Sequence[TreeData], model: Model | None = None) -> None:
        """With no `model`, all lineages are alike and the root is at equilibrium."""
        taxa = len(data[0].tree.taxa)
        length = fmean(each.lengths.for_loss.sum() for each in data)
        self._model, self._grid = model, _rate_grid(taxa, length)
        self._with_few_gains = np.flatnonzero(self._grid.gain * length <= _FEW_GAINS)
        shifted = model or Model(self._grid, np.zeros(0))
        tables, kept = zip(*(_grid_table(shifted, self._grid, each) for each in data))
        self._table, self._kept = np.vstack(tables), np.mean(kept, axis=0)

    def best_model(self, data: Sequence[TreeData], penalty_for_many_gains: float) -> Model:
        """`data` is the table's own, but may give the sites other weights."""
        sites = np.concatenate([each.sites[each.sites > 0] for each in data])
        best = _mixture(self._table, sites, np.arange(len(self._grid.gain)))
        few_gains = _mixture(self._table, sites, self._with_few_gains)
        if few_gains.log_likelihood + penalty_for_many_gains * sites.sum() >= best.log_likelihood:
            best = few_gains
        rates = self._grid.only(best.classes)
        log_weights = np.log(best.shares / self._kept[best.classes])
        if self._model:
            return self._model._replace(rates=rates, log_weights=log_weights)
        gain, loss = np.exp(np.log(rates) @ best.shares)
        return Model(rates, log_weights, typical_loss=loss, typical_odds=gain / loss)


def _grid_table(model: Model, grid: Rates, data: TreeData) -> tuple[Floats, Floats]:
    """(seen pattern, class): log P(pattern | it is kept); and (class): P(a site is kept)."""
    parts = []
    for start in range(0, len(grid.gain), _CLASSES_AT_ONCE):
        some = grid.only(slice(start, start + _CLASSES_AT_ONCE))
        _, pruned = data.pruned(model._replace(rates=some), with_presence=False)
        parts.append(pruned.log_likelihoods)
    table = np.hstack(parts)
    kept = data.kept(table)
    return table[data.sites > 0] - np.log(kept), kept


def _mixture(table: Floats, sites: Floats, classes: Columns) -> Mixture:
    """The best mixture of `classes`. `table` is (pattern, class), and `sites` is (pattern).

    The lightest classes are dropped a few at a time, so that their neighbours can take over.
    Dropping them all at once gave intervals that held the truth less often.
    """
    shares = np.full(len(classes), 1 / len(classes))
    rounds = _ROUNDS
    while True:
        likelihoods = table[:, classes]
        scale = likelihoods.max(axis=1)
        likelihoods -= scale[:, None]
        np.exp(likelihoods, out=likelihoods)
        for _ in range(rounds):
            shares = shares * ((sites / (likelihoods @ shares)) @ likelihoods) + _PRIOR_SITES
            shares /= shares.sum()
        if len(classes) <= _MOST_CLASSES:
            return Mixture(classes, shares, float(sites @ (np.log(likelihoods @ shares) + scale)))
        kept = np.sort(np.argsort(-shares)[: max(_MOST_CLASSES, len(classes) * 6 // 7)])
        classes, shares, rounds = classes[kept], shares[kept], _ROUNDS // 6
