"""Tables as spreadsheets, R, pandas and gene programs save them: first a plan, then the cells.

table = {title | comment} [header] {row | comment}     empty rows and columns are skipped
row   = cells, one of which is its label
"""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import chain, compress

import numpy as np

from ...errors import DolloError, counted, listing, within
from ...messages import advice, option, warn
from ...model.alignment import ABSENT, MISSING, PRESENT, Alignment, Uncovered, plain_alignment
from ...options.declared import DataOptions
from ..coding import Coding, alignment_of, check_dimensions, check_taxa
from ..found import Data
from ..source import Source
from .body import Body
from .guesses import IF_LONG, check_orientation
from .header import NO_DATA, find_header
from .long import read_long
from .options import Skipped, Tips
from .plan import Plan, Planner
from .rows import Row
from .titles import SITE_ID, TAXON, is_cldf_header, is_wordlist_header, title_key
from .wordlist import read_wordlist

_SAMPLE_ROWS, _SAMPLE_CELLS = 12, 100_000
_MOST_COMMENTS_KEPT = 1000
_ROWS_ABOVE_TITLES = 200


def read_table(
    rows: Iterator[Row],
    coding: Coding,
    tips: Mapping[str, str],
    options: DataOptions,
    source: Source,
) -> Data:
    with within(source.name):
        sample, is_whole = _sample(rows)
        known, skipped = Tips([*tips]), Skipped(options.skip)
        if options.long:
            found = read_long(chain(sample, rows), options, coding, skipped, known)
        elif options.taxa_in != "columns" and _is_strings(
            [r for r in sample if not r.is_marked], coding
        ):
            found = _read_strings(chain(sample, rows), coding, skipped)
        elif options.taxa_in or (start := _header_of_a_list(sample)) is None:
            header = find_header(sample, coding.any_state, known.has, source.name)
            plan = Planner(header, is_whole, known, skipped).plan(
                options.taxa_in, coding, source.name
            )
            body = Body(plan, known, skipped, source.name)
            body.read(chain(header.rows, rows))
            if not (options.taxa_in or plan.program):
                check_orientation(
                    [header.titles[at] for at in plan.state_columns], body.labels, known
                )
            found = _as_data(plan, body, source.name)
        elif is_wordlist_header(sample[start].cells):
            found = read_wordlist(
                sample[start], chain(sample[start + 1 :], rows), coding, skipped, known
            )
        else:
            from .cldf import read_bare_cldf

            found = read_bare_cldf(chain(sample[start:], rows), source, coding, tips, skipped)
        skipped.check_all_found()
        return found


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


def _header_of_a_list(sample: Sequence[Row]) -> int | None:
    """The index of the header of a wordlist or of a CLDF table, if there is one."""
    for index, row in enumerate(sample[:_ROWS_ABOVE_TITLES]):
        if row.width < 200 and (is_wordlist_header(row.cells) or is_cldf_header(row.cells)):
            return index
    return None


def _as_data(plan: Plan, body: Body, file: str) -> Data:
    titles = [plan.header.titles[at] if plan.has_titles else "" for at in plan.state_columns]
    if plan.taxa_in == "columns":
        alignment = plain_alignment(titles, body.matrix(), body.labels)
        alignment = replace(alignment, site_notes=tuple(body.notes))
        check_taxa(alignment.taxa)
    else:
        alignment = _without_blank_margins(titles, body, plan.coding, file)
        check_taxa(alignment.taxa, advice(long=IF_LONG))
    check_dimensions(*alignment.matrix.shape)
    lines, labels = body.lines, body.labels

    def line_of(taxon: str, site: int) -> int:
        return lines[site - 1 if plan.taxa_in == "columns" else labels.index(taxon)]

    first_rows = (
        row.cells for row in plan.header.rows[:20] if row.width == len(plan.header.titles)
    )
    cells = plan.coding.described_with(
        row[at] for row in first_rows for at in plan.state_columns[:50]
    )
    found = Data(alignment, plan=plan.described(), cells=cells, line_of=line_of)
    if plan.program and (problem := plan.program.about_empty_taxa):
        empty = compress(alignment.taxa, alignment.matrix.max(axis=1) < PRESENT)
        return found._replace(uncovered=Uncovered(tuple(empty), problem))
    return found


def _without_blank_margins(titles: list[str], body: Body, coding: Coding, file: str) -> Alignment:
    """A row of units and an empty margin have neither a name nor a state."""
    taxa, matrix = body.labels, body.matrix()

    def has_states(codes: np.ndarray) -> bool:
        least = ABSENT if coding.filled else MISSING
        return bool(((codes > least) & (coding.multistate | (codes <= PRESENT))).any())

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


def _is_strings(rows: Sequence[Row], coding: Coding) -> bool:
    """Whether each row is a name and a string of states, as in Malin's tables."""
    if coding.multistate or any(row.width < 2 or any(row.cells[2:]) for row in rows):
        return False
    cells = [row.cells[1].strip() for row in rows]
    is_symbol = Coding(coding.present, coding.absent, coding.unknown).is_state
    strings = [cell for cell in cells if len(cell) > 1 and all(map(is_symbol, set(cell)))]
    # 10 and 101 could be counts, and -1 a code.
    is_no_count = any(not re.fullmatch(r"-?[1-9][0-9]{0,5}", cell) for cell in strings)
    return is_no_count and 2 * len(strings) > len(rows)


def _read_strings(rows: Iterable[Row], coding: Coding, skipped: Skipped) -> Data:
    if coding.has_amounts:
        raise DolloError(
            "each row is a name and a string of states, not of amounts, so leave out "
            + option("filled" if coding.filled else "binarize" if coding.binarize else "threshold")
        )
    named = [(row.cells[0].strip(), "".join(row.cells[1:])) for row in rows if not row.is_marked]
    named = [pair for pair in named if not skipped.has(pair[0])]
    if named and title_key(named[0][0]) in ("", *TAXON, *SITE_ID):
        del named[0]
    alignment = alignment_of([name for name, _ in named], [coding.letters(s) for _, s in named])
    return Data(alignment, plan="each row is a taxon and a string of states")
