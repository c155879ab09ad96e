"""`summary.tree`: the target with its figures, for FigTree."""

import math
from collections.abc import Mapping

from ..model.edits import with_lengths
from ..model.nodes import is_support
from ..model.tree import Tree
from ..posterior.summary import Posterior
from ..posterior.tables import Table
from ..syntax.metadata import attribute_name, string
from ..syntax.newick import newick_parts
from . import nexus
from .figtree import figtree_block
from .numbers import figure


def _lengths(posterior: Posterior) -> list[float | None]:
    target, heights = posterior.target, posterior.heights
    if heights is None:
        return target.lengths
    lengths = (heights[target.parents[:-1]] - heights[:-1]).tolist()
    return [*(float(figure(length)) for length in lengths), 0.0]


def _label(label: str) -> str:
    """A plain number goes without quotes, so that FigTree can colour by it."""
    is_number = is_support(label) and not set(label) & set("/%'\"[")
    return label if is_number else string(label)


def annotated_target(
    posterior: Posterior, nodes: Table, shown: Mapping[int, str]
) -> tuple[Tree, list[str]]:
    """The target with its new lengths and no comments; and each node's attributes."""
    attributes: list[list[str]] = [[] for _ in posterior.target.parents]

    def add(attribute: str, *columns: str) -> None:
        key = attribute_name(attribute)
        for items, *values in zip(attributes, *(nodes[column].tolist() for column in columns)):
            if not math.isnan(values[0]):
                # Written as 1, a probability would be a category to FigTree.
                texts = [str(v if columns == ("node",) else float(figure(v))) for v in values]
                text = "{" + ",".join(texts) + "}" if len(texts) > 1 else texts[0]
                items.append(f"{key}={text}")

    for name in ("node", "posterior", "height_median"):
        add(name, name)
    add("height_95%_HPD", "height_hpd_low", "height_hpd_high")
    for name in (f"dollo_{count}" for count in posterior.nodes.counts):
        add(name, name)
        add(f"{name}_95%_HPD", f"{name}_hpd_low", f"{name}_hpd_high")
    for name in shown.values():
        add(name, name)
    # R's treeio replaces `node` with its own numbers.
    add("dollo_node", "node")
    if rate := posterior.nodes.rate:
        nodes = nodes | {f"rate_{name}": column for name, column in rate._asdict().items()}
        add("rate", "rate_mean")
        add("rate_median", "rate_median")
        add("rate_95%_HPD", "rate_hpd_low", "rate_hpd_high")
    for items, label, own in zip(attributes, posterior.node_labels, posterior.annotations):
        if label:
            items.append(f"label={_label(label)}")
        items += own
    return with_lengths(posterior.target, _lengths(posterior)), list(map(",".join, attributes))


def summary_tree(posterior: Posterior, nodes: Table, shown: Mapping[int, str]) -> str:
    tree, attributes = annotated_target(posterior, nodes, shown)
    heads, tails = newick_parts(tree)
    newick = "".join(f"{h}[&{items}]{t}" for h, items, t in zip(heads, attributes, tails))
    return (
        nexus.header(tree.taxa, nexus.provenance("summarize", posterior.inputs.provenance))
        # baltic finds a tree only if its name ends in a number.
        + f"tree summary_1 = [&R] {newick}\n"
        + nexus.END
        + figtree_block(shown, len(tree.taxa), posterior.heights is not None)
    )
