"""The columns of names and of completeness, in the tables of CheckM, BUSCO, GTDB and the like.

Only the tips' rows are kept, since such a file often lists many more genomes.
"""

import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, islice
from typing import NamedTuple

from ...errors import DolloError, listing, shorten, within
from ...limits import TABLE_LINE
from ..coding import Coding, numbers_in
from ..source import Source
from . import titles
from .guesses import counts_rows
from .header import Header, aligned_titles, ragged
from .options import Tips
from .pairs import several_sheets, tables_of
from .rows import Row

_ALIGNED_HEADER = re.compile(r"^ +Bin Id  ", re.MULTILINE)
_ALE_LINE = re.compile(r"[^\t,;]+: ?[0-9.eE-]+")
_OPPOSITE = re.compile("miss|incomplete|contam|redundan")
_OTHER_FILES = {
    r"\t\{'": "this is CheckM's bin_stats_ext.tsv; give the output of checkm qa --tab_table",
    r"C:[0-9.]+%\[S:": "this is BUSCO's short summary of one genome; give its batch_summary.txt, "
    "which BUSCO writes when its input is a folder",
}
_NO_GENES = "No genes found"
"""BUSCO writes this in place of a row of zeros."""
_SAMPLE_ROWS = 200


class Entry(NamedTuple):
    name: str
    cell: str
    where: str = ""

    @property
    def number(self) -> float | None:
        if self.cell == _NO_GENES:
            return 0
        numbers = [] if ";" in self.cell else numbers_in(self.cell.removesuffix("%"))
        return numbers[0] if numbers else None


class Quality(NamedTuple):
    entries: list[Entry]
    """Those of the tips, and of the first rows, which show the scale."""
    described: str = ""
    is_titled: bool = True


def read_quality(source: Source, tips: Tips) -> Quality:
    """From the sheet that has the most tips, but one with a title for completeness comes first."""
    sheets = tables_of(source)
    with within(source.name):
        if "" in sheets:
            return _read(_text_rows(source, sheets[""]), tips, source.name)
        found, faults = {}, []
        for name, rows in sheets.items():
            try:
                found[name] = _read(iter(rows), tips, source.name)
            except DolloError as error:
                if any(map(_value_columns, rows)) and tips.count_in_rows(rows):
                    raise DolloError(f"sheet {name}: {error}") from None
                faults.append(f"sheet {name}: {error}")
        if not found:
            raise DolloError(faults[0])
        listed = {name: tips.count_in(e.name for e in own.entries) for name, own in found.items()}
        ranks = {name: (bool(n), found[name].is_titled, n) for name, n in listed.items()}
        best, *rivals = (name for name in ranks if ranks[name] == max(ranks.values()))
        if rivals and listed[best]:
            raise several_sheets([best, *rivals])
        return found[best]._replace(described=f"{found[best].described} of the sheet {best}")


def _text_rows(source: Source, rows: Iterable[Row]) -> Iterator[Row]:
    head = source.head()
    if _ALIGNED_HEADER.search(head):
        # CheckM's titles and lineages hold single spaces, and its columns are further apart.
        lines = enumerate(source.lines(TABLE_LINE), 1)
        rows = (Row(n, "", "", re.split(r"\s{2,}", text.strip()), False) for n, text in lines)
        return (row for row in rows if len(row.cells) > 2)
    for sign, message in _OTHER_FILES.items():
        if re.search(sign, head) and not re.search(
            r"(?i)(?:^|[\t,])complete(?:ness\b|[\t,])", head
        ):
            raise DolloError(message)
    return iter(rows)


def _read(rows: Iterator[Row], tips: Tips, file: str) -> Quality:
    sample = list(islice(rows, _SAMPLE_ROWS))
    start = next((n for n, row in enumerate(sample) if _value_columns(row)), None)
    if start is None:
        _check_two_columns([row for row in sample if not row.is_marked])
        kept = chain(sample, (row for row in rows if tips.has(row.cells[0])))
        return Quality(_entries(kept, 0, 1), " from the second column", is_titled=False)

    header = _header(sample[start], sample[start + 1 :], tips, file)
    value_at, *rivals = _value_columns(header.row._replace(cut_cells=header.titles))
    if rivals:
        names = listing([header.titles[at] for at in (value_at, *rivals)])
        raise DolloError(
            f"several columns could hold the completeness: {names}; "
            "give the one that you want the title Completeness"
        )
    places = _possible_names(header, value_at, tips)
    later = (row for row in rows if any(map(tips.has, row.cells_at(places))))
    body = [row for row in chain(header.rows, later) if not header.is_repeated_in(row)]
    columns = dict(zip(places, zip(*(row.cells_at(places) for row in body))))
    listed = {at: tips.count_in(columns.get(at, ())) for at in places}
    titled = [at for at in places if listed[at] and titles.holds_genome_names(header.titles[at])]
    name_at = max(titled or places, key=listed.__getitem__)
    for row in body:
        if tips.has(row.cells_at([name_at])[0]):
            header.check_width(row, [name_at])
    names = header.titles[name_at] or f"column {name_at + 1}"
    described = f", named by {names}, from the column {header.titles[value_at]}"
    return Quality(_entries(body, name_at, value_at), described)


def _value_columns(row: Row) -> list[int]:
    """Those that could hold the completeness, if `row` is a header."""
    if row.width < 2 or (row.separator == " " and row.is_marked):
        return []
    keys = list(map(titles.title_key, row.cells))

    def titled(known: Sequence[str]) -> list[int]:
        return [keys.index(key) for key in known if key in keys][:1]

    with_the_word = (re.search("(?<!in)completeness(?!model)", key) for key in keys)
    return (
        titled(titles.COMPLETENESS)
        or [at for at, match in enumerate(with_the_word) if match]
        or titled(titles.OTHER_COMPLETENESS)
    )


def _header(row: Row, below: Sequence[Row], tips: Tips, file: str) -> Header:
    rows = [each for each in below if each.width > 1 and not each.is_marked]
    named = aligned_titles([cell.strip() for cell in row.cells], rows, Coding(), tips.has, file)
    if rows and (widest := max(rows, key=lambda each: each.width)).width < len(named):
        raise DolloError(f"{ragged(widest, named)}; give each column one title")
    return Header(row, named, rows)


def _possible_names(header: Header, value_at: int, tips: Tips) -> list[int]:
    """The columns that could name the genomes, with the likeliest titles first."""
    places = [at for at in range(len(header.titles)) if at != value_at]
    columns = dict(zip(places, zip(*(row.cells_at(places) for row in header.rows))))
    has_numbered_tips = any(map(str.isdigit, tips.names))
    with_names = [
        at
        for at, cells in columns.items()
        if (has_numbered_tips or not all(numbers_in(cell) or not cell for cell in cells))
        and (header.titles[at] or not counts_rows(cells))
        and (len(cells) < _SAMPLE_ROWS // 2 or 2 * len(set(cells)) > len(cells))
    ]
    order = [*titles.GENOME, "", *map(titles.title_key, header.titles)]
    return sorted(
        with_names or places, key=lambda at: order.index(titles.title_key(header.titles[at]))
    )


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


def _entries(rows: Iterable[Row], name_at: int, value_at: int) -> list[Entry]:
    entries = []
    for row in rows:
        name, cell = row.cells_at((name_at, value_at))
        cell = cell or _NO_GENES * (_NO_GENES in row.cells)
        entries.append(Entry(name, cell, f"line {row.line}: "))
    return entries
