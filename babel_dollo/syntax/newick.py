"""One Newick tree, read and written without recursion.

    tree = node ";"
    node = ["(" node {"," node} ")"] [label] [":" length]

Comments and white space may come between any two of these. A tip needs a label.
"""

import re
from collections.abc import Sequence
from functools import cache
from itertools import islice
from typing import NamedTuple

from ..errors import DolloError, shorten
from ..limits import TREE_NODES
from ..model.tree import NO_NODE, NO_TAXON, Tree
from .words import COMMENT, QUOTED, comments_in, without_comments

_NodeText = tuple[str, str, str, str, str, str, str]
"""The groups of `_node_pattern`: the brackets opened before a node, its label, its comments, the
comments before its length, the length, the comments after it, and the `,`, `)` or `;` at its end.
"""

_WORD = r"[^\s(),:;\[\]]+"
_LENGTH = r"[-+]?(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][-+]?[0-9]+)?"
_MANY = "{0,1000}"


@cache
def _node_pattern(general: bool) -> re.Pattern[str]:
    """One match per node. It never fails: what it cannot read ends up in the last group.

    The plain form covers what programs write, and has far less to try than the general one.
    """
    if general:
        comments = rf"((?:\s*{COMMENT}){_MANY})\s*"
        opening = rf"([(\s]*(?:(?:{COMMENT}\s*){{1,1000}}(?=[^\s\[:,);])[(\s]*)*)"
        label = rf"({QUOTED}|{_WORD}(?: +{_WORD}){_MANY}|)"
        branch = rf"(?::{comments}({_LENGTH}){comments})?"
    else:
        comments = r"""(\[[^\[\]"']*\]|)"""
        opening = r"(\(*)"
        label = r"""([^\s(),:;\[\]"']*)"""
        branch = rf"(?::{comments}({_LENGTH}){comments}|)"
    return re.compile(rf"{opening}{label}{comments}{branch}([,)]|.+)", re.DOTALL)


class Newick(NamedTuple):
    """The fields of a `Tree` that its text gives."""

    parents: list[int]
    children: list[Sequence[int]]
    labels: Sequence[str]
    comments: Sequence[str]
    length_texts: Sequence[str]
    comments_before_length: Sequence[str]
    comments_after_length: Sequence[str]


def parse_newick(text: str) -> Newick:
    """Read `text`, which is one tree without its `;`."""
    openings, labels, comments, before, lengths, after, ends = zip(*_scan(text + ";"))
    parents = [NO_NODE] * len(ends)
    children: list[Sequence[int]] = [()] * len(ends)
    open_clades: list[list[int]] = []
    siblings: list[int] = []
    for node, (opening, previous_end) in enumerate(zip(openings, (",", *ends))):
        if previous_end == ")":
            if opening:
                raise DolloError("a ( follows a ) with no comma or ; between them")
            if not open_clades:
                raise DolloError("there are more ) than (")
            children[node] = siblings
            for child in siblings:
                parents[child] = node
            siblings = open_clades.pop()
        elif opening:
            for _ in opening:
                open_clades.append(siblings)
                siblings = []
        siblings.append(node)
    if open_clades:
        raise DolloError("there are more ( than )")
    if len(siblings) > 1:
        raise DolloError("a comma is outside the outermost ( and )")
    return Newick(parents, children, labels, comments, lengths, before, after)


def newick_parts(tree: Tree) -> tuple[list[str], list[str]]:
    """For each node, the text that comes before its comments and the text that comes after them.

    Tips are numbered from 1, as in a Translate table. The caller adds the comments, since they
    can be far larger than the rest of the tree.
    """
    heads = [
        label if taxon == NO_TAXON else str(taxon + 1)
        for label, taxon in zip(tree.labels, tree.tip_taxa)
    ]
    ends = [","] * (len(heads) - 1) + [";"]
    depths = [0] * len(heads)  # how many brackets open just before the first tip of the clade
    children = tree.children
    for node in range(len(heads) - 1, -1, -1):
        if below := children[node]:
            depths[below[0]] = depths[node] + 1
            ends[below[-1]] = ")"
        elif depths[node]:
            heads[node] = "(" * depths[node] + heads[node]
    tails = [
        f":{before}{length}{after}{end}" if length else f"{before}{after}{end}"
        for before, length, after, end in zip(
            tree.comments_before_length, tree.length_texts, tree.comments_after_length, ends
        )
    ]
    return heads, tails


def _scan(text: str) -> list[_NodeText]:
    if len(text) > TREE_NODES.most:
        _check_size(text)
    text = text.replace("\n", " ")
    nodes: list[_NodeText] = _node_pattern(general=False).findall(text)
    if nodes[-1][6] == ";":
        return nodes
    nodes = _node_pattern(general=True).findall(text)
    if (rest := nodes[-1][6]) != ";":
        has_two_lengths = nodes[-1][4] and re.match(rf"\|{_LENGTH}", rest)
        raise DolloError(
            f"cannot read it from character {len(text) - len(rest) + 1}, at '{shorten(rest, 30)}'"
            + "; its branches have two lengths with | between them, so remove one of the two"
            * bool(has_two_lengths)
        )
    return [node if not node[0].strip("(") else _tidied(node) for node in nodes]


def _tidied(node: _NodeText) -> _NodeText:
    """Leave only brackets in front of the label, and move comments from there to behind it."""
    opening, label, comments, *branch = node
    brackets = "(" * without_comments(opening).count("(")
    before, length, after, end = branch
    return brackets, label, "".join(comments_in(opening)) + comments, before, length, after, end


def _check_size(text: str) -> None:
    # Counting brackets and commas is quick, but takes in those that are inside comments.
    if text.count("(") + text.count(")") + text.count(",") <= TREE_NODES.most:
        return
    found = opened = 0
    for match in islice(_node_pattern(general=True).finditer(text), TREE_NODES.most + 1):
        found += 1
        opened += match[1].count("(")
    TREE_NODES.check(max(found, opened), "its size")
