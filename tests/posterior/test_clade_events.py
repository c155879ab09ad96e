"""The changes above a named clade, which is found anew on each tree."""

import random

import numpy as np
import pytest

import plain
from babel_dollo import summarize
from support import EXAMPLE

CLADES = {"pair": "AB", "tip": "C", "all": "ABCDEF", "three": "ADF"}


@pytest.mark.parametrize("cost", [None, 1])
@pytest.mark.parametrize("seed", range(3))
def test_against_plain_labelings(seed, cost):
    rng = random.Random(seed)
    rows = plain.random_rows("ABCDEF", 12, rng)
    trees = [plain.random_tree(rows, rng, 3) for _ in range(4)]
    clades = {name: list(taxa) for name, taxa in CLADES.items()}
    found = summarize(rows, map(plain.newick, trees), clades=clades, gain_cost=cost).clades
    gained, lost = np.zeros((2, len(CLADES), 12))
    for tree in trees:
        parents, below, _ = plain.flatten(tree)
        for site in range(12):
            column = {taxon: row[site] for taxon, row in rows.items()}
            states = [*plain.label_with_cost(tree, column, "absent", cost or 99), 0]
            for number, taxa in enumerate(CLADES.values()):
                node = next(node for node, own in enumerate(below) if own >= set(taxa))
                above = states[parents[node] if node < len(parents) - 1 else -1]
                gained[number, site] += (states[node] > above) / 4
                lost[number, site] += (states[node] < above) / 4
    assert (list(found["gained"]), list(found["lost"])) == ([*gained.flat], [*lost.flat])


def test_under_likelihood_they_are_last_and_agree_with_the_nodes():
    found = summarize(EXAMPLE, thin=400, model="likelihood", clades={"K": ["Skerry", "Reef"]})
    clades = {title: column[found.clades["clade"] == "K"] for title, column in found.clades.items()}
    assert list(clades)[-3:] == ["model", "gained", "lost"]
    (node,) = [n for n, name in enumerate(found.nodes["name"]) if "K" in name.split(",")]
    for ours, theirs in (("gained", "dollo_gains"), ("lost", "dollo_losses")):
        assert clades[ours].sum() == pytest.approx(found.nodes[theirs][node])


def test_ascertainment_columns_have_no_events(write):
    matrix = "#NEXUS\nbegin data; dimensions ntax=3 nchar=2; charlabels ascertainment a;\n"
    data = write("data", matrix + "matrix A 11\nB 11\nC ?0\n; end;")
    found = summarize(data, "((A,B),C);", clades={"K": ["A", "B"]}).clades
    assert (list(found["probability"]), list(found["gained"])) == ([1, 1], [0, 1])
