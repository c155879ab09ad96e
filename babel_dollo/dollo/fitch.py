"""Fitch scores: the fewest changes in either direction, with the root free to be 0 or 1."""

from collections.abc import Sequence

import numpy as np

from ..model.tree import Tree
from .bits import SiteCounter, pack
from .labeling import Characters


def add_fitch_scores(tree: Tree, characters: Characters, scores: SiteCounter) -> None:
    """Add each site's score to `scores`. Polytomies are hard; an unknown tip costs nothing."""
    everything = (1 << characters.width) - 1
    may_be_0: list[int] = []
    may_be_1: list[int] = []
    for children, taxon in zip(tree.children, tree.tip_taxa):
        if len(children) == 2:
            left, right = children
            zero, one = may_be_0[left] & may_be_0[right], may_be_1[left] & may_be_1[right]
            conflict = everything ^ (zero | one)
            scores.add(conflict)
            zero, one = zero | conflict, one | conflict
        elif children:
            zero, one = _by_majority(
                [may_be_0[child] for child in children],
                [may_be_1[child] for child in children],
                characters.width,
                scores,
            )
        else:
            present = characters.present[taxon]
            zero, one = everything ^ present, present | characters.unknown[taxon]
        may_be_0.append(zero)
        may_be_1.append(one)


def _by_majority(
    may_be_0: Sequence[int], may_be_1: Sequence[int], width: int, scores: SiteCounter
) -> tuple[int, int]:
    """Hartigan's rule: take the state that most children allow, and pay for each other child."""
    zeros = SiteCounter(may_be_0).counts(width).astype(np.int64)
    ones = SiteCounter(may_be_1).counts(width).astype(np.int64)
    changes = len(may_be_0) - np.maximum(zeros, ones)
    digits = range(int(changes.max()).bit_length())
    scores.add_planes(pack((changes >> digit) & 1 == 1) for digit in digits)
    return pack(zeros >= ones), pack(ones >= zeros)
