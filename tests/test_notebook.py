"""The Python API as it is used in a notebook: in loops, and with other libraries' objects."""

import random
import re

import dendropy
import numpy as np
import pandas as pd
import pytest

import plain
from babel_dollo import DolloError, count, label, read_alignment, read_trees, summarize
from support import CLEAN_K, CLEAN_ROWS, CLEAN_TREES, EXAMPLE, EXAMPLE_TREES, PROJECT

TREE = "((A:1,B:1):1,(C:1,D:1):1);"


def test_different_trees_get_different_random_numbers():
    tree, rows, _ = plain.evolved(6, 400, random.Random(1), 0.2, 0.3)
    data, rng = read_alignment(rows), random.Random(1)

    def jittered():
        return re.sub(r":([\d.]+)", lambda m: f":{float(m[1]) * rng.uniform(0.99, 1.01)}", tree)

    trees = [jittered() for _ in range(6)]
    roots = np.array([label(each, data, model="likelihood").states[-1] for each in trees])
    doubtful = roots[:, abs(summarize(data, tree, model="likelihood").states[-1] - 0.5) < 0.25]
    # Six independent draws all agree less than a fifth of the time.
    assert (doubtful.shape[1] > 30, (doubtful == doubtful[0]).all(axis=0).mean() < 0.25) == (
        True,
        True,
    )
    assert list(label(trees[0], data, model="likelihood").states[-1]) == list(roots[0])


STATES = [[{"0": 0, "1": 1, "?": np.nan}[cell] for cell in row] for row in CLEAN_ROWS.values()]
NAMES = tuple(f"s{site}" for site in range(10))
FRAME = pd.DataFrame(STATES, list(CLEAN_ROWS), NAMES)
FORMS = {
    "taxa in rows": FRAME,
    "taxa in columns": FRAME.T,
    "taxa in a column": FRAME.rename_axis("taxon").reset_index(),
    "sites in a column": FRAME.T.rename_axis("gene").reset_index(),
    "whole numbers": FRAME.astype("Int64"),
    "booleans": FRAME.astype("boolean"),
    "dict of dicts": FRAME.to_dict("index"),
    "dict of Series": FRAME.astype("Int64").T.to_dict("series"),
    "keys in another order": FRAME.to_dict("index") | {"Gum": dict(FRAME.loc["Gum"][::-1])},
}


@pytest.mark.parametrize("form", FORMS)
def test_data_from_pandas(form):
    found = label(next(read_trees(CLEAN_TREES)), FORMS[form])
    assert (list(found.k), found.alignment.site_names) == (CLEAN_K[0], NAMES)
    assert found.alignment.matrix.tolist() == read_alignment(CLEAN_ROWS).matrix.tolist()


def test_numbers_as_names_are_not_read_as_states():
    rows = {"A": {0: 1, 1: 1}, "B": {0: 0, 1: 1}}
    for data in (rows, pd.DataFrame.from_dict(rows, orient="index")):
        assert read_alignment(data).matrix.tolist() == [[1, 1], [0, 1]]
    assert list(
        label(TREE, pd.DataFrame([[1, 0, 1, 0], [0, 1, 1, 1]], columns=list("ABCD"))).k
    ) == [2, 1]


def test_a_data_frame_is_coded_like_a_file():
    counts = pd.DataFrame({"x": [3, 0, 1, 0], "y": [2, 2, 0, 5], "z": 1}, list("ABCD"))
    assert list(label(TREE, counts, binarize=True, skip="z").k) == [2, 1]
    assert list(label(TREE, counts.T, threshold=2).k) == [0, 1, 0]
    with pytest.raises(DolloError, match="binarize=True"):
        label(TREE, counts)
    pairs = pd.DataFrame({"genome": list("ACBCD"), "gene": list("xxyyy")})
    assert list(label(TREE, pairs, long="genome,gene").k) == [2, 1]
    genes = PROJECT / "fixtures" / "genes" / "gene_presence_absence.csv"
    assert (read_alignment(pd.read_csv(genes)).matrix == read_alignment(genes).matrix).all()


@pytest.mark.parametrize(
    ("data", "words"),
    [
        ({"A": {"x": 1}, "B": {"y": 1}}, "differ in the sites x, y"),
        ({"A": {0, 1}}, "not set"),
        (np.eye(2), "not numpy.ndarray"),
        (pd.concat({"top": FRAME}, axis=1), "several levels"),
        (pd.DataFrame(), "table of characters"),
    ],
)
def test_data_that_are_refused(data, words):
    with pytest.raises(DolloError, match=words):
        read_alignment(data)


def test_a_dendropy_tree_list_gives_what_its_file_gives():
    trees = dendropy.TreeList.get(path=EXAMPLE_TREES, schema="nexus")[::20]
    found, expected = (
        summarize(EXAMPLE, t, burnin=0) for t in (trees, read_trees(EXAMPLE, thin=20))
    )
    assert found.target.name == expected.target.name
    for column in ("k_mean", "birth_age_median"):
        np.testing.assert_array_equal(found.sites[column], expected.sites[column])


@pytest.mark.parametrize(("mark", "rooted"), [("[&R]", True), ("[&U]", False), ("", None)])
def test_a_dendropy_tree_keeps_what_it_says(mark, rooted):
    text = f'{mark}[&W 0.5][&clockrate=2]((A[&at="x y",r={{1,2}}]:1,B:2)0.9:1e-7,C:3);'
    given = dendropy.Tree.get(data=text, schema="newick", store_tree_weights=True)
    (tree,) = read_trees(given)
    assert (tree.rooted, tree.weight, tree.clock_rate) == (rooted, 0.5, 2)
    assert (tree.lengths, tree.labels[2]) == ([1, 2, 1e-7, 3, None], "0.9")
    assert tree.comments[0] == '[&at="x y",r={1,2}]'
    assert count(given) == [6, 2]


def test_a_refused_tree_is_named_with_its_module():
    with pytest.raises(DolloError, match=r"not dendropy\..*Node"):
        count([dendropy.Node()])
