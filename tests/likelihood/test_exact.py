"""Likelihoods and draws against the enumeration of all labelings, and against phangorn."""

import math
import random
from collections import Counter
from itertools import product

import numpy as np
import pytest

import plain
from babel_dollo import read_trees
from babel_dollo.dollo.labeling import Characters
from babel_dollo.drawing import draws
from babel_dollo.drawing.patterns import clade_patterns
from babel_dollo.drawing.process import Process
from babel_dollo.drawing.two_states import prune
from babel_dollo.likelihood import scores, tree_data
from babel_dollo.likelihood.checks import ancestor_against_tips, largest_residual
from babel_dollo.likelihood.left_out import LeftOut
from babel_dollo.likelihood.lengths import LengthRule, Lengths
from babel_dollo.likelihood.rates import Model, Rates
from babel_dollo.likelihood.tips import ALL_SYMBOLS, tip_likelihoods
from support import call, needs_r

SMALL = [tree for tips in (2, 3, 4) for tree in plain.all_trees(tips)]
RATES = Rates(np.array([0.001, 0.3, 0.8]), np.array([0.4, 0.9, 0.1]))
WEIGHTS = np.array([0.5, 0.2, 0.3])


def transitions_of(lengths, rates):
    return Model(rates, np.zeros(0)).transitions(lengths, np.zeros(len(lengths.for_gain), int))


def symbols(tree, rows):
    return np.array([["01?".index(cell) for cell in rows[taxon]] for taxon in tree.taxa], np.uint8)


def likelihoods(tree, cells, transitions, completeness=None):
    patterns = clade_patterns(tree, cells, ALL_SYMBOLS)
    completeness = np.ones(len(cells)) if completeness is None else completeness
    return prune(tree, patterns, transitions, tip_likelihoods(completeness)).log_likelihoods[
        patterns.at_root
    ]


class Case:
    """A tree with random lengths and shifts, and with every other tip incomplete."""

    def __init__(self, shape):
        (self.tree,) = read_trees(plain.newick(shape))
        rng, branches = np.random.default_rng(1), len(self.tree.parents) - 1
        lengths, shifts = rng.uniform(0.1, 2, (2, branches)), rng.normal(size=(branches, 2))
        model = Model(RATES, np.log(WEIGHTS), np.array([0.5, -0.4]), shifts, 0.5, 2)
        self.transitions = model.transitions(Lengths(*lengths), np.arange(branches))
        self.labelings = []
        for gain, loss in zip(*RATES):
            on_root = 0.5 - 0.4 * math.log(loss / 0.5)
            odds = [
                *np.exp(shifts * [(gain / loss / 2) ** -0.1, (loss / 0.5) ** -0.2]),
                math.exp(on_root),
            ]
            self.labelings.append([*plain.weighted_labelings(shape, *lengths, gain, loss, odds)])
        self.rows = plain.all_characters(plain.taxa(shape), "01?")
        self.completeness = np.resize([0.6, 1, 0.9, 1], len(self.rows))

    def chance_to_see(self, column, tips):
        """The probability of the known cells of `column`, if the tips really have these states."""
        chance = 1
        for cell, state, seen in zip(column, tips, self.completeness):
            of_one = seen * int(state)
            chance *= {"?": 1, "1": of_one, "0": 1 - of_one}[cell]
        return chance

    def given(self, column):
        """For each class, the probability of each labeling that fits the column."""
        seen = {tips: self.chance_to_see(column, tips) for _, tips, _ in self.labelings[0]}
        return [{s: p * seen[t] for s, t, p in each if seen[t]} for each in self.labelings]


@pytest.mark.parametrize("shape", SMALL, ids=plain.newick)
def test_likelihoods(shape):
    case = Case(shape)
    expected = [
        [sum(c.values()) for c in case.given(column)] for column in zip(*case.rows.values())
    ]
    found = likelihoods(
        case.tree, symbols(case.tree, case.rows), case.transitions, case.completeness
    )
    assert np.exp(found) == pytest.approx(np.array(expected), rel=1e-9)


@pytest.mark.parametrize("at_once", [1, 64])
@pytest.mark.parametrize("shape", SMALL, ids=plain.newick)
def test_whole_labelings_are_drawn_as_often_as_they_are_probable(shape, at_once, monkeypatch):
    monkeypatch.setattr(draws, "_CELLS_AT_ONCE", 2**15)
    case, priors, copies = Case(shape), WEIGHTS, 1024 // at_once
    cells = np.tile(symbols(case.tree, case.rows), copies)
    out = np.zeros((at_once, len(case.tree.parents), (cells.shape[1] + 7) // 8), np.uint8)
    tips = tip_likelihoods(case.completeness)[:, :, :3, None]
    process = Process(case.transitions[..., None], np.log(priors)[:, None], tips)
    block = draws.SiteBlock(cells, np.zeros(cells.shape[1], int))
    block.on(case.tree).draw(process, draws.RandomNumbers([5], at_once), out)
    states = np.unpackbits(out, axis=2, count=cells.shape[1], bitorder="little")
    by_column = states.transpose(0, 2, 1).reshape(1024, -1, len(case.tree.parents))
    for number, column in enumerate(zip(*case.rows.values())):
        exact = Counter()
        for prior, each in zip(priors, case.given(column)):
            exact.update({labeling: prior * p for labeling, p in each.items()})
        seen = Counter(map(tuple, by_column[:, number].tolist()))
        assert seen.keys() <= exact.keys()
        for labeling, p in exact.items():
            p /= exact.total()
            assert abs(seen[labeling] - 1024 * p) < 3 + 5 * math.sqrt(1024 * p * (1 - p))


def test_draws_that_are_made_together_cover_the_range_evenly():
    numbers = draws.RandomNumbers([1], 64).uniform(500)
    assert (np.sort(numbers // 512, axis=0) == np.arange(64)[:, None]).all()
    assert abs(np.corrcoef(numbers[1], numbers[2])[0, 1]) < 0.15


@pytest.mark.parametrize("one_carrier", [False, True])
@pytest.mark.parametrize("lacking", [0, 1, 2])
def test_the_probability_of_being_kept(one_carrier, lacking):
    shape = (("a", "b"), ("c", ("d", "e"), "f"))
    case, left_out = Case(shape), LeftOut(one_carrier, lacking > 0, lacking > 1)
    example = symbols(case.tree, dict(zip("abcdef", "110?00")))
    columns, factors = left_out.columns(example)
    found = 1 - factors @ np.exp(
        likelihoods(case.tree, columns, case.transitions, case.completeness)
    )

    kept = [
        [*known[:3], "?", *known[3:]]
        for known in product("01", repeat=5)
        if known.count("1") > one_carrier and known.count("0") >= lacking
    ]
    expected = np.sum([[sum(each.values()) for each in case.given(c)] for c in kept], axis=0)
    assert found == pytest.approx(expected, rel=5e-3)


def gathered(newicks, rows, left_out, completeness=1.0):
    trees = list(read_trees(newicks))
    matrix = np.array([[int(c.replace("?", "-1")) for c in rows[t]] for t in trees[0].taxa])
    characters, branches = Characters.of(matrix, "unknown"), tree_data.Branches(trees)
    columns, rule = np.arange(matrix.shape[1]), LengthRule(True, False)
    observed = tree_data.Observed(characters, left_out, np.full(len(matrix), completeness))
    return tree_data.gather_data(trees, rule, branches, observed, columns), branches


@pytest.mark.parametrize("left_out", [LeftOut(), LeftOut(True, True, True)], ids=str)
def test_the_gradient_is_that_of_the_log_likelihood(left_out, monkeypatch):
    monkeypatch.setattr(scores, "BRANCHES_IN_A_BLOCK", 5)
    trees = ["((a:1,b:2):1,(c:1,(d:3,e:1):1,f:2):1);", "((a:2,c:1):1,((d:1,e:1):2,(b:1,f:1):1):1);"]
    found, branches = gathered(
        trees, plain.random_rows("abcdef", 40, random.Random(1)), left_out, 0.8
    )
    model = Model(RATES, np.log(WEIGHTS), shifts=np.zeros((len(branches), 2)), typical_loss=0.3)
    model = model.moved(np.random.default_rng(1).normal(0, 0.5, len(model.parameters)))

    def at(step):
        return sum(tree_data.Inference(each, model.moved(step)).log_likelihood for each in found)

    differences = [(at(step) - at(-step)) / 2e-5 for step in np.eye(len(model.parameters)) * 1e-5]
    assert scores.derivatives_at(model, found).gradient == pytest.approx(differences, abs=0.01)


def test_the_checks_count_what_enumeration_counts():
    shape, column, copies = (("a", "b"), "c"), "011", 50
    rows = {taxon: state * copies for taxon, state in zip("abc", column)}
    found, branches = gathered(plain.newick(shape, lambda: ":1"), rows, LeftOut())
    model, parents = Model(RATES.only([1]), np.zeros(1)), plain.flatten(shape)[0]
    labelings = [*plain.weighted_labelings(shape, [1] * 4, [1] * 4, 0.3, 0.9)]
    seen, unseen = (sum(p for _, t, p in labelings if t == tips) for tips in (column, "000"))
    per_chance = {column: copies / seen, "000": copies / (1 - unseen)}

    def sites(test, tips=per_chance):
        return sum(per_chance[t] * p for states, t, p in labelings if t in tips and test(states))

    residuals = []
    for (node, parent), above in product(enumerate(parents[:-1]), (0, 1)):
        events = 1 + sites(lambda s, n=node, p=parent, a=above: s[p] == a != s[n])
        chance = (0.3, 0.9)[above] / 1.2 * -math.expm1(-1.2)
        expected = 1 + chance * sites(lambda s, p=parent, a=above: s[p] == a)
        residuals.append(math.sqrt(2 * (events * math.log(events / expected) - events + expected)))
    assert largest_residual(model, found, len(branches)) == pytest.approx(max(residuals), rel=1e-4)
    largest = max(sites(lambda states, n=node: states[n], [column]) for node in {*parents[:-1]})
    assert ancestor_against_tips(model, found) == pytest.approx(largest / copies, rel=1e-4)


def test_a_clade_that_was_not_fitted_has_no_factors():
    fitted, other = read_trees(["(((a:1,b:1):1,c:1):1,d:1);", "(((a:1,c:1):1,b:1):1,d:1);"])
    branches, lengths = tree_data.Branches([fitted]), Lengths(np.ones(6), np.ones(6))
    even = Model(RATES, np.log(WEIGHTS), shifts=np.zeros((len(branches), 2)))
    shifted = even._replace(shifts=even.shifts + 1)
    transitions, even_transitions = (
        m.transitions(lengths, branches.of(other)) for m in (shifted, even)
    )
    assert [np.allclose(*pair) for pair in zip(transitions[:6], even_transitions)] == [
        0,
        0,
        1,
        0,
        0,
        0,
    ]


@pytest.mark.parametrize("precision", [np.float64, np.float32])
def test_ratios_too_large_for_32_bits(precision):
    (tree,) = read_trees("(((a,b),(c,d)),e);")
    lengths, rates = (
        np.array([1e-20, 1e-20, 1] * 2 + [1, 1]),
        Rates(np.full(1, 0.3), np.full(1, 0.9)),
    )
    transitions, rows = (
        transitions_of(Lengths(lengths, lengths), rates),
        plain.all_characters("abcde", "01"),
    )
    exact = Counter()
    for states in product((0, 1), repeat=9):
        above = [*(states[parent] for parent in tree.parents[:-1]), 0]
        tips = tuple(str(state) for state, name in zip(states, tree.names) if name)
        exact[tips] += math.prod(transitions[range(9), states, above, 0])
    expected = np.log([exact[column] for column in zip(*rows.values())])
    found = likelihoods(tree, symbols(tree, rows), transitions.astype(precision))
    assert found[:, 0] == pytest.approx(expected, rel=1e-4)


def test_thousands_of_tips_do_not_underflow():
    (tree,) = read_trees(plain.newick(tuple(f"t{tip}" for tip in range(6000))))
    transitions = transitions_of(
        Lengths(np.ones(6000), np.ones(6000)), Rates(np.ones(1), np.ones(1))
    )
    change = (1 - math.exp(-2)) / 2
    found = likelihoods(
        tree, (np.arange(6000, dtype=np.uint16) % 2).astype(np.uint8)[:, None], transitions
    )
    assert found[0, 0] == pytest.approx(3000 * math.log(change * (1 - change)))


@needs_r("phangorn")
def test_against_phangorn(write):
    newick, rows, _ = plain.evolved(40, 30, random.Random(1), 0.1, 0.2)
    rows["t3"] = "?" * 10 + rows["t3"][10:]
    (tree,) = read_trees(newick)
    write("tree", newick)
    write("rows", "".join(f"{name} {' '.join(row)}\n" for name, row in rows.items()))
    # phangorn scales its matrix to one change per unit of length, which `rate` undoes.
    script = """library(phangorn)
        cells <- as.matrix(read.table("rows", row.names = 1, colClasses = "character"))
        data <- phyDat(cells, "USER", levels = c("0", "1"), ambiguity = "?")
        for (r in list(c(0.001, 0.4), c(0.3, 0.9), c(0.8, 0.1))) {
            fit <- pml(read.tree("tree"), data, bf = rev(r) / sum(r), rate = 2 * prod(r) / sum(r))
            cat(format(fit$logLik, digits = 12), "")
        }"""
    theirs = call("Rscript", write("check.R", script)).stdout.split()
    lengths = np.array(tree.lengths[:-1])
    ours = likelihoods(tree, symbols(tree, rows), transitions_of(Lengths(lengths, lengths), RATES))
    assert ours.sum(axis=0) == pytest.approx(list(map(float, theirs)), rel=1e-8)
