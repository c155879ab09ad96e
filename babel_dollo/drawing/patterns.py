"""What each clade shows of the sites. Sites that look alike in a clade share its work.

Most sites are rare, so most clades see the same thing of them: absence throughout.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..dollo.bits import unpack_columns
from ..dollo.labeling import Characters
from ..model.alignment import Columns
from ..model.fingerprints import fingerprints, taxon_keys
from ..model.tree import Tree

ABSENT, PRESENT, UNKNOWN = range(SYMBOLS := 3)
"""What a tip shows."""

Symbols = NDArray[np.unsignedinteger[Any]]
"""(taxon, site)"""

# Up to this many possible keys per key, a table of them all is quicker than a sort.
_TABLE_PER_KEY = 50
_MOST_CELLS_KNOWN = 4_000_000


def symbols_of(characters: Characters, columns: Columns) -> Symbols:
    width, present, unknown = characters
    symbols = unpack_columns(present, width, columns).view(np.uint8)
    if any(unknown):
        symbols[unpack_columns(unknown, width, columns)] = UNKNOWN
    return symbols


def with_partitions(symbols: Symbols, partitions: Columns) -> Symbols:
    """Each partition gets its own SYMBOLS, so that no pattern is shared between two."""
    firsts = SYMBOLS * partitions
    marked: Symbols = symbols + firsts.astype(np.min_scalar_type(firsts.max() + SYMBOLS))
    return marked


def distinct_columns(symbols: Symbols) -> tuple[Symbols, Columns]:
    """Each different column once, and which of them each site has."""
    whole = np.ascontiguousarray(symbols.T).view(f"V{len(symbols) * symbols.itemsize}").ravel()
    _, examples, of_site = np.unique(whole, return_index=True, return_inverse=True)
    return symbols.take(examples, axis=1), of_site


class CladePatterns(NamedTuple):
    """Each node numbers the different patterns of its tips. A tip's patterns are the symbols."""

    at_root: Columns
    """The root's pattern for each column."""
    in_parent: dict[int, Columns]
    """For each other node, its pattern for each pattern of its parent."""


Numbering = tuple[Columns, Columns]
"""A clade's pattern for each column, and a column for each of its patterns."""


def clade_patterns(
    tree: Tree, symbols: Symbols, alphabet: int, known: dict[int, Numbering] | None = None
) -> CladePatterns:
    """`alphabet` is how many different symbols there can be.

    `known` keeps the clades' numberings for later trees, which have many of the same clades.
    """
    clades = fingerprints(tree, taxon_keys(len(tree.taxa)))
    waiting: dict[int, tuple[NDArray[Any], int]] = {}
    in_parent = {}
    for node, children in enumerate(tree.children):
        if not children:
            waiting[node] = symbols[tree.tip_taxa[node]], alphabet
            continue
        below = [waiting.pop(child) for child in children]
        numbers, examples = numbering = (known or {}).get(clades[node]) or _numbering(below)
        if known is not None and len(known) * len(numbers) < _MOST_CELLS_KNOWN:
            known[clades[node]] = numbering
        for child, (own, _) in zip(children, below):
            in_parent[child] = own.take(examples).astype(np.intp, copy=False)
        waiting[node] = numbers, len(examples)
    return CladePatterns(waiting[len(tree.parents) - 1][0], in_parent)


def _numbering(below: list[tuple[NDArray[Any], int]]) -> Numbering:
    """From each child's pattern for each column, and its number of patterns."""
    numbers, count = below[0][0].astype(np.intp, copy=False), below[0][1]
    for other, other_count in below[1:]:
        numbers, count = _renumbered(numbers * other_count + other, count * other_count)
    examples = np.zeros(count, np.intp)
    examples[numbers] = np.arange(len(numbers))
    return numbers, examples


def _renumbered(keys: Columns, possible: int) -> tuple[Columns, int]:
    """Each key's rank among the different keys, and how many of those there are."""
    if possible > _TABLE_PER_KEY * len(keys):
        found, ranks = np.unique(keys, return_inverse=True)
        return ranks, len(found)
    is_found = np.zeros(possible, bool)
    is_found[keys] = True
    (found,) = is_found.nonzero()
    rank_of = np.empty(possible, np.intp)
    rank_of[found] = np.arange(len(found))
    return rank_of.take(keys), len(found)
