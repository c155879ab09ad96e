"""Likelihoods and draws against the enumeration of all histories, with hidden states."""

import math
from collections import Counter
from itertools import product

import numpy as np
import pytest

import plain
from babel_dollo import read_trees
from babel_dollo.drawing.draws import RandomNumbers, SiteBlock
from babel_dollo.drawing.process import Process

CLASSES = PARTITIONS = 2


def random_process(tree, states, first_present):
    """The first class never changes, as for invariant sites."""
    rng, nodes = np.random.default_rng(states), len(tree.parents)
    transitions = rng.random((nodes, states, states, CLASSES, PARTITIONS)) ** 3
    transitions[:-1, :, :, 0] = np.eye(states)[:, :, None]
    transitions /= transitions.sum(axis=1, keepdims=True)
    is_present = np.arange(states) >= first_present
    tips = np.stack([~is_present, is_present, np.ones(states)], axis=1)[None, :, :, None]
    tips = np.broadcast_to(tips, (len(tree.taxa), states, 3, PARTITIONS))
    return Process(transitions, np.log([[0.2, 0.6], [0.8, 0.4]]), tips, first_present)


def histories(tree, process, partition):
    """The probability of each way for the site to be present or absent at the nodes."""
    found, nodes = Counter(), np.arange(len(tree.parents))
    for states in product(range(process.tips.shape[1]), repeat=len(nodes)):
        above = [*(states[parent] for parent in tree.parents[:-1]), 0]
        by_class = process.transitions[nodes, states, above, :, partition].prod(axis=0)
        visible = tuple(int(state >= process.first_present) for state in states)
        found[visible] += by_class @ np.exp(process.log_weights[:, partition])
    return found


@pytest.mark.parametrize(
    ("newick", "states", "first_present"),
    [("((a,b),c);", 5, 3), ("(a,b,c);", 4, 2), ("((a,b),(c,d));", 3, 2), ("(a,(b,c));", 2, 1)],
)
def test_likelihoods_and_whole_labelings(newick, states, first_present):
    (tree,) = read_trees(newick)
    process = random_process(tree, states, first_present)
    sites = list(product(range(PARTITIONS), product(range(3), repeat=len(tree.taxa))))
    partitions, columns = (np.array(each * 64) for each in zip(*sites))
    block = SiteBlock(columns.T.astype(np.uint8), partitions).on(tree)
    out = np.zeros((16, len(tree.parents), (len(columns) + 7) // 8), np.uint8)
    block.draw(process, RandomNumbers([1], 16), out)
    drawn = np.unpackbits(out, axis=2, count=len(columns), bitorder="little")
    drawn = drawn.transpose(0, 2, 1).reshape(1024, len(sites), -1)
    likelihoods = np.exp(block.log_likelihoods(process))

    by_partition = [histories(tree, process, each) for each in range(PARTITIONS)]
    for number, (partition, column) in enumerate(sites):
        exact = Counter()
        for history, p in by_partition[partition].items():
            if all(t < 0 or column[t] in (state, 2) for t, state in zip(tree.tip_taxa, history)):
                exact[history] = p
        assert likelihoods[number] == pytest.approx(exact.total(), rel=1e-10)
        seen = Counter(map(tuple, drawn[:, number].tolist()))
        assert seen.keys() <= exact.keys()
        for history, p in exact.items():
            p /= exact.total()
            assert abs(seen[history] - 1024 * p) < 3 + 5 * math.sqrt(1024 * p * (1 - p))


def test_thousands_of_tips_do_not_underflow():
    (tree,) = read_trees(plain.caterpillar(2000))
    transitions = np.full((len(tree.parents), 4, 4, 1, 1), 0.25)
    tips = np.tile(np.array([[1, 0, 1]] * 3 + [[0, 1, 1]])[:, :, None], (2000, 1, 1, 1))
    block = SiteBlock(np.ones((2000, 1), np.uint8), np.zeros(1, int)).on(tree)
    found = block.log_likelihoods(Process(transitions, np.zeros((1, 1)), tips.astype(float), 3))
    assert found == pytest.approx([2000 * math.log(0.25)])
