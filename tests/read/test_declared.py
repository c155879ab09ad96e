"""What a file declares about its characters is believed."""

import pytest

from support import DECLARED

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
