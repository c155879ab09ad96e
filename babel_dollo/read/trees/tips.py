"""From a tree's text to a `Tree` whose tips are indices into one list of taxa."""

from collections import Counter
from collections.abc import Mapping, Sequence

from ...errors import DolloError, listing
from ...limits import TAXA
from ...model.edits import with_ancestors_as_tips
from ...model.taxa import match_names, match_same_taxa
from ...model.tree import NO_TAXON, Tree, spelled_as
from ...syntax.metadata import marked_clock_rate
from ...syntax.newick import Newick, parse_newick
from ...syntax.words import unquote
from .records import TipNames, TreeRecord

_UNSEEN = -2


def parse_alone(record: TreeRecord) -> Tree:
    """The tree over its own taxa, in the order of its file's taxon list if there is one.

    A single-child node that is named after a listed taxon is a sampled ancestor, and becomes a tip.
    """
    newick = parse_newick(record.newick)
    tips = _tip_names(newick, record.tip_names)
    TAXA.check(len(tips), "its size")
    translate = _translation(record.tip_names, _tip_labels(newick))
    listed = dict.fromkeys([*record.tip_names.taxlabels, *translate.values()])
    tip_set = set(tips)
    ancestors = {
        node: name
        for node, label in _single_child_labels(newick).items()
        if (name := translate.get(label, label)) in listed and name not in tip_set
    }
    found = tip_set.union(ancestors.values())
    taxa = tuple(dict.fromkeys([*(name for name in listed if name in found), *tips]))
    index_of = {taxon: index for index, taxon in enumerate(taxa)}
    numbers = map(index_of.__getitem__, tips)
    tree = _tree(record, newick, taxa, [NO_TAXON if c else next(numbers) for c in newick.children])
    return _with_ancestors(tree, taxa, ancestors)


def ancestor_names(tree: Tree) -> list[str]:
    """The names of single-child nodes. Those that turn out to be taxa are sampled ancestors."""
    tips = set(tree.taxa)
    return [name for name in _single_child_labels(tree).values() if name not in tips]


def with_ancestors(tree: Tree, names: Sequence[str]) -> Tree:
    """`tree` with a tip for each single-child node that has one of `names`."""
    wanted = set(names).difference(tree.taxa)
    found = {node: name for node, name in _single_child_labels(tree).items() if name in wanted}
    return _with_ancestors(tree, (*tree.taxa, *dict.fromkeys(found.values())), found)


def _with_ancestors(tree: Tree, taxa: tuple[str, ...], names: dict[int, str]) -> Tree:
    if not names:
        return tree
    check_tip_names(list(names.values()))
    index_of = {taxon: index for index, taxon in enumerate(taxa)}
    return with_ancestors_as_tips(tree, taxa, {node: index_of[names[node]] for node in names})


def _single_child_labels(tree: Tree | Newick) -> dict[int, str]:
    return {
        node: unquote(label)
        for node, (label, children) in enumerate(zip(tree.labels, tree.children))
        if label and len(children) == 1
    }


class TreeParser:
    """Parses trees that must all have the same `taxa`, once each."""

    def __init__(self, taxa: tuple[str, ...]) -> None:
        self.taxa = taxa
        self._tip_names: TipNames | None = None
        self._taxon_of: dict[str, int] = {}
        """What the labels stood for in the last tree, which nearly always holds for the next."""

    def parse(self, entry: TreeRecord | Tree) -> Tree:
        if isinstance(entry, Tree):
            return self._over_taxa(entry)
        newick = parse_newick(entry.newick)
        if entry.tip_names is self._tip_names:
            taxon_of = self._taxon_of.get
            tip_taxa = [
                NO_TAXON if children else taxon_of(label, _UNSEEN)
                for label, children in zip(newick.labels, newick.children)
            ]
            found = set(tip_taxa) - {NO_TAXON}
            tips = len(tip_taxa) - tip_taxa.count(NO_TAXON)
            if tips == len(found) == len(self.taxa) and _UNSEEN not in found:
                return _tree(entry, newick, self.taxa, tip_taxa)
        tree = self._over_taxa(parse_alone(entry))
        if len(tree.parents) == len(newick.parents):
            self._tip_names = entry.tip_names
            self._taxon_of = {
                label: taxon
                for label, taxon in zip(newick.labels, tree.tip_taxa)
                if taxon != NO_TAXON
            }
        return tree

    def _over_taxa(self, tree: Tree) -> Tree:
        if tree.taxa == self.taxa:
            return tree
        if names := ancestor_names(tree):
            known = match_names([*tree.taxa, *names], self.taxa, loosely=False)
            tree = with_ancestors(tree, list(known))
        pairs = match_same_taxa(tree.taxa, self.taxa, "the first tree", loosely=False)
        return spelled_as(tree, self.taxa, pairs)


def _tree(record: TreeRecord, newick: Newick, taxa: tuple[str, ...], tips: list[int]) -> Tree:
    return Tree(
        name=record.name,
        taxa=taxa,
        tip_taxa=tips,
        **newick._asdict(),
        rooted=record.rooted,
        weight=record.weight,
        clock_rate=marked_clock_rate(record.tree_comments),
        name_comments=record.name_comments,
        tree_comments=record.tree_comments,
        length_unit=record.length_unit,
        replicate=record.replicate,
    )


def _tip_labels(newick: Newick) -> list[str]:
    return [unquote(label) for label, below in zip(newick.labels, newick.children) if not below]


def _translation(tip_names: TipNames, labels: Sequence[str]) -> Mapping[str, str]:
    translate, taxlabels = tip_names
    if not translate and taxlabels and not set(labels) <= set(taxlabels):
        # NEXUS lets a tree name its tips by their numbers in the taxa block.
        return {str(number): name for number, name in enumerate(taxlabels, 1)}
    return translate


def _tip_names(newick: Newick, tip_names: TipNames) -> list[str]:
    labels = _tip_labels(newick)
    _refuse_network(newick, labels)
    translate, taxlabels = tip_names
    if translate:
        known = {*translate, *translate.values(), *taxlabels}
        if lost := [label for label in labels if label.isdigit() and label not in known]:
            raise DolloError(f"the Translate table has no entry for {listing(lost)}")
    translate = _translation(tip_names, labels)
    names = [translate.get(label, label) for label in labels]
    check_tip_names(names)
    return names


def check_tip_names(names: Sequence[str]) -> None:
    if "" in names:
        raise DolloError("a tip has no name; look for a doubled comma or an empty ()")
    if repeated := [name for name, times in Counter(names).items() if times > 1]:
        raise DolloError(f"the same tip occurs more than once: {listing(repeated)}")


def _refuse_network(newick: Newick, tip_labels: Sequence[str]) -> None:
    """Extended Newick writes a node with two parents twice, under one #tag."""
    if not any("#" in label for label in tip_labels):
        return
    labels = Counter(label for label in newick.labels if "#" in label)
    tags = Counter(label.rpartition("#")[2] for label in labels.elements())
    for label in tip_labels:
        if tags[label.rpartition("#")[2]] > 1 and (label.startswith("#") or labels[label] > 1):
            raise DolloError(
                f"it is a network, not a tree: the node {label} has two parents, "
                "and Dollo scores are defined on trees alone"
            )
