"""What the way that a tree is written says about its root and its lengths."""

import re

from ...model.edits import without_single_children
from ...model.nodes import is_astral_label, is_support
from ...model.tree import LEVEL, UNKNOWN_UNIT, Tree, heights
from ...syntax.metadata import is_our_summary, node_metadata
from ...syntax.words import unquote

# Programs that number the nodes of an unrooted tree number its top node too.
_NUMBERED_NODE = re.compile(r"(?:n|node|inner|internal)?_?[0-9]*", re.IGNORECASE)
_UNIT_OF_TIME = re.compile("year|centur|millenn?i", re.IGNORECASE)


def sign_of_no_root(tree: Tree) -> str:
    """Why the tree seems to be unrooted; empty if it does not."""
    if tree.rooted is not None:
        return "" if tree.rooted else "the trees are marked as unrooted ([&U])"
    tree = without_single_children(tree)
    *below, top = map(len, tree.children)
    name = unquote(tree.labels[-1])
    is_named = not is_support(name) and not _NUMBERED_NODE.fullmatch(name)
    if is_named or not any(below):
        return ""
    if top > 2:
        return f"the root has {top:,} children, as in an unrooted tree"
    with_length = {bool(degree) for degree, text in zip(below, tree.length_texts) if text}
    if with_length == {True} or any(map(is_astral_label, tree.labels)):
        return "it looks like an unrooted tree from ASTRAL, which puts the root anywhere"
    return ""


def is_time_tree(tree: Tree) -> bool:
    """Whether it says so, or at least half of its tips are level with the youngest."""
    found = heights(tree)
    if found is None or tree.root_moved:
        return False
    if tree.length_unit not in ("", UNKNOWN_UNIT):
        return bool(_UNIT_OF_TIME.search(tree.length_unit))
    # BEAST's trees are time trees even when every tip has its own date.
    is_from_beast = tree.name.upper().startswith("STATE_") and len(tree.children[-1]) == 2
    keys = node_metadata(tree, len(found) - 1)
    has_ages = any(key.startswith(("height", "age")) for key in keys) and not is_our_summary(tree)
    if (not tree.length_unit and (is_from_beast or has_ages)) or tree.clock_rate != 1:
        return True
    tips = [height for height, children in zip(found, tree.children) if not children]
    highest_level = min(tips) + LEVEL * found[-1]
    level = sum(height <= highest_level for height in tips)
    return level > 1 and 2 * level >= len(tips)
