"""The summary against plain definitions, on many seeded posteriors whose trees share little."""

import math
import random
from collections import Counter

import numpy as np
import pytest

import plain
from babel_dollo import summarize
from babel_dollo.posterior import column_store


def close(values):
    return pytest.approx(list(values), nan_ok=True, rel=1e-9, abs=1e-9)


class Sample:
    def __init__(self, tree, rng, columns, missing, cost, order):
        self.tree = tree
        self.parents, self.clades, _ = plain.flatten(tree)
        lengths = [rng.randint(0, 40) for _ in self.parents]
        written = iter(lengths)
        self.newick = plain.newick(tree, lambda: f":{next(written)}")
        depths = [0] * len(lengths)
        for node in reversed(range(len(lengths) - 1)):
            depths[node] = depths[self.parents[node]] + lengths[node]
        self.heights = [max(depths) - depth for depth in depths]
        self.states = [
            plain.label_with_cost(tree, c, missing, cost) if cost else plain.label(tree, c, missing)
            for c in columns
        ]
        self.steps = [plain.changes(tree, states) for states in self.states]
        self.births = [plain.birth(tree, s, c, order) for s, c in zip(self.states, columns)]
        self.fitch = [plain.sankoff(tree, column, missing) for column in columns]


def check(trees, rows, rng, missing="absent", cost=None):
    columns = [dict(zip(rows, column)) for column in zip(*rows.values())]
    samples = [Sample(tree, rng, columns, missing, cost, sorted(rows)) for tree in trees]
    groups = {site + 1: f"g{site % 3}" for site in range(len(columns))}
    newicks = [sample.newick for sample in samples]
    summary = summarize(
        rows, newicks, burnin=0, missing=missing, gain_cost=cost, groups=groups, heights="ca"
    )

    scores = [plain.credibility(tree, trees) for tree in trees]
    assert summary.target.name == f"tree_{scores.index(max(scores)) + 1}"
    target = samples[scores.index(max(scores))]
    ks = np.array([[steps.count(-1) for steps in sample.steps] for sample in samples])
    gains = np.array([[steps.count(1) for steps in sample.steps] for sample in samples])
    assert (list(summary.total_losses), list(summary.total_gains)) == (
        list(ks.sum(1)),
        list(gains.sum(1)),
    )
    check_sites(summary.sites, samples, target, ks, gains)
    check_nodes(summary, samples, target)
    for group, name in enumerate(summary.groups["group"]):
        mean, _, low, high = plain.spread(ks[:, group::3].sum(axis=1).tolist())
        row = [column[group] for column in [*summary.groups.values()][1:]]
        attested = ks[:, group::3][:, ["1" in column.values() for column in columns[group::3]]]
        share = (attested <= 1).mean() if attested.size else math.nan
        assert row == close([len(ks[0, group::3]), mean, low, high, share])
        assert set(summary.sites["group"][group::3]) == {name} == {f"g{group}"}


def check_sites(table, samples, target, ks, gains):
    for site, k in enumerate(ks.T):
        row = {name: column[site] for name, column in table.items()}
        assert [row[f"k_{end}"] for end in ("mean", "median", "hpd_low", "hpd_high")] == close(
            plain.spread(k.tolist())
        )
        fitch = np.mean([sample.fitch[site] for sample in samples])
        assert [
            row[name] for name in ("k_target", "p_persistent", "fitch_mean", "gains_mean")
        ] == close([target.steps[site].count(-1), (k <= 1).mean(), fitch, gains[:, site].mean()])
        found = [
            row[f"birth_{end}"]
            for end in ("node", "probability", "age_median", "age_hpd_low", "age_hpd_high")
        ]
        if target.births[site] < 0:
            assert (found, row["birth_clade"]) == (close([math.nan] * 5), "")
            continue
        clade, times = Counter(s.clades[s.births[site]] for s in samples).most_common(1)[0]
        node = target.clades.index(clade) + 1 if clade in target.clades else math.nan
        ages = plain.spread([s.heights[s.births[site]] for s in samples])[1:]
        assert found == close([node, times / len(samples), *ages])
        assert set(row["birth_clade"].split(",")) == clade


def check_nodes(summary, samples, target):
    events = []
    node_of = [{clade: node for node, clade in enumerate(sample.clades)} for sample in samples]
    for node, clade in enumerate(target.clades):
        row = {name: column[node] for name, column in summary.nodes.items()}
        found = [
            (sample, nodes[clade]) for sample, nodes in zip(samples, node_of) if clade in nodes
        ]
        ancestors = [
            s.heights[next(n for n, c in enumerate(s.clades) if clade <= c)] for s in samples
        ]
        heights = plain.spread([sample.heights[at] for sample, at in found])[1:]
        keys = ("posterior", "drawn_height", "height_median", "height_hpd_low", "height_hpd_high")
        assert [row[key] for key in keys] == close(
            [len(found) / len(samples), np.mean(ancestors), *heights]
        )
        states = np.array([[each[at] for each in sample.states] for sample, at in found])
        steps = np.array([[each[at] for each in sample.steps] for sample, at in found])
        assert list(summary.states[node]) == close(states.mean(axis=0))
        for name, flags in (
            ("present", states == 1),
            ("gains", steps == 1),
            ("losses", steps == -1),
        ):
            mean, _, low, high = plain.spread(flags.sum(axis=1).tolist())
            assert [row[f"dollo_{name}{end}"] for end in ("", "_hpd_low", "_hpd_high")] == close(
                [mean, low, high]
            )
        for event, step in (("gain", 1), ("loss", -1)):
            for site, times in enumerate((steps == step).sum(axis=0), 1):
                if 20 * times >= len(found):
                    events.append((site, event, node + 1, times / len(found)))
    assert list(
        zip(*(summary.events[key] for key in ("site", "event", "node", "probability")))
    ) == sorted(events)


@pytest.mark.parametrize("seed", range(40))
def test_diffuse_posteriors(seed, monkeypatch):
    monkeypatch.setattr(column_store, "_BYTES_IN_MEMORY", 200)
    monkeypatch.setattr(column_store, "_CELLS_PER_READ", 100)
    rng = random.Random(seed)
    names = list("ABCDEFG"[: rng.randint(4, 7)])
    pool = [
        plain.random_tree(names, rng, rng.choice([2, 2, 2, 4]))
        for _ in range(rng.choice([3, 8, 40]))
    ]
    trees = rng.choices(pool, k=rng.choice([2, 3, 5, 7, 12, 20, 40, 41]))
    rows = plain.random_rows(names, 9, rng, "000011?")
    check(trees, rows, rng, rng.choice(["absent", "unknown"]), rng.choice([None, None, 0.5, 1, 2]))


@pytest.mark.parametrize("cost", [None, 1])
def test_a_tree_whose_numbers_do_not_fit_in_a_byte(cost):
    rng = random.Random(1)
    pairs = [(f"a{number}", f"b{number}") for number in range(300)]
    trees = [plain.random_tree(pairs, rng) for _ in range(2)]
    rows = {
        name: "01"[name[0] == "a"] + rng.choice("01") + "01"[name[1:] == "299"]
        for name in plain.taxa(trees[0])
    }
    check([*trees, trees[1]], rows, rng, cost=cost)


def test_more_sites_on_a_node_and_in_a_group_than_fit_in_a_byte():
    rng = random.Random(2)
    check(
        [plain.random_tree("ABCD", rng) for _ in range(3)],
        plain.random_rows("ABCD", 1500, rng, "011"),
        rng,
    )


def test_more_trees_than_fit_in_a_byte():
    rng = random.Random(3)
    check(
        [plain.random_tree("ABC", rng) for _ in range(300)], plain.all_characters("ABC", "01"), rng
    )


@pytest.mark.parametrize(("others", "is_listed"), [(19, True), (20, False)])
def test_an_event_in_exactly_one_tree_of_twenty_is_listed(others, is_listed):
    rows = {"A": "1", "B": "0", "C": "1"}
    events = summarize(rows, ["((A,C),B);"] * others + ["((A,B),C);"], burnin=0).events
    assert ("loss" in events["event"]) == is_listed


def test_the_target_of_many_tiny_posteriors():
    """With few trees, a clade's count off by one changes the winner, and exact ties are common."""
    rng = random.Random(4)
    for _ in range(250):
        names = "ABCDEF"[: rng.randint(4, 6)]
        trees = [plain.random_tree(names, rng) for _ in range(rng.randint(3, 12))]
        scores = [plain.credibility(tree, trees) for tree in trees]
        newicks = [plain.newick(tree) for tree in trees]
        target = summarize(dict.fromkeys(names, "1"), newicks, burnin=0).target
        assert target.name == f"tree_{scores.index(max(scores)) + 1}"


def test_an_unresolved_tree_does_not_win_by_lacking_clades():
    rows, star, resolved = dict.fromkeys("ABCD", "1"), "(A,B,C,D);", "(((A,B),C),D);"
    assert (
        summarize(rows, [star, *[resolved] * 18, "(((A,C),B),D);"], burnin=0).target.name
        == "tree_2"
    )
    assert summarize(rows, [resolved, *[star] * 18], burnin=0).target.name == "tree_2"
