"""The tables of `summarize`, as columns for the Python API and as text for the files."""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..model.alignment import MISSING, PRESENT, site_labels, site_partitions
from ..model.tree import NO_NODE, clade_taxa
from ..posterior.intervals import Spread
from ..posterior.summary import NodeFigures, Posterior
from ..posterior.tally import NODE_COUNTS
from ..syntax.names import name_list
from .text import cell, figure, row

Table = dict[str, NDArray[Any]]
"""Columns by name. NaN stands for no figure."""


def _texts(values: Sequence[str]) -> NDArray[Any]:
    return np.array(values, dtype=object)


def _interval(name: str, spreads: Sequence[Spread]) -> Table:
    return {
        f"{name}_hpd_low": np.array([spread.hpd_low for spread in spreads]),
        f"{name}_hpd_high": np.array([spread.hpd_high for spread in spreads]),
    }


def site_table(posterior: Posterior) -> Table:
    alignment, births = posterior.analysis.alignment, posterior.births
    clades = {tuple(birth.taxa) for birth in births}
    listed = {clade: name_list(alignment.taxa[taxon] for taxon in clade) for clade in clades}
    nodes = [math.nan if birth.target_node is None else birth.target_node + 1 for birth in births]
    return {
        "site": alignment.site_numbers,
        "name": _texts(alignment.site_names),
        "partition": _texts(site_partitions(alignment)),
        "ascertainment": alignment.ascertainment,
        "present": np.count_nonzero(alignment.matrix == PRESENT, axis=0),
        "missing": np.count_nonzero(alignment.matrix == MISSING, axis=0),
        "k_target": posterior.k_target.astype(np.int64),
        "k_mean": np.array([k.mean for k in posterior.k]),
        "k_median": np.array([k.median for k in posterior.k]),
        **_interval("k", posterior.k),
        "p_persistent": posterior.p_persistent,
        "fitch_mean": posterior.fitch_mean,
        "birth_node": np.array(nodes, float),
        "birth_clade": _texts([listed[tuple(birth.taxa)] for birth in births]),
        "birth_probability": np.array([birth.probability for birth in births]),
        "birth_age_median": np.array([birth.age.median for birth in births]),
        **_interval("birth_age", [birth.age for birth in births]),
    }


def node_names(posterior: Posterior) -> list[str]:
    """A tip's taxon; for another node, the taxon sets whose common ancestor it is."""
    sets: list[list[str]] = [[] for _ in posterior.nodes]
    for name, ancestor in posterior.ancestors.items():
        sets[ancestor.target_node].append(name)
    return [tip or name_list(names) for tip, names in zip(posterior.target.names, sets)]


def presence(node: NodeFigures) -> NDArray[np.float64]:
    """Each site's probability of state 1."""
    return node.in_state_1.astype(np.float64) / (node.trees or math.nan)


def node_table(posterior: Posterior, shown: Mapping[int, str]) -> Table:
    """`shown` has the attribute's name for each site that gets a column."""
    target, nodes = posterior.target, posterior.nodes
    table: Table = {
        "node": np.arange(1, len(nodes) + 1),
        "parent": np.array([math.nan if up == NO_NODE else up + 1 for up in target.parents], float),
        "name": _texts(node_names(posterior)),
        "posterior": np.array([node.trees / posterior.trees for node in nodes]),
        "height_median": np.array([node.height.median for node in nodes]),
        **_interval("height", [node.height for node in nodes]),
    }
    for name in NODE_COUNTS:
        spreads = [node.counts[name] for node in nodes]
        table[f"dollo_{name}"] = np.array([spread.mean for spread in spreads])
        table |= _interval(f"dollo_{name}", spreads)
    if shown:
        probabilities = np.array([presence(node)[list(shown)] for node in nodes])
        table |= dict(zip(shown.values(), probabilities.T))
    clades = (clade_taxa(target, node) for node in range(len(nodes)))
    table["taxa"] = _texts([name_list(target.taxa[taxon] for taxon in clade) for clade in clades])
    return table


def event_table(posterior: Posterior) -> Table:
    alignment, events = posterior.analysis.alignment, posterior.events
    columns = np.array([event.column for event in events], np.intp)
    nodes = np.array([event.node for event in events], np.intp)
    with_clade = np.array([node.trees for node in posterior.nodes])[nodes]
    return {
        "site": alignment.site_numbers[columns],
        "name": _texts(alignment.site_names)[columns],
        "event": _texts([event.kind for event in events]),
        "node": nodes + 1,
        "probability": np.array([event.trees for event in events]) / with_clade,
        "posterior": with_clade / posterior.trees,
    }


def clade_table(posterior: Posterior) -> Table:
    alignment, ancestors = posterior.analysis.alignment, posterior.ancestors
    width = len(alignment.site_names)
    return {
        "clade": _texts(list(ancestors)).repeat(width),
        "site": np.tile(alignment.site_numbers, len(ancestors)),
        "name": np.tile(_texts(alignment.site_names), len(ancestors)),
        "probability": np.array([each.presence for each in ancestors.values()]).ravel(),
        "posterior": np.array([each.monophyly for each in ancestors.values()]).repeat(width),
    }


def _cells(column: NDArray[Any]) -> list[str]:
    """Each distinct value is formatted once, since most repeat."""
    if column.dtype == object:
        formatted = {text: cell(text) for text in set(column)}
        return [formatted[text] for text in column]
    distinct, places = np.unique(column, return_inverse=True)
    as_text = (lambda flag: str(flag).lower()) if column.dtype == bool else figure
    cells: list[str] = _texts([as_text(value) for value in distinct.tolist()])[places].tolist()
    return cells


def table_lines(table: Table) -> Iterator[str]:
    yield row(map(cell, table))
    yield from map(row, zip(*map(_cells, table.values())))


def state_lines(posterior: Posterior) -> Iterator[str]:
    yield row(["node", *map(cell, site_labels(posterior.analysis.alignment, ["node"]))])
    for number, node in enumerate(posterior.nodes, 1):
        yield f"{number}\t" + "\t".join(_cells(presence(node))) + "\n"
