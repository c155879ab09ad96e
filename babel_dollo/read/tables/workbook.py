"""Excel and OpenDocument workbooks, through python-calamine."""

import datetime
import zipfile
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from ...errors import DolloError, listing, shorten, within
from ...messages import advice, inform
from ..source import Source
from .options import Tips
from .rows import DATE, Row, cell_text
from .sheet_xml import Place, SheetFacts, sheet_facts

_TIMES = (datetime.date, datetime.time, datetime.timedelta)


def workbook_rows(source: Source, tips: Sequence[str], sheet: str | None) -> Iterator[Row]:
    """The rows of `sheet`; or else of the only sheet that is filled, or that has tips' names."""
    sheets = filled_sheets(source, sheet)
    with within(source.name):
        return iter(sheets[_choose(sheets, Tips(tips), source.name)])


def filled_sheets(source: Source, sheet: str | None = None) -> dict[str, list[Row]]:
    with _explained(source.name), source.raw() as file:
        from python_calamine import CalamineWorkbook

        facts = sheet_facts(zipfile.ZipFile(file)) if zipfile.is_zipfile(file) else []
        file.seek(0)
        workbook = CalamineWorkbook.from_filelike(file)
        names = workbook.sheet_names
        if sheet is not None and sheet not in names:
            raise DolloError(f"there is no sheet '{sheet}'; it has {listing(names)}")
        if not facts:
            inform(f"{source.name}: in this format, a cell with an error is read as empty")
        facts_of = dict(zip(names, facts))
        sheets = {
            name: rows
            for name in (names if sheet is None else [sheet])
            if (rows := _rows(workbook.get_sheet_by_name(name), facts_of.get(name, SheetFacts())))
        }
        if not sheets:
            raise DolloError("the workbook is empty")
        return sheets


@contextmanager
def _explained(name: str) -> Iterator[None]:
    try:
        yield
    except (KeyboardInterrupt, MemoryError):
        raise
    except DolloError as error:
        raise DolloError(f"{name}: {error}") from None
    # A panic in calamine's Rust code is not an Exception.
    except BaseException as error:
        raise DolloError(
            f"cannot read {name} as a workbook ({shorten(str(error), 120)}); save the table as CSV"
        ) from None


def _rows(sheet: Any, facts: SheetFacts) -> list[Row]:
    if not sheet.start:
        return []
    values = sheet.to_python(skip_empty_area=False)
    _fill_merged(values, facts.merged or sheet.merged_cell_ranges or [])
    left, width = sheet.start[1], len(values[0])
    faults: dict[int, dict[int, str]] = defaultdict(dict)
    for (row, column), (fault, text) in facts.faults.items():
        if row < len(values) and left <= column < width:
            faults[row][column - left], values[row][column] = fault, text
    rows = []
    for row, each in enumerate(values):
        cells = list(map(cell_text, each[left:]))
        dates = {at: DATE for at, value in enumerate(each[left:]) if isinstance(value, _TIMES)}
        if any(map(str.strip, cells)):
            rows.append(Row(row + 1, "", "", cells, cells[0].startswith("#"), faults[row] | dates))
    return rows


def _fill_merged(values: list[list[Any]], ranges: Sequence[tuple[Place, Place]]) -> None:
    """Give each merged cell its value throughout. But titles and footnotes stay one cell."""
    if not ranges:
        return
    filled = [[at for at, value in enumerate(row) if value != ""] for row in values]
    spanning = {top for (top, left), (_, right) in ranges if right > left}
    plain = next((n for n, at in enumerate(filled) if len(at) > 1 and n not in spanning), 0)
    for (top, left), (bottom, right) in ranges:
        if top >= len(values) or left >= len(values[0]):
            continue
        value = values[top][left]
        if isinstance(value, str) and (top < plain or len(filled[top]) == 1):
            right = left
        for row in values[top : bottom + 1]:
            row[left : right + 1] = [value] * len(row[left : right + 1])


def _choose(sheets: dict[str, list[Row]], tips: Tips, file: str) -> str:
    names = list(sheets)
    if len(names) == 1:
        return names[0]
    with_tips = [n for n in names if tips.count_in_rows(sheets[n]) > 1]
    if len(with_tips) != 1:
        raise DolloError(
            f"several sheets could hold the data ({listing(with_tips or names)})"
            + advice(sheet="choose one with {}")
        )
    inform(f"{file}: read the sheet {with_tips[0]}, the only one with the tips' names")
    return with_tips[0]
