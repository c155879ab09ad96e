"""What comments say: `[&key=value,...]` on nodes, and `[&R]`, `[&W 1/2]` and the like on trees."""

import math
import re
from collections.abc import Sequence
from fractions import Fraction
from itertools import accumulate

from ..errors import DolloError, shorten
from ..model.nodes import is_support
from ..model.tree import Tree
from .words import STRING, comments_in, one_line, unquote

_ONE_PLAIN_METADATA = re.compile(r"\[&\w[^\[]*(?<![, ])\]").fullmatch
_METADATA_PART = re.compile(rf"{STRING}|[{{}}\[\],]")
_ROOTING = re.compile(r"\[&([RU])\]", re.IGNORECASE)
_WEIGHT = re.compile(r"\[&W[\s=]+([^\]]*)\]", re.IGNORECASE)
_CLOCK_RATE = re.compile(r"\[&clockrate\s*=([^\],]*)", re.IGNORECASE)
_RATE = re.compile(r"[&,]rate=([-+]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?)[,\]][^\0]*")
SUPPORT_KEYS = ("label", "posterior", "prob", "support", "bootstrap")


def marked_rooted(comments: str) -> bool | None:
    match = _ROOTING.search(comments)
    return None if match is None else match[1].upper() == "R"


def marked_weight(comments: str) -> float:
    """1 if there is none; NaN if it is not a number."""
    if not (match := _WEIGHT.search(comments)):
        return 1.0
    try:
        return float(Fraction(match[1]) if "/" in match[1] else match[1])
    except (ValueError, ArithmeticError):
        return math.nan


def marked_clock_rate(comments: str) -> float:
    if not (match := _CLOCK_RATE.search(comments)):
        return 1.0
    if not 1e-100 < _number(text := match[1].strip()) < 1e100:
        raise DolloError(f"its clock rate is '{shorten(text)}', not a number above 0")
    return float(text)


def _number(text: str) -> float:
    try:
        return float(text)
    except ValueError:
        return math.nan


def tree_comments(tree: Tree) -> str:
    """The comments to write before the tree, brought up to date if it has been rooted."""
    return with_rooting(tree.tree_comments, tree.rooted)


def with_rooting(comments: str, rooted: bool | None) -> str:
    if rooted is None or rooted == marked_rooted(comments):
        return comments
    return f"{'[&R]' if rooted else '[&U]'} {_ROOTING.sub('', comments).strip()}".strip()


def is_metadata(comment: str) -> bool:
    return comment.startswith("[&") and not comment.startswith("[&&")


def metadata_items(comment: str) -> list[str]:
    """The key=value items of `[&...]`."""
    items = []
    start, depth = 2, 0
    for match in _METADATA_PART.finditer(comment, start):
        depth += (match[0] in ("{", "[")) - (match[0] in ("}", "]"))
        if match[0] == "," and depth <= 0:
            items.append(comment[start : match.start()])
            start = match.end()
    return [*items, comment[start:-1]]


def written_metadata(tree: Tree, node: int) -> dict[str, str]:
    """Each item as it is written, by its key."""
    comments = tree.comments[node] + tree.comments_before_length[node]
    found = filter(is_metadata, comments_in(comments + tree.comments_after_length[node]))
    items = (item.strip() for comment in found for item in metadata_items(comment))
    return {unquote(item.partition("=")[0].strip()): item for item in items}


def node_metadata(tree: Tree, node: int) -> dict[str, str]:
    items = written_metadata(tree, node).items()
    return {key: unquote(item.partition("=")[2].strip()) for key, item in items}


def rate_texts(tree: Tree) -> list[str] | None:
    """The `rate` of each branch below the root; None unless every one has a number."""
    comments = zip(tree.comments[:-1], tree.comments_before_length, tree.comments_after_length)
    found: list[str] = _RATE.findall("\0".join(map("".join, comments)))
    return found if len(found) == len(tree.parents) - 1 else None


def is_our_summary(tree: Tree) -> bool:
    return {"node", "dollo_present"} <= node_metadata(tree, len(tree.parents) - 1).keys()


def node_label(tree: Tree, node: int, keys: Sequence[str] = SUPPORT_KEYS) -> str:
    """An internal node's name, or else its support value, wherever the file has put it."""
    if not tree.children[node]:
        return ""
    if label := unquote(tree.labels[node]):
        return label
    if is_support(after := tree.comments_after_length[node][1:-1]):
        return after
    metadata = node_metadata(tree, node)
    return next((metadata[key] for key in keys if key in metadata), "")


def opened(comments: str) -> tuple[str, str]:
    """A node's comments, cut open where more attributes can go. BEAST allows only one [&...]."""
    if _ONE_PLAIN_METADATA(comments):
        return comments[:-1] + ",", ""
    parts = comments_in(comments)
    for index in range(len(parts) - 1, -1, -1):
        if is_metadata(parts[index]):
            start = "".join(parts[: index + 1])[:-1].rstrip(", ")
            return start + ("" if start.endswith("[&") else ","), "".join(parts[index + 1 :])
    return "[&", "".join(parts)


def string(text: str) -> str:
    """`text` as a value or key of metadata, which has no escapes.

    A double quote would end it, and FigTree counts brackets even inside quotes, so those that
    cannot be written are replaced by characters that look like them.
    """
    steps = (1 if bracket == "[" else -1 for bracket in re.findall(r"[\[\]]", text))
    depths = [0, *accumulate(steps)]
    if min(depths) < 0 or depths[-1]:
        text = text.replace("[", "［").replace("]", "］")
    return '"' + one_line(text).replace('"', "”") + '"'


def attribute_name(name: str) -> str:
    return name if re.fullmatch(r"[A-Za-z0-9_.%-]+", name) else string(name)
