"""What `count` does with each tree. It is apart from the other jobs so that it needs no NumPy."""

from dataclasses import dataclass
from typing import Any

from ..dollo.carriers import count_with_carriers
from ..dollo.counting import count_characters
from ..dollo.shape import shape_of
from ..model.tree import Tree
from ..write.counts import count_rows, shape_row
from .streaming import Rendered


def counts_of(tree: Tree, last_k: int | None, carriers: int | None) -> list[Any]:
    if carriers is None:
        return count_characters(tree, last_k)
    return count_with_carriers(tree, carriers, last_k)


@dataclass
class Count:
    ks: range
    carriers: int | None

    def __call__(self, index: int, tree: Tree) -> Rendered:
        counts = counts_of(tree, self.ks[-1], self.carriers)
        return Rendered([count_rows(tree.name, counts, self.ks).encode()])


def describe_shape(index: int, tree: Tree) -> Rendered:
    return Rendered([shape_row(tree.name, shape_of(tree)).encode()])
