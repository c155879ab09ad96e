"""The folder that `summarize` has written, in this release or an earlier one."""

import json
import re
from collections.abc import Iterator, Sequence
from functools import cache, partial
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from ..errors import DolloError, listing, shorten
from ..limits import TABLE_LINE
from ..model.results import Captions, Results, Table, axis_title
from .source import Source
from .trees.clues import is_time_tree
from .trees.log import TreeLog

_NEEDED = {
    "nodes": "node parent name height_median dollo_present dollo_gains dollo_losses taxa",
    "sites": "site name ascertainment",
    "events": "site event node probability",
    "node_groups": "node group present",
}
"""The columns that every release has."""
_TEXTS = {"name", "label", "group", "event", "ascertainment", "taxa"}
_FORMULA_GUARD = re.compile(r"^'(?=\s*[=+@-])")


def read_results(folder: Path) -> Results:
    if not (folder / "nodes.tsv").is_file():
        raise DolloError(f"{folder} has no nodes.tsv; name the folder that summarize has written")
    return Results(_captions(folder), cache(partial(_table, folder)), partial(_states, folder))


def _damaged(path: Path, problem: str) -> DolloError:
    return DolloError(f"{path} is not as summarize wrote it: {problem}")


def _lines(path: Path) -> Iterator[str]:
    for line in Source(path).lines(TABLE_LINE):
        if not line.endswith("\n"):
            raise _damaged(path, "its last line is cut off")
        yield line[:-1]


def _text(cell: str) -> str:
    if len(cell) > 1 and cell[0] == cell[-1] == '"':
        cell = cell[1:-1].replace('""', '"')
    return _FORMULA_GUARD.sub("", cell)


def _numbers(cells: Sequence[str], path: Path) -> NDArray[np.float64]:
    try:
        numbers = np.array([cell or "nan" for cell in cells], float)
    except ValueError as error:
        raise _damaged(path, shorten(str(error))) from None
    if np.isinf(numbers).any():
        raise _damaged(path, "a number is infinite")
    return numbers


def _table(folder: Path, name: str) -> Table:
    if not (path := folder / f"{name}.tsv").exists():
        return {}
    titles, *rows = [line.split("\t") for line in _lines(path)] or [[]]
    titles, needed = list(map(_text, titles)), _NEEDED[name].split()
    if lacking := [title for title in needed if title not in titles]:
        raise _damaged(path, f"it lacks the columns {listing(lacking)}")
    for number, row in enumerate(rows, 2):
        if len(row) != len(titles):
            raise _damaged(path, f"line {number} has {len(row)} cells, not {len(titles)}")
    table: Table = {}
    for at, title in enumerate(titles):
        if title in _TEXTS:
            table[title] = np.array([_text(row[at]) for row in rows], object)
        elif title in (*needed, "drawn_height") or title.startswith("dollo_"):
            table[title] = _numbers([row[at] for row in rows], path)
    if name == "sites":
        table["ascertainment"] = table["ascertainment"] == "true"
    return table


def _states(
    folder: Path, nodes: Sequence[int], columns: Sequence[int]
) -> NDArray[np.float64] | None:
    if not (path := folder / "states.tsv").exists():
        return None
    wanted, last, found = {str(node + 1) for node in nodes}, max(columns) + 1, {}
    for line in _lines(path):
        if (number := line.partition("\t")[0]) in wanted:
            if len(cells := line.split("\t", last + 1)) <= last:
                raise _damaged(path, f"the row of node {number} is too short")
            found[number] = _numbers([cells[column + 1] for column in columns], path)
    if len(found) < len(wanted):
        raise _damaged(path, "it lacks some nodes")
    return np.array([found[str(node + 1)] for node in nodes])


def _captions(folder: Path) -> Captions:
    if not (path := folder / "captions.json").exists():
        return _older_captions(Source(folder / "summary.tree"))
    try:
        given = json.loads(Source(path).text())
        return Captions(str(given["model"]), str(given["axis"]), bool(given["is_timed"]))
    except (ValueError, KeyError, TypeError):
        raise _damaged(path, "it cannot be read") from None


def _older_captions(tree: Source) -> Captions:
    """Before 0.6, only a comment in summary.tree names the model."""
    if not (comment := re.search(r"\[babel-dollo 0\.[1-5]\.\S* summarize: .*", tree.head())):
        raise DolloError(
            f"{tree.name} is not from babel-dollo 0.1 to 0.5, and captions.json is gone"
        )
    model = "Dollo parsimony"
    if ", model=likelihood," in comment[0]:
        model = "the likelihood model"
    elif cost := re.search(r", gain-cost=([^,\]]+)", comment[0]):
        model = f"parsimony with a gain cost of {cost[1]}"
    is_timed = is_time_tree(TreeLog([tree]).first)
    return Captions(model, axis_title(is_timed), is_timed)
