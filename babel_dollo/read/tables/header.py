"""Finding a table's header, and which of its titles belongs to which column.

R's write.table leaves out the cell in the corner, and many scripts end each row with a separator.
Both make the rows one cell longer than the header, and mixing them up would give every taxon its
neighbour's data.
"""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from typing import NamedTuple

from ...errors import DolloError, counted, listing, shorten
from ...messages import inform
from ..coding import Coding
from . import titles
from .programs import program_of
from .rows import Row
from .titles import title_key

NO_DATA = "it is not BEAST XML, NEXUS, FASTA, PHYLIP, a wordlist or a table of characters"

_MOST_ROWS_ABOVE = 2000

IsTip = Callable[[str], bool]


class Header(NamedTuple):
    row: Row
    titles: list[str]
    """One per column."""
    rows: Sequence[Row]
    """The rest of the sample."""

    def is_repeated_in(self, row: Row) -> bool:
        """As when cat has joined two tables. Their columns must then be the same."""
        if row.text.lstrip("\ufeff")[:4] != self.row.text[:4]:
            return False
        own, cells = self.row.cells, row.cells
        if cells[0].lstrip("\ufeff") != own[0] or not _are_titles_of(cells, own):
            return False
        if cells[1 : _filled_width(cells)] != own[1 : _filled_width(own)]:
            raise DolloError(
                f"line {row.line} is a second header, whose columns differ from those of the "
                "first; join the tables so that each column has one title"
            )
        return True

    def check_width(self, row: Row, needed: Sequence[int]) -> None:
        """Editors trim the empty cells at the end of a line, so only the `needed` must be there."""
        cells, width = row.cells, len(self.titles)
        # One cell more than the header would be R's row names, which shift every column.
        if len(cells) <= max(needed) or any(map(str.strip, cells[width:])):
            raise DolloError(
                f"line {row.line} has {counted(len(cells), 'cell')}, but the header has {width}"
            )


def _are_titles_of(cells: Sequence[str], header: Sequence[str]) -> bool:
    shared = set(cells[1:]).intersection(header[1:]) - {"", "0", "1", "?"}
    return 2 * len(shared) >= _filled_width(cells) - 1 > 0


def ragged(row: Row, header: Sequence[str]) -> str:
    return (
        f"read as a table, line {row.line} ({shorten(row.cells[0], 30)}) has {row.width:,} "
        f"cells, but the header has {len(header):,}"
    )


def is_text(cell: str, coding: Coding) -> bool:
    return bool(re.search(r"[^\W\d]", cell)) and not coding.is_state(cell)


def find_header(sample: Sequence[Row], coding: Coding, is_tip: IsTip, file: str) -> Header:
    """Above the header are comments, titles, and headings that span several columns."""
    plain = [row for row in sample if not row.is_marked]
    widths = Counter(row.width for row in reversed(plain if len(plain) > 1 else sample))
    width = max(widths, key=widths.__getitem__, default=0)
    for index, row in enumerate(sample[:_MOST_ROWS_ABOVE]):
        cells = [cell.strip() for cell in row.cells]
        if not any(cells[1:]):
            continue
        below = sample[index + 1 : index + _MOST_ROWS_ABOVE]
        is_known = abs(len(cells) - width) < 2 and program_of(cells) is not None
        if not is_known and _is_comment(row, below, width, coding, is_tip):
            continue
        rows = [each for each in below if each.width > 1 and not each.is_marked] or below
        is_wide = len(cells) >= width - 1 or (rows and len(cells) >= _most_filled(rows) - 1)
        is_full = len(cells) >= width and 2 * sum(map(bool, cells[1:])) >= len(cells)
        is_heading = (
            not is_full and _tips_in(cells, is_tip) < 2 and _is_header(rows[:1], coding, is_tip)
        )
        if is_wide and not is_heading:
            below = sample[index + 1 :]
            rows = [each for each in below if each.width > 1 and not each.is_marked] or below
            return Header(row, aligned_titles(cells, rows, coding, is_tip, file), below)
    raise DolloError(NO_DATA)


def _tips_in(cells: Sequence[str], is_tip: IsTip) -> int:
    """Among the first cells. Small numbers are more often states than the names of tips."""
    return sum(is_tip(cell) for cell in set(cells[:200]) if len(cell) > 1 or not cell.isdigit())


def _is_header(rows: Sequence[Row], coding: Coding, is_tip: IsTip) -> bool:
    """Whether there is a row, and it holds titles rather than a label and its states."""
    cells = [cell.strip() for row in rows for cell in row.cells[:200] if cell.strip()]
    if not cells or (is_tip(cells[0]) and not any(map(is_tip, cells[1:2]))):
        return False
    titles = sum(is_text(cell, coding) or (is_tip(cell) and len(cell) > 2) for cell in cells[1:])
    return 3 * titles > 2 * len(cells[1:])


def _is_comment(row: Row, below: Sequence[Row], width: int, coding: Coding, is_tip: IsTip) -> bool:
    """A header can begin with # too. It then fits the table, and no other header follows it."""
    if not row.is_marked:
        return False
    if row.width not in (width - 1, width, width + 1) or (row.separator, row.cells[0]) == (
        " ",
        "#",
    ):
        return True
    fitting = [each for each in below if not each.is_marked or each.width == row.width][:1]
    if _tips_in(row.cells, is_tip) > 1:
        return any(_tips_in(each.cells, is_tip) >= _tips_in(row.cells, is_tip) for each in fitting)
    return row.width > width or _is_header(fitting, coding, is_tip)


def _filled_width(cells: Sequence[str]) -> int:
    width = len(cells)
    while width and not cells[width - 1].strip():
        width -= 1
    return width


def _most_filled(rows: Sequence[Row]) -> int:
    return max(_filled_width(row.cells) for row in rows)


def aligned_titles(
    cells: list[str], rows: Sequence[Row], coding: Coding, is_tip: IsTip, file: str
) -> list[str]:
    """One title per column."""
    named = cells[: _filled_width(cells)]
    if not rows:
        return named
    filled = _most_filled(rows)
    width = Counter(row.width for row in rows).most_common(1)[0][0]
    as_written, shifted = (cells + [""] * filled)[: max(filled, len(named))], ["", *named]
    if not named[0] or width <= len(named) or filled > len(named) + 1:
        # Nothing suggests a shift. If rows are longer than the header, that is reported later.
        return as_written if filled <= len(cells) else named

    def column(at: int) -> list[str]:
        return [row.cells[at] for row in rows if row.width > at]

    def is_words(at: int) -> bool:
        found = column(at)
        has_words = any(is_text(cell, coding) for cell in found) and not coding.multistate
        return has_words and not any(map(coding.is_binary, found))

    has_labels = not all(map(coding.is_state, column(0))) or len(set(column(0))) == len(rows) > 2
    if is_tip(named[0]) and has_labels and not any(map(is_tip, column(0))):
        return shifted
    if filled <= len(named):
        if len(cells) < width:
            inform(f"{file}: the rows end with a separator, which is ignored")
        return named
    if is_tip(named[0]) or all(map(coding.is_state, named)):
        # There is no header, and this row of states ends with a missing one.
        return as_written if len(cells) >= filled else named

    # The rows have one filled cell more than the header has titles.
    is_corner = title_key(named[0]) in (*titles.TAXON, *titles.SITE_ID[:-1])
    if is_words(filled - 1):
        if title_key(named[-1]) in (*titles.NOTES, *titles.DESCRIPTION):
            return shifted
        if is_corner or is_tip(named[-1]):
            return as_written
    elif any(map(is_tip, named)):
        first_tip = next(at for at, title in enumerate(named) if is_tip(title))
        if is_words(first_tip) and not is_words(first_tip + 1):
            return shifted
    elif len(cells) < width and not is_corner:
        return shifted
    if len(cells) >= width and is_corner:
        return as_written
    raise DolloError(
        f"the header has {len(named):,} titles ({listing(named, 3)}) for {filled:,} columns, so "
        f"'{shorten(named[0], 30)}' could be the title of the first column or, as R writes tables, "
        "of the second; give every column a title"
    )
