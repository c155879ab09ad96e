"""From a tree's text to a `Tree` whose tips are places in one list of taxa."""

from collections import Counter
from collections.abc import Sequence

from ...errors import DolloError, listing, within
from ...limits import TAXA
from ...model.taxa import match_same_taxa
from ...model.tree import NO_TAXON, Tree
from ...syntax.newick import Newick, parse_newick
from ...syntax.words import unquote
from .records import TipNames, TreeRecord

_UNSEEN = -2


def taxa_of(record: TreeRecord) -> tuple[str, ...]:
    """The tips of one tree, in the order of its file's taxon list if there is one."""
    with within(record.place):
        names = _tip_names(parse_newick(record.newick), record.tip_names)
        TAXA.check(len(names), "its size")
    listed = (*record.tip_names.taxlabels, *record.tip_names.translate.values())
    tips = set(names)
    return tuple(dict.fromkeys([*(name for name in listed if name in tips), *names]))


class TreeParser:
    """Parses trees that must all have the same `taxa`, once each."""

    def __init__(self, taxa: tuple[str, ...]) -> None:
        self.taxa = taxa
        self._tip_names: TipNames | None = None
        self._taxon_of: dict[str, int] = {}

    def parse(self, record: TreeRecord) -> Tree:
        with within(record.place):
            newick = parse_newick(record.newick)
            if record.tip_names is not self._tip_names:
                self._tip_names, self._taxon_of = record.tip_names, {}
            tip_taxa = self._look_up(newick)
            tips = [taxon for taxon in tip_taxa if taxon != NO_TAXON]
            if _UNSEEN in tips or not len(tips) == len(set(tips)) == len(self.taxa):
                self._learn_labels(newick, record.tip_names)
                tip_taxa = self._look_up(newick)
        return Tree(record.name, self.taxa, newick.parents, newick.children, tip_taxa, newick.text)

    def _look_up(self, newick: Newick) -> list[int]:
        taxon_of = self._taxon_of.get
        return [
            NO_TAXON if children else taxon_of(node[1], _UNSEEN)
            for node, children in zip(newick.text, newick.children)
        ]

    def _learn_labels(self, newick: Newick, tip_names: TipNames) -> None:
        names = _tip_names(newick, tip_names)
        pairs = match_same_taxa(names, self.taxa, "the first tree", loosely=False)
        place = {taxon: index for index, taxon in enumerate(self.taxa)}
        labels = [node[1] for node, children in zip(newick.text, newick.children) if not children]
        self._taxon_of = {label: place[pairs[name]] for label, name in zip(labels, names)}


def _tip_names(newick: Newick, tip_names: TipNames) -> list[str]:
    labels = [unquote(node[1]) for node, below in zip(newick.text, newick.children) if not below]
    _refuse_network(newick, labels)
    if "" in labels:
        raise DolloError("a tip has no name; look for a doubled comma or an empty ()")
    translate, taxlabels = tip_names
    if translate:
        known = {*translate, *translate.values(), *taxlabels}
        if lost := [label for label in labels if label.isdigit() and label not in known]:
            raise DolloError(f"the Translate table has no entry for {listing(lost)}")
    elif taxlabels and not set(labels) <= set(taxlabels):
        # NEXUS lets a tree name its tips by their numbers in the taxa block.
        translate = {str(number): name for number, name in enumerate(taxlabels, 1)}
    names = [translate.get(label, label) for label in labels]
    if repeated := [name for name, times in Counter(names).items() if times > 1]:
        raise DolloError(f"the same tip occurs more than once: {listing(repeated)}")
    return names


def _refuse_network(newick: Newick, tip_labels: Sequence[str]) -> None:
    """Extended Newick writes a node with two parents twice, under one #tag."""
    if not any("#" in label for label in tip_labels):
        return
    labels = Counter(node[1] for node in newick.text if "#" in node[1])
    tags = Counter(label.rpartition("#")[2] for label in labels.elements())
    for label in tip_labels:
        if tags[label.rpartition("#")[2]] > 1 and (label.startswith("#") or labels[label] > 1):
            raise DolloError(
                f"it is a network, not a tree: the node {label} has two parents, "
                "and Dollo scores are defined on trees alone"
            )
