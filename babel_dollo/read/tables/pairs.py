"""Files of two columns: the renamings of taxa, and the groups of sites."""

from collections.abc import Iterator

from ...errors import DolloError, within
from ..source import Source
from .rows import Row, text_rows


def rows_of(source: Source) -> Iterator[Row]:
    if source.is_workbook():
        from .workbook import workbook_rows

        return workbook_rows(source, (), None)
    return text_rows(source)


def read_pairs(source: Source) -> dict[str, str]:
    """The second cell of each row, by its first. A line that begins with # is a comment."""
    rows = rows_of(source)
    pairs: dict[str, str] = {}
    with within(source.name):
        for row in rows:
            if row.is_marked:
                continue
            names = [cell.strip() for cell in row.cells if cell.strip()]
            if len(names) != 2:
                raise DolloError(
                    f"line {row.line} should hold two names, with a tab or a comma between them"
                )
            if pairs.setdefault(names[0], names[1]) != names[1]:
                raise DolloError(f"line {row.line} gives {names[0]} a second, different value")
    return pairs
