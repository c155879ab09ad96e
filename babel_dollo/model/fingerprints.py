"""Clades as 64-bit fingerprints.

A clade's fingerprint is the exclusive or of its taxa's keys, so it takes 8 bytes however many taxa
there are. Two given clades share one with probability 2^-64.
"""

import random
from collections.abc import Sequence
from functools import lru_cache

from .tree import Tree, at_tips, name_ranks


@lru_cache(maxsize=1)
def taxon_keys(count: int) -> Sequence[int]:
    generator = random.Random(0)
    return [generator.getrandbits(64) for _ in range(count)]


def keys_by_name(tree: Tree) -> list[int]:
    """A key for each taxon that does not depend on the order of the taxa."""
    keys = taxon_keys(len(tree.taxa))
    return [keys[rank] for rank in name_ranks(tree)]


def fingerprints(tree: Tree, keys: Sequence[int]) -> list[int]:
    prints = at_tips(tree, keys)
    for node, parent in enumerate(tree.parents[:-1]):
        prints[parent] ^= prints[node]
    return prints
