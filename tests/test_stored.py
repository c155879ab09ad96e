"""What a release wrote stays readable, and its columns stay where scripts expect them."""

from pathlib import Path

import pytest

from support import CLEAN_K, INPUTS, PROJECT


@pytest.mark.parametrize(
    "release", sorted((PROJECT / "fixtures" / "stored").iterdir()), ids=lambda path: path.name
)
def test_a_releases_files(release, run, write):
    data, log = INPUTS / "names.nex", release / "annotated.trees"
    assert run("score", data, log).k == CLEAN_K
    model = release.name.partition("-")[2] or "dollo"
    options = ["--target", release / "summary.tree", "--show", 2, "--model", model]
    assert run("summarize", data, log, *options, "-o", "out").status == 0
    for line in (release / "columns.tsv").read_text().splitlines():
        name, columns = line.split("\t", 1)
        assert Path("out", name).read_text(encoding="utf-8").startswith(columns)
