"""Finding a table's header, and which of its titles belongs to which column.

R's write.table leaves out the cell in the corner, and many scripts end each row with a separator.
Both make the rows one cell longer than the header, and mixing them up would give every taxon its
neighbour's data.
"""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from typing import NamedTuple

from ...errors import DolloError, listing, shorten
from ...messages import inform
from ..coding import Coding
from . import titles
from .rows import Row
from .titles import title_key

NO_DATA = "it is not BEAST XML, NEXUS, FASTA, PHYLIP, a wordlist or a table of characters"


class Header(NamedTuple):
    titles: list[str]
    """One per column."""
    rows: Sequence[Row]
    """The rest of the sample."""


def is_text(cell: str, coding: Coding) -> bool:
    return bool(re.search(r"[^\W\d]", cell)) and not coding.is_state(cell)


def find_header(
    sample: Sequence[Row], coding: Coding, is_tip: Callable[[str], bool], file: str
) -> Header:
    """Above the header are comments, titles, and headings that span several columns."""
    plain = [row for row in sample if not row.is_marked]
    widths = Counter(row.width for row in reversed(plain if len(plain) > 1 else sample))
    width = max(widths, key=widths.__getitem__, default=0)
    for index, row in enumerate(sample):
        cells, below = row.cells, sample[index + 1 :]
        filled = _filled_width(cells)
        named = sum(bool(cell.strip()) for cell in cells[1:])
        is_wide = len(cells) >= width - 1 or (
            filled > 1 and filled >= _most_filled(below, len(cells)) - 1
        )
        if not named or not is_wide or _is_comment(row, below, width, coding):
            continue
        following = below[0].cells[1:100] if below else []
        text_below = 2 * sum(is_text(cell, coding) or is_tip(cell) for cell in following)
        if 2 * named < len(cells) and text_below > len(following) and not any(map(is_tip, cells)):
            continue
        if (
            len(cells) < width
            and _is_header(below[:1], coding, is_tip)
            and not any(map(is_tip, cells))
        ):
            continue
        rows = [each for each in below if each.width > 1 and not each.is_marked] or below
        return Header(_aligned([cell.strip() for cell in cells], rows, coding, is_tip, file), below)
    raise DolloError(NO_DATA)


def _is_header(rows: Sequence[Row], coding: Coding, is_tip: Callable[[str], bool]) -> bool:
    cells = [cell for row in rows for cell in row.cells[1:100] if cell.strip()]
    return bool(cells) and all(is_text(cell, coding) for cell in cells) and not coding.multistate


def _is_comment(row: Row, below: Sequence[Row], width: int, coding: Coding) -> bool:
    """A header can begin with # too. It then fits the table, and no other header follows it."""
    if not row.is_marked:
        return False
    if row.width not in (width, width - 1):
        return True
    following = [cell for each in below[:1] for cell in each.cells[1:100]]
    is_header_next = bool(following) and not any(map(coding.is_state, following))
    return row.cells[0].startswith("# ") and is_header_next


def _filled_width(cells: Sequence[str]) -> int:
    width = len(cells)
    while width and not cells[width - 1].strip():
        width -= 1
    return width


def _most_filled(rows: Sequence[Row], default: int) -> int:
    return max((_filled_width(row.cells) for row in rows if not row.is_marked), default=default)


def _aligned(
    cells: list[str], rows: Sequence[Row], coding: Coding, is_tip: Callable[[str], bool], file: str
) -> list[str]:
    named = cells[: _filled_width(cells)]
    if not rows:
        return named
    filled = max(_filled_width(row.cells) for row in rows)
    width = Counter(row.width for row in rows).most_common(1)[0][0]
    as_written = cells + [""] * (filled - len(cells)) if filled > len(named) else named
    if not named[0] or width <= len(named) or filled > len(named) + 1:
        return as_written if filled <= len(cells) else named
    names_first = [row.cells[0] for row in rows]
    first_column_is_names = not all(map(coding.is_state, names_first))
    if is_tip(named[0]) and first_column_is_names and not any(map(is_tip, names_first)):
        return ["", *named]
    if filled <= len(named):
        if len(cells) < width:
            inform(f"{file}: the rows end with a separator, which is ignored")
        return named

    last_cells = [row.cells[filled - 1] for row in rows if row.width >= filled]
    has_notes_last = any(is_text(cell, coding) for cell in last_cells)
    if has_notes_last and not coding.multistate and not any(map(coding.is_binary, last_cells)):
        return as_written
    if is_tip(named[0]) or all(map(coding.is_state, named)):
        # There is no header, and this row of states ends with a missing one.
        return as_written if len(cells) >= filled else named
    is_corner = title_key(named[0]) in (*titles.TAXON, *titles.SITE_ID[:-1])
    has_tips = any(map(is_tip, named))
    if len(cells) >= filled and (is_corner or not first_column_is_names):
        return as_written
    if len(cells) < filled and not is_corner and not has_tips:
        return ["", *named]
    raise DolloError(
        f"the header has {len(named):,} titles ({listing(named, 3)}) for {filled:,} columns, so "
        f"'{shorten(named[0], 30)}' could be the title of the first column or, as R writes tables, "
        "of the second; give every column a title"
    )
