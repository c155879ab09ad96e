"""The commands and the Python API offer the options just as they are declared."""

import inspect
import re

import pytest

import babel_dollo
from babel_dollo.messages import flag
from babel_dollo.options.declared import (
    DECLARATIONS,
    DataOptions,
    Options,
    SummaryOptions,
    TreeOptions,
)

ALL, DATA, TREES = (set(group.declarations()) for group in (Options, DataOptions, TreeOptions))
LABELING, CHOOSING = ALL - set(SummaryOptions.declarations()), {"burnin", "thin"}


@pytest.mark.parametrize(
    ("function", "names", "own_defaults"),
    [
        (babel_dollo.read_alignment, DATA, {"taxa": ()}),
        (babel_dollo.read_trees, TREES, {}),
        (babel_dollo.label, LABELING - CHOOSING, {}),
        (babel_dollo.count, TREES - CHOOSING | {"max_k", "carriers"}, {}),
        (babel_dollo.summarize, ALL, {"burnin": None, "clades": None, "jobs": 1}),
        (babel_dollo.Summary.plot, set(), {"collapse": (), "show": None, "size": (180, 240)}),
        (babel_dollo.Summary.write, {"show", "all_tables"}, {}),
    ],
    ids=lambda each: getattr(each, "__name__", ""),
)
def test_the_signatures(function, names, own_defaults):
    parameters = inspect.signature(function).parameters.values()
    found = {each.name: each.default for each in parameters if each.kind == each.KEYWORD_ONLY}
    assert found == {name: DECLARATIONS[name].default for name in names} | own_defaults


@pytest.mark.parametrize(
    ("command", "names", "own_flags"),
    [
        ("summarize", ALL | {"show", "all_tables"}, set()),
        ("annotate", LABELING | {"show"}, {"--events", "--no-states"}),
        ("score", LABELING, {"--total-only"}),
        ("count", TREES | {"carriers"}, {"--shape"}),
    ],
)
def test_the_flags(command, names, own_flags, run):
    found = set(re.findall(r"(?m)^  (--[a-z-]+)", run(command, "--help").out))
    assert found == {*map(flag, names), *own_flags, "--jobs", "--quiet"}
