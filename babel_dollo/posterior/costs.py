"""The target labelled at several gain costs: how large its ancestors get, and which gains split."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..dollo.bits import in_several, members, pack, unpack_columns
from ..dollo.labeler import Labeler
from ..dollo.labeling import Characters, Labels, MissingRule
from ..dollo.lineages import Lineages, trace_lineages
from ..messages import advice, option, warn
from ..model.alignment import PRESENT, Columns
from ..model.tree import Tree

TABLE_COSTS = (1, 2, 3, 5, 8)
ALL_COSTS = (0.5, *TABLE_COSTS)
_INFLATED = 1.5
_CELLS_AT_ONCE = 16_000_000


class CostRow(NamedTuple):
    cost: float | None
    """None for Dollo."""
    gains: int
    losses: int
    sizes: NDArray[np.int64]
    """How many sites each node has."""


def cost_row(cost: float | None, labels: Labels, among: int | None = None) -> CostRow:
    """For all sites, or for the set `among`."""

    def sizes(sets: list[int]) -> NDArray[np.int64]:
        chosen = sets if among is None else (sites & among for sites in sets)
        return np.array(list(map(int.bit_count, chosen)), np.int64)

    gains, losses = (int(sizes(sets).sum()) for sets in (labels.gains, labels.losses))
    return CostRow(cost, gains, losses, sizes(labels.states))


def largest_sizes(sizes: NDArray[np.int64], tree: Tree) -> tuple[int, int]:
    """Those of the largest ancestor and of the largest tip."""
    is_tip = np.array(tree.tip_taxa) >= 0
    return int(sizes[~is_tip].max(initial=0)), int(sizes[is_tip].max())


class Block:
    """Some of the sites, few enough to be labelled and traced as whole arrays."""

    def __init__(
        self, tree: Tree, matrix: NDArray[Any], columns: Columns, rule: MissingRule
    ) -> None:
        self.tree, self.columns = tree, columns
        cells = matrix.take(columns, axis=1)
        self.present: NDArray[np.bool_] = cells == PRESENT
        self.characters = Characters.of(cells, rule)

    def label(self, cost: float) -> Labels:
        return Labeler(self.characters, cost).label(self.tree)

    def split_sites(self, labels: Labels) -> tuple[Columns, Lineages]:
        """The block's sites that have several gains, and their lineages."""
        split = members(in_several(labels.gains), labels.width)
        gains = unpack_columns(labels.gains, labels.width, split)
        return split, trace_lineages(self.tree, gains, self.present.take(split, axis=1))


def blocks(
    tree: Tree, matrix: NDArray[Any], columns: Columns, rule: MissingRule
) -> Iterator[Block]:
    step = 1 + _CELLS_AT_ONCE // len(tree.parents)
    for start in range(0, len(columns), step):
        yield Block(tree, matrix, columns[start : start + step], rule)


class CostScan(NamedTuple):
    rows: list[CostRow]
    """For TABLE_COSTS, and then Dollo."""
    apart: list[tuple[Columns, NDArray[Any]]]
    """Blocks of sites. For each presence: how many of the site's carriers come from another gain,
    added up over ALL_COSTS."""


def scan_costs(tree: Tree, matrix: NDArray[Any], rule: MissingRule, dollo: Labels) -> CostScan:
    # A site with one gain and no loss is labelled in the same way at any cost.
    is_lost = dollo.k() > 0
    rows = dict.fromkeys(ALL_COSTS, cost_row(None, dollo, among=pack(~is_lost)))
    apart = []
    for block in blocks(tree, matrix, np.flatnonzero(is_lost), rule):
        sums = np.zeros(block.present.shape, np.min_scalar_type(len(ALL_COSTS) * len(matrix)))
        carriers = block.present.sum(axis=0).astype(sums.dtype)
        for cost in ALL_COSTS:
            labels = block.label(cost)
            before, added = rows[cost], cost_row(cost, labels)
            rows[cost] = CostRow(
                cost,
                before.gains + added.gains,
                before.losses + added.losses,
                before.sizes + added.sizes,
            )
            split, lineages = block.split_sites(labels)
            others = (carriers[split] - lineages.carriers) * (lineages.carriers > 0)
            spread_out = np.zeros((len(sums), len(split) + 1), sums.dtype)
            spread_out[:, 1:] = others
            positions = np.zeros(len(block.columns), np.intp)
            positions[split] = np.arange(1, len(split) + 1)
            # Gathering columns is several times faster than adding into them.
            sums += spread_out.take(positions, axis=1)
        apart.append((block.columns, sums))
    table = [rows[cost]._replace(cost=cost) for cost in TABLE_COSTS]
    return CostScan([*table, cost_row(None, dollo)], apart)


def check_ancestor_sizes(in_use: CostRow, rows: list[CostRow], tree: Tree) -> None:
    def is_inflated(row: CostRow) -> bool:
        ancestor, tip = largest_sizes(row.sizes, tree)
        return ancestor > _INFLATED * tip

    if not is_inflated(in_use):
        return
    ancestor, tip = largest_sizes(in_use.sizes, tree)
    problem = (
        f"an ancestor has {ancestor:,} sites, but no tip has more than {tip:,}. Loans and "
        "transfers do that when they are read as inherited, though real shrinkage looks the same"
    )
    costs = [
        r.cost for r in rows if r.cost and r.cost < (in_use.cost or np.inf) and not is_inflated(r)
    ]
    if costs:
        warn(
            problem + advice(gain_cost=("{} is the largest in costs.tsv that avoids it", costs[-1]))
        )
    else:
        warn(f"{problem}; no {option('gain_cost')} in costs.tsv avoids it")
