"""The table of `score`: one row per tree."""

from dataclasses import dataclass

from ..dollo.labeling import Labels
from ..model.alignment import Alignment, site_labels
from .cells import cell, row
from .numbers import joined_integers

_FIRST_COLUMNS = ("Sample", "dollo_k")
_GAINS = "dollo_gains"


@dataclass
class ScoreTable:
    total_only: bool
    with_gains: bool

    def header(self, alignment: Alignment) -> str:
        last = [_GAINS] * self.with_gains
        sites = [] if self.total_only else site_labels(alignment, [*_FIRST_COLUMNS, *last])
        return row([*_FIRST_COLUMNS, *map(cell, sites), *last])

    def row(self, sample: int, labels: Labels) -> list[bytes]:
        end = b"\t%d\n" % labels.total_gains() if self.with_gains else b"\n"
        if self.total_only:
            return [b"%d\t%d" % (sample, labels.total_losses()), end]
        k = labels.k()
        return [b"%d\t%d\t" % (sample, k.sum()), joined_integers(k, b"\t"), end]
