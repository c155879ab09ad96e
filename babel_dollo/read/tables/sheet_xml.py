"""What calamine does not tell of a workbook: its size, and its spoiled and merged cells.

calamine gives an error, and a formula with no stored value, as an empty cell.
"""

import re
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import lru_cache

from ...limits import WORKBOOK_BYTES, WORKBOOK_CELLS

ERROR, FORMULA = "an error", "a formula with no stored value"
_SAVE_AS_CSV = "; save the table as CSV, or clear the cells that lie far outside it"

_CELL_OR_ROW = re.compile(
    rb"""<(?:\w+:)?(c|row)(?=[\s/>])(?:[^<>]*?\br=["']([A-Z]{0,9})([0-9]{1,18})["'])?[^<>]*>"""
)
_CELL_END = re.compile(rb"</(?:\w+:)?c>")
_MAY_BE_SPOILED = re.compile(rb"""<(?:\w+:)?f[\s/>]|\bt=["']e["']""")
_VALUE = re.compile(rb"<(?:\w+:)?v(?:\s[^<>]*)?>([^<]+)")
_ODS_PART = re.compile(rb"<table:(table|table-row|table-cell|covered-table-cell)\b(?!-)([^<>]*)>")
_ATTRIBUTE = re.compile(rb"""([\w-]+)=(?:"([^"]*)"|'([^']*)')""")

Place = tuple[int, int]
"""A row and a column, from 0."""


@dataclass
class SheetFacts:
    faults: dict[Place, tuple[str, str]] = field(default_factory=dict)
    """What the cell has become, and its text."""
    merged: list[tuple[Place, Place]] = field(default_factory=list)
    """First and last cells. Only for OpenDocument; calamine has those of Excel."""


def sheet_facts(archive: zipfile.ZipFile) -> list[SheetFacts]:
    """In the order of the sheets. Refuses a sheet that calamine could not make room for."""
    size = sum(member.file_size for member in archive.infolist())
    WORKBOOK_BYTES.check(size, "the uncompressed workbook", _SAVE_AS_CSV)
    names = archive.namelist()
    if "content.xml" in names:
        return _ods_facts(archive.read("content.xml"))
    facts = {
        name: _xlsx_facts(archive.read(name)) for name in names if name.lower().endswith(".xml")
    }
    if "xl/workbook.xml" not in names:
        return []
    parts = {
        each.get(b"Id"): "xl/" + each.get(b"Target", b"").decode().lstrip("/").removeprefix("xl/")
        for each in _elements(archive.read("xl/_rels/workbook.xml.rels"), b"Relationship")
    }
    sheets = _elements(archive.read("xl/workbook.xml"), b"sheet")
    return [facts.get(parts.get(each.get(b"id"), ""), SheetFacts()) for each in sheets]


def _attributes(text: bytes) -> dict[bytes, bytes]:
    return {name: double or single for name, double, single in _ATTRIBUTE.findall(text)}


def _elements(xml: bytes, tag: bytes) -> Iterator[dict[bytes, bytes]]:
    return map(_attributes, re.findall(rb"<(?:\w+:)?" + tag + rb"\s([^<>]*)>", xml))


@lru_cache(maxsize=20_000)
def _column(letters: bytes) -> int:
    return sum((letter - 64) * int(26**power) for power, letter in enumerate(letters[::-1]))


def _xlsx_facts(xml: bytes) -> SheetFacts:
    """A row or a cell that does not state its place follows the one before."""
    facts, row, column, height, width = SheetFacts(), 0, 0, 0, 0
    may_be_spoiled, end = _MAY_BE_SPOILED.search(xml), 0
    for match in _CELL_OR_ROW.finditer(xml):
        kind, letters, number = match.groups()
        row = int(number) if number else row + (kind == b"row")
        column = 0 if kind == b"row" else _column(letters) if letters else column + 1
        if not column or match[0].endswith(b"/>"):
            continue
        height, width = max(height, row), max(width, column)
        if may_be_spoiled and match.end() > end:
            end = found.start() if (found := _CELL_END.search(xml, match.end())) else len(xml)
            if not _MAY_BE_SPOILED.search(xml, match.start(), end):
                continue
            kind, value = _attributes(match[0]).get(b"t"), _VALUE.search(xml, match.end(), end)
            place = row - 1, column - 1
            if kind == b"e":
                facts.faults[place] = ERROR, value[1].decode(errors="replace") if value else ""
            # The value of a formula for text can be the empty text.
            elif not value and kind not in (b"str", b"inlineStr"):
                facts.faults[place] = FORMULA, ""
    WORKBOOK_CELLS.check(height * width, "a sheet", _SAVE_AS_CSV)
    return facts


def _ods_facts(xml: bytes) -> list[SheetFacts]:
    sheets: list[SheetFacts] = []
    row = rows = columns = widest = 0
    for match in _ODS_PART.finditer(xml):
        kind, given = match[1], _attributes(match[2])
        counts = {name: int(value) for name, value in given.items() if value[:19].isdigit()}
        if kind == b"table":
            sheets.append(SheetFacts())
            rows = widest = 0
        elif kind == b"table-row":
            row, rows, columns = rows, rows + counts.get(b"number-rows-repeated", 1), 0
        elif sheets:
            place, columns = (row, columns), columns + counts.get(b"number-columns-repeated", 1)
            down, across = (counts.get(b"number-%s-spanned" % s, 1) for s in (b"rows", b"columns"))
            if down * across > 1:
                sheets[-1].merged.append((place, (row + down - 1, place[1] + across - 1)))
            # LibreOffice writes its own value-type last, and so that is the one in `given`.
            if given.get(b"value-type") == b"error":
                sheets[-1].faults[place] = ERROR, ""
            elif b"formula" in given and b"value-type" not in given and match[2].endswith(b"/"):
                sheets[-1].faults[place] = FORMULA, ""
            if b"value-type" in given:
                widest = max(widest, columns)
                WORKBOOK_CELLS.check(rows * widest, "a sheet", _SAVE_AS_CSV)
    return sheets
