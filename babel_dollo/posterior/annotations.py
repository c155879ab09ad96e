"""A target's own attributes, such as TreeAnnotator's rates, as far as they are still true."""

import re
from collections.abc import Sequence
from functools import cache, partial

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
# What Bio.Phylo, baltic and BEAST can all read.
_IS_SAFE = re.compile(r"[A-Za-z0-9_.%-]+\s*=[^\[\]();]+").fullmatch
_ABOUT_A_STATE = ("", "prob", "set", "set.prob")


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
    unsafe: dict[str, None] = {}
    foreign = [_foreign(written, node) for node in range(len(written.parents))]
    describes_node = cache(partial(_describes_node, written, foreign))
    # Clade 0 has lost all its taxa. Of several nodes with one clade, only the lowest remains.
    seen = {0}
    for old, (clade, parent) in enumerate(zip(old_clades, written.parents)):
        if clade in seen:
            continue
        seen.add(clade)
        items, node = foreign[old], node_of.get(clade)
        if node is None or (is_moved and node == root):
            dropped |= dict.fromkeys(items)
            continue
        has_new_branch = was_edited or (parent >= 0 and old_clades[parent] == clade)
        if is_moved:
            was_at_root = parent == old_root and len(written.children[parent]) == 2
            has_new_branch |= was_at_root or target.parents[node] == root
        for key, item in items.items():
            if (is_moved and _TIME.match(key)) or (has_new_branch and not describes_node(key)):
                dropped[key] = None
            elif _IS_SAFE(item):
                kept[node].append(item)
            else:
                unsafe[key] = None
    if unsafe:
        inform(
            "summary.tree leaves out the target's attributes that other programs cannot read: "
            + listing(list(unsafe), 12)
        )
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


def _describes_node(tree: Tree, items: Sequence[dict[str, str]], key: str) -> bool:
    """Times, places and states do. Anything else may describe the branch, as rates do.

    A state has a probability, or else each ancestor has one that some tip has too.
    """
    name, _, detail = key.partition(".")
    if detail not in _ABOUT_A_STATE or "rate" in name.lower():
        return False
    if _TIME.match(name) or _PLACE.match(name) or any(f"{name}.prob" in own for own in items):
        return True
    values = [unquote(own.get(name, "").partition("=")[2].strip()) for own in items]
    at_tips = {value for value, children in zip(values, tree.children) if not children}
    return all(value in at_tips and not _NUMBERS.fullmatch(value) for value in values)
