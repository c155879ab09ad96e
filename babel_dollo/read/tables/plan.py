"""What each column of a table holds, worked out from the header, the first rows and the tips."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from ...errors import DolloError, listing
from ...messages import advice, warn
from ...model.taxa import loose_form
from ..coding import Coding, whole_number
from . import titles
from .header import is_text
from .margins import is_total
from .titles import title_key

_WORDS_FOR_STATES = ("yes", "no", "present", "absent", "missing", "unknown", "none", "null")


class Tips:
    def __init__(self, names: Sequence[str]) -> None:
        self.names = names
        self._forms = set(map(loose_form, names))

    def has(self, cell: str) -> bool:
        return loose_form(cell.strip()) in self._forms

    def count_in(self, cells: Sequence[str]) -> int:
        return len(self._forms.intersection(loose_form(cell.strip()) for cell in set(cells)))


class Layout(NamedTuple):
    taxa_in_header: bool
    label_column: int | None
    """It names each row. None if the rows are sites with no names."""
    state_columns: list[int]
    description_columns: list[int]
    category_column: int | None
    lists_genes: bool
    """Whether a cell lists genes, so that a filled one is present."""
    is_gene_table: bool
    """Whether the titles are those of a program that always puts the taxa in the header."""


def is_mostly_distinct(cells: Sequence[str]) -> bool:
    return 2 * len(set(cells)) > len(cells)


def find_layout(
    header: Sequence[str], sample: Sequence[Sequence[str]], coding: Coding, tips: Tips, file: str
) -> Layout:
    columns = [[cell.strip() for cell in column] for column in zip(*sample)]
    keys = [title_key(title) for title in header]
    is_gene_table = (
        any(
            key in titles.OF_GENE_TABLES and not set(column) <= {"0", "1", "?", ""}
            for key, column in zip(keys, columns)
        )
        or tuple(keys[:2]) == titles.ROARY_START
        or (not header[0] and all(re.fullmatch("OG[0-9]{7}", cell) for cell in columns[0]))
    )
    in_header = tips.count_in(header)
    in_columns = [_tips_in_column(column, tips) for column in columns]
    is_taxon_first = any(map(tips.has, header)) and in_header == 1 and max(in_columns) > 0
    if (is_gene_table and (in_header or not any(in_columns))) or (
        in_header > max(in_columns) and not is_taxon_first
    ):
        return _sites_in_rows(header, columns, coding, tips, is_gene_table)
    return _taxa_in_rows(header, columns, in_columns, coding, file)


def _tips_in_column(column: Sequence[str], tips: Tips) -> int:
    """A column of states or small counts can spell the names of numbered tips by chance."""
    if not is_mostly_distinct(column) or set(column) <= {"0", "1"}:
        return 0
    is_numbers = all(cell.isdigit() for cell in column)
    return 0 if is_numbers and len(set(column)) < len(column) - 1 else tips.count_in(column)


def _is_row_number(column: Sequence[str]) -> bool:
    first = whole_number(column[0])
    return first in (0, 1) and list(column) == [str(first + row) for row in range(len(column))]


def is_free_text(cells: Sequence[str], title: str, coding: Coding) -> bool:
    """Whether `cells` hold words and no states. Letters, yes and no could be symbols for states."""
    distinct = set(cells)
    if coding.multistate or all(map(coding.is_state, distinct)):
        is_notes = title_key(title) in (*titles.NOTES, *titles.DESCRIPTION)
        return is_notes and not any(map(coding.is_binary, distinct))
    texts = [cell for cell in cells if is_text(cell, coding)]
    if not any(len(text) > 1 and text.casefold() not in _WORDS_FOR_STATES for text in texts):
        return False
    states = sum(map(coding.is_binary, cells))
    return not states or (title_key(title) in titles.NOTES and len(texts) > states)


def _taxa_in_rows(
    header: Sequence[str],
    columns: Sequence[Sequence[str]],
    tips_in: Sequence[int],
    coding: Coding,
    file: str,
) -> Layout:
    label = _taxon_column(header, columns, tips_in, coding)
    # Columns with no title before the names are margins, or the row numbers of R and pandas.
    candidates = [at for at, title in enumerate(header) if at > label or (at < label and title)]
    rows = list(zip(*(columns[at] for at in candidates)))
    left_out = {}
    for position, at in enumerate(candidates):
        title, cells = header[at], columns[at]
        is_at_edge = position in (0, len(candidates) - 1)
        if is_free_text(cells, title, coding):
            left_out[at] = "free text"
        elif title_key(title) in titles.ROW_NUMBER and title and _are_ids(cells):
            left_out[at] = "row numbers"
        elif is_at_edge or (len(title) < 20 and title_key(title) in titles.TOTAL):
            others = [(*row[:position], *row[position + 1 :]) for row in rows]
            if is_total(title, cells, others, coding):
                left_out[at] = "totals"
    if len(left_out) == len(candidates):
        # Nothing else is there, so these must be the states. They will be refused as such.
        left_out = {}
    for kind in dict.fromkeys(left_out.values()):
        names = [header[at] or f"column {at + 1}" for at in left_out if left_out[at] == kind]
        warn(f"{file}: left out columns of {kind}: {listing(names, 20)}")
    states = [at for at in candidates if at not in left_out]
    if coding.multistate:
        _report_words([header[at] for at in states if _has_words(columns[at], coding)], file)
    return Layout(False, label, states, [], None, False, False)


def _are_ids(cells: Sequence[str]) -> bool:
    return len(cells) > 2 and len(set(cells)) == len(cells) and all(map(str.isdigit, cells))


def _has_words(cells: Sequence[str], coding: Coding) -> bool:
    return any(re.search(r"[^\W\d]{3}", cell) and is_text(cell, coding) for cell in set(cells))


def _report_words(names: Sequence[str], file: str) -> None:
    if names:
        warn(f"{file}: each different word is read as a state in the columns {listing(names)}")


def _taxon_column(
    header: Sequence[str], columns: Sequence[Sequence[str]], tips_in: Sequence[int], coding: Coding
) -> int:
    """The column with the most tips; else the first of text; else the first that is not empty."""
    if most := max(tips_in):
        tied = [at for at, found in enumerate(tips_in) if found == most]
        tied = [at for at in tied if header[at] or not _is_row_number(columns[at])] or tied
        tied = [at for at in tied if title_key(header[at]) in titles.TAXON] or tied
        forms = [[loose_form(cell) for cell in columns[at]] for at in tied]
        if any(each != forms[0] for each in forms) and not _only_first_has_names(forms):
            names = listing([header[at] or f"column {at + 1}" for at in tied])
            raise DolloError(
                f"the tips' names are in several columns ({names}), and in different rows; "
                "give the right column the title 'taxon'"
            )
        return tied[0]
    for at, column in enumerate(columns):
        if 2 * sum(is_text(cell, coding) for cell in set(column)) > len(column):
            return at
    return next((at for at, column in enumerate(columns) if any(column)), 0)


def _only_first_has_names(columns: Sequence[Sequence[str]]) -> bool:
    distinct = [len(set(column)) == len(column) for column in columns]
    return distinct[0] and not any(distinct[1:])


def _sites_in_rows(
    header: Sequence[str],
    columns: Sequence[Sequence[str]],
    coding: Coding,
    tips: Tips,
    is_gene_table: bool,
) -> Layout:
    keys = {at: title_key(title) for at, title in enumerate(header) if not tips.has(title)}
    label = _site_column(keys, columns, coding)
    details = {at for at, key in keys.items() if is_gene_table and key in titles.DETAILS}
    described = [at for at, key in keys.items() if key in titles.DESCRIPTION and at != label]
    # A cat is a taxon too.
    category = next(
        (
            at
            for at, key in keys.items()
            if key in titles.CATEGORY and _could_be_categories(columns[at])
        ),
        None,
    )
    not_taxa = {label, category, *details, *described}
    taxa = [at for at, title in enumerate(header) if at not in not_taxa and title]
    lists_genes = is_gene_table and _are_gene_lists(
        [columns[at] for at in taxa if at not in keys] or [columns[at] for at in taxa], coding
    )
    # Any other column that no tip names is a taxon that the trees lack, or is not a taxon at all.
    for at in [at for at in taxa if at in keys]:
        if lists_genes:
            is_taxon = len(set(columns[at])) > 1 or not any(columns[at]) or at > (label or 0)
        elif is_free_text(columns[at], header[at], coding):
            is_taxon = False
            described.append(at)
        else:
            is_taxon = keys[at] not in titles.TOTAL
        if not is_taxon:
            not_taxa.add(at)
    if category is not None and category != label:
        described.append(category)
    states = [at for at in taxa if at not in not_taxa]
    return Layout(True, label, states, described, category, lists_genes, is_gene_table)


def _could_be_categories(cells: Sequence[str]) -> bool:
    filled = [cell for cell in cells if cell]
    is_numbers = all(whole_number(cell) is not None or cell in ("?", "-", "NA") for cell in filled)
    is_gene_lists = len(set(filled)) == len(filled) and all(re.search("[0-9]", c) for c in filled)
    return not is_numbers and not is_gene_lists


def _site_column(
    keys: dict[int, str], columns: Sequence[Sequence[str]], coding: Coding
) -> int | None:
    """The column of IDs; else the first of names; else the first that holds no states."""
    with_ids = [at for at in keys if keys[at] in titles.SITE_ID and is_mostly_distinct(columns[at])]
    if with_ids:
        return min(with_ids, key=lambda at: titles.SITE_ID.index(keys[at]))
    texts = [at for at in keys if any(is_text(cell, coding) for cell in set(columns[at]))]
    named = [at for at in texts if keys[at] not in titles.DESCRIPTION and len(set(columns[at])) > 1]
    numbered = [at for at in keys if at < 2 and len(set(columns[at])) == len(columns[at])]
    numbered = [at for at in numbered if len(columns[at]) > 2 or not set(columns[at]) <= {"0", "1"}]
    others = [at for at in keys if at == 0 and not all(map(coding.is_state, columns[at]))]
    by_title = [at for at in keys if keys[at] in titles.SITE_ID]
    early = [at for at in named if not numbered or at <= numbered[0] + 1]
    return next(iter([*early, *numbered[-1:], *named, *texts, *others, *by_title]), None)


def _are_gene_lists(columns: Sequence[Sequence[str]], coding: Coding) -> bool:
    """Counts have zeros where lists have empty cells. A gene's ID can be a number too."""
    cells = {cell for column in columns for cell in column}
    if "0" not in cells and "" in cells:
        return not coding.has_own_symbols
    listed = [cell for cell in cells if is_text(cell, coding) and len(cell) > 1]
    return 2 * len(listed) > len(cells) - 2 and bool(listed)


def check_orientation(across: list[str], down: list[str], tips: Tips) -> None:
    """Refuse a table whose taxa could be in the header or in a column."""
    (fewer, other), (more, chosen) = sorted((tips.count_in(each), each) for each in (across, down))
    # With numbered tips, numbered sites can match more of them than the taxa themselves do.
    is_other_likelier = fewer > 1 and set(other) <= set(tips.names) and more < len(chosen)
    if tips.names and (fewer == more or is_other_likelier):
        remedy = advice(rename="if they do, use {}") if not more else ""
        problem = (
            "check that the files belong together" if not more else "give the sites other names"
        )
        raise DolloError(
            f"cannot tell from the tips ({listing(tips.names, 3)}) whether the taxa are in a "
            f"column ({listing(down, 3)}) or in the header ({listing(across, 3)}); "
            f"{problem}{remedy}"
        )
