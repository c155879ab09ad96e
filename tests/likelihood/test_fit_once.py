"""What must not change the model's figures: any order, and any choice of what is reported."""

import random
import re

import numpy as np
import pytest

import plain
from babel_dollo import label, read_alignment, summarize
from babel_dollo.drawing import labeler
from babel_dollo.likelihood import sampling, scores, tree_data
from babel_dollo.run import fitting
from support import nexus_matrix

MODEL = {"model": "likelihood", "burnin": 0}


@pytest.fixture(autouse=True)
def few_draws(monkeypatch):
    monkeypatch.setattr(labeler, "_ENOUGH_DRAWS", 64)
    monkeypatch.setattr(labeler, "_ENOUGH_SPREAD_DRAWS", 64)


def written(tree, seed, step=1):
    """With lengths that depend on the clade, and with the children in order or reversed."""

    def text(node):
        inner = node if isinstance(node, str) else f"({','.join(map(text, node[::step]))})"
        return f"{inner}:{random.Random(f'{seed}{sorted(plain.taxa(node))}').uniform(0.5, 1.5)}"

    return text(tree) + ";\n"


def posterior(seed):
    """Rows, and trees that are mostly the true one. With an odd seed, one tip has a mass loss."""
    rng = random.Random(seed)
    _, rows, _ = plain.evolved(8, 900, rng, 0.06, 0.1)
    true = plain.random_tree([f"t{tip}" for tip in range(8)], random.Random(seed))
    rows["t1"] = "".join("?" if rng.random() < 0.2 else cell for cell in rows["t1"])
    if seed % 2:
        rows["t0"] = "".join("0" if rng.random() < 0.9 else cell for cell in rows["t0"])
    return rows, [true] * 11 + [plain.random_tree(rows, rng) for _ in range(2)]


def columns(rows, chosen):
    return {name: "".join(row[site] for site in chosen) for name, row in rows.items()}


def fitted(summary):
    return np.array([summary.rates[name] for name in ("weight", "gain_rate", "loss_rate")])


@pytest.mark.parametrize("seed", range(4))
def test_no_order_matters(seed, write, monkeypatch, caplog):
    # As for a large matrix: a sample of the sites, shared among the trees, and several blocks.
    monkeypatch.setattr(sampling, "_CELLS_FITTED", 0)
    monkeypatch.setattr(sampling, "_LEAST_SAMPLE", 400)
    monkeypatch.setattr(tree_data, "_SITES_PER_TREE", 150)
    for module in (tree_data, scores):
        monkeypatch.setattr(module, "BRANCHES_IN_A_BLOCK", 9)
    caplog.set_level("INFO")
    rows, shapes = posterior(seed)
    trees = [written(shape, number) for number, shape in enumerate(shapes)]
    logs = [write("first", "".join(trees[:6])), write("second", "".join(trees[6:]))]
    expected = summarize(rows, logs, **MODEL)
    assert ("Lineages differ" in caplog.text, "a sample of 400" in caplog.text) == (seed % 2, True)

    rng = random.Random(seed)
    order = rng.sample(range(len(trees)), len(trees))
    found = summarize(rows, [trees[number] for number in order], **MODEL)
    assert list(found.total_losses) == list(expected.total_losses[order])
    found = summarize(rows, logs[::-1], **MODEL)
    assert list(found.sites["k_mean"]) == list(expected.sites["k_mean"])

    shuffled = columns(dict(reversed(rows.items())), rng.sample(range(900), 900))
    mirrored = [written(shape, number, -1) for number, shape in enumerate(shapes)]
    found = summarize(shuffled, mirrored, **MODEL)
    assert fitted(found) == pytest.approx(fitted(expected), rel=1e-3)
    assert found.total_losses.mean() == pytest.approx(expected.total_losses.mean(), rel=0.02)


def test_the_fitted_trees_are_spread_over_the_ranks():
    places = np.arange(100)[::-1]
    assert list(places[sampling.trees_to_fit(places)]) == list(range(5, 100, 10))


def test_a_sample_of_sites_stands_for_all_of_them(monkeypatch):
    tree, rows, _ = plain.evolved(10, 3000, random.Random(1), 0.05, 0.1)
    expected = summarize(rows, tree, **MODEL)
    monkeypatch.setattr(sampling, "_CELLS_FITTED", 0)
    monkeypatch.setattr(sampling, "_LEAST_SAMPLE", 600)
    rare_first = np.argsort([column.count("1") for column in zip(*rows.values())])
    found = summarize(columns(rows, rare_first), tree, **MODEL)
    assert found.nodes["dollo_present"] == pytest.approx(expected.nodes["dollo_present"], rel=0.08)


@pytest.mark.parametrize("seed", range(2))
def test_a_filter_chooses_only_what_is_reported(seed, write):
    rows, shapes = posterior(seed)
    by_carriers = np.argsort([-column.count("1") for column in zip(*rows.values())], kind="stable")
    rows, tree = columns(rows, by_carriers), written(shapes[0], 0)
    whole = summarize(rows, tree, **MODEL)
    # The last site is not binary, and so is not fitted.
    matrix = nexus_matrix({name: row + "12"[name == "t2"] for name, row in rows.items()})
    data = write("data", matrix + "begin sets; charset middle = 101-400; end;")
    for found in (
        summarize(data, tree, sites="101-400", **MODEL),
        summarize(data, tree, partitions="middle", **MODEL),
        summarize(read_alignment(data, sites="1-400"), tree, sites="101-400", **MODEL),
    ):
        assert fitted(found) == pytest.approx(fitted(whole))
        assert found.total_losses == pytest.approx(whole.sites["k_mean"][100:400].sum(), rel=0.05)


def test_skip_removes_data_from_the_fit(write):
    rows, shapes = posterior(0)
    lines = [["taxon", *(f"s{site}" for site in range(900))], *([n, *r] for n, r in rows.items())]
    table, tree = write("table", "\n".join(map(",".join, lines))), written(shapes[0], 0)
    found = summarize(table, tree, skip=[f"s{site}" for site in range(300)], **MODEL)
    expected = summarize(columns(rows, range(300, 900)), tree, **MODEL)
    assert fitted(found) == pytest.approx(fitted(expected))


@pytest.mark.parametrize("removal", ["drop", "not in the tree"])
def test_what_was_left_out_is_found_before_taxa_are_removed(removal):
    tree, rows, _ = plain.evolved(8, 2000, random.Random(3))
    rows = columns(rows, [s for s, c in enumerate(zip(*rows.values())) if c.count("1") > 1])
    dropped = re.findall(r"t\d+", tree)[::3]
    if removal == "drop":
        found = summarize(rows, tree, drop=dropped, **MODEL)
    else:
        found = summarize(rows, label(tree, rows, drop=dropped).tree, **MODEL)
    assert list(found.sites["present"]).count(1) > 50
    assert any("in only one taxon" in warning for warning in found.warnings)


@pytest.mark.parametrize("place", [0, 5, 13])
def test_any_tree_without_lengths_gets_a_warning(place, run, write):
    rows, shapes = posterior(0)
    trees = [written(shape, number) for number, shape in enumerate(shapes)]
    trees.insert(place, plain.newick(shapes[0]))
    data, log = write("data", nexus_matrix(columns(rows, range(150)))), write("log", "".join(trees))
    said = run("score", data, log, "--model", "likelihood").err
    assert "warning: 1 of the 14 trees lacks branch lengths" in said


def test_the_limits_are_checked_before_the_fit(run, write, monkeypatch):
    monkeypatch.setattr(fitting, "fit_model", lambda *_: pytest.fail("fitted"))
    data = write("data", "".join(f">t{tip}\n{tip % 2}1\n" for tip in range(1, 11_001)))
    tree = write("tree", plain.caterpillar(11_000))
    assert run("summarize", data, tree, "--model", "likelihood", "-o", "out").refused("limit")
