import gzip
import random
from collections import defaultdict
from fractions import Fraction
from heapq import nsmallest

import numpy as np
import pytest

import plain
from babel_dollo import label
from babel_dollo.dollo import gain_cost, lineages
from support import (
    CLEAN_DATA,
    CLEAN_TREES,
    CORPUS,
    DATA_INPUTS,
    attributes,
    dendropy_trees,
    needs_corpus,
)

SMALL = [tree for tips in range(1, 6) for tree in plain.all_trees(tips)]
SMALL += [tree for tips in (1, 2, 3) for tree in plain.all_trees(tips, unary=1)]
SMALL += [tree for tree in plain.all_trees(6) if plain.is_binary(tree)]
COSTS = [1e-9, 0.3333, 0.5, 0.75, 1, 1.000001, 1.5, 2, 2.999999, 3, 4]


@pytest.mark.parametrize("tree", SMALL, ids=plain.newick)
def test_against_all_labelings(tree):
    rows = plain.all_characters(plain.taxa(tree), "01?")
    by_tips = defaultdict(list)
    for states, tips, gains, losses in plain.all_labelings(tree):
        by_tips[tips].append((gains, losses, states))
    for cost in COSTS:
        gain, loss = Fraction(str(cost)).as_integer_ratio()
        ranked = {
            tips: nsmallest(2, ((gain * g + loss * k, g, sum(s), s) for g, k, s in options))
            for tips, options in by_tips.items()
        }
        for missing in ("absent", "unknown"):
            found = label(plain.newick(tree), rows, missing=missing, gain_cost=cost)
            for column, states in zip(zip(*rows.values()), found.states.T.tolist()):
                best, runner_up = sorted(
                    o for tips in plain.fillings(column, missing) for o in ranked[tips]
                )[:2]
                assert tuple(states) == best[3]
                assert best[:3] != runner_up[:3]


@pytest.mark.parametrize("missing", ["absent", "unknown"])
@pytest.mark.parametrize("tree", SMALL, ids=plain.newick)
def test_a_high_cost_gives_the_dollo_labeling(tree, missing):
    """Costs from n on are labeled by Dollo's rule, so the one just below checks that they may be."""
    rows = plain.all_characters(plain.taxa(tree), "01?")
    dollo = label(plain.newick(tree), rows, missing=missing).states
    for cost in (len(rows) - 0.01, len(rows), 1e300):
        assert (
            label(plain.newick(tree), rows, missing=missing, gain_cost=cost).states == dollo
        ).all()


@pytest.mark.parametrize("seed", range(30))
def test_larger_trees_with_nested_gains(seed, monkeypatch):
    monkeypatch.setattr(gain_cost, "_CELLS_AT_ONCE", 100)
    monkeypatch.setattr(lineages, "_CELLS_AT_ONCE", 100)
    rng = random.Random(seed)
    names = [f"t{tip}" for tip in range(rng.choice([12, 40, 150]))]
    tree = plain.random_tree(names, rng, rng.choice([2, 2, 5, 150]))
    rows = plain.random_rows(names, 20, rng, rng.choice(["01?", "0001", "0111?"]))
    cost, missing = rng.choice([0.1, 0.5, 1, 1.7, 3, 8]), rng.choice(["absent", "unknown"])
    found = label(plain.newick(tree), rows, missing=missing, gain_cost=cost)
    for site, symbols in enumerate(zip(*rows.values())):
        column = dict(zip(rows, symbols))
        states = plain.label_with_cost(tree, column, missing, cost)
        steps = np.array(plain.changes(tree, states))
        assert found.states[:, site].tolist() == states
        assert (found.gains[:, site] == (steps == 1)).all()
        assert found.k[site] == (steps == -1).sum()
        assert found.birth_node[site] == plain.birth(tree, states, column, sorted(names))


def test_sums_that_do_not_fit_in_16_bits():
    rows = {f"t{tip}": "1" + "01"[tip > 9] + "01"[tip < 9] for tip in range(200)}
    found = label(plain.newick(tuple(rows)), rows, gain_cost=1)
    assert (list(found.gains.sum(axis=0)), list(found.k)) == ([1, 1, 9], [0, 10, 0])


@pytest.mark.parametrize("tips", [110, 150, 200])
def test_a_star_whose_sums_are_between_15_and_16_bits(tips):
    rows = {f"t{tip}": "1" for tip in range(tips)}
    for cost in (1, 2, 3, 4):
        assert label(plain.newick(tuple(rows)), rows, gain_cost=cost).gains.sum() == 1


def test_a_gain_is_used_only_where_it_saves_more_than_its_cost():
    #  +-- A 1     Dollo: 3 losses. With two gains: none.
    # -+-+-- B 0
    #    +-+-- C 0
    #      +-+-- D 0
    #        +-- E 1
    rows = dict(zip("ABCDE", "10001"))
    assert [int(label("(A,(B,(C,(D,E))));", rows, gain_cost=g).k[0]) for g in (2.999, 3)] == [0, 3]


def test_the_commands(run, write):
    files = [DATA_INPUTS / "trailing-tab.tsv", DATA_INPUTS / "five.nwk", "--gain-cost", "2"]
    lines = run("score", *files).out.splitlines()
    assert lines == ["Sample\tdollo_k\tg1\tg2\tg3\tg4\tg5\tdollo_gains", "1\t4\t0\t0\t1\t1\t2\t6"]
    assert run("score", *files, "--total-only").out == "Sample\tdollo_k\tdollo_gains\n1\t4\t6\n"
    run("annotate", *files, "-o", "out")
    nodes = [attributes(node) for node in dendropy_trees("out")[0]]
    assert [sum(int(node[f"dollo_{key}"]) for node in nodes) for key in ("gains", "losses")] == [
        6,
        4,
    ]
    said, at_root = run("summarize", *files, "-o", "folder").err, nodes[0]["dollo_present"]
    assert f"Total losses: 4\nTotal gains: 6, including the root's {at_root} site" in said


@pytest.mark.parametrize("cost", ["0", "-1", "nan", "inf", "x"])
def test_bad_costs(cost, run):
    assert run("score", CLEAN_DATA, CLEAN_TREES, "--gain-cost", cost).refused(
        "--gain-cost", "above 0"
    )


@pytest.mark.parametrize("tree", SMALL[::3], ids=plain.newick)
def test_a_free_root_against_all_labelings(tree):
    rows = plain.all_characters(plain.taxa(tree), "01?")
    by_tips = defaultdict(list)
    for states, tips, gains, losses in plain.all_labelings(tree):
        by_tips[tips].append((gains - states[-1], losses, states))
    for cost in (1e-300, 0.3333, 0.5, 1, 1.5, 2, 2.000001, 1e300):
        gain, loss = Fraction(str(cost)).as_integer_ratio()
        best = {
            tips: min((gain * g + loss * k, sum(s), s) for g, k, s in options)
            for tips, options in by_tips.items()
        }
        found = label(plain.newick(tree), rows, missing="unknown", gain_cost=cost, free_root=True)
        for column, states in zip(zip(*rows.values()), found.states.T.tolist()):
            assert tuple(states) == min(map(best.get, plain.fillings(column, "unknown")))[-1]


def test_a_free_root_in_the_commands(run, write):
    files = write("data", ">A\n11\n>B\n01\n>C\n00\n"), write("tree", "(A,(B,C));")
    said = run("summarize", *files, "--gain-cost", "5", "--free-root", "-o", "out").err
    assert "Total losses: 2\nTotal gains: 2, including the root's 2 sites" in said
    assert "Cost (5 x gains below the root + losses) on the tree: 2;" in said
    assert "free-root=yes" in run("annotate", *files, "--gain-cost=5", "--free-root").out
    assert run("score", *files, "--free-root").refused("--free-root needs --gain-cost")
    assert run("score", *files, "--free-root", "--model=likelihood").refused("--model dollo")


@needs_corpus
def test_a_free_root_gives_the_ancestors_that_count_gave():
    folder = CORPUS / "count-chromatin"
    tree, data = folder / "species_tree.newick", folder / "counts.tsv.gz"
    found = label(tree, data, binarize=True, gain_cost=5, free_root=True)
    with gzip.open(folder / "published-ancestors.tsv.gz", "rt") as file:
        (_, *sites), *rows = (line.split() for line in file)
    columns = [found.alignment.site_names.index(site) for site in sites]
    ours = found.states[[found.tree.labels.index(row[0]) for row in rows]][:, columns]
    assert (ours.size, ours.tolist()) == (275_954, [[*map(int, row[1:])] for row in rows])
