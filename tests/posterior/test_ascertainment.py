"""Ascertainment columns count in no size and no total, even if every taxon has them."""

import random
from pathlib import Path

import pytest

import plain
from babel_dollo import label, summarize
from babel_dollo.posterior.headline import headline_of
from support import DECLARED, attributes, dendropy_trees, nexus_matrix

INPUTS = DECLARED / "dummy-ones.xml", DECLARED / "tips.nwk"


def test_columns_of_ones(run, write):
    nodes = summarize(*INPUTS).nodes
    assert (nodes["dollo_present"][[-1, 0]].tolist(), nodes["dollo_gains"].sum()) == ([3, 4], 6)
    assert run("annotate", *INPUTS, "--events", "-o", "out").status == 0
    root = attributes(dendropy_trees("out")[0].seed_node)
    assert [root[key] for key in ("dollo_present", "dollo_gains")] == ["3", "3"]
    assert root["dollo"].count("1") == 5
    assert 'dollo_gained="site_3,site_8,site_9"' in Path("out").read_text()
    assert label(*INPUTS[::-1]).to_phylo().root.dollo_present == 3


@pytest.mark.parametrize("options", [{}, {"gain_cost": 1}, {"model": "likelihood"}], ids=str)
def test_the_summary_is_that_of_the_other_columns(options, write):
    rng, names = random.Random(1), [f"m{site % 2}_{site}" for site in range(40)]
    rows = plain.random_rows("ABCDEFG", 40, rng)
    trees = [plain.newick(plain.random_tree(rows, rng), lambda: ":1") for _ in range(3)]
    # Read as absent, the gaps give these columns losses and further gains.
    extra = {name: row + "1?"[name in "BEF"] + "1" for name, row in rows.items()}
    marked = nexus_matrix(extra, [*names, "m0_ascertainment", "m1_ascertainment"])
    options = options | {"missing": "absent" if options else None}
    expected = summarize(write("plain", nexus_matrix(rows, names)), trees, **options)
    found = summarize(write("marked", marked), trees, **options)
    assert (found.sites["k_mean"][-2] > 0 or "gain_cost" in options, found.states[0, -1]) == (1, 1)
    assert (found.warnings, found.shuffled_losses) == (expected.warnings, expected.shuffled_losses)
    assert behind_the_ess_and_signal(found) == behind_the_ess_and_signal(expected)
    is_random = "model" in options
    for name in ("costs", "suspects", "rates", *("nodes", "events", "groups") * (not is_random)):
        assert repr(getattr(found, name)) == repr(getattr(expected, name))
    close = {"rel": 0.05 * is_random}
    assert found.nodes["dollo_present"] == pytest.approx(expected.nodes["dollo_present"], **close)
    for name in ("total_losses", "total_gains"):
        assert getattr(found, name) == pytest.approx(getattr(expected, name), **close)


def behind_the_ess_and_signal(summary):
    return list(summary._posterior.chains[0].total_losses), headline_of(summary._posterior).signal
