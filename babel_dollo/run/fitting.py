"""The likelihood model of a run is fitted to all the data and the whole log."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import closing
from functools import partial
from itertools import compress

import numpy as np

from ..dollo.labeling import Characters, label_sites
from ..drawing.arrays import Flags, Floats
from ..drawing.seeds import Seeds, TreeRank
from ..errors import counted, listing
from ..likelihood.fit import Fit, Fits, fit_model
from ..likelihood.labeler import LikelihoodLabeler, fits_used
from ..likelihood.left_out import LeftOut, check_rare_sites, has_enough_sites
from ..likelihood.lengths import LengthRule
from ..likelihood.sampling import trees_to_fit
from ..likelihood.tree_data import Observed
from ..messages import advice, doubt, inform, option, progress
from ..model.alignment import ABSENT, MISSING, PRESENT, Alignment, taxa_with
from ..model.edits import without_single_children
from ..model.fingerprints import keys_by_name
from ..model.tree import Tree
from ..read.tables.completeness import completeness_of_tips
from ..read.trees.clues import is_time_tree
from ..read.trees.log import TreeLog
from .batches import map_trees
from .matched import Matched
from .workers import choose_jobs, ordered_map


def likelihood_labeler(matched: Matched) -> LikelihoodLabeler:
    _, reported, data, pairs, log, options, files, *_ = matched
    row_of = dict(zip(data.taxa, data.matrix))
    no_data = np.full(len(data.site_names), MISSING, np.int8)
    rows = [row_of[pairs[tip]] if tip in pairs else no_data for tip in log.taxa]
    is_fitted = ~data.ascertainment
    for row in rows:
        is_fitted &= row <= PRESENT
    fitted = Characters.of([row[is_fitted] for row in rows], options.rule)

    is_empty = (not has and ABSENT in row[is_fitted] for has, row in zip(fitted.present, rows))
    if any(fitted.present) and (empty := list(compress(log.taxa, is_empty))):
        doubt(
            f"{counted(len(empty), 'taxon has', 'taxa have')} no site at all, which the model "
            f"explains by many losses: {listing(empty)}"
            + advice(drop="if they have no data, remove them with {}")
        )
    completeness = np.ones(len(log.taxa))
    if (given := files.tables.get("completeness")) is not None:
        completeness[:] = completeness_of_tips(given, log.taxa, pairs)
    left_out = _left_out(data, is_fitted, options.rule, completeness)
    observed = Observed(fitted, left_out, completeness)
    make_fits = partial(_fit, log, observed, options.seed)
    return LikelihoodLabeler(reported, make_fits, _ignores_own_model(matched))


def _ignores_own_model(data: Matched) -> bool:
    if data.alignment.origin.tree_loggers is None:
        return False
    from .own_model import has_usable_model

    if is_usable := has_usable_model(data):
        inform(
            f"This fits a new model. With the run's trace log, {option('model', 'beast')} uses the "
            "run's own"
        )
    return is_usable


def _left_out(data: Alignment, is_fitted: Flags, rule: str, completeness: Floats) -> LeftOut:
    """Removing taxa makes new sites of the kinds that were left out, so all taxa are counted."""
    carriers = taxa_with(data, PRESENT)[is_fitted]
    if not carriers.any():
        return LeftOut()
    sizes = np.array([np.count_nonzero((row == PRESENT) & is_fitted) for row in data.matrix])
    lacking = np.zeros(len(is_fitted), np.int64)
    for row in compress(data.matrix, has_enough_sites(sizes)):
        lacking += (row != PRESENT) & ((row != MISSING) | (rule == "absent"))
    check_rare_sites(carriers, len(data.taxa))
    return LeftOut.of(carriers, lacking[is_fitted], completeness)


def _ranks(
    characters: Characters, keys: list[int], trees: Iterable[Tree], start: int, draws: range
) -> list[TreeRank]:
    return [
        TreeRank.of(tree, keys, label_sites(tree, characters).total_losses())
        for tree in map(without_single_children, trees)
    ]


def _map_fits(
    jobs: int | None, fitter: Callable[[int], Fit], numbers: Sequence[int], seconds: float
) -> Iterator[Fit]:
    fits = ordered_map(fitter, numbers, min(choose_jobs(jobs, seconds), len(numbers)))
    with closing(fits), progress(len(numbers), "Fitting the model") as advance:
        for fit in fits:
            advance(1)
            yield fit


def _fit(
    log: TreeLog, observed: Observed, seed: int, jobs: int | None, batches_per_tree: int
) -> tuple[Fits, Seeds]:
    task = partial(_ranks, observed.characters, keys_by_name(log.first))
    ranks = map_trees(task, log, jobs, "Choosing trees to fit")
    seeds = Seeds(ranks, batches_per_tree, seed)
    chosen = trees_to_fit(seeds.places)
    found = dict(log.pick(chosen))
    trees = [found[index] for index in chosen]
    if lacking := sum(not rank.lengths for rank in ranks):
        which = f"{lacking:,} of the {len(log):,} trees {'lacks' if lacking == 1 else 'lack'}"
        doubt(
            f"{'the tree lacks' if len(log) == 1 else which} branch lengths, so the model "
            "uses no lengths at all, and fits each branch's rates from the data alone"
        )
    rule = LengthRule(not lacking, any(map(is_time_tree, trees)))
    fits = fit_model(trees, rule, observed, seed, fits_used(seeds), partial(_map_fits, jobs))
    return fits, seeds
