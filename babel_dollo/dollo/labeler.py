"""What every model offers to the rest of the package, and the two kinds of parsimony."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property, reduce
from operator import or_
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..model.alignment import PRESENT
from ..model.tree import Tree
from .bits import SiteCounter, holders
from .gain_cost import GainCostLabeler
from .labeling import Characters, Labels, label_sites
from .lineages import BirthFinder

BirthRule = Callable[[Labels], NDArray[Any]]


@dataclass(frozen=True)
class Method:
    """What the outputs need to know of how the labelings were made."""

    name: str = "Dollo parsimony"
    gain_cost: float | None = None
    has_one_gain: bool = True
    has_free_root: bool = False
    """Whether parsimony charges nothing for the root's sites."""
    is_random: bool = False
    """Whether a labeling is a draw from the model, and not the one best answer."""
    settings: Mapping[str, str] = field(default_factory=dict)
    rates: Mapping[str, NDArray[Any]] = field(default_factory=dict)
    """The columns of a table of what was fitted."""
    explanation: str = "each character is gained once, and is lost as few times as possible"
    """For a paper's methods."""
    completeness: Sequence[float] = ()
    """For each taxon, the probability that a site which it has is seen. Empty if that is 1."""

    @property
    def reports_gains(self) -> bool:
        return self.gain_cost is not None or not self.has_one_gain


class Labeler(ABC):
    """A model needs only `label`. It may replace the rest with something quicker."""

    seconds_per_cell = 5e-9

    def __init__(self, characters: Characters) -> None:
        self.characters = characters
        self.method = Method()

    def fit(self, jobs: int | None, batches_per_tree: int = 1) -> None:  # noqa: B027
        """Call this before labeling. A model fits itself, and tells the user what it found."""

    def announce_draws(self, per_tree: int | None, trees: int) -> None:  # noqa: B027
        """`per_tree` is None if each tree's one labeling is the result, and none are counted."""

    def settings(self, draws_per_tree: int) -> Mapping[str, str]:
        """What the outputs record of the model."""
        return {}

    @cached_property
    def ever_present(self) -> int:
        """The sites that some tip has."""
        return reduce(or_, self.characters.present)

    @abstractmethod
    def label(self, tree: Tree, index: int = 0) -> Labels:
        """`index` is the tree's place in its log."""

    def best_labels(self, tree: Tree) -> Labels | None:
        """None if labelings are random, so that only many of them can show what is likeliest."""
        return self.label(tree)

    def draws_per_tree(self, trees: int, least: int | None) -> int:
        """The labelings that a summary needs. `least` is the total that the user has asked for."""
        return 1

    def batches_of_draws(self, trees: int, per_tree: int) -> list[range]:
        """Those of each tree, in parts for workers."""
        return [range(per_tree)]

    def draws(self, tree: Tree, index: int, numbers: range) -> Iterator[Labels]:
        yield self.label(tree, index)

    @property
    def parsimony(self) -> "Labeler":
        """The labeler for checks of the trees, which must be free of the noise of draws."""
        return self

    def births(self, tree: Tree) -> BirthRule:
        """From a labeling to each site's birth node, numbered from 1; 0 if no tip has the site."""
        return BirthFinder(tree, self.characters)

    def birth_keys(self, matrix: NDArray[Any]) -> NDArray[Any] | None:
        """A column per site, equal for sites that are born together on any tree."""
        return matrix

    def gains_by_site(self, labels: Labels) -> list[int]:
        """How often each site is gained, as `SiteCounter.planes`."""
        return SiteCounter(labels.gains).planes()


class DolloLabeler(Labeler):
    seconds_per_cell = 2e-9

    def __init__(self, characters: Characters, gain_cost: float | None = None) -> None:
        super().__init__(characters)
        self.method = Method(gain_cost=gain_cost)

    def label(self, tree: Tree, index: int = 0) -> Labels:
        return label_sites(tree, self.characters)

    def births(self, tree: Tree) -> BirthRule:
        return lambda labels: holders(labels.gains, labels.width)

    def birth_keys(self, matrix: NDArray[Any]) -> NDArray[Any]:
        # A missing state has no effect on the birth node.
        return np.packbits(matrix == PRESENT, axis=0)

    def gains_by_site(self, labels: Labels) -> list[int]:
        return [self.ever_present]


class CostLabeler(Labeler):
    def __init__(self, characters: Characters, gain_cost: float, free_root: bool) -> None:
        name = f"parsimony with a gain cost of {gain_cost:g}" + " and a free root" * free_root
        rule = f"each character has the least {gain_cost:g} × gains + losses"
        rule += ", with no cost for its state at the root" * free_root
        super().__init__(characters)
        self.method = Method(
            name, gain_cost, has_one_gain=False, has_free_root=free_root, explanation=rule
        )
        # By way of its digits, so that 0.1 is exactly a tenth.
        self._sankoff = GainCostLabeler(characters, Fraction(str(gain_cost)), free_root)

    def label(self, tree: Tree, index: int = 0) -> Labels:
        return self._sankoff.label(tree)


def parsimony_labeler(
    characters: Characters, gain_cost: float | None = None, free_root: bool = False
) -> Labeler:
    # A second gain cannot save n losses, so from there on the labeling is Dollo's.
    if gain_cost is None or (gain_cost >= len(characters.present) and not free_root):
        return DolloLabeler(characters, gain_cost)
    return CostLabeler(characters, gain_cost, free_root)
