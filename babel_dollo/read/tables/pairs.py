"""Files of two columns: the renamings of taxa, and the groups of sites."""

from ...errors import DolloError, within
from ..source import Source
from .rows import text_rows


def read_pairs(source: Source) -> dict[str, str]:
    """The second cell of each row, by its first. A line that begins with # is a comment."""
    if source.is_workbook():
        from .workbook import workbook_rows

        rows = workbook_rows(source, (), None)
    else:
        rows = text_rows(source)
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
