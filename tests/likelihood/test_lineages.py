"""Lineages that differ, and intervals that hold the truth."""

import random
import re

import numpy as np
import pytest

import ancestors
import plain
from babel_dollo import read_trees, summarize
from babel_dollo.likelihood import fit, newton, sampling
from genomes import Kind, write_genomes
from support import CORPUS, genome_measures, needs_corpus, warned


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
    monkeypatch.setattr(fit, "largest_residual", lambda *_: 0)
    alike = genome_measures(likely(reduced / "matrix.tsv", reduced / "tree.nwk"), reduced)
    assert (alike.sizes > 2 * found.sizes, alike.covered < found.covered / 1.5) == (True, True)


def test_mass_losses_on_a_posterior(reduced, monkeypatch):
    monkeypatch.setattr(sampling, "_TREES_FITTED", 3)
    tree, rng = (reduced / "tree.nwk").read_text(), random.Random(1)
    trees = [
        re.sub(r":([\d.]+)", lambda match: f":{float(match[1]) * rng.uniform(0.7, 1.3)}", tree)
        for _ in range(15)
    ]
    # One tree has clades that are in none of those that are fitted.
    tips = re.findall(r"t\d+", tree)
    trees.append(re.sub(r"t\d+", lambda _: tips.pop(), tree))
    losses = likely(reduced / "matrix.tsv", trees, target=tree, draws=64).total_losses
    assert losses[-1] > 1.2 * losses[:-1].max()
    found = genome_measures(likely(reduced / "matrix.tsv", trees[:-1], target=tree), reduced)
    assert (found.sizes < 0.02, found.losses < 0.08, found.covered > 0.7) == (True,) * 3, found


def test_own_rates_bring_a_warning_about_the_root(summary):
    tree, rows, _ = plain.evolved(8, 600, random.Random(1))
    without_lengths = re.sub(r":[\d.]+", "", tree)
    found = [summary, *(likely(rows, each, draws=16) for each in (without_lengths, tree))]
    assert [warned(each, "the root's size") for each in found] == [True, True, False]
    assert [each.rates["own_rates"].mean() for each in found] == [1, 1, 0]
    assert [each.rates["free_root"].mean() for each in found] == [1, 0, 0]
    assert summary.rates["weight"].sum() == pytest.approx(1)


def test_a_fit_with_an_outsized_ancestor_is_set_aside(reduced, summary, monkeypatch):
    monkeypatch.setattr(fit, "OUTSIZED", 0.5)
    simpler = likely(reduced / "matrix.tsv", reduced / "tree.nwk", draws=16)
    assert [warned(each, "set aside") for each in (summary, simpler)] == [False, True]
    assert (simpler.rates["set_aside"].all(), simpler.rates["own_rates"].any()) == (True, False)


def test_near_a_threshold_the_fits_differ_and_the_answer_moves_in_small_steps(reduced, monkeypatch):
    def with_residual(standard_errors):
        monkeypatch.setattr(fit, "largest_residual", lambda *_: standard_errors)
        found = likely(reduced / "matrix.tsv", reduced / "tree.nwk", draws=64)
        return len(set(found.rates["fit"][found.rates["own_rates"]])), found.total_losses[0]

    own_rates, losses = zip(*map(with_residual, (0, 8.4, 8.6, 99)))
    assert own_rates == (0, 3, 4, 8)
    assert abs(losses[2] - losses[1]) < abs(losses[3] - losses[0]) / 3


@needs_corpus
def test_nudged_runs_stay_inside_the_intervals(monkeypatch):
    monkeypatch.setattr(ancestors, "NUDGES", 2)
    files = ancestors.files_of(CORPUS / "genomes" / "pneumococcus-70")
    assert ancestors.nudged_runs(*files) == (1, pytest.approx(1, abs=0.2))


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
    assert with_uncertainty >= max(0.85, covered() + 0.02)


def test_classes_with_many_gains_are_used_where_the_data_need_them(monkeypatch):
    tree, rows, states = plain.evolved(60, 200, random.Random(1), 0.3, 0.3)
    true = sum(
        (np.array(states)[n] > states[p]).sum()
        for n, p in enumerate(next(read_trees(tree)).parents[:-1])
    )
    found = likely(rows, tree, draws=64).nodes["dollo_gains"][:-1].sum()
    with_penalty = [each._replace(penalty_for_many_gains=1e9) for each in fit.SETTINGS]
    monkeypatch.setattr(fit, "SETTINGS", with_penalty)
    few = likely(rows, tree, draws=64)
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
