"""A target keeps its own attributes, unless an edit has made them untrue."""

import re

import pytest

from babel_dollo import read_trees, summarize

ROWS = dict(zip("ABCDEF", ["10", "11", "01", "00", "11", "10"]))
PLAIN = "((((A:1,B:1)AB:1,C:2)ABC:1,D:3)ABCD:1,(E:2,F:2)EF:2)ABCDEF;"
ALL = {"rate", "host", "host.prob", "height"}
OF_NODE = ALL - {"rate"}


def marked(match):
    name = match[0]
    own = f'rate={len(name)}.50,host="{name}",host.prob=0.9,height=1,posterior=0.5,dollo_old=1'
    return f"{name * (len(name) == 1)}[&{own}]"


TREE = re.sub("[A-F]+", marked, PLAIN)


def kept(trees=TREE, **options):
    """For each clade: the keys that it has kept, and the node that they came from."""
    summary = summarize(ROWS, trees, **options)
    found = {}
    for clade in summary.to_phylo().find_clades():
        items = dict(re.findall(r'([\w.%]+)=("[^"]*"|[^,]*)', clade.comment))
        assert (clade.comment.count("posterior="), "dollo_old" in items) == (1, False)
        taxa = "".join(sorted(tip.name for tip in clade.get_terminals()))
        found[taxa] = (ALL & items.keys(), items.get("host", "").strip('"'))
    return found


def test_whose_attributes_are_kept(write):
    everything = {name: (ALL, name) for name in re.findall("[A-F]+", PLAIN)}
    assert kept() == kept([PLAIN] * 2, target=TREE) == everything
    for options in ({}, {"thin": 2}, {"topology": "hipstr"}):
        # The rates are those of all the trees.
        assert not any(keys - {"rate"} for keys, _ in kept([TREE] * 2, **options).values())
    summarize(ROWS, TREE).write("out")
    assert kept(PLAIN, target="out/summary.tree") == everything
    assert "rate=6.50" in summarize(ROWS, TREE).to_phylo().root.comment


@pytest.mark.parametrize("as_target", [False, True])
def test_pruning(as_target, caplog):
    caplog.set_level("INFO")
    found = kept(PLAIN, target=TREE, drop="C") if as_target else kept(drop="C")
    assert (found.pop("AB"), found.pop("ABD")) == ((OF_NODE, "AB"), (ALL, "ABCD"))
    assert {frozenset(keys) for keys, _ in found.values()} == {frozenset(ALL)}
    assert "rooting or pruning: rate" in caplog.text


def test_rooting():
    state = {"host", "host.prob"}
    assert kept(outgroup="C") == {
        **{name: (state | {"rate"}, name) for name in ("A", "B", "AB", "D", "E", "F")},
        **{name: (state, name) for name in ("C", "EF")},
        **{name: (set(), "") for name in ("DEF", "ABDEF", "ABCDEF")},
    }
    assert kept(outgroup="E,F") == kept()


def test_a_tree_that_was_pruned_earlier():
    assert kept(read_trees(TREE, drop="C"))["AB"] == (OF_NODE, "AB")
