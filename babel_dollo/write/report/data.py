"""What the report's scripts are given, as JSON. Nodes and sites are numbered from 0 here."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...dollo.counting import count_characters
from ...model.alignment import Alignment, site_labels
from ...posterior.births import Histogram
from ...posterior.headline import Headline
from ...posterior.summary import Posterior
from ..summary_tables import Table
from ..summary_tree import drawn_heights
from ..text import figure

# Beyond this, the exact counts could take longer than the whole summary.
MOST_TIPS_COUNTED = 1500


def report_data(
    posterior: Posterior, headline: Headline, sites: Table, nodes: Table
) -> dict[str, Any]:
    target = posterior.target
    with_clade = np.array([node.trees for node in posterior.nodes])
    in_state_1 = np.array([node.in_state_1 for node in posterior.nodes]).T
    events = [
        (each.column, each.node, int(each.kind == "gain"), each.trees) for each in posterior.events
    ]
    return {
        "trees": posterior.trees,
        "taxa": target.taxa,
        "sites": _columns(sites, leaving_out="birth_clade"),
        "siteLabels": site_labels(posterior.analysis.alignment),
        "nodes": _columns(nodes, leaving_out="taxa"),
        "tipTaxa": target.tip_taxa,
        "heights": _plain(np.array(drawn_heights(posterior))) if posterior.dated else None,
        "treesWithClade": with_clade.tolist(),
        # -1 for "every tree with the clade" turns a site's row into a few long runs.
        "states": [
            _runs(np.where((row == with_clade) & (row > 0), -1, row.astype(np.int64)))
            for row in in_state_1
        ],
        "observed": [_runs(column) for column in posterior.analysis.alignment.matrix.T],
        "partitions": _partitions(posterior.analysis.alignment),
        "events": [number for event in events for number in event],
        "kCounts": [_runs(column) for column in posterior.k_counts.T],
        "birthAges": [_histogram(birth.ages) for birth in posterior.births],
        "birthTaxa": [
            birth.taxa if birth.target_node is None else [] for birth in posterior.births
        ],
        "possible": _share_of_all_characters(posterior),
        "totalLosses": posterior.total_losses.tolist(),
        "totalHpd": [headline.total_losses.hpd_low, headline.total_losses.hpd_high],
    }


def _columns(table: Table, leaving_out: str) -> dict[str, list[Any]]:
    return {name: _plain(column) for name, column in table.items() if name != leaving_out}


def _plain(column: NDArray[Any]) -> list[Any]:
    """Figures as the tables print them, and null for none."""
    values: list[Any] = column.tolist()
    if column.dtype.kind != "f":
        return values
    rounded = {value: float(figure(value)) for value in set(values) if not math.isnan(value)}
    return [rounded.get(value) for value in values]


def _runs(values: NDArray[Any]) -> list[int]:
    """Each run of equal values as its length and its value."""
    starts = [0, *((values[1:] != values[:-1]).nonzero()[0] + 1).tolist()]
    runs = [0] * (2 * len(starts))
    runs[::2] = [stop - start for start, stop in zip(starts, [*starts[1:], len(values)])]
    runs[1::2] = values[starts].tolist()
    return runs


def _partitions(alignment: Alignment) -> list[dict[str, Any]]:
    """BEAUti wraps each partition in a second one of the same sites, which is left out."""
    distinct: dict[bytes, dict[str, Any]] = {}
    for name, columns in alignment.partitions.items():
        members = np.zeros(len(alignment.site_names), np.uint8)
        members[columns] = 1
        if not members.all():
            distinct.setdefault(columns.tobytes(), {"name": name, "members": _runs(members)})
    return list(distinct.values())


def _histogram(ages: Histogram | None) -> Sequence[float] | None:
    return ages and [float(figure(ages.low)), float(figure(ages.high)), *ages.counts]


def _share_of_all_characters(posterior: Posterior) -> list[float] | None:
    tips = len(posterior.target.taxa)
    if tips > MOST_TIPS_COUNTED:
        return None
    return [float(figure(int(count) / 2**tips)) for count in count_characters(posterior.target)]
