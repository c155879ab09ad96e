"""How much change to expect on each branch: its length, made safe for any real tree."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..dollo.labeling import Labels
from ..model.tree import Tree

Floats = NDArray[Any]

# A branch of length 0 can still show changes, which would otherwise be impossible.
_FROM_CHANGES = 0.02
# Loans, transfers and errors put gains on short branches too. Against known ancestors, powers
# from 0.5 to 0.7 did better for gains than 1, and worse for losses.
_GAIN_POWER = 0.7
_SAMPLED_ANCESTOR = 1e-12


class Lengths(NamedTuple):
    """For each branch below the root, what the rates are multiplied by. Each has mean 1."""

    for_gain: Floats
    for_loss: Floats


def written_lengths(tree: Tree) -> Floats | None:
    """Of all branches below the root, with 0 for a negative one. None if they are of no use."""
    if not all(tree.length_texts[:-1]):
        return None
    lengths = np.maximum(np.array(tree.length_texts[:-1], float), 0)
    return lengths if 0 < lengths.sum() < np.inf else None


def model_lengths(tree: Tree, parsimony: Labels, uses_written: bool) -> Lengths:
    """Where the written lengths are not used, a branch's length is its changes in `parsimony`."""
    changed = zip(parsimony.gains[:-1], parsimony.losses)
    changes = np.array([(gained | lost).bit_count() + 1 for gained, lost in changed], float)
    lengths = changes / changes.mean()
    if (written := written_lengths(tree)) is not None and uses_written:
        lengths = (1 - _FROM_CHANGES) * written / written.mean() + _FROM_CHANGES * lengths
    for_gain = lengths**_GAIN_POWER
    for_gain /= for_gain.mean()
    if written is not None and (ancestors := _sampled_ancestors(tree)):
        for_gain[ancestors] = lengths[ancestors] = _SAMPLED_ANCESTOR
    return Lengths(for_gain, lengths)


def _sampled_ancestors(tree: Tree) -> list[int]:
    """The tips that are their parent: those that alone among its children have length 0."""
    is_zero = [length == 0 for length in tree.lengths[:-1]]
    return [
        node
        for node, parent in enumerate(tree.parents[:-1])
        if is_zero[node]
        and not tree.children[node]
        and sum(is_zero[child] for child in tree.children[parent]) == 1
    ]
