"""Faults in reading other programs' files that one total cannot show."""

import base64
import json
import re
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from Bio import Phylo

from babel_dollo import DolloError, read_alignment, read_trees, summarize
from babel_dollo.read.tables.cldf_sites import Parameter, with_parameters
from support import CORPUS, PROGRAMS, needs_corpus, warned


def changed(write, name, *pairs):
    text = (PROGRAMS / name).read_text(encoding="utf-8")
    for old, new in zip(pairs[::2], pairs[1::2]):
        assert old in text
        text = text.replace(old, new)
    return write(Path(name).name, text)


@pytest.mark.parametrize(("rogue", "posterior"), [("Cimra", 1), ("Esk", 0)])
def test_rogues_are_no_clade_and_do_not_count_against_one(rogue, posterior, write):
    xml = changed(write, "rogues/run.xml", '<taxon id="Cimra"/>', f'<taxon id="{rogue}"/>')
    clades = summarize(xml, PROGRAMS / "rogues/run.trees").clades
    assert (set(clades["clade"]), set(clades["posterior"])) == ({"coast"}, {posterior})


@pytest.mark.parametrize(
    ("changes", "date"),
    [
        ((), "2500"),
        (("date-backward", "date"), "2900"),
        (("Arun=2500", "Arun=0"), None),
        (("Arun=2500,", ""), None),
        (("date-backward", "location"), None),
    ],
)
def test_ages_count_from_the_youngest_tip(changes, date, write):
    summary = summarize(
        changed(write, "no-living-tip/run.xml", *changes), PROGRAMS / "no-living-tip/run.trees"
    )
    summary.write("out")
    page = Path("out/report.html").read_text(encoding="utf-8")
    said = [
        warned(summary, f"dates that tip at {date}"),
        f"youngest tip (dated {date})" in Path("out/captions.json").read_text(),
        f"youngest tip, which is dated {date}." in page,
    ]
    assert (said, "youngest" in page, summary.nodes["height_median"].min()) == (
        [bool(date)] * 3,
        bool(date),
        0,
    )


def test_an_xml_whose_only_alignment_is_in_another_file(write):
    xml = changed(write, "external-alignment/run.xml", "<sequence ", "<other ")
    with pytest.raises(DolloError, match=r"loads its alignment from grammar.fasta"):
        read_alignment(xml)


def test_probabilities_are_read_only_if_they_are_certain(write):
    name = "certain-probabilities/run.xml"
    assert read_alignment(changed(write, name, "1, 1;", "0.5, .5;")).matrix[3].tolist() == [
        0,
        1,
        -1,
        0,
        0,
    ]
    with pytest.raises(DolloError, match="neither certain nor"):
        read_alignment(changed(write, name, "1, 1;", "0.9, 0.1;"))


def test_no_warning_about_the_taxa_of_dna_that_is_left_out():
    inputs = [PROGRAMS / "warnings-about-dna" / name for name in ("run.xml", "tree.nwk")]
    summary = summarize(*inputs, multistate=True)
    assert (warned(summary, "DNA or protein"), warned(summary, "Arun")) == (True, False)
    asked = read_alignment(inputs[0], multistate=True, partitions="locus1")
    assert ("Arun_x" in asked.taxa, "lacks" in " ".join(asked.origin.warnings)) == (True, True)


@pytest.mark.parametrize(
    ("inputs", "column", "unlisted"),
    [("d.fa t.nwk numbered.tsv", "Name", "4"), ("d2.fa t2.nwk representative.tsv", "genome", "D")],
)
def test_a_column_titled_as_names_comes_first(inputs, column, unlisted, run, monkeypatch):
    monkeypatch.chdir(PROGRAMS / "completeness-names")
    *files, table = inputs.split()
    said = run("score", *files, "--model=likelihood", "--completeness", table).err
    assert (f"named by {column}," in said, f"count as complete: {unlisted}\n" in said) == (
        True,
        True,
    )


def test_blanks_and_lists_in_a_long_table(write):
    def read(table, **options):
        return read_alignment(table, long="g,ko", **options)

    folder = PROGRAMS / "split-lists"
    assert read(folder / "blanks.tsv", split=",").site_names == ("K1", "K2")
    assert "split=','" in " ".join(read(folder / "wrongchar.tsv", split=";").origin.warnings)
    frame = pd.DataFrame({"g": [*"ABCD"], "ko": [["K1", "K2"], np.array(["K2", "K3"]), [], {"K1"}]})
    frame.to_csv("lists.csv", index=False)
    for found in (read(frame), read(frame, split=","), read("lists.csv", split=",")):
        assert found.site_names == ("K1", "K2", "K3")
        assert found.matrix.tolist() == [[1, 1, 0], [0, 1, 1], [0, 0, 0], [1, 0, 0]]
    with pytest.raises(DolloError, match="one character"):
        read(frame, split=",;")


def test_a_wide_data_frame_of_many_types(recwarn):
    frame = pd.DataFrame({f"s{n}": [n % 2, 1] for n in range(300)}, index=["A", "B"])
    others = {"f": [np.nan, 1.0], "b": [True, False], "n": pd.array([None, 0], "Int64")}
    found = read_alignment(pd.concat([frame, pd.DataFrame(others, frame.index)], axis=1))
    assert (found.matrix[:, -4:].tolist(), len(recwarn)) == ([[1, -1, 1, -1], [1, 1, 0, 0]], 0)


def test_a_cut_workbook_is_refused():
    with pytest.raises(DolloError, match=r"cut\.ods"):
        read_alignment(PROGRAMS / "cut-workbook/cut.ods")


@pytest.fixture
def cldf(write):
    shutil.copytree(PROGRAMS / "cldf-unrooted/cldf", "cldf")

    def change(name, old, new):
        text = Path("cldf", name).read_text()
        assert old in text
        Path("cldf", name).write_text(text.replace(old, new))

    return change


def test_a_tree_table_can_say_that_a_tree_is_rooted(cldf):
    Path("cldf/t.nwk").write_text("[&U] (A:1,B:1,(C:1,D:1):1);")
    cldf("trees.csv", ",No,", ",Yes,")
    assert (summarize("cldf").target.rooted, summarize("cldf").warnings) == (True, [])


@pytest.mark.parametrize("way", ["data", "valueUrl"])
def test_other_addresses_of_media(way, cldf):
    expected = list(summarize("cldf").sites["k_mean"])
    if way == "data":
        for name in ("t.nwk", "data.nex"):
            text = base64.b64encode(Path("cldf", name).read_bytes()).decode()
            cldf("media.csv", f"file:/{name}", f'"data:text/plain;base64,{text}"')
            Path("cldf", name).unlink()
    else:
        cldf("Generic-metadata.json", "terms.rdf#downloadUrl", "terms.rdf#comment")
        metadata = json.loads(Path("cldf/Generic-metadata.json").read_text())
        (media,) = (table for table in metadata["tables"] if table["url"] == "media.csv")
        media["tableSchema"]["columns"][0]["valueUrl"] = "{ID}.txt"
        Path("cldf/Generic-metadata.json").write_text(json.dumps(metadata))
        for name in ("t.nwk", "data.nex"):
            Path("cldf", name).rename(Path("cldf", name).with_suffix(".txt"))
    assert list(summarize("cldf").sites["k_mean"]) == expected


def test_members_of_a_zip(write):
    shutil.copytree(PROGRAMS / "cldf-path-in-zip/cldf", "cldf")
    assert [tree.name for tree in read_trees("cldf")] == ["a", "b"]
    write("cldf/media.csv", Path("cldf/media.csv").read_text().replace("posterior.", "other."))
    with pytest.raises(DolloError, match=r"holds only summary.trees, posterior.trees"):
        read_trees("cldf")


def test_one_tree_per_family():
    with pytest.raises(DolloError, match="one tree per family"):
        summarize(PROGRAMS / "cldf-families/cldf")


def test_cognate_sets_numbered_zero(write):
    rows = "1,A,x,a,0-x\n2,B,x,b,0-x\n3,C,x,c,10-x\n"
    write("forms.csv", "ID,Language_ID,Parameter_ID,Form,Cognateset_ID\n" + rows)
    assert "skip='0-*'" in read_alignment("forms.csv").origin.warnings[0]
    found = read_alignment("forms.csv", skip="0-*")
    assert (found.matrix.tolist(), "LingPy" in str(found.origin.warnings)) == (
        [[-1], [-1], [1]],
        False,
    )
    with pytest.raises(DolloError, match="names nothing"):
        read_alignment("forms.csv", skip="2*")


@needs_corpus
def test_the_sets_numbered_zero_in_a_published_wordlist():
    assert "65 cognate sets have the number 0" in " ".join(
        read_alignment(CORPUS / "cldf-sinotibetan").origin.warnings
    )


@pytest.mark.parametrize(
    ("inputs", "kept", "unsafe"),
    [
        ("bracket-attribute/d.fa bracket-attribute/t.nwk", "", "p"),
        ("mrbayes-target/run.nex mrbayes-target/run.nex.con.tre", "length_mean=", "prob(percent)"),
    ],
)
def test_only_safe_attributes_are_written(inputs, kept, unsafe, run, write):
    data, tree = (PROGRAMS / name for name in inputs.split())
    assert f"cannot read: {unsafe}" in run("summarize", data, tree, "-o", "out").err
    text = Path("out/summary.tree").read_text()
    assert (kept in text, f",{unsafe}=" in text) == (True, False)
    assert run("summarize", data, "out/summary.tree", "-o", "again").status == 0
    assert Phylo.read("out/summary.tree", "nexus").count_terminals() in (3, 4)


def test_a_joined_branch_keeps_only_what_describes_its_node(write):
    def marks(match):
        place = "X" if "A" in match[0] else "Y"
        own = f'location="{place}",location.rate=2,country="{place}",mutations="{match[0]}1G"'
        return f"{match[0] * (len(match[0]) == 1)}[&{own}]"

    tree = re.sub("[A-C]+", marks, "((A:1,B:1)AB:1,C:2)ABC;")
    found = summarize({"A": "1", "B": "0", "C": "1"}, tree, drop="B").to_phylo()
    joined, whole = (set(re.findall(r"([a-z.]+)=", tip.comment)) for tip in found.get_terminals())
    assert (whole - joined, {"location", "country"} <= joined) == (
        {"location.rate", "mutations"},
        True,
    )


@pytest.mark.parametrize(("ids", "is_used"), [("12", True), ("123", False)])
def test_parameters_that_the_matrix_lacks(ids, is_used):
    parameters = [Parameter(each, f"name{each}", "") for each in ids]
    found = with_parameters(read_alignment({"A": "10", "B": "01"}), parameters)
    assert (found.site_names == ("name1", "name2")) == is_used
