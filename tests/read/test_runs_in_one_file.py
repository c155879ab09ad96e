"""Each run of a file is a log of its own."""

import io

import dendropy
import pytest
from Bio import Phylo

from babel_dollo import DolloError, read_trees, summarize
from support import PROGRAMS, PROJECT, warned

FOLDER = PROGRAMS / "runs-in-one-file"
DATA, RUNS = FOLDER / "sets.nex", [FOLDER / f"run{n}.trees" for n in (0, 1)]
ROWS = {"A": "1", "B": "0", "C": "1"}
GOOD, BAD = "((A:1,C:1):1,B:2);", "((A:1,B:1):1,C:2);"


def log(*runs):
    lines = (f"tree STATE_{n} = {BAD if n == run[0] else GOOD}\n" for run in runs for n in run)
    return "#NEXUS\nbegin trees;\n" + "".join(lines) + "end;\n"


@pytest.mark.parametrize("thin", [1, 3])
def test_mixed_replicates(thin):
    expected, mixed = summarize(DATA, RUNS, thin=thin), FOLDER / "mixed.trees"
    for trees, own in (
        (mixed, thin),
        (read_trees(mixed), thin),
        (read_trees(mixed, burnin=10, thin=thin), 1),
    ):
        found = summarize(DATA, trees, thin=own)
        assert (list(found.total_losses), found.ess) == (list(expected.total_losses), expected.ess)
    assert warned(summarize(DATA, mixed), "mixed.trees (run 2)")


def test_joined_logs_each_lose_their_burn_in(run, write):
    joined = write("joined", log(range(10), range(20), range(10)))
    assert list(summarize(ROWS, joined).total_losses) == [0] * 36
    data = write("data", "".join(f">{name}\n{row}\n" for name, row in ROWS.items()))
    said = run("score", data, joined, "--burnin", 10).err
    assert "36 of 40 trees (burn-in 10%) from 3 runs in joined" in said


def test_states_that_fall_without_starting_again(write):
    found = summarize(ROWS, write("resumed", log(range(10), range(5, 15))))
    assert (len(found.total_losses), warned(found, "fall at tree 11")) == (18, True)
    assert not warned(summarize(ROWS, "resumed", burnin=0), "fall at")


def test_joined_logs_with_their_joined_traces(write):
    xml = PROJECT / "fixtures" / "example" / "example.xml"
    trees, trace = (xml.with_suffix(end).read_text().splitlines(True) for end in (".trees", ".log"))
    start = next(n for n, line in enumerate(trees) if line.startswith("tree "))
    head = next(n for n, line in enumerate(trace) if line.startswith("Sample")) + 1
    write("a.trees", "".join([*trees[: start + 20], *trees[start : start + 10], "End;\n"]))
    write("a.log", "".join([*trace[: head + 20], *trace[head - 1 : head + 10]]))
    found = summarize(xml, "a.trees", model="beast", draws=16)
    assert (len(found.total_losses), warned(found, "left out")) == (27, False)


DATED = "#NEXUS\nbegin trees;\ntree gen.0 = [&R] [&clockrate=0.02] " + GOOD + "\nend;"


def test_tree_objects_keep_their_clock_rate_or_say_that_it_is_lost():
    def root_height(tree):
        return summarize(ROWS, tree).nodes["height_median"][-1]

    for extract in (True, False):
        tree = dendropy.Tree.get(data=DATED, schema="nexus", extract_comment_metadata=extract)
        assert root_height(tree) == 100
    assert root_height(Phylo.read(io.StringIO(f"[&clockrate=0.02] {GOOD}"), "newick")) == 100
    summary = summarize(ROWS, Phylo.read(io.StringIO(DATED), "nexus"))
    assert warned(summary, "drops the clock rate")
    assert summary.plot().axes[0].texts[-1].get_text().startswith("Branch length")


def test_tree_objects_keep_their_weights():
    text = f"[&W 0.75] {GOOD}\n[&W 1/4] {BAD}\n"
    for trees in (
        dendropy.TreeList.get(data=text, schema="newick"),
        Phylo.parse(io.StringIO(text), "newick"),
    ):
        with pytest.raises(DolloError, match="weights"):
            summarize(ROWS, trees)
