"""The substitution models of BEAST 2 and its packages that suit binary data.

Each has BEAST's own states, inputs and scaling, even where those are odd, since the run's
parameters mean nothing otherwise. A new model is one class here, and one entry in `BY_CLASS`.
"""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from typing import ClassVar

import numpy as np

from ..drawing.arrays import Floats
from .exponential import exponentials

Inputs = Mapping[str, Floats]


class SubstitutionModel(ABC):
    name: ClassVar[str]
    states: ClassVar[int]
    inputs: ClassVar[Mapping[str, int]]
    """The XML's inputs, each with its dimension."""
    defaults: ClassVar[Mapping[str, tuple[float, ...]]] = {}

    def __init__(self, given: Inputs) -> None:
        self._given = given

    @abstractmethod
    def rates(self) -> Floats:
        """(from, to): the rates of change, with 0 on the diagonal."""

    def root(self) -> Floats:
        """(state): the distribution at the root."""
        return self._given["frequencies"]

    def _scaled(self, rates: Floats) -> Floats:
        """To one change per unit of length, at the root's distribution."""
        scaled: Floats = rates / (self.root() @ rates.sum(axis=1))
        return scaled


class BinaryCtmc(SubstitutionModel):
    name, states = "the binary CTMC", 2
    inputs: ClassVar = {"rates": 2, "frequencies": 2}

    def rates(self) -> Floats:
        gain, loss = self._given["rates"]
        return self._scaled(np.array([[0, gain], [loss, 0]]) * self.root())


class LewisMk(SubstitutionModel):
    name, states = "the Lewis Mk model", 2
    inputs: ClassVar = {"frequencies": 2}
    defaults: ClassVar = {"frequencies": (0.5, 0.5)}

    def rates(self) -> Floats:
        return self._scaled((1 - np.eye(2)) * self.root())


class Covarion(SubstitutionModel):
    """The states are absent and present in the slow mode, and then the same in the fast mode."""

    name, states = "the binary covarion model", 4
    inputs: ClassVar[Mapping[str, int]] = {
        "alpha": 1,
        "switchRate": 1,
        "vfrequencies": 2,
        "hfrequencies": 2,
    }

    def _modes(self) -> Floats:
        """The frequencies of the slow and the fast mode."""
        return self._given["hfrequencies"]

    def _speeds(self) -> tuple[float, float, float, float]:
        """Of change in the slow and in the fast mode; of switching to fast, and to slow."""
        (alpha,), (switch,) = self._given["alpha"], self._given["switchRate"]
        return alpha, 1, switch, switch

    def root(self) -> Floats:
        return np.outer(self._modes(), self._given["vfrequencies"]).ravel()

    def rates(self) -> Floats:
        (slow, fast, up, down), (absent, present) = self._speeds(), self._given["vfrequencies"]
        root = self.root()
        rates = self._scaled(
            np.array(
                [
                    [0, slow * present, up, 0],
                    [slow * absent, 0, 0, up],
                    [down, 0, 0, fast * present],
                    [0, down, fast * absent, 0],
                ]
            )
        )
        # Switches do not count as changes. BEAST weights each by the state in which it ends.
        switches = rates[0, 2] * root[2:].sum() + rates[2, 0] * root[:2].sum()
        rates /= 1 - switches
        return rates


class ReversibleCovarion(Covarion):
    name = "the reversible binary covarion model"

    def _speeds(self) -> tuple[float, float, float, float]:
        (alpha, _, switch, _), (slow, fast) = super()._speeds(), self._modes()
        return alpha * slow, fast, switch * fast, switch * slow


class TuffleySteelCovarion(Covarion):
    name = "Tuffley and Steel's binary covarion model"
    inputs: ClassVar = {"alpha": 1, "switchRate": 2, "vfrequencies": 2}

    def _modes(self) -> Floats:
        modes: Floats = self._given["switchRate"][::-1] / self._given["switchRate"].sum()
        return modes

    def _speeds(self) -> tuple[float, float, float, float]:
        (alpha,), (up, down) = self._given["alpha"], self._given["switchRate"]
        return alpha, 1, up, down


class PseudoDolloInBeagle(SubstitutionModel):
    """The states are not yet born, present and dead; and a fourth that is never entered."""

    name, states = "the pseudo-Dollo model (rates used as they are, as in BEAGLE)", 4
    inputs: ClassVar[Mapping[str, int]] = {"deathprob": 1, "frequencies": 4}

    def rates(self) -> Floats:
        rates = np.zeros((self.states, self.states))
        rates[0, 1], rates[1, 2] = 1, self._given["deathprob"][0]
        return rates


class PseudoDollo(PseudoDolloInBeagle):
    name = "the pseudo-Dollo model (rates weighted and normalized, as without BEAGLE)"

    def rates(self) -> Floats:
        return self._scaled(super().rates() * self.root())


class ThreeStatePseudoDollo(PseudoDolloInBeagle):
    """Without BEAGLE, BEAST gives this a negative rate, which is no Markov model."""

    states = 3
    inputs: ClassVar = {"deathprob": 1, "frequencies": 3}


class PseudoDolloCovarion(SubstitutionModel):
    """The states are not yet born, present and dead; and then the first two, frozen."""

    name, states = "the pseudo-Dollo covarion model", 5
    inputs: ClassVar = {"deathprob": 2, "switchRate": 2, "originLength": 1}

    def rates(self) -> Floats:
        rates = np.zeros((5, 5))
        rates[0, 1], rates[1, 2] = self._given["deathprob"]
        rates[[0, 1], [3, 4]] = rates[[3, 4], [0, 1]] = self._given["switchRate"]
        return rates

    def root(self) -> Floats:
        """After a branch from the origin. BEAST drops the dead, and does not normalize the rest."""
        after = exponentials(self.rates()[None], self._given["originLength"][None])[0, 0]
        root: Floats = (after[0] + after[3]) / 2
        root[2] = 0
        return root


BY_CLASS: Mapping[str, tuple[type[SubstitutionModel], ...]] = {
    "GeneralSubstitutionModel": (BinaryCtmc,),
    "LewisMK": (LewisMk,),
    "BinaryCovarion": (Covarion,),
    "BinaryCovarion REVERSIBLE": (ReversibleCovarion,),
    "BinaryCovarion TUFFLEYSTEEL": (TuffleySteelCovarion,),
    "BirthDeathModel": (PseudoDollo, PseudoDolloInBeagle, ThreeStatePseudoDollo),
    "BirthDeathCovarion2": (PseudoDolloCovarion,),
}
"""What each Java class, with its mode, can mean."""
