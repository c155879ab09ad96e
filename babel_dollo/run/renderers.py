"""What `annotate` and `score` do with each tree: label it, and format the result."""

from dataclasses import dataclass

from ..dollo.labeler import Labeler
from ..model.tree import Tree
from ..read.trees.records import mcmc_state
from ..write.annotated import AnnotatedTrees
from ..write.scores import ScoreTable
from .streaming import Rendered


@dataclass
class Annotate:
    labeler: Labeler
    formatter: AnnotatedTrees

    def __call__(self, index: int, tree: Tree) -> Rendered:
        return Rendered(self.formatter.line(tree, self.labeler.label(tree, index)))


@dataclass
class Score:
    labeler: Labeler
    table: ScoreTable
    by_state: bool

    def __call__(self, index: int, tree: Tree) -> Rendered:
        state = mcmc_state(tree.name) if self.by_state else None
        sample = index + 1 if state is None else state
        return Rendered(self.table.row(sample, self.labeler.label(tree, index)))
