"""The one place that chooses how a tree is labelled."""

from fractions import Fraction
from functools import cached_property, reduce
from operator import or_
from typing import Any

from numpy.typing import NDArray

from ..model.tree import Tree
from .bits import holders, in_several
from .gain_cost import GainCostLabeler
from .labeling import Characters, Labels, label_sites
from .lineages import Clades, Lineages, key_blocks, presence_blocks


class Labeler:
    """Labels trees by Dollo's rule, or else with a gain cost."""

    def __init__(self, characters: Characters, gain_cost: float | None = None) -> None:
        self.characters, self.gain_cost = characters, gain_cost
        self._with_cost = None
        # A second gain cannot save n losses, so from there on the labeling is Dollo's.
        if gain_cost is not None and gain_cost < len(characters.present):
            # By way of its digits, so that 0.1 is exactly a tenth.
            self._with_cost = GainCostLabeler(characters, Fraction(str(gain_cost)))

    @property
    def is_dollo(self) -> bool:
        return self._with_cost is None

    @cached_property
    def ever_present(self) -> int:
        """The sites that some tip has."""
        return reduce(or_, self.characters.present)

    def label(self, tree: Tree) -> Labels:
        if self._with_cost:
            return self._with_cost.label(tree)
        return label_sites(tree, self.characters)

    def birth_numbers(self, tree: Tree, labels: Labels) -> NDArray[Any]:
        """Each site's birth node, numbered from 1; 0 if no tip has the site."""
        width = labels.width
        numbers = holders(labels.gains, width)
        if self.is_dollo:
            return numbers
        several, clades = in_several(labels.gains), Clades(tree)
        for gains, presences in zip(
            key_blocks(labels.gains, width, several),
            presence_blocks(tree, self.characters.present, width, several),
        ):
            sites, nodes = Lineages(clades, gains, presences).births()
            numbers[sites] = nodes + 1
        return numbers
