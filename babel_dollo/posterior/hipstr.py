"""The HIPSTR tree (Baele et al. 2025).

Of all trees that can be built from the splits of clades in a sample, it has the largest product of
clade frequencies. The best subtree of each clade is found from those of smaller clades.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..model.edits import without_single_children
from ..model.fingerprints import fingerprints
from ..model.nodes import Node, tree_of
from ..model.tree import Tree, clade_sizes, name_ranks

# Sums of logarithms that differ by less than this are equal products.
_TIE = 1e-9


def split_type(taxa: int) -> np.dtype[Any]:
    """A clade and its two parts. A part is a taxon, or `taxa` plus its place in the same row."""
    part = np.min_scalar_type(2 * taxa)
    fields = [("clade", np.uint64), ("size", part), ("left", part), ("right", part)]
    return np.dtype([*fields, ("is_real", bool)])


@dataclass
class SplitLister:
    """Gives one row of n - 1 splits per tree.

    As for the maximum clade credibility tree, a polytomy with d children stands in for d - 2
    clades. These join its children one by one, and only the same polytomy has the same ones.
    """

    keys: Sequence[int]

    def __call__(self, trees: Iterable[Tree], start: int, draws: range) -> NDArray[Any]:
        rows = [self._row(without_single_children(tree)) for tree in trees]
        return np.array(rows, split_type(len(self.keys)))

    def _row(self, tree: Tree) -> list[tuple[int, int, int, int, bool]]:
        prints, sizes = fingerprints(tree, self.keys), clade_sizes(tree)
        row: list[tuple[int, int, int, int, bool]] = []
        parts, before = list(tree.tip_taxa), len(self.keys) - 1
        for node, children in enumerate(tree.children):
            if len(children) == 2:
                left, last = parts[children[0]], children[1]
            elif children:
                first, *middle, last = sorted(children, key=prints.__getitem__)
                polytomy = sum(prints[child] for child in children)
                left, size = parts[first], sizes[first]
                for child in middle:
                    size += sizes[child]
                    row.append(((polytomy + size) % 2**64, size, left, parts[child], False))
                    left = before + len(row)
            else:
                continue
            row.append((prints[node], sizes[node], left, parts[last], True))
            parts[node] = before + len(row)
        return row


def hipstr_tree(splits: NDArray[Any], keys: Sequence[int], like: Tree) -> Tree:
    """`splits` has the rows of `SplitLister`. The tree has the taxa of `like`, and no lengths."""
    taxa, ranks = len(keys), name_ranks(like)
    best, flat = _best_splits(splits, keys), splits.ravel()
    # Every row ends with the root.
    chosen, waiting = [], [int(best[taxa - 2])]
    while waiting:
        chosen.append(at := waiting.pop())
        first = at - at % (taxa - 1) - taxa
        parts = (int(flat[side][at]) for side in ("left", "right"))
        waiting += [int(best[first + part]) for part in parts if part >= taxa]
    # Each subtree is a list of nodes, since a stand-in adds its children to its polytomy.
    built: list[list[tuple[int, Node]]] = []
    for at in reversed(chosen):
        below = []
        for part in (int(flat[side][at]) for side in ("left", "right")):
            below += built.pop() if part >= taxa else [(ranks[part], Node(taxon=part))]
        if flat["is_real"][at]:
            below.sort(key=lambda each: each[0])
            below = [(below[0][0], Node([node for _, node in below]))]
        built.append(below)
    blank = Tree("hipstr", like.taxa, (), (), (), (), (), (), (), (), rooted=True)
    return tree_of(built[0][0][1], blank)


def _best_splits(splits: NDArray[Any], keys: Sequence[int]) -> NDArray[np.uint32]:
    """For each place in the flat `splits`, one where its clade is split in the best way.

    Ties go to the split whose parts have the lowest fingerprint.
    """
    taxa, flat, of_tips = len(keys), splits.ravel(), np.array(keys, np.uint64)
    by_size = np.argsort(flat["size"], kind="stable").astype(np.uint32)
    ends = np.cumsum(np.bincount(flat["size"]))
    scores, best = np.zeros(len(flat)), np.zeros(len(flat), np.uint32)
    for start, stop in pairwise(np.unique(ends).tolist()):
        places = by_size[start:stop]
        places = places[np.argsort(flat["clade"][places])]
        totals, tie_keys = np.zeros(len(places)), np.full(len(places), 2**64 - 1, np.uint64)
        for side in ("left", "right"):
            parts = flat[side][places].astype(np.int64) - taxa
            is_tip, below = parts < 0, places - places % (taxa - 1) + parts.clip(0)
            totals += np.where(is_tip, 0, scores[below])
            prints = np.where(is_tip, of_tips[parts.clip(None, -1)], flat["clade"][below])
            np.minimum(tie_keys, prints, out=tie_keys)
        clades = flat["clade"][places]
        firsts = np.flatnonzero(np.append(True, clades[1:] != clades[:-1]))
        times = np.diff(firsts, append=len(places))
        highest = np.maximum.reduceat(totals, firsts)
        tie_keys[totals < highest.repeat(times) - _TIE] = 2**64 - 1
        is_best = tie_keys == np.minimum.reduceat(tie_keys, firsts).repeat(times)
        best[places] = np.maximum.reduceat(places * is_best, firsts).repeat(times)
        scores[places] = (highest + np.log(times)).repeat(times)
    return best
