"""Tables as spreadsheets, R, pandas and Roary save them, with taxa in rows or in columns.

table = ["sep=" separator] {title} [header] {row}      empty rows and columns are passed over
row   = label {separator cell}
"""

import csv
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import chain, islice
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..alignment import PRESENT, Alignment, plain_alignment
from ..errors import DolloError, listing, notices, shorten
from ..limits import MATRIX_CELLS, SITES
from ..taxa import match_names
from .coding import Coding, check_dimensions, check_taxa, code_matrix

Row = tuple[int, list[str]]
"""A line number and the cells from that line on."""

_SEPARATOR_LINE = re.compile(r'"?sep=(.)"?[,;\t]*\n')
_NO_DATA = "it is no BEAST XML, NEXUS, FASTA, PHYLIP or table of characters"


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


def read_table(text: str, coding: Coding, tips: Sequence[str], file: str) -> Alignment:
    header, rows = _header_and_rows(table_rows(text))
    sample = list(islice(rows, 50))
    margin = _label_column(header, sample, tips)
    top = [cell.strip() for cell in header[margin:]]
    labels: list[str] = []
    coded: list[bytes] = []
    used = np.array([bool(cell) for cell in top[1:]], bool)
    for line, cells in chain(sample, rows):
        if len(cells) == 1 and len(header) > 2:
            notices.warning(f"{file}, line {line}: left out the note '{shorten(cells[0])}'")
            continue
        if len(cells) < len(header) or any(map(str.strip, cells[len(header) :])):
            raise DolloError(
                f"read as a table, line {line} ({shorten(cells[0], 30)}) has {len(cells):,} cells, "
                f"but the header has {len(header):,}"
            )
        body = cells[margin + 1 : len(header)]
        if not used.all():
            used |= np.array([bool(cell.strip()) for cell in body])
        labels.append(cells[margin].strip())
        coded.append(coding.cells(body))
        MATRIX_CELLS.check(len(coded) * len(body), "the table")
        SITES.check(len(coded), "the length of the table")
    if not coded or not used.any():
        raise DolloError(_NO_DATA)
    top = [top[0], *(cell for cell, kept in zip(top[1:], used) if kept)]
    return _oriented(top, labels, code_matrix(coded)[:, used], coding, tips)


def _header_and_rows(rows: Iterator[Row]) -> tuple[list[str], Iterator[Row]]:
    """The first row as wide as the table, and those below it. Above it are titles."""
    first = list(islice(rows, 30))
    width = Counter(len(cells) for _, cells in reversed(first)).most_common(1)[0][0] if first else 0
    for index, (_, cells) in enumerate(first):
        filled = [column for column, cell in enumerate(cells) if cell.strip()]
        beside_labels = filled[0] > 0 and width <= 2
        if (len(filled) > 1 or beside_labels) and not (
            cells[0].startswith("#") and len(cells) != width
        ):
            # R's write.table leaves out the cell in the corner.
            header = ["", *cells] if len(cells) == width - 1 else cells
            while len(header) > width and not header[-1].strip():
                header = header[:-1]
            return header, chain(first[index + 1 :], rows)
    raise DolloError(_NO_DATA)


def _label_column(header: Sequence[str], sample: Sequence[Row], tips: Sequence[str]) -> int:
    """The first column, unless that is empty or is the row numbers that R and pandas add."""
    rows = [cells for _, cells in sample if len(cells) >= len(header)]
    column = 0
    while column < len(header) - 2 and not header[column].strip():
        labels = [cells[column].strip() for cells in rows]
        beside = [cells[column + 1].strip() for cells in rows]
        numbered = all(map(str.isdigit, labels)) and len(set(beside)) > min(len(rows) - 1, 3)
        named_beside = any(re.search(r"[^\W\d]", label) and label != "NA" for label in beside)
        if any(labels) and not (numbered and named_beside and not match_names(tips, labels)):
            break
        column += 1
    return column


def _oriented(
    top: list[str], labels: list[str], body: NDArray[np.int8], coding: Coding, tips: Sequence[str]
) -> Alignment:
    """The taxa are where the tips' names are; in rows, if there are no tips to go by."""
    corner, across, down = top[0], top[1:], labels
    in_header, in_column = len(match_names(tips, across)), len(match_names(tips, down))
    if tips and in_header == in_column:
        raise DolloError(
            f"cannot tell from the tips ({listing(tips, 3)}) whether the taxa are in the first "
            f"column ({listing(down, 3)}) or in the first row ({listing(across, 3)}); "
            "check that the files belong together, or use --rename"
        )
    taxa, sites, matrix = (across, down, body.T) if in_header > in_column else (down, across, body)

    first_row = code_matrix([coding.cells(sites)])
    all_states = first_row.max() <= PRESENT and any(sites)
    corner_is_tip = len(match_names(tips, [corner, *taxa])) > max(in_header, in_column)
    if corner and (corner_is_tip or (all_states and len(set(sites)) < len(sites))):
        # The sites have no names: what looked like them is one more taxon.
        taxa, sites, matrix = [corner, *taxa], [], np.vstack([first_row, matrix])
    check_taxa(taxa)
    check_dimensions(*matrix.shape)
    return plain_alignment(taxa, np.ascontiguousarray(matrix), sites)
