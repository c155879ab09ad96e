"""How a sequence's text is cut into sites, and what a UserDataType's codes stand for.

codeMap = code "=" state {state} {"," code "=" state {state}}
"""

import re

from ...errors import DolloError, shorten
from ..coding import Coding, whole_number
from .document import setting
from .elements import Element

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
