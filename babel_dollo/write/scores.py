"""The table of `score`: a row a tree."""

from dataclasses import dataclass

from ..dollo.labeling import Characters, label_sites
from ..model.alignment import Alignment, site_labels
from ..model.tree import Tree
from ..read.trees.records import TreeRecord
from ..run.streaming import Rendered
from .text import cell, joined_integers, row

_FIRST_COLUMNS = ("Sample", "dollo_k")


@dataclass
class ScoreTable:
    characters: Characters
    total_only: bool
    by_state: bool

    def header(self, alignment: Alignment) -> str:
        sites = [] if self.total_only else site_labels(alignment, _FIRST_COLUMNS)
        return row([*_FIRST_COLUMNS, *map(cell, sites)])

    def __call__(self, index: int, record: TreeRecord, tree: Tree) -> Rendered:
        labels = label_sites(tree, self.characters)
        sample = record.state if self.by_state else index + 1
        if self.total_only:
            return Rendered([row([sample, labels.total_losses()]).encode()])
        k = labels.k()
        return Rendered([f"{sample}\t{k.sum()}\t".encode(), joined_integers(k, b"\t"), b"\n"])
