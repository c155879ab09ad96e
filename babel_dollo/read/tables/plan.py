"""The first step: to decide how a table is to be read.

Each part of the plan comes from the user's options; or else from the program whose header it is;
and only then from the tips and the first rows.
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from ...errors import DolloError, listing, shorten
from ...messages import advice, warn
from ...options.declared import TaxaIn
from ..coding import Coding
from . import guesses, margins, titles
from .header import NO_DATA, Header, is_text, ragged
from .options import Skipped, Tips
from .programs import Program, program_of
from .rows import Row
from .titles import title_key


@dataclass(frozen=True)
class Plan:
    program: Program | None
    header: Header
    taxa_in: TaxaIn
    label_column: int | None
    """It names each row. None if the rows are sites with no names."""
    state_columns: list[int]
    tip_columns: frozenset[int]
    """Those of them that a tip names, if the taxa are in columns."""
    description_columns: list[int]
    category_column: int | None
    coding: Coding
    has_titles: bool
    """If not, the header is the first taxon."""
    has_marked_labels: bool
    """Whether a row that begins with # is data."""
    left_out_lines: frozenset[int]
    left_out: list[str]
    """The names of those lines, and of the columns that are not read."""

    def described(self) -> str:
        named = "taxa" if self.taxa_in == "rows" else "sites"
        label = self.label_column
        title = "" if label is None or not self.has_titles else self.header.titles[label]
        parts = [
            self.program and f"a table of {self.program.name}",
            f"header on line {self.header.row.line}" if self.has_titles else "no header",
            f"taxa in {self.taxa_in}",
            "" if label is None else f"{named} named by {shorten(title) or f'column {label + 1}'}",
            self.coding.described(),
            self.left_out and f"without {listing(self.left_out, 3)}",
        ]
        return ", ".join(part for part in parts if isinstance(part, str) and part)


class Planner:
    def __init__(self, header: Header, is_whole: bool, tips: Tips, skipped: Skipped) -> None:
        """`is_whole` tells whether the header's rows are all that the table has."""
        self._header, self._titles, self._is_whole = header, header.titles, is_whole
        self._tips, self._skipped = tips, skipped
        full = [row for row in header.rows if row.width >= len(header.titles)]
        self._has_marked_labels = 2 * sum(row.is_marked for row in full) > len(full)
        rows = [row for row in full if self._has_marked_labels or not row.is_marked]
        self._rows = [row for row in rows if not header.is_repeated_in(row)]
        if not self._rows:
            raise DolloError(ragged(header.rows[0], header.titles) if header.rows else NO_DATA)
        self._left_out: dict[str, list[str]] = defaultdict(list)
        self._columns = self._columns_of(self._rows)

    def _columns_of(self, rows: Sequence[Row]) -> dict[int, Sequence[str]]:
        cells = zip(self._titles, *(map(str.strip, row.cells) for row in rows))
        columns: dict[int, Sequence[str]] = {
            at: rest for at, (title, *rest) in enumerate(cells) if not self._skipped.has(title)
        }
        if not columns or not rows:
            raise DolloError(NO_DATA)
        return columns

    def plan(self, taxa_in: TaxaIn | None, coding: Coding, file: str) -> Plan:
        seen = guesses.where_taxa_are(self._titles, self._columns, self._tips)
        program = program_of(self._titles, [row.cells for row in self._rows])
        if program and self._tips.count_in(self._titles) and program.taxa_in == "columns":
            # Numbered families can spell the names of numbered tips.
            seen = "columns"
        if program and (taxa_in or seen or program.taxa_in) != program.taxa_in:
            # Turned round, it is no longer that program's table.
            program = None
        # One tip in the first row can be that of a long table with no header.
        if not (taxa_in or program or seen == "rows") and self._tips.count_in(self._titles) < 2:
            guesses.check_not_long(self._titles, self._columns, self._tips)
        taxa_in = taxa_in or (program.taxa_in if program else seen or "rows")
        of_tips = frozenset(
            at for at in self._columns if taxa_in == "columns" and self._tips.has(self._titles[at])
        )
        titled = self._columns if program or taxa_in == "columns" else ()
        keys = {at: title_key(self._titles[at]) for at in titled if at not in of_tips}
        label = self._label_column(program, taxa_in, keys, coding.any_state)
        if label is not None and any(map(self._skipped.has, self._columns[label])):
            named = zip(self._rows, self._columns[label])
            self._rows = [row for row, name in named if not self._skipped.has(name)]
            self._columns = self._columns_of(self._rows)
        states, described, category = self._roles(program, taxa_in, keys, label, coding.any_state)
        coding = self._cells(program, [at for at in states if at in of_tips] or states, coding)
        has_titles = True
        if taxa_in == "columns":
            states, described = self._taxon_columns(states, of_tips, described, coding)
            described += [category] if category is not None and category != label else []
        elif label is not None:
            first = [self._titles[at] for at in (label, *states)]
            names = self._columns[label]
            has_titles = not guesses.is_first_taxon(first, names, coding.any_state, self._tips)
            states = self._site_columns(states, coding, file)
        if not states:
            raise DolloError(NO_DATA)
        lines = self._lines_to_leave_out(taxa_in, label, states, coding, file)
        for kind, names in self._left_out.items():
            warn(f"{file}: left out {kind}: {listing(names, 20)}")
        read = {label, category, *states, *described}
        unread = [
            title or f"column {at + 1}"
            for at, title in enumerate(self._titles)
            if at not in read and (title or any(self._columns.get(at, ())))
        ]
        return Plan(
            program,
            self._header,
            taxa_in,
            label,
            states,
            of_tips.intersection(states),
            described,
            category,
            coding,
            has_titles,
            self._has_marked_labels,
            frozenset(lines),
            [*unread, *lines.values()],
        )

    def _label_column(
        self, program: Program | None, taxa_in: TaxaIn, keys: dict[int, str], coding: Coding
    ) -> int | None:
        """`keys` has the titles of the columns that no tip names."""
        if program and program.labels is not None:
            place_of = {key: at for at, key in reversed(keys.items())}
            places = [place_of[key] for key in program.labels if key in place_of]
            if places or not program.labels:
                return next(iter(places), None)
        if taxa_in == "rows":
            return guesses.taxon_column(self._titles, self._columns, coding, self._tips)
        return guesses.site_column(keys, self._columns, coding)

    def _roles(
        self,
        program: Program | None,
        taxa_in: TaxaIn,
        keys: dict[int, str],
        label: int | None,
        coding: Coding,
    ) -> tuple[list[int], list[int], int | None]:
        """By their titles: the columns that may hold states, the descriptions and the category."""
        known = {label, *(at for at, key in keys.items() if program and key in program.details)}
        if taxa_in == "rows":
            # Untitled columns before the names are margins, or the row numbers of R and pandas.
            others = [at for at in self._columns if self._titles[at] or at > (label or 0)]
            return [at for at in others if at not in known], [], None
        descriptions = (*titles.DESCRIPTION, *(program.descriptions if program else ()))
        described = [at for at, key in keys.items() if key in descriptions and at != label]
        categories = [
            at
            for at, key in keys.items()
            if key in titles.CATEGORY and guesses.could_be_categories(self._columns[at], coding)
        ]
        known |= {
            *described,
            *categories[:1],
            *(at for at, key in keys.items() if key in titles.TOTAL),
        }
        known |= {at for at in keys if program and at < (label or 0)}
        states = [at for at in self._columns if self._titles[at] and at not in known]
        return states, described, next(iter(categories), None)

    def _cells(self, program: Program | None, states: Sequence[int], coding: Coding) -> Coding:
        if program and program.is_always_filled:
            return replace(coding, filled=True, multistate=False, vocabulary=("1", program.absent))
        columns = [self._columns[at] for at in states]
        return guesses.kind_of_cells(columns, coding, may_list_genes=program is not None)

    def _taxon_columns(
        self, states: list[int], of_tips: frozenset[int], described: list[int], coding: Coding
    ) -> tuple[list[int], list[int]]:
        """A column that no tip names is a description, or else a taxon that the trees lack."""
        texts = {
            at
            for at in states
            if at not in of_tips
            and margins.is_free_text(self._titles[at], self._columns[at], coding)
        }
        if len(texts) == len(states):
            return states, described
        return [at for at in states if at not in texts], [*described, *sorted(texts)]

    def _site_columns(self, states: list[int], coding: Coding, file: str) -> list[int]:
        sums = margins.Sums([self._columns[at] for at in states], coding)
        kinds = {}
        for at in states:
            title, cells = self._titles[at], self._columns[at]
            terms = len(states) - 1 if at in (states[0], states[-1]) else 0
            if margins.is_free_text(title, cells, coding):
                kinds[at] = margins.FREE_TEXT
            elif margins.is_row_numbers(title, cells):
                kinds[at] = "row numbers"
            elif margins.is_total(title, cells, coding, sums.add_up_to, terms):
                kinds[at] = "totals"
        sites = {at: (self._titles[at] or f"column {at + 1}", self._columns[at]) for at in states}
        left_out = self._settle("columns", sites, kinds, coding, file)
        return [at for at in states if at not in left_out]

    def _lines_to_leave_out(
        self, taxa_in: TaxaIn, label: int | None, states: list[int], coding: Coding, file: str
    ) -> dict[int, str]:
        rows = list(zip(*(self._columns[at] for at in states)))
        names = [""] * len(rows) if label is None else self._columns[label]
        sums = margins.Sums(rows, coding)
        kinds, lines = {}, {}
        for index, (row, name, cells) in enumerate(zip(self._rows, names, rows)):
            lines[row.line] = (name or f"line {row.line}", cells)
            is_last = self._is_whole and index == len(rows) - 1
            terms = len(rows) - 1 if is_last or not index else 0
            if taxa_in == "rows" and self._tips.has(name):
                continue
            if margins.is_total(name, cells, coding, sums.add_up_to, terms):
                kinds[row.line] = "totals"
            elif taxa_in == "columns" and label is not None:
                kinds[row.line] = margins.why_row_is_no_site(name, cells, coding, is_last)
        kinds = {line: kind for line, kind in kinds.items() if kind}
        return self._settle("rows", lines, kinds, coding if taxa_in == "columns" else None, file)

    def _settle(
        self,
        what: str,
        lines: Mapping[int, tuple[str, Sequence[str]]],
        kinds: dict[int, str],
        site_coding: Coding | None,
        file: str,
    ) -> dict[int, str]:
        """The names of those of `lines` that are left out, of the `kinds` that they seem to be."""
        if len(kinds) == len(lines):
            # Nothing else is there, so these must be the states. They will be refused as such.
            return {}
        is_blank = (site_coding or Coding()).is_missing
        texts = [lines[at][0] for at, kind in kinds.items() if kind == margins.FREE_TEXT]
        texts = [name for name in texts if title_key(name) not in margins.NOTES]
        kept = [lines[at] for at in lines if at not in kinds]
        if texts and len(texts) > sum(not all(map(is_blank, cells)) for _, cells in kept):
            raise DolloError(
                f"most of its {what} hold text and no states ({listing(texts)})"
                + advice(
                    filled=("if any filled cell is present use {}", True),
                    multistate=("if the texts are states use {}", True),
                    skip="leave them out with {}",
                )
            )
        for at, kind in kinds.items():
            self._left_out[f"{what} of {kind}"].append(lines[at][0])
        if site_coding:
            _check_sites(kept, what, site_coding, file)
        return {at: lines[at][0] for at in kinds}


def _check_sites(
    sites: Sequence[tuple[str, Sequence[str]]], what: str, coding: Coding, file: str
) -> None:
    """Warn of those that may describe the taxa, and be no characters."""
    odd, problem = [], ""
    if coding.binarize and not coding.filled:
        odd = [name for name, cells in sites if margins.is_far_from_counts(cells)]
        problem = "numbers that look like years or genome sizes are read as counts"
    elif coding.multistate and what == "columns":
        odd = [name for name, cells in sites if any(_is_word(c, coding) for c in set(cells))]
        problem = "each different word is read as a state"
    if odd:
        remedy = advice(skip="if those are no characters, use {}")
        warn(f"{file}: {problem} in the {what} {listing(odd)}{remedy}")


def _is_word(cell: str, coding: Coding) -> bool:
    return sum(map(str.isalpha, cell)) > 2 and is_text(cell, coding)
