"""Characters that are already in memory: a dict, a Biopython alignment or a pandas DataFrame."""

import math
from collections.abc import Iterable, Iterator, Mapping, Set
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..errors import DolloError, listing, type_name, within
from ..model.alignment import Alignment
from ..options.declared import DataOptions
from .coding import Coding, alignment_of
from .data import FOR_LAYOUT
from .found import Data, TipsWithCodes
from .source import Source
from .tables.rows import Row, cell_text

_PANDAS_MISSING = "<NA>"


def read_object(data: Any, coding: Coding, tips: TipsWithCodes, options: DataOptions) -> Data:
    if all(hasattr(data, name) for name in ("columns", "index", "itertuples")):
        from .tables.table import read_table

        return read_table(_frame_rows(data), coding, tips(), options, Source("the alignment", ""))
    options.refuse("the data are not a table", *FOR_LAYOUT, "skip")
    return Data(_alignment_from(data, coding))


def _frame_rows(frame: Any) -> Iterator[Row]:
    """The table that `to_csv` would write."""
    if frame.columns.nlevels > 1:
        raise DolloError("its columns have several levels of names; keep one, with droplevel")
    header = [*("" if name is None else name for name in frame.index.names), *frame.columns]
    yield Row(1, "", "", list(map(cell_text, header)), False)
    levels = [frame.index.get_level_values(n).to_numpy(object) for n in range(frame.index.nlevels)]
    rows = zip(_texts(np.column_stack(levels)), _texts(frame.to_numpy()))
    for line, (names, cells) in enumerate(rows, 2):
        yield Row(line, "", "", names + cells, False)


def _texts(values: NDArray[Any]) -> Iterator[list[str]]:
    """Row by row, with shortcuts for rows of numbers or strings."""
    from pandas import isna

    def text(value: Any) -> str:
        if isinstance(value, float):
            return "" if math.isnan(value) else cell_text(value)
        if isinstance(value, list | tuple | np.ndarray | Set):
            items = [*map(cell_text, value)]
            return str(sorted(items) if isinstance(value, Set) else items)
        return "" if isna(value) else cell_text(value)

    for row in values:
        if row.dtype.kind in "biuf":
            distinct = np.unique(row)
            yield np.array([*map(text, distinct.tolist())], object)[
                distinct.searchsorted(row)
            ].tolist()
        elif {*map(type, cells := row.tolist())} <= {str, int}:
            yield list(map(str, cells))
        else:
            yield list(map(text, row))


def _alignment_from(data: Any, coding: Coding) -> Alignment:
    rows: list[tuple[Any, Any]]
    if isinstance(data, Mapping):
        rows = list(data.items())
    elif hasattr(data, "get_alignment_length"):
        rows = [(record.id, record.seq) for record in data]
    elif hasattr(data, "coordinates") and all(hasattr(each, "id") for each in data.sequences):
        rows = [(each.id, data[row]) for row, each in enumerate(data.sequences)]
    else:
        raise DolloError(
            "the data must be a path, an Alignment, a dict, a pandas DataFrame or a Biopython "
            f"alignment with names, not {type_name(data)}"
        )
    with within("the alignment"):
        sites = next((list(row.keys()) for _, row in rows if hasattr(row, "keys")), [])
        coded = [_coded(_in_order(taxon, row, sites), coding) for taxon, row in rows]
        return alignment_of([str(taxon) for taxon, _ in rows], coded, list(map(str, sites)))


def _in_order(taxon: object, row: Any, sites: list[Any]) -> Any:
    """A row that is a dict or a pandas Series has its sites' names as keys."""
    if not hasattr(row, "keys"):
        return row
    if list(row.keys()) == sites:
        return [state for _, state in row.items()]
    if odd := sorted(map(str, set(sites) ^ set(row.keys()))):
        raise DolloError(
            f"{taxon} and the first row differ in the sites {listing(odd)}, which could be absent "
            "or missing where they are not listed; give every taxon every site"
        )
    return [row[site] for site in sites]


def _coded(row: Any, coding: Coding) -> str:
    states = getattr(row, "seq", row)
    if isinstance(states, str) or hasattr(states, "reverse_complement"):
        return coding.sequence(str(states))
    if not isinstance(states, Iterable) or isinstance(states, Set):
        raise DolloError(f"a row must be a string, a list or a dict, not {type_name(row)}")
    texts = ("?" if state is None else str(state) for state in states)
    return coding.cells("?" if text == _PANDAS_MISSING else text for text in texts)
