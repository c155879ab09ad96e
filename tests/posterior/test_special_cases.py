import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import plain
from babel_dollo import DolloError, read_alignment, summarize
from babel_dollo.posterior.intervals import spreads_of
from support import CLEAN_DATA, CLEAN_K, CLEAN_TREES, EXAMPLE, INPUTS, dendropy_trees, read_tsv

ROWS = {"A": "11", "B": "01", "C": "10"}


@given(st.lists(st.integers(0, 255), min_size=1, max_size=120), st.sampled_from([np.uint8, float]))
def test_intervals(values, dtype):
    assert np.ravel(spreads_of(np.array([values], dtype))) == pytest.approx(plain.spread(values))


def test_a_single_tree():
    summary = summarize(ROWS, "((A:1,B:1):2,C:3);")
    assert list(summary.sites["k_hpd_high"]) == [1, 0]
    assert list(summary.sites["birth_age_median"]) == [3, 1]
    assert list(summary.nodes["posterior"]) == [1] * 5


def test_a_single_taxon(tmp_path):
    summarize({"A": "10"}, "(A:1);").write(tmp_path)
    assert [row["birth_clade"] for row in read_tsv(tmp_path / "sites.tsv")] == ["A", ""]


def test_single_child_nodes_change_nothing():
    plain_, unary = (
        summarize(ROWS, tree) for tree in ("((A:1,B:1):2,C:3);", "(((((A:.5):.5,B:1):1):1,C:3):9);")
    )
    for name in ("sites", "nodes", "events"):
        np.testing.assert_equal(
            {key: list(column) for key, column in getattr(unary, name).items()},
            {key: list(column) for key, column in getattr(plain_, name).items()},
        )


@pytest.mark.parametrize("logs", [["unary.nwk"], ["clean.trees", "unary.nwk"]])
def test_without_branch_lengths_ages_are_empty(logs, run, write):
    assert (
        "branch lengths"
        in run("summarize", CLEAN_DATA, *(INPUTS / log for log in logs), "-o", "out").err
    )
    sites, nodes = read_tsv("out/sites.tsv"), read_tsv("out/nodes.tsv")
    assert {
        row[key] for row in sites + nodes for key in row if "age" in key or "height" in key
    } == {""}
    assert [float(row["k_mean"]) for row in sites] == list(np.mean(CLEAN_K, axis=0))
    assert len(dendropy_trees("out/summary.tree")[0].leaf_nodes()) == 7


def test_the_example_with_its_dated_tip_sets_and_ascertainment(run, write):
    said = run("summarize", EXAMPLE, "-o", "out").err
    nodes = {row["name"]: row for row in read_tsv("out/nodes.tsv")}
    assert float(nodes["Old_Harbour"]["height_median"]) == pytest.approx(900)
    assert nodes["Reef"]["height_hpd_high"] == "0"
    assert set(nodes["Highlands"]["taxa"].split(",")) == {"Ridge", "Summit", "Glen", "Tarn"}
    sites = read_tsv("out/sites.tsv")
    assert all(row["partition"] == row["name"].split("_")[0] for row in sites)
    assert all(
        (row["ascertainment"] == "true") == ("ascertainment" in row["name"]) for row in sites
    )
    real = [float(row["p_persistent"]) for row in sites if row["ascertainment"] == "false"]
    assert f"{np.mean(real):.1%} of {len(real)} sites" in said
    assert "361 of 401 trees" in said


def test_sites_keep_their_numbers(run, write):
    run("summarize", CLEAN_DATA, CLEAN_TREES, "--sites", "9,4", "-o", "out")
    assert [(row["site"], row["name"]) for row in read_tsv("out/sites.tsv")] == [
        ("4", "foot_1"),
        ("9", "ear_2"),
    ]
    assert {row["site"] for row in read_tsv("out/events.tsv")} == {"4", "9"}


def test_names_in_tables_stay_text(tmp_path):
    summarize({"=A": "1", "b,c": "1"}, "('=A','b,c');", clades={"@x": ["b,c", "=A"]}).write(
        tmp_path
    )
    nodes = read_tsv(tmp_path / "nodes.tsv")
    assert [(row["name"], row["taxa"]) for row in nodes] == [
        ("'=A", "'=A"),
        ("b,c", "'b,c'"),
        ("'@x", "'=A,'b,c'"),
    ]


def test_refusals(run, write):
    def refusal(*options):
        return run("summarize", CLEAN_DATA, CLEAN_TREES, *options, "-o", "out")

    assert refusal("--target", INPUTS / "typo.trees").refused("target", "has Gumm and lacks Gum")
    assert refusal("--clade", "X=Ash,Birk").refused("Birk (nearest: Birch")
    assert refusal("--clade", "Ash,Birch").refused("NAME=")
    assert refusal("--clade", "X=Ash", "--clade", "X=Elm").refused("same name")


@pytest.mark.parametrize(
    "tree", ["[&W 1/2] ((A,B),C);", "[&R][&W 0.25]((A,B),C);", "((A,B),C)[0.5000];"]
)
def test_weighted_trees_are_refused(tree):
    with pytest.raises(DolloError, match="weights"):
        summarize(read_alignment(ROWS), tree)


def test_a_clade_that_no_tree_has_is_drawn_halfway_between_its_neighbours():
    summary = summarize(ROWS, ["((A:1,B:1):5,C:6);"] * 2, target="((A,C),B);")
    assert list(summary.nodes["drawn_height"]) == [0, 0, 3, 0, 6]
