"""`summary.tree`: the target with its figures, at its median heights, for FigTree."""

import math
from collections.abc import Mapping

from ..errors import counted, notices
from ..model.tree import with_lengths
from ..posterior.summary import Posterior
from ..posterior.tally import NODE_COUNTS
from . import nexus
from .figtree import figtree_block
from .summary_tables import Table
from .text import figure


def drawn_heights(posterior: Posterior) -> list[float]:
    """Median heights. A clade that no tree has is drawn halfway between its neighbours."""
    target = posterior.target
    heights = [node.height.median for node in posterior.nodes]
    floors: list[float] = []
    for height, children in zip(heights, target.children):
        floors.append(max(floors[child] for child in children) if math.isnan(height) else height)
    for node in range(len(heights) - 2, -1, -1):
        if math.isnan(heights[node]):
            heights[node] = (floors[node] + heights[target.parents[node]]) / 2
    return heights


def _lengths(posterior: Posterior) -> list[float | None]:
    if not posterior.dated:
        return posterior.target.lengths
    heights = drawn_heights(posterior)
    lengths = [heights[up] - height for height, up in zip(heights, posterior.target.parents[:-1])]
    if backwards := sum(length < 0 for length in lengths):
        notices.warning(
            f"{counted(backwards, 'branch', 'branches')} of the target drawn backwards: a node's "
            "median height is above its parent's, as the two come from different trees"
        )
    return [*(float(figure(length)) for length in lengths), 0.0]


def summary_tree(posterior: Posterior, nodes: Table, shown: Mapping[int, str]) -> str:
    attributes: list[list[str]] = [[] for _ in posterior.nodes]

    def add(attribute: str, *columns: str) -> None:
        for items, *values in zip(attributes, *(nodes[column].tolist() for column in columns)):
            if not math.isnan(values[0]):
                # Written as 1, a probability would be a category to FigTree.
                texts = [
                    str(value if attribute == "node" else float(figure(value))) for value in values
                ]
                text = "{" + ",".join(texts) + "}" if len(texts) > 1 else texts[0]
                items.append(f"{nexus.attribute_name(attribute)}={text}")

    for name in ("node", "posterior", "height_median"):
        add(name, name)
    add("height_95%_HPD", "height_hpd_low", "height_hpd_high")
    for name in (f"dollo_{count}" for count in NODE_COUNTS):
        add(name, name)
        add(f"{name}_95%_HPD", f"{name}_hpd_low", f"{name}_hpd_high")
    for name in shown.values():
        add(name, name)

    tree = with_lengths(posterior.target, _lengths(posterior))
    return (
        nexus.header(tree.taxa, nexus.provenance("summarize", posterior.provenance()))
        + f"tree summary = [&R] {nexus.newick(tree, [','.join(items) for items in attributes])}\n"
        + nexus.END
        + figtree_block(shown, len(tree.taxa), posterior.dated)
    )
