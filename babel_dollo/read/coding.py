"""From a file's symbols to present, absent and missing.

Any other symbol gets a code of its own and is refused only if it is still there once sites and
taxa are chosen, so the binary part of a mixed matrix can be used.
"""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from ..errors import DolloError, counted, listing, shorten
from ..limits import MATRIX_CELLS, SITES, TAXA
from ..model.alignment import ABSENT, MISSING, PRESENT, Alignment, plain_alignment

_GAP = 127
_MISSING_CELLS = ("?", "-", "", "na", "n/a", "#n/a", "nan", "–", "—")
# Not 01, which is a polymorphism as often as it is a number.
_NUMBER = re.compile(r"(0|[1-9][0-9]*)([.,][0-9]*)?(e[-+]?[0-9]+)?")
_GROUP = re.compile(r"(\{[^{}()]*\}|\([^{}()]*\))")

Key = TypeVar("Key")
Value = TypeVar("Value")


class _Memo(dict[Key, Value]):
    def __init__(self, compute: Callable[[Key], Value]) -> None:
        self._compute = compute

    def __missing__(self, key: Key) -> Value:
        value = self[key] = self._compute(key)
        return value


class Coding:
    """`present` and `absent` replace 1 and 0; each may list symbols with commas between them."""

    def __init__(
        self, present: str | None = None, absent: str | None = None, binarize: bool = False
    ) -> None:
        ones, zeros = _symbols(present, "1,true"), _symbols(absent, "0,false")
        if both := sorted(ones & zeros):
            raise DolloError(
                f"'{both[0]}' would be both present and absent; give --present and --absent"
            )
        self._named = dict.fromkeys(ones, PRESENT) | dict.fromkeys(zeros, ABSENT)
        self._binarize = binarize
        self._others: list[str] = []
        self._by_cell = _Memo(self._code)
        self._by_char: dict[int, int | None] = _Memo(
            lambda char: None if chr(char).isspace() else self._by_cell[chr(char)]
        )

    def names(self, symbol: str) -> bool:
        """Whether `symbol` stands for present or for absent."""
        return symbol.casefold() in self._named

    def is_state(self, cell: str) -> bool:
        """Whether `cell` stands for present, absent or missing."""
        return self._state(cell) is not None

    def _state(self, cell: str) -> int | None:
        symbol = cell.strip().casefold()
        if symbol not in self._named and _NUMBER.fullmatch(symbol):
            number = float(symbol.replace(",", "."))
            symbol = str(int(number)) if number.is_integer() else symbol
            if self._binarize and symbol not in self._named and number.is_integer() and number:
                return PRESENT
        if symbol in self._named:
            return self._named[symbol]
        if symbol in _MISSING_CELLS:
            return _GAP
        if _GROUP.fullmatch(symbol):
            states = {self._state(char) for char in set(re.sub(r"[\s,/]", "", symbol[1:-1]))}
            if states and None not in states:
                return states.pop() if len(states) == 1 else _GAP
        return None

    def _code(self, cell: str) -> int:
        state = self._state(cell)
        return self._other(cell) if state is None else state

    def _other(self, cell: str) -> int:
        if len(self._others) < _GAP - 2:
            self._others.append(cell.strip())
        elif self._others[-1] != "...":
            self._others[-1] = "..."
        return len(self._others) + 1

    def cells(self, cells: Iterable[str]) -> bytes:
        return bytes(map(self._by_cell.__getitem__, cells))

    def sequence(self, text: str) -> bytes:
        """Codes for a symbol a site, where {01} or (01) is one site. White space is ignored."""
        if "{" not in text and "(" not in text:
            return text.translate(self._by_char).encode("ascii")
        SITES.check(text.count("{") + text.count("("), "the length of a row")
        return b"".join(
            self.cells([part]) if index % 2 else part.translate(self._by_char).encode("ascii")
            for index, part in enumerate(_GROUP.split(text))
        )

    def describe_other(self, alignment: Alignment) -> str | None:
        """Where `alignment` is not binary; None if it is."""
        matrix = alignment.matrix
        rows = np.flatnonzero(matrix.max(axis=1) > PRESENT)
        if not len(rows):
            return None
        row = matrix[rows[0]]
        column = int(np.argmax(row > PRESENT))
        symbols = [
            f"'{shorten(self._others[code - 2], 20)}'" for code in np.unique(row) if code > 1
        ]
        also = f" (its other symbols: {listing(symbols)})" if len(symbols) > 1 else ""
        name = alignment.site_names[column]
        return (
            f"{alignment.taxa[rows[0]]} has '{shorten(self._others[row[column] - 2], 20)}' at site "
            f"{alignment.site_numbers[column]}{f' ({shorten(name)})' if name else ''}{also}"
        )

    def check_binary(self, alignment: Alignment) -> None:
        if where := self.describe_other(alignment):
            raise DolloError(
                f"the characters are not binary: {where}. Name other symbols with --present and "
                "--absent, read counts above 1 as present with --binarize, or choose binary sites "
                "with --sites or --partition"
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


def code_matrix(rows: Sequence[bytes]) -> NDArray[np.int8]:
    matrix = np.frombuffer(bytearray().join(rows), np.int8).reshape(len(rows), -1)
    matrix[matrix == _GAP] = MISSING
    return matrix


def check_taxa(taxa: Sequence[str]) -> None:
    if "" in taxa:
        raise DolloError(f"taxon number {taxa.index('') + 1} has no name")
    if repeated := [name for name, times in Counter(taxa).items() if times > 1]:
        raise DolloError(f"the same taxon occurs more than once: {listing(repeated)}")


def alignment_of(
    taxa: Sequence[str], rows: Sequence[bytes], site_names: Sequence[str] = ()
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
