"""Annotated trees and losses in the formats of Babel's DolloAnnotator."""

from ..dollo.labeling import Labels
from ..model.edits import bare
from ..model.tree import Tree
from ..syntax.newick import newick_parts
from .numbers import StateDigits, joined_integers


class BabelTrees:
    def __init__(self, taxa: int, width: int, missing_cells: int) -> None:
        self._digits = StateDigits(taxa, width, b", ")
        plural = "s" * (missing_cells > 1)
        # Babel's own spelling, which pipelines may look for.
        warning = (
            f"\nWARNING: Encounterd {missing_cells} ambiguous site{plural}\n"
            "WARNING: all such sites are assumed to be 0\n"
        )
        self._missing_warning = warning.encode() if missing_cells else b""

    def losses(self, labels: Labels) -> bytes:
        k = joined_integers(labels.k(), b", ")
        return b"%s\nPer site Dollo losses (k) = [%s]\n" % (self._missing_warning, k)

    def line(self, index: int, tree: Tree, labels: Labels) -> list[bytes]:
        heads, tails = newick_parts(bare(tree, [text or "0.0" for text in tree.length_texts]))
        before = [f"tree STATE_{index} = ", *(f']"]{tail}' for tail in tails)]
        texts = [f'{start}{head}[&dollo="[' for start, head in zip(before, heads)]
        return self._digits.between([*texts, before[-1] + "\n"], labels.states)
