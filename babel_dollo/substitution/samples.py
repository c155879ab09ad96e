"""A logged tree's times and rates, and how far rounding can have moved them."""

from collections import Counter
from collections.abc import Sequence
from decimal import Decimal
from typing import NamedTuple

import numpy as np

from ..drawing.arrays import Floats
from ..errors import DolloError
from ..model.tree import Tree
from ..syntax.metadata import rate_texts

# Sums and differences of heights lose about this much, even if nothing was rounded.
_ARITHMETIC = 1e-12
# Numbers with fewer decimals are more likely to be round, like a starting value, than rounded.
_LEAST_DECIMALS = 4


class Rounding(NamedTuple):
    """The largest error of a logged number."""

    absolute: float = 0
    relative: float = _ARITHMETIC

    @classmethod
    def to(cls, decimals: int) -> "Rounding":
        return cls(0.5 / 10**decimals)

    @classmethod
    def of(cls, texts: Sequence[str]) -> "Rounding":
        """To a number of decimals if most have the same, and otherwise to significant digits."""
        numbers = [each.as_tuple() for each in map(Decimal, texts) if each.is_finite()]
        decimals = Counter(-int(number.exponent) for number in numbers)
        most = max(decimals, default=0)
        if 2 * decimals[most] > len(numbers) or most <= _LEAST_DECIMALS:
            return cls.to(max(most, _LEAST_DECIMALS))
        digits = max(len(number.digits) for number in numbers)
        return cls(relative=max(5 / 10**digits, _ARITHMETIC))

    def errors(self, values: Floats) -> Floats:
        errors: Floats = self.absolute + self.relative * abs(values)
        return errors


class LoggedLengths(NamedTuple):
    """How the trees of one log were written."""

    needs_rates: bool
    are_substitutions: bool
    """Whether each length is a time multiplied by the branch's rate."""
    rounding: Rounding = Rounding()

    def texts(self, tree: Tree) -> list[Sequence[str]]:
        """The lengths and any rates, without the root's."""
        texts: list[Sequence[str]] = [tree.length_texts[:-1]]
        if not all(texts[0]):
            raise DolloError("a branch has no length, so this is not a tree as BEAST logged it")
        if not self.needs_rates:
            return texts
        if (rates := rate_texts(tree)) is None:
            raise DolloError(
                "the run's clock is not strict, or its lengths are substitutions, so each branch "
                "needs its rate=, and a branch has none; give the tree log that has the rates"
            )
        return [*texts, rates]

    def numbers(self, tree: Tree) -> Floats:
        """(length or rate, node)"""
        numbers = np.ones((2, len(tree.parents) - 1))
        numbers[: 1 + self.needs_rates] = [[*map(float, each)] for each in self.texts(tree)]
        return numbers

    def errors(self, numbers: Floats) -> Floats:
        errors = self.rounding.errors(numbers)
        errors[1] *= self.needs_rates
        return errors

    def times_and_rates(self, numbers: Floats) -> tuple[Floats, Floats]:
        # What was rounded to 0 is put in the middle of its range, so that a change stays possible.
        lengths, rates = np.maximum(numbers, max(self.rounding.absolute / 2, 1e-100))
        return lengths / rates if self.are_substitutions else lengths, rates

    def statistics(self, tree: Tree) -> tuple[Floats, Floats]:
        """The tree's height and length in time, and the largest error of each."""
        numbers = self.numbers(tree)
        (times, rates), (errors, rate_errors) = self.times_and_rates(numbers), self.errors(numbers)
        if self.are_substitutions:
            errors = (errors + times * rate_errors) / np.maximum(rates - rate_errors, rates / 2)
        found = [[_greatest_depth(tree, each), each.sum()] for each in (times, errors)]
        return np.array(found[0]), np.array(found[1])


def _greatest_depth(tree: Tree, lengths: Floats) -> float:
    depths: list[float] = [*lengths.tolist(), 0.0]
    for node in range(len(lengths) - 1, -1, -1):
        depths[node] += depths[tree.parents[node]]
    return max(depths)
