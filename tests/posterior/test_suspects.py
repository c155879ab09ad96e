"""costs.tsv and suspects.tsv against plain definitions."""

import functools
import random
import statistics
import sys
from collections import Counter

import pytest

import plain
from babel_dollo import summarize
from babel_dollo.dollo import lineages
from babel_dollo.posterior import suspects
from support import CORPUS, PROJECT, call, needs_corpus, read_tsv

COSTS = [0.5, 1, 2, 3, 5, 8]


def simulated(seed):
    rng = random.Random(seed)
    names = [f"t{tip}" for tip in range(rng.choice([6, 15, 45]))]
    tree = plain.random_tree(names, rng, rng.choice([2, 2, 4]))
    rows = plain.random_rows(names, 20, rng, rng.choice(["01?", "000001", "0111?"]))
    return tree, rows, rng.choice(["absent", "unknown"])


def plain_suspects(tree, rows, missing):
    shares, details = {}, {}
    for site, symbols in enumerate(zip(*rows.values()), 1):
        column = dict(zip(rows, symbols))
        labelings = {cost: plain.label_with_cost(tree, column, missing, cost) for cost in COSTS}
        origins = {cost: plain.origins(tree, states, column) for cost, states in labelings.items()}
        sizes = {cost: Counter(found.values()) for cost, found in origins.items()}
        for taxon in origins[1] if symbols.count("1") > 1 else ():
            own = {cost: sizes[cost][origins[cost][taxon]] for cost in COSTS}
            shares[site, taxon] = statistics.fmean(
                1 - size / symbols.count("1") for size in own.values()
            )
            split = [cost for cost in COSTS if len(sizes[cost]) > 1]
            minor = [
                cost
                for cost in split
                if sum(size >= own[cost] for size in sizes[cost].values()) > 1
            ]
            if split:
                cost = (minor or split)[-1]
                gain = origins[cost][taxon]
                saved = plain.losses_to_join(tree, labelings[cost], column, missing, gain)
                details[site, taxon] = gain + 1, saved, cost
    means = {
        t: statistics.fmean(s for (_, taxon), s in shares.items() if taxon == t) for _, t in details
    }
    return {
        key: (pytest.approx((shares[key] + means[key[1]]) / 2), *rest)
        for key, rest in details.items()
    }


@pytest.mark.parametrize("seed", range(16))
def test_suspects(seed, monkeypatch):
    monkeypatch.setattr(lineages, "_CELLS_AT_ONCE", 100)
    monkeypatch.setattr(suspects, "_CELLS_AT_ONCE", 200)
    tree, rows, missing = simulated(seed)
    table = summarize(rows, plain.newick(tree), missing=missing).suspects
    found = [
        *zip(*(table[key] for key in ("site", "taxon", "score", "node", "losses_saved", "cost")))
    ]
    assert {row[:2]: row[2:] for row in found} == plain_suspects(tree, rows, missing)
    assert found == sorted(found, key=lambda row: (-round(row[2], 9), row[0], row[1]))
    assert all(table["losses_saved"] > table["cost"])

    monkeypatch.setattr(suspects, "MOST_SUSPECTS", 7)
    first = summarize(rows, plain.newick(tree), missing=missing).suspects
    assert [list(column) for column in first.values()] == [
        list(column[:7]) for column in table.values()
    ]


def test_a_gain_at_the_first_tip_inside_another_gain():
    rows = dict(zip("ABCDEFGHIJK", "10000011111"))
    tree = functools.reduce(lambda clade, tip: (clade, tip), rows)
    table = summarize(rows, plain.newick(tree)).suspects
    assert dict(zip(table["taxon"], table["score"])) == {
        taxon: score for (_, taxon), (score, *_) in plain_suspects(tree, rows, "absent").items()
    }


@pytest.mark.parametrize("seed", range(8))
def test_costs(seed):
    tree, rows, missing = simulated(seed)
    table = summarize(rows, plain.newick(tree), missing=missing, gain_cost=1.5).costs
    columns = [dict(zip(rows, column)) for column in zip(*rows.values())]
    is_tip = plain.flatten(tree)[2]
    expected = []
    for cost in [*COSTS[1:], "Dollo"]:
        states = [
            plain.label(tree, c, missing)
            if cost == "Dollo"
            else plain.label_with_cost(tree, c, missing, cost)
            for c in columns
        ]
        steps = [step for each in states for step in plain.changes(tree, each)]
        ancestors = [sum(node) for node, tip in zip(zip(*states), is_tip) if not tip]
        largest_tip = max(row.count("1") for row in rows.values())
        expected.append(
            (str(cost), steps.count(1), steps.count(-1), ancestors[-1], max(ancestors), largest_tip)
        )
    assert list(zip(*table.values())) == expected


def inflated(sites):
    """Each site is in two tips on opposite sides of the root: one gain and 4 losses, or two gains."""
    rows = {
        f"t{tip}": "".join("01"[site == (tip - 1) % 4] for site in range(sites))
        for tip in range(1, 9)
    }
    return {name: row + "1" for name, row in rows.items()}, plain.newick(plain.balanced(3))


def test_the_warning_about_large_ancestors():
    (warning,) = [text for text in summarize(*inflated(3)).warnings if "ancestor" in text]
    assert "an ancestor has 4 sites, but no tip has more than 2" in warning
    assert ("shrinkage" in warning, "gain_cost=3 is the largest" in warning) == (True, True)
    for summary in (summarize(*inflated(2)), summarize(*inflated(3), gain_cost=3)):
        assert not any("ancestor" in text for text in summary.warnings)


def test_a_summary_with_no_suspects_still_has_the_table(tmp_path):
    summarize({"A": "1", "B": "1"}, "(A,B);").write(tmp_path)
    assert (
        tmp_path / "suspects.tsv"
    ).read_text() == "site\tname\ttaxon\tscore\tnode\tlosses_saved\tcost\n"
    assert [row["cost"] for row in read_tsv(tmp_path / "costs.tsv")] == [
        "1",
        "2",
        "3",
        "5",
        "8",
        "Dollo",
    ]


@needs_corpus
@pytest.mark.parametrize(
    ("name", "trees", "chance", "least"),
    [
        ("iecor", "loans/iecor/tree.nwk.gz", 0.08, 0.19),
        ("sagart", "sinotibetan/posterior.trees.zip", 0.045, 0.11),
    ],
)
def test_it_finds_marked_loans(name, trees, chance, least):
    folder = CORPUS / "loans" / name
    done = call(
        sys.executable,
        PROJECT / "benchmarks" / "loans.py",
        folder / "matrix.tsv.gz",
        CORPUS / trees,
        folder / "loans.tsv",
    )
    figures = dict(line.rsplit(None, 1) for line in done.stdout.splitlines())
    assert (float(figures["chance"]), float(figures["suspects"]) >= least) == (chance, True)
