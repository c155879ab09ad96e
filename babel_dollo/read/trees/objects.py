"""The trees that the Python API takes: paths, Newick strings, `Tree`s and Biopython's trees."""

import os
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import groupby
from typing import Any

from ...errors import DolloError
from ...model.nodes import Branch, Node, tree_of
from ...model.tree import Tree, length_text
from ...syntax.words import quoted
from ..inputs import tree_sources
from ..source import Source
from .log import Entry, TreeInput, TreeList
from .records import is_xml, refuse_other_formats, tree_records
from .tips import check_tip_names

_IN_MEMORY = "the given trees"


def tree_inputs(trees: Any, is_target: bool = False) -> list[TreeInput]:
    """A path is a log of its own. Trees in memory that follow one another are one log."""
    is_single = (
        isinstance(trees, str | bytes) or _is_phylo(trees) or not isinstance(trees, Iterable)
    )
    inputs: list[TreeInput] = []
    for are_paths, group in groupby([trees] if is_single else trees, _is_path):
        if are_paths:
            inputs += [_own_log(each) for path in group for each in tree_sources(path, is_target)]
        else:
            inputs.append(_tree_list(group))
    if not inputs:
        raise DolloError("no trees were given")
    return inputs


def _is_path(value: object) -> bool:
    if isinstance(value, str) and value.lstrip().upper().startswith(("(", "[", "#NEXUS")):
        # Unlike Path.exists, this is False for a text that is too long to be a file's name.
        return os.path.exists(value)  # noqa: PTH110
    return isinstance(value, str | os.PathLike)


def _own_log(source: Source) -> Source:
    """A BEAST XML stands for the log that it names."""
    if source.path is None or not is_xml(source.head()):
        return source
    refuse_other_formats(source.head(), source.name)
    from ..beast.log_files import tree_log_of

    return tree_log_of(source)


def _is_phylo(value: object) -> bool:
    return hasattr(value, "root") and hasattr(value.root, "clades")


def _tree_list(items: Iterable[Any]) -> TreeList:
    entries: list[Entry] = []
    for item in items:
        entries += _entries_of(item, len(entries) + 1)
    origins = {id(e.origin): e.origin for e in entries if isinstance(e, Tree) and e.origin}.values()
    paths = tuple(path for origin in origins for path in origin.paths)
    return TreeList(_IN_MEMORY, entries, paths, tuple(origins))


def _entries_of(item: Any, number: int) -> Iterator[Entry]:
    if isinstance(item, Tree):
        yield item
    elif _is_phylo(item):
        yield _from_phylo(item, number)
    elif isinstance(item, str):
        text = item if item.rstrip().endswith(";") else item + ";"
        for offset, record in enumerate(tree_records(Source(_IN_MEMORY, text))):
            if not record.complete:
                raise DolloError(f"{_IN_MEMORY}: tree number {number + offset} is incomplete")
            is_unnamed = record.name == f"tree_{offset + 1}"
            yield record._replace(name=f"tree_{number + offset}") if is_unnamed else record
    else:
        raise DolloError(
            "a tree must be a path, a Newick string, a Tree or a Bio.Phylo tree, "
            f"not {type(item).__name__}"
        )


def _from_phylo(phylo: Any, number: int) -> Tree:
    """Without recursion, which Biopython's own traversals use."""
    taxa: list[str] = []
    root = Node()
    waiting = [(phylo.root, root)]
    while waiting:
        clade, node = waiting.pop()
        length, support = clade.branch_length, getattr(clade, "confidence", None)
        node.branch = Branch(length_text(None if length is None else float(length)))
        comment = getattr(clade, "comment", None) or ""
        node.comments = f"[{comment}]" if comment and not comment.startswith("[") else comment
        if clade.clades:
            node.name = quoted(str(clade.name)) if clade.name else ""
            node.branch.support = "" if support is None else str(support)
            node.children = [Node() for _ in clade.clades]
            waiting += reversed(list(zip(clade.clades, node.children)))
        else:
            node.taxon = len(taxa)
            taxa.append(str(clade.name or ""))
    check_tip_names(taxa)
    # Biopython calls every Newick tree unrooted, so only the opposite says anything.
    rooted = True if getattr(phylo, "rooted", False) else None
    weight = getattr(phylo, "weight", None)
    name = str(getattr(phylo, "name", None) or f"tree_{number}")
    like = Tree(name, tuple(taxa), (), (), (), (), (), (), (), ())
    return tree_of(root, replace(like, rooted=rooted, weight=1.0 if weight is None else weight))
