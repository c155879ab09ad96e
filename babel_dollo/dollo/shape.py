"""What the paper says of a tree's shape. Single-child nodes are ignored."""

from typing import NamedTuple

from ..model.edits import without_single_children
from ..model.tree import Tree, clade_sizes
from .counting import count_characters


class Shape(NamedTuple):
    taxa: int
    sackin: int
    persistent: int
    max_k: int
    caterpillar: bool
    semi_caterpillar: bool
    fully_balanced: bool


def shape_of(tree: Tree) -> Shape:
    """The three named shapes are binary. A caterpillar is also a semi-caterpillar."""
    tree = without_single_children(tree)
    sizes = clade_sizes(tree)
    forks = [[sizes[child] for child in children] for children in tree.children if children]
    ladder_like = [len(fork) == 2 and 1 in fork for fork in forks]
    return Shape(
        taxa=len(tree.taxa),
        sackin=sum(map(sum, forks)),
        persistent=int(sum(count_characters(tree, 1))),
        max_k=_largest_k(tree),
        caterpillar=all(ladder_like),
        semi_caterpillar=bool(forks) and len(forks[-1]) == 2 and all(ladder_like[:-1]),
        fully_balanced=all(len(fork) == 2 and fork[0] == fork[1] for fork in forks),
    )


def _largest_k(tree: Tree) -> int:
    """The degree of the counting polynomial, found without its coefficients."""
    degrees: list[int] = []
    largest = 0
    for children in tree.children:
        below = [degrees[child] for child in children]
        most = sum(max(degree, 1) for degree in below)
        # Keeping a child that has no losses inside it forgoes the loss of that child.
        kept_for_free = sum(degree > 0 for degree in below)
        degrees.append(most - max(0, 1 - kept_for_free) if children else 0)
        largest = max(largest, most - max(0, 2 - kept_for_free))
    return largest
