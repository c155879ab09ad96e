"""The figures that are added up over the trees. A new one needs only a line here.

It is then counted in the workers, merged, and given its columns at the end of the tables.
"""

from collections.abc import Callable
from typing import NamedTuple

from ..dollo.bits import SiteCounter
from ..dollo.fitch import add_fitch_scores
from ..dollo.labeler import Labeler
from ..dollo.labeling import Labels
from ..model.tree import Tree


class LabelledTree(NamedTuple):
    tree: Tree
    labels: Labels
    labeler: Labeler


def _count_fitch(labelled: LabelledTree, counter: SiteCounter) -> None:
    add_fitch_scores(labelled.tree, labelled.labeler.characters, counter)


def _count_gains(labelled: LabelledTree, counter: SiteCounter) -> None:
    if labelled.labeler.is_dollo:
        counter.add(labelled.labeler.ever_present)
    else:
        for sites in labelled.labels.gains:
            counter.add(sites)


SITE_FIGURES: dict[str, Callable[[LabelledTree, SiteCounter], None]] = {
    "fitch": _count_fitch,
    "gains": _count_gains,
}
"""Each adds one tree's number for every site to a counter. The column is NAME_mean."""

NODE_FIGURES: dict[str, Callable[[LabelledTree], list[int]]] = {
    "present": lambda labelled: labelled.labels.states,
    "gains": lambda labelled: labelled.labels.gains,
    "losses": lambda labelled: labelled.labels.losses,
}
"""Each gives a set of sites for every node. The columns are dollo_NAME, with its HPD."""
