"""Ages and support values stay right when trees are rooted, pruned or given as the target."""

import re
from pathlib import Path

import pytest

from babel_dollo import DolloError, label, read_alignment, read_trees, summarize
from babel_dollo.model.tree import root_split
from support import EXAMPLE, ROOTING_INPUTS, TABLE_INPUTS, read_tsv, warned

GENES, FIVE = ROOTING_INPUTS / "genes.tsv", ROOTING_INPUTS / "five.csv"
SOUTH = "Atoll,Dune,Estuary,Lagoon,Old_Harbour,Reef,Skerry"


def by_taxa(nodes, column):
    return {"".join(sorted(t.split(","))): v for t, v in zip(nodes["taxa"], nodes[column])}


@pytest.mark.parametrize("rooting", [{"outgroup": SOUTH}, {"midpoint": True}])
def test_a_root_that_is_in_place_keeps_its_age(rooting):
    south = frozenset(SOUTH.split(","))
    trees = [
        tree
        for tree in read_trees(EXAMPLE, thin=5)
        if any({tree.taxa[taxon] for taxon in side} == south for side in root_split(tree))
    ]
    assert len(trees) > 20
    before, after = (summarize(EXAMPLE, trees, **each) for each in ({}, rooting))
    assert list(after.nodes["height_median"]) == list(before.nodes["height_median"])
    assert not warned(after, "no longer ages")


@pytest.mark.parametrize("is_read_first", [False, True])
def test_heights_are_no_ages_once_the_root_of_any_tree_has_moved(is_read_first, write):
    trees = ["(((A:1,B:1):1,C:2):1,(D:1,E:1):2);", "((A:1,B:1):2,(C:2,(D:1,E:1):1):1);"]
    for log, is_moved in ((trees[:1], False), (trees, True)):
        if is_read_first:
            summary = summarize(FIVE, list(read_trees(log, outgroup="D,E")))
        else:
            summary = summarize(FIVE, log, outgroup="D,E")
        summary.write("out")
        assert warned(summary, "root of 1 of 2 trees") == is_moved
        assert ('"timed":false' in Path("out/report.html").read_text("utf-8")) == is_moved


def test_moving_the_root_of_another_kind_of_tree_needs_no_warning():
    assert not summarize(FIVE, "(A:1,B:2,(C:4,(D:1,E:7):1):1);", outgroup="E").warnings


def test_a_target_in_other_units(write):
    log, target = ROOTING_INPUTS / "dated.t", ROOTING_INPUTS / "dated-simple.con.tre"
    assert warned(summarize(GENES, log, target=target, heights="keep"), "0.03, and the log's at 30")
    assert not warned(summarize(GENES, log, target=log, heights="keep"), "scale")
    assert not warned(summarize(GENES, log, target=target), "scale")


@pytest.mark.parametrize(
    "form", ["{}:1", "[&prob={}]:1", '[&label="{}"]:1', ":1[&posterior={}]", "'[pp1={};q1=1]':1"]
)
def test_support_of_any_form_stays_with_its_split(form):
    tree = f"(Ash:1,Bay:1,(Cob:1,(Dew:1,Elm:1){form.format(0.55)}){form.format(0.99)});"
    labels = by_taxa(summarize(GENES, tree, outgroup="Elm").nodes, "label")
    found = {clade: re.search(r"0\.\d+", text)[0] for clade, text in labels.items() if text}
    assert found == {"AshBay": "0.99", "AshBayCob": "0.55"}


def test_a_pruned_summary_is_not_rooted_again(run, write):
    inputs = [FIVE, ROOTING_INPUTS / "far-tip.nwk", "--prune", "--midpoint"]
    run("summarize", *inputs, "-o", "one")
    run("summarize", *inputs, "--target", "one/summary.tree", "--heights", "keep", "-o", "two")
    assert read_tsv("two/nodes.tsv") == read_tsv("one/nodes.tsv")


@pytest.mark.parametrize(
    ("tree", "is_warned"),
    [
        ((TABLE_INPUTS / "astral.nwk").read_text(), True),
        ("(Ash:1,(Bay:1,(Cob:1,(Dew:1,Elm:1)'[localPP=1]':1):1):1);", True),
        ("[&R] (Ash,(Bay,(Cob,(Dew,Elm)0.9:0.5)0.6:0.2):0.0);", False),
        ("(Ash,(Bay,(Cob,(Dew,Elm)0.9)0.6));", False),
        ("((Ash:1,Bay:1)nort1234:1,Cob:1,Dew:1,Elm:1)fami1234:1;", False),
        ("((Ash:1,Bay:1)Node2:1,Cob:1,(Dew:1,Elm:1)Node3:1)Node1;", True),
        ("((Ash:1,Bay:1)90:1,Cob:1,(Dew:1,Elm:1)80:1)100;", True),
    ],
)
def test_which_trees_look_unrooted(tree, is_warned, caplog):
    data = read_alignment(GENES)
    label(f"[&R] {tree.removeprefix('[&R]')}", data)
    assert "unrooted" not in caplog.text
    label(tree, data)
    assert ("unrooted" in caplog.text) == is_warned


def test_the_api_does_not_mix_up_trees_with_the_same_tips():
    data = read_alignment({"A": "1", "B": "1", "C": "0"})
    assert label("((A),C);", data).tree.taxa == ("A", "C")
    assert label("((A)B,C);", data).tree.taxa == ("A", "C", "B")


def test_a_clade_takes_the_names_that_an_outgroup_takes():
    rows = {"a1": "1", "B": "1", "C": "0", "D": "1", "E": "0", "Other": "1"}
    options = {"rename": {"a1": "A"}, "prune": True, "drop": "E"}
    tree = ROOTING_INPUTS / "extra-tip.nwk"
    summary = summarize(rows, tree, clades={"K": "a1,b,X,E,Other"}, **options)
    assert by_taxa(summary.nodes, "name")["AB"] == "K"
    assert warned(summary, "not tips of the trees: X, E, Other")
    for members, message in (("X,E", "no member"), ("A,Z", "names no tip: Z")):
        with pytest.raises(DolloError, match=message):
            summarize(rows, tree, clades={"K": members}, **options)
