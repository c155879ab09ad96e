"""The tables of the summary as columns, for the files, the report and the Python API alike.

Columns keep the order in which they were released, so a new one goes last.
"""

from collections.abc import Callable, Mapping, Sequence
from functools import cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..model.alignment import MISSING, PRESENT, attested_sites, site_partitions, taxa_with
from ..model.groups import NO_GROUP
from ..model.results import Captions, Results, axis_title
from ..model.results import Table as Table
from ..model.tree import NO_NODE, clade_taxa
from ..syntax.words import list_item, name_list
from .costs import largest_sizes
from .events import find_events, most_events
from .intervals import Spreads
from .summary import Posterior
from .tally import NODE_FIGURES


def _texts(values: Sequence[str]) -> NDArray[Any]:
    return np.array(values, dtype=object)


def _interval(name: str, spreads: Spreads) -> Table:
    return {f"{name}_hpd_low": spreads.hpd_low, f"{name}_hpd_high": spreads.hpd_high}


def _from_one(nodes: Sequence[int] | NDArray[Any]) -> NDArray[np.float64]:
    return np.where(np.asarray(nodes) == NO_NODE, np.nan, np.asarray(nodes) + 1.0)


def _clade_lists(posterior: Posterior, nodes: Sequence[int]) -> list[str]:
    items = [list_item(taxon) for taxon in posterior.target.taxa]
    listed = {
        node: ",".join([items[taxon] for taxon in clade_taxa(posterior.target, node)])
        for node in set(nodes) - {NO_NODE}
    }
    return [listed.get(node, "") for node in nodes]


def _group_names(posterior: Posterior) -> NDArray[Any]:
    return _texts([*posterior.groups.names, ""])[posterior.groups.of_site]


def site_table(posterior: Posterior, with_target_clades: bool = True) -> Table:
    """Without `with_target_clades`, `birth_clade` is filled only where `birth_node` is not."""
    alignment, sites, births = posterior.alignment, posterior.sites, posterior.births
    clades = [
        name_list(alignment.taxa[t] for t in taxa) if taxa else "" for taxa in births.other_taxa
    ]
    if with_target_clades:
        on_target = _clade_lists(posterior, births.target_node.tolist())
        clades = [first or second for first, second in zip(on_target, clades)]
    return {
        "site": alignment.site_numbers,
        "name": _texts(alignment.site_names),
        "partition": _texts(site_partitions(alignment)),
        "ascertainment": alignment.ascertainment,
        "present": taxa_with(alignment, PRESENT),
        "missing": taxa_with(alignment, MISSING),
        "k_target": posterior.target_labels.k().astype(np.int64),
        "k_mean": sites.k.mean,
        "k_median": sites.k.median,
        **_interval("k", sites.k),
        "p_persistent": sites.p_persistent,
        "fitch_mean": sites.fitch_mean,
        "birth_node": _from_one(births.target_node),
        "birth_clade": _texts(clades),
        "birth_probability": births.probability,
        "birth_age_median": births.age.median,
        **_interval("birth_age", births.age),
        "description": _texts(
            [n.description for n in alignment.site_notes] or [""] * posterior.width
        ),
        "gains_mean": sites.gains_mean,
        "group": _group_names(posterior),
    }


def _node_names(posterior: Posterior) -> list[str]:
    """A tip's taxon; for another node, the taxon sets whose common ancestor it is."""
    sets: list[list[str]] = [[] for _ in posterior.target.parents]
    for name, ancestor in posterior.ancestors.items():
        sets[ancestor.target_node].append(name)
    return [tip or name_list(names) for tip, names in zip(posterior.target.names, sets)]


def node_table(posterior: Posterior, shown: Mapping[int, str]) -> Table:
    """`shown` has the attribute's name for each site that gets a column."""
    target, nodes = posterior.target, posterior.nodes
    indices = range(len(target.parents))

    counts: Table = {}
    for name, spreads in nodes.counts.items():
        counts |= {f"dollo_{name}": spreads.mean, **_interval(f"dollo_{name}", spreads)}
    probabilities = [posterior.presence(node)[list(shown)] for node in indices] if shown else []
    return {
        "node": np.arange(1, len(indices) + 1),
        "parent": _from_one(target.parents),
        "name": _texts(_node_names(posterior)),
        "posterior": nodes.samples / posterior.samples,
        "height_median": nodes.height.median,
        **_interval("height", nodes.height),
        **counts,
        **dict(zip(shown.values(), np.array(probabilities).T)),
        "taxa": _texts(_clade_lists(posterior, indices)),
        "drawn_height": np.full(len(indices), np.nan)
        if posterior.heights is None
        else posterior.heights,
        "label": _texts(posterior.node_labels),
    }


def event_table(posterior: Posterior) -> Table:
    alignment, events = posterior.alignment, find_events(posterior)
    with_clade = posterior.nodes.samples[events.nodes]
    return {
        "site": alignment.site_numbers[events.columns],
        "name": _texts(alignment.site_names)[events.columns],
        "event": _texts(["loss", "gain"])[events.is_gain.view(np.uint8)],
        "node": events.nodes + 1,
        "probability": events.samples / with_clade,
        "posterior": with_clade / posterior.samples,
        "label": _texts(posterior.node_labels)[events.nodes],
        "group": _group_names(posterior)[events.columns],
    }


def clade_table(posterior: Posterior) -> Table:
    alignment, ancestors, width = posterior.alignment, posterior.ancestors, posterior.width

    def shares(figure: str) -> NDArray[np.float64]:
        return np.array([each.shares[figure] for each in ancestors.values()]).ravel()

    return {
        "clade": _texts(list(ancestors)).repeat(width),
        "site": np.tile(alignment.site_numbers, len(ancestors)),
        "name": np.tile(_texts(alignment.site_names), len(ancestors)),
        "probability": shares("present"),
        "posterior": np.array([each.monophyly for each in ancestors.values()]).repeat(width),
        "gained": shares("gains"),
        "lost": shares("losses"),
    }


def cost_table(posterior: Posterior) -> Table:
    rows = posterior.costs
    largest = np.array([largest_sizes(row.sizes, posterior.target) for row in rows])
    return {
        "cost": _texts(["Dollo" if row.cost is None else f"{row.cost:g}" for row in rows]),
        "gains": np.array([row.gains for row in rows]),
        "losses": np.array([row.losses for row in rows]),
        "root": np.array([row.sizes[-1] for row in rows]),
        "largest_ancestor": largest[:, 0],
        "largest_tip": largest[:, 1],
    }


def suspect_table(posterior: Posterior) -> Table:
    alignment, suspects = posterior.alignment, posterior.suspects
    return {
        "site": alignment.site_numbers[suspects.columns],
        "name": _texts(alignment.site_names)[suspects.columns],
        "taxon": _texts(alignment.taxa)[suspects.taxa],
        "score": suspects.scores,
        "node": suspects.nodes + 1,
        "losses_saved": suspects.losses_saved,
        "cost": suspects.costs,
    }


def group_table(posterior: Posterior) -> Table:
    names, of_site, _ = posterior.groups

    def sums(among: NDArray[np.bool_], values: Any = None) -> NDArray[Any]:
        among = among & (of_site != NO_GROUP)
        return np.bincount(of_site[among], None if values is None else values[among], len(names))

    attested = attested_sites(posterior.alignment)
    counted, persistent = sums(attested), sums(attested, posterior.sites.p_persistent)
    return {
        "group": _texts(names),
        "sites": sums(~posterior.alignment.ascertainment),
        "losses_mean": posterior.group_losses.mean,
        **_interval("losses", posterior.group_losses),
        "p_persistent": persistent / np.where(counted, counted, np.nan),
    }


def group_sums(posterior: Posterior, figure: str) -> NDArray[np.int64]:
    """(node, group): one of NODE_FIGURES, added up over the samples. The last is for no group."""
    names, of_site, _ = posterior.groups
    places = np.where(of_site == NO_GROUP, len(names), of_site)
    is_counted = ~posterior.alignment.ascertainment
    sums = np.zeros((len(posterior.target.parents), len(names) + 1), np.int64)
    for row, counter in zip(sums, posterior.nodes.counters[figure]):
        times = counter.counts(posterior.width)
        columns = np.flatnonzero((times > 0) & is_counted)
        row[:] = np.bincount(places[columns], times[columns], len(row))
    return sums


def _groups_of_nodes(posterior: Posterior) -> list[str]:
    """With an empty name for the sites that are in no group, if there are such sites."""
    names, of_site, _ = posterior.groups
    has_others = NO_GROUP in of_site[~posterior.alignment.ascertainment]
    return [*names, *[""] * has_others] if names else []


def node_group_table(posterior: Posterior) -> Table:
    if not (names := _groups_of_nodes(posterior)):
        return {}
    samples = np.where(posterior.nodes.samples, posterior.nodes.samples, np.nan)[:, None]
    return {
        "node": np.arange(1, len(samples) + 1).repeat(len(names)),
        "label": _texts(posterior.node_labels).repeat(len(names)),
        "group": np.tile(_texts(names), len(samples)),
        **{
            figure: (group_sums(posterior, figure)[:, : len(names)] / samples).ravel()
            for figure in NODE_FIGURES
        },
    }


class Declared(NamedTuple):
    """All that the files and the API need to know of one table."""

    name: str
    description: str
    columns: Callable[[Posterior], Table]
    """A table with no columns is not written."""
    model_after: str
    """Under a model that draws, a column `model` follows this one."""
    is_parsimony: bool = False
    """Whatever the model is."""
    most_rows: Callable[[Posterior], int] | None = None
    """Only for a table that a large summary may leave out."""

    @property
    def file(self) -> str:
        return f"{self.name}.tsv"

    def of(self, posterior: Posterior, ready: Table | None = None) -> Table:
        """`ready` takes the place of `columns`."""
        table = ready or self.columns(posterior)
        if not posterior.method.is_random or not table:
            return table
        model = "parsimony" if self.is_parsimony else posterior.inputs.options.model
        columns = list(table.items())
        place = list(table).index(self.model_after) + 1
        columns.insert(place, ("model", _texts([model]).repeat(len(table[self.model_after]))))
        return dict(columns)


TABLES = (
    Declared(
        "sites", "One row per site: its losses, and where and when it was born", site_table, "group"
    ),
    Declared(
        "nodes",
        "One row per node of `target`: its support, height, size, gains and losses",
        lambda posterior: node_table(posterior, {}),
        "label",
    ),
    Declared(
        "events",
        "One row per gain or loss on a branch of `target`, if its probability is 0.05 or more",
        event_table,
        "group",
        most_rows=most_events,
    ),
    Declared(
        "clades",
        "One row per named clade and site: its ancestor's state, and the changes above it",
        clade_table,
        "posterior",
    ),
    Declared(
        "groups",
        "One row per meaning or category: the losses of its sites",
        group_table,
        "p_persistent",
    ),
    Declared(
        "node_groups",
        "One row per node and group: the sites present, gained and lost; no columns without groups",
        node_group_table,
        "losses",
        most_rows=lambda each: len(each.target.parents) * len(_groups_of_nodes(each)),
    ),
    Declared(
        "costs",
        "One row per gain cost: the totals and the ancestors' sizes under parsimony",
        cost_table,
        "largest_tip",
        is_parsimony=True,
    ),
    Declared(
        "suspects",
        "The presences that look borrowed or transferred, the likeliest first",
        suspect_table,
        "cost",
        is_parsimony=True,
    ),
    Declared(
        "rates",
        "One row per class of each fit of the likelihood model; no columns under other models",
        lambda posterior: dict(posterior.method.rates),
        "loss_rate",
    ),
)


def captions_of(posterior: Posterior) -> Captions:
    rule = posterior.inputs.options.heights if posterior.trees > 1 else "keep"
    height = {"keep": "Age", "ca": "Mean age of the common ancestor", "median": "Median age"}[rule]
    if date := posterior.youngest_date:
        height += f" before the youngest tip (dated {date})"
    title = axis_title(posterior.is_timed, posterior.length_unit, height)
    return Captions(posterior.method.name, title, posterior.is_timed)


def results_of(posterior: Posterior) -> Results:
    def table(name: str) -> Table:
        return next(each for each in TABLES if each.name == name).columns(posterior)

    def states(nodes: Sequence[int], columns: Sequence[int]) -> NDArray[np.float64]:
        return np.array([posterior.presence(node)[columns] for node in nodes])

    return Results(captions_of(posterior), cache(table), states)
