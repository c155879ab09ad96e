"""How many of the characters with exactly M carriers have Dollo score k.

These are the polynomials of `counting` with a second variable y that counts the carriers: a tip
has E = y, and the counts are the coefficients of y^M in 1 + n y + sum(I). A polynomial is a list
by the power of y, and each item is one integer, its value at x = 2^slot.
"""

from math import comb
from typing import Any

import gmpy2

from ..limits import COUNT_WORK
from ..model.tree import Tree
from .counting import fewer_counts, joined_sizes, largest_possible_k

# Even the smallest multiplication takes as long as one of this many bits.
_OVERHEAD_BITS = 1000


def count_with_carriers(tree: Tree, carriers: int, last_k: int | None = None) -> list[Any]:
    """The counts for k from 0 to `last_k` or n - 2."""
    tips = len(tree.taxa)
    length = min(largest_possible_k(tips), tips if last_k is None else last_k) + 1
    zero, one = gmpy2.mpz(0), gmpy2.mpz(1)
    if carriers > tips or carriers < 2:
        return [gmpy2.mpz(comb(tips, carriers)), *[zero] * (length - 1)]
    # Each loss takes at least one tip that is not a carrier.
    terms = min(length, tips - carriers + 1)
    slot = comb(tips, min(carriers, tips // 2)).bit_length() + 1
    _check_size(tree, carriers, terms, slot)

    x, wanted = one << slot, (one << slot * terms) - 1
    total = zero
    waiting: list[list[Any]] = []  # E of each clade whose parent is still to come
    for children in tree.children:
        if not children:
            waiting.append([zero, one])
            continue
        below = [waiting.pop() for _ in children]
        product = [x, *below[0][1:]]
        for child in below[1:]:
            product = _multiplied(product, [x, *child[1:]], carriers, wanted)
        # The only term with no carriers is x^d, the loss of every child.
        waiting.append([zero, *product[1:]])
        if len(product) > carriers:
            in_one_child = sum(child[carriers] for child in below if len(child) > carriers)
            total += product[carriers] - (in_one_child << slot * min(len(below) - 1, terms))
    counts = gmpy2.unpack(total & wanted, slot)
    return [*counts, *[zero] * (length - len(counts))]


def _multiplied(first: list[Any], second: list[Any], highest_power: int, wanted: Any) -> list[Any]:
    product = [0] * min(len(first) + len(second) - 1, highest_power + 1)
    for power, factor in enumerate(first):
        for other_power, other in enumerate(second[: len(product) - power], power):
            product[other_power] += factor * other
    return [each & wanted for each in product]


def _check_size(tree: Tree, carriers: int, terms: int, slot: int) -> None:
    work = 0
    for first, second in joined_sizes(tree):
        products = (min(first, carriers) + 1) * (min(second, carriers) + 1)
        work += products * (min(first + second, terms) * slot + _OVERHEAD_BITS)
    what = f"counting with {carriers:,} carriers on a tree of {len(tree.taxa):,} tips"
    COUNT_WORK.check(work, what, fewer_counts())
