"""The trees that the Python API takes: paths, Newick strings, and tree objects."""

import os
import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from itertools import groupby
from typing import Any, NamedTuple

from ...errors import DolloError, type_name
from ...messages import warn
from ...model.nodes import Branch, Node, tree_of
from ...model.tree import SUBSTITUTIONS, Tree, length_text
from ...syntax.metadata import attribute_name, marked_clock_rate, marked_weight, string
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
        isinstance(trees, str | bytes) or _is_foreign(trees) or not isinstance(trees, Iterable)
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


def _is_foreign(value: object) -> bool:
    """Whether it is a tree of Biopython or of DendroPy."""
    return hasattr(getattr(value, "root", None), "clades") or hasattr(value, "seed_node")


def _tree_list(items: Iterable[Any]) -> TreeList:
    entries: list[Entry] = []
    has_lost_rates = False
    for item in items:
        entries += _entries_of(item, len(entries) + 1)
        has_lost_rates |= _lacks_clock_rate(item)
    if has_lost_rates:
        warn(
            "Bio.Phylo drops the clock rate of MrBayes's trees, so their heights are not ages; "
            "for a dated run, give the file's path instead"
        )
    origins = {id(e.origin): e.origin for e in entries if isinstance(e, Tree) and e.origin}.values()
    paths = tuple(path for origin in origins for path in origin.paths)
    return TreeList(_IN_MEMORY, entries, paths, tuple(origins))


def _entries_of(item: Any, number: int) -> Iterator[Entry]:
    if isinstance(item, Tree):
        yield item
    elif _is_foreign(item):
        yield (_from_dendropy if hasattr(item, "seed_node") else _from_phylo)(
            item, f"tree_{number}"
        )
    elif isinstance(item, str):
        text = item if item.rstrip().endswith(";") else item + ";"
        for offset, record in enumerate(tree_records(Source(_IN_MEMORY, text))):
            if not record.complete:
                raise DolloError(f"{_IN_MEMORY}: tree number {number + offset} is incomplete")
            is_unnamed = record.name == f"tree_{offset + 1}"
            yield record._replace(name=f"tree_{number + offset}") if is_unnamed else record
    else:
        raise DolloError(
            "a tree must be a path, a Newick string, or a tree of babel_dollo, Bio.Phylo or "
            f"DendroPy, not {type_name(item)}"
        )


class _Part(NamedTuple):
    """One node of another library's tree."""

    children: list[Any]
    name: str | None
    length: float | None
    comments: str
    support: float | None = None


def _from_phylo(phylo: Any, name: str) -> Tree:
    def part(clade: Any) -> _Part:
        comment = getattr(clade, "comment", None) or ""
        comment = f"[{comment}]" if comment and not comment.startswith("[") else comment
        support = getattr(clade, "confidence", None)
        return _Part(clade.clades, clade.name, clade.branch_length, comment, support)

    # Biopython calls every Newick tree unrooted, so only the opposite says anything.
    rooted = True if getattr(phylo, "rooted", False) else None
    name = getattr(phylo, "name", None) or name
    # From Newick, it gives the tree's comments to the root.
    comments, weight = part(phylo.root).comments, getattr(phylo, "weight", None)
    found = _assembled(phylo.root, part, name, rooted, weight, comments)
    return replace(found, length_unit=SUBSTITUTIONS) if _lacks_clock_rate(phylo) else found


def _lacks_clock_rate(tree: Any) -> bool:
    """Whether it is a clock tree of MrBayes that Bio.Phylo has read."""
    is_rooted_phylo = hasattr(tree, "root") and getattr(tree, "rooted", False)
    return bool(is_rooted_phylo and re.fullmatch(r"(?:gen|rep)\.[0-9]+", str(tree.name)))


def _from_dendropy(tree: Any, name: str) -> Tree:
    def part(node: Any) -> _Part:
        label = node.label if node.taxon is None else node.taxon.label
        comments = _metadata([*node.annotations, *node.edge.annotations])
        return _Part(node.child_nodes(), label, node.edge.length, comments)

    # DendroPy reads STATE_0 as "STATE 0".
    name = str(tree.label or name).replace(" ", "_")
    comments = "".join(f"[{comment}]" for comment in tree.comments)
    comments += _metadata(tree.annotations.findall(name="clockrate"))
    return _assembled(tree.seed_node, part, name, tree.is_rooted, tree.weight, comments)


def _metadata(annotations: Iterable[Any]) -> str:
    def text(value: Any) -> str:
        if isinstance(value, list | tuple):
            return "{" + ",".join(map(text, value)) + "}"
        return (
            str(value) if re.fullmatch(r"[\w.+-]+", str(value)) else string(str(value).strip('"'))
        )

    items = ",".join(f"{attribute_name(each.name)}={text(each.value)}" for each in annotations)
    return items and f"[&{items}]"


def _assembled(
    top: Any,
    part_of: Callable[[Any], _Part],
    name: str,
    rooted: bool | None,
    weight: float | None,
    comments: str,
) -> Tree:
    """Without recursion, which those libraries' own traversals may use."""
    taxa: list[str] = []
    root = Node()
    waiting = [(part_of(top), root)]
    while waiting:
        part, node = waiting.pop()
        node.branch = Branch(length_text(None if part.length is None else float(part.length)))
        node.comments = part.comments
        if part.children:
            node.name = quoted(str(part.name)) if part.name else ""
            node.branch.support = "" if part.support is None else str(part.support)
            node.children = [Node() for _ in part.children]
            waiting += reversed(list(zip(map(part_of, part.children), node.children)))
        else:
            node.taxon = len(taxa)
            taxa.append(str(part.name or ""))
    check_tip_names(taxa)
    like = Tree(str(name), tuple(taxa), (), (), (), (), (), (), (), ())
    weight = marked_weight(comments) if weight is None or weight == 1 else weight
    clock_rate = marked_clock_rate(comments)
    return tree_of(root, replace(like, rooted=rooted, weight=weight, clock_rate=clock_rate))
