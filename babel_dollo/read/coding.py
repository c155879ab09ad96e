"""From a file's symbols to present, absent and missing.

A coded row is a string with one character per site. Any other symbol gets a code of its own. It is
refused only if it is still there once sites and taxa are chosen, so the binary part of a mixed
matrix can be used. With `multistate`, every symbol but the missing ones is such a code.
"""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from ..errors import DolloError, counted, listing
from ..limits import MATRIX_CELLS, SITES, STATES, TAXA
from ..messages import advice, option
from ..model.alignment import ABSENT, MISSING, PRESENT, Alignment, plain_alignment
from .filled import SPREADSHEET_ERROR, FilledCells

# The last ASCII character, so that a coded row takes one byte per site.
_GAP = 127
_GAP_TO_MISSING = bytes.maketrans(bytes([_GAP]), bytes([MISSING % 256]))
_MISSING_CELLS = ("?", "-", "", "na", "n/a", "#n/a", "nan", "–", "—")
# Not 01, which is a polymorphism as often as it is a number.
_NUMBER = re.compile(r"-?(0|[1-9][0-9]*)([.,][0-9]*)?(e[-+]?[0-9]+)?")
_DECIMAL = re.compile(r"[-+]?([0-9]+[.,]?[0-9]*|[.,][0-9]+)(e[-+]?[0-9]+)?")
_THOUSANDS = re.compile(r"[1-9][0-9]{0,2},[0-9]{3}")
_EMPTY_CELLS = (*_MISSING_CELLS[1:], "*", ".")
GROUP = re.compile(r"(\{[^{}()]*\}|\([^{}()]*\))")
_MOST_REMEMBERED = 100_000

Vocabulary = tuple[str, str]
"""The usual symbols for present and for absent."""
DIGITS: Vocabulary = ("1,true", "0,false")
WORDS: Vocabulary = ("yes,y,present", "no,n,absent")
DIGITS_AND_WORDS: Vocabulary = (f"{DIGITS[0]},{WORDS[0]}", f"{DIGITS[1]},{WORDS[1]}")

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


def numbers_in(cell: str) -> list[float]:
    """Each number that `cell` could be, such as 1.5 and 1500 for 1,500. Of 2;3, the largest."""
    parts = cell.strip().lower().split(";")
    if not all(map(_DECIMAL.fullmatch, parts)):
        return []
    thousands = [float(parts[0].replace(",", ""))] if _THOUSANDS.fullmatch(cell.strip()) else []
    return [max(float(part.replace(",", ".")) for part in parts), *thousands]


@dataclass
class Coding:
    """`present` and `absent` replace 1 and 0, and `unknown` adds to ?. Each may be a list."""

    present: str | None = None
    absent: str | None = None
    unknown: str | None = None
    binarize: bool = False
    multistate: bool = False
    filled: bool = False
    threshold: float | None = None
    vocabulary: Vocabulary = DIGITS
    symbols: dict[int, str] = field(default_factory=dict)
    """What each code above 1 stands for. A copy made by `replace` shares it, and the next."""
    counts_seen: set[int] = field(default_factory=set)
    """The numbers above 1 that `binarize` has read as present."""

    def __post_init__(self) -> None:
        self.has_own_symbols = self.present is not None or self.absent is not None
        self._check_options()
        gaps = _symbols(self.unknown)
        own_ones, own_zeros = _symbols(self.present), _symbols(self.absent)
        # Words give way to the user's symbols, and a threshold decides even of 1 and 0.
        dropped = (gaps | own_ones | own_zeros) & _symbols(",".join(WORDS))
        dropped |= set() if self.threshold is None else {"0", "1"}
        ones, zeros = (_symbols(usual) - dropped for usual in self.vocabulary)
        ones, zeros = own_ones or ones, (own_zeros | zeros if self.filled else own_zeros or zeros)
        if self.filled:
            ones -= own_zeros - own_ones
        if both := sorted(ones & zeros):
            raise DolloError(
                f"'{both[0]}' would be both present and absent; "
                f"give {option('present')} and {option('absent')}"
            )
        if (both := sorted(gaps & (ones | zeros))) and not self.multistate:
            name = "present" if both[0] in ones else "absent"
            remedy = advice(**{name: f"say which symbol is {name} with {{}}"})
            raise DolloError(f"'{both[0]}' would be both {name} and missing{remedy}")
        self._named = dict.fromkeys(_EMPTY_CELLS if self.filled else (), ABSENT)
        self._named |= dict.fromkeys(ones, PRESENT) | dict.fromkeys(zeros, ABSENT)
        self._named |= dict.fromkeys(gaps, _GAP)
        self._state = _Memo(self._find_state).__getitem__
        self._by_cell = _Memo(self._code)
        self._by_char: dict[int, str | None] = _Memo(
            lambda char: None if chr(char).isspace() else self._by_cell[chr(char)]
        )

    def _check_options(self) -> None:
        has_threshold = self.threshold is not None
        if self.binarize and has_threshold:
            raise DolloError(f"give {option('binarize', True)} or {option('threshold')}, not both")
        others = [
            name for name in ("present", "absent", "threshold") if vars(self)[name] is not None
        ]
        others += [name for name in ("binarize", "filled") if vars(self)[name]]
        if self.multistate and others:
            raise DolloError(
                f"{option('multistate', True)} makes a site of every state, so it cannot be used "
                f"with {option(others[0])}"
            )

    @property
    def has_amounts(self) -> bool:
        """Whether a cell says how much of a site a taxon has, so that several can add up."""
        return self.binarize or self.filled or self.threshold is not None

    @property
    def takes_names(self) -> bool:
        """Whether any text that is no mark, such as a gene's name, is present."""
        return self.filled and self.threshold is None

    @cached_property
    def any_state(self) -> "Coding":
        """For telling states from names, before it is known what kind of cells a table has."""
        words = DIGITS if self.multistate else DIGITS_AND_WORDS
        return replace(self, filled=False, vocabulary=words)

    def described(self) -> str:
        if self.multistate:
            return "cells are states"
        if self.threshold is not None:
            return f"numbers from {self.threshold:g} up are present"
        if self.filled:
            return "a filled cell is present"
        ones, zeros = (usual.partition(",")[0] for usual in self.vocabulary)
        ones = self.present or ("counts" if self.binarize else ones)
        return f"cells are {ones} or {self.absent or zeros}"

    def described_with(self, cells: Iterable[str]) -> str:
        """With examples from `cells`."""
        ones = list(dict.fromkeys(cell.strip() for cell in cells if self.is_present(cell)))
        return f"{self.described()}; present: {listing(ones) or 'no cell'}"

    def is_present(self, cell: str) -> bool:
        return self._state(cell) == PRESENT

    def is_binary(self, cell: str) -> bool:
        """Whether `cell` stands for present or for absent."""
        return self._state(cell) in (PRESENT, ABSENT)

    def is_missing(self, cell: str) -> bool:
        return self._state(cell) == _GAP

    def is_state(self, cell: str) -> bool:
        """Whether `cell` stands for present, absent or missing."""
        return self._state(cell) is not None

    def _find_state(self, cell: str) -> int | None:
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
        if self.threshold is not None:
            found = {PRESENT if each >= self.threshold else ABSENT for each in numbers_in(cell)}
            return found.pop() if len(found) == 1 else None
        if self.filled:
            return None if SPREADSHEET_ERROR.fullmatch(symbol) else PRESENT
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
        if self.takes_names:
            return self._filled_cells.codes(cells)
        return "".join(map(self._by_cell.__getitem__, cells))

    def whole_line(self, line: str, separator: str, width: int) -> str | None:
        """The codes of so many cells, if they can be had without the cost of cutting `line`."""
        if len(line) == 2 * width - 1 and line.count(separator) == width - 1:
            codes = "" if separator in line[::2] else self.letters(line[::2])
            return codes if len(codes) == width else None
        return (
            self._filled_cells.without_marks(line, separator, width) if self.takes_names else None
        )

    @cached_property
    def _filled_cells(self) -> FilledCells:
        marks = [symbol for symbol, state in self._named.items() if state != PRESENT]
        return FilledCells([*marks, "?"], self._by_cell.__getitem__)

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


def _symbols(given: str | None) -> set[str]:
    return set() if given is None else {symbol.strip().casefold() for symbol in given.split(",")}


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


def check_taxa(taxa: Sequence[str], remedy: str = "") -> None:
    if "" in taxa:
        raise DolloError(f"taxon number {taxa.index('') + 1} has no name")
    if repeated := [name for name, times in Counter(taxa).items() if times > 1]:
        raise DolloError(f"the same taxon occurs more than once: {listing(repeated)}{remedy}")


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
