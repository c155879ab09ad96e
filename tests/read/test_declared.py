"""What a file declares about its characters is believed."""

import re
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
        (
            "trees.csv",
            "best\n",
            "best\na,a,sample,best\n",
            "names trees that summary.trees lacks: a",
        ),
    ],
)
def test_faults_of_a_data_set_with_media(name, old, new, cause, run, write):
    shutil.copytree(DECLARED / "phylo-cldf", "phylo-cldf")
    changed(write, f"phylo-cldf/{name}", old, new)
    assert run("score", "phylo-cldf").refused(cause)


def test_the_first_advice_fits_the_symbols(run, write):
    said = run("score", DECLARED / "status-words.tsv", TIPS).err
    assert ("; say which symbol is which with --present" in said, "--filled" in said) == (1, 0)
    blanks = changed(write, "status-words.tsv", "Undetected", "", "m5\t", "m5\tPartial")
    assert run("score", blanks, TIPS).refused("; if any filled cell is present use --filled")


@pytest.mark.parametrize(
    ("text", "options", "words"),
    [
        (">A\n10\n>B\n10\n>C\n1?\n", [], "(cells are 1 or 0)"),
        ("gene,A,B,C\ng1,Complete,Missing,Missing\n", ["--filled"], "present: Complete, Missing)"),
        ("gene,A,B,C\ng1,0.9,0.1,1\n", ["--threshold", 75], "75 up are present; present: no cell"),
        ("t,s,v\nA,g,yes\nB,g,yes\nC,g,yes\n", ["--long", "t,s,v"], "present: yes)"),
    ],
)
def test_a_matrix_in_which_no_site_varies(text, options, words, run, write):
    said = run("score", write("data", text), write("tree", "((A,B),C);"), *options).err
    assert ("no site varies" in said, words in said) == (True, True)


def test_one_site_that_varies_is_enough(run, write):
    data, tree = write("data", ">A\n10\n>B\n10\n>C\n11\n"), write("tree", "((A,B),C);")
    assert "no site varies" not in run("score", data, tree, "--sites", 1).err


def test_strings_of_states(run, write):
    tree = write("tree", "((A,B),C);")
    for text in ("# Malin\nA\t0?1\nB\t011\nC\t110\n", "taxon,states,\nA,0?1,\nB,011,\nC,110,\n"):
        assert read_alignment(write("data", text)).matrix.tolist() == [
            [0, -1, 1],
            [0, 1, 1],
            [1, 1, 0],
        ]
    assert run("score", "data", tree, "--threshold", 1).refused("string of states", "--threshold")
    assert run("score", write("data", "A\t011\nB\t01\nC\t110\n"), tree).refused("B has 2 sites")
    counts = write("data", "taxon,gene\nA,10\nB,11\nC,100\n")
    assert run("score", counts, tree, "--threshold", 11).k == [[1]]
    coded = write("data", "taxon,gene\nA,-1\nB,-1\nC,1\n")
    assert read_alignment(coded, unknown="-1").matrix.tolist() == [[-1], [-1], [1]]


def test_a_vcf_is_read_as_its_refusal_says(run):
    said = run("score", DECLARED / "insertions.vcf", TIPS).err
    options = re.search("then give (.*?), with", said)[1].split()
    assert run("score", DECLARED / "insertions.vcf", TIPS, *options).k == [[3, 0, 1, 2, 3, 0]]


def test_two_spellings_stay_apart_if_both_are_tips(run, write):
    data = write("data", "t,s\nA,g1\na,g2\nB,g1\n")
    assert run("score", data, write("tree", "((A,a),B);"), "--long", "t,s").k == [[1, 0]]
    words = write("words", "DOCULECT,CONCEPT,COGID\nAb,x,1\nAB,y,2\nC,x,1\nC,y,3\n")
    assert read_alignment(words).matrix.tolist() == [[1, 1, 0], [1, 0, 1]]


def test_open_trees_numbers_must_agree_if_both_names_have_one(run, write):
    data = changed(write, "presence.tsv", "Arno", "Arno_ott1")
    assert run("score", data, DECLARED / "opentree.nwk").refused("no data for 1 tip")


def test_a_repeated_pair_is_present_if_any_amount_is(run, write):
    data = write("data", "t,s,n\nA,g,0\nA,g,2\nB,g,0\nC,g,3\nC,g,0\n")
    assert read_alignment(data, long="t,s,n", binarize=True).matrix.tolist() == [[1], [0], [1]]


@pytest.mark.parametrize("width", [3, 9000], ids=["in the first rows", "after them"])
def test_a_tips_row_is_never_taken_for_totals(width, write):
    rows = {f"t{n}": "1" if n < 2 else "0" for n in range(14)} | {"Last": "2"}
    lines = [
        ["taxon", *(f"g{n}" for n in range(width))],
        *([t, *c * width] for t, c in rows.items()),
    ]
    data = write("data", "\n".join(map(",".join, lines)))
    assert read_alignment(data, binarize=True, taxa=list(rows)).taxa[-1] == "Last"
    assert read_alignment(data, binarize=True, taxa=list(rows)[:-1]).taxa[-1] == "t13"


def groups_from(path):
    summary = summarize(DECLARED / "plain.Rtab", DECLARED / "five.nwk", groups=path)
    return list(summary.sites["group"][:3]), " ".join(summary.warnings)


def test_files_of_groups(write):
    groups, said = groups_from(DECLARED / "groups-blank.csv")
    assert (groups, "not read" in said) == (["transport", "", "defence"], False)
    groups, said = groups_from(DECLARED / "groups-case.csv")
    assert (groups[:2], "TRANSPORT = transport" in said) == (["TRANSPORT"] * 2, True)
    assert groups_from(write("file", "1,d\u00e9f\n2,de\u0301f\n"))[0] == ["d\u00e9f"] * 2 + [""]
    for text in (
        "My groups\ngene,kind,note\nfam1,x,one\nfam2,y,\nfam3,x,three\n",
        "gene\tproduct\tCategory\nfam1\tone\tx\nfam2\t\ty\nfam3\tthree\tx\n",
    ):
        groups, said = groups_from(write("file", text))
        assert (groups, "not read" in said) == (["x", "y", "x"], False)


def test_files_of_renamings(run, write):
    data, tree = write("data", ">a\n1\n>B\n0\n>c\n1\n"), write("tree", "((X,B),Z);")
    names = write("names", "Names\nold,new,why\na,X,typo\nB,,\nc,Z,\n")
    result = run("score", data, tree, "--rename", names)
    assert (result.k, "warning" in result.err, "columns 1 and 2" in result.err) == ([[1]], 0, 1)
    assert run("score", data, tree, "--rename", write("names", "a X Y\nc Z\n")).refused("line 1")


def test_names_that_treeio_misreads(run, write):
    inputs = DECLARED / "go.tsv", LETTERS
    for command, options, is_warned in [
        ("annotate", [], False),
        ("annotate", ["--show", "K00001"], False),
        ("annotate", ["--events"], True),
        ("annotate", ["--show", "GO:0001"], True),
        ("summarize", ["--show", "GO:0001"], True),
    ]:
        said = run(command, *inputs, *options, "-o", command).err
        assert bool(re.search("warning: R's treeio .* GO:0001", said)) == is_warned


def test_only_the_translate_table_has_that_word(run, write):
    data = write("Translated_cds.tsv", (DECLARED / "go.tsv").read_bytes())
    assert run("annotate", data, LETTERS).out.lower().count("translate") == 1
