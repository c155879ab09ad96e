import pytest

import plain
from babel_dollo import label, read_alignment, read_trees
from babel_dollo.dollo.bits import SiteCounter
from babel_dollo.dollo.fitch import add_fitch_scores
from babel_dollo.dollo.labeling import Characters

TREES = [tree for size in [(3, 1), (4, 0), (5, 0), (6, 0)] for tree in plain.all_trees(*size)]


def fitch(newick, rows, missing="absent"):
    characters = Characters.of(read_alignment(rows).matrix, missing)
    scores = SiteCounter()
    add_fitch_scores(next(read_trees(newick)), characters, scores)
    return scores.counts(characters.width).tolist()


@pytest.mark.parametrize("missing", ["absent", "unknown"])
@pytest.mark.parametrize("tree", TREES, ids=plain.newick)
def test_against_all_labelings_and_the_papers_bound(tree, missing):
    fewest = {}
    for states, tips, gains, losses in plain.all_labelings(tree):
        # A change on the branch above the root is free.
        fewest[tips] = min(gains + losses - states[-1], fewest.get(tips, 99))
    rows = plain.all_characters(plain.taxa(tree), "01?")
    scores = fitch(plain.newick(tree), rows, missing)
    columns = zip(*rows.values())
    assert scores == [
        min(fewest[tips] for tips in plain.fillings(column, missing)) for column in columns
    ]

    swap = str.maketrans("01?", "101" if missing == "absent" else "10?")
    inverted = {name: row.translate(swap) for name, row in rows.items()}
    for data in (rows, inverted):
        assert (scores <= label(plain.newick(tree), data, missing=missing).k + 1).all()


def test_the_papers_example():
    assert fitch("(((1,2),(3,4)),(5,6));", dict(zip("123456", "100001"))) == [2]
