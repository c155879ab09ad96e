"""Where each number of a run's model comes from: the XML, or a column of the trace."""

import math
from collections.abc import Iterable, Sequence

from ...errors import DolloError, shorten
from ...substitution.run_model import Parameter
from .document import Document, input_name, own_text, setting
from .elements import Element, location
from .trace_titles import PARAMETERS, Titles, logged_objects

Value = float | tuple[int, ...]
"""A constant, or else its column in each trace."""


class Parameters:
    """Gives each value one place in a sample's vector.

    With no `traces`, it goes by what the XML says that it logs, and the values are of no use.
    """

    def __init__(self, document: Document, traces: Sequence[Titles]) -> None:
        self._document, self._traces = document, traces
        self._places: dict[Value, int] = {}
        self.unlogged: list[str] = []
        """What was asked for, and changed in the run, but is not in the traces."""
        self._logged = set(logged_objects(document))
        elements = list(document.root.iter())
        operated = document.used_by(each for each in elements if input_name(each) == "operator")
        states = [each for each in elements if input_name(each) == "state"]
        # Without a <state>, BEAST makes one from the operators.
        self._in_state = {document.resolve(node) for state in states for node in state} or {
            each for each in operated if setting(each, "estimate") != "false"
        }
        self._estimated = operated & self._in_state

    @property
    def values(self) -> list[Value]:
        return list(self._places)

    def places(self, values: Iterable[Value]) -> Parameter:
        return tuple(self._places.setdefault(value, len(self._places)) for value in values)

    def of(
        self, owner: Element, name: str, dimension: int, default: Sequence[float] = ()
    ) -> Parameter:
        """The input `name` of `owner`. Without a `default`, it is required."""
        written = self._written(owner, name)
        element = next(iter(self._document.inputs(owner, name)), None)
        if written is not None and len(written) != dimension:
            raise DolloError(
                f"{location(owner)} has {len(written):,} values for {name}, not {dimension}"
            )
        if element is not None and (written is None or element in self._in_state):
            if columns := self.columns(element, dimension):
                return self.places(columns)
            if written is None or element in self._estimated:
                self.unlogged.append(element.get("id") or location(element))
                return self.places([1.0] * dimension)
        if not (written or default):
            raise DolloError(f"{location(owner)} has no {name}")
        return self.places(written or default)

    def columns(self, element: Element, dimension: int = 1) -> list[tuple[int, ...]]:
        """For each of its numbers, the column in each trace; none unless every trace has them."""
        if not self._traces:
            return [(0,) for _ in range(dimension) if element in self._logged]
        found = [trace.of(element, dimension) or [] for trace in self._traces]
        return list(zip(*found))

    def _written(self, owner: Element, name: str) -> list[float] | None:
        """The input's starting values; None if it is absent, or is computed from others."""
        element = next(iter(self._document.inputs(owner, name)), None)
        if element is None:
            return _numbers(owner.get(name, ""), owner) or None
        if self._document.class_name(element) not in PARAMETERS:
            return None
        values = _numbers(setting(element, "value") or own_text(element), element)
        size = min(int(max(_numbers(setting(element, "dimension") or "1", element))), 100)
        # BEAST repeats the values to fill the dimension.
        return (values * size)[: max(size, len(values))] or None


def _numbers(text: str, element: Element) -> list[float]:
    try:
        numbers = [float(word) for word in text.split()]
    except ValueError:
        numbers = [math.nan]
    if not all(0 <= number < math.inf for number in numbers):
        raise DolloError(f"{location(element)} has '{shorten(text.strip(), 30)}' for a number")
    return numbers
