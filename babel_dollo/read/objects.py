"""What the Python API takes besides files: Newick strings, dicts and Biopython's objects."""

import os
from collections.abc import Iterable, Mapping
from itertools import groupby
from pathlib import Path
from typing import Any

from ..errors import DolloError, within
from ..model.alignment import Alignment
from ..model.tree import Tree
from ..syntax.names import quoted
from .coding import Coding, alignment_of
from .data import tree_source
from .source import Source


def _is_path(value: object) -> bool:
    return isinstance(value, str | os.PathLike)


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


def _coded(row: Any, coding: Coding) -> bytes:
    states = getattr(row, "seq", row)
    if isinstance(states, str) or hasattr(states, "reverse_complement"):
        return coding.sequence(str(states))
    if not isinstance(states, Iterable):
        raise DolloError(f"a row must be a string or a list of states, not {type(row).__name__}")
    return coding.cells("?" if state is None else str(state) for state in states)


def tree_sources(trees: Any) -> list[Source]:
    """A path is a log of its own. Trees in memory that follow one another are one log."""
    single = _is_path(trees) or _is_phylo(trees) or not isinstance(trees, Iterable)
    sources: list[Source] = []
    items = [(item, _text_of(item)) for item in ([trees] if single else trees)]
    for are_paths, group in groupby(items, key=lambda pair: pair[1] is None):
        if are_paths:
            sources += [tree_source(Source(path)) for path, _ in group]
        else:
            sources.append(Source("the given trees", "\n".join(text or "" for _, text in group)))
    if not sources:
        raise DolloError("no trees were given")
    return sources


def _is_phylo(value: object) -> bool:
    return hasattr(value, "root") and hasattr(value.root, "clades")


def _text_of(tree: Any) -> str | None:
    """None for a path."""
    if isinstance(tree, Tree):
        return _newick_of(tree)
    if _is_phylo(tree):
        return _newick_of_phylo(tree.root)
    if isinstance(tree, str) and _is_tree_text(tree):
        return tree if tree.rstrip().endswith(";") else tree + ";"
    if not _is_path(tree):
        raise DolloError(
            "a tree must be a path, a Newick string, a Tree or a Bio.Phylo tree, "
            f"not {type(tree).__name__}"
        )
    return None


def _is_tree_text(text: str) -> bool:
    if not text.lstrip().upper().startswith(("(", "[", "#NEXUS")):
        return False
    return len(text) > 250 or "\n" in text or not Path(text).exists()


def _newick_of(tree: Tree) -> str:
    return "".join(
        f"{opening}{label if name is None else quoted(name)}{comments}"
        f"{length and ':'}{before}{length}{after}{end}"
        for (opening, label, comments, before, length, after, end), name in zip(
            tree.text, tree.names
        )
    )


def _newick_of_phylo(root: Any) -> str:
    """Biopython's own writer recurses, and rounds the lengths."""
    pieces = []
    waiting = [";", root]
    while waiting:
        item = waiting.pop()
        if isinstance(item, str):
            pieces.append(item)
            continue
        support = getattr(item, "confidence", None) if item.clades else None
        label = quoted(str(item.name)) if item.name else "" if support is None else str(support)
        comment = getattr(item, "comment", None) or ""
        if comment and not comment.startswith("["):
            comment = f"[{comment}]"
        length = "" if item.branch_length is None else f":{float(item.branch_length)!r}"
        waiting.append(f"{')' if item.clades else ''}{label}{comment}{length}")
        for number, child in enumerate(reversed(item.clades), 1):
            waiting += [child, "(" if number == len(item.clades) else ","]
    return "".join(pieces)
