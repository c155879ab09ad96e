"""The Python API does what the commands do, whatever form its inputs take."""

import copy
import io
import logging
import threading
from pathlib import Path

import numpy as np
import pytest
from Bio import Phylo

from babel_dollo import DolloError, count, label, read_alignment, read_trees, summarize
from support import (
    CLEAN_DATA,
    CLEAN_K,
    CLEAN_ROWS,
    CLEAN_TREES,
    DATA_INPUTS,
    EXAMPLE,
    INPUTS,
    TREE_INPUTS,
)

ROWS = {"A": "11", "B": "01", "C": "10", "D": "00"}
TREE = "((A:1,B:1):1,(C:1,D:1):1);"


def test_weights_survive_read_trees_and_biopython(write):
    log = write("log", f"[&W 0.75] {TREE}\n[&W 1/4] {TREE}")
    assert [tree.weight for tree in read_trees(log)] == [0.75, 0.25]
    phylo = Phylo.read(io.StringIO(TREE), "newick")
    phylo.weight = 0.5
    for trees in (read_trees(log), list(read_trees(log)), [phylo]):
        with pytest.raises(DolloError, match="weights"):
            summarize(ROWS, trees)


def test_trees_keep_their_names_and_rootedness():
    trees = list(read_trees("#NEXUS begin trees; tree mine = [&R] (A:1,B:1,(C:1,D:1):1); end;"))
    summary = summarize(ROWS, trees)
    assert (summary.target.name, summary.target.rooted, summary.warnings) == ("mine", True, [])
    assert [tree.name for tree in read_trees([*trees, TREE])] == ["mine", "tree_2"]
    assert label(trees[0], ROWS).tree.name == "mine"


def test_a_burn_in_is_dropped_once(write):
    expected = summarize(EXAMPLE, missing="absent")
    for trees in (read_trees(EXAMPLE, burnin=10), list(read_trees(EXAMPLE, burnin=10))):
        summary = summarize(EXAMPLE, trees, missing="absent")
        assert list(summary.total_losses) == list(expected.total_losses)
    summary.write("out")
    assert (
        "trees=example.trees, missing=absent, burnin=10%, " in Path("out/summary.tree").read_text()
    )
    assert len(summarize(EXAMPLE, read_trees(EXAMPLE)).total_losses) == 361
    twice = summarize(EXAMPLE, read_trees(EXAMPLE, burnin=10), burnin=10, missing="absent")
    assert (len(twice.total_losses), "second burn-in" in twice.warnings[0]) == (325, True)


def test_warnings_do_not_depend_on_logging(write, caplog):
    caplog.set_level(logging.ERROR)
    summary = summarize(CLEAN_DATA, INPUTS / "cut.trees")
    assert ["incomplete" in summary.warnings[0], "missing='unknown'" in summary.warnings[1]] == [
        True,
        True,
    ]
    summary.write("out")
    assert "incomplete" in Path("out/report.html").read_text(encoding="utf-8")
    assert not caplog.text
    assert not any(
        "missing" in text for text in summarize(CLEAN_DATA, CLEAN_TREES, missing="absent").warnings
    )


def test_label_warns_where_missing_data_matter(caplog):
    label(next(read_trees(CLEAN_TREES)), CLEAN_ROWS)
    assert "23 losses on the tree; missing='unknown' gives 20" in caplog.text


def test_threads_keep_their_own_warnings():
    barrier, found = threading.Barrier(2, timeout=60), {}

    def trees():
        barrier.wait()
        yield TREE

    class Rows(dict):
        def items(self):
            barrier.wait()
            return super().items()

    def work(name):
        found[name] = summarize(Rows(ROWS, **{name: "00"}), trees()).warnings

    threads = [threading.Thread(target=work, args=[name]) for name in ("Xa", "Ya")]
    for step in (threading.Thread.start, threading.Thread.join):
        for thread in threads:
            step(thread)
    assert {name: [text[-2:] for text in texts] for name, texts in found.items()} == {
        "Xa": ["Xa"],
        "Ya": ["Ya"],
    }


def test_label_reads_what_score_reads(write):
    table = write("t.csv", "site,A,B,C,D,notes\nhand,1,0,1,0,seen twice\nfoot,1,1,0,0,doubtful\n")
    assert list(label(TREE, table).k) == [2, 0]
    stray = write("m.fasta", ">A\n1\n>B\n0\n>C\n1\n>D\n0\n>Unused\n2\n")
    assert list(label(TREE, stray).k) == [2]


def test_a_newick_string_that_is_too_long_to_be_a_path():
    names = [f"Языкномер{letter}" for letter in "абвгдежзиклмно"]
    assert count(f"({','.join(names)});", max_k=0) == [16]


def test_a_matrix_cannot_be_edited_behind_the_results():
    given = read_alignment(ROWS)
    labeling = label(TREE, given)
    for alignment in (
        given,
        labeling.alignment,
        copy.deepcopy(given),
        read_alignment(given, sites=1),
    ):
        with pytest.raises(ValueError, match="read-only"):
            alignment.matrix[0, 0] = 0
        with pytest.raises(ValueError, match="WRITEABLE"):
            alignment.matrix.flags.writeable = True
    assert list(label(TREE, labeling.alignment).k) == [2, 0]


def test_an_alignment_remembers_its_file_and_partition(write, monkeypatch):
    data = write("sites.tsv", (INPUTS / "charsets.nex").read_bytes())
    summary = summarize(read_alignment(data, partitions="hand"), CLEAN_TREES)
    summary.write("out")
    comment = Path("out/summary.tree").read_text().split("\n")[1]
    assert ("data=sites.tsv" in comment, "partitions=hand" in comment) == (True, True)
    monkeypatch.chdir("out")
    with pytest.raises(DolloError, match="one of the inputs"):
        summary.write("..")


@pytest.mark.parametrize("argument", ["trees", "target", "rename", "groups"])
def test_no_input_is_overwritten(argument, write):
    content = {"rename": "A,A\n", "groups": "1,g\n2,g\n"}.get(argument, TREE)
    path = write("nodes.tsv", content)
    given = {"trees": TREE, argument: list(read_trees(path)) if argument == "trees" else path}
    with pytest.raises(DolloError, match="one of the inputs"):
        summarize(ROWS, **given).write(".")


def test_arguments_that_are_plainly_meant(write):
    assert list(read_alignment(CLEAN_ROWS, sites=3).site_numbers) == [3]
    assert list(read_alignment(CLEAN_ROWS, sites=np.array([2, 5])).site_numbers) == [2, 5]
    assert read_alignment({"A": "123"}, present=2, absent=1, unknown=[3]).matrix.tolist() == [
        [0, 1, -1]
    ]
    assert len(list(read_trees(EXAMPLE, thin=2.0, burnin="50%"))) == 101
    summary = summarize(CLEAN_DATA, CLEAN_TREES, clades={"Two": "Ash,Birch"}, jobs=np.int64(1))
    summary.write("out", show=2)
    assert "dollo_hand_1" in Path("out/nodes.tsv").read_text()
    assert list(summary.total_losses) == list(map(sum, CLEAN_K))


@pytest.mark.parametrize(
    "arguments",
    [
        {"sites": 2.5}, {"sites": [None]}, {"present": 1.5}, {"thin": 2.5}, {"thin": True}, {"thin": 0},
        {"burnin": "ten"}, {"burnin": float("nan")}, {"burnin": [10]}, {"jobs": "all"}, {"missing": 0},
        {"rename": 3}, {"clades": [1.5]}, {"clades": {"X": 1.5}}, {"heights": "mean"}, {"gain_cost": 0},
        {"gain_cost": "high"}, {"midpoint": "no"}, {"outgroup": 1.5}, {"groups": [1]}, {"partitions": b"x"},
    ],
    ids=str,
)  # fmt: skip
def test_other_arguments_are_refused_by_name(arguments):
    (name,) = arguments
    with pytest.raises(DolloError, match=name.removesuffix("s")):
        summarize(ROWS, TREE, **arguments)


@pytest.mark.parametrize(
    "arguments", [{"folder": 3}, {"folder": "out", "show": 1.5}, {"folder": "out", "show": True}]
)
def test_bad_arguments_to_write(arguments, write):
    with pytest.raises(DolloError, match="must be"):
        summarize(ROWS, TREE).write(**arguments)


@pytest.mark.parametrize(
    ("data", "tree", "flag", "argument"),
    [
        (TREE_INPUTS / "base.tsv", TREE_INPUTS / "extra-tip.nwk", "--prune", "prune=True"),
        (TREE_INPUTS / "base.tsv", TREE_INPUTS / "unrooted.nwk", "--midpoint", "midpoint=True"),
        (DATA_INPUTS / "missing-is-3.tsv", DATA_INPUTS / "five.nwk", "--unknown 3", "unknown='3'"),
        (DATA_INPUTS / "classes.csv", DATA_INPUTS / "five.nwk", "--multistate", "multistate=True"),
        (DATA_INPUTS / "exclude.nex", DATA_INPUTS / "five.nwk", "--sites", "sites="),
    ],
)
def test_each_user_is_told_of_options_in_their_own_terms(
    data, tree, flag, argument, run, run_babel
):
    assert flag in run("score", data, tree).err
    try:
        said = " ".join(summarize(data, tree).warnings)
    except DolloError as error:
        said = str(error)
    assert (argument in said, "--" in said) == (True, False)
    said = run_babel("-tree", tree, "-nexus", data).err
    assert ("warning: " in said or "error: " in said, "--" in said) == (True, False)
