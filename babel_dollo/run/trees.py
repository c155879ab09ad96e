"""Opening tree logs and the target, with the rooting and pruning that the user has asked for."""

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

from ..errors import DolloError, counted, listing, within
from ..messages import advice, collected_warnings, doubt, inform, option, recall_warnings, warn
from ..model.editor import Incidents, TreeEditor
from ..model.nodes import is_support
from ..model.taxa import NamedClade, find_tips, match_names, match_same_taxa, report_loose_matches
from ..model.tree import Tree, TreeOrigin, clade_taxa, root_split, spelled_as
from ..options.declaration import settings
from ..options.declared import USUAL_BURNIN, TreeOptions
from ..read.trees.clues import is_time_tree, sign_of_no_root
from ..read.trees.log import TreeInput, TreeLog, as_written, origins_of
from ..read.trees.runs import falls
from ..read.trees.tips import ancestor_names, with_ancestors
from ..syntax.metadata import node_label


def usual_burnin(inputs: Sequence[TreeInput]) -> float:
    """For a summary whose user has not given one."""
    is_gone = [any(origin.after_burnin for origin in origins_of(source)) for source in inputs]
    if not any(is_gone):
        return USUAL_BURNIN
    if not all(is_gone):
        raise DolloError(f"only some of the trees are past their burn-in; give {option('burnin')}")
    return 0


def open_log(inputs: Sequence[TreeInput], options: TreeOptions) -> TreeLog:
    """The trees as they are written."""
    origins = [origin for source in inputs for origin in origins_of(source)]
    for origin in origins:
        recall_warnings(origin.warnings)
    log = TreeLog(inputs, options.burnin, options.thin)
    if log.total > 1 and any(origin.after_burnin for origin in origins):
        why = "read_trees has already dropped a burn-in"
        if not log.is_chain:
            why = "A CLDF data set's sample is taken to be past its burn-in, and in no order"
        if options.burnin:
            warn(f"{option('burnin')} drops a second burn-in. {why}")
        else:
            inform(f"{why}, so no second burn-in is dropped")
    for survey in log.surveys if options.burnin else ():
        if min(survey.states) >= 0 and (places := falls(survey.states)):
            warn(
                f"{survey.name}: the MCMC states fall at tree {places[0] + 1:,}, but do not start "
                "again, so this is read as one run with one burn-in. If it holds several runs, "
                "give each as a file of its own"
            )
    if 0 < options.burnin < 1:
        dropped = sum(kept[0] for kept in log.kept)
        warn(
            f"the burn-in is a percentage, so {options.burnin:g} drops {dropped:,} of "
            f"{counted(log.total, 'tree')}"
            + advice(burnin=("if you meant a fraction, use {}", round(100 * options.burnin)))
        )
    return log


def named_nodes(tree: Tree) -> Iterator[NamedClade]:
    def members(node: int) -> list[str]:
        return [tree.taxa[taxon] for taxon in clade_taxa(tree, node)]

    for node in range(len(tree.parents)):
        if (name := node_label(tree, node, ["label"])) and not is_support(name):
            yield NamedClade(name, partial(members, node))


def named_clades(
    log: TreeLog, sets: Mapping[str, Sequence[str]] = {}, target: TreeInput | None = None
) -> Iterator[NamedClade]:
    """The taxon `sets`, and the nodes of a single tree and of the target as they are written."""
    yield from (NamedClade(name, partial(sets.__getitem__, name)) for name in sets)
    if log.total == 1:
        yield from named_nodes(log.first_as_written)
    if target:
        tree = TreeLog([target]).first
        pairs = match_names(tree.taxa, log.first_as_written.taxa)
        yield from named_nodes(replace(tree, taxa=tuple(pairs.get(t, t) for t in tree.taxa)))


def finish_log(log: TreeLog, options: TreeOptions) -> TreeLog:
    """`edit_log` for jobs that have no data."""
    removed = find_tips(options.drop, log.taxa, option("drop"), clades=named_clades(log))
    return edit_log(log, options, removed, {}, named_clades(log))


def edit_log(
    log: TreeLog,
    options: TreeOptions,
    removed: Collection[str],
    tip_of: Mapping[str, str],
    clades: Iterable[NamedClade],
) -> TreeLog:
    """`log`, rooted and then without the tips `removed`. `tip_of` has other names for the tips."""
    tips = log.taxa
    outgroup = frozenset(find_tips(options.outgroup, tips, option("outgroup"), tip_of, clades))
    if len(outgroup) == len(tips):
        raise DolloError(f"{option('outgroup')} names every tip, so no root can separate them")
    removed = set(removed)
    kept = tuple(tip for tip in tips if tip not in removed)
    if not kept:
        raise DolloError(f"{option('drop')} leaves no tips")
    editor = TreeEditor(kept, outgroup, options.midpoint)
    if not editor.roots:
        _check_rooted(log)
    elif any(is_support(label) for label, c in zip(log.first.labels, log.first.children) if c):
        inform("Numbers on internal nodes are read as support values, and stay with their splits")
    return log.edited(editor)


def _check_rooted(log: TreeLog) -> None:
    remedy = advice(outgroup="choose one with {}", midpoint=("{}", True))
    for survey in (each for each in log.surveys if each.places[0] == 0):
        tree = log.first if survey is log.surveys[0] else as_written(log.first_entry_of(survey))
        if sign := sign_of_no_root(replace(tree, rooted=False) if survey.marked_unrooted else tree):
            doubt(
                f"{survey.source.name}: {sign}. The tree is used as written, and the results "
                f"depend on the root{remedy}"
            )


def report_rooting(incidents: Incidents, written: Tree, total: int, where: str = "") -> None:
    """`written` is the first of `total` trees, before any edit."""

    def which(trees: int) -> str:
        return where or ("the tree" if total == 1 else f"{trees:,} of {counted(total, 'tree')}")

    if trees := incidents["split outgroup"]:
        doubt(
            f"in {which(trees)}, no branch separates the outgroup from the other taxa, so the "
            "smallest side of a branch that holds the whole outgroup was used"
        )
    if (trees := incidents["moved root"]) and is_time_tree(written):
        doubt(
            f"rooting moved the root of {which(trees)}. In a time tree that changes every "
            "height, so heights are no longer ages"
        )


def origin_of(log: TreeLog, options: TreeOptions, warnings: Sequence[str]) -> TreeOrigin:
    """What trees that are handed to a Python user remember of their log."""
    after_burnin = bool(options.burnin) or any(origin.after_burnin for origin in log.origins)
    names, steps = tuple(tree_names(log.sources)), tree_steps(log, options)
    return TreeOrigin(names, log.paths, steps, warnings, after_burnin, log.is_chain, log.languages)


def each_tree(log: TreeLog, warnings: list[str] | None = None) -> Iterator[Tree]:
    """What is known only after the last tree is added to `warnings`."""
    builder = log.builder()
    yield from map(builder.build, log.entries())
    with collected_warnings() as late:
        report_rooting(builder.editor.take_incidents(), log.first_as_written, len(log))
    if warnings is not None:
        warnings += late


def load_target(source: TreeInput, log: TreeLog, prune: bool) -> tuple[Tree, Tree]:
    """The first tree of `source`, before and after the edits of `log`. It may be pruned already."""
    own = TreeLog([source])
    if len(own) > 1:
        warn(f"{source.name} holds {len(own):,} trees; the first is the target")
    all_tips, kept = log.first_as_written.taxa, log.taxa
    target = own.first
    if names := ancestor_names(target):
        target = with_ancestors(target, list(match_names([*target.taxa, *names], all_tips)))
    pairs = match_names(target.taxa, all_tips)
    report_loose_matches(pairs, "target = log")
    spelling = {tip: pairs.get(tip, tip) for tip in target.taxa}
    extra = [tip for tip in target.taxa if tip not in pairs]
    removable = {*all_tips, *(extra if prune else ())}.difference(kept)
    with within(f"the target {source.name}"):
        staying = [tip for tip in spelling.values() if tip not in removable]
        match_same_taxa(staying, kept, "the tree log", loosely=False)
        if extra:
            warn(f"pruned tips with no data from the target: {listing(extra)}")
        removed = [tip for tip in spelling.values() if tip in removable]
        target = spelled_as(target, (*kept, *removed), spelling)
        editor = TreeEditor(kept)
        if not log.editor.roots:
            _check_rooted(own)
        elif not (target.rooted and _has_a_root_of(log, editor.edit(target))):
            outgroup = log.editor.outgroup.intersection(target.taxa)
            editor = replace(log.editor, outgroup=outgroup)
            if not editor.roots:
                warn(f"the target {source.name} lacks the outgroup, so its root is used as written")
        edited = editor.edit(target)
    report_rooting(editor.take_incidents(), target, 1, "the target")
    if not removed and not edited.youngest_tip_height:
        # Newick cannot record that younger tips were pruned.
        edited = replace(edited, youngest_tip_height=log.first.youngest_tip_height)
    return target, edited


def _has_a_root_of(log: TreeLog, target: Tree) -> bool:
    """Such a target is rooted already. After pruning, a second rooting could differ."""
    split = root_split(target)
    return any(root_split(tree) == split for tree in map(log.builder().build, log.entries()))


def tree_names(sources: Sequence[TreeInput]) -> list[str]:
    """The files that the trees came from, even by way of `read_trees`."""
    names = []
    for source in sources:
        names += [name for origin in origins_of(source) for name in origin.names] or [source.name]
    return names


def tree_steps(log: TreeLog, options: TreeOptions) -> tuple[TreeOptions, ...]:
    """The options of any `read_trees` that the trees came through, and then `options`."""
    earlier = [origin.steps for origin in log.origins]
    return (*max(earlier, key=lambda steps: len(settings(TreeOptions, steps)), default=()), options)


def file_names(names: Sequence[str]) -> str:
    """Without their folders, which mean nothing to whoever is sent the results."""
    return ",".join(Path(name).name for name in names)
