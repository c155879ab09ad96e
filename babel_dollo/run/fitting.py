"""The likelihood model of a run is fitted to all the data and the whole log."""

from collections.abc import Mapping
from functools import partial

import numpy as np

from ..dollo.labeling import Characters
from ..likelihood.evidence import Observed
from ..likelihood.fit import Fit, fit_model
from ..likelihood.labeler import LikelihoodLabeler
from ..likelihood.left_out import LeftOut
from ..likelihood.lengths import LengthRule
from ..likelihood.sampling import Seeds, TreeRank, keys_by_name, tree_seeds, trees_to_fit
from ..messages import progress, warn
from ..model.alignment import MISSING, PRESENT, Alignment, taxa_with
from ..model.edits import without_single_children
from ..options.declared import ModelOptions
from ..read.source import Source
from ..read.tables.completeness import completeness_of_tips
from ..read.trees.clues import is_time_tree
from ..read.trees.log import TreeLog


def likelihood_labeler(
    reported: Characters,
    data: Alignment,
    pairs: Mapping[str, str],
    log: TreeLog,
    options: ModelOptions,
    given_completeness: Source | Mapping[str, str] | None,
) -> LikelihoodLabeler:
    """`data` has all the file's sites and taxa, and `pairs` has each tip's taxon."""
    row_of = dict(zip(data.taxa, data.matrix))
    no_data = np.full(len(data.site_names), MISSING, np.int8)
    rows = [row_of[pairs[tip]] if tip in pairs else no_data for tip in log.taxa]
    is_fitted = ~data.ascertainment
    for row in rows:
        is_fitted &= row <= PRESENT
    fitted = Characters.of([row[is_fitted] for row in rows], options.rule)

    # Removing taxa makes new sites of the kinds that were left out, so all taxa are counted.
    carriers = taxa_with(data, PRESENT)[is_fitted]
    gaps = taxa_with(data, MISSING)[is_fitted] if options.rule == "unknown" else 0
    left_out = LeftOut.of(carriers, len(data.taxa) - carriers - gaps)

    completeness = np.ones(len(log.taxa))
    if given_completeness is not None:
        completeness[:] = completeness_of_tips(given_completeness, log.taxa, pairs)
    if (1 - completeness).sum() > 1:
        # The gaps alone explain why few sites are seen in all taxa.
        left_out = LeftOut(left_out.one_carrier)
    observed = Observed(fitted, left_out, completeness)
    return LikelihoodLabeler(reported, partial(_fit, log, observed), options.seed)


def _fit(log: TreeLog, observed: Observed) -> tuple[Fit, Seeds]:
    keys, ranks = keys_by_name(log.first), []
    with progress(len(log), "Choosing trees to fit") as advance:
        for tree in map(log.builder().build, log.entries()):
            ranks.append(TreeRank.of(without_single_children(tree), observed.characters, keys))
            advance(1)
    seeds = tree_seeds(ranks)
    chosen = trees_to_fit(seeds)
    found = dict(log.pick(chosen))
    trees = [found[index] for index in chosen]
    if lacking := sum(not rank.lengths for rank in ranks):
        which = f"{lacking:,} of the {len(log):,} trees {'lacks' if lacking == 1 else 'lack'}"
        warn(
            f"{'the tree lacks' if len(log) == 1 else which} branch lengths, so the model "
            "uses no lengths at all, and fits each branch's rates from the data alone"
        )
    rule = LengthRule(not lacking, any(map(is_time_tree, trees)))
    return fit_model(trees, rule, observed), seeds
