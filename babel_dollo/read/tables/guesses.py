"""What neither the user nor a known program says of a table, found from its first rows.

Each function answers one question. `plan` asks them in order, and each of them only once.
"""

import re
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

from ...errors import DolloError, listing
from ...messages import advice, option
from ...model.taxa import loose_form
from ...options.declared import TaxaIn
from ...syntax.words import name_list
from ..coding import DIGITS, WORDS, Coding, whole_number
from . import titles
from .header import is_text
from .options import Tips
from .titles import title_key

Columns = Mapping[int, Sequence[str]]
"""The first cells of some columns, by their places."""

IF_LONG = "if it has one row per observation, name its columns with {}"


def _is_mostly_distinct(cells: Sequence[object]) -> bool:
    return 2 * len(set(cells)) > len(cells)


def _tips_in(column: Sequence[str], tips: Tips) -> int:
    """A column of states or small counts can spell the names of numbered tips by chance."""
    if not _is_mostly_distinct(column) or set(column) <= {"0", "1"}:
        return 0
    is_numbers = all(cell.isdigit() for cell in column)
    return 0 if is_numbers and len(set(column)) < len(column) - 1 else tips.count_in(column)


def where_taxa_are(header: Sequence[str], columns: Columns, tips: Tips) -> TaxaIn | None:
    """None if no tip is to be seen."""
    in_header = tips.count_in(header[at] for at in columns)
    rivals = (column for column in columns.values() if len(column) >= in_header)
    in_column = max((_tips_in(column, tips) for column in rivals), default=0)
    if in_header > in_column:
        return "columns"
    return "rows" if in_column else None


def check_orientation(across: list[str], down: list[str], tips: Tips) -> None:
    """Refuse a whole table whose taxa could be in the header or in a column."""
    (fewer, other), (more, chosen) = sorted((tips.count_in(each), each) for each in (across, down))
    # With numbered tips, numbered sites can match more of them than the taxa themselves do.
    is_other_likelier = fewer > 1 and set(other) <= set(tips.names) and more < len(chosen)
    if tips.names and (fewer == more or is_other_likelier):
        remedies = {} if more else {"rename": "pair the names with {}", "long": IF_LONG}
        raise DolloError(
            f"cannot tell from the tips ({listing(tips.names, 3)}) whether the taxa are in a "
            f"column ({listing(down, 3)}) or in the header ({listing(across, 3)})"
            + ("" if more else ". Check that the files belong together")
            + advice(taxa_in="say where the taxa are with {}", **remedies)
        )


def check_not_long(header: Sequence[str], columns: Columns, tips: Tips) -> None:
    for at, column in columns.items():
        names = {cell for cell in column if not cell.isdigit()}
        if not _is_mostly_distinct(column) and 2 * tips.count_in(names) > max(2, len(set(column))):
            has_header = not tips.has(header[at])
            named = header if has_header else [f"column{n + 1}" for n in range(len(header))]
            first = f"add a first line with the titles {listing(named)}. Then, " * (not has_header)
            places = _long_columns(at, columns)
            given = name_list([named[n] for n in places]) + ",SITE[,STATE]" * (len(places) == 1)
            raise DolloError(
                f"the tips' names repeat in the column {(has_header and header[at]) or at + 1}"
                + advice(long=(first + IF_LONG, given))
            )


def _long_columns(taxon_at: int, columns: Columns) -> list[int]:
    """Those of the taxon, the site and any state; only the first, if the others are in doubt."""
    taxa = columns[taxon_at]
    kinds = {at: len(set(cells)) for at, cells in columns.items()}
    pairs = {at: len(set(zip(taxa, cells))) for at, cells in columns.items()}
    # Taxa share their sites, but each lists a site only about once.
    sites = [at for at in columns if kinds[at] < pairs[at] and 2 * pairs[at] > len(taxa)]
    if len(sites) != 1:
        return [taxon_at]
    states = [at for at in columns if at != sites[0] and pairs[at] > kinds[taxon_at]]
    if pairs[sites[0]] < 0.9 * kinds[taxon_at] * kinds[sites[0]]:
        # Many pairs are not listed, so the other columns may only describe those that are present.
        is_plain = all(kinds[at] == len(taxa) for at in states)
        return [taxon_at, *sites] if is_plain else [taxon_at]
    return [taxon_at, *sites, *states] if len(states) < 2 else [taxon_at]


def _preferring(places: Sequence[int], test: Callable[[int], object]) -> Sequence[int]:
    """Those that pass the `test`, if any do."""
    return [at for at in places if test(at)] or places


def taxon_column(header: Sequence[str], columns: Columns, coding: Coding, tips: Tips) -> int:
    """The column with the most tips; else the first of text; else the first that is not empty."""
    tips_in = {at: _tips_in(column, tips) for at, column in columns.items()}
    if most := max(tips_in.values()):
        tied: Sequence[int] = [at for at, found in tips_in.items() if found == most]
        tied = _preferring(tied, lambda at: header[at] or not counts_rows(columns[at]))
        tied = _preferring(tied, lambda at: title_key(header[at]) in titles.TAXON)
        _check_first_is_right(header, {at: columns[at] for at in tied})
        return tied[0]
    for at, column in columns.items():
        if 2 * sum(is_text(cell, coding) for cell in set(column)) > len(column):
            return at
    return next((at for at, column in columns.items() if any(column)), min(columns))


def _check_first_is_right(header: Sequence[str], with_tips: Columns) -> None:
    """It is, if the columns agree, or if it alone names each tip once."""
    first, *others = ([loose_form(cell) for cell in column] for column in with_tips.values())
    agree = all(other == first for other in others)
    if not agree and not (_has_no_repeats(first) and not any(map(_has_no_repeats, others))):
        names = listing([header[at] or f"column {at + 1}" for at in with_tips])
        raise DolloError(
            f"the tips' names are in several columns ({names}), and in different rows; "
            f"leave out the wrong ones with {option('skip')}, or title the right one 'taxon'"
        )


def _has_no_repeats(cells: Sequence[str]) -> bool:
    return len(set(cells)) == len(cells)


def counts_rows(column: Sequence[str]) -> bool:
    first = whole_number(column[0])
    return first in (0, 1) and list(column) == [str(first + row) for row in range(len(column))]


def site_column(keys: Mapping[int, str], columns: Columns, coding: Coding) -> int | None:
    """The column that names the sites, among those whose titles are in `keys`."""

    def has_text(at: int) -> bool:
        return any(is_text(cell, coding) for cell in set(columns[at]))

    def has_names(at: int) -> bool:
        return has_text(at) and keys[at] not in titles.DESCRIPTION and len(set(columns[at])) > 1

    def tells_rows_apart(at: int) -> bool:
        is_two_states = len(columns[at]) <= 2 and set(columns[at]) <= {"0", "1"}
        return _has_no_repeats(columns[at]) and not is_two_states

    titled = [at for at in keys if keys[at] in titles.SITE_ID]
    with_ids = [at for at in titled if _is_mostly_distinct(columns[at])]
    with_names = list(filter(has_names, keys))
    # One of the first two columns may number the rows. Names further right then only describe them.
    leading = [at for at in keys if at < 2 and tells_rows_apart(at)]
    from_best_to_worst = [
        *sorted(with_ids, key=lambda at: titles.SITE_ID.index(keys[at])),
        *(at for at in with_names if not leading or at <= leading[0] + 1),
        *leading[-1:],
        *with_names,
        *filter(has_text, keys),
        *(at for at in keys if at == 0 and not all(map(coding.is_state, columns[at]))),
        *titled,
    ]
    return next(iter(from_best_to_worst), None)


def could_be_categories(cells: Sequence[str], coding: Coding) -> bool:
    """A cat is a taxon too."""
    filled = [cell for cell in cells if cell]
    is_states = all(whole_number(cell) is not None or coding.is_state(cell) for cell in filled)
    is_gene_lists = len(set(filled)) == len(filled) and all(re.search("[0-9]", c) for c in filled)
    return not is_states and not is_gene_lists


def is_first_taxon(header: Sequence[str], names: Sequence[str], coding: Coding, tips: Tips) -> bool:
    """Whether `header`, with its corner first, holds a taxon and its states, and no titles."""
    corner, *rest = header
    are_states = all(coding.is_state(cell) or whole_number(cell) is not None for cell in rest)
    has_repeats = are_states and any(rest) and len(set(rest)) < len(rest)
    return bool(corner) and (has_repeats or (tips.has(corner) and corner not in names))


def kind_of_cells(columns: Sequence[Sequence[str]], coding: Coding, may_list_genes: bool) -> Coding:
    """`coding`, with what the user has left open."""
    if coding.multistate and not may_list_genes:
        return coding
    cells = Counter(cell for column in columns for cell in column)
    plain = Coding(coding.present, coding.absent, coding.unknown, coding.binarize).any_state
    if may_list_genes and coding.threshold is None and _are_gene_lists(columns, cells, plain):
        return replace(coding, filled=True, multistate=False)
    words, digits = (
        sum(times for cell, times in cells.items() if known.is_binary(cell))
        for known in (Coding(vocabulary=WORDS), Coding(vocabulary=DIGITS))
    )
    if coding.filled:
        # Among word forms or alleles, a few may happen to be spelled no or N.
        digits = sum(times for cell, times in cells.items() if not plain.is_missing(cell)) - words
    is_words = words > digits and not coding.multistate and not coding.has_own_symbols
    return replace(coding, vocabulary=WORDS) if is_words else coding


def _are_gene_lists(columns: Sequence[Sequence[str]], cells: Counter[str], coding: Coding) -> bool:
    """A genome lists each gene once, and shows absence by a blank. Genes' IDs can be numbers."""
    is_name = {cell: is_text(cell, coding) for cell in cells}
    names = [(at, cell) for at, column in enumerate(columns) for cell in column if is_name[cell]]
    distinct = {cell for _, cell in names}
    are_ids = len(distinct) > 3 or all(re.search("[0-9]", cell) for cell in distinct)
    ones = sum(times for cell, times in cells.items() if coding.is_present(cell))
    if are_ids and len(names) > ones and _is_mostly_distinct(names):
        return True
    filled = set(cells) - {"", "?"}
    is_numbers = all(re.fullmatch(r"[1-9][0-9]*(, ?[0-9]+)*", cell) for cell in filled)
    is_one_mark = len(filled) == 1 and (is_numbers or bool(names))
    are_ids = is_numbers and (coding.binarize or filled.isdisjoint("12"))
    return "" in cells and (is_one_mark or are_ids) and not coding.has_own_symbols
