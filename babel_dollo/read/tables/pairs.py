"""Files of two columns: the renamings of taxa, and the groups of sites."""

from collections.abc import Container, Iterable, Mapping, Sequence

from ...errors import DolloError, listing, within
from ...messages import inform
from ..source import Source
from .rows import Row, text_rows


def tables_of(source: Source) -> Mapping[str, Iterable[Row]]:
    """The rows of each sheet of a workbook. A text file is one sheet, with no name."""
    if source.is_workbook():
        from .workbook import filled_sheets

        return filled_sheets(source)
    return {"": text_rows(source)}


def several_sheets(names: Sequence[str]) -> DolloError:
    return DolloError(
        f"several sheets could hold it ({listing(names)}); save the right one as a file of its own"
    )


def read_pairs(source: Source, titles: Container[str] = ()) -> dict[str, str]:
    """A second cell of each row by its first; it may be empty. # begins a comment.

    Of further columns, it is the one that has one of `titles`, or else the next.
    """
    sheets = tables_of(source)
    with within(source.name):
        all_rows, *others = sheets.values()
        if others:
            raise several_sheets(list(sheets))
        rows = [row for row in all_rows if not row.is_marked]
        table = [[cell.strip() for cell in row.cells] for row in rows]
        used = sorted({at for cells in table for at, cell in enumerate(cells) if cell})
        # With spaces between the cells, a third one is as likely to be a part of a name.
        odd = [row for row in rows if len(used) < 2 or (row.separator == " " and row.width > 2)]
        if odd:
            raise DolloError(
                f"line {odd[0].line} should hold two names, with a tab or a comma between them"
            )
        header = next((cells for cells in table if sum(map(bool, cells)) > 1), [])
        titled = [at for at in used[1:] if at < len(header) and header[at].casefold() in titles]
        places = used[:1] + (titled or used[1:])[:1]
        if len(used) > 2:
            inform(f"{source.name}: read only the columns {places[0] + 1} and {places[1] + 1}")
        pairs: dict[str, str] = {}
        for row in rows:
            name, value = row.cells_at(places)
            if name and pairs.setdefault(name, value) != value:
                raise DolloError(f"line {row.line} gives {name} a second, different value")
    return pairs
