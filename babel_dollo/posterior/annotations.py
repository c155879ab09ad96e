"""A target's own attributes, such as TreeAnnotator's rates, as far as they are still true."""

import re

from ..errors import listing
from ..messages import inform
from ..model.fingerprints import fingerprints, taxon_keys
from ..model.tree import Tree, top_fork
from ..syntax.metadata import written_metadata
from ..syntax.words import one_line, unquote

_OURS = re.compile("node|posterior|height_median|height_95%_HPD|dollo(?:_.*)?", re.DOTALL)
_TIME = re.compile("(?:CA)?height|age|date", re.IGNORECASE)
_PLACE = re.compile("location|latitude|longitude|coord", re.IGNORECASE)
_NUMBERS = re.compile(r"[-+0-9.eE{}, ]*|NaN|-?Infinity")


def kept_annotations(written: Tree, target: Tree) -> list[list[str]]:
    """For each node of `target`, which was made from `written`, its items such as rate=0.5."""
    key_of = dict(zip(target.taxa, taxon_keys(len(target.taxa))))
    old_clades = fingerprints(written, [key_of.get(taxon, 0) for taxon in written.taxa])
    node_of = {clade: node for node, clade in enumerate(fingerprints(target, [*key_of.values()]))}
    root, old_root, is_moved = len(target.parents) - 1, top_fork(written), target.root_moved
    steps = written.origin.steps if written.origin else ()
    was_edited = written.root_moved or any(step.drop for step in steps)
    kept: list[list[str]] = [[] for _ in target.parents]
    dropped: dict[str, None] = {}
    # Clade 0 has lost all its taxa. Of several nodes with one clade, only the lowest remains.
    seen = {0}
    for old, (clade, parent) in enumerate(zip(old_clades, written.parents)):
        if clade in seen:
            continue
        seen.add(clade)
        items, node = _foreign(written, old), node_of.get(clade)
        if node is None or (is_moved and node == root):
            dropped |= dict.fromkeys(items)
            continue
        has_new_branch = was_edited or (parent >= 0 and old_clades[parent] == clade)
        if is_moved:
            was_at_root = parent == old_root and len(written.children[parent]) == 2
            has_new_branch |= was_at_root or target.parents[node] == root
        for key, item in items.items():
            if (is_moved and _TIME.match(key)) or (
                has_new_branch and not _describes_node(key, items)
            ):
                dropped[key] = None
            else:
                kept[node].append(item)
    if dropped:
        inform(
            "summary.tree leaves out the target's attributes where its nodes or branches have "
            f"been changed by rooting or pruning: {listing(list(dropped), 12)}"
        )
    return kept


def _foreign(tree: Tree, node: int) -> dict[str, str]:
    """By key, the items that a summary does not write itself."""
    return {
        key: one_line(item)
        for key, item in written_metadata(tree, node).items()
        if "=" in item and not _OURS.fullmatch(key) and not (key == "label" and tree.children[node])
    }


def _describes_node(key: str, items: dict[str, str]) -> bool:
    """Times, places and named states do. Other numbers may describe the branch, as rates do."""
    state = items.get(key.partition(".")[0], items[key]).partition("=")[2]
    return bool(
        _TIME.match(key) or _PLACE.match(key) or not _NUMBERS.fullmatch(unquote(state.strip()))
    )
