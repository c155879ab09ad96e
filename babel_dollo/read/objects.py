"""Characters that are already in memory: a dict of strings, or a Biopython alignment."""

from collections.abc import Iterable, Mapping
from typing import Any

from ..errors import DolloError, within
from ..model.alignment import Alignment
from .coding import Coding, alignment_of


def alignment_from(data: Any, coding: Coding) -> Alignment:
    """From a dict of strings, or from either of Biopython's kinds of alignment."""
    rows: list[tuple[Any, Any]]
    if isinstance(data, Mapping):
        rows = list(data.items())
    elif hasattr(data, "get_alignment_length"):
        rows = [(record.id, record.seq) for record in data]
    elif hasattr(data, "coordinates") and all(hasattr(each, "id") for each in data.sequences):
        rows = [(each.id, data[row]) for row, each in enumerate(data.sequences)]
    else:
        raise DolloError(
            "the data must be a path, an Alignment, a dict of strings or a Biopython alignment "
            f"with names, not {type(data).__name__}"
        )
    with within("the alignment"):
        return alignment_of(
            [str(name) for name, _ in rows], [_coded(row, coding) for _, row in rows]
        )


def _coded(row: Any, coding: Coding) -> str:
    states = getattr(row, "seq", row)
    if isinstance(states, str) or hasattr(states, "reverse_complement"):
        return coding.sequence(str(states))
    if not isinstance(states, Iterable):
        raise DolloError(f"a row must be a string or a list of states, not {type(row).__name__}")
    return coding.cells("?" if state is None else str(state) for state in states)
