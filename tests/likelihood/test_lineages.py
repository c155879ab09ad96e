"""Lineages that differ, and intervals that hold the truth."""

import random
import re

import numpy as np
import pytest

import plain
from babel_dollo import read_trees, summarize
from babel_dollo.likelihood import classes, fit, newton
from genomes import Kind, write_genomes
from support import genome_measures


def likely(data, trees, **options):
    return summarize(data, trees, model="likelihood", burnin=0, **options)


@pytest.fixture(scope="module")
def reduced(tmp_path_factory):
    folder = tmp_path_factory.mktemp("reduced")
    write_genomes(folder, Kind(mass_losses=0.15), seed=1, tips=30)
    return folder


@pytest.fixture(scope="module")
def summary(reduced):
    return likely(reduced / "matrix.tsv", reduced / "tree.nwk")


def test_mass_losses(reduced, summary, monkeypatch):
    found = genome_measures(summary, reduced)
    assert (found.sizes < 0.015, found.losses < 0.06, found.covered > 0.7) == (True,) * 3, found
    monkeypatch.setattr(fit, "_SURPRISING", np.inf)
    alike = genome_measures(likely(reduced / "matrix.tsv", reduced / "tree.nwk"), reduced)
    assert (alike.sizes > 2 * found.sizes, alike.covered < found.covered / 1.5) == (True, True)


def test_mass_losses_on_a_posterior(reduced):
    tree, rng = (reduced / "tree.nwk").read_text(), random.Random(1)
    trees = [
        re.sub(r":([\d.]+)", lambda match: f":{float(match[1]) * rng.uniform(0.7, 1.3)}", tree)
        for _ in range(15)
    ]
    # One tree has clades that are in none of those that are fitted.
    tips = re.findall(r"t\d+", tree)
    trees.append(re.sub(r"t\d+", lambda _: tips.pop(), tree))
    losses = likely(reduced / "matrix.tsv", trees, target=tree).total_losses
    assert losses[-1] > 1.2 * losses[:-1].max()
    found = genome_measures(likely(reduced / "matrix.tsv", trees[:-1], target=tree), reduced)
    assert (found.sizes < 0.02, found.losses < 0.08, found.covered > 0.7) == (True,) * 3, found


def test_a_burst_below_the_root_gets_a_warning():
    tree, rows, _ = plain.evolved(10, 2000, random.Random(4), 0.05, 0.05)
    (parsed,), rng = read_trees(tree), random.Random(1)
    cherry = next(c for c in parsed.children if c and all(parsed.names[node] for node in c))
    one_side = [name for name in parsed.names[: parsed.children[-1][0] + 1] if name]
    lost = [rng.random() < 0.5 for _ in range(2000)]
    for taxa in (one_side, [parsed.names[cherry[0]]]):
        cut = {t: "".join("0" if gone else c for gone, c in zip(lost, rows[t])) for t in taxa}
        said = likely(rows | cut, tree).warnings
        assert any("just below the root" in each for each in said) == (taxa is one_side)


def test_a_root_that_dwarfs_every_tip_is_not_believed(reduced, summary, monkeypatch):
    free = summary._posterior.labeler._fit
    monkeypatch.setattr(fit, "_INFLATED", 0.5)
    held = likely(reduced / "matrix.tsv", reduced / "tree.nwk")._posterior.labeler._fit
    assert abs(held.estimate.model.root).max() < abs(free.estimate.model.root).max() / 2


def test_intervals_carry_the_uncertainty_of_the_fit(monkeypatch):
    def covered():
        held = []
        for seed in range(8):
            tree, rows, states = plain.evolved(6, 1000, random.Random(seed), 0.1, 0.25)
            true = (np.array(states) & [("1" in c) for c in zip(*rows.values())]).sum(axis=1)
            found = likely(rows, re.sub(r":[\d.]+", "", tree))
            low, high = (found.nodes[f"dollo_present_hpd_{end}"] for end in ("low", "high"))
            held += list(((low <= true) & (true <= high))[np.array(found.target.tip_taxa) < 0])
        return np.mean(held)

    with_uncertainty = covered()
    monkeypatch.setattr(newton.Estimate, "drawn", lambda self, seed, mirrored: self.model)
    assert with_uncertainty >= max(0.85, covered() + 0.05)


def test_classes_with_many_gains_are_used_where_the_data_need_them(monkeypatch):
    tree, rows, states = plain.evolved(60, 200, random.Random(1), 0.3, 0.3)
    true = sum(
        (np.array(states)[n] > states[p]).sum()
        for n, p in enumerate(next(read_trees(tree)).parents[:-1])
    )
    found = likely(rows, tree).nodes["dollo_gains"][:-1].sum()
    monkeypatch.setattr(classes, "_PRICE_OF_MANY_GAINS", np.inf)
    few = likely(rows, tree)
    assert abs(found / true - 1) < min(
        0.15, abs(few.nodes["dollo_gains"][:-1].sum() / true - 1) / 2
    )


def test_the_models_that_are_drawn_average_to_the_estimate(reduced, monkeypatch):
    models, drawn = [], newton.Estimate.drawn

    def spy(estimate, *arguments, **options):
        models.append((estimate.model, drawn(estimate, *arguments, **options)))
        return models[-1][-1]

    monkeypatch.setattr(newton.Estimate, "drawn", spy)
    likely(reduced / "matrix.tsv", reduced / "tree.nwk", sites="1-10")
    noise = np.array([each.parameters - estimate.parameters for estimate, each in models])
    assert (len(np.unique(noise[:, 0])), noise.mean(axis=0)) == (16, pytest.approx(0, abs=1e-9))
