"""The same sites on the same tree with its tips shuffled: what no signal at all would look like."""

import random
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..dollo.bits import pack
from ..dollo.labeler import Labeler
from ..dollo.labeling import ALL_SITES, Labels
from ..model.tree import NO_TAXON, Tree, name_ranks

_MOST_SHUFFLES = 20
# A large matrix varies little from one shuffle to the next, and needs fewer.
_CELLS_IN_ALL_SHUFFLES = 200_000_000


class Shuffled(NamedTuple):
    gain_cost: float
    """What a gain adds to the cost; 0 if every site has one gain anyway."""
    cost_on_target: float
    cost: float
    shuffles: int
    total_losses: float
    total_gains: float
    sites_by_k: NDArray[np.float64]
    """The mean number of sites with each k, among the attested sites."""


def shuffled_losses(tree: Tree, labeler: Labeler, is_real: NDArray[np.bool_]) -> Shuffled:
    """Only the sites that `is_real` marks count."""
    real = ALL_SITES if is_real.all() else pack(is_real)
    cells = len(tree.parents) * labeler.characters.width
    shuffles = max(1, min(_MOST_SHUFFLES, _CELLS_IN_ALL_SHUFFLES // cells))
    generator = random.Random(0)
    ranks = name_ranks(tree)
    by_rank = sorted(range(len(ranks)), key=ranks.__getitem__)
    method = labeler.method
    gain_cost = 0 if method.has_one_gain else method.gain_cost or 0

    def charged_gains(labels: Labels) -> int:
        return labels.total_gains() - method.has_free_root * labels.gains[-1].bit_count()

    losses, gains, charged, sites_by_k = 0, 0, 0, np.zeros(len(tree.taxa) + 1)
    for _ in range(shuffles):
        # Python promises the same numbers from a seed only for random(), not for shuffle().
        taxa = sorted(by_rank, key=lambda _: generator.random())
        tip_taxa = [taxon if taxon == NO_TAXON else taxa[ranks[taxon]] for taxon in tree.tip_taxa]
        labels = labeler.label(replace(tree, tip_taxa=tip_taxa)).only(real)
        k = labels.k()
        losses, gains = losses + int(k.sum()), gains + labels.total_gains()
        charged += charged_gains(labels)
        sites_by_k += np.bincount(k[is_real], minlength=len(sites_by_k))
    own = labeler.label(tree).only(real)
    return Shuffled(
        gain_cost,
        gain_cost * charged_gains(own) + own.total_losses(),
        (gain_cost * charged + losses) / shuffles,
        shuffles,
        losses / shuffles,
        gains / shuffles,
        np.trim_zeros(sites_by_k, "b") / shuffles,
    )
