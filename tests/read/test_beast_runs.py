"""What a run's XML says of its trees, whatever the model."""

import shutil
from pathlib import Path

import pytest

from babel_dollo import read_alignment, read_trees, summarize
from support import RUNS

CTMC = RUNS / "ctmc" / "run.xml"


def is_timed(summary):
    summary.write("out")
    return '"timed":true' in Path("out/report.html").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    "inputs",
    [
        lambda: [CTMC],
        lambda: [CTMC, shutil.copy(CTMC.with_suffix(".trees"), "renamed.nex")],
        lambda: [read_alignment(CTMC), list(read_trees(CTMC.with_suffix(".trees")))],
        lambda: [RUNS / "covarion-relaxed" / "run.xml", CTMC],
    ],
    ids=["found", "renamed", "objects", "named by the XML"],
)
def test_substitutions_are_no_ages(inputs, write):
    assert not is_timed(summarize(*inputs()))


def test_times_are_ages(write):
    assert is_timed(summarize(RUNS / "covarion-relaxed" / "run.xml"))


@pytest.mark.parametrize(
    ("options", "has_rates"), [({}, True), ({"drop": "Reef"}, False), ({"midpoint": True}, False)]
)
def test_branches_that_were_edited_get_no_rates(options, has_rates):
    tip = summarize(CTMC, thin=5, **options).to_phylo().get_terminals()[0]
    assert ("rate_median=" in tip.comment) == has_rates
