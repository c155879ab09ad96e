"""One Newick tree, read without recursion and kept as it was written.

    tree = node ";"
    node = ["(" node {"," node} ")"] [label] [":" length]

Comments and white space may stand between any two of these. A tip needs a label.
"""

import re
from collections.abc import Sequence
from functools import cache
from itertools import islice
from typing import NamedTuple

from ..errors import DolloError, shorten
from ..limits import TREE_NODES
from ..model.tree import NO_NODE, NodeText
from .words import COMMENT, QUOTED, comments_in, without_comments

_WORD = r"[^\s(),:;\[\]]+"
_LENGTH = r"[-+]?(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][-+]?[0-9]+)?"
_MANY = "{0,1000}"


@cache
def _node_pattern(general: bool) -> re.Pattern[str]:
    """One match a node. It never fails: what it cannot read ends up in the last group.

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
    text: list[NodeText]
    parents: list[int]
    children: list[Sequence[int]]


def parse_newick(text: str) -> Newick:
    """Read `text`, which is one tree without its `;`."""
    nodes = _scan(text + ";")
    parents = [NO_NODE] * len(nodes)
    children: list[Sequence[int]] = []
    open_clades: list[list[int]] = []
    siblings: list[int] = []
    end = ","
    for node, written in enumerate(nodes):
        if end == ")":
            if written[0]:
                raise DolloError("a ( follows a ) with no comma or ; between them")
            if not open_clades:
                raise DolloError("there are more ) than (")
            children.append(siblings)
            for child in siblings:
                parents[child] = node
            siblings = open_clades.pop()
        else:
            children.append(())
            for _ in written[0]:
                open_clades.append(siblings)
                siblings = []
        siblings.append(node)
        end = written[6]
    if open_clades:
        raise DolloError("there are more ( than )")
    if len(siblings) > 1:
        raise DolloError("a comma stands outside the outermost ( and )")
    return Newick(nodes, parents, children)


def _scan(text: str) -> list[NodeText]:
    if len(text) > TREE_NODES.most:
        _check_size(text)
    text = text.replace("\n", " ")
    nodes: list[NodeText] = _node_pattern(general=False).findall(text)
    if nodes[-1][6] == ";":
        return nodes
    nodes = _node_pattern(general=True).findall(text)
    if (rest := nodes[-1][6]) != ";":
        raise DolloError(
            f"cannot read it from character {len(text) - len(rest) + 1}, at '{shorten(rest, 30)}'"
        )
    return [node if not node[0].strip("(") else _tidied(node) for node in nodes]


def _tidied(node: NodeText) -> NodeText:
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
