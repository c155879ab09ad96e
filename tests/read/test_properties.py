import gzip
import random
from itertools import islice
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import damage
import plain
from babel_dollo import DolloError, label, read_alignment, read_trees
from support import INPUTS, nexus_matrix

NAMES = st.text(st.sampled_from(list("ab1 _'\"[](),;:=&#{}\\/*-é桉")), min_size=1, max_size=6)


def outline(tree):
    return tree.name, tree.names, list(tree.parents), tree.lengths


@settings(max_examples=30)
@given(
    st.lists(NAMES, min_size=2, max_size=6, unique=True),
    st.lists(NAMES, min_size=3, max_size=3),
    st.randoms(use_true_random=False),
)
def test_what_we_write_we_read_back(run, write, taxa, sites, rng):
    rows = plain.random_rows(taxa, 3, rng)
    words = ["'" + name.replace("'", "''") + "'" for name in taxa]
    newick = plain.newick(plain.random_tree(words, rng, 3), lambda: f":{rng.random()}")
    data, log = write("data", nexus_matrix(rows, sites)), write("log", newick)
    assert read_alignment(data).taxa == tuple(taxa)

    options = ["--events", "--show", "#1-3"]
    assert run("annotate", data, log, *options, "-o", "once").status == 0
    assert list(map(outline, read_trees("once"))) == list(map(outline, read_trees(log)))
    assert run("annotate", data, "once", *options, "-o", "twice").status == 0
    once, twice = (Path(name).read_bytes().split(b"\n", 2)[2] for name in ("once", "twice"))
    assert once == twice

    assert run("summarize", data, "once", "--show", "#1-3", "-o", "out").status == 0
    assert list(label("out/summary.tree", rows).k) == list(label(newick, rows).k)


@pytest.mark.parametrize(
    "name",
    ["comments.trees", "names.trees", "utf16.trees", "wrapped.nwk", "revbayes.trees", "gzip"],
)
def test_a_log_cut_at_any_byte_gives_whole_trees_or_an_error(name, write):
    compressed = name == "gzip"
    content = (
        gzip.compress((INPUTS / "clean.trees").read_bytes())
        if compressed
        else (INPUTS / name).read_bytes()
    )

    def trees(size):
        found = map(outline, read_trees(write("log", content[:size])))
        # The root's own length is no part of the tree.
        return [(*rest, lengths[:-1]) for *rest, lengths in found]

    whole = trees(len(content))
    counts = []
    for size in range(len(content) + 1):
        try:
            found = trees(size)
        except DolloError:
            found = []
        assert found == whole[: len(found)]
        counts.append(len(found))
    assert set(counts) == ({0, 2} if compressed else {0, 1, 2})
    if name != "wrapped.nwk":
        assert counts == sorted(counts)


@pytest.mark.parametrize(
    "sample", damage.samples(), ids=lambda path: f"{path.parent.name}/{path.name}"
)
def test_damage_never_gives_a_traceback(sample, write):
    rng = random.Random(sample.name)
    outcomes = (
        damage.use(write("file", damage.damaged(sample.read_bytes(), rng)), sample, rng)
        for _ in range(40)
    )
    # Some files can take much damage, so it goes on until one is refused.
    assert not (all([*islice(outcomes, 16)]) and all(outcomes))
