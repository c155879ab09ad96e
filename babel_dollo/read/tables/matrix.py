"""Tables as spreadsheets, R, pandas and Roary save them, with taxa in rows or in columns.

table = {title} [header] {row}       empty rows and columns are passed over
row   = cells, one of which is its label
"""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import chain, islice

import numpy as np
from numpy.typing import NDArray

from ...errors import DolloError, counted, listing, notices, shorten
from ...limits import MATRIX_CELLS, SITES
from ...model.alignment import MISSING, PRESENT, Alignment, plain_alignment
from ...model.taxa import loose_form, match_names
from ..coding import Coding, check_dimensions, check_taxa, code_matrix
from .rows import Row, table_rows

_NO_DATA = "it is no BEAST XML, NEXUS, FASTA, PHYLIP or table of characters"
_SAMPLE_CELLS = 200_000


def read_table(text: str, coding: Coding, tips: Sequence[str], file: str) -> Alignment:
    rows = table_rows(text)
    first = _first_rows(rows)
    header, sample = _split_header(first, coding)
    label_column = _label_column(header, [cells for _, cells in sample], coding, tips)
    # Nameless columns before the labels are margins, or the row numbers of R and pandas.
    columns = [
        column
        for column, title in enumerate(header)
        if column > label_column or (column < label_column and title)
    ]
    labels: list[str] = []
    coded: list[bytes] = []
    used = np.array([bool(header[column]) for column in columns], bool)
    for line, cells in chain(sample, rows):
        if len(cells) == 1 and len(header) > 2:
            notices.warning(f"{file}, line {line}: left out the note '{shorten(cells[0])}'")
            continue
        if len(cells) < len(header) or any(map(str.strip, cells[len(header) :])):
            raise DolloError(
                f"read as a table, line {line} ({shorten(cells[0], 30)}) has {len(cells):,} cells, "
                f"but the header has {len(header):,}"
            )
        body = [cells[column] for column in columns]
        if not used.all():
            used |= np.array([bool(cell.strip()) for cell in body])
        labels.append(cells[label_column].strip())
        coded.append(coding.cells(body))
        MATRIX_CELLS.check(len(coded) * len(body), "the table")
        SITES.check(len(coded), "the length of the table")
    if not coded or not used.any():
        raise DolloError(_NO_DATA)
    titles = [header[column] for column, kept in zip(columns, used) if kept]
    matrix = code_matrix(coded)[:, used]
    taxa, sites, matrix = _oriented(header[label_column], titles, labels, matrix, coding, tips)
    return _without_stray_lines(taxa, sites, matrix, tips, file)


def _first_rows(rows: Iterator[Row]) -> list[Row]:
    first = list(islice(rows, 6))
    width = max((len(cells) for _, cells in first), default=1)
    return first + list(islice(rows, min(50, _SAMPLE_CELLS // width)))


def _is_text(cell: str, coding: Coding) -> bool:
    return not coding.is_state(cell) and bool(re.search(r"[^\W\d]", cell))


def _split_header(first: Sequence[Row], coding: Coding) -> tuple[list[str], Sequence[Row]]:
    """The header, and the rows below it. Above it are titles, and headings over several columns."""
    widths = Counter(len(cells) for _, cells in reversed(first))
    width = max(widths, key=widths.__getitem__, default=0)
    for index, (_, cells) in enumerate(first):
        named = sum(bool(cell.strip()) for cell in cells[1:])
        is_comment = cells[0].startswith("#") and len(cells) != width
        below = first[index + 1][1][1:100] if index + 1 < len(first) else []
        is_heading = 2 * named < len(cells) and 2 * sum(_is_text(c, coding) for c in below) > len(
            below
        )
        if named and len(cells) >= width - 1 and not (is_comment or is_heading):
            # R's write.table leaves out the cell in the corner.
            header = [""] * (len(cells) == width - 1) + [cell.strip() for cell in cells]
            while len(header) > width and not header[-1]:
                header.pop()
            return header, first[index + 1 :]
    raise DolloError(_NO_DATA)


def _label_column(
    header: Sequence[str], sample: Sequence[Sequence[str]], coding: Coding, tips: Sequence[str]
) -> int:
    """The column with the most tips; else the first of text; else the first that is not empty."""
    rows = [cells for cells in sample if len(cells) >= len(header)]
    tip_forms = set(map(loose_form, tips))
    scores = []
    for title, column in zip(header, zip(*rows)):
        names = {cell.strip() for cell in column if not coding.is_state(cell)}
        is_text = 2 * sum(_is_text(name, coding) for name in names) > len(column)
        mostly_distinct = 2 * len(names) > len(column)
        found = len(tip_forms.intersection(map(loose_form, names))) if mostly_distinct else 0
        is_filled = any(map(str.strip, column))
        scores.append((found, is_text and loose_form(title) not in tip_forms, is_filled))
    return scores.index(max(scores)) if scores else 0


def _oriented(
    corner: str,
    across: list[str],
    down: list[str],
    body: NDArray[np.int8],
    coding: Coding,
    tips: Sequence[str],
) -> tuple[list[str], list[str], NDArray[np.int8]]:
    """Taxa, sites and matrix. The taxa are where the tips' names are; with no tips, in the rows."""
    in_header, in_column = len(match_names(tips, across)), len(match_names(tips, down))
    if tips and in_header == in_column:
        raise DolloError(
            f"cannot tell from the tips ({listing(tips, 3)}) whether the taxa are in a column "
            f"({listing(down, 3)}) or in the header ({listing(across, 3)}); "
            "check that the files belong together, or use --rename"
        )
    taxa, sites, matrix = (across, down, body.T) if in_header > in_column else (down, across, body)
    corner_is_tip = len(match_names(tips, [corner, *taxa])) > max(in_header, in_column)
    are_states = all(map(coding.is_state, sites)) and any(sites) and len(set(sites)) < len(sites)
    if corner and (corner_is_tip or are_states):
        # The sites have no names: what looked like them is one more taxon.
        return [corner, *taxa], [], np.vstack([code_matrix([coding.cells(sites)]), matrix])
    return taxa, sites, matrix


def _without_stray_lines(
    taxa: list[str], sites: list[str], matrix: NDArray[np.int8], tips: Sequence[str], file: str
) -> Alignment:
    """Drop rows and columns that have neither a name nor a state, such as a row of units."""
    stray_taxa = [row for row, name in enumerate(taxa) if not name and not _has_state(matrix[row])]
    stray_sites = []
    if any(sites) and not all(sites):
        in_trees = set(match_names(tips, taxa).values())
        rows = [row for row, name in enumerate(taxa) if name in in_trees or not tips]
        stray_sites = [
            site
            for site, name in enumerate(sites)
            if not name and not _has_state(matrix[rows, site])
        ]
    if stray := len(stray_taxa) + len(stray_sites):
        lines = counted(stray, "row or column", "rows or columns")
        notices.warning(f"{file}: left out {lines} with no name and no 0 or 1")
        matrix = np.delete(np.delete(matrix, stray_taxa, 0), stray_sites, 1)
        taxa, sites = _without(taxa, stray_taxa), _without(sites, stray_sites)
    if not matrix.size:
        raise DolloError(_NO_DATA)
    check_taxa(taxa)
    check_dimensions(*matrix.shape)
    return plain_alignment(taxa, np.ascontiguousarray(matrix), sites)


def _has_state(codes: NDArray[np.int8]) -> bool:
    return bool(((codes > MISSING) & (codes <= PRESENT)).any())


def _without(names: Sequence[str], places: Sequence[int]) -> list[str]:
    dropped = set(places)
    return [name for place, name in enumerate(names) if place not in dropped]
