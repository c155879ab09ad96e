"""Characters with several states as binary sites, one per state."""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import accumulate, compress

import numpy as np

from ..errors import DolloError, counted, listing
from ..messages import advice, inform, warn
from ..model.alignment import MISSING, PRESENT, Alignment, SiteNote, plain_alignment, take_sites
from .coding import GROUP, Coding, check_dimensions, whole_number
from .filled import SPREADSHEET_ERROR

_FULL_WIDTH_DIGITS = str.maketrans("０１２３４５６７８９", "0123456789")


def one_site_per_state(
    alignment: Alignment, coding: Coding, binary: Coding | None = None
) -> Alignment:
    """Only the states that some taxon has become sites. A polymorphism has each of its states.

    A character stays one site if the coding `binary` can read all its states.
    """
    if MISSING < alignment.matrix.max() <= PRESENT:
        inform("These data already have one site per state")
        return alignment
    alignment = _without_ascertainment(alignment)
    states_of = {code: _states(symbol, coding) for code, symbol in coding.symbols.items()}
    used = [coding.symbols[c] for c in np.unique(alignment.matrix).tolist() if c != MISSING]
    if errors := [symbol for symbol in used if SPREADSHEET_ERROR.fullmatch(symbol)]:
        remedy = advice(unknown=("if it stands for missing data, use {}", errors[0]))
        raise DolloError(f"a cell holds the spreadsheet error '{errors[0]}'{remedy}")
    if any(symbol.startswith("{") for symbol in used):
        warn("a cell in braces, such as {01}, is read as having each of its states")
    # Counted first, since past the limit the sites would take far too long to make.
    states_in, total = [], 0
    for codes in alignment.matrix.T:
        states_in.append({s for code in np.unique(codes).tolist() for s in states_of.get(code, ())})
        total += len(states_in[-1])
        check_dimensions(len(alignment.taxa), total)
    blocks, names, notes, widths = [], [], [], []
    for character, name in enumerate(_character_names(alignment)):
        note = alignment.site_notes[character] if alignment.site_notes else SiteNote()
        declared = dict(note.state_names)
        if binary and all(map(binary.is_state, states_in[character])):
            site_of = dict.fromkeys(filter(binary.is_present, states_in[character]), 0)
            own_names, own_note = [name], note
        else:
            states = _in_order(states_in[character], declared, name)
            site_of = {state: site for site, state in enumerate(states)}
            own_names = [f"{name}_{declared.get(state) or state}" for state in states]
            own_note = SiteNote(note.description, note.category or name, character=name)
        found, of_taxon = np.unique(alignment.matrix[:, character], return_inverse=True)
        block = np.zeros((len(found), len(own_names)), np.int8)
        for row, code in zip(block, found.tolist()):
            if not states_of.get(code):
                row[:] = MISSING
            row[[site_of[state] for state in states_of.get(code, ()) if state in site_of]] = PRESENT
        blocks.append(block[of_taxon])
        names += own_names
        notes += [own_note] * len(own_names)
        widths.append(len(own_names))
    if not names:
        raise DolloError("it holds nothing but missing data")
    starts = [0, *accumulate(widths)]
    partitions = {
        name: np.concatenate([np.arange(starts[each], starts[each + 1]) for each in characters])
        for name, characters in alignment.partitions.items()
    }
    inform(f"Split {counted(len(widths), 'character')} into {counted(len(names), 'site')}")
    matrix = np.hstack(blocks)
    if len(matrix) > 3 and np.count_nonzero(matrix == PRESENT) == len(names) and not binary:
        remedy = advice(filled=("if the cells name genes, use {}", True))
        warn(f"no two taxa share a state, so nothing can be lost{remedy}")
    return replace(
        plain_alignment(alignment.taxa, matrix, names),
        partitions={name: sites for name, sites in partitions.items() if len(sites)},
        taxon_sets=alignment.taxon_sets,
        site_notes=tuple(notes),
    )


def without_molecules(alignment: Alignment, partitions: Sequence[str]) -> Alignment:
    """Declared DNA and protein stay only if there is nothing else, or if `partitions` has them."""
    is_dropped = np.array([bool(note.molecule) for note in alignment.site_notes], bool)
    if not is_dropped.any() or is_dropped.all():
        return alignment
    for name, columns in alignment.partitions.items():
        is_dropped[columns] &= name.casefold() not in map(str.casefold, partitions)
    if names := list({note.molecule: 0 for note in compress(alignment.site_notes, is_dropped)}):
        warn(
            f"left out {counted(is_dropped.sum(), 'character')} declared as DNA or protein: "
            + listing(names)
        )
    return take_sites(alignment, ~is_dropped)


def _without_ascertainment(alignment: Alignment) -> Alignment:
    """Such a column gives every taxon one state, which would be a site that they all have."""
    if marked := int(alignment.ascertainment.sum()):
        warn(f"left out {counted(marked, 'ascertainment column')} of the multistate characters")
    if marked == len(alignment.site_names):
        raise DolloError("it holds nothing but ascertainment columns")
    return take_sites(alignment, ~alignment.ascertainment)


def _character_names(alignment: Alignment) -> list[str]:
    """A character with no name is named after a partition that holds it alone, or by its number."""
    alone = {
        int(c[0]): name for name, c in reversed([*alignment.partitions.items()]) if len(c) == 1
    }
    return [
        name or alone.get(column) or f"character{number}"
        for column, (name, number) in enumerate(zip(alignment.site_names, alignment.site_numbers))
    ]


def _states(symbol: str, coding: Coding) -> Sequence[str]:
    symbol = symbol.translate(_FULL_WIDTH_DIGITS)
    if GROUP.fullmatch(symbol):
        inner = symbol[1:-1].strip()
        parts = re.split(r"[\s,;/&|+]+", inner) if re.search(r"[\s,;/&|+]", inner) else list(inner)
    elif re.fullmatch(r"(?:\d+|\w)(?:[\s+]+(?:\d+|\w))+", symbol):
        parts = re.split(r"[\s+]+", symbol)
    else:
        parts = re.split(r"[,;/&|]", symbol) if re.search(r"\w", symbol) else [symbol]
    numbers = [(part.strip(), whole_number(part)) for part in parts if not coding.is_missing(part)]
    return [part if number is None else str(number) for part, number in numbers]


def _in_order(states: set[str], declared: dict[str, str], character: str) -> list[str]:
    """As the file declares them, or else in `state_order`."""
    for state in states if any(len(state) == 1 for state in states) else ():
        if re.fullmatch("0[0-9]+", state):
            raise DolloError(
                f"{character} has the state {state}, which could be one number or a polymorphism; "
                f"write it as {int(state)} or as {'/'.join(state)}"
            )
    rank = {symbol: index for index, symbol in enumerate(declared)}
    return sorted(states, key=lambda state: (rank.get(state, len(rank)), state_order(state)))


def state_order(state: str) -> tuple[bool, int, str, str]:
    """Numbers by size, and then words in alphabetical order."""
    number = whole_number(state)
    return number is None, number or 0, state.casefold(), state
