"""Files that are each read well, and must also be paired correctly."""

import re

import pytest

from babel_dollo import DolloError, label, read_alignment, read_trees, summarize
from support import PAIRED, PROGRAMS, read_tsv, warned

CASES = [
    row | {"path": own / row["folder"]}
    for own in (PAIRED, PROGRAMS)
    for row in read_tsv(own / "expected.tsv")
]


def losses(result):
    return float(re.search(r"Total losses: ([\d.]+)", result.err)[1])


@pytest.mark.parametrize("case", CASES, ids=lambda case: f"{case['folder']} {case['arguments']}")
def test_small_cases(case, run, monkeypatch, tmp_path):
    monkeypatch.chdir(case["path"])
    quick = ["--draws", 16] * ("likelihood" in case["arguments"])
    result = run("summarize", *case["arguments"].split(), *quick, "-o", tmp_path)
    assert result.status == int(case["exit"]), result.err
    assert case["stderr_mentions"].lower() in result.err.lower()
    if case["losses"]:
        assert losses(result) == float(case["losses"])
    if case["groups_losses"]:
        found = [row["losses_mean"] for row in read_tsv(tmp_path / "groups.tsv")]
        assert found == case["groups_losses"].split()
    if case["same_as"]:
        other = run("summarize", *case["same_as"].split(), *quick, "-o", tmp_path)
        assert losses(result) == losses(other)


def test_split_with_states_skips_and_dashes(write):
    table = write("table", "g\tko\tn\nA\tk1; k2\t1\nA\tk3\t0\nB\tk2;-;k3;k4\t2\nC\t-\t1\n")
    found = read_alignment(table, long="g,ko,n", split=";", skip="k4", binarize=True)
    assert (found.site_names, found.matrix.tolist()) == (
        ("k1", "k2", "k3"),
        [[1, 1, 0], [-1, 1, 1], [-1, -1, -1]],
    )
    for options in ({"split": ";"}, {"split": "", "long": "g,ko"}):
        with pytest.raises(DolloError, match="split"):
            read_alignment(table, **options)


def test_a_comma_in_a_name_is_no_list(write):
    table = write("table", "g\tproduct\nA\tpolymerase, alpha\nB\tpolymerase\n")
    assert not read_alignment(table, long="g,product").origin.warnings


def test_species_outside_a_clade():
    files = [PAIRED / "subclade" / name for name in ("N1.tsv", "tree.nwk")]
    data = read_alignment(files[0], sites="1")
    inside = summarize(data, files[1], prune=True).target.taxa
    assert len(inside) == 6
    outside = [tip for tip in next(read_trees(files[1])).taxa if tip not in inside]
    said = [warned(summarize(*files, drop=drop), "no gene") for drop in (outside, outside[1:])]
    assert said == [False, True]
    kept = summarize(*files, allow_missing_taxa=True, missing="unknown")
    assert (len(kept.target.taxa), kept.total_losses[0]) == (36, 62)


@pytest.mark.parametrize(
    ("row", "is_warned"), [("000", True), ("0??", True), ("???", 0), ("001", 0)]
)
def test_a_taxon_with_no_site_gets_a_warning_under_likelihood(row, is_warned):
    found = label("((A,B),C);", {"A": "110", "B": "101", "C": row}, model="likelihood")
    assert any("1 taxon has no site at all" in each for each in found.warnings) == is_warned
