"""How a sequence's text is cut into sites, and what a UserDataType's codes stand for.

codeMap = code "=" state {state} {"," code "=" state {state}}
"""

import re
from typing import NamedTuple

from ...errors import DolloError, shorten
from ..coding import Coding, whole_number
from .document import Document, setting
from .elements import Element
from .partitions import filter_chain

_MOST_STATES = 100
_CELL = re.compile(r"(\s*\{[^{}]*\}\s*|[^,]*),")


def _code_map(data_type: Element | None) -> dict[str, frozenset[str]]:
    """BEAST reads codes in upper case."""
    text = "" if data_type is None else setting(data_type, "codeMap") or ""
    entries = (entry.partition("=") for entry in text.split(",") if "=" in entry)
    return {"".join(code.split()).upper(): frozenset(states.split()) for code, _, states in entries}


def recodes_states(data_type: Element) -> bool:
    """Whether a two-state type reads 0 or 1 as anything but itself."""
    codes = _code_map(data_type) if setting(data_type, "states") == "2" else {}
    return any(codes.get(state, {state}) != {state} for state in "01")


class DataType:
    def __init__(self, user_type: Element | None, coding: Coding) -> None:
        self._coding = coding
        codes = _code_map(user_type)
        self._length, states = 1, 0
        if user_type is not None and codes:
            self._length = whole_number(setting(user_type, "codelength") or "1") or 1
            states = whole_number(setting(user_type, "states") or "0") or 0
        # Where the user names the symbols, they are the file's own and not the states' numbers.
        self._is_mapped = states == 2 and not coding.has_own_symbols
        single = {min(each): code for code, each in reversed(codes.items()) if len(each) == 1}
        self._meanings = {}
        for code, each in codes.items():
            if len(each) == states > 1:
                self._meanings[code] = "?"
            elif self._is_mapped and len(each) == 1:
                self._meanings[code] = min(each)
            elif coding.multistate and len(each) > 1:
                self._meanings[code] = "/".join(single.get(state, state) for state in sorted(each))

    def coded(self, text: str, taxon: str) -> str:
        if self._length > 1:
            text = "".join(text.split())
            if len(text) % self._length:
                raise DolloError(f"the sequence of {taxon} is not made of whole codes")
            cells = [text[at : at + self._length] for at in range(0, len(text), self._length)]
        elif "," in text and "," in re.sub(r"\{[^{}]*\}", "", text):
            text = text.rstrip().rstrip(",")
            cells = _CELL.findall(text + ",")
        elif not self._meanings:
            return self._coding.sequence(text)
        elif self._length < 0:
            cells = [text] if text.strip().upper() in self._meanings else [*"".join(text.split())]
        else:
            cells = re.findall(r"\{[^{}]*\}|\S", text)
        if self._meanings:
            meaning = {cell: self._meaning(cell.strip(), taxon) for cell in dict.fromkeys(cells)}
            cells = [meaning[cell] for cell in cells]
        return self._coding.cells(cells)

    def _meaning(self, code: str, taxon: str) -> str:
        if code.upper() in self._meanings:
            return self._meanings[code.upper()]
        if self._is_mapped and not self._coding.is_missing(code):
            raise DolloError(f"{taxon} has '{shorten(code, 20)}', which is not in the codeMap")
        return code


class Code(NamedTuple):
    number: int
    states: frozenset[int]

    def without_ambiguity(self, states: int) -> frozenset[int]:
        """BEAST then takes an ambiguous code's number for a state, or else for any state."""
        if len(self.states) == 1:
            return self.states
        return frozenset([self.number] if self.number < states else range(states))


def state_codes(document: Document, data: Element) -> tuple[int, dict[str, Code]]:
    """The number of states that a likelihood sees in `data`, and what our 0, 1 and ? stand for."""
    chain = filter_chain(document, data)
    types = [each for own in chain for each in document.inputs(own, "userDataType")]
    kind = document.class_name(types[0]) if types else setting(chain[-1], "dataType") or ""
    if kind.lower() == "twostatecovarion":
        states, codes = 4, {"0": frozenset("02"), "1": frozenset("13")}
    elif types and (codes := _code_map(types[0])):
        states = whole_number(setting(types[0], "states") or "") or 0
    else:
        states = whole_number(setting(types[0], "nrOfStates") or "") or 2 if types else 2
        codes = {"0": frozenset("0"), "1": frozenset("1")}
    # A two-state type on the sequences themselves was applied as they were read.
    own = [t for t in document.inputs(chain[-1], "userDataType") if t.get("states") == "2"]
    written = {min(s): code for t in own for code, s in _code_map(t).items() if len(s) == 1}
    found = {"?": Code(states, frozenset(range(min(states, _MOST_STATES))))}
    for symbol in "01?":
        if (code := written.get(symbol, symbol)) in codes:
            if not codes[code] or not codes[code] <= set(map(str, found["?"].states)):
                raise DolloError(f"its codeMap gives {code} states that the data type lacks")
            found[symbol] = Code(list(codes).index(code), frozenset(map(int, codes[code])))
        elif symbol != "?":
            raise DolloError(f"its codeMap has no code {code}")
    return states, found
