"""Long branches, and tips that say nothing, must leave the rest of the tree alone."""

import random
import re

import numpy as np
import pytest

import plain
from babel_dollo import read_trees, summarize
from support import CORPUS, needs_corpus


def likely(data, tree, **options):
    return summarize(data, tree, model="likelihood", draws=64, **options)


def ingroup(summary):
    """Its losses, and the size of its ancestor. The outgroup is O or OUT."""
    taxa = [set(each.split(",")) for each in summary.nodes["taxa"]]
    *below, top = sorted(
        (node for node, own in enumerate(taxa) if own.isdisjoint({"O", "OUT"})),
        key=lambda node: len(taxa[node]),
    )
    return summary.nodes["dollo_losses"][below].sum(), summary.nodes["dollo_present"][top]


def simulated(newick, seed, sites=2000):
    """Rows from a two-state model with mixed rates, and the true states."""
    (tree,), rng = read_trees(newick), np.random.default_rng(seed)
    rates, share = rng.gamma(1.5, 0.08, sites), rng.choice([0.03, 0.1, 0.3], sites)
    states = np.zeros((len(tree.parents), sites), bool)
    states[-1] = rng.random(sites) < share
    for node in reversed(range(len(states) - 1)):
        remembered = (states[tree.parents[node]] - share) * np.exp(-rates * tree.lengths[node])
        states[node] = rng.random(sites) < share + remembered
    rows = {name: "".join(row.astype(int).astype(str)) for name, row in zip(tree.names, states)}
    return {name: rows[name] for name in tree.taxa}, states


def random_tree(tips, seed):
    rng = random.Random(seed)
    shape = plain.random_tree([f"t{tip}" for tip in range(tips)], rng)
    return plain.newick(shape, lambda: f":{rng.uniform(0.2, 1.8):.3f}").rpartition(")")[0] + ")"


@pytest.mark.parametrize(("tips", "distance"), [(8, 60), (14, 20), (14, 1e305)])
@pytest.mark.parametrize("has_data", [True, False])
def test_a_distant_outgroup(tips, distance, has_data):
    tree = f"({random_tree(tips, tips)}:{distance},O:{distance});"
    rows, _ = simulated(tree, tips)
    if not has_data:
        rows["O"] = "?" * len(rows["O"])
    without = ingroup(likely(rows, tree, drop="O"))
    assert ingroup(likely(rows, tree)) == pytest.approx(without, rel=0.07)


def test_a_tip_that_is_all_unknown():
    tree = random_tree(12, 1) + ";"
    rows, _ = simulated(tree, 1)
    found = likely(rows | {"new": "?" * 2000}, re.sub(r"\bt3:", "(t3:0,new:1):", tree))
    expected = likely(rows, tree)
    on_new_tip = found.nodes["dollo_losses"][found.target.names.index("new")]
    assert found.total_losses - on_new_tip == pytest.approx(expected.total_losses, rel=0.04)
    assert found.states[-1].sum() == pytest.approx(expected.states[-1].sum(), rel=0.03)


def test_one_very_long_branch_inside_the_tree():
    tree = re.sub(r"\):[\d.]+", "):100", random_tree(14, 3), count=1) + ";"
    rows, states = simulated(tree, 3)
    found, states = likely(rows, tree), states & [("1" in column) for column in zip(*rows.values())]
    true_losses = (states[found.target.parents[:-1]] > states[:-1]).sum()
    assert found.total_losses == pytest.approx(true_losses, rel=0.07)
    assert found.nodes["dollo_present"] == pytest.approx(states.sum(axis=1), rel=0.07)


@pytest.mark.parametrize("factor", [1e-200, 365.25, 1e200])
def test_the_unit_of_length(factor):
    tree = random_tree(8, 2) + ";"
    rows, _ = simulated(tree, 2, 300)
    scaled = re.sub(r":([\d.]+)", lambda match: f":{float(match[1]) * factor}", tree)
    assert (likely(rows, scaled).states == likely(rows, tree).states).all()


@needs_corpus
def test_an_outgroup_of_genomes():
    inputs = [CORPUS / "long-outgroup" / name for name in ("zombi.tsv.gz", "zombi.nwk")]
    assert ingroup(likely(*inputs)) == pytest.approx(ingroup(likely(*inputs, drop="OUT")), rel=0.07)
