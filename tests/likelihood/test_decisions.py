"""What each of the eight fits is given, what it chooses, and what it reports."""

import random
from collections import Counter

import numpy as np
import pytest

import plain
from babel_dollo import label, summarize
from babel_dollo.likelihood import fit, newton, scores, tree_data
from babel_dollo.run import fitting
from support import warned

TREE, ROWS, _ = plain.evolved(12, 400, random.Random(1))


def likely(rows=ROWS, tree=TREE, **options):
    return summarize(rows, tree, model="likelihood", draws=16, **options)


def by_fit(summary, column):
    rates = summary.rates
    return np.array([rates[column][rates["fit"] == each].max() for each in range(1, 9)])


@pytest.fixture
def with_own_rates(monkeypatch):
    monkeypatch.setattr(fit, "largest_residual", lambda *_: 99)


def test_the_settings_vary_and_only_the_thresholds_go_together():
    columns = np.array(fit.SETTINGS).T
    assert all(len(set(column)) == fit.FITS for column in columns)
    correlations = np.corrcoef(columns[1:].argsort().argsort())
    assert abs(correlations - np.eye(4)).max() < 0.5


def test_each_fit_weights_the_sites_as_a_bayesian_bootstrap(monkeypatch):
    given, optimize = [], fit.optimize

    def spy(model, data, *others):
        given.append(data[0])
        return optimize(model, data, *others)

    monkeypatch.setattr(fit, "optimize", spy)
    likely()
    counts = np.bincount(given[0].of_site, minlength=len(given[0].sites))
    weights = np.array([each.sites for each in given])
    assert (weights.mean(axis=0), len(weights)) == (pytest.approx(counts), 8)
    # A weight is exponential, with mean and variance 1, but for being one of eight that add up.
    assert weights[:, counts == 1].var() == pytest.approx(7 / 9, abs=0.15)


def test_each_fit_has_its_own_penalty_for_many_gains(monkeypatch):
    tree, rows, _ = plain.evolved(60, 100, random.Random(1), 0.3, 0.3)
    settings = [fit.SETTINGS[0]._replace(penalty_for_many_gains=each) for each in [0, 99] * 4]
    monkeypatch.setattr(fit, "SETTINGS", settings)
    gains_in_tree = by_fit(likely(rows, tree), "gain_rate") * 118
    assert (gains_in_tree > 7).tolist() == [True, False] * 4


@pytest.mark.parametrize(("gaps", "own_rates", "free"), [(0.3, 0, 0), (0.625, 5, 2), (1, 8, 8)])
def test_gaps_count_as_residuals(gaps, own_rates, free, monkeypatch):
    monkeypatch.setattr(fit, "largest_residual", lambda *_: 0)
    found = likely(completeness=dict.fromkeys(ROWS, 100 - 100 * gaps / len(ROWS)))
    assert (by_fit(found, "own_rates").sum(), by_fit(found, "free_root").sum()) == (own_rates, free)


def test_a_single_draw_can_come_from_any_fit(monkeypatch):
    used, fit_model = Counter(), fitting.fit_model

    def spy(trees, rule, observed, seed, numbers, map_fits):
        used.update(numbers)
        return fit_model(trees, rule, observed, seed, numbers, map_fits)

    monkeypatch.setattr(fitting, "fit_model", spy)
    for seed in range(8):
        label("(A:1,B:1);", {"A": "110", "B": "011"}, model="likelihood", seed=seed)
    assert used == Counter(range(8))


def test_a_step_follows_the_curvature_that_the_last_step_showed():
    rng = np.random.default_rng(1)
    curvature = np.eye(6) + np.cov(rng.normal(size=(6, 9)))
    seen = [(move, curvature @ move) for move in rng.normal(size=(3, 6))]
    step = newton._corrected_step(seen[-1][1], [(slice(0, 6), np.eye(6))], seen)
    assert step == pytest.approx(seen[-1][0])


def test_earlier_steps_are_remembered(with_own_rates, monkeypatch):
    for module in (tree_data, scores):
        monkeypatch.setattr(module, "BRANCHES_IN_A_BLOCK", 2)
    lengths, corrected_step = [], newton._corrected_step

    def spy(gradient, covariances, seen):
        lengths.append(len(seen))
        return corrected_step(gradient, covariances, seen)

    monkeypatch.setattr(newton, "_corrected_step", spy)
    monkeypatch.setattr(newton, "_CLOSE_ENOUGH", 0.001)
    likely()
    assert max(lengths) == 5


@pytest.mark.parametrize("change", [None, ("_MOST_ROUNDS", 0), ("_HALVINGS", -1)])
def test_a_fit_that_has_not_converged_says_so(change, with_own_rates, monkeypatch, tmp_path):
    if change:
        monkeypatch.setattr(newton, *change)
    found = likely()
    found.write(tmp_path)
    in_methods = "did not converge" in (tmp_path / "report.html").read_text()
    is_said = [warned(found, "before converging"), in_methods, not found.rates["converged"].all()]
    assert (is_said, list(found.rates)[-1]) == ([bool(change)] * 3, "converged")


def test_a_rough_fit_never_stands_in_for_one_that_is_set_aside(with_own_rates, monkeypatch):
    sizes = iter([1, 2] * 16)
    monkeypatch.setattr(fit, "ancestor_against_tips", lambda *_: next(sizes))
    rates = likely().rates
    assert (rates["set_aside"].all(), rates["own_rates"].any()) == (True, False)
