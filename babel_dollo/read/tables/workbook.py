"""Excel and OpenDocument workbooks, through python-calamine."""

import re
import zipfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import IO, Any

from ...errors import DolloError, listing, shorten
from ...limits import WORKBOOK_BYTES, WORKBOOK_CELLS
from ...messages import advice, inform
from ..source import Source
from .plan import Tips
from .rows import Row, row_of_cells

_FILLED_CELL = re.compile(
    rb"""<(?:\w+:)?c\s[^<>]*?\br=["']([A-Z]{1,9})([0-9]{1,18})["'][^<>]*(?<!/)>"""
)
_ODS_PART = re.compile(rb"<table:(table|table-row|table-cell|covered-table-cell)\b(?!-)([^<>]*)>")
_ODS_REPEATS = re.compile(rb"""number-(?:rows|columns)-repeated=["']([0-9]{1,18})""")
_SAVE_AS_CSV = "; save the table as CSV, or clear the cells that lie far outside it"


def workbook_rows(source: Source, tips: Sequence[str], sheet: str | None) -> Iterator[Row]:
    """The rows of `sheet`; or else of the only sheet that is filled, or that has tips' names."""
    with _explained(source.name), source.raw() as file:
        from python_calamine import CalamineWorkbook

        if zipfile.is_zipfile(file):
            _check_size(file)
        file.seek(0)
        workbook = CalamineWorkbook.from_filelike(file)
        names = workbook.sheet_names
        if sheet is not None and sheet not in names:
            raise DolloError(f"there is no sheet '{sheet}'; it has {listing(names)}")
        sheets = {
            name: rows
            for name in (names if sheet is None else [sheet])
            if (rows := _rows(workbook.get_sheet_by_name(name)))
        }
        return iter(sheets[_choose(sheets, Tips(tips), source.name)])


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


def _rows(sheet: Any) -> list[Row]:
    first_line = sheet.start[0] + 1 if sheet.start else 1
    rows = ([_text(value) for value in values] for values in sheet.to_python())
    return [
        row_of_cells(n, cells)
        for n, cells in enumerate(rows, first_line)
        if any(map(str.strip, cells))
    ]


def _text(value: object) -> str:
    return str(int(value)) if isinstance(value, float) and value.is_integer() else str(value)


def _choose(sheets: dict[str, list[Row]], tips: Tips, file: str) -> str:
    if not sheets:
        raise DolloError("the workbook is empty")
    names = list(sheets)
    if len(names) == 1:
        return names[0]
    with_tips = [n for n in names if tips.count_in([c for row in sheets[n] for c in row.cells]) > 1]
    if len(with_tips) != 1:
        raise DolloError(
            f"several sheets could hold the data ({listing(with_tips or names)})"
            + advice(sheet="choose one with {}")
        )
    inform(f"{file}: read the sheet {with_tips[0]}, the only one with the tips' names")
    return with_tips[0]


def _check_size(file: IO[bytes]) -> None:
    """calamine makes room for every cell up to the farthest one, and aborts if it cannot."""
    with zipfile.ZipFile(file) as archive:
        unpacked = sum(member.file_size for member in archive.infolist())
        WORKBOOK_BYTES.check(unpacked, "the workbook, once unpacked,", _SAVE_AS_CSV)
        for name in archive.namelist():
            if name == "content.xml":
                cells = _ods_cells(archive.read(name))
            elif name.lower().endswith(".xml"):
                cells = _xlsx_cells(archive.read(name))
            else:
                continue
            WORKBOOK_CELLS.check(cells, "a sheet", _SAVE_AS_CSV)


def _xlsx_cells(xml: bytes) -> int:
    height, last = 0, b""
    for match in _FILLED_CELL.finditer(xml):
        height = max(height, int(match[2]))
        if (len(match[1]), match[1]) > (len(last), last):
            last = match[1]
    return height * sum((letter - 64) * int(26**power) for power, letter in enumerate(last[::-1]))


def _ods_cells(xml: bytes) -> int:
    largest = rows = columns = widest = 0
    for match in _ODS_PART.finditer(xml):
        kind, attributes = match.groups()
        repeats = int(found[1]) if (found := _ODS_REPEATS.search(attributes)) else 1
        if kind == b"table":
            rows = widest = 0
        elif kind == b"table-row":
            rows, columns = rows + repeats, 0
        else:
            columns += repeats
            if b"value-type" in attributes:
                widest = max(widest, columns)
                largest = max(largest, rows * widest)
    return largest
