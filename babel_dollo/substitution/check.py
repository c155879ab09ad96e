"""The likelihoods that a run has logged, against those of its model as it was read."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..dollo.labeling import Characters
from ..drawing.arrays import Floats, keep_freed_memory
from ..drawing.process import Process
from ..model.tree import Tree
from .partitions import Partition, PartitionLikelihoods
from .run_model import RunModel, Sample
from .samples import LoggedLengths, Rounding

# BEAGLE in single precision was off by up to a sixth of this share of a log-likelihood.
_ARITHMETIC = 1e-5
# Rounding is imitated so many times. A gap may be so many of the standard deviations that it
# causes, which is ample for the worst tree of any log.
_IMITATIONS, _DEVIATIONS = 32, 8


class LoggedSamples(NamedTuple):
    """What one log and its trace say of the kept trees."""

    lengths: LoggedLengths
    values: Floats
    """(tree, value)"""
    errors: Floats
    """(value): how far rounding can have moved it."""
    likelihoods: Floats
    """(tree, logged likelihood)"""
    rounding: Rounding
    """Of the trace."""

    def process(self, model: RunModel, tree: Tree, index: int) -> Process:
        branches = self.lengths.times_and_rates(self.lengths.numbers(tree))
        return model.process(Sample(self.values[index], *branches), len(tree.taxa))


class Checker:
    def __init__(
        self, partitions: Sequence[Partition], characters: Characters, sums: Sequence[list[int]]
    ) -> None:
        """`sums` has the partitions that each logged likelihood adds up."""
        self._likelihoods = PartitionLikelihoods(partitions, characters)
        self._sums = np.zeros((len(partitions), len(sums)))
        for number, members in enumerate(sums):
            self._sums[members, number] = 1

    def recomputed(self, tree: Tree, process: Process) -> tuple[Floats, Floats]:
        """By partition, and by logged likelihood."""
        keep_freed_memory()
        found = self._likelihoods.of(tree, process)
        return found, np.nan_to_num(found, nan=0, posinf=0, neginf=0) @ self._sums

    def allowance(self, model: RunModel, logged: LoggedSamples, tree: Tree, index: int) -> Floats:
        """(logged likelihood): the largest gap that the rounding of the logs can explain.

        The tree's numbers are moved at random within their rounding, to see how much that matters.
        """
        random, numbers = np.random.default_rng(0), logged.lengths.numbers(tree)

        def moved(values: Floats, errors: Floats, size: int) -> Floats:
            return abs(values + size * errors * random.uniform(-1, 1, values.shape))

        def likelihoods(size: int) -> Floats:
            values = moved(logged.values[index], logged.errors, size)
            written = moved(numbers, logged.lengths.errors(numbers), size)
            sample = Sample(values, *logged.lengths.times_and_rates(written))
            return self.recomputed(tree, model.process(sample, len(tree.taxa)))[1]

        changes = np.array([likelihoods(1) for _ in range(_IMITATIONS)]) - likelihoods(0)
        deviations: Floats = np.sqrt(np.mean(changes**2, axis=0))
        allowed: Floats = least_allowance(logged)[index] + _DEVIATIONS * deviations
        return allowed


def least_allowance(logged: LoggedSamples) -> Floats:
    """(tree, logged likelihood): a gap that needs no explanation."""
    size = abs(logged.likelihoods)
    return logged.rounding.errors(size) + _ARITHMETIC * (size + 1)
