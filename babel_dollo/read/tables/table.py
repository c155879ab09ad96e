"""Tables as spreadsheets, R, pandas and gene programs save them, with taxa in rows or in columns.

table = {title | comment} [header] {row | comment}     empty rows and columns are skipped
row   = cells, one of which is its label
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import chain, compress

import numpy as np

from ...errors import DolloError, counted, listing, within
from ...messages import warn
from ...model.alignment import MISSING, PRESENT, Alignment, plain_alignment
from ..coding import Coding, check_dimensions, check_taxa, code_matrix, whole_number
from .body import Body
from .header import NO_DATA, find_header
from .plan import Tips, check_orientation, find_layout
from .rows import Row
from .wordlist import read_wordlist, wordlist_header

_SAMPLE_ROWS, _SAMPLE_CELLS = 12, 100_000
_MOST_COMMENTS_KEPT = 1000


def read_table(
    rows: Iterator[Row], coding: Coding, tip_names: Sequence[str], file: str
) -> Alignment:
    with within(file):
        sample, is_whole = _sample(rows)
        if (start := wordlist_header(sample)) is not None:
            return read_wordlist(sample[start], chain(sample[start + 1 :], rows), coding)
        tips = Tips(tip_names)
        header, sample_rows = find_header(sample, coding, tips.has, file)
        full = [row for row in sample_rows if row.width >= len(header)]
        has_marked_labels = 2 * sum(row.is_marked for row in full) > len(full)
        cells = [row.cells[: len(header)] for row in full if has_marked_labels or not row.is_marked]
        if not cells:
            raise DolloError(NO_DATA if not sample_rows else Body.ragged(sample_rows[0], header))
        layout = find_layout(header, cells, coding, tips, file)
        if not layout.state_columns:
            raise DolloError(NO_DATA)

        body = Body(header, layout, coding, tips, has_marked_labels, file)
        body.read(chain(sample_rows, rows), cells if is_whole else None)
        titles = [header[at] for at in layout.state_columns]
        if not layout.is_gene_table:
            check_orientation(titles, body.labels or ["no names"], tips)
        if layout.taxa_in_header:
            alignment = plain_alignment(titles, body.matrix(), body.labels)
            alignment = replace(alignment, site_notes=body.notes())
        else:
            assert layout.label_column is not None
            corner = header[layout.label_column]
            alignment = _taxa_in_rows(corner, titles, body, coding, tips, file)
        check_taxa(alignment.taxa)
        check_dimensions(*alignment.matrix.shape)
        return alignment


def _sample(rows: Iterator[Row]) -> tuple[list[Row], bool]:
    """The first rows, and whether they are all."""
    sample: list[Row] = []
    plain = cells = 0
    for row in rows:
        sample.append(row)
        if not row.is_marked or len(sample) > _MOST_COMMENTS_KEPT:
            plain, cells = plain + 1, cells + row.width
        if plain >= _SAMPLE_ROWS and cells > _SAMPLE_CELLS:
            return sample, False
    return sample, True


def _taxa_in_rows(
    corner: str, titles: list[str], body: Body, coding: Coding, tips: Tips, file: str
) -> Alignment:
    taxa, matrix = body.labels, body.matrix()
    are_states = all(coding.is_state(t) or whole_number(t) is not None for t in titles)
    is_new_tip = tips.has(corner) and not any(map(corner.__eq__, taxa))
    if corner and (is_new_tip or (are_states and any(titles) and len(set(titles)) < len(titles))):
        # The sites have no names: what looked like them is one more taxon.
        first = code_matrix([coding.cells(titles)])
        return plain_alignment([corner, *taxa], np.vstack([first, matrix]))

    def has_states(codes: np.ndarray) -> bool:
        return bool(((codes > MISSING) & (coding.multistate | (codes <= PRESENT))).any())

    # A row of units and an empty margin have neither a name nor a state.
    kept_taxa = [bool(name) or has_states(row) for name, row in zip(taxa, matrix)]
    kept_sites = [True] * len(titles)
    if any(titles):
        kept_sites = [bool(name) or has_states(matrix[:, at]) for at, name in enumerate(titles)]
    if stray := kept_taxa.count(False):
        warn(f"{file}: left out {counted(stray, 'row')} with no name and no 0 or 1")
    if not all(kept_taxa) or not all(kept_sites):
        matrix = matrix[np.ix_(kept_taxa, kept_sites)]
    if not matrix.size:
        raise DolloError(NO_DATA)
    unnamed = [str(at + 1) for at, name in enumerate(compress(titles, kept_sites)) if not name]
    if unnamed and any(titles):
        warn(f"{file}: columns with no title are read as the sites numbered {listing(unnamed)}")
    return plain_alignment(
        list(compress(taxa, kept_taxa)), matrix, list(compress(titles, kept_sites))
    )
