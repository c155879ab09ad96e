import random
from collections import defaultdict

import pytest

import plain
from babel_dollo import label

SMALL_TREES = [
    tree
    for tips, unary in [
        (2, 0),
        (3, 0),
        (4, 0),
        (5, 0),
        (6, 0),
        (1, 1),
        (2, 2),
        (3, 2),
        (4, 1),
        (5, 1),
    ]
    for tree in plain.all_trees(tips, unary)
]


def test_the_small_trees_are_all_of_them():
    # Series-reduced rooted trees (OEIS A000669), and the binary ones (Wedderburn-Etherington).
    assert [len(plain.all_trees(tips)) for tips in range(2, 8)] == [1, 2, 5, 12, 33, 90]
    assert sum(map(plain.is_binary, plain.all_trees(7))) == 11


@pytest.mark.parametrize("missing", ["absent", "unknown"])
@pytest.mark.parametrize("tree", SMALL_TREES, ids=plain.newick)
def test_against_all_labelings_and_all_fillings(tree, missing):
    with_one_gain = defaultdict(list)
    for states, tips, gains, losses in plain.all_labelings(tree):
        if gains <= 1:
            with_one_gain[tips].append((losses, states))
    names = plain.taxa(tree)
    rows = plain.all_characters(names, "01?")
    result = label(plain.newick(tree), rows, missing=missing)

    for site, column in enumerate(zip(*rows.values())):
        options = [
            each for filled in plain.fillings(column, missing) for each in with_one_gain[filled]
        ]
        fewest = min(losses for losses, _ in options)
        states = tuple(result.states[:, site])
        assert result.k[site] == fewest
        assert (fewest, states) in options
        # Among equally good labelings, the rule picks one.
        assert list(states) == plain.label(tree, dict(zip(names, column)), missing)
        steps = result.gains[:, site].astype(int) - result.losses[:, site]
        assert list(steps) == plain.changes(tree, states)
        assert result.birth_node[site] == (list(steps).index(1) if "1" in column else -1)


@pytest.mark.parametrize("missing", ["absent", "unknown"])
def test_large_random_trees(missing):
    rng = random.Random(1)
    names = [f"t{tip}" for tip in range(300)]
    tree = plain.random_tree(names, rng, most_children=4)
    rows = plain.random_rows(names, 21, rng)
    result = label(plain.newick(tree), rows, missing=missing)
    for site in range(21):
        states = plain.label(tree, {name: row[site] for name, row in rows.items()}, missing)
        assert list(result.states[:, site]) == states
        assert result.k[site] == plain.changes(tree, states).count(-1)


def test_the_papers_example():
    #        +-----+-----+
    #     +--+--+        |
    #    +-+   +-+      +-+
    #    1 2   3 4      5 6
    #    1 0   0 0      0 1
    assert list(label("(((1,2),(3,4)),(5,6));", dict(zip("123456", "100001"))).k) == [3]


def test_a_50000_tip_caterpillar_reaches_the_papers_bound():
    rows = {f"t{tip}": "1" if tip in (1, 50_000) else "0" for tip in range(1, 50_001)}
    assert list(label(plain.caterpillar(50_000), rows).k) == [49_998]
