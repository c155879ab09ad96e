"""What the user chooses for a summary: the target tree and the clades to ask about."""

from collections.abc import Mapping, Sequence

from ..errors import DolloError, notices, within
from ..model.taxa import match_names, match_same_taxa, report_loose_matches, with_nearest
from ..model.tree import Tree, spelled_as
from ..read.source import Source
from ..read.trees.log import TreeLog
from ..run.loading import Analysis


def read_target(source: Source, taxa: tuple[str, ...]) -> Tree:
    log = TreeLog([source])
    if len(log) > 1:
        notices.warning(f"{source.name} holds {len(log):,} trees; the first is the target")
    with within(f"the target {source.name}"):
        pairs = match_same_taxa(log.taxa, taxa, "the tree log", loosely=True)
    report_loose_matches(pairs, "target = log")
    return spelled_as(log.first, taxa, pairs)


def taxon_sets(analysis: Analysis, asked: Mapping[str, Sequence[str]]) -> dict[str, list[int]]:
    """The data's own taxon sets and those `asked` for, as places in the log's taxa."""
    taxa = analysis.log.taxa
    sets = dict(analysis.alignment.taxon_sets)
    for name, members in asked.items():
        pairs = match_names(members, taxa)
        if unknown := [member for member in members if member not in pairs]:
            raise DolloError(f"the clade {name} names no tip: {with_nearest(unknown, taxa)}")
        if not members:
            raise DolloError(f"the clade {name} has no taxa")
        if name in sets:
            notices.warning(f"the clade {name} replaces the data's taxon set of that name")
        report_loose_matches(pairs, f"clade {name} = tip")
        sets[name] = tuple(pairs.values())
    place = {taxon: index for index, taxon in enumerate(taxa)}
    return {name: sorted({place[taxon] for taxon in members}) for name, members in sets.items()}
