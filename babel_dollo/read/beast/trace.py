"""BEAST's trace log: a tab-separated table with one row per MCMC state.

trace = {comment} header {row | comment | header}
"""

import math
from array import array
from collections.abc import Iterator, Sequence
from contextlib import closing
from itertools import compress, islice

import numpy as np

from ...drawing.arrays import Floats
from ...errors import DolloError, shorten
from ...limits import TABLE_LINE
from ...substitution.samples import Rounding
from ..source import Source


class Trace:
    """Only the columns that are asked for are ever kept."""

    def __init__(self, source: Source) -> None:
        self.source = source
        with closing(source.lines(TABLE_LINE)) as lines:
            self.titles = _cells(next(filter(_is_data, lines), ""))
        if len(self.titles) < 2 or self.titles[0].lower() not in ("sample", "state"):
            raise DolloError(
                f"{source.name} is not a BEAST trace log, which is a tab-separated table whose "
                f"first column is Sample; it begins '{shorten(' '.join(self.titles), 30)}'"
            )

    def _rows(self) -> Iterator[tuple[int, str]]:
        # The last line of a run that is still going can be cut anywhere.
        for number, line in enumerate(self.source.lines(TABLE_LINE), 1):
            if line.endswith("\n") and _is_data(line) and not line.startswith(self.titles[0]):
                yield number, line

    def read(
        self, columns: Sequence[int], rows: Sequence[int] | None = None
    ) -> tuple[Floats, Rounding]:
        """(row, column), and how the last row was rounded, apart from its state.

        Without `rows`, it has all of them.
        """
        wanted, order = np.unique(np.array(rows or [], int), return_inverse=True)
        is_wanted, values, texts, found = set(wanted.tolist()), array("d"), [], 0
        stop = None if rows is None else max(rows, default=-1) + 1
        for row, (number, line) in enumerate(islice(self._rows(), stop)):
            if rows is None or row in is_wanted:
                texts = self._texts(number, line, columns)
                values.extend(map(float, texts))
                found += 1
        if found < len(wanted):
            raise DolloError(f"{self.source.name} got shorter while it was being read")
        table = np.array(values).reshape(found, len(columns))
        return table if rows is None else table[order], Rounding.of([*compress(texts, columns)])

    def _texts(self, number: int, line: str, columns: Sequence[int]) -> list[str]:
        cells = _cells(line)
        if len(cells) != len(self.titles):
            raise DolloError(
                f"{self.source.name}, line {number}: the row has {len(cells):,} cells, but the "
                f"header has {len(self.titles):,}"
            )
        for column in columns:
            if not _is_number(cells[column]):
                raise DolloError(
                    f"{self.source.name}, line {number}: {self.titles[column]} is "
                    f"'{shorten(cells[column], 30)}', which is not a number"
                )
        return [cells[column] for column in columns]


def _is_data(line: str) -> bool:
    return line.lstrip()[:1] not in ("", "#", "[")


def _cells(line: str) -> list[str]:
    return line.rstrip().split("\t")


def _is_number(text: str) -> bool:
    try:
        return not math.isnan(float(text))
    except ValueError:
        return False
