"""What a CLDF data set declares about its trees."""

import re
import shlex
import shutil
from pathlib import Path

import numpy as np
import pytest

from babel_dollo import DolloError, read_trees, summarize
from support import PAIRED, read_tsv

TREES = {"kept": "((Tarn,Glen),(Moor,Reef));", "other": "((Tarn,Moor),(Glen,Reef));"}


def copied(name):
    return Path(shutil.copytree(PAIRED / name / "cldf", "cldf"))


def report(folder="out"):
    return Path(folder, "report.html").read_text(encoding="utf-8")


def with_trees(files, rows):
    """The data set of `named-trees`, with other trees. A row is a name, a type and a file."""
    folder = copied("named-trees")
    for name, text in files.items():
        (folder / name).write_text(text)
    media = "".join(f"{name},text/plain,file:/{name}\n" for name in (*files, "data.nex"))
    (folder / "media.csv").write_text(
        "ID,Media_Type,Download_URL\n" + media.replace("data.nex,", "data,")
    )
    lines = "".join(f"t{n},{name},{kind},,{file}\n" for n, (name, kind, file) in enumerate(rows))
    (folder / "trees.csv").write_text(
        "ID,Name,Tree_Type,Tree_Branch_Length_Unit,Media_ID\n" + lines
    )
    return folder


def test_a_sample_is_no_chain(run, write):
    folder = copied("burnin")
    said = run("summarize", folder, "-o", "out").err
    assert ("Kept 10 of 10" in said, "no second burn-in" in said, "ESS" in said) == (1, 1, 0)
    assert not re.search("after a burn-in|along the chain|too short a burn-in", report())
    for trees in (None, folder, read_trees(folder)):
        found = summarize(folder, trees)
        assert (len(found.total_losses), np.isnan(found.ess)) == (10, True)


def test_a_burn_in_that_the_user_gives_still_applies(run, write):
    said = run("summarize", copied("burnin"), "--burnin", 10, "-o", "out").err
    assert ("Kept 9 of 10" in said, "warning: --burnin drops a second" in said) == (True, True)
    assert "after a burn-in of 10%" in report()


def test_a_sample_beside_a_log_needs_a_burn_in(write):
    folder = copied("burnin")
    with pytest.raises(DolloError, match="give burnin"):
        summarize(folder, [folder, folder / "posterior.trees"])


def test_newick_trees_are_listed_by_number_in_any_number_of_files(write, run):
    files = {"one": TREES["other"] + TREES["kept"], "two": TREES["kept"] + TREES["other"] * 2}
    rows = [(2, "sample", "one"), (1, "sample", "two"), (2, "summary", "two"), (3, "sample", "two")]
    folder = with_trees(files, rows)
    assert list(summarize(folder).total_losses) == [0, 0, 4]
    run("summarize", folder, "--target", folder, "-o", "out")
    command = re.search(r'id="command">(.*?)<', report())[1]
    assert run(*shlex.split(command)[1:]).status == 0
    assert read_tsv("results/nodes.tsv") == read_tsv("out/nodes.tsv")


@pytest.mark.parametrize(
    ("unit", "shown", "is_timed"),
    [("substitutions", "substitutions", False), ("change", "change", False), ("", "", False)]
    + [(unit, unit, True) for unit in ("years", "centuries", "millennia")],
)
def test_the_unit_is_believed(unit, shown, is_timed, write):
    table = copied("substitutions") / "trees.csv"
    table.write_text(table.read_text().replace("substitutions", unit))
    for trees in (None, read_trees("cldf", drop="Reef")):
        found = summarize("cldf", trees)._posterior
        assert (found.is_timed, found.length_unit) == (is_timed, shown)


@pytest.mark.parametrize(("first", "is_timed"), [("STATE_0", True), ("STATE_1", False)])
def test_trees_that_were_numbered_anew_are_not_taken_for_beasts(first, is_timed, write):
    text = (PAIRED / "substitutions" / "cldf" / "posterior.trees").read_text()
    log = write("log", text.replace("STATE_1", first))
    found = summarize(PAIRED / "substitutions" / "cldf", log, burnin=50)
    assert found._posterior.is_timed == is_timed
