"""What a file declares about its characters is believed."""

import shutil
import zipfile

import pytest

from babel_dollo import read_alignment, read_trees, summarize
from support import DECLARED, read_tsv

TIPS, LETTERS = DECLARED / "tips.nwk", DECLARED / "letters.nwk"


def changed(write, name, *pairs):
    text = (DECLARED / name).read_text(encoding="utf-8")
    for old, new in zip(pairs[::2], pairs[1::2]):
        assert old in text
        text = text.replace(old, new)
    return write(name, text)


@pytest.mark.parametrize("kind", ['dataType="nucleotide"', 'dataType="aminoacid"', ""])
def test_molecules_beside_morphology(kind, run, write):
    data = changed(write, "morph-and-dna.xml", 'dataType="nucleotide"', kind)
    result = run("score", data, TIPS, "--multistate")
    assert (len(result.names), "DNA or protein: rbcX" in result.err) == (8, True)
    named = run("score", data, TIPS, "--multistate", "--partition", "RBCX")
    assert (len(named.names), "DNA or protein" in named.err) == (8, False)
    assert named.names[0].endswith("_A")


def test_letters_that_are_not_declared_as_molecules_stay(run, write):
    data = changed(write, "morph-and-dna.xml", "nucleotide", "standard")
    assert len(run("score", data, TIPS, "--multistate").names) == 16


def test_molecules_in_nexus(run, write):
    only = changed(write, "mixed.nex", "mixed(standard:1-2,dna:3-6)", "dna")
    assert len(run("score", only, LETTERS, "--multistate").names) == 13
    text = "begin data; dimensions ntax=5 nchar=4; format datatype=mixed(DNA: 1 - 2, Standard:3-4);"
    data = write("data", f"#NEXUS\n{text}\nmatrix\nA AC11\nB AC01\nC TC10\nD AG00\nE TT00\n;end;")
    result = run("score", data, LETTERS)
    assert (result.names, "2 characters declared" in result.err) == (["site_3", "site_4"], True)
    assert run("score", data, LETTERS, "--sites", "4").names == ["site_4"]


def test_labels_that_have_present_and_absent_swapped(run, write):
    def warned(data, *options):
        said = run("score", data, TIPS, *options).err
        return said.partition("the other way round in ")[2].partition(".")[0]

    data = DECLARED / "zero-is-present.nex"
    assert (warned(data), warned(data, "--multistate")) == ("crest", "")
    assert warned(data, "--present", 0, "--absent", 1) == "spur, claw"
    labels = "CHARLABELS 'the crest' b c; STATELABELS 1 'Present, large' absent, 3 no yes, x;"
    apart = changed(write, "zero-is-present.nex", "CHARSTATELABELS", f"{labels} [", "present;", "]")
    assert warned(apart) == "the crest"
    user_type = '<userDataType><charstatelabels characterName="horn" value="present, absent"/></userDataType>'
    assert warned(changed(write, "dummy-ones.xml", "</data>", f"{user_type}</data>")) == "horn"


def test_cldf_codes_keep_their_names(run):
    names = ["order_SOV/SVO", "order_VSO", "tone_No tones", "tone_Yes, complex", "tone_Yes, simple"]
    for options in ([], ["--multistate"]):
        assert run("score", DECLARED / "cldf-codes", LETTERS, *options).names == names
        assert run("score", DECLARED / "cldf-na", LETTERS, *options).names == ["adj_AN", "adj_NA"]
    assert run("score", DECLARED / "cldf-na", LETTERS, "--unknown", "NA").names == ["adj_AN"]


def test_a_row_with_only_a_code_has_that_codes_value(write):
    shutil.copytree(DECLARED / "cldf-null", "cldf-null")
    changed(write, "cldf-null/values.csv", "F1-D,D,F1,1,", "F1-D,D,F1,,")
    assert read_alignment("cldf-null").matrix.T.tolist() == [[1, -1, 0, 1, 0], [1, 1, 0, -1, 1]]


@pytest.fixture
def phlorest(write):
    """With a zipped sample of two trees, beside the summary tree."""
    folder = shutil.copytree(DECLARED / "phylo-cldf", "phylo-cldf")
    with zipfile.ZipFile(f"{folder}/my sample.zip", "w") as archive:
        archive.writestr("log", "(Arno,(Belu,(Cort,(Dasi,(Eku,Fenn)))));" * 2)
    changed(write, f"{folder}/media.csv", "data,", "log,text/plain,file:///my%20sample.zip\ndata,")
    changed(write, f"{folder}/trees.csv", "best\n", "best\na,a,sample,log\nb,b,sample,log\n")
    changed(
        write,
        f"{folder}/Generic-metadata.json",
        '#downloadUrl"',
        '#downloadUrl", "datatype": "anyURI"',
    )
    return folder


def test_the_sample_of_trees_comes_first_but_not_as_a_target(phlorest, run):
    result = run("summarize", phlorest, "--target", phlorest, "-o", "out")
    assert "using its sample of trees, my sample.zip" in result.err
    assert "using its summary tree, summary.trees" in result.err
    assert "Arno,Belu" in [row["taxa"] for row in read_tsv("out/nodes.tsv")]
    assert len(summarize(phlorest).total_losses) == len(list(read_trees(phlorest))) == 2
    assert len(run("count", phlorest, "-k", 0).out.splitlines()) == 3
    assert run("score", phlorest, "-o", f"{phlorest}/data.nex").refused("input")


@pytest.mark.parametrize(
    ("name", "old", "new", "cause"),
    [
        ("media.csv", "data,text/plain,file:/data.nex\n", "", "no forms, values or matrix"),
        ("media.csv", "data,", "more,text/plain,more.nex\ndata,", "several files"),
        ("media.csv", "file:/data.nex", "https://example.invalid/data.nex", "only local files"),
        ("trees.csv", "summary,summary,summary,best\n", "", "has no trees"),
        ("trees.csv", "best\n", "best\na,a,sample,best\n", "both sampled and summary"),
    ],
)
def test_faults_of_a_data_set_with_media(name, old, new, cause, run, write):
    shutil.copytree(DECLARED / "phylo-cldf", "phylo-cldf")
    changed(write, f"phylo-cldf/{name}", old, new)
    assert run("score", "phylo-cldf").refused(cause)
