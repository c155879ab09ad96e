"""The second step: to code the rows as they stream past, just as the plan says."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from operator import itemgetter
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...errors import DolloError, listing, shorten
from ...limits import MATRIX_CELLS, SITES
from ...messages import inform, warn
from ...model.alignment import PRESENT, SiteNote
from ...model.taxa import normal_form
from ..coding import code_matrix
from . import margins, titles
from .header import NO_DATA, ragged
from .options import Skipped, Tips
from .plan import Plan
from .rows import Row
from .titles import title_key

_BLOCK_CELLS = 500_000
_LEAST_BLOCK_ROWS = 128
_NO_DESCRIPTION = frozenset(["", "-", "(null)", "null", "NONE", "None", "NA", "n/a"])


class Body:
    def __init__(self, plan: Plan, tips: Tips, skipped: Skipped, file: str) -> None:
        self._plan, self._tips, self._skipped, self._file = plan, tips, skipped, file
        self._titles, states = plan.header.titles, plan.state_columns
        self._lead, self._last_planned = states[0], plan.header.rows[-1].line
        texts = [plan.label_column or 0, *plan.description_columns]
        self._states_are_last = states == [*range(states[0], len(self._titles))] and (
            max(texts) < states[0] or plan.label_column is None
        )
        self._states_of = itemgetter(*states, states[0])
        self._exact_tips = set(map(normal_form, tips.names))
        # A taxon that the trees lack is left out later, so its cells need not be sound.
        self._checked = plan.tip_columns or frozenset(states)
        self._caveat, self._caveat_total = plan.program and plan.program.caveat, 0
        self.labels: list[str] = []
        self.lines: list[int] = []
        self.notes: list[SiteNote] = []
        self._coded: list[str] = []
        self._blocks: list[NDArray[Any]] = []
        self._left_out: dict[str, list[str]] = defaultdict(list)
        self._dates = plan.header.row.dates_in(range(len(self._titles)))

    def read(self, rows: Iterable[Row]) -> None:
        width = len(self._plan.state_columns)
        block_rows = max(_LEAST_BLOCK_ROWS, _BLOCK_CELLS // width)
        waiting = None if self._plan.has_titles else self._plan.header.row
        for row in filter(self._is_data, rows):
            # One row behind, since the last is known to be last only afterwards.
            if waiting:
                self._add(waiting, is_last=False)
            waiting = row
            if len(self._coded) >= block_rows:
                self._close_block()
                MATRIX_CELLS.check(len(self.labels) * width, "the table")
                SITES.check(len(self.labels), "the length of the table")
        if waiting:
            self._add(waiting, is_last=True)
        if not self.labels:
            raise DolloError(NO_DATA)
        for kind, names in self._left_out.items():
            warn(f"{self._file}: left out {kind}: {listing(names)}")
        if self._dates:
            warn(f"{self._file}: a spreadsheet has turned names into dates: {listing(self._dates)}")
        if self._caveat and (warning := self._caveat.warning(self._caveat_total)):
            warn(f"{self._file}: {warning}")

    def _is_data(self, row: Row) -> bool:
        plan, width = self._plan, len(self._titles)
        if row.line in plan.left_out_lines:
            return False
        if plan.has_titles and plan.header.is_repeated_in(row):
            inform(f"{self._file}: line {row.line} repeats the header, and is skipped")
            return False
        if row.is_marked and not (plan.has_marked_labels and row.width >= width):
            if row.width < width:
                return False
            if normal_form(row.cells[0].strip()) in self._exact_tips:
                return True
            if all(map(plan.coding.is_state, self._states(row.cells))):
                self._left_out["rows that begin with #"].append(row.cells[0])
            return False
        is_one_cell = row.separator not in row.text if row.cut_cells is None else row.width == 1
        if is_one_cell and width > 2 and not self._tips.has(row.cells[0]):
            self._left_out["notes"].append(f"'{shorten(row.cells[0])}' on line {row.line}")
            return False
        return True

    def _add(self, row: Row, is_last: bool) -> None:
        plan = self._plan
        cells, rest = self._first_cells(row)
        label = "" if plan.label_column is None else cells[plan.label_column].strip()
        if self._skipped.has(label):
            return
        if row.line > self._last_planned and (kind := self._why_no_data(row, label, is_last)):
            self._left_out[f"rows of {kind}"].append(label or f"line {row.line}")
            return
        if row.faults:
            row.check(self._checked, self._titles, plan.coding)
            self._dates += row.dates_in([plan.label_column])
        coded = plan.coding.whole_line(rest, row.separator, len(plan.state_columns)) if rest else ""
        coded = coded or plan.coding.cells(self._states(self._all_cells(row) if rest else cells))
        if self._caveat:
            self._caveat_total += self._caveat.in_row(
                row.text, lambda: self._states(row.cells), coded
            )
        self.labels.append(label)
        self.lines.append(row.line)
        self._coded.append(coded)
        if plan.description_columns or plan.category_column is not None:
            texts = [cells[at].strip() for at in plan.description_columns]
            description = "; ".join([text for text in texts if text not in _NO_DESCRIPTION])
            category = "" if plan.category_column is None else cells[plan.category_column].strip()
            self.notes.append(
                SiteNote(description, "" if category in _NO_DESCRIPTION else category)
            )

    def _first_cells(self, row: Row) -> tuple[list[str], str]:
        """Those before the states, and the rest of the line; or else all cells, and no rest."""
        if self._states_are_last and row.cut_cells is None:
            *cells, rest = row.text.split(row.separator, self._lead)
            if len(cells) == self._lead and rest:
                return cells, rest
        return self._all_cells(row), ""

    def _states(self, cells: list[str]) -> Sequence[str]:
        if self._states_are_last:
            return cells[self._lead : len(self._titles)]
        return list(self._states_of(cells)[:-1])

    def _all_cells(self, row: Row) -> list[str]:
        cells, width = row.cells, len(self._titles)
        if len(cells) < width or any(map(str.strip, cells[width:])):
            raise DolloError(ragged(row, self._titles))
        return cells

    def _why_no_data(self, row: Row, label: str, is_last: bool) -> str:
        """The plan has not seen the foot of a long table, so its rules for margins apply here."""
        plan = self._plan
        is_named = not label[-1:].isdigit() and title_key(label) in titles.TOTAL
        is_nameless = not label and plan.label_column is not None
        if not (is_last or is_named or is_nameless) or (
            plan.taxa_in == "rows" and self._tips.has(label)
        ):
            return ""
        cells = [cell.strip() for cell in self._states(self._all_cells(row))]
        terms = len(self.labels) if is_last else 0

        def adds_up(values: NDArray[Any]) -> bool:
            return is_last and margins.counts_presences(self._presences(), terms, values)

        if margins.is_total(label, cells, plan.coding, adds_up, terms):
            return "totals"
        if plan.taxa_in == "rows" or plan.label_column is None:
            return ""
        kind = margins.why_row_is_no_site(label, cells, plan.coding, is_last)
        return "" if kind == margins.FREE_TEXT else kind

    def _presences(self) -> NDArray[Any]:
        """For each column of states, in the rows so far."""
        self._close_block()
        axis = int(self._plan.taxa_in == "columns")
        return np.asarray(sum(np.count_nonzero(b == PRESENT, axis=axis) for b in self._blocks))

    def _close_block(self) -> None:
        if self._coded:
            block = code_matrix(self._coded)
            # Turned while it is small enough for the processor's cache.
            self._blocks.append(block.T.copy() if self._plan.taxa_in == "columns" else block)
            self._coded = []

    def matrix(self) -> NDArray[Any]:
        """With one row per taxon."""
        self._close_block()
        blocks, self._blocks = self._blocks, []
        return np.concatenate(blocks, axis=int(self._plan.taxa_in == "columns"))
