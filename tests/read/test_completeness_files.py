"""Reading how complete each genome is."""

import openpyxl
import pytest

from babel_dollo import DolloError
from babel_dollo.read.source import Source
from babel_dollo.read.tables.completeness import completeness_of_tips
from support import DECLARED

FOLDER, TIPS = DECLARED / "completeness", ["Alna", "Brel", "Cusk", "Dorv", "Esk"]


def read(path, tips=TIPS, taxon_of=None):
    return completeness_of_tips(Source(path), tips, taxon_of or {})


@pytest.mark.parametrize("path", sorted(FOLDER.glob("same-*")), ids=lambda path: path.name)
def test_the_programs_layouts(path, caplog):
    caplog.set_level("INFO")
    assert read(path) == [1, 0.625, 0.875, 0.75, 0.5]
    assert ("as fractions" if "fractions" in path.name else "as percentages") in caplog.text
    assert ("second column" if "percent" in path.name else "omplete") in caplog.text


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("missing-shares.txt", "ALE's layout, which holds the share of genes that are missing"),
        ("other-names.tsv", r"none of its names \(bin_0"),
        ("past-100.tsv", "line 1: Alna has '200'"),
    ],
)
def test_refused_files(name, cause):
    with pytest.raises(DolloError, match=cause):
        read(FOLDER / f"refused-{name}")


@pytest.mark.parametrize(
    "text",
    [
        "Alna;80,5\nBrel;90\n",
        "Alna 80.5%\nBrel 90%\n",
        "# from CheckM\ngenome\tvalue\nAlna\t0.805\nBrel\t.9\nOther\tNA\n",
        ",Name,Contamination,Completeness\n0,Alna,1,80.5\n1,Brel,2,90\n",
        "Name\tCompleteness_General\tCompleteness_Model_Used\nAlna\t80.5\tx\nBrel\t90\tx\n",
        "accession\tcheckm_completeness\tcheckm2_completeness\nAlna\t1\t80.5\nBrel\t2\t90\n",
        "Input_file\tDataset\tComplete\nAlna.fa\tx\t80.5\t\t\nBad.fa\tRun failed\nBrel.fa\tx\t90\n",
        "Completeness\tContamination\nAlna\t80.5\t2\nBrel\t90\t3\n",
        "Completeness\nAlna\t80.5\nBrel\t90\n",
        ",label,Completeness\n0,Alna,80.5\n1,Brel,90\n",
        "bin\tDepth\tComplete_busco\nAlna.fa\t3\t80.5\nBrel.fa\t4\t90\n",
        "bin,Complete_busco,Completeness_checkm\nAlna,1,80.5\nBrel,2,90\n",
        "Name,Completeness\nAlna,80.5\nName,Completeness\nBrel,90\nAlna,80.50\n",
    ],
)
def test_other_layouts(text, write):
    assert read(write("file", text), TIPS[:2]) == [0.805, 0.9]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("Alna,0.8\nBrel,90\n", "line 1: Alna has '0.8'. Other numbers are percentages"),
        ("Alna,0\nBrel,0.9\n", "remove the genome with drop"),
        ("Alna,-5\nBrel,90\n", "from 0 to 100%"),
        ("Alna,80\nBrel,low\n", "line 2: Brel has 'low', which is not a number"),
        ("genome,contamination\nAlna,3\n", "does not say how complete"),
        ("Alna,0.9%\nBrel,0.8%\n", "Other numbers are percentages"),
        ("Alna 0\nBrel 0.49\nCusk 0.9\n", "share of genes that are missing"),
        ("Bin Id Completeness Contamination\nAlna 80 2\nBrel 90 3\n", "give each column one title"),
        ("Genome,Completeness,Size\nAlna,x,80,2\nBrel,y,90,3\n", "give every column a title"),
        ("# BUSCO version is: 5\n\tC:98.4%[S:98.4%,D:0.0%],F:0.8%,M:0.8%,n:124\n", "batch_summary"),
        ("Alna,80\nAlna,90\n", "line 2: Alna has a second, different value"),
        ("genome,fraction missing\nAlna,0.2\n", "'fraction missing' does not say how complete"),
        ("genome,incompleteness\nAlna,0.2\n", "does not say how complete"),
        ("Alna,80,1\nBrel,90,2\n", "no column has the title Completeness"),
        ("Name,Completeness_General,Completeness_Specific\nAlna,80,90\n", "several columns"),
        ("", "empty"),
    ],
)
def test_faults(text, cause, write):
    with pytest.raises(DolloError, match=cause):
        read(write("file", text))


def test_names(write, caplog):
    tips = ["GCF_000005845.2", "GCA_000008865.1_ASM886v1_genomic", "Renamed", "GCF_000005845.1"]
    path = write("file", "RS_GCF_000005845.2,80\nGB_GCA_000008865.1,70\nbin.3,60\n")
    assert read(path, tips, {"Renamed": "bin.3"}) == [0.8, 0.7, 0.6, 1]
    assert "count as complete: GCF_000005845.1" in caplog.text


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("Alna 0.49\nBrel 0.5\n", [0.49, 0.5]),
        ("Name Completeness\nAlna 0.3\nBrel 0.4\n", [0.3, 0.4]),
        ("Alna 30\nBrel 40\n", [0.3, 0.4]),
    ],
)
def test_low_values_that_cannot_be_the_missing_share(text, expected, write):
    assert read(write("file", text), TIPS[:2]) == expected


@pytest.mark.parametrize("blank", ["", "NA"])
def test_an_empty_value_counts_as_unlisted(blank, write, caplog):
    assert read(write("file", f"Name,Completeness\nAlna,80\nBrel,{blank}\n"), TIPS[:2]) == [0.8, 1]
    assert "count as complete: Brel" in caplog.text


def test_an_index_is_not_taken_for_numbered_tips(write):
    path = write("file", ",label,Completeness\n0,2,80\n1,3,70\n2,7,60\n3,8,50\n")
    assert read(path, ["1", "2", "3"]) == [1, 0.8, 0.7]


def test_tips_are_found_far_down_in_any_column(write):
    rows = "".join(f"RS_{n},{50 + n % 50},other{n},x\n" for n in range(500))
    path = write("file", "accession,Completeness,second,kind\n" + rows)
    assert read(path, ["other401", "other499", "third"]) == [0.51, 0.99, 1]


def test_the_sheet_with_the_most_tips(write):
    def workbook(**sheets):
        book = openpyxl.Workbook()
        for name, rows in sheets.items():
            sheet = book.create_sheet(name)
            for row in rows:
                sheet.append(row.split(","))
        book.save("file.xlsx")
        return "file.xlsx"

    few, many = ["Name,Completeness", "Alna,70"], ["Name,Completeness", "Alna,80", "Brel,90"]
    gc = ["Name,GC", "Alna,40", "Brel,45", "Cusk,50"]
    assert read(workbook(few=few, many=many, gc=gc), TIPS[:3]) == [0.8, 0.9, 1]
    with pytest.raises(DolloError, match=r"\(one, two\); save the right one"):
        read(workbook(one=many, two=many))
