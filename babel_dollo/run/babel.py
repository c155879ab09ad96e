"""What `DolloAnnotator` does with each tree."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

from ..dollo.counting import count_characters
from ..model.edits import resolve_polytomies
from ..model.tree import Tree
from ..write.counts import BABEL_COUNT_HEADING, babel_count_lines, babel_tree_remarks
from .streaming import Rendered

if TYPE_CHECKING:
    from ..dollo.labeler import Labeler
    from ..write.babel import BabelTrees


@dataclass
class BabelJob:
    """With a labeler, trees for the output and counts for standard error; else counts alone."""

    ks: range
    labeler: "Labeler | None" = None
    formatter: "BabelTrees | None" = None

    def __call__(self, index: int, tree: Tree) -> Rendered:
        binary = resolve_polytomies(tree)
        remarks = babel_tree_remarks(index, len(tree.taxa), was_resolved=binary is not tree)
        counts = babel_count_lines(count_characters(binary, self.ks[-1]), self.ks)
        if self.labeler is None or self.formatter is None:
            return Rendered([counts], remarks + BABEL_COUNT_HEADING)
        labels = self.labeler.label(binary)
        remarks += self.formatter.losses(labels) + BABEL_COUNT_HEADING + counts
        return Rendered(self.formatter.line(index, binary, labels), remarks)
