"""From a file's symbols to present, absent and missing.

A coded row is a string with one character per site. Any other symbol gets a code of its own. It is
refused only if it is still there once sites and taxa are chosen, so the binary part of a mixed
matrix can be used. With `multistate`, every symbol but the missing ones is such a code.
"""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from ..errors import DolloError, counted, listing
from ..limits import MATRIX_CELLS, SITES, STATES, TAXA
from ..messages import advice, option
from ..model.alignment import ABSENT, MISSING, PRESENT, Alignment, plain_alignment

# The last ASCII character, so that a coded row takes one byte per site.
_GAP = 127
_GAP_TO_MISSING = bytes.maketrans(bytes([_GAP]), bytes([MISSING % 256]))
_MISSING_CELLS = ("?", "-", "", "na", "n/a", "#n/a", "nan", "–", "—")
# Not 01, which is a polymorphism as often as it is a number.
_NUMBER = re.compile(r"-?(0|[1-9][0-9]*)([.,][0-9]*)?(e[-+]?[0-9]+)?")
GROUP = re.compile(r"(\{[^{}()]*\}|\([^{}()]*\))")
_MOST_REMEMBERED = 100_000

Key = TypeVar("Key")
Value = TypeVar("Value")


class _Memo(dict[Key, Value]):
    def __init__(self, compute: Callable[[Key], Value]) -> None:
        self._compute = compute

    def __missing__(self, key: Key) -> Value:
        value = self._compute(key)
        if len(self) < _MOST_REMEMBERED:
            self[key] = value
        return value


def whole_number(cell: str) -> int | None:
    """The number in `cell`, however a spreadsheet has written it: 2, 2.0, 2,0 or 2E+00."""
    text = cell.strip().lower()
    if not _NUMBER.fullmatch(text):
        return None
    number = float(text.replace(",", "."))
    return int(number) if number.is_integer() else None


class Coding:
    """`present` and `absent` replace 1 and 0, and `unknown` adds to ?. Each may be a list."""

    def __init__(
        self,
        present: str | None = None,
        absent: str | None = None,
        unknown: str | None = None,
        binarize: bool = False,
        multistate: bool = False,
    ) -> None:
        self.binarize, self.multistate = binarize, multistate
        self.has_own_symbols = present is not None or absent is not None
        if multistate and (binarize or self.has_own_symbols):
            raise DolloError(
                f"{option('multistate', True)} makes a site of every state, so it cannot be used "
                f"with {option('present')}, {option('absent')} or {option('binarize', True)}"
            )
        ones, zeros = _symbols(present, "1,true"), _symbols(absent, "0,false")
        gaps = set() if unknown is None else _symbols(unknown, "")
        if both := sorted(ones & zeros):
            raise DolloError(
                f"'{both[0]}' would be both present and absent; "
                f"give {option('present')} and {option('absent')}"
            )
        if (both := sorted(gaps & (ones | zeros))) and not multistate:
            name = "present" if both[0] in ones else "absent"
            remedy = advice(**{name: f"say which symbol is {name} with {{}}"})
            raise DolloError(f"'{both[0]}' would be both {name} and missing{remedy}")
        self._named = dict.fromkeys(ones, PRESENT) | dict.fromkeys(zeros, ABSENT)
        self._named |= dict.fromkeys(gaps, _GAP)
        self.symbols: dict[int, str] = {}
        """What each code above 1 stands for."""
        self.counts_seen: set[int] = set()
        """The numbers above 1 that `binarize` has read as present."""
        self._by_cell = _Memo(self._code)
        self._by_char: dict[int, str | None] = _Memo(
            lambda char: None if chr(char).isspace() else self._by_cell[chr(char)]
        )

    def is_binary(self, cell: str) -> bool:
        """Whether `cell` stands for present or for absent."""
        return self._state(cell) in (PRESENT, ABSENT)

    def is_missing(self, cell: str) -> bool:
        return self._state(cell) == _GAP

    def is_state(self, cell: str) -> bool:
        """Whether `cell` stands for present, absent or missing."""
        return self._state(cell) is not None

    def _state(self, cell: str) -> int | None:
        symbol = cell.strip().casefold()
        is_polymorphism = self.multistate and "," in symbol
        number = None if symbol in self._named or is_polymorphism else whole_number(symbol)
        if number is not None:
            symbol = str(number)
            if self.binarize and symbol not in self._named and number > 0:
                return PRESENT
        if symbol in self._named:
            return self._named[symbol]
        if symbol in _MISSING_CELLS:
            return _GAP
        if GROUP.fullmatch(symbol) and not self.multistate:
            states = {self._state(char) for char in set(re.sub(r"[\s,/]", "", symbol[1:-1]))}
            if states and None not in states:
                return states.pop() if len(states) == 1 else _GAP
        return None

    def _code(self, cell: str) -> str:
        state = self._state(cell)
        if state is None or (self.multistate and state != _GAP):
            return chr(self._new_code(cell.strip()))
        if self.binarize and state == PRESENT and (number := whole_number(cell) or 0) > 1:
            self.counts_seen.add(number)
        return chr(state)

    def _new_code(self, symbol: str) -> int:
        code = len(self.symbols) + 2
        if self.multistate:
            STATES.check(len(self.symbols) + 1, "the matrix")
            code += code >= _GAP
        elif code >= _GAP - 1:
            # They will be refused or left out, so the last code can stand for all the rest.
            code, symbol = _GAP - 1, "..."
        self.symbols[code] = symbol
        return code

    def cells(self, cells: Iterable[str]) -> str:
        return "".join(map(self._by_cell.__getitem__, cells))

    def letters(self, text: str) -> str:
        """Codes for one symbol per site. White space is ignored."""
        return text.translate(self._by_char)

    def sequence(self, text: str) -> str:
        """Like `letters`, but {01} or (01) is one site."""
        if "{" not in text and "(" not in text:
            return self.letters(text)
        SITES.check(text.count("{") + text.count("("), "the length of a row")
        return "".join(
            self.cells([part]) if index % 2 else self.letters(part)
            for index, part in enumerate(GROUP.split(text))
        )


def _symbols(given: str | None, default: str) -> set[str]:
    return {
        symbol.strip().casefold() for symbol in (default if given is None else given).split(",")
    }


def check_dimensions(taxa: int, sites: int) -> None:
    what = f"a matrix of {taxa:,} taxa by {sites:,} sites"
    TAXA.check(taxa, what)
    SITES.check(sites, what)
    MATRIX_CELLS.check(taxa * sites, what)


def code_matrix(rows: Sequence[str]) -> NDArray[Any]:
    text = "".join(rows)
    if text.isascii():
        packed = text.encode("ascii").translate(_GAP_TO_MISSING)
        return np.frombuffer(packed, np.int8).reshape(len(rows), -1)
    codes = np.frombuffer(text.encode("utf-32-le"), "<i4").reshape(len(rows), -1)
    return np.where(codes == _GAP, MISSING, codes)


def check_taxa(taxa: Sequence[str]) -> None:
    if "" in taxa:
        raise DolloError(f"taxon number {taxa.index('') + 1} has no name")
    if repeated := [name for name, times in Counter(taxa).items() if times > 1]:
        raise DolloError(f"the same taxon occurs more than once: {listing(repeated)}")


def alignment_of(
    taxa: Sequence[str], rows: Sequence[str], site_names: Sequence[str] = ()
) -> Alignment:
    """An alignment of coded `rows`, which must be equally long."""
    if not any(rows):
        raise DolloError("there are no characters in it")
    check_taxa(taxa)
    width = Counter(map(len, rows)).most_common(1)[0][0]
    for taxon, row in zip(taxa, rows):
        if len(row) != width:
            raise DolloError(f"{taxon} has {counted(len(row), 'site')}, but others have {width:,}")
    check_dimensions(len(taxa), width)
    return plain_alignment(taxa, code_matrix(rows), site_names)
