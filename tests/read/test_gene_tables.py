"""Gene tables as their programs write them, and workbooks."""

import datetime
import gzip
import random
import re
import zipfile
from pathlib import Path

import openpyxl
import pytest
from odf import opendocument, table, text

import damage
from babel_dollo import DolloError, read_alignment, summarize
from support import DATA_INPUTS, TREE_INPUTS

FIVE = DATA_INPUTS / "five.nwk"
K, NAMES = [[3, 0, 1, 1, 2]], ["g1", "g2", "g3", "g4", "g5"]
PATTERNS = ["10010", "11000", "00110", "11100", "01101"]


def gene_table(header, lead, present, absent, separator="\t", end=""):
    lines = [separator.join([*header.split("|"), *"ABCDE"]) + end]
    for name, pattern in zip(NAMES, PATTERNS):
        cells = [
            present.format(name + taxon) if bit == "1" else absent
            for taxon, bit in zip("ABCDE", pattern)
        ]
        lines.append(separator.join([*lead.format(name).split("|"), *cells]) + end)
    return "\n".join(lines) + "\n"


PANAROO = "Gene|Non-unique Gene name|Annotation"
TABLES = {
    "Panaroo": (gene_table(PANAROO, "{}|x;y|pump", "{0}_1;9_refound_{0}", "", ","), []),
    "Panaroo, saved by R": (gene_table(PANAROO, "{}|NA|pump", "{}", "NA", ","), []),
    "Panaroo, made binary": (gene_table(PANAROO, "{}||pump", "1", "0", ","), []),
    "Orthogroups with numbers for genes": (gene_table("Orthogroup", "{}", "1017", ""), []),
    "hierarchical orthogroups": (gene_table("HOG|OG|Gene Tree Parent Clade", "{}|OG01|n0", "{}, x", ""), []),
    "orthogroup counts": (gene_table("Orthogroup", "{}", "12", "0"), ["--binarize"]),
    "CAFE 4": (gene_table("FAMILYDESC|FAMILY", "pump of {0}|{0}", "3", "0"), ["--binarize"]),
    "CAFE with comments": ("# counts\n" + gene_table("Desc|Family ID", "(null)|{}", "3", "0"), ["--binarize"]),
    "Count": ("#| Count\n#| a\tb\n" + gene_table("family|cat|description", '{}|K|a 5" pump', "2", "0").replace("\ng3", "\n#NOTE\tx\ty\ng3"), ["--binarize"]),
    "BIOM": ("# Constructed from biom file\n" + gene_table("#OTU ID", "{}", "4.0", "0.0"), ["--binarize"]),
}  # fmt: skip


@pytest.mark.parametrize("kind", TABLES)
def test_gene_tables(kind, run, write):
    content, options = TABLES[kind]
    for data in (
        content,
        content.encode("utf-16"),
        gzip.compress(content.replace("\n", "\r\n").encode()),
    ):
        result = run("score", write("t", data), FIVE, *options)
        assert (result.k, result.names, "left out" in result.err) == (K, NAMES, False)


def test_a_gene_table_needs_no_tips_to_be_read_the_right_way_round():
    alignment = read_alignment(DATA_INPUTS / "roary.csv")
    assert (alignment.taxa, list(alignment.site_names)) == (tuple("ABCDE"), NAMES)


def test_descriptions_and_categories_are_kept(write):
    assert list(summarize(DATA_INPUTS / "roary.csv", FIVE).sites["description"][:2]) == [
        "pump",
        "lyase, small",
    ]
    assert set(
        summarize(write("t", TABLES["Count"][0]), FIVE, binarize=True).sites["description"]
    ) == {'a 5" pump; K'}
    assert set(summarize(DATA_INPUTS / "cafe.tsv", FIVE, binarize=True).sites["description"]) == {
        ""
    }


def test_counts_are_not_taken_for_gene_lists(run, write):
    assert run("score", write("t", TABLES["orthogroup counts"][0]), FIVE).refused("--binarize")


@pytest.mark.parametrize(
    "row", ["Total,,,,,,,", "Sum,,,9,9,9,9,9", "All,,,3,3,3,2,1", ",,units,,,,,"]
)
def test_a_row_that_is_no_family_is_left_out_of_gene_lists(row, run, write):
    result = run("score", write("t", TABLES["Panaroo"][0] + row + "\n"), FIVE)
    assert (result.k, "left out rows" in result.err) == (K, True)


def test_a_last_family_of_ones_is_no_total(write):
    rows = "Gene,Non-unique Gene name,Annotation,A,B,C\ng1,,x,1,,\ng2,,y,,1,1\ng3,,z,1,1,1\n"
    assert read_alignment(write("t", rows)).site_names == ("g1", "g2", "g3")


def test_a_gene_may_be_named_sum(run, write):
    assert run("score", write("t", TABLES["Panaroo"][0].replace("g5", "sum")), FIVE).k == K


def test_an_empty_cell_does_not_turn_counts_into_gene_lists(run, write):
    counts = write("t", TABLES["orthogroup counts"][0].replace("\t0\t", "\t\t", 1))
    assert run("score", counts, FIVE).refused("--binarize")


CELLS = [line.split("\t") for line in (TREE_INPUTS / "base.tsv").read_text().splitlines()]


def xlsx(**sheets):
    book = openpyxl.Workbook()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row, cells in enumerate(rows, 3):
            for column, cell in enumerate(cells, 2):
                sheet.cell(row, column, int(cell) if cell.isdigit() else cell)
    book.save("book")
    return Path("book")


def ods(rows, repeats=1):
    document, sheet = opendocument.OpenDocumentSpreadsheet(), table.Table(name="Genes")
    for cells in rows:
        row = table.TableRow(numberrowsrepeated=repeats)
        for cell in cells:
            kind = (
                {"valuetype": "float", "value": cell} if cell.isdigit() else {"valuetype": "string"}
            )
            element = table.TableCell(**kind, numbercolumnsrepeated=repeats)
            element.addElement(text.P(text=cell))
            row.addElement(element)
        sheet.addElement(row)
    document.spreadsheet.addElement(sheet)
    document.save("book")
    return Path("book")


def test_workbooks(run, write):
    wordlist = [
        line.split("\t") for line in (DATA_INPUTS / "wordlist.tsv").read_text().splitlines()
    ]
    assert run("score", ods(CELLS), FIVE).k == K
    assert run("score", xlsx(Data=list(zip(*CELLS))), FIVE).names == NAMES
    assert run("score", xlsx(Words=wordlist), FIVE).k == [[3, 2, 0, 1, 0]]
    result = run("score", xlsx(About=[["Read", "me"]], Data=CELLS), FIVE)
    assert (result.k, "sheet Data" in result.err) == (K, True)


def test_several_sheets_with_data(run, write):
    book = xlsx(Old=CELLS[:3], New=CELLS)
    assert run("score", book, FIVE).refused("Old, New", "--sheet")
    assert run("score", book, FIVE, "--sheet", "New").k == K
    assert run("score", book, FIVE, "--sheet", "Newer").refused("no sheet 'Newer'")
    assert run("score", TREE_INPUTS / "base.tsv", FIVE, "--sheet", "New").refused("not a workbook")


def test_workbooks_that_would_exhaust_memory(write):
    book = openpyxl.Workbook()
    book.active["A1"] = book.active["XFD1048576"] = 1
    book.save("far")
    for path in ("far", ods(CELLS, repeats=16_000)):
        with pytest.raises(DolloError, match="past the limit"):
            read_alignment(path)


def test_an_office_file_that_is_no_workbook(run, write):
    with zipfile.ZipFile("letter", "w") as archive:
        archive.writestr("[Content_Types].xml", "<Types/>")
    assert run("score", "letter", FIVE).refused("as a workbook")
    assert run("score", write("old", b"\xd0\xcf\x11\xe0" + bytes(600)), FIVE).refused(
        "as a workbook"
    )


@pytest.mark.parametrize("kind", ["CAFE with comments", "hierarchical orthogroups"])
def test_a_cat_is_a_taxon_and_not_a_category(kind, write):
    content = TABLES[kind][0].replace("\tE\n", "\tcat\n")
    assert read_alignment(write("t", content), binarize=True).taxa == (*"ABCD", "cat")


def test_a_site_named_hog_does_not_make_a_gene_table(write):
    assert read_alignment(write("t", "language,hog,dog\nA,1,\nB,1,1\n")).matrix.tolist() == [
        [1, -1],
        [1, 1],
    ]


@pytest.mark.parametrize(
    "make", [lambda: xlsx(Data=CELLS), lambda: ods(CELLS)], ids=["xlsx", "ods"]
)
def test_a_damaged_workbook_gives_no_traceback(make, write):
    rng = random.Random(1)
    with zipfile.ZipFile(make()) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    outcomes = []
    for _ in range(150):
        broken = rng.choice(
            [name for name in parts if "sheet" in name or "content" in name.lower()]
        )
        with zipfile.ZipFile("file", "w") as archive:
            for name, content in parts.items():
                archive.writestr(name, damage.damaged(content, rng) if name == broken else content)
        if rng.random() < 0.2:
            write("file", damage.damaged(Path("file").read_bytes(), rng))
        outcomes.append(damage.use(Path("file"), DATA_INPUTS / "roary.csv", rng))
    assert set(outcomes) == {True, False}


def test_merged_cells_but_not_merged_titles(run, write):
    rows = [["Table 1"], ["Study", "Genomes"], *CELLS, ["Counted twice"]]
    book = openpyxl.load_workbook(xlsx(Data=rows).rename("book.xlsx"))
    # A title, a heading, a footnote; and g2 in A and B, and g1 and g2 in C.
    for cells in ("B3:G3", "C4:G4", "B11:G11", "C7:D7", "E6:E7"):
        book["Data"].merge_cells(cells)
    book.save("book")
    expected = read_alignment(TREE_INPUTS / "base.tsv", taxa="A").matrix.tolist()
    assert read_alignment("book", taxa=list("ABCDE")).matrix.tolist() == expected


@pytest.mark.parametrize(
    ("value", "words"),
    [
        ("#N/A", "an error (#N/A)"),
        ("=B2", "no stored value"),
        (datetime.date(2020, 1, 2), "a date"),
    ],
)
def test_spoiled_cells_in_excel(value, words, run, write):
    book = openpyxl.load_workbook(xlsx(About=[["Read", "me"]], Data=CELLS).rename("book.xlsx"))
    book["Data"]["D5"] = value
    book.save("book")
    assert run("score", "book", FIVE).refused("line 5", words, "'B'")
    assert run("score", "book", FIVE, "--skip", "g2").names == ["g1", "g3", "g4", "g5"]
    assert (run("score", "book", FIVE, "--unknown", "#N/A").status == 0) == (value == "#N/A")


@pytest.mark.parametrize(
    ("attributes", "words"),
    [
        ('table:formula="of:=1/0" office:value-type="string" x:value-type="error"', "an error"),
        ('table:formula="of:=1"', "no stored value"),
        (None, None),
    ],
)
def test_spoiled_and_merged_cells_in_opendocument(attributes, words, run, write):
    with zipfile.ZipFile(ods([*CELLS[:2], ["g2", "1", "mark", *CELLS[2][3:]], *CELLS[3:]])) as book:
        parts = {name: book.read(name).decode() for name in book.namelist()}
    before, after = re.split(r"<table:table-cell [^>]*><text:p>mark.*?-cell>", parts["content.xml"])
    cell = f'<table:table-cell xmlns:x="x" {attributes}/>'
    if not attributes:
        cell = "<table:covered-table-cell/>"
        before = ' table:number-columns-spanned="2" office:value='.join(
            before.rsplit(" office:value=", 1)
        )
    with zipfile.ZipFile("book", "w") as book:
        for name, content in (parts | {"content.xml": before + cell + after}).items():
            book.writestr(name, content)
    result = run("score", "book", FIVE)
    assert result.refused("line 3", words) if words else result.k == K


def test_the_category_ends_the_description(write):
    content = gene_table("family|cat|symbol|description", "{}|K|gvpE|pump", "1", "0")
    assert set(summarize(write("t", content), FIVE).sites["description"]) == {"pump; gvpE; K"}
