"""The target labeled at several gain costs: how large its ancestors get, and which gains split."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..dollo.bits import in_several
from ..dollo.labeler import Labeler, Method, parsimony_labeler
from ..dollo.labeling import Characters, Labels
from ..dollo.lineages import Clades, Keys, Lineages, key_blocks, presence_blocks
from ..errors import counted
from ..messages import doubt, option
from ..model.tree import Tree

TABLE_COSTS = (1, 2, 3, 5, 8)
ALL_COSTS = (0.5, *TABLE_COSTS)
_INFLATED = 1.5
_SMALL_ROOT = 2 / 3


class CostRow(NamedTuple):
    cost: float | None
    """None for Dollo."""
    gains: int
    losses: int
    sizes: NDArray[np.int64]
    """How many sites each node has. A tip has those of its data, and none that are missing."""


def cost_row(tree: Tree, characters: Characters, method: Method, labels: Labels) -> CostRow:
    present = characters.present
    sets = (present[taxon] if taxon >= 0 else s for taxon, s in zip(tree.tip_taxa, labels.states))
    sizes = np.array([sites.bit_count() for sites in sets], np.int64)
    return CostRow(method.gain_cost, labels.total_gains(), labels.total_losses(), sizes)


def largest_sizes(sizes: NDArray[np.int64], tree: Tree) -> tuple[int, int]:
    """Those of the largest ancestor and of the largest tip."""
    is_tip = np.array(tree.tip_taxa) >= 0
    return int(sizes[~is_tip].max(initial=0)), int(sizes[is_tip].max())


class CostScan:
    def __init__(self, tree: Tree, characters: Characters) -> None:
        self.tree, self.characters = tree, characters
        self.rows: list[CostRow] = []
        """For TABLE_COSTS, and then Dollo."""
        self.split = 0
        """The sites that have several gains at any of ALL_COSTS."""
        self._gains: dict[float, list[Keys]] = {}
        for cost in (*ALL_COSTS, None):
            self._add(parsimony_labeler(characters, cost))

    def _add(self, labeler: Labeler) -> None:
        labels, cost = labeler.label(self.tree), labeler.method.gain_cost
        if cost is None or cost in TABLE_COSTS:
            self.rows.append(cost_row(self.tree, self.characters, labeler.method, labels))
        if cost is not None:
            split = in_several(labels.gains)
            self.split |= split
            self._gains[cost] = list(key_blocks(labels.gains, labels.width, split))

    def lineages(self, among: int) -> Iterator[tuple[Keys, Mapping[float, Lineages]]]:
        """A few of the sites `among` at a time: their presences, and their gains at each cost."""
        clades = Clades(self.tree)
        width, present, _ = self.characters
        for block, presences in enumerate(presence_blocks(self.tree, present, width, among)):
            if len(presences):
                gains = {cost: blocks[block] for cost, blocks in self._gains.items()}
                yield presences, {c: Lineages(clades, keys, presences) for c, keys in gains.items()}


def check_ancestor_sizes(in_use: CostRow, rows: list[CostRow], tree: Tree) -> None:
    """`rows` are those that a lower gain cost would give, if they are known."""

    def is_inflated(row: CostRow) -> bool:
        ancestor, tip = largest_sizes(row.sizes, tree)
        return ancestor > _INFLATED * tip

    likelihood = option("model", "likelihood")
    root, median = in_use.sizes[-1], np.median(in_use.sizes[np.array(tree.tip_taxa) >= 0])
    if root < _SMALL_ROOT * median:
        doubt(
            f"the root has {counted(root, 'site')}, but the median tip has {median:,.0f}. "
            "Parsimony misses the sites that survive on only one side of the root; "
            f"{likelihood} finds more"
        )
    if not is_inflated(in_use):
        return
    ancestor, tip = largest_sizes(in_use.sizes, tree)
    problem = (
        f"an ancestor has {ancestor:,} sites, but no tip has more than {tip:,}. Loans and "
        "transfers do that when they are read as inherited, though real shrinkage looks the same"
    )
    lower = [row for row in rows if row.cost and row.cost < (in_use.cost or np.inf)]
    if costs := [row.cost for row in lower if not is_inflated(row)]:
        remedy = f"{option('gain_cost', costs[-1])} is the largest in costs.tsv that avoids it"
    elif not rows:
        remedy = f"a lower {option('gain_cost')} may avoid it"
    else:
        remedy = f"no lower {option('gain_cost')} in costs.tsv avoids it"
    doubt(f"{problem}; {likelihood} allows for them, and {remedy}")
