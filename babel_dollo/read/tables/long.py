"""Tables with one row per observation: a taxon, a site, and perhaps its state."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice

import numpy as np

from ...errors import DolloError, listing, shorten
from ...messages import advice, inform, option, warn
from ...model.alignment import ABSENT, MISSING, PRESENT, Alignment, plain_alignment
from ...model.taxa import one_spelling
from ...options.declared import DataOptions
from ...syntax.words import name_list
from ..coding import Coding, check_dimensions, code_matrix
from ..found import Data
from .guesses import kind_of_cells
from .header import Header
from .options import LineOf, Skipped, Tips
from .rows import Row
from .titles import title_key

_ROWS_ABOVE_TITLES = 1000
_BLANKS = ("na", "n/a", "#n/a", "<na>", "nan", "none", "null", "?", "-", ".")
_QUOTED_ITEM = "'[^']*'|\"[^\"]*\""
_PYTHON_LIST = re.compile(rf"[\[({{](?:\s*(?:{_QUOTED_ITEM}),?)*[\])}}]")

Observation = tuple[str, str, str, int]
"""A taxon, a site, a state and a line. With no site, it says only that the taxon exists."""


def read_long(
    rows: Iterator[Row], options: DataOptions, coding: Coding, skipped: Skipped, tips: Tips
) -> Data:
    header, places = _header(rows, options.long)
    has_states = len(places) > 2
    observations = list(_observations(rows, header, places, coding, skipped, options.split))
    spelled = one_spelling((each[0] for each in observations), "taxa", tips.names)
    observations = [(spelled[taxon], site, state, n) for taxon, site, state, n in observations]
    if has_states:
        coding = kind_of_cells([[each[2] for each in observations]], coding, may_list_genes=False)
    alignment, line_of = observation_matrix(observations, coding if has_states else None)
    _check_lists(alignment.site_names)
    is_full = not has_states and len(alignment.taxa) > 1 and alignment.matrix.min() == PRESENT
    if is_full and len(header.titles) > 2:
        titles = f"{name_list(options.long)},STATE"
        raise DolloError(
            "every taxon has a row for every site, so none would be absent"
            + advice(long=("add the title of the column of states, as in {}", titles))
        )
    taxon, site, *state = (shorten(header.titles[at]) for at in places)
    cells = f"{coding.described()} in {state[0]}, " if state else ""
    plan = (
        f"header on line {header.row.line}, one row per observation, taxa named by {taxon}, sites "
        f"named by {site}, {cells}an unlisted pair is {'missing' if state else 'absent'}"
    )
    examples = coding.described_with(each[2] for each in observations[:1000]) if state else ""
    return Data(alignment, plan=plan, cells=examples, line_of=line_of)


def _header(rows: Iterator[Row], titles: Sequence[str]) -> tuple[Header, list[int]]:
    widest: list[str] = []
    for row in islice(rows, _ROWS_ABOVE_TITLES):
        cells = [cell.strip() for cell in row.cells]
        widest = max(widest, cells, key=len)
        places = [
            [at for at, cell in enumerate(cells) if cell == title]
            or [at for at, cell in enumerate(cells) if cell and title_key(cell) == title_key(title)]
            for title in titles
        ]
        if all(places):
            if len({at for found in places for at in found}) != len(titles):
                raise DolloError(f"each title of {option('long')} must name one column of its own")
            return Header(row, cells, ()), [found[0] for found in places]
    raise DolloError(
        f"no header has all the titles of {option('long')} ({listing(titles)}); "
        f"its columns are {listing(widest, 20)}"
    )


def _observations(
    rows: Iterable[Row],
    header: Header,
    places: Sequence[int],
    coding: Coding,
    skipped: Skipped,
    split: str | None,
) -> Iterator[Observation]:
    blanks: dict[str, None] = {}
    for row in rows:
        if row.is_marked or header.is_repeated_in(row):
            continue
        header.check_width(row, places[:2])
        taxon, site, *state = row.cells_at(places)
        sites = [each for each in _sites_in(site, split) if not skipped.has(each)]
        if skipped.has(taxon) or not sites:
            continue
        row.check(places, header.titles, coding)
        if not taxon:
            raise DolloError(f"line {row.line} names no taxon")
        for site in sites:
            if site.casefold() in _BLANKS:
                blanks[site] = None
            yield taxon, "" if site in blanks else site, "".join(state), row.line
    if unusual := [each for each in blanks if each not in ("NA", "-")]:
        inform(f"These are read as blanks, and not as sites: {listing(unusual)}")


def _sites_in(cell: str, split: str | None) -> list[str]:
    """A list as Python prints it needs no `split`."""
    if _PYTHON_LIST.fullmatch(cell):
        return [item[1:-1] for item in re.findall(_QUOTED_ITEM, cell)] or [""]
    return [part.strip() for part in cell.split(split)] if split else [cell]


def _check_lists(names: Sequence[str]) -> None:
    for separator in ",;|":
        lists = {name: {*map(str.strip, name.split(separator))} for name in names}
        uses = Counter(part for parts in lists.values() for part in parts)
        found = [
            n
            for n, parts in lists.items()
            if len(parts) > 1 and min(map(uses.__getitem__, parts)) > 1
        ]
        if found:
            warn(
                f"sites' names such as '{shorten(found[0])}' are lists of other names, and each "
                "list is read as one site"
                + advice(split=("to read their items, use {}", separator))
            )
            return


def observation_matrix(
    observations: Sequence[Observation], coding: Coding | None
) -> tuple[Alignment, LineOf]:
    """With no `coding`, a pair is present if it is listed. Otherwise an unlisted one is missing."""
    taxa = {name: at for at, name in enumerate(dict.fromkeys(each[0] for each in observations))}
    listed = [each for each in observations if each[1]]
    sites = {name: at for at, name in enumerate(dict.fromkeys(each[1] for each in listed))}
    if not sites:
        raise DolloError("there are no characters in it")
    check_dimensions(len(taxa), len(sites))
    places = np.array([taxa[each[0]] * len(sites) + sites[each[1]] for each in listed])
    if coding is None:
        cells = np.full(len(taxa) * len(sites), ABSENT, np.int8)
        cells[places] = PRESENT
    else:
        codes = code_matrix([coding.cells(each[2] for each in listed)])[0]
        cells = np.full(len(taxa) * len(sites), MISSING, codes.dtype)
        cells[places] = codes
        rivals = defaultdict(list)
        for index in np.flatnonzero(np.isin(places, places[cells[places] != codes])).tolist():
            rivals[places[index]].append(listed[index])
        if rivals:
            settled = code_matrix([coding.cells(_one_state(r, coding) for r in rivals.values())])[0]
            cells = cells.astype(np.result_type(cells, settled))
            cells[list(rivals)] = settled
    names = list(sites)

    def line_of(taxon: str, site: int) -> int | None:
        return next((e[3] for e in listed if e[:2] == (taxon, names[site - 1])), None)

    return plain_alignment(list(taxa), cells.reshape(len(taxa), -1), names), line_of


def _one_state(rivals: Sequence[Observation], coding: Coding) -> str:
    """For a pair that has several rows."""
    states = list(dict.fromkeys(each[2] for each in rivals if not coding.is_missing(each[2])))
    if coding.multistate:
        return "/".join(states)
    if others := [state for state in states if not coding.is_state(state)]:
        return others[0]
    if len(set(map(coding.is_present, states))) > 1 and not coding.has_amounts:
        taxon, site, _, line = rivals[-1]
        raise DolloError(
            f"{shorten(taxon)} has {shorten(site)} both present and absent, "
            f"on lines {rivals[0][3]} and {line}"
        )
    return max(states, key=coding.is_present)
