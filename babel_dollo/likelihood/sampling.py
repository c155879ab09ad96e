"""The trees and sites that the model is fitted to, chosen without regard to any input's order."""

import numpy as np

from ..dollo.bits import SiteCounter, unpack
from ..dollo.labeling import Characters
from ..errors import DolloError, counted
from ..messages import doubt
from ..model.alignment import Columns
from ..model.fingerprints import keys_by_name
from ..model.tree import Tree
from .left_out import LeftOut

# The time of a fit grows with the trees, and a few cover the common clades.
_TREES_FITTED = 10
# Fewer get a warning: that is only about six for each class.
_ENOUGH_SITES = 100
# The time of a fit grows with nodes times sites, so a large matrix is fitted on a sample.
_CELLS_FITTED, _LEAST_SAMPLE = 5_000_000, 2000


def trees_to_fit(places: Columns) -> list[int]:
    """The indices of a few trees, evenly spaced from the fewest Dollo losses to the most."""
    indices: list[int] = np.argsort(places)[_evenly_spaced(len(places), _TREES_FITTED)].tolist()
    return indices


def sites_to_fit(characters: Characters, left_out: LeftOut, tree: Tree) -> tuple[Columns, int]:
    """Evenly spaced sites, from the rarest to the most common; and how many they stand for."""
    width, present, unknown = characters
    carriers, gaps = (SiteCounter(s).counts(width).astype(np.int64) for s in (present, unknown))
    kept = np.flatnonzero(left_out.keeps(carriers, len(present) - carriers - gaps))
    _check_enough(len(kept), len(present))
    # Among equally common sites, the order is that of a fingerprint of their states.
    prints = np.zeros(width, np.uint64)
    for key, has, may_have in zip(keys_by_name(tree), present, unknown):
        ones, blanks = unpack([has, may_have], width)
        prints += (ones + 2 * blanks) * np.array([key], np.uint64)
    ordered = kept[np.lexsort((prints[kept], carriers[kept]))]
    most = max(_LEAST_SAMPLE, _CELLS_FITTED // (2 * len(present)))
    return ordered[_evenly_spaced(len(kept), most)], len(kept)


def _evenly_spaced(total: int, most: int) -> Columns:
    """The middles of `most` equal parts of range(total), or all of it."""
    parts = min(total, most)
    return (2 * np.arange(parts) + 1) * total // (2 * parts)


def _check_enough(sites: int, taxa: int) -> None:
    if not sites or taxa < 2:
        raise DolloError("the likelihood model needs two taxa, and a site that some taxon has")
    if sites < _ENOUGH_SITES:
        doubt(
            f"the rates are fitted to only {counted(sites, 'site')}, which is too few to trust "
            f"the probabilities; about {_ENOUGH_SITES} are needed"
        )
