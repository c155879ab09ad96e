"""The passes over a log that make a summary: one to choose the target, and one to label."""

from collections.abc import Mapping, Sequence
from contextlib import closing
from itertools import accumulate
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..dollo.labeling import Characters, Labels
from ..errors import DolloError, counted, listing
from ..limits import SUMMARY_BITS, SUMMARY_NODES, SUMMARY_TAXA
from ..messages import advice, doubt, inform, option, warn
from ..model.alignment import PRESENT, Alignment, attested_sites, taxa_with
from ..model.editor import Incidents
from ..model.edits import without_single_children
from ..model.groups import GROUP_TITLES, Groups, site_groups
from ..model.taxa import find_tips, match_names
from ..model.tree import UNKNOWN_UNIT, Tree, clade_sizes, heights
from ..options.declaration import settings
from ..options.declared import Heights, SummaryOptions
from ..posterior.births import Patterns, birth_patterns, births_of_sites
from ..posterior.chain import Chain, check_chains
from ..posterior.costs import CostRow, CostScan, check_ancestor_sizes, cost_row
from ..posterior.intervals import Spreads, joined_spreads, spreads_of
from ..posterior.shuffled import shuffled_losses
from ..posterior.summary import (
    Inputs,
    NodeFigures,
    Posterior,
    majority_labels,
    node_figures,
    set_ancestors,
    site_figures,
)
from ..posterior.suspects import Suspects, find_suspects
from ..posterior.tally import Recorder, Tally, sets_as_characters
from ..posterior.target import (
    check_branches,
    check_scale,
    check_support,
    filled_heights,
    node_labels,
)
from ..read.trees.clues import is_time_tree
from ..read.trees.log import TreeLog
from ..syntax.metadata import rate_texts
from .batches import map_batches
from .choosing import choose_target
from .loading import Analysis
from .repeating import repeat_command
from .trees import file_names, named_clades, report_rooting, tree_names, tree_steps
from .workers import choose_jobs

_TOPOLOGIES = {"mcc": "maximum clade credibility", "hipstr": "HIPSTR"}
_BATCH_CELLS = 2_000_000
# With so many in one tree's samples, each worker would need gigabytes, so none starts unasked.
_CELLS_TOO_LARGE_TO_SHARE = 5_000_000_000


class _Plan(NamedTuple):
    """What is settled before any tree is labeled."""

    draws: list[range]
    """Those of each tree, in batches."""
    sets: dict[str, list[int]]
    groups: Groups
    jobs: int
    target: Tree
    annotations: list[list[str]]


def summarize_analysis(analysis: Analysis, jobs: int | None) -> Posterior:
    # Every check that could end the run comes before the fit, which can be slow.
    plan, labeler, log = _plan(analysis, jobs), analysis.labeler, analysis.log
    labeler.fit(jobs, len(plan.draws))
    labeler.announce_draws(plan.draws[-1].stop, len(log))
    characters = labeler.characters.only(analysis.counted)
    costs, suspects = _costs_and_suspects(analysis.alignment, characters, plan.target)
    patterns = birth_patterns(analysis.alignment.matrix, labeler, len(log))
    with closing(Tally(len(log), plan.draws[-1].stop)) as tally:
        incidents = _label_trees(analysis, plan, patterns, tally)
        return _posterior(analysis, plan, patterns, tally, incidents, costs, suspects)


def _plan(analysis: Analysis, asked_jobs: int | None) -> _Plan:
    log, labeler, options = analysis.log, analysis.labeler, analysis.options
    given = None if options.groups is None else analysis.files.pairs("groups", GROUP_TITLES)
    per_tree = labeler.draws_per_tree(len(log), options.draws)
    _check_limits(log, labeler.characters.width, per_tree, bool(options.draws))
    draws = labeler.batches_of_draws(len(log), per_tree)
    if log.first.clock_rate != 1:
        inform("Heights and ages are branch lengths divided by each tree's clock rate (clockrate)")
    sets = _taxon_sets(analysis, dict(options.clades))
    groups = site_groups(analysis.alignment, given)
    cells = len(log.first.parents) * labeler.characters.width
    seconds = per_tree * log.estimated_seconds(labeler.seconds_per_cell * cells)
    if cells * per_tree > _CELLS_TOO_LARGE_TO_SHARE:
        seconds = 0
    jobs = min(choose_jobs(asked_jobs, seconds), len(log) * len(draws))
    target, annotations = choose_target(analysis, jobs)
    SUMMARY_TAXA.check(sum(clade_sizes(target)), "listing the taxa of this target's nodes")
    if options.heights == "keep" and heights(target) is None:
        raise DolloError(
            f"{option('heights', 'keep')} needs a length on every branch of the target"
        )
    return _Plan(draws, sets, groups, jobs, target, annotations)


def _label_trees(analysis: Analysis, plan: _Plan, patterns: Patterns, tally: Tally) -> Incidents:
    """Fill `tally`, and return what rooting has met."""
    log, labeler, incidents = analysis.log, analysis.labeler, Incidents()
    sets = sets_as_characters(list(plan.sets.values()), len(log.taxa))
    by_ancestors = analysis.options.heights == "ca"
    recorder = Recorder(
        labeler,
        analysis.counted,
        plan.target,
        sets,
        _rogues(analysis, plan.sets),
        plan.groups,
        patterns.examples,
        by_ancestors,
        _summarizes_rates(analysis, plan),
    )
    # The samples must arrive tree by tree, so a tree whose draws are split is a batch by itself.
    most = min(128, _BATCH_CELLS // labeler.characters.width) // tally.draws
    batches = log.batches(most if len(plan.draws) == 1 else 1, text=4_000_000)
    with closing(
        map_batches(recorder, log, batches, plan.jobs, "Labeling trees", incidents, plan.draws)
    ) as results:
        for records in results:
            tally.add(records)
    report_rooting(incidents, log.first_as_written, len(log))
    if tally.undated:
        lacking = counted(tally.undated, "tree lacks", "trees lack")
        lacking = "the tree lacks" if len(log) == 1 else lacking
        warn(f"{lacking} branch lengths, so heights and ages are left empty")
    return incidents


def _summarizes_rates(analysis: Analysis, plan: _Plan) -> bool:
    """Not if an edit has joined or cut branches, nor if the target keeps rates of its own."""
    log = analysis.log
    steps = tree_steps(log, analysis.options)
    return (
        log.first is log.first_as_written is without_single_children(log.first)
        and not any(step.drop or step.outgroup or step.midpoint for step in steps)
        and rate_texts(log.first) is not None
        and not any(item.startswith("rate") for items in plan.annotations for item in items)
    )


def _posterior(
    analysis: Analysis,
    plan: _Plan,
    patterns: Patterns,
    tally: Tally,
    incidents: Incidents,
    costs: list[CostRow],
    suspects: Suspects,
) -> Posterior:
    log, labeler, alignment = analysis.log, analysis.labeler, analysis.alignment
    target, rule = plan.target, analysis.options.heights
    nodes, chains = node_figures(tally, target), _chains(log, tally.tree_scores)
    if not analysis.files.target:
        check_support(nodes.samples, tally.samples, analysis.options.topology == "hipstr")
    group_blocks = tally.stores["group_losses"].blocks() if plan.groups.names else ()
    is_moved = incidents["moved root"] or (rule == "keep" and target.root_moved)
    is_timed = not tally.undated and not is_moved and is_time_tree(log.first)
    if is_timed and (date := alignment.origin.youngest_date):
        doubt(
            f"heights and ages count from the youngest tip, as in BEAST, and the XML dates that "
            f"tip at {date}. Allow for that when you give an age or a date"
        )
    return Posterior(
        inputs=_inputs(analysis, tally.draws),
        alignment=alignment,
        labeler=labeler,
        target=target,
        heights=_heights(rule, target, tally, nodes.height),
        target_labels=_target_labels(analysis, target, nodes, costs),
        node_labels=node_labels(target, analysis.files.target is not None, len(log)),
        annotations=plan.annotations,
        is_timed=is_timed,
        length_unit="" if log.first.length_unit == UNKNOWN_UNIT else log.first.length_unit,
        nodes=nodes,
        sites=site_figures(tally, labeler.characters.width),
        births=births_of_sites(tally, patterns, target, log.pick),
        ancestors=set_ancestors(tally, plan.sets, target, alignment),
        groups=plan.groups,
        group_losses=joined_spreads(map(spreads_of, group_blocks)),
        chains=chains,
        is_chain=log.is_chain,
        trees=len(log),
        total_losses=tally.arrays["total_losses"][0],
        total_gains=tally.arrays["total_gains"][0],
        effective_sample_size=check_chains(chains, log.burnin, log.is_chain, log.thin),
        costs=costs,
        suspects=suspects,
        shuffled=shuffled_losses(target, labeler.parsimony, attested_sites(alignment)),
    )


def _target_labels(
    analysis: Analysis, target: Tree, nodes: NodeFigures, costs: list[CostRow]
) -> Labels:
    labeler, counted = analysis.labeler, analysis.counted
    if (labels := labeler.best_labels(target)) is None:
        return majority_labels(target, nodes, labeler.characters.width)
    in_use = cost_row(
        target, labeler.characters.only(counted), labeler.method, labels.only(counted)
    )
    check_ancestor_sizes(in_use, [] if labeler.method.has_free_root else costs, target)
    return labels


def _check_limits(log: TreeLog, width: int, per_tree: int, are_asked_for: bool) -> None:
    if log.weighted:
        raise DolloError(
            f"{log.weighted}: the trees have weights, and a summary counts each tree once; "
            "use the sample itself (for MrBayes the .t file, not .trprobs)"
        )
    nodes, samples = 2 * len(log.taxa) - 1, len(log) * per_tree
    fewer = {"thin": "keep fewer trees with {}"}
    if are_asked_for and per_tree > 1:
        fewer = {"draws": "ask for fewer draws with {}"}
    SUMMARY_NODES.check(nodes * samples, "this posterior", advice(**fewer))
    fewer["sites"] = "choose sites with {}"
    SUMMARY_BITS.check(nodes * width * samples.bit_length(), "this summary", advice(**fewer))


def _taxon_sets(analysis: Analysis, asked: Mapping[str, Sequence[str]]) -> dict[str, list[int]]:
    """The data's own taxon sets and those `asked` for, as indices into the log's taxa."""
    index_of = {taxon: index for index, taxon in enumerate(analysis.log.taxa)}
    sets: dict[str, Sequence[str]] = dict(analysis.alignment.taxon_sets)
    bare = [name for name, members in asked.items() if not members]
    if len(taxa := match_names(bare, [*index_of, *analysis.tip_of])) > 1:
        raise DolloError(
            f"{option('clades')}: {listing(list(taxa))} are taxa; give their clade a name, as in "
            "NAME=TAXON,TAXON"
        )
    for name, members in asked.items():
        tips = analysis.log.first_as_written.taxa
        clades = named_clades(analysis.log, analysis.alignment.taxon_sets, analysis.files.target)
        found = find_tips(members or [name], tips, f"the clade {name}", analysis.tip_of, clades)
        if {*sets.get(name, found)} != {*found}:
            warn(f"the clade {name} replaces the data's taxon set of that name")
        sets[name] = [tip for tip in found if tip in index_of]
        if not sets[name]:
            raise DolloError(f"no member of the clade {name} is left in the trees")
        if gone := [tip for tip in found if tip not in index_of]:
            warn(f"the clade {name} loses members that are not tips of the trees: {listing(gone)}")
    return {name: sorted({index_of[taxon] for taxon in members}) for name, members in sets.items()}


def _rogues(analysis: Analysis, sets: Mapping[str, Sequence[int]]) -> list[set[int]]:
    index_of = {taxon: index for index, taxon in enumerate(analysis.log.taxa)}
    declared, replaced = analysis.alignment.origin.rogues, dict(analysis.options.clades)
    found = []
    for name, members in sets.items():
        taxa = declared.get(name, ()) if not replaced.get(name) else ()
        tips = (analysis.tip_of.get(taxon, taxon) for taxon in taxa)
        found.append({index_of[tip] for tip in tips if tip in index_of}.difference(members))
    return found


def _costs_and_suspects(
    alignment: Alignment, characters: Characters, target: Tree
) -> tuple[list[CostRow], Suspects]:
    scan = CostScan(target, characters)
    suspects = find_suspects(scan, taxa_with(alignment, PRESENT))
    if suspects.found > len(suspects.scores):
        inform(f"Listed the likeliest {len(suspects.scores):,} of {suspects.found:,} suspects")
    return scan.rows, suspects


def _heights(
    rule: Heights, target: Tree, tally: Tally, in_log: Spreads
) -> NDArray[np.float64] | None:
    if rule == "keep":
        kept = np.array(heights(target))
        if not tally.undated:
            check_scale(kept, in_log)
        return kept
    if tally.undated:
        return None
    if rule == "ca":
        return np.concatenate([b.mean(axis=1) for b in tally.stores["ancestor_heights"].blocks()])
    found = filled_heights(target, in_log.median)
    if tally.trees > 1:
        check_branches(target, found)
    return found


def _chains(log: TreeLog, total_losses: NDArray[np.int64]) -> list[Chain]:
    parts = np.split(total_losses, list(accumulate(map(len, log.kept)))[:-1])
    return [
        Chain(survey.name, len(survey.states), kept, totals)
        for survey, kept, totals in zip(log.surveys, log.kept, parts)
    ]


def _inputs(analysis: Analysis, draws: int) -> Inputs:
    log, options, target = analysis.log, analysis.options, analysis.files.target
    provenance = analysis.provenance(draws)
    if log.total == 1:
        del provenance["burnin"], provenance["thin"]
    target_names = tree_names([target]) if target else []
    if target or len(log) > 1:
        provenance["target"] = file_names(target_names) or _TOPOLOGIES[options.topology]
    for name, text in settings(SummaryOptions, [options]).items():
        provenance[name] = f"{provenance.get(name, '')} {text}".lstrip()
    if log.first.clock_rate != 1:
        provenance["time"] = "lengths divided by the clock rate"
    names = [analysis.alignment.origin.name, *tree_names(log.sources), *target_names]
    steps = tree_steps(log, options)
    return Inputs(options, steps, provenance, names, analysis.paths, repeat_command(analysis))
