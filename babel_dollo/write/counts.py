"""The tables of `count`."""

from dataclasses import dataclass

from ..dollo.counting import count_characters
from ..dollo.shape import Shape, shape_of
from ..errors import within
from ..model.tree import Tree
from ..read.trees.records import TreeRecord
from ..run.streaming import Rendered
from .text import cell, row

COUNT_HEADER = row(["tree", "k", "count"])
SHAPE_HEADER = row(["tree", *Shape._fields])


@dataclass
class CountRows:
    first_k: int
    last_k: int

    def __call__(self, index: int, record: TreeRecord, tree: Tree) -> Rendered:
        with within(record.place):
            counts = count_characters(tree, self.last_k)
        name = cell(tree.name)
        lines = [
            f"{name}\t{k}\t{counts[k] if k < len(counts) else 0!s}\n"
            for k in range(self.first_k, self.last_k + 1)
        ]
        return Rendered(["".join(lines).encode()])


def shape_row(index: int, record: TreeRecord, tree: Tree) -> Rendered:
    values = [str(value).lower() for value in shape_of(tree)]
    return Rendered([row([cell(tree.name), *values]).encode()])
