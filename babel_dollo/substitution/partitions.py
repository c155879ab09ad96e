"""The log-likelihood of each of a run's tree likelihoods, as BEAST computes it."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..dollo.labeling import Characters
from ..drawing.arrays import Flags, Floats
from ..drawing.draws import SiteBlock
from ..drawing.patterns import Symbols, distinct_columns, symbols_of
from ..drawing.process import Process
from ..model.alignment import Columns
from ..model.tree import Tree


class Exclusions(NamedTuple):
    """The sites of an alignment that its likelihood does not count."""

    ascertainment: slice
    strips_constant: bool

    def of(self, symbols: Symbols) -> tuple[Flags, Flags]:
        """Which sites count, and which stand for a pattern that cannot be observed.

        BEAST counts no site that equals an ascertainment column, and excludes each pattern once.
        """
        patterns = distinct_columns(symbols)[1]
        is_first = np.zeros(len(patterns), bool)
        is_first[np.unique(patterns, return_index=True)[1]] = True
        is_excluded = np.isin(patterns, patterns[self.ascertainment])
        is_stripped = (symbols == symbols[0]).all(axis=0) & self.strips_constant
        return ~(is_excluded | is_stripped), is_first & is_excluded


class Partition(NamedTuple):
    """One tree likelihood of the XML."""

    name: str
    columns: Columns
    exclusions: Exclusions
    site_model: int


class PartitionLikelihoods:
    def __init__(self, partitions: Sequence[Partition], characters: Characters) -> None:
        sizes = [len(each.columns) for each in partitions]
        symbols = symbols_of(characters, np.concatenate([each.columns for each in partitions]))
        self._block = SiteBlock(symbols, np.repeat([p.site_model for p in partitions], sizes))
        self._starts = np.cumsum(sizes) - sizes
        parts = zip(np.split(symbols, self._starts[1:], axis=1), partitions)
        flags = [each.exclusions.of(own) for own, each in parts]
        self._is_counted, self._is_excluded = np.hstack(flags)

    def of(self, tree: Tree, process: Process) -> Floats:
        """(partition). Each site's likelihood is divided by P(it is not excluded)."""
        by_site = self._block.on(tree).log_likelihoods(process)
        total, sites, excluded = (
            np.add.reduceat(each, self._starts, dtype=float)
            for each in (
                np.where(self._is_counted, by_site, 0),
                self._is_counted,
                np.exp(by_site) * self._is_excluded,
            )
        )
        with np.errstate(divide="ignore", invalid="ignore"):
            found: Floats = total - sites * np.log1p(-excluded)
        return found
