"""A tree as linked nodes, which are easier to edit than flat lists."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace

from .tree import NO_NODE, NO_TAXON, Tree, length_text

_NUMBER = r"[-+]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?%?"
# IQ-TREE joins several kinds of support with slashes.
_SUPPORT = re.compile(rf"""['"]?/*{_NUMBER}(?:/+{_NUMBER}){{0,9}}/*['"]?""")


_ASTRAL = re.compile(r"""['"]?\[\w+=[^\[\]]*\]['"]?""")
# The keys of BEAST, MrBayes and IQ-TREE. Strings and lists are matched only to pass over them.
_SPLIT_ITEM = re.compile(
    r"""(?<=[&,])\s*(?P<item>(?P<key>label|posterior|support|bootstrap|prob(?:[_(+][^=,]*)?"""
    r"""|length_[^=,]*|[gs](?:CF|DF|N)[^=,]*)=(?P<value>"[^"]*"|\{[^{}]*\}|[^,\]]*)),?"""
    r"""|"[^"]*"|\{[^{}]*\}"""
)


def is_astral_label(label: str) -> bool:
    return bool(_ASTRAL.fullmatch(label))


def is_support(label: str) -> bool:
    return (len(label) < 100 and bool(_SUPPORT.fullmatch(label))) or is_astral_label(label)


@dataclass(slots=True)
class Branch:
    """What belongs to a split, and so moves with it when the root does."""

    length: str = ""
    support: str = ""
    support_comment: str = ""
    """RAxML can write the support after the length, as `[95]`."""
    metadata: tuple[str, ...] = ()
    """The items that describe the split, such as `prob=0.95`."""

    def joined(self, other: "Branch") -> "Branch":
        """This branch and the next as one. If both have a support value, this one's is kept."""
        known = self.length and other.length
        return Branch(
            length_text(float(self.length) + float(other.length)) if known else "",
            self.support or other.support,
            self.support_comment or other.support_comment,
            self.metadata or other.metadata,
        )


@dataclass(slots=True, eq=False)
class Node:
    children: list["Node"] = field(default_factory=list)
    branch: Branch = field(default_factory=Branch)
    taxon: int = NO_TAXON
    name: str = ""
    comments: str = ""
    comments_before_length: str = ""
    comments_after_length: str = ""


def nodes_of(tree: Tree) -> list[Node]:
    """New nodes, in the tree's order."""
    nodes: list[Node] = []
    for children, taxon, label, comments, before, length, after in zip(
        tree.children,
        tree.tip_taxa,
        tree.labels,
        tree.comments,
        tree.comments_before_length,
        tree.length_texts,
        tree.comments_after_length,
    ):
        branch, name = Branch(length), label if children else ""
        if name and is_support(name):
            branch.support, name = name, ""
        if after and is_support(after[1:-1]):
            branch.support_comment, after = after, ""
        if children and (comments or before or after):
            comments, before, after = (_moved_to(branch, c) for c in (comments, before, after))
        below = [nodes[child] for child in children]
        nodes.append(Node(below, branch, taxon, name, comments, before, after))
    return nodes


def _moved_to(branch: Branch, comments: str) -> str:
    """`comments` without the items that describe the split, which `branch` gets."""

    def take(match: re.Match[str]) -> str:
        if not match["item"] or (match["key"] == "label" and not is_support(match["value"])):
            return match[0]
        branch.metadata += (match["item"],)
        return ""

    rest = _SPLIT_ITEM.sub(take, comments) if "[&" in comments else comments
    return comments if rest == comments else rest.replace(",]", "]").replace("[&]", "")


def _comments(node: Node) -> str:
    if not (node.children and node.branch.metadata):
        return node.comments
    items = ",".join(node.branch.metadata)
    # BEAST allows only one [&...] on a node.
    merged, found = re.subn(r"\[&(?!&)", lambda _: f"[&{items},", node.comments, count=1)
    return merged if found else f"[&{items}]{node.comments}"


def postorder(root: Node) -> Iterator[Node]:
    backwards, waiting = [], [root]
    while waiting:
        backwards.append(waiting.pop())
        waiting += backwards[-1].children
    return reversed(backwards)


def tree_of(root: Node, like: Tree) -> Tree:
    """The tree below `root`, with the name, taxa and other properties of `like`."""
    nodes = list(postorder(root))
    number = {node: index for index, node in enumerate(nodes)}
    parents = [NO_NODE] * len(nodes)
    for index, node in enumerate(nodes):
        for child in node.children:
            parents[number[child]] = index
    return replace(
        like,
        parents=parents,
        children=[[number[child] for child in node.children] or () for node in nodes],
        tip_taxa=[node.taxon for node in nodes],
        labels=[(node.name or node.branch.support) if node.children else "" for node in nodes],
        comments=list(map(_comments, nodes)),
        length_texts=[node.branch.length for node in nodes],
        comments_before_length=[node.comments_before_length for node in nodes],
        comments_after_length=[_comments_after_length(node) for node in nodes],
    )


def _comments_after_length(node: Node) -> str:
    support = node.branch.support_comment
    if node.name and node.branch.support and not support:
        # A node has room for one label, and its name takes it.
        support = "[" + node.branch.support.strip("'\"[]") + "]"
    return node.comments_after_length + (support if node.children else "")
