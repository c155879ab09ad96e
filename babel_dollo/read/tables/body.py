"""The rows below a table's header, coded as they stream past."""

from collections.abc import Iterable, Sequence
from operator import itemgetter
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...errors import DolloError, listing, shorten
from ...limits import MATRIX_CELLS, SITES
from ...messages import warn
from ...model.alignment import PRESENT, SiteNote
from ..coding import Coding, code_matrix, whole_number
from . import titles
from .header import NO_DATA
from .margins import is_total
from .plan import Layout, Tips, is_free_text
from .rows import Row
from .titles import title_key

_BLOCK_CELLS = 500_000
_LEAST_BLOCK_ROWS = 128
_ROWS_OF_A_GENOME = 1000
_NO_GENES = frozenset(["", " ", "0", "-", "*", "NA", "nan", "NaN"])
_NO_DESCRIPTION = frozenset(["", "-", "(null)", "null", "NONE", "None", "NA", "n/a"])
_SWAP_0_AND_1 = bytes.maketrans(b"\0\1", b"\1\0")


class Body:
    def __init__(
        self,
        header: Sequence[str],
        layout: Layout,
        coding: Coding,
        tips: Tips,
        has_marked_labels: bool,
        file: str,
    ) -> None:
        self._header, self._layout, self._coding, self._tips = header, layout, coding, tips
        self._has_marked_labels, self._file = has_marked_labels, file
        states = layout.state_columns
        self._lead = states[0]
        texts = [layout.label_column or 0, *layout.description_columns]
        self._states_are_last = states == [*range(states[0], len(header))] and (
            max(texts) < states[0] or layout.label_column is None
        )
        self._states_of = itemgetter(*states, states[0])
        self.labels: list[str] = []
        self._notes: list[SiteNote] = []
        self._coded: list[str] = []
        self._blocks: list[NDArray[Any]] = []
        self._left_out: dict[str, list[str]] = {}

    @staticmethod
    def ragged(row: Row, header: Sequence[str]) -> str:
        return (
            f"read as a table, line {row.line} ({shorten(row.cells[0], 30)}) has {row.width:,} "
            f"cells, but the header has {len(header):,}"
        )

    def read(self, rows: Iterable[Row], all_cells: Sequence[Sequence[str]] | None) -> None:
        """`all_cells` has every row of a small table, which lets totals be checked exactly."""
        width = len(self._layout.state_columns)
        block_rows = max(_LEAST_BLOCK_ROWS, _BLOCK_CELLS // width)
        waiting = None
        for row in rows:
            if self._is_comment(row):
                continue
            # One row behind, since the last is known to be last only afterwards.
            if waiting:
                self._add(waiting, all_cells, is_last=False)
            waiting = row
            if len(self._coded) >= block_rows:
                self._close_block()
                MATRIX_CELLS.check(len(self.labels) * width, "the table")
                SITES.check(len(self.labels), "the length of the table")
        if waiting:
            self._add(waiting, all_cells, is_last=True)
        self._close_block()
        for kind, names in self._left_out.items():
            warn(f"{self._file}: left out {kind}: {listing(names)}")
        if not self.labels:
            raise DolloError(NO_DATA)

    def _is_comment(self, row: Row) -> bool:
        if row.is_marked and not (self._has_marked_labels and row.width >= len(self._header)):
            if row.width < len(self._header):
                return True
            cells = row.cells
            if self._tips.has(cells[0]) and self._is_tip_as_written(cells[0]):
                return False
            if all(map(self._coding.is_state, self._states_of(cells))):
                self._leave_out("rows that begin with #", cells[0])
            return True
        is_one_cell = row.separator not in row.text if row.cut_cells is None else row.width == 1
        if is_one_cell and len(self._header) > 2 and not self._tips.has(row.cells[0]):
            self._leave_out("notes", f"'{shorten(row.cells[0])}' on line {row.line}")
            return True
        return False

    def _is_tip_as_written(self, cell: str) -> bool:
        return cell.strip().replace(" ", "_") in {n.replace(" ", "_") for n in self._tips.names}

    def _leave_out(self, kind: str, name: str) -> None:
        self._left_out.setdefault(kind, []).append(name)

    def _add(self, row: Row, all_cells: Sequence[Sequence[str]] | None, is_last: bool) -> None:
        cells, coded = self._quickly(row) or self._cell_by_cell(row)
        layout = self._layout
        label = "" if layout.label_column is None else cells[layout.label_column].strip()
        is_odd = is_last or not self.labels or not label or max(coded[:8]) > chr(PRESENT)
        if (
            is_odd
            or (label[-1:].isalpha() and title_key(label) in titles.TOTAL)
            or label[-1:] == ":"
        ) and (kind := self._why_no_data(label, row.cells, all_cells, is_last)):
            self._leave_out(kind, label or f"line {row.line}")
            return
        self.labels.append(label)
        self._coded.append(coded)
        if layout.description_columns or layout.category_column is not None:
            texts = [cells[at].strip() for at in layout.description_columns]
            description = "; ".join([text for text in texts if text not in _NO_DESCRIPTION])
            category = (
                "" if layout.category_column is None else cells[layout.category_column].strip()
            )
            self._notes.append(
                SiteNote(description, "" if category in _NO_DESCRIPTION else category)
            )

    def _quickly(self, row: Row) -> tuple[list[str], str] | None:
        """The leading cells and the codes, if every state is one character."""
        if not self._states_are_last or row.cut_cells is not None or self._layout.lists_genes:
            return None
        *cells, rest = row.text.split(row.separator, self._lead)
        width = len(self._layout.state_columns)
        if len(cells) < self._lead or len(rest) != 2 * width - 1:
            return None
        symbols = rest[::2]
        if row.separator in symbols or rest.count(row.separator) != width - 1:
            return None
        coded = self._coding.letters(symbols)
        return (cells, coded) if len(coded) == width else None

    def _cell_by_cell(self, row: Row) -> tuple[list[str], str]:
        cells, width = row.cells, len(self._header)
        if len(cells) < width or any(map(str.strip, cells[width:])):
            raise DolloError(self.ragged(row, self._header))
        states = cells[self._lead : width] if self._states_are_last else self._states_of(cells)[:-1]
        if self._layout.lists_genes:
            is_absent = bytes(map(_NO_GENES.__contains__, states))
            return cells, is_absent.translate(_SWAP_0_AND_1).decode("ascii")
        return cells, self._coding.cells(states)

    def _why_no_data(
        self,
        label: str,
        cells: Sequence[str],
        all_cells: Sequence[Sequence[str]] | None,
        is_last: bool,
    ) -> str | None:
        """Why this row is neither a site nor a taxon; None if it is one."""
        layout, coding = self._layout, self._coding
        if not layout.taxa_in_header and self._tips.has(label):
            return None
        states = [cell.strip() for cell in self._states_of(cells)[:-1]]
        if layout.lists_genes:
            return self._why_no_family(label, states, is_last)
        if self._is_total(label, states, cells, all_cells, is_last):
            return "rows of totals"
        if not layout.taxa_in_header or layout.label_column is None:
            return None
        if is_last and " " in label and not any(states):
            return "notes"
        if not label and not any(map(coding.is_binary, states)) and not coding.multistate:
            return "rows with no name and no 0 or 1"
        has_states = any(code <= chr(PRESENT) for row in self._coded[-1:] for code in row) or any(
            coding.is_binary(cell) for row in all_cells or () for cell in self._states_of(row)
        )
        return "rows of free text" if has_states and is_free_text(states, label, coding) else None

    def _why_no_family(self, label: str, genes: Sequence[str], is_last: bool) -> str | None:
        """The same for lists of genes, where a number would count as a gene."""
        numbers = [0 if cell in _NO_GENES else whole_number(cell) for cell in genes]
        if None in numbers:
            return None
        could_add_up = is_last and not set(numbers) <= {0, 1}
        if title_key(label) in titles.TOTAL or (
            could_add_up and numbers == self._presences().tolist()
        ):
            return "rows of totals"
        is_nameless = not label and self._layout.label_column is not None
        return "rows with no name and no genes" if is_nameless else None

    def _is_total(
        self,
        label: str,
        states: Sequence[str],
        cells: Sequence[str],
        all_cells: Sequence[Sequence[str]] | None,
        is_last: bool,
    ) -> bool:
        is_named = title_key(label) in titles.TOTAL
        if not (is_named or is_last or not self.labels):
            return False
        if all_cells is not None:
            others = [self._states_of(row)[:-1] for row in all_cells]
            own = self._states_of(cells)[:-1]
            if own in others:
                others.remove(own)
            return bool(others) and is_total(label, states, list(zip(*others)), self._coding)
        values = [whole_number(state) or 0 for state in states]
        if is_named or max(values) < 2 or not self.labels or self._coding.multistate:
            return is_named and max(values) > 1
        present = self._presences()
        if len(self.labels) < _ROWS_OF_A_GENOME:
            return bool((np.array(values, float) == present).all())
        # No gene family has as many copies in every genome as that genome has families.
        return bool((np.array(values, float) >= present).all())

    def _presences(self) -> NDArray[Any]:
        """For each column of states, in the rows so far."""
        self._close_block()
        axis = int(self._layout.taxa_in_header)
        return np.asarray(
            sum(np.count_nonzero(block == PRESENT, axis=axis) for block in self._blocks)
        )

    def _close_block(self) -> None:
        if self._coded:
            block = code_matrix(self._coded)
            # Turned while it is small enough for the processor's cache.
            self._blocks.append(block.T.copy() if self._layout.taxa_in_header else block)
            self._coded = []

    def matrix(self) -> NDArray[Any]:
        """With one row per taxon."""
        blocks, self._blocks = self._blocks, []
        return np.concatenate(blocks, axis=int(self._layout.taxa_in_header))

    def notes(self) -> tuple[SiteNote, ...]:
        return tuple(self._notes)
