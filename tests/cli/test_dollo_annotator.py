"""Against recorded runs of Babel's own DolloAnnotator."""

import re
import shutil
from pathlib import Path

import pytest

from support import CLEAN_DATA, INPUTS, RECORDED, by_clade, dendropy_trees, read_tsv

TWO_TREES = RECORDED / "two.trees"


def labeled(path):
    """Each tree's name, and each clade's metadata and length."""
    text = Path(path).read_text()
    # DendroPy cannot take the commas inside the value, so it gets the digits alone.
    Path("digits").write_text(
        re.sub(r'\[&dollo="\[([01](?:, [01])*)\]"\]', lambda m: f"[{m[1][::3]}]", text)
    )
    return [
        (
            tree.label,
            {
                clade: (node.comments, len(node.annotations), node.edge.length)
                for clade, node in by_clade(tree).items()
            },
        )
        for tree in dendropy_trees("digits")
    ]


def said(text):
    return [
        line
        for line in text.splitlines()
        if not line.startswith("Done in") and "polytomy," not in line
    ]


@pytest.mark.parametrize("case", read_tsv(RECORDED / "commands.tsv"), ids=lambda case: case["name"])
def test_recorded_runs(case, run_babel, write):
    arguments, name = case["arguments"].split(), case["name"]
    for word in arguments:
        if word.endswith((".trees", ".nex")):
            shutil.copy(RECORDED / word, word)
    result = run_babel(*arguments)
    assert result.status == 0
    assert said(result.err) == said((RECORDED / f"{name}.stderr").read_text())
    assert ("has a polytomy" in result.err) == (name == "polytomy")
    if "-out" in arguments:
        assert result.out == ""
        assert labeled(f"{name}.out") == labeled(RECORDED / f"{name}.out")
    else:
        # Babel's one count that overflowed 64 bits.
        expected = (RECORDED / f"{name}.stdout").read_text()
        assert result.out == expected.replace(
            "14: 4889011226605992734\n", "14: 23335755300315544350\n"
        )


def test_trees_go_to_standard_output_without_out(run_babel, write):
    result = run_babel("-tree", TWO_TREES, "-nexus", CLEAN_DATA)
    assert labeled(write("out", result.out)) == labeled(RECORDED / "annotate.out")


def test_counts_go_to_out_without_an_alignment(run_babel, write):
    result = run_babel("-tree", INPUTS / "wrapped.nwk", "-out", "counts", "-verbose", "true")
    assert (result.out, "Finished 2 of 2" in result.err) == ("", True)
    assert Path("counts").read_text() == (RECORDED / "count.stdout").read_text()


@pytest.mark.parametrize(
    ("given", "message"),
    [("12", "0 and 11"), ("-1", "0 and 11"), ("3,2", "FROM"), ("1,2,3", "FROM")],
)
def test_bad_ranges(given, message, run_babel):
    assert run_babel("-tree", TWO_TREES, "-range", given).refused(message)


def test_usage(run_babel):
    assert run_babel().refused("-tree")
    assert "example" in run_babel("-help").out


@pytest.mark.parametrize(
    ("given", "plain"),
    [
        ("-filter -3,7", "-filter 1,2,3,7"),
        ("-filter 8-.", "-filter 8,9,10"),
        (r"-filter 1-12\3", "-filter 1,4,7,10"),
        ("-range 2,", "-range 2"),
        ("-wd elsewhere -version_file a.xml b.xml", ""),
        ("-out [[none]]", ""),
    ],
)
def test_other_arguments_that_babel_takes(given, plain, run_babel, write):
    first, second = (
        run_babel(*each.split(), "-tree", TWO_TREES, "-nexus", CLEAN_DATA)
        for each in (given, plain)
    )
    assert (first.status, first.out, said(first.err)) == (0, second.out, said(second.err))
    assert not list(Path().iterdir())
