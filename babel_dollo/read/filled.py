"""Coding cells of which any filled one is present, quickly.

Genes' names all differ, so looking each one up would be slow. Only marks are looked up: the cells
such as 0, NA and ?, in any spelling, that may stand for something else.
"""

import re
from collections.abc import Callable, Collection, Iterable
from itertools import repeat

import numpy as np

from ..model.alignment import ABSENT, PRESENT

SPREADSHEET_ERROR = re.compile(r"#[^\s#]+[!?]|[Ee]rr:[0-9]+")
_WORTH_NUMPY = 100


class FilledCells:
    def __init__(self, marks: Collection[str], code_of: Callable[[str], str]) -> None:
        self._code_of, self._longest = code_of, max(map(len, [*marks, "Err:502"]))
        named = "|".join(map(re.escape, marks))
        spelled = rf"-?(?:{named})(?:[.,]0*)?(?:e[-+]?[0-9]+)?|{SPREADSHEET_ERROR.pattern}"
        self._marks = re.compile(rf"\n([^\S\n]*(?:{spelled})[^\S\n]*)(?=\n)", re.IGNORECASE)
        # A mark is longer than it needs to be only if it is padded, a number or an error.
        self._may_pad = (np.arange(256) <= ord(" ")) | (np.arange(256) > 127)
        self._may_start = self._may_pad.copy()
        self._may_start[[*b"#-", *(ord(m[0]) for m in marks if re.match("[0-9]", m))]] = True

    def codes(self, cells: Iterable[str]) -> str:
        cells = cells if isinstance(cells, list) else list(cells)
        if codes := self.without_marks("\n".join(cells), "\n", len(cells)):
            return codes
        marks = self._marks.findall("\n" + "\n".join(filter(None, cells)) + "\n")
        code_of = {mark: self._code_of(mark) for mark in {*marks, ""}}
        return "".join(map(code_of.get, cells, repeat(chr(PRESENT))))

    def without_marks(self, line: str, separator: str, width: int) -> str | None:
        """The codes, if `line` has so many cells and each is empty or is plainly a name."""
        if width < _WORTH_NUMPY or not separator.isascii() or self._code_of("") != chr(ABSENT):
            return None
        text = np.frombuffer(f"{separator}{line}{separator}".encode(errors="replace"), np.uint8)
        (edges,) = (text == ord(separator)).nonzero()
        is_filled = text.take(edges[:-1] + 1) != ord(separator)
        first, last = edges[:-1][is_filled] + 1, edges[1:][is_filled] - 1
        is_odd = self._may_start.take(text.take(first)) | self._may_pad.take(text.take(last))
        if len(is_filled) != width or (is_odd | (last - first < self._longest)).any():
            return None
        return str(is_filled.tobytes(), "ascii")
