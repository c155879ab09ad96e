"""Rows of cells from text with tabs, semicolons, commas, bars or spaces between them."""

import csv
import re
from collections import Counter
from collections.abc import Iterator
from itertools import islice
from typing import Any

from ...errors import DolloError
from ...limits import SITES

Row = tuple[int, list[str]]
"""A line's number and its cells."""

_SEPARATOR_LINE = re.compile(r'"?sep=([^"\n])"?[,;\t]*\n')


def table_rows(text: str) -> Iterator[Row]:
    """The rows that hold something, with the separator found from the text itself."""
    declared = _SEPARATOR_LINE.match(text)
    start = declared.end() if declared else 0
    separator = declared[1] if declared else _separator(text)
    reader = _reader(text, start, separator)
    try:
        for cells in reader:
            if any(map(str.strip, cells)):
                yield reader.line_num + bool(declared), cells
    except csv.Error as error:
        raise DolloError(f"line {reader.line_num}: {error}; look for a lone double quote") from None


def _reader(text: str, start: int, separator: str) -> Any:
    lines = (match[0] for match in re.compile(r"[^\n]*\n|[^\n]+").finditer(text, start))
    if separator == " ":
        lines = (line.strip().replace("\t", " ") + "\n" for line in lines)
    return csv.reader(_bounded(lines, separator), delimiter=separator, skipinitialspace=True)


def _bounded(lines: Iterator[str], separator: str) -> Iterator[str]:
    for line in lines:
        SITES.check(line.count(separator), "the width of the table")
        yield line


def _separator(text: str) -> str:
    """The one that cuts most of the first lines into the same number of cells; else a space."""
    lines = len(list(islice(re.finditer(r"\S[^\n]*", text), 30)))
    best, most = " ", lines // 4
    for separator in "\t;,|":
        try:
            rows = islice(filter(None, _reader(text, 0, separator)), 30)
            widths = Counter(len(row) for row in rows if len(row) > 1)
        except csv.Error:
            continue
        if (agreeing := max(widths.values(), default=0)) > most:
            best, most = separator, agreeing
    return best
