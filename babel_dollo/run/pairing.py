"""Pairing the tips of a log with the taxa of the data, and removing those that are not wanted."""

from collections.abc import Mapping, Sequence
from functools import partial
from pathlib import Path

from ..errors import counted, listing, within
from ..messages import advice, option, warn
from ..model.alignment import Alignment
from ..model.languages import Language, Languages, pair_languages
from ..model.matching import pair_names, pair_tips, rows_for_tips
from ..model.taxa import find_tips, match_names
from ..options.declared import Options
from ..read.trees.log import TreeInput, TreeLog
from ..read.trees.tips import ancestor_names
from .trees import edit_log, named_clades


def matched(
    alignment: Alignment,
    log: TreeLog,
    options: Options,
    rename: Mapping[str, str],
    target: TreeInput | None,
) -> tuple[Alignment, TreeLog, dict[str, str]]:
    """The data of the tips, the edited log, and each tip's taxon."""
    origin = alignment.origin
    if named := ancestor_names(log.first):
        # Not loosely: a node named after a family is no ancestor of the language of a like name.
        known = [*alignment.taxa, *rename, *rename.values()]
        log = log.with_ancestors(list(match_names([*log.taxa, *named], known, loosely=False)))
    of_tips = tip_languages(log, origin.paths)
    may_leave_tips = options.prune or options.allow_missing_taxa
    has_codes = of_tips and any(each.glottocode for each in origin.languages.values())
    by_code = partial(_pair_by_code, of_tips, origin.languages, options.drop, may_leave_tips)
    with within(origin.name):
        pairs = pair_tips(log.taxa, alignment.taxa, rename, by_code if has_codes else pair_names)
    clades = partial(named_clades, log, alignment.taxon_sets, target)
    dropped = find_tips(
        options.drop, log.taxa, option("drop"), tips_of_taxa(alignment, pairs), clades()
    )
    removed = list(filter(set(log.taxa).__contains__, dropped))
    tip_of = {taxon: tip for tip, taxon in pairs.items()}
    uncovered = [t for t in origin.uncovered.taxa if t in tip_of and tip_of[t] not in removed]
    if may_leave_tips:
        pairs = {tip: taxon for tip, taxon in pairs.items() if taxon not in uncovered}
    elif uncovered:
        problem = origin.uncovered.problem.format(listing(uncovered))
        warn(f"{origin.name} {problem}" + advice(prune=("remove them with {}", True)))
    if options.prune and (lacking := [t for t in log.taxa if t not in pairs and t not in removed]):
        warn(f"pruned {counted(len(lacking), 'tip')} with no data: {listing(lacking, 50)}")
        removed += lacking
    log = edit_log(log, options, removed, tip_of, clades())
    with within(origin.name):
        allow, unwanted = options.allow_missing_taxa, [*dropped, *uncovered]
        return rows_for_tips(alignment, log.taxa, pairs, allow, unwanted), log, pairs


def tips_of_taxa(alignment: Alignment, pairs: Mapping[str, str]) -> dict[str, str]:
    return {taxon: taxon for taxon in alignment.taxa} | {taxon: tip for tip, taxon in pairs.items()}


def tip_languages(log: TreeLog, data_paths: Sequence[Path]) -> Languages:
    """Those with a Glottocode. There are none if the trees are the data set's own."""
    coded = {key: each for key, each in log.languages.items() if each.glottocode}
    if not coded or any(p.resolve() in map(Path.resolve, log.paths) for p in data_paths[:1]):
        return {}
    return {tip: coded[key] for tip, key in match_names(log.taxa, [*coded], loosely=False).items()}


def _pair_by_code(
    of_tips: Languages,
    of_taxa: Languages,
    drop: Sequence[str],
    may_leave_tips: bool,
    tips: list[str],
    taxa: list[str],
) -> dict[str, str]:
    def languages(keys: list[str], known: Languages) -> Languages:
        return {key: known.get(key) or Language(key, "", "") for key in keys}

    dropped = set(match_names(drop, [*tips, *taxa]).values())
    return pair_languages(
        languages(tips, of_tips), languages(taxa, of_taxa), dropped, may_leave_tips
    )
