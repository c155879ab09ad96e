"""Whether the chain can be trusted, judged by the total losses of its trees."""

import math
from collections.abc import Sequence
from itertools import combinations
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..messages import advice, doubt, option
from ..read.trees.log import kept_trees

ENOUGH_SAMPLES = 200
_LEAST_TREES = 10
_LONGEST_LAG = 2000
_BURNINS_TRIED = range(5, 80, 5)
_STANDARD_ERRORS_APART = 4


class Chain(NamedTuple):
    """One log."""

    name: str
    trees: int
    """Before burn-in and thinning."""
    kept: Sequence[int]
    total_losses: NDArray[np.int64]


def effective_sample_size(values: NDArray[np.int64]) -> float:
    """As BEAST's LogAnalyser computes it; NaN for very few values, or values that never change.

    Autocovariances are added up in pairs until a pair is not positive (Geyer, 1992).
    """
    size = len(values)
    if size < _LEAST_TREES or values.min() == values.max():
        return math.nan
    centred = values - values.mean()

    def autocovariance(lag: int) -> float:
        return float((centred[: size - lag] * centred[lag:]).sum()) / (size - lag)

    variance = total = autocovariance(0)
    for lag in range(2, min(size, _LONGEST_LAG), 2):
        if (pair := autocovariance(lag - 1) + autocovariance(lag)) <= 0:
            break
        total += 2 * pair
    return size * variance / total


def check_chains(
    chains: Sequence[Chain], burnin: float, is_chain: bool = True, thin: int = 1
) -> float:
    """Warn of what is wrong, and return the effective sample size of all the logs end to end."""
    size = effective_sample_size(np.concatenate([chain.total_losses for chain in chains]))
    trees = sum(len(chain.kept) for chain in chains)
    thinning = f"{option('thin', thin)} leaves only {trees} trees, so keep more of them"
    if 1 < trees < _LEAST_TREES:
        consensus = (
            "If these are consensus trees, as in a .con file of MrBayes, give the sampled trees"
        ) + advice(target="the consensus can be their {}")
        doubt(
            f"{trees} trees are too few to be a posterior sample, so HPDs and probabilities say "
            f"little about the tree. {thinning if thin > 1 else consensus}"
        )
    if not is_chain:
        return math.nan
    if size < ENOUGH_SAMPLES:
        shown = min(round(size), ENOUGH_SAMPLES - 1)
        problem = (
            f"the effective sample size (ESS) of the trees' total losses is only {shown}, "
            f"where {ENOUGH_SAMPLES} is the usual minimum"
        )
        if thin > 1 and trees < ENOUGH_SAMPLES:
            doubt(f"{problem}; {thinning}")
        elif better := _better_burnin(chains, burnin, size):
            remedy = f"the first trees differ from the rest, and {{}} raises it to {better[1]:,.0f}"
            doubt(problem + advice(burnin=(remedy, better[0])))
        else:
            doubt(f"{problem}; if this is an MCMC run, more trees or a longer run are needed")
    if pair := _most_different(chains):
        means = [f"{chain.total_losses.mean():,.1f} in {chain.name}" for chain in pair]
        doubt(
            f"the logs disagree: the mean of the total losses is {means[0]} but {means[1]}, which "
            "is too far apart for chance; the runs may not have converged"
        )
    return size


def _better_burnin(chains: Sequence[Chain], burnin: float, size: float) -> tuple[int, float] | None:
    """The smallest that gives enough samples. It must double them, as chance gives small gains."""
    for percent in (each for each in _BURNINS_TRIED if each > burnin):
        parts = [
            chain.total_losses[np.array(chain.kept) >= kept_trees(chain.trees, percent, 1).start]
            for chain in chains
        ]
        found = effective_sample_size(np.concatenate(parts))
        if found >= max(ENOUGH_SAMPLES, 2 * size):
            return percent, found
    return None


def _most_different(chains: Sequence[Chain]) -> tuple[Chain, Chain] | None:
    def squared_error(chain: Chain) -> float:
        size = effective_sample_size(chain.total_losses)
        return 0.0 if math.isnan(size) else float(chain.total_losses.var()) / size

    long_enough = [chain for chain in chains if len(chain.total_losses) >= _LEAST_TREES]
    if len(long_enough) < 2:
        return None
    figures = [(float(c.total_losses.mean()), squared_error(c), c) for c in long_enough]
    apart = [
        (abs(one[0] - other[0]), one[2], other[2])
        for one, other in combinations(figures, 2)
        if abs(one[0] - other[0]) > _STANDARD_ERRORS_APART * math.sqrt(one[1] + other[1])
    ]
    return max(apart, key=lambda each: each[0])[1:] if apart else None
