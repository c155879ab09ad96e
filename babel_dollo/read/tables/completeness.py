"""How complete each genome is: from the tables of CheckM, CheckM2, BUSCO and GTDB, or two columns.

Only the tips' rows are checked, since such a file often lists many more genomes.
"""

import re
from collections.abc import Iterator, Mapping, Sequence
from itertools import chain, islice
from typing import NamedTuple

from ...errors import DolloError, counted, listing, shorten, within
from ...limits import TABLE_LINE
from ...messages import advice, inform, option, warn
from ...model.taxa import match_names, report_loose_matches
from ..coding import numbers_in
from ..source import Source
from . import titles
from .options import Tips
from .pairs import rows_of
from .rows import Row

_ALIGNED_HEADER = re.compile(r"^ +Bin Id  ", re.MULTILINE)
_ALE_LINE = re.compile(r"[^\t,;]+: ?[0-9.eE-]+")
_OPPOSITE = re.compile("miss|incomplete|contam")
_LINES_BEFORE_HEADER = 200


class _Entry(NamedTuple):
    name: str
    cell: str
    where: str = ""


def completeness_of_tips(
    given: Source | Mapping[str, str], tips: Sequence[str], taxon_of: Mapping[str, str]
) -> list[float]:
    """As fractions. A genome may be listed under its tip's name, or under that in the data."""
    source = given.name if isinstance(given, Source) else option("completeness")
    with within(source):
        if isinstance(given, Source):
            column, entries = _read(given)
        else:
            column, entries = "", (_Entry(*pair) for pair in given.items())
        of_tip, is_percent = _match(entries, tips, taxon_of)
        found = {tip: _fraction(entry, is_percent) for tip, entry in of_tip.items()}
    inform(
        f"{source}: read the completeness of {counted(len(found), 'tip')}{column} as "
        f"{'percentages' if is_percent else 'fractions'}, from {min(found.values()):.1%} to "
        f"{max(found.values()):.1%}"
    )
    if unlisted := [tip for tip in tips if tip not in found]:
        warn(f"{source}: tips that it does not list count as complete: {listing(unlisted)}")
    return [found.get(tip, 1.0) for tip in tips]


def _read(source: Source) -> tuple[str, Iterator[_Entry]]:
    """Which column is read, in words; and its entries."""
    rows = rows_of(source)
    if not source.is_workbook() and _ALIGNED_HEADER.search(source.head()):
        # CheckM's titles and lineages hold single spaces, and its columns are further apart.
        lines = enumerate(source.lines(TABLE_LINE), 1)
        rows = (Row(n, "", "", re.split(r"\s{2,}", text.strip()), False) for n, text in lines)
        rows = (row for row in rows if len(row.cells) > 2)
    first = list(islice(rows, _LINES_BEFORE_HEADER))
    for place, row in enumerate(first):
        if columns := _titled_columns(row):
            title = row.cells[columns[1]].strip()
            return f" from the column {title}", _entries(chain(first[place + 1 :], rows), *columns)
    _check_two_columns([row for row in first if not row.is_marked])
    return " from the second column", _entries(chain(first, rows), 0, 1)


def _titled_columns(row: Row) -> tuple[int, int] | None:
    """Those of the names and of the completeness, if `row` is a header."""
    keys = list(map(titles.title_key, row.cells))
    if row.separator == " " and row.is_marked:
        return None
    found = [keys.index(key) for key in titles.COMPLETENESS if key in keys][:1] or [
        at for at, key in enumerate(keys) if re.search("(?<!in)completeness(?!model)", key)
    ]
    if len(found) > 1:
        raise DolloError(
            f"several columns could hold the completeness: {listing([row.cells[n] for n in found])}"
            "; give the one that you want the title Completeness"
        )
    names = next((keys.index(key) for key in titles.GENOME if key in keys), 0)
    return (names, found[0]) if found and found[0] != names else None


def _check_two_columns(rows: Sequence[Row]) -> None:
    if not rows:
        raise DolloError("it is empty")
    if _ALE_LINE.fullmatch(" ".join(rows[0].cells).strip()):
        raise DolloError(
            "this is ALE's layout, which holds the share of genes that are missing. Give two "
            "columns instead: each genome, and its completeness, which is 1 minus that share"
        )
    filled = [[cell for cell in row.cells if cell.strip()] for row in rows]
    if max(map(len, filled)) != 2:
        raise DolloError(
            "no column has the title Completeness, and it is not two columns of names and numbers"
        )
    if _OPPOSITE.search(title := filled[0][-1].casefold()):
        raise DolloError(f"its column '{shorten(title)}' does not say how complete a genome is")


def _entries(rows: Iterator[Row], name_at: int, value_at: int) -> Iterator[_Entry]:
    for row in rows:
        cells = row.cells + [""] * max(name_at, value_at)
        yield _Entry(cells[name_at].strip(), cells[value_at].strip(), f"line {row.line}: ")


def _number(entry: _Entry) -> float | None:
    numbers = [] if ";" in entry.cell else numbers_in(entry.cell.removesuffix("%"))
    return numbers[0] if numbers else None


def _match(
    entries: Iterator[_Entry], tips: Sequence[str], taxon_of: Mapping[str, str]
) -> tuple[dict[str, _Entry], bool]:
    """Each listed tip's entry; and whether the numbers are percentages."""
    wanted, is_percent = Tips([*tips, *taxon_of.values()]), False
    listed: dict[str, _Entry] = {}
    examples: list[str] = []
    for entry in entries:
        if (number := _number(entry)) is not None:
            is_percent = is_percent or number > 1 or entry.cell.endswith("%")
            examples += [entry.name] * (len(examples) < 3)
        if wanted.has(entry.name) and _number(listed.setdefault(entry.name, entry)) != number:
            raise DolloError(f"{entry.where}{entry.name} has a second, different value")
    # The file comes from the same genomes as the data, so the data's names are tried first.
    tip_of = {taxon_of[tip]: tip for tip in tips if tip in taxon_of}
    by_taxon = match_names(list(tip_of), list(listed))
    pairs = {tip_of[taxon]: name for taxon, name in by_taxon.items()}
    unused = list(listed.keys() - pairs.values())
    by_tip = match_names([tip for tip in tips if tip not in pairs], sorted(unused))
    if not pairs and not by_tip:
        raise DolloError(
            f"none of its names ({listing(examples)}) is a tip of the trees ({listing(tips, 3)})"
        )
    report_loose_matches(by_taxon | by_tip, "taxon = completeness")
    return {tip: listed[name] for tip, name in (pairs | by_tip).items()}, is_percent


def _fraction(entry: _Entry, is_percent: bool) -> float:
    number, has = _number(entry), f"{entry.where}{entry.name} has '{shorten(entry.cell)}'"
    if number is None:
        raise DolloError(f"{has}, which is not a number")
    if not 0 <= number <= 100:
        raise DolloError(f"{has}, but completeness runs from 0 to 100%")
    if number == 0 or (is_percent and number <= 1):
        scale = "Other numbers are percentages, so that" if number else "That"
        raise DolloError(
            f"{has}. {scale} says that almost none of its genes were seen"
            + advice(drop="correct the number, or remove the genome with {}")
        )
    return number / 100 if is_percent else number
