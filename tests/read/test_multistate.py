import re

import numpy as np
import pytest

from babel_dollo import DolloError, label, read_alignment
from support import CORPUS, DATA_INPUTS, ROOTING_INPUTS, needs_corpus

SITES = {"hand_1": "110?", "hand_2": "010?", "hand_10": "001?", "eye_0": "1001", "eye_5": "0110"}
FILES = {
    "table": "x,hand,eye\nA,1,0\nB,1/2,5\nC,10,5.0\nD,,0\n",
    "table by columns": "x\tA\tB\tC\tD\nhand\t1\t2, 1\t10\tNA\neye\t0\t5\t5\t0\n",
    "with notes": "x,hand,eye,Notes\nA,1,0,new\nB,1&2,5,\nC,10,5,old\nD,?,0,\n",
    "XML": '<beast><data id="d" dataType="integer">'
    + "".join(
        f'<sequence taxon="{t}" value="{v}"/>'
        for t, v in zip("ABCD", ["1,0", "{1,2},5", "10,5", "?,0"])
    )
    + '</data><data id="hand" filter="1" data="@d"/><data id="eye" filter="2" data="@d"/></beast>',
}


def sites_of(alignment):
    return [
        (name, "".join("01?"[s] for s in column))
        for name, column in zip(alignment.site_names, alignment.matrix.T)
    ]


@pytest.mark.parametrize("kind", FILES)
def test_one_site_per_state(kind, write):
    alignment = read_alignment(write("data", FILES[kind]), multistate=True, taxa=list("ABCD"))
    assert sites_of(alignment) == list(SITES.items())


def test_nexus_with_its_own_order_names_and_sets(write):
    text = """#NEXUS begin data; dimensions ntax=3 nchar=3; format symbols="z a 0" missing=?;
        charstatelabels 1 colour / red blue, 2 size; matrix A Za0 B (az)?0 C aA{0a}; end;
        begin sets; charset late = 2-3; end;"""
    alignment = read_alignment(write("data", text), multistate=True)
    assert sites_of(alignment) == [
        ("colour_red", "110"), ("colour_blue", "011"), ("size_a", "1?1"), ("character3_a", "001"), ("character3_0", "111"),
    ]  # fmt: skip
    assert list(alignment.partitions["late"]) == [2, 3, 4]


def test_more_states_than_fit_in_a_byte(write):
    text = "x,hand\n" + "".join(f"t{tip},{tip}\n" for tip in range(300))
    assert (read_alignment(write("data", text), multistate=True).matrix == np.eye(300)).all()


def test_a_spreadsheet_error_is_no_state(run, write):
    files = [write("data", "x,hand\nA,1\nB,#DIV/0!\nC,２\nD,2\n"), DATA_INPUTS / "four.nwk"]
    assert run("score", *files, "--multistate").refused("#DIV/0!", "--unknown")
    alignment = read_alignment(files[0], multistate=True, unknown="#DIV/0!")
    assert sites_of(alignment) == [("hand_1", "1?00"), ("hand_2", "0?11")]


def test_refusals(write):
    with pytest.raises(DolloError, match="one number or a polymorphism"):
        read_alignment(write("data", "x,hand\nA,01\nB,1\n"), multistate=True)
    with pytest.raises(DolloError, match="cannot be used"):
        read_alignment({"A": "12"}, multistate=True, binarize=True)


@needs_corpus
def test_beastling():
    path = CORPUS / "beastling-mk-nonbinary" / "austronesian.xml"
    text = path.read_text(encoding="utf-8")
    rows = {
        taxon: row.split(",") for taxon, row in re.findall(r'taxon="(\w+)" value="([^"]*)"', text)
    }
    expected = []
    # Each filter is the ascertainment columns and then one real character.
    for last, name in re.findall(r'filter="\d+-(\d+)" id="([^"]*)"', text):
        column = [row[int(last) - 1] for row in rows.values()]
        for state in sorted(set(column) - {"?"}, key=int):
            expected.append(
                (f"{name}_{state}", "".join(s if s == "?" else "01"[s == state] for s in column))
            )
    alignment = read_alignment(path, multistate=True)
    assert (sites_of(alignment), len(expected) > 100) == (expected, True)
    assert label(re.search(r'newick="([^"]*)"', text)[1], alignment, missing="unknown").k.sum() > 0


@pytest.mark.parametrize("name", ["wordlist.tsv", "roary.csv"])
def test_data_that_are_binary_already(name):
    path = DATA_INPUTS / name
    assert sites_of(read_alignment(path, multistate=True)) == sites_of(read_alignment(path))


def test_a_character_can_be_chosen_as_a_partition(run):
    files = [ROOTING_INPUTS / "classes.csv", ROOTING_INPUTS / "five.nwk"]
    result = run("score", *files, "--multistate", "--partition", "foot")
    assert (result.names, result.k) == (["foot_1", "foot_2"], [[2, 2]])
