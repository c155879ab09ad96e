"""The output formats of Babel's DolloAnnotator."""

from collections.abc import Callable
from functools import cached_property

from ..dollo.counting import count_characters
from ..dollo.labeling import Characters, label_sites
from ..errors import within
from ..model.tree import Tree, resolve_polytomies
from ..read.trees.records import TreeRecord
from ..run.streaming import Rendered
from .text import joined_integers, state_writer


class BabelWriter:
    """With `characters`, trees for the output and counts for standard error; else counts alone."""

    def __init__(self, characters: Characters | None, missing_cells: int, ks: range) -> None:
        self._characters, self._ks = characters, ks
        plural = "s" * (missing_cells > 1)
        # Babel's own spelling, which pipelines may look for.
        warning = (
            f"\nWARNING: Encounterd {missing_cells} ambiguous site{plural}\n"
            "WARNING: all such sites are assumed to be 0\n"
        )
        self._missing_warning = warning.encode() if missing_cells else b""

    @cached_property
    def _digits(self) -> Callable[[int], bytes]:
        assert self._characters
        return state_writer(self._characters, b", ")

    def __call__(self, index: int, record: TreeRecord, tree: Tree) -> Rendered:
        binary = resolve_polytomies(tree)
        remarks = b"%d taxa\n" % len(tree.taxa)
        if binary is not tree:
            remarks += (
                b"WARNING: tree STATE_%d has a polytomy, resolved as (A,(B,C):0.0); k depends on "
                b"this choice, which babel-dollo does not make\n" % index
            )
        with within(record.place):
            counts = count_characters(binary, self._ks[-1])
        counts += [0] * (self._ks.stop - len(counts))
        lines = "".join([f"{k}: {counts[k]!s}\n" for k in self._ks]).encode()
        if self._characters is None:
            return Rendered([lines], remarks + b"Dollo-k counts:\n")
        labels = label_sites(binary, self._characters)
        k = joined_integers(labels.k(), b", ")
        remarks += b"%s\nPer site Dollo losses (k) = [%s]\n" % (self._missing_warning, k)
        return Rendered(
            self._line(index, binary, labels.states), remarks + b"Dollo-k counts:\n" + lines
        )

    def _line(self, index: int, tree: Tree, states: list[int]) -> list[bytes]:
        pieces: list[bytes] = []
        rest = f"tree STATE_{index} = "
        for (opening, _, _, _, length, _, end), taxon, state in zip(
            tree.text, tree.tip_taxa, states
        ):
            label = taxon + 1 if taxon >= 0 else ""
            pieces += (f'{rest}{opening}{label}[&dollo="['.encode(), self._digits(state))
            rest = f']"]:{length or 0.0}{end}'
        return [*pieces, f"{rest}\n".encode()]
