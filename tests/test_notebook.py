"""The Python API as it is used in a notebook: in loops, and with other libraries' objects."""

import doctest
import inspect
import random
import re

import dendropy
import numpy as np
import pandas as pd
import pytest

import babel_dollo
import plain
from babel_dollo import DolloError, count, label, read_alignment, read_trees, summarize
from support import CLEAN_K, CLEAN_ROWS, CLEAN_TREES, COMMAND, EXAMPLE, EXAMPLE_TREES, PROJECT, call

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


LOOPS = """
import logging, sys, babel_dollo as bd
xml = sys.argv[1]
trees = list(bd.read_trees(xml, thin=100))
for data in (xml, bd.read_alignment(xml, sites="1-300")):
    found = [bd.label(tree, data) for tree in trees]
    assert all(f"gives {sum(each.k)} losses" in each.warnings[0] for each in found)
for length in range(3):
    bd.count(f"(A:{length},B,(C,D));")
print("---", file=sys.stderr)
for _ in range(2):
    bd.summarize({"A": "111?", "B": "1101"}, "(A:1,B:1);")
logging.basicConfig(format="logged %(message)s")
bd.label(trees[0], xml)
"""


def test_warnings_are_shown_once_in_a_loop_and_notices_never():
    done = call(COMMAND[0], "-c", LOOPS, EXAMPLE)
    missing = "missing data are read as absent"
    assert (done.stdout, [line.split(",")[0] for line in done.stderr.splitlines()]) == (
        "",
        [
            *[f"warning: {missing}"] * 2,
            "warning: the given trees: the root has 3 children",
            "---",
            *[f"warning: {missing}"] * 2,
            f"logged {missing}",
        ],
    )


def test_every_labeling_has_its_warnings(caplog):
    data = read_alignment({"A": "1", "B": "?", "C": "1", "D": "0", "E": "0"})
    found = [label(tree, data).warnings for tree in ("(A,B,(C,D));", "(A,B,(C,D):1);")]
    assert found[0] == found[1] == caplog.messages
    assert [text[:14] for text in found[0]] == [
        "the given tree",
        "left out 1 tax",
        "missing data a",
    ]


@pytest.mark.parametrize(
    ("burnin", "is_warned"), [(0, False), (0.1, True), (0.99, True), (1, False)]
)
def test_a_burn_in_that_looks_like_a_fraction(burnin, is_warned, run, caplog):
    read_trees(EXAMPLE, burnin=burnin)
    said = run("count", EXAMPLE_TREES, "--burnin", burnin, "--thin", 500).err
    assert (f"use burnin={100 * burnin:g}" in caplog.text, "fraction" in said) == (is_warned,) * 2


def test_reprs(write):
    rows = dict(zip("ABCD", ["11", "00", "?1", "10"]))
    data = write(
        "d.xml",
        '<beast><data id="d" ascertained="true" excludefrom="0" excludeto="1">'
        + "".join(f'<sequence taxon="{t}" value="{row}"/>' for t, row in rows.items())
        + "</data></beast>",
    )
    assert (list(label(TREE, data).k), list(summarize(data, TREE).total_losses)) == ([2, 2], [2])
    assert repr(label(TREE, data)) == "<Labeling of 2 sites: 2 losses>"
    assert repr(read_alignment(data)) == "<Alignment of 4 taxa and 2 sites from d.xml>"


@pytest.mark.parametrize("function", [read_alignment, read_trees, label, count, summarize])
def test_help_explains_every_parameter_and_the_result(function):
    explained = re.findall(
        r"(?m)^    (\w+)(?:: | \()\S+", function.__doc__.partition("Returns:\n")[0]
    )
    assert explained == list(inspect.signature(function).parameters)
    example = doctest.DocTestParser().get_doctest(
        function.__doc__, {function.__name__: function}, "", None, 0
    )
    result = doctest.DocTestRunner().run(example)
    assert ("Returns:\n" in function.__doc__, result.failed, result.attempted > 0) == (
        True,
        0,
        True,
    )


def test_help_explains_every_attribute_of_a_result():
    for result in (
        label(TREE, dict(zip("ABCD", "1010"))),
        summarize(dict(zip("ABCD", "1010")), TREE),
    ):
        kind = type(result)
        assert [
            name for name in vars(result) if name[0] != "_" and f" {name}: " not in kind.__doc__
        ] == []
        assert [
            name for name, each in vars(kind).items() if name[0] != "_" and not each.__doc__
        ] == []
    assert "all_tables (True or False): " in babel_dollo.Summary.write.__doc__


def test_the_annotated_target_is_that_of_the_file(write):
    summary = summarize(EXAMPLE, thin=20, missing="unknown")
    summary.write("out")
    written = next(read_trees("out/summary.tree"))
    clades = list(summary.to_phylo().find_clades(order="postorder"))
    assert [(c.name, c.branch_length, f"[{c.comment}]") for c in clades] == list(
        zip(written.names, written.lengths, written.comments)
    )
    assert [c.dollo_losses for c in clades] == list(summary.nodes["dollo_losses"])
    tip = clades[0]
    row = summary.alignment.matrix[summary.alignment.taxa.index(tip.name)]
    assert list(tip.dollo[row >= 0]) == list(row[row >= 0])
