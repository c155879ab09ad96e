import io
from pathlib import Path

import numpy as np
import pytest
from Bio import Align, AlignIO, Phylo

import babel_dollo
import plain
from babel_dollo import DolloError, count, label, read_alignment, read_trees, summarize
from support import CLEAN_DATA, CLEAN_K, CLEAN_ROWS, CLEAN_TREES, EXAMPLE, INPUTS

NEWICK = (
    "(((Ash:1,Birch:1)0.9:1,(Cedar:1.5,Dogwood:1.5)pair:0.5):1,((Elm:1,Fir[&r=2]:1):1,Gum:2):1);"
)


def test_what_is_exported():
    names = {"Alignment", "DolloError", "Labeling", "Summary", "Tree", "__version__"}
    names |= {"count", "label", "read_alignment", "read_trees", "summarize"}
    assert set(babel_dollo.__all__) == names
    assert all(getattr(babel_dollo, name).__doc__ for name in names)


DATA = {
    "path": lambda: CLEAN_DATA,
    "table by columns": lambda: str(INPUTS / "columns.csv"),
    "dict": lambda: CLEAN_ROWS,
    "dict of lists": lambda: {
        name: [None if s == "?" else int(s) for s in row] for name, row in CLEAN_ROWS.items()
    },
    "MultipleSeqAlignment": lambda: AlignIO.read(INPUTS / "clean.fasta", "fasta"),
    "Align.Alignment": lambda: Align.read(
        io.StringIO((INPUTS / "clean.fasta").read_text().replace("?", "-")), "fasta"
    ),
}
TREES = {
    "string": lambda: NEWICK,
    "string with no ;": lambda: NEWICK[:-1],
    "Tree": lambda: next(read_trees(CLEAN_TREES)),
    "Bio.Phylo": lambda: Phylo.read(io.StringIO(NEWICK), "newick"),
    "Bio.Phylo from NEXUS": lambda: next(Phylo.parse(CLEAN_TREES, "nexus")),
}


@pytest.mark.parametrize("data", DATA)
@pytest.mark.parametrize("tree", TREES)
def test_every_kind_of_input(tree, data):
    assert list(label(TREES[tree](), DATA[data]()).k) == CLEAN_K[0]
    summary = summarize(DATA[data](), [TREES[tree]()], target=TREES[tree]())
    assert (list(summary.sites["k_mean"]), summary.nodes["height_median"][-1]) == (CLEAN_K[0], 3)
    assert count(TREES[tree]()) == [14, 16, 38, 44, 16, 0]


def test_iterating_over_the_log_that_an_xml_names():
    alignment = read_alignment(INPUTS / "clean.xml")
    assert [list(label(tree, alignment).k) for tree in read_trees(INPUTS / "clean.xml")] == CLEAN_K


@pytest.mark.parametrize("tree", ["string", "Bio.Phylo"])
def test_an_annotated_phylo_tree(tree):
    annotated = label(TREES[tree](), CLEAN_ROWS).to_phylo()
    assert list(annotated.root.dollo_k) == CLEAN_K[0]
    assert sum(clade.dollo_losses for clade in annotated.find_clades()) == 23
    assert annotated.common_ancestor("Ash", "Birch").confidence == 0.9
    assert annotated.common_ancestor("Cedar", "Dogwood").name == "pair"
    fir = annotated.find_any("Fir")
    assert ("".join(map(str, fir.dollo)), fir.branch_length) == (CLEAN_ROWS["Fir"], 1)
    assert fir.comment.startswith("&r=2,dollo_present=4,")
    assert list(label(annotated.format("newick"), CLEAN_ROWS).k) == CLEAN_K[0]


def test_deep_phylo_trees_do_not_recurse():
    rows = {f"t{tip}": "1" for tip in range(1, 3001)}
    assert count(label(plain.caterpillar(3000), rows).to_phylo(), max_k=0) == [6000]


def test_the_api_writes_what_the_command_writes(run, write):
    run("summarize", EXAMPLE, "--missing", "unknown", "--show", "3", "-o", "command")
    summary = summarize(EXAMPLE, missing="unknown")
    summary.write("api", show=[3])
    for path in Path("command").iterdir():
        # A warning names an option in the way that this user would write it.
        expected = path.read_bytes().replace(b"--model likelihood", b"model=&#39;likelihood&#39;")
        assert Path("api", path.name).read_bytes() == expected
    np.testing.assert_allclose(summary.states, np.loadtxt("api/states.tsv", skiprows=1)[:, 1:])


def test_the_api_does_not_write_over_its_inputs(write):
    data = write("sites.tsv", CLEAN_DATA.read_bytes())
    with pytest.raises(DolloError, match="one of the inputs"):
        summarize(data, CLEAN_TREES).write(".")


@pytest.mark.parametrize(
    "mistake",
    [
        lambda: label(CLEAN_TREES, CLEAN_ROWS),
        lambda: label(NEWICK, CLEAN_ROWS, missing="maybe"),
        lambda: label(NEWICK, 7),
        lambda: label(7, CLEAN_ROWS),
        lambda: label(None, CLEAN_ROWS),
        lambda: label(NEWICK, {}),
        lambda: label(NEWICK, {"Ash": 1}),
        lambda: label(NEWICK, {"Ash": "01", "Elm": "0"}),
        lambda: label("no such file", CLEAN_ROWS),
        lambda: count(NEWICK, max_k=-1),
        lambda: read_trees([]),
        lambda: read_trees([NEWICK, None]),
        lambda: read_trees(NEWICK, burnin=100),
        lambda: summarize(CLEAN_ROWS),
        lambda: summarize(CLEAN_ROWS, NEWICK, jobs=0),
    ],
)
def test_mistakes_raise_the_packages_error(mistake):
    with pytest.raises(DolloError):
        mistake()


def test_an_alignment_is_not_coded_again():
    rows = {"A": "AC", "B": "AA"}
    data = read_alignment(rows, present="A", absent="C")
    assert list(label("(A,B);", data, present="A", absent="C").birth_node) == [2, 1]
    with pytest.raises(DolloError, match="give present= to read_alignment"):
        label("(A,B);", data, present="0", absent="1")


def test_an_infinite_gain_cost_is_dollos_rule(write):
    summary = summarize(dict(zip("ABCD", "1001")), "((A,B),(C,D));", gain_cost=float("inf"))
    summary.write("out")
    assert list(summary.total_losses) == [2]
