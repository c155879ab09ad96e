import math
import random
from collections import Counter

import pytest

import plain
from babel_dollo import count

TREES = [tree for tips in range(1, 8) for tree in plain.all_trees(tips)] + plain.all_trees(
    4, unary=1
)


@pytest.mark.parametrize("tree", TREES, ids=plain.newick)
def test_against_enumeration(tree):
    rows = plain.all_characters(plain.taxa(tree), "01")
    columns = [dict(zip(rows, column)) for column in zip(*rows.values())]
    seen = Counter(
        (
            [*column.values()].count("1"),
            plain.changes(tree, plain.label(tree, column, "absent")).count(-1),
        )
        for column in columns
    )
    for carriers in range(len(rows) + 2):
        expected = [seen[carriers, k] for k in range(max(len(rows) - 1, 1))]
        assert count(plain.newick(tree), carriers=carriers) == expected
        assert count(plain.newick(tree), carriers=carriers, max_k=1) == expected[:2]


@pytest.mark.parametrize("most_children", [2, 6])
def test_they_add_up_to_d_k_and_to_the_binomials(most_children):
    tree = plain.newick(
        plain.random_tree([f"t{tip}" for tip in range(70)], random.Random(1), most_children)
    )
    table = [count(tree, carriers=carriers) for carriers in range(71)]
    assert list(map(sum, zip(*table))) == count(tree)
    assert list(map(sum, table)) == [math.comb(70, carriers) for carriers in range(71)]


def test_the_command(run, write):
    log = write("log", "(((1,2),3),(4,5));")
    assert run("count", log, "--carriers", 2).out.split()[5::3] == ["2", "2", "2", "4"]
    assert run("count", log, "--carriers", 6).refused("only 5 tips")
    assert run("count", log, "--carriers", 2, "--shape").refused("--shape")
    assert run("count", write("log", plain.caterpillar(3000)), "--carriers", 1500).refused(
        "limit", "-k 0-5"
    )
