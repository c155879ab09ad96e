"""D_k: how many of the 2^n characters have Dollo score k on a tree.

As polynomials in x, with E = 1 at a tip, a node with children c_1 ... c_d has

    E = prod(E_c + x) - x^d        the ways to label its clade when it is 1, by losses
    I = E - x^(d-1) sum(E_c)       those in which it is the birth node

and the counts are the coefficients of 1 + n + sum(I). A polynomial is held as one integer, its
value at x = 2^slot, so a node costs one multiplication. gmpy2 is much faster than Python's
integers at this size, and prints numbers of more than 4,300 digits.
"""

from collections.abc import Iterator
from typing import Any

import gmpy2

from ..limits import COUNT_TIPS, COUNT_WORK
from ..messages import advice, interface
from ..model.tree import Tree, clade_sizes

_ALWAYS_QUICK = 1000


def largest_possible_k(tip_count: int) -> int:
    return max(tip_count - 2, 0)


def fewer_counts() -> str:
    example = {"python": 5, "command": "0-5", "DolloAnnotator": "0,5"}[interface()]
    return advice(max_k=("ask for the first few counts, as in {}", example))


def count_characters(tree: Tree, last_k: int | None = None) -> list[Any]:
    """D_0 ... D_last_k as gmpy2 integers, which print at any size. The list ends at n - 2."""
    tips = len(tree.taxa)
    terms = largest_possible_k(tips) + 1
    if last_k is not None:
        terms = min(terms, last_k + 1)
    # A character is fixed by its birth node and its k lost clades, which bounds D_k.
    slot = min(tips + 1, terms * len(tree.parents).bit_length() + 1)
    if tips > _ALWAYS_QUICK:
        _check_size(tree, terms, slot)

    one = gmpy2.mpz(1)
    x = one << slot
    wanted = (one << slot * terms) - 1
    total = one + tips
    waiting = []  # E of each clade whose parent is still to come
    is_cut = terms <= largest_possible_k(tips)
    for degree in map(len, tree.children):
        if not degree:
            waiting.append(one)
        elif degree == 2 and not is_cut:
            # The paper's recursion, which is the general one with half the work.
            left, right = waiting.pop(), waiting.pop()
            born_here = left * right
            total += born_here
            waiting.append(born_here + ((left + right) << slot))
        else:
            child = waiting.pop()
            product, summed = child + x, child
            for _ in range(degree - 1):
                child = waiting.pop()
                product = (product * (child + x)) & wanted
                summed += child
            shift = slot * min(degree - 1, terms)
            ways = (product - (x << shift)) & wanted
            total += ways - (summed << shift)
            waiting.append(ways)
    counts = gmpy2.unpack(total & wanted, slot)
    return [*counts, *[gmpy2.mpz(0)] * (terms - len(counts))]


def joined_sizes(tree: Tree) -> Iterator[tuple[int, int]]:
    """For each multiplication of two polynomials, how many tips each of them stands for."""
    sizes = clade_sizes(tree)
    for children in tree.children:
        joined = sizes[children[-1]] if children else 0
        for child in reversed(children[:-1]):
            yield joined, sizes[child]
            joined += sizes[child]


def _check_size(tree: Tree, terms: int, slot: int) -> None:
    tips = len(tree.taxa)
    what = f"counting up to k = {terms - 1:,} on a tree of {tips:,} tips"
    if terms * slot > COUNT_TIPS.most * (COUNT_TIPS.most + 1):
        COUNT_TIPS.check(tips, what, fewer_counts())
    multiplied = sum(min(first + second, terms) for first, second in joined_sizes(tree))
    COUNT_WORK.check(multiplied * slot, f"{what} with this shape", fewer_counts())
