"""A node's name or a taxon set stands for its taxa."""

import pytest

from babel_dollo import DolloError, label, read_alignment, read_trees, summarize
from support import nexus_matrix, read_tsv

ROWS = {"A": "1100", "B": "1010", "C": "0111", "D": "0011", "E": "1001"}
TREE = "(((A:1,B:1)Near:1,C:2)95:1,(D:1,E:1)'Far off':2)All;"
UNNAMED = "(((A:1,B:1):1,C:2):1,(D:1,E:1):2);"


@pytest.fixture
def data(write):
    return write("data.nex", nexus_matrix(ROWS) + "begin sets; taxset Pair = B C; end;")


@pytest.mark.parametrize("command", ["annotate", "score", "count"])
@pytest.mark.parametrize(
    ("named", "listed"),
    [
        ("--outgroup Near", "--outgroup A,B"),
        ("--drop Far_off,A", "--drop D,E,A"),
        ("--outgroup near --drop Near", "--outgroup A,B --drop A,B"),
    ],
)
def test_a_node_of_a_single_tree(command, named, listed, data, run, write):
    files = [data] * (command != "count") + [write("tree", TREE)]
    found, expected = (run(command, *files, *options.split()) for options in (named, listed))
    assert found.status == 0
    assert found.out.split("Begin trees")[-1] == expected.out.split("Begin trees")[-1]


def test_a_taxon_set_and_the_nodes_of_the_target(data, run, write):
    files = data, write("log", UNNAMED * 3), "--target", write("target", TREE.lower())
    options = "--clade", "near,Pair", "--clade", "Both=near,E", "--drop", "D"
    said = run("summarize", *files, *options, "-o", "out").err
    clades = {row["name"]: row["taxa"] for row in read_tsv("out/nodes.tsv")}
    assert (clades["near"], clades["Pair"], clades["Both"]) == ("A,B", "A,B,C", "A,B,C,E")
    assert "replaces" not in said
    assert run("score", *files[:2], "--drop=Pair").out == run("score", *files[:2], "--drop=B,C").out


def test_the_api():
    assert next(read_trees(TREE, drop="Near")).taxa == ("C", "D", "E")
    found, expected = (summarize(ROWS, TREE, clades=c).clades for c in (["Near"], {"Near": "A,B"}))
    assert found["gained"].tolist() == expected["gained"].tolist() == [0, 0, 0, 0]


def test_each_tree_of_a_loop_has_its_own_nodes():
    data, trees = read_alignment(ROWS), [TREE, TREE.replace("Near", "").replace("95", "Near")]
    assert [len(label(tree, data, drop="Near").tree.taxa) for tree in trees] == [3, 2]


def test_a_taxon_of_the_same_name_wins():
    assert next(read_trees(TREE.replace("Near", "C"), drop="C")).taxa == ("A", "B", "D", "E")


@pytest.mark.parametrize(
    ("trees", "name", "words"),
    [
        (TREE.replace("All", "Near"), "Near", "several different nodes"),
        (TREE.replace("Near", "Pair"), "Pair", "several different nodes or taxon sets"),
        (TREE, "95", "names no tip"),
        (TREE, "Naer", "nearest: Near"),
        ([TREE, TREE], "Near", "names no tip"),
    ],
)
def test_names_that_are_refused(trees, name, words, data):
    with pytest.raises(DolloError, match=words):
        summarize(data, trees, outgroup=name)
