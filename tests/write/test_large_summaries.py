"""What is left out of a summary that is too large to open, here with the size limit lowered."""

from pathlib import Path

import pytest

from babel_dollo.limits import Limit
from support import EXAMPLE, read_tsv


@pytest.fixture
def full(run, write):
    run("summarize", EXAMPLE, "-o", "out")
    return {path.name: path.read_bytes() for path in Path("out").iterdir()}


@pytest.mark.parametrize(("limit", "options"), [(31 * 459, []), (1, ["--all-tables"])])
def test_at_the_limit_or_on_request_everything_is_written(limit, options, full, run, monkeypatch):
    monkeypatch.setattr("babel_dollo.posterior.summary.FULL_TABLES", Limit(limit, ""))
    assert "too large" not in run("summarize", EXAMPLE, *options, "-o", "again").err
    assert {path.name: path.read_bytes() for path in Path("again").iterdir()} == full


@pytest.mark.parametrize(
    ("most_events", "left_out"),
    [(10**6, {"states.tsv"}), (9, {"states.tsv", "events.tsv", "node_groups.tsv"})],
)
def test_past_it_older_tables_do_not_stay_behind(most_events, left_out, full, run, monkeypatch):
    sites = read_tsv("out/sites.tsv")
    monkeypatch.setattr("babel_dollo.posterior.summary.FULL_TABLES", Limit(31 * 459 - 1, ""))
    monkeypatch.setattr("babel_dollo.write.summary_folder._MOST_ROWS", most_events)
    said = run("summarize", EXAMPLE, "-o", "out").err
    assert full.keys() - {path.name for path in Path("out").iterdir()} == left_out
    assert all(
        word in said.split("too large")[1].split("\n")[0]
        for word in (*left_out, "birth_clade", "--all-tables")
    )
    assert read_tsv("out/sites.tsv") == [
        row | {"birth_clade": ""} if row["birth_node"] else row for row in sites
    ]
