"""Fitting the model: how many sites are in each class of a fixed grid of rates.

A class has a rate of change, gain + loss, and odds of presence, gain / loss. As the odds fall, a
site is gained only once, which is Dollo's rule. The classes' weights are found by EM.
"""

import math
from typing import NamedTuple

import numpy as np

from ..dollo.bits import SiteCounter
from ..dollo.labeling import Characters, Labels
from ..errors import DolloError, counted
from ..messages import progress, warn
from ..model.alignment import Columns
from ..model.tree import Tree
from .left_out import LeftOut
from .lengths import Floats, Lengths, model_lengths, written_lengths
from .patterns import CladePatterns, clade_patterns, symbols_of
from .pruning import Rates, log_likelihoods, transitions

_ENOUGH_SITES = 100
# A few thousand sites fix two dozen weights, so a large matrix lends an even sample of its own.
_CELLS_FITTED, _LEAST_SAMPLE = 5_000_000, 2000
# Every draw costs time for each class, and more than these were no more accurate.
_MOST_CLASSES = 24
_CLASSES_AT_ONCE = 32
# Each class starts with this part of a site, so that a few sites cannot rule it out.
_PRIOR_SITES = 0.3
_ROUNDS = 60
# Frequent gains can explain any site, and empty the deep ancestors. So classes with more gains
# than this in the whole tree are used only if they add so much log-likelihood per site.
_FEW_GAINS, _PRICE_OF_MANY_GAINS = 6, 0.05


class Fit(NamedTuple):
    rates: Rates
    """Per branch of mean length."""
    weights: Floats
    """Each class's share of the sites that the matrix keeps."""
    log_priors: Floats
    """The logarithm of each weight, divided by the probability that a site of the class is kept."""
    log_likelihood: float
    uses_written_lengths: bool
    left_out: LeftOut


def fit_model(tree: Tree, characters: Characters, parsimony: Labels) -> Fit:
    """`tree` has no single-child nodes."""
    carriers, unknown = (
        SiteCounter(sets).counts(characters.width).astype(np.int64)
        for sets in (characters.present, characters.unknown)
    )
    lacking = len(tree.taxa) - carriers - unknown
    left_out = LeftOut.of(carriers, lacking)
    columns = np.flatnonzero(left_out.keeps(carriers, lacking))
    _check_enough(len(columns), len(tree.taxa))
    sample = min(len(columns), max(_LEAST_SAMPLE, _CELLS_FITTED // len(tree.parents)))
    symbols = symbols_of(characters, columns[np.linspace(0, len(columns) - 1, sample, dtype=int)])
    patterns = clade_patterns(tree, np.hstack([symbols, left_out.patterns(symbols)]))
    found, counts = np.unique(patterns.at_root[:sample], return_counts=True)

    def fitted(grid: Rates, uses_written: bool) -> Fit:
        table = _likelihood_table(
            tree, patterns, model_lengths(tree, parsimony, uses_written), grid
        )
        log_kept = left_out.log_kept(table[patterns.at_root[sample:]])
        table, few = table[found] - log_kept, grid.gain * len(tree.parents) <= _FEW_GAINS
        classes, weights, total = mixture(table, counts, np.arange(len(few)))
        if few.any() and not few.all():
            plain = mixture(table, counts, np.flatnonzero(few))
            if plain[2] + _PRICE_OF_MANY_GAINS * sample >= total:
                classes, weights, total = plain
        priors = np.log(weights) - log_kept[classes]
        return Fit(grid.only(classes), weights, priors, total, uses_written, left_out)

    if written_lengths(tree) is not None:
        fit = fitted(_grid(tree), True)
        # Fitted lengths are one more parameter per branch, which must pay for itself, as in BIC.
        price = len(tree.parents) * math.log(max(sample, _ENOUGH_SITES)) / 2
        if fitted(fit.rates, False).log_likelihood - price <= fit.log_likelihood:
            return fit
    return fitted(_grid(tree), False)


def _check_enough(sites: int, taxa: int) -> None:
    if not sites or taxa < 2:
        raise DolloError("the likelihood model needs two taxa, and a site that some taxon has")
    if sites < _ENOUGH_SITES:
        warn(
            f"the rates are fitted to only {counted(sites, 'site')}, which is too few to trust "
            f"the probabilities; about {_ENOUGH_SITES} are needed"
        )


def _grid(tree: Tree) -> Rates:
    """From half a change in the whole tree to one on each branch; from very rare to core."""

    def ladder(low: float, high: float, step: float) -> Floats:
        return np.geomspace(low, high, math.ceil(math.log(high / low, step)) + 1)

    rates, odds = np.meshgrid(
        ladder(0.5 / len(tree.parents), 1, 2), ladder(0.02 / len(tree.taxa), 10, 6)
    )
    return Rates((rates * odds / (1 + odds)).ravel(), (rates / (1 + odds)).ravel())


def _likelihood_table(tree: Tree, patterns: CladePatterns, lengths: Lengths, grid: Rates) -> Floats:
    parts = []
    with progress(len(grid.gain), "Fitting the model") as advance:
        for start in range(0, len(grid.gain), _CLASSES_AT_ONCE):
            rates = grid.only(slice(start, start + _CLASSES_AT_ONCE))
            parts.append(log_likelihoods(tree, patterns, transitions(lengths, rates)))
            advance(len(rates.gain))
    return np.hstack(parts)


def mixture(table: Floats, counts: Floats, classes: Columns) -> tuple[Columns, Floats, float]:
    """Those of `classes` that are kept, their weights, and the log-likelihood of all sites.

    `table` has a log-likelihood for each pattern and class. The lightest classes are dropped a few
    at a time, so that their neighbours can take over their sites.
    """
    weights = np.full(len(classes), 1 / len(classes))
    rounds = _ROUNDS
    while True:
        scale = table[:, classes].max(axis=1)
        likelihoods = np.exp(table[:, classes] - scale[:, None])
        for _ in range(rounds):
            weights = weights * ((counts / (likelihoods @ weights)) @ likelihoods) + _PRIOR_SITES
            weights /= weights.sum()
        if len(classes) <= _MOST_CLASSES:
            return classes, weights, float(counts @ (np.log(likelihoods @ weights) + scale))
        kept = np.sort(np.argsort(-weights)[: max(_MOST_CLASSES, len(classes) * 6 // 7)])
        classes, weights, rounds = classes[kept], weights[kept], _ROUNDS // 6
