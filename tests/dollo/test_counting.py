import math
import random
from collections import Counter

import pytest

import plain
from babel_dollo import count, read_trees
from babel_dollo.dollo.shape import shape_of

SIZES = [(2, 0), (3, 0), (4, 0), (5, 0), (6, 0), (7, 0), (1, 1), (3, 2), (5, 1)]
TREES = [tree for size in SIZES for tree in plain.all_trees(*size)]
BINARY = [tree for tips in range(3, 9) for tree in plain.all_trees(tips) if plain.is_binary(tree)]


def shape(newick):
    return shape_of(next(read_trees(newick)))


def cherries(tree):
    if isinstance(tree, str):
        return 0
    return 1 if all(isinstance(child, str) for child in tree) else sum(map(cherries, tree))


def depths(tree):
    return (
        [0] if isinstance(tree, str) else [depth + 1 for child in tree for depth in depths(child)]
    )


@pytest.mark.parametrize("tree", TREES, ids=plain.newick)
def test_against_all_characters(tree):
    names = plain.taxa(tree)
    scores = Counter(
        plain.changes(tree, plain.label(tree, dict(zip(names, column)), "absent")).count(-1)
        for column in zip(*plain.all_characters(names, "01").values())
    )
    expected = [scores[k] for k in range(max(len(names) - 1, 1))]
    assert count(plain.newick(tree)) == expected
    for last in range(3):
        assert count(plain.newick(tree), max_k=last) == expected[: last + 1]
    described = shape(plain.newick(tree))
    assert (described.max_k, described.persistent) == (max(scores), scores[0] + scores[1])


@pytest.mark.parametrize("tree", BINARY, ids=plain.newick)
def test_the_papers_results_on_binary_trees(tree):
    tips, sackin = len(plain.taxa(tree)), sum(depths(tree))
    is_caterpillar = cherries(tree) == 1
    is_semi_caterpillar = all(cherries(child) <= 1 for child in tree)
    counts = count(plain.newick(tree))
    assert sum(counts) == 2**tips
    assert counts[:2] == [2 * tips, 2 * sackin - 4 * tips + 4]
    assert counts[tips - 2] == (2 if is_caterpillar else 4 if is_semi_caterpillar else 0)
    described = shape(plain.newick(tree))
    assert (described.sackin, described.persistent) == (sackin, 2 * sackin - 2 * tips + 4)
    assert described[-3:] == (is_caterpillar, is_semi_caterpillar, len(set(depths(tree))) == 1)


def test_worked_examples():
    assert count("(((1,2),3),(4,5));") == [10, 8, 10, 4]
    assert count("((A,B,C),(D,E,F));") == [10, 12, 15, 18, 9]


@pytest.mark.parametrize("height", range(2, 9))
def test_a_fully_balanced_tree_has_no_k_above_half_its_tips(height):
    counts = count(plain.newick(plain.balanced(height)))
    assert max(k for k, number in enumerate(counts) if number) == 2 ** (height - 1)


def test_the_128_tip_caterpillar():
    counts = count(plain.caterpillar(128))
    assert [k for k, number in enumerate(counts) if number == max(counts)] == [62, 63]
    assert counts[14] == 23335755300315544350


def test_a_star_has_binomial_counts():
    star = plain.newick(tuple(f"t{tip}" for tip in range(70)))
    assert count(star) == [72, *(math.comb(70, k) for k in range(1, 69))]
    assert shape(star)[-3:] == (False, False, False)


def test_the_first_counts_of_a_large_tree_equal_those_of_the_full_count():
    tree = plain.newick(plain.random_tree([f"t{tip}" for tip in range(600)], random.Random(2), 3))
    counts = count(tree)
    assert sum(counts) == 2**600
    assert count(tree, max_k=7) == counts[:8]
