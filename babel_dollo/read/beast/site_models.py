"""How the sites of one tree likelihood evolve: its site model, substitution model and clock."""

import re
from collections.abc import Callable

from ...errors import DolloError
from ...substitution.models import BY_CLASS, SubstitutionModel
from ...substitution.run_model import Parameter, SiteModel, Substitution
from .data_types import state_codes
from .document import Document, is_true, setting
from .elements import Element, location
from .log_files import TreeLogger
from .parameters import Parameters
from .partitions import data_of

# The last ones also log their own draws.
_LIKELIHOODS = re.compile(
    "(?:Threaded|Beagle|AncestralState)?TreeLikelihood|AncestralStates?Logger2?"
)
_MOST_CATEGORIES = 100
_FAMILIAR_NAMES = {"ALSTreeLikelihood": "the stochastic Dollo model (ALSTreeLikelihood)"}


class SiteModelReader:
    def __init__(
        self,
        document: Document,
        parameters: Parameters,
        logger: TreeLogger,
        share_present: Callable[[Element], float],
    ) -> None:
        """`share_present` gives the share of 1s among an alignment's known cells."""
        self._document, self._parameters = document, parameters
        self._logger, self._share_present = logger, share_present

    def read(self, likelihood: Element) -> SiteModel:
        if not _LIKELIHOODS.fullmatch(self._kind(likelihood)):
            raise self._unsupported(likelihood)
        tree = self._input(likelihood, "tree")
        if self._logger.tree not in ("", tree.get("id")):
            raise DolloError(f"it is on {location(tree)}, not on the tree that is logged")
        site_model = self._input(likelihood, "siteModel")
        if self._kind(site_model).lower() != "sitemodel":
            raise self._unsupported(site_model)
        substitution = self._substitution(likelihood, self._input(site_model, "substModel"))

        def number(name: str, default: float) -> int:
            return self._parameters.of(site_model, name, 1, [default])[0]

        categories, invariant = self._categories(site_model), number("proportionInvariant", 0)
        return SiteModel(
            substitution,
            categories,
            number("shape", 1) if categories > 1 else self._parameters.places([1.0])[0],
            number("mutationRate", 1),
            None if (invariant,) == self._parameters.places([0.0]) else invariant,
            self._clock_rate(likelihood),
        )

    def _kind(self, element: Element) -> str:
        return self._document.class_name(element) or str(element.tag)

    def _unsupported(self, element: Element) -> DolloError:
        kind = self._kind(element)
        return DolloError(f"it uses {_FAMILIAR_NAMES.get(kind, kind)}, which is not supported")

    def _input(self, owner: Element, name: str) -> Element:
        if not (found := self._document.inputs(owner, name)):
            raise DolloError(f"{location(owner)} has no {name}")
        return found[0]

    def _categories(self, site_model: Element) -> int:
        text = (setting(site_model, "gammaCategoryCount") or "1").strip()
        if not re.fullmatch("-?[0-9]{1,9}", text) or int(text) > _MOST_CATEGORIES:
            raise DolloError(
                f"its gammaCategoryCount is not a whole number up to {_MOST_CATEGORIES}"
            )
        has_shape = "shape" in site_model.attrib or self._document.inputs(site_model, "shape")
        return max(1, int(text)) if has_shape else 1

    def _clock_rate(self, likelihood: Element) -> int | None:
        clocks = self._document.inputs(likelihood, "branchRateModel")
        if not clocks:
            return self._parameters.places([1.0])[0]
        is_logged = bool(self._logger.clock) and clocks[0].get("id") == self._logger.clock
        if is_logged and self._logger.has_substitutions:
            return None
        if self._kind(clocks[0]) == "StrictClockModel":
            return self._parameters.of(clocks[0], "clock.rate", 1, [1.0])[0]
        if not is_logged:
            raise DolloError(
                f"its clock, {location(clocks[0])}, is not strict, and this tree log does not have "
                "that clock's rates (branchratemodel= in the tree logger)"
            )
        return None

    def _substitution(self, likelihood: Element, model: Element) -> Substitution:
        mode = (setting(model, "mode") or "BEAST").strip()
        key = self._kind(model) + f" {mode}" * (mode != "BEAST")
        if key not in BY_CLASS:
            raise self._unsupported(model)
        states, codes = state_codes(self._document, data_of(self._document, likelihood)[0])
        meanings = tuple(each for each in BY_CLASS[key] if each.states == states)
        if not meanings or (setting(model, "stateNumber") or "2").strip() != "2":
            raise DolloError(f"it uses {key} with a number of states that is not supported")
        tips = [codes[symbol].states for symbol in "01?"]
        if not tips[0].isdisjoint(tips[1]):
            raise DolloError("its data type has a state that stands for both 0 and 1")
        if not any(is_true(likelihood, name) for name in ("useAmbiguities", "useTipLikelihoods")):
            tips = [codes[symbol].without_ambiguity(states) for symbol in "01?"]
            if not (tips[0] <= codes["0"].states and tips[1] <= codes["1"].states):
                raise DolloError("without useAmbiguities, BEAST reads its 0 or 1 as other states")
        inputs = tuple(
            (name, self._parameter(model, name, meanings[0])) for name in meanings[0].inputs
        )
        roots = self._document.inputs(likelihood, "rootFrequencies")
        root = self._frequencies(roots[0], states) if roots else None
        return Substitution(meanings, inputs, root, tuple(tips), codes["1"].states)

    def _parameter(self, owner: Element, name: str, model: type[SubstitutionModel]) -> Parameter:
        given = self._document.inputs(owner, name)
        if given and self._kind(given[0]).lower() == "frequencies" and name == "frequencies":
            return self._frequencies(given[0], model.states)
        return self._parameters.of(owner, name, model.inputs[name], model.defaults.get(name, ()))

    def _frequencies(self, frequencies: Element, states: int) -> Parameter:
        if not (data := data_of(self._document, frequencies)):
            return self._parameters.of(frequencies, "frequencies", states)
        if setting(frequencies, "estimate") is not None and not is_true(frequencies, "estimate"):
            return self._parameters.places([1 / states] * states)
        if states != 2:
            raise DolloError("it counts the frequencies of hidden states in the data")
        # BEAST keeps each frequency above 0.
        share = min(max(self._share_present(data[0]), 1e-10), 1 - 1e-10)
        return self._parameters.places([1 - share, share])
