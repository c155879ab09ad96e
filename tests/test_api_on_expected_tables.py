"""The API and the commands agree on every row of the fixtures' tables of expected results."""

import argparse

import pytest

from babel_dollo import DolloError, label, read_alignment, read_trees, summarize
from babel_dollo.cli import options
from babel_dollo.options.declared import DataOptions, Options, SummaryOptions
from support import PROJECT, read_tsv

CASES = [
    (table.parent / row.get("folder", ""), row["arguments"])
    for table in sorted((PROJECT / "fixtures").glob("*/expected.tsv"))
    for row in read_tsv(table)
]
PARSER = argparse.ArgumentParser()
options.add_inputs(PARSER)
options.add_options(options.add_sections(PARSER, False), Options.declarations())


def outcome(function):
    try:
        return function()
    except DolloError:
        return "refused"


@pytest.mark.parametrize(("folder", "arguments"), CASES, ids=lambda x: getattr(x, "name", x))
def test_the_api_gives_the_answers_of_the_commands(folder, arguments, run, monkeypatch):
    monkeypatch.chdir(folder)
    parsed = PARSER.parse_intermixed_args(arguments.split())
    stated = outcome(lambda: Options.from_command(vars(parsed)).stated(Options))
    words = arguments.split()
    for name in SummaryOptions.declarations():
        if (flag := options.flag(name)) in words:
            del words[words.index(flag) : words.index(flag) + 2]
    result = run("score", *words)
    has_gains = "dollo_gains" in result.out
    expected = "refused" if result.status else [k[: len(k) - has_gains] for k in result.k]
    if stated == "refused":
        assert expected == "refused"
        return
    given = {d.name: value for d, value in stated if d.name not in SummaryOptions.declarations()}
    kept = {name: given.pop(name) for name in ("burnin", "thin") if name in given}
    reading = {name: given[name] for name in DataOptions.declarations() if name in given}
    others = {name: value for name, value in given.items() if name not in reading}

    def trees():
        return list(read_trees(parsed.trees or parsed.data, **kept))

    def from_files():
        own = trees()
        return [
            label(tree, parsed.data, **given).k.tolist()
            for tree in parsed.trees * (len(own) == 1 and not kept) or own
        ]

    def from_objects():
        own = trees()
        data = read_alignment(parsed.data, taxa=own[0].taxa, **reading)
        return [label(tree, data, **others).k.tolist() for tree in own]

    def summarized():
        found = summarize(parsed.data, parsed.trees or None, **{"burnin": 0, **kept}, **given)
        return found.sites["k_mean"].tolist()

    assert outcome(from_files) == expected
    assert outcome(from_objects) == expected
    if "model" not in given and "weights" not in result.err:
        means = expected if result.status else [sum(k) / len(k) for k in zip(*expected)]
        assert outcome(summarized) == pytest.approx(means)
