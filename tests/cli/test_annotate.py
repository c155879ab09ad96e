import gzip
import re
from pathlib import Path

import pytest

import plain
from babel_dollo import __version__
from babel_dollo.cli import annotate
from support import (
    CLEAN_DATA,
    CLEAN_K,
    CLEAN_ROWS,
    CLEAN_TREES,
    CORPUS,
    INPUTS,
    needs_corpus,
    nexus_matrix,
)

FIRST_TREE = ((("Ash", "Birch"), ("Cedar", "Dogwood")), (("Elm", "Fir"), "Gum"))
NAMES = ["asc", "hand_1", "hand_2", "foot_1", "foot_2", "eye_1", "eye_2", "ear_1", "ear_2", "ear_3"]


def tree_lines(text):
    return [line for line in text.splitlines() if line.startswith("tree ")]


@pytest.mark.parametrize("missing", ["absent", "unknown"])
def test_every_attribute(missing, run, write):
    options = ["--missing", missing, "--events", "--show", "hand_1,9"]
    text = run("annotate", CLEAN_DATA, CLEAN_TREES, *options).out
    comments = re.findall(r"\[&(.*?)\]", tree_lines(text)[0])
    columns = [dict(zip(CLEAN_ROWS, column)) for column in zip(*CLEAN_ROWS.values())]
    states = [plain.label(FIRST_TREE, column, missing) for column in columns]
    steps = [plain.changes(FIRST_TREE, site) for site in states]
    assert len(comments) == 13
    for comment, here, step in zip(comments, zip(*states), zip(*steps)):
        expected = {
            "dollo": '"' + "".join(map(str, here)) + '"',
            "dollo_present": str(sum(here)),
            "dollo_gains": str(step.count(1)),
            "dollo_losses": str(step.count(-1)),
            "dollo_hand_1": str(here[1]),
            "dollo_ear_2": str(here[8]),
            "dollo_gained": '"' + ",".join(n for n, s in zip(NAMES, step) if s == 1) + '"',
            "dollo_lost": '"' + ",".join(n for n, s in zip(NAMES, step) if s == -1) + '"',
        }
        if comment is comments[-1]:
            expected["dollo_k"] = "{" + ",".join(str(site.count(-1)) for site in steps) + "}"
        assert dict(re.findall(r'(\w+)=("[^"]*"|\{[^}]*\}|[^,]*)', comment)) == expected


@pytest.mark.parametrize("name", ["comments.trees", "support.trees", "unrooted.trees"])
def test_all_that_was_there_survives(name, run):
    text = run("annotate", CLEAN_DATA, INPUTS / name, "--no-states").out
    ours = r"dollo_present=\d+,dollo_gains=\d+,dollo_losses=\d+"
    assert len(re.findall(ours, text)) == 26
    stripped = re.sub(rf"\[&{ours}\]|,{ours}", "", text)
    assert tree_lines(stripped) == tree_lines((INPUTS / name).read_text())


def test_comments_that_are_not_beasts_stay_apart(run, write):
    log = write(
        "log", "(A[&&NHX:S=x]:1,B[note][&],C[&dollop=1,dollo_old={1,2},b={3,4}]:[&dollo=1]2);"
    )
    text = run(
        "annotate", write("data", nexus_matrix(dict(zip("ABC", "111")))), log, "--no-states"
    ).out
    ours = "dollo_present=1,dollo_gains=0,dollo_losses=0"
    assert f"(1[&{ours}][&&NHX:S=x]:1,2[note][&{ours}],3[&dollop=1,b={{3,4}},{ours}]:2)" in text


def test_annotating_again_replaces_the_attributes(run, write):
    log = INPUTS / "comments.trees"
    run("annotate", CLEAN_DATA, log, "--events", "--show", "2", "-o", "first.trees")
    again, fresh = (
        run("annotate", CLEAN_DATA, trees, "--sites", "3-5").out for trees in ("first.trees", log)
    )
    assert tree_lines(again) == tree_lines(fresh) != []


def test_the_layout_and_the_record_of_settings(run):
    lines = run(
        "annotate", CLEAN_DATA, INPUTS / "wrapped.nwk", "--thin", 2, "--sites", "2-"
    ).out.split("\n")
    assert lines[:2] == [
        "#NEXUS",
        f"[babel-dollo {__version__} annotate: data=clean.nex, trees=wrapped.nwk, "
        "missing=absent, burnin=0%, thin=2, sites=2-]",
    ]
    start = lines.index("\tTranslate")
    assert [line.split() for line in lines[start + 6 : start + 9]] == [
        ["6", "Fir,"],
        ["7", "Gum"],
        [";"],
    ]
    assert (lines[start + 9][:14], lines[start + 10]) == ("tree tree_1 = ", "End;")


def test_a_site_cannot_take_the_name_of_another_attribute(run, write):
    data = write("data", nexus_matrix({"A": "1", "B": "0"}, ["losses"]))
    assert (
        "dollo_losses=0,dollo_losses_1=1"
        in run("annotate", data, write("log", "(A,B);"), "--show", "1").out
    )


def test_an_unknown_site_to_show(run):
    assert run("annotate", CLEAN_DATA, CLEAN_TREES, "--show", "hand").refused("hand_1")
    assert run("annotate", CLEAN_DATA, CLEAN_TREES, "--show", "2", "--sites", "3-").refused("'2'")


def test_gzip_output(run, write):
    run("annotate", CLEAN_DATA, CLEAN_TREES, "-o", "out.trees.gz")
    assert (
        gzip.decompress(Path("out.trees.gz").read_bytes()).decode()
        == run("annotate", CLEAN_DATA, CLEAN_TREES).out
    )
    assert run("score", CLEAN_DATA, "out.trees.gz").k == CLEAN_K


def test_a_large_output_is_announced(run, monkeypatch):
    size = sum(map(len, tree_lines(run("annotate", CLEAN_DATA, CLEAN_TREES).out)))
    for threshold, announced in ((0.9 * size, True), (1.1 * size, False)):
        monkeypatch.setattr(annotate, "_LARGE_OUTPUT", threshold)
        err = run("annotate", CLEAN_DATA, CLEAN_TREES).err
        assert ("--no-states" in err and "summarize" in err) == announced


@needs_corpus
def test_a_published_run_from_its_xml_alone(run, write):
    assert (
        run("annotate", CORPUS / "cpacific" / "cpacific.xml", "--no-states", "-o", "out").status
        == 0
    )
    trees = re.findall(r"(?m)^\s*tree .*", Path("out").read_text())
    losses = [sum(map(int, re.findall(r"dollo_losses=(\d+)", tree))) for tree in trees]
    assert (len(losses), losses[0], sum(losses)) == (1001, 3166, 2418047)
