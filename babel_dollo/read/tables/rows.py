"""Rows of cells from text with tabs, semicolons, commas, bars or spaces between them.

The text is read one line at a time, since a pangenome's table can be larger than memory.
"""

import csv
import re
from collections import Counter, deque
from collections.abc import Container, Iterable, Iterator, Mapping, Sequence
from itertools import chain, islice
from typing import NamedTuple

from ...errors import DolloError, shorten
from ...limits import DATA_LINES, SITES, TABLE_LINE, TABLE_TEXT
from ...messages import advice
from ..coding import Coding
from ..source import Source
from .titles import is_cldf_header, is_wordlist_header

_SEPARATOR_LINE = re.compile(r'"?sep=([^"\n])"?[,;\t]*$')
_BLOCK_START = re.compile(r"<(\w+)[^<>]*>\s*$")
_QUOTED_CELL = re.compile(r'"(?:[^"]|"")*"')
_LINES_OF_ONE_CELL = 200
_SAMPLE_LINES, _SAMPLE_TEXT = 30, 20_000_000
DATE = "a date"


class Row(NamedTuple):
    line: int
    text: str
    """The line itself; empty if there is none."""
    separator: str
    cut_cells: list[str] | None
    """None if the text needs only to be cut at each separator."""
    is_marked: bool
    """Whether the line begins with a # that is not in quotes."""
    faults: Mapping[int, str] | None = None
    """The cells that a spreadsheet has spoiled, and what each has become."""

    @property
    def cells(self) -> list[str]:
        return self.text.split(self.separator) if self.cut_cells is None else self.cut_cells

    @property
    def width(self) -> int:
        return self.text.count(self.separator) + 1 if self.cut_cells is None else len(self.cells)

    def cells_at(self, places: Iterable[int]) -> list[str]:
        """Without spaces at their ends. A cell past the end of the row is empty."""
        cells = self.cells
        return [cells[at].strip() if at < len(cells) else "" for at in places]

    def dates_in(self, columns: Container[int | None]) -> list[str]:
        faults = (self.faults or {}).items()
        return [self.cells[at] for at, fault in faults if at in columns and fault == DATE]

    def check(self, columns: Container[int], titles: Sequence[str], coding: Coding) -> None:
        for at, fault in (self.faults or {}).items():
            cell = self.cells[at]
            if at in columns and not (cell and cell in (coding.unknown or "").split(",")):
                unknown = {"unknown": ("read it as missing with {}", cell)} if cell else {}
                raise DolloError(
                    f"line {self.line} has {fault}{f' ({cell})' if cell else ''} under "
                    f"'{shorten(titles[at])}'. Correct the cell in the spreadsheet, and save it"
                    + advice(skip="or else leave out its row or column with {}", **unknown)
                )


def cell_text(value: object) -> str:
    return str(int(value)) if isinstance(value, float) and value.is_integer() else str(value)


def text_rows(source: Source) -> Iterator[Row]:
    """The rows that hold something, with the separator found from the text itself."""
    lines = _without_blocks(_numbered_lines(source))
    first: list[tuple[int, str]] = []
    sample: list[str] = []
    size = 0
    for number, text in lines:
        first.append((number, text))
        size += len(text)
        if not text.startswith(("#", "@")):
            sample.append(text)
        if len(sample) >= _SAMPLE_LINES or size > _SAMPLE_TEXT:
            break
    if first and is_cldf_header(first[0][1].split(",", 200)):
        yield from csv_rows(source)
        return
    if first and (declared := _SEPARATOR_LINE.match(first[0][1])):
        separator, first = declared[1], first[1:]
    else:
        separator = _separator(sample if len(sample) > 1 else [text for _, text in first])
    wordlist = [text for _, text in first if is_wordlist_header(text.split("\t", 200))]
    yield from _rows(chain(first, lines), separator, wordlist[0].count("\t") if wordlist else 0)


def csv_rows(source: Source) -> Iterator[Row]:
    """Of a file that is known to be standard CSV, whose cells may span any number of lines."""
    csv.field_size_limit(TABLE_LINE.most)
    reader = csv.reader(f"{text}\n" for _, text in _numbered_lines(source))
    try:
        yield from (Row(reader.line_num, "", "", cells, False) for cells in reader if any(cells))
    except csv.Error as error:
        raise DolloError(f"it is not a table: {error}") from None


def _numbered_lines(source: Source) -> Iterator[tuple[int, str]]:
    size = 0
    for number, line in enumerate(source.lines(TABLE_LINE), 1):
        size += len(line)
        DATA_LINES.check(number, "the text, once decompressed,")
        TABLE_TEXT.check(size, "the text, once decompressed,")
        if not line.isspace():
            yield number, line.removesuffix("\n")


def _rows(lines: Iterator[tuple[int, str]], separator: str, wordlist_tabs: int) -> Iterator[Row]:
    ahead: deque[tuple[int, str]] = deque()
    has_content = re.compile(rf"[^\s{re.escape(separator)}]").search
    while line := ahead.popleft() if ahead else next(lines, None):
        number, text = line
        if separator == " ":
            text = text.strip().replace("\t", " ")
        if len(text) > SITES.most:
            SITES.check(text.count(separator), "the width of the table")
        is_marked = text.startswith("#")
        if '"' not in text:
            if separator == " " and "  " in text:
                text = " ".join(filter(None, text.split(" ")))
            if has_content(text):
                yield Row(number, text, separator, None, is_marked)
            continue
        cells = _cut_at_tabs(text) if wordlist_tabs else _cut(text, separator)
        if wordlist_tabs and _cut(text, separator) is None:
            ahead.extend(islice(lines, int(not ahead)))
            cells = None if ahead and _goes_on(text, ahead[0][1], wordlist_tabs) else cells
        if cells is None and not is_marked:
            ahead.extend(islice(lines, max(0, _LINES_OF_ONE_CELL - len(ahead))))
            cells = _cut_with_later_lines(number, text, ahead, separator)
        cells = cells or text.split(separator)
        if any(map(str.strip, cells)):
            yield Row(number, text, separator, cells, is_marked)


def _cut_at_tabs(text: str) -> list[str]:
    """As LingPy does, since " is a stress mark. A spreadsheet's quotes enclose a whole cell."""
    return [
        cell[1:-1].replace('""', '"') if _QUOTED_CELL.fullmatch(cell) else cell
        for cell in text.split("\t")
    ]


def _goes_on(text: str, later: str, tabs: int) -> bool:
    """Whether the line `later` is the rest of a wordlist's row, and no row of its own."""
    is_rest = ('"' in later or "\t" not in later) and not later.startswith(("#", "@"))
    return is_rest and text.count("\t") + later.count("\t") <= tabs


def _cut(text: str, separator: str) -> list[str] | None:
    """None if a quoted cell is still open at the end of `text`."""
    if text[0] == text[-1] == '"':
        # Roary quotes every cell, and this is several times quicker than the general way.
        cells = text[1:-1].split(f'"{separator}"')
        if text.count('"') == 2 * len(cells):
            return cells
    if len(text) > csv.field_size_limit():
        csv.field_size_limit(TABLE_LINE.most)
    reader = csv.reader([text + "\n", "next"], delimiter=separator, skipinitialspace=True)
    try:
        cells = next(reader)
    except csv.Error as error:
        raise DolloError(f"it is not a table: {error}") from None
    return cells if reader.line_num == 1 else None


def _cut_with_later_lines(
    number: int, text: str, ahead: deque[tuple[int, str]], separator: str
) -> list[str] | None:
    """A cell may hold line breaks. If the next line is a whole row, the quote is only text."""
    if not ahead or ahead[0][1].count(separator) == text.count(separator) > 1:
        return None
    for taken, (_, later) in enumerate(ahead, 1):
        text = f"{text}\n{later}"
        if '"' in later and (cells := _cut(text, separator)):
            for _ in range(taken):
                ahead.popleft()
            return cells
    raise DolloError(f"line {number}: a cell opens with a double quote that is never closed")


def _separator(lines: list[str]) -> str:
    """The one that cuts most of the lines into the same number of cells; or else a space."""
    best, most = " ", len(lines) // 4
    unquoted = [re.sub(r'"[^"]*"', "", line) for line in lines]
    for separator in "\t;,|":
        widths = Counter(line.count(separator) for line in unquoted if separator in line)
        # Where the header agrees to within one cell, it counts too.
        agreeing = [times + min(1, widths[width - 1]) for width, times in widths.items()]
        if max(agreeing, default=0) > most + (best != " ") * (len(lines) > 10):
            best, most = separator, max(agreeing)
    return best


def _without_blocks(lines: Iterator[tuple[int, str]]) -> Iterator[tuple[int, str]]:
    """LingPy keeps trees, distances and the like between lines such as <tre> and </tre>."""
    closing = ""
    for number, text in lines:
        if closing:
            closing = "" if text.strip() == closing else closing
        elif match := _BLOCK_START.match(text):
            closing = f"</{match[1]}>"
        else:
            yield number, text
    if closing:
        raise DolloError(f"a block is never closed with {closing}")
