"""What the report's scripts are given, as JSON. Nodes and sites are numbered from 0 here."""

import math
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...model.alignment import Alignment
from ...model.nodes import is_support
from ...model.tree import Tree
from ...posterior.events import RAREST_EVENT
from ...posterior.intervals import spreads_of
from ...posterior.summary import Posterior
from ...posterior.suspects import MOST_PAINTED
from ...posterior.tables import Table, captions_of, group_table, suspect_table
from ..numbers import figure
from .packing import pairs_by_row, runs_by_row
from .states import state_data

_SITE_COLUMNS = (
    *("site", "name", "partition", "ascertainment", "present", "missing", "k_target", "k_mean"),
    *("fitch_mean", "gains_mean", "birth_node", "birth_age_median", "description"),
)
_POSTERIOR_SITE_COLUMNS = (
    *("k_hpd_low", "k_hpd_high", "p_persistent", "birth_probability"),
    *("birth_age_hpd_low", "birth_age_hpd_high"),
)
_MOST_SUSPECT_CHANGES = 300_000


def report_data(
    posterior: Posterior,
    labels: list[str],
    sites: Table,
    nodes: Table,
    is_cut: bool,
) -> dict[str, Any]:
    target, alignment, births = posterior.target, posterior.alignment, posterior.births
    is_many = posterior.samples > 1
    scores = spreads_of(np.concatenate([chain.total_losses for chain in posterior.chains])[None])
    return {
        "trees": posterior.trees,
        "samples": posterior.samples,
        "model": posterior.method.name,
        "isRandom": posterior.method.is_random,
        "completeness": posterior.method.completeness or None,
        "timed": posterior.is_timed,
        "axisTitle": captions_of(posterior).axis,
        "seesRootLosses": posterior.method.is_random or posterior.method.has_free_root,
        "showsGains": posterior.method.reports_gains,
        "taxa": target.taxa,
        "tipTaxa": target.tip_taxa,
        "samplesWithClade": posterior.nodes.samples.tolist(),
        "nodes": _columns(nodes, (name for name in nodes if name != "taxa")),
        "labelIsSupport": [int(is_support(label)) for label in posterior.node_labels],
        "sites": _columns(sites, _SITE_COLUMNS + _POSTERIOR_SITE_COLUMNS * is_many),
        "siteLabels": {
            at: each for at, each in enumerate(labels) if each != alignment.site_names[at]
        },
        "partitions": _partitions(alignment),
        "forms": _words([note.forms for note in alignment.site_notes], target),
        "spellings": _words([note.spellings for note in alignment.site_notes], target),
        "birthTaxa": {at: taxa for at, taxa in enumerate(births.other_taxa) if taxa},
        **state_data(posterior, is_cut),
        **(_distributions(posterior, with_ages=not is_cut) if is_many else {}),
        "groups": _columns(table := group_table(posterior), table),
        "groupOfSite": posterior.groups.of_site.tolist() if posterior.groups.names else None,
        "groupSource": posterior.groups.source,
        "clades": [_clade(name, posterior) for name in posterior.ancestors],
        **_suspects(posterior),
        "costs": [{"cost": row.cost, "sizes": row.sizes.tolist()} for row in posterior.costs],
        # With more than one gain, fewer losses do not mean a better fit.
        "shuffled": _plain(posterior.shuffled.sites_by_k) if posterior.method.has_one_gain else [],
        "chains": [
            {"name": Path(chain.name).name, "totals": chain.total_losses.tolist()}
            for chain in posterior.chains
        ],
        "totalHpd": [float(scores.hpd_low[0]), float(scores.hpd_high[0])],
    }


def _columns(table: Table, names: Iterable[str]) -> dict[str, Any]:
    """A column with few distinct values is a list of those, and an index into it for each row."""
    columns: dict[str, Any] = {}
    for name in names:
        values = _plain(table[name])
        distinct = {value: index for index, value in enumerate(dict.fromkeys(values))}
        if 3 * len(distinct) >= len(values) or table[name].dtype.kind == "i":
            columns[name] = values
        else:
            indices = [distinct[value] for value in values] if len(distinct) > 1 else len(values)
            columns[name] = {"values": list(distinct), "rows": indices}
    return columns


def _plain(column: NDArray[Any]) -> list[Any]:
    """Figures as the tables print them, and null for none."""
    values: list[Any] = column.tolist()
    if column.dtype.kind != "f":
        return values
    rounded = {
        value: int(value) if value.is_integer() and abs(value) < 1e9 else float(figure(value))
        for value in set(values)
        if math.isfinite(value)
    }
    return [rounded.get(value) for value in values]


def _distributions(posterior: Posterior, with_ages: bool) -> dict[str, Any]:
    columns, k, trees = posterior.sites.k_counts
    births = posterior.births
    ages = [
        None if low is None else [low, high, *(counts if high > low else ())]
        for low, high, counts in zip(*map(_plain, births.age_range.T), births.age_counts.tolist())
    ]
    return {
        "kCounts": pairs_by_row(k, trees, np.bincount(columns, minlength=posterior.width)),
        "birthAges": ages if with_ages and posterior.is_timed else None,
    }


def _partitions(alignment: Alignment) -> list[dict[str, Any]]:
    """BEAUti wraps each partition in a second one of the same sites, which is left out."""
    distinct: dict[bytes, dict[str, Any]] = {}
    for name, columns in alignment.partitions.items():
        members = np.zeros((1, len(alignment.site_names)), np.uint8)
        members[0, columns] = 1
        if not members.all() and columns.tobytes() not in distinct:
            distinct[columns.tobytes()] = {"name": name, "members": runs_by_row(members)[0]}
    return list(distinct.values())


def _words(of_sites: Sequence[Sequence[tuple[str, str]]], target: Tree) -> dict[int, Any]:
    index_of = {taxon: index for index, taxon in enumerate(target.taxa)}
    return {
        column: [(index_of[taxon], word) for taxon, word in words]
        for column, words in enumerate(of_sites)
        if words
    }


def _clade(name: str, posterior: Posterior) -> dict[str, Any]:
    """`samples` has, as runs, in how many samples each site is present, gained and lost."""
    ancestor, is_counted = posterior.ancestors[name], ~posterior.alignment.ascertainment
    shares = np.array([*ancestor.shares.values()]) * is_counted
    samples = np.rint(shares * posterior.samples).astype(np.int64)
    samples[samples * RAREST_EVENT < posterior.samples] = 0
    return {
        "label": name,
        "taxa": ancestor.taxa,
        "targetNode": ancestor.target_node,
        "posterior": float(figure(ancestor.monophyly)),
        **dict(zip(ancestor.shares, _plain(shares.sum(axis=1)))),
        "samples": dict(zip(ancestor.shares, runs_by_row(samples))),
    }


def _suspects(posterior: Posterior) -> dict[str, Any]:
    """The first rows, each with the gains and losses that paint it."""
    suspects = posterior.suspects
    labelings: dict[tuple[int, float], int] = {}
    of_row: list[int] = []
    size = 0
    for key in zip(suspects.columns[:MOST_PAINTED].tolist(), suspects.costs.tolist()):
        if key not in labelings:
            size += len(suspects.changes[key])
            if size > _MOST_SUSPECT_CHANGES:
                break
            labelings[key] = len(labelings)
        of_row.append(labelings[key])
    table = {name: column[: len(of_row)] for name, column in suspect_table(posterior).items()}
    table |= {"taxon": suspects.taxa[: len(of_row)], "labeling": np.array(of_row, np.intp)}
    return {
        "suspects": _columns(table, (name for name in table if name != "name")),
        "suspectsFound": suspects.found,
        "labelings": [suspects.changes[key].tolist() for key in labelings],
    }
