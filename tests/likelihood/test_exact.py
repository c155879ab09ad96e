"""Likelihoods and draws against the enumeration of all labelings, and against phangorn."""

import math
import random
from collections import Counter

import numpy as np
import pytest

import plain
from babel_dollo import read_trees
from babel_dollo.likelihood import draws
from babel_dollo.likelihood.left_out import LeftOut
from babel_dollo.likelihood.lengths import Lengths
from babel_dollo.likelihood.patterns import clade_patterns
from babel_dollo.likelihood.pruning import Rates, log_likelihoods, transitions
from support import call, needs_r

SMALL = [tree for tips in (2, 3, 4) for tree in plain.all_trees(tips)]
RATES = Rates(np.array([0.001, 0.3, 0.8]), np.array([0.4, 0.9, 0.1]))


def symbols(tree, rows):
    return np.array([["01?".index(cell) for cell in rows[taxon]] for taxon in tree.taxa], np.uint8)


def likelihoods(tree, cells, steps):
    patterns = clade_patterns(tree, cells)
    return log_likelihoods(tree, patterns, steps)[patterns.at_root]


class Case:
    def __init__(self, shape):
        (self.tree,) = read_trees(plain.newick(shape))
        lengths = np.random.default_rng(1).uniform(0.1, 2, (2, len(self.tree.parents) - 1))
        self.steps = transitions(Lengths(*lengths), RATES)
        self.labelings = [[*plain.weighted_labelings(shape, *lengths, *r)] for r in zip(*RATES)]
        self.rows = plain.all_characters(plain.taxa(shape), "01?")

    def given(self, column):
        """For each class, the probability of each labeling that fits the column."""
        fitting = set(plain.fillings(column, "unknown"))
        return [{s: p for s, tips, p in each if tips in fitting} for each in self.labelings]


@pytest.mark.parametrize("shape", SMALL, ids=plain.newick)
def test_likelihoods(shape):
    case = Case(shape)
    expected = [
        [sum(c.values()) for c in case.given(column)] for column in zip(*case.rows.values())
    ]
    found = likelihoods(case.tree, symbols(case.tree, case.rows), case.steps)
    assert np.exp(found) == pytest.approx(np.array(expected), rel=1e-9)


@pytest.mark.parametrize("at_once", [1, 64])
@pytest.mark.parametrize("shape", SMALL, ids=plain.newick)
def test_whole_labelings_are_drawn_as_often_as_they_are_probable(shape, at_once, monkeypatch):
    monkeypatch.setattr(draws, "_CELLS_AT_ONCE", 2**15)
    case, priors, copies = Case(shape), [0.5, 0.2, 0.3], 1024 // at_once
    cells = np.tile(symbols(case.tree, case.rows), copies)
    out = np.zeros((at_once, len(case.tree.parents), (cells.shape[1] + 7) // 8), np.uint8)
    draws.SiteBlock(cells).draw(
        case.tree, case.steps, np.log(priors), draws.Dice([5], at_once), out
    )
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
    numbers = draws.Dice([1], 64).roll(500)
    assert (np.sort(numbers // 512, axis=0) == np.arange(64)[:, None]).all()
    assert abs(np.corrcoef(numbers[1], numbers[2])[0, 1]) < 0.15


@pytest.mark.parametrize("one_carrier", [False, True])
@pytest.mark.parametrize("lacking", [0, 1, 2])
def test_the_probability_of_being_kept(one_carrier, lacking):
    shape = (("a", "b"), ("c", ("d", "e"), "f"))
    case, left_out = Case(shape), LeftOut(one_carrier, lacking > 0, lacking > 1)
    example = symbols(case.tree, dict(zip("abcdef", "110?00")))
    found = left_out.log_kept(likelihoods(case.tree, left_out.patterns(example), case.steps))

    def is_kept(tips):
        known = tips[:3] + tips[4:]
        return known.count("1") > one_carrier and known.count("0") >= lacking

    expected = [sum(p for _, tips, p in each if is_kept(tips)) for each in case.labelings]
    assert np.exp(found) == pytest.approx(expected, rel=1e-3)


def test_thousands_of_tips_do_not_underflow():
    (tree,) = read_trees(plain.newick(tuple(f"t{tip}" for tip in range(6000))))
    steps = transitions(Lengths(np.ones(6000), np.ones(6000)), Rates(np.ones(1), np.ones(1)))
    change = (1 - math.exp(-2)) / 2
    found = likelihoods(
        tree, (np.arange(6000, dtype=np.uint16) % 2).astype(np.uint8)[:, None], steps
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
    ours = likelihoods(tree, symbols(tree, rows), transitions(Lengths(lengths, lengths), RATES))
    assert ours.sum(axis=0) == pytest.approx(list(map(float, theirs)), rel=1e-8)
