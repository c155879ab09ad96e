"""The plan for a table: the options that set it, what is said of it, and what cannot change it."""

import itertools
import random
from pathlib import Path

import pytest

import plain
from babel_dollo import DolloError, label, read_alignment, summarize
from babel_dollo.read.tables import table
from support import CLEAN_DATA, CLEAN_TREES, DATA_INPUTS, TABLE_INPUTS

FOUR = DATA_INPUTS / "four.nwk"
TITLES = ["Orthogroup", "HOG", "Family ID", "Gene", "name", "taxon", "x", ""]
SPELLINGS = [
    *(("1", "0"), ("1.0", "0.0"), ("1.000e+00", "0.000e+00"), ("TRUE", "FALSE"), ("yes", "no")),
    *(("Y", "N"), ("Present", "absent")),
]
STRANGE = [("pos", "neg"), ("P", "A"), ("x", "o"), ("2", "1"), ("0.9", "0.1"), ("ja", "nein")]


def written(rows, title, one, zero, gap, taxa_in):
    sites = [f"OG{site:07}" for site in range(len(rows["t0"]))]
    spelled = {"1": one, "0": zero, "?": gap}
    cells = [[title, *sites], *([name, *map(spelled.get, row)] for name, row in rows.items())]
    return "".join("\t".join(row) + "\n" for row in (cells if taxa_in == "rows" else zip(*cells)))


def rows_read(path, taxa, **options):
    alignment = read_alignment(path, taxa=taxa, **options)
    return dict(zip(alignment.taxa, ("".join("01?"[s] for s in row) for row in alignment.matrix)))


@pytest.mark.parametrize("taxa_in", ["rows", "columns"])
@pytest.mark.parametrize(("one", "zero"), SPELLINGS + STRANGE)
def test_no_title_and_no_gap_changes_how_other_cells_are_read(one, zero, taxa_in, write):
    rng = random.Random(one + taxa_in)
    for title, gap in itertools.product(TITLES, ["", "?", "NA", "-"]):
        taxa, width = [f"t{tip}" for tip in range(rng.randint(4, 7))], rng.randint(2, 7)
        rows = plain.random_rows(taxa, width, rng, "01") | {"t0": "1" * width, "t1": "0" * width}
        name, at = rng.choice(taxa), rng.randrange(width)
        rows[name] = rows[name][:at] + "?" + rows[name][at + 1 :]
        path = write("t", written(rows, title, one, zero, gap, taxa_in))
        if (one, zero) in STRANGE:
            with pytest.raises(DolloError, match=r"not binary|hold text"):
                rows_read(path, taxa)
            assert rows_read(path, taxa, present=one, absent=zero) == rows, path.read_text()
        else:
            assert rows_read(path, taxa) == rows, path.read_text()
            assert rows_read(path, (), taxa_in=taxa_in) == rows, path.read_text()


def one_row(write, cells, **options):
    titles = [f"s{at}" for at in range(len(cells))]
    text = "".join("\t".join(row) + "\n" for row in (["x", *titles], ["A", *cells]))
    return rows_read(write("t", text), (), taxa_in="rows", **options)["A"]


@pytest.mark.parametrize(
    ("cells", "options", "expected"),
    [
        ("a1||0|-|*|.|NA|?|0.0|FALSE| na |00x|no|7", {"filled": True}, "1000000?000111"),
        ("a1|none|0|lost|b2", {"filled": True, "absent": "none", "unknown": "lost"}, "100?1"),
        ("a1||b2", {"filled": True, "unknown": ""}, "1?1"),
        ("yes|no|no|yes", {"filled": True}, "1001"),
        ("50|49.9|1|0|5e1|50,5||NA|10;80|.5", {"threshold": 50}, "100011??10"),
        ("0|1|-1|-2", {"threshold": 0, "unknown": "-1"}, "11?0"),
        ("95|.||20", {"threshold": 90, "filled": True}, "1000"),
        ("Y|N|y", {"unknown": "N"}, "1?1"),
    ],
)
def test_kinds_of_cells(cells, options, expected, write):
    assert one_row(write, cells.split("|"), **options) == expected


@pytest.mark.parametrize(
    ("cells", "options", "message"),
    [
        ("1|0|N|1|0", {}, "'N'.*line 2"),
        ("yes|no|1", {}, "'1'.*present='1,yes,y'"),
        ("1,500|3", {"threshold": 2}, "'1,500'"),
        ("a1|#REF!", {"filled": True}, "#REF!"),
        ("1|0", {"threshold": 1, "binarize": True}, "not both"),
        ("1|0", {"filled": True, "multistate": True}, "cannot be used"),
        ("1|0", {"skip": "s7"}, "skip= names nothing in it: s7"),
        ("1|0", {"long": "x,s0"}, "not both"),
        ("1|0", {"threshold": "many"}, "must be a number"),
    ],
)
def test_cells_and_options_that_do_not_fit(cells, options, message, write):
    with pytest.raises(DolloError, match=message):
        one_row(write, cells.split("|"), **options)


@pytest.mark.parametrize("is_long", [False, True])
@pytest.mark.parametrize("taxa_in", ["rows", "columns"])
def test_rows_and_columns_are_skipped_before_their_cells_are_checked(
    taxa_in, is_long, run, write, monkeypatch
):
    monkeypatch.setattr(table, "_SAMPLE_CELLS", 1 if is_long else 1000)
    monkeypatch.setattr(table, "_SAMPLE_ROWS", 4)
    cells = ["x a b c odd", "A 1 0 1 0", "B 0 0 1 1", "C 1 0 0 0.5", "D 0 1 0 1", "Z 7 8 9 1"]
    cells = [row.split() for row in cells]
    text = "".join(",".join(row) + "\n" for row in (cells if taxa_in == "rows" else zip(*cells)))
    line = 4 if taxa_in == "rows" else 5
    assert run("score", write("t", text), FOUR).refused(f"on line {line}", "--skip odd")
    result = run("score", "t", FOUR, "--skip", "odd", "--skip", "Z")
    assert (result.k, "left out" in result.err) == ([[2, 0, 0]], False)


def test_taxa_in_settles_what_the_tips_cannot(run, write):
    files = [write("t", "x,A,B,C,D\nA,1,0,1,0\nB,1,1,0,0\nC,1,1,0,0\nD,1,1,0,0\n"), FOUR]
    assert run("score", *files).refused("--taxa-in")
    assert run("score", *files, "--taxa-in", "rows").k == [[0, 1, 0, 0]]
    assert run("score", *files, "--taxa-in", "columns").k == [[2, 0, 0, 0]]


def test_the_plan_is_printed_and_recorded(run, write):
    files = [TABLE_INPUTS / "pirate.tsv", TABLE_INPUTS / "tips.nwk"]
    plan = (
        "a table of PIRATE, header on line 1, taxa in columns, sites named by gene_family, a filled"
    )
    assert plan in run("summarize", *files, "-o", "out").err
    assert plan in run("annotate", *files).out
    summarize(read_alignment(files[0]), files[1]).write("api")
    for name in ("out/summary.tree", "out/report.html", "api/summary.tree"):
        assert plan in Path(name).read_text("utf-8")


def test_a_program_gives_way_to_the_options():
    path = TABLE_INPUTS / "abricate.tab"
    assert rows_read(path, ())["Alna"] == "111101"
    assert rows_read(path, (), threshold=95)["Alna"] == "110100"


LONG = "#gene,genome,copies\ng1,A,2\ng2,A,0\ng1,B,1\n#gene,genome,copies\ng3,C,1\ng1,A,2\n,D,\n"


def test_one_row_per_observation(write):
    def read(text, titles, **options):
        return list(rows_read(write("t", text), (), long=titles, **options).values())

    assert read(LONG, "genome,gene") == ["110", "100", "001", "000"]
    assert read(LONG, ["Genome", "gene", "copies"], binarize=True) == ["10?", "1??", "??1", "???"]
    again = LONG + "g1,B,0\n"
    assert read(again, "genome,gene,copies", threshold=1)[1] == "1??"
    assert read(again, "genome,gene,copies", multistate=True)[:2] == ["0011?", "110??"]
    for text, titles, message in [
        (LONG, "genome,gene,copies", "'2'.*line 2"),
        (
            again.replace(",2", ",1"),
            "genome,gene,copies",
            "both present and absent, on lines 4 and 9",
        ),
        (LONG, "genome,locus", "its columns are #gene, genome, copies"),
        (LONG, "genome", "two or three"),
        (LONG, "gene,gene", "of its own"),
        (LONG + "9,g1,A,1\n", "genome,gene", "line 9 has 4 cells"),
    ]:
        with pytest.raises(DolloError, match=message):
            read(text, titles)


@pytest.mark.parametrize(
    "option", ["--filled", "--threshold=0", "--taxa-in=rows", "--skip=a", "--long=a,b"]
)
def test_options_for_tables_are_refused_elsewhere(option, run):
    assert run("score", CLEAN_DATA, CLEAN_TREES, option).refused("not a table")


def test_the_api_takes_the_options_of_the_command():
    files = [TABLE_INPUTS / "tips.nwk", TABLE_INPUTS / "allele-cells.tsv"]
    assert list(label(*files, filled=True, skip="score").k) == [3, 0, 1, 1, 2, 0]
    with pytest.raises(DolloError, match="give filled= to read_alignment"):
        label(files[0], read_alignment(TABLE_INPUTS / "plain.Rtab"), filled=True)


def test_a_second_header_must_have_the_same_columns(run, write):
    text = "Orthogroup\tA\tB\tC\tD\nOG1\ta1\t\tc1\t\nOrthogroup\tB\tA\tC\tD\nOG2\tb2\t\t\t\n"
    assert run("score", write("t", text), FOUR).refused("line 3 is a second header")


@pytest.mark.parametrize(
    ("name", "is_said"), [("Orthogroups.tsv", True), ("Orthogroups-cat.tsv", False)]
)
def test_orthofinders_unassigned_genes(name, is_said, run):
    said = run("score", TABLE_INPUTS / name, TABLE_INPUTS / "five.nwk").err
    assert ("Orthogroups_UnassignedGenes.tsv" in said) == is_said


def test_blanks_that_may_stand_for_absent(run, write):
    said = run("score", write("t", "x,a,b\nA,1,\nB,1,1\nC,,1\nD,,\n"), FOUR).err
    assert "no cell is absent" in said


def test_cells_that_all_differ_are_no_states(run, write):
    files = [write("t", "x,a,b\nA,a1,a2\nB,b1,\nC,c1,c2\nD,d1,d2\n"), FOUR]
    assert run("score", *files).refused("--filled")
    assert "--filled" in run("score", *files, "--multistate").err


@pytest.mark.parametrize(
    ("cell", "state"),
    [("", "0"), ("NA", "0"), ("FALSE", "0"), ("0.000000000", "0"), ("        *", "0"),
     ("?        ", "?"), ("-9.0000000", "?"), ("not sequenced", "?"), ('"gene_0001\n"', "1")],
)  # fmt: skip
def test_one_mark_in_a_long_row_of_genes(cell, state, write):
    cells = [*["gene_with_a_long_name", ""] * 100, cell]
    assert one_row(write, cells, filled=True, unknown="-9,not sequenced") == "10" * 100 + state


def test_blank_rows_do_not_excuse_dropping_the_rest(run, write):
    table = write("t", "x,A,B,C,D\ng1,a1,,c1,\ng2,,,,\ng3,?,,,\n")
    assert run("score", table, FOUR).refused("most of its rows", "--filled")


def test_totals_of_fractions(run, write):
    table = write("t", "x,A,B,C,D\nm1,0.9,0.1,0.8,0\nm2,0.7,0.7,0,0\nTotal,1.6,0.8,0.8,0\n")
    assert run("score", table, FOUR, "--threshold", 0.5).names == ["m1", "m2"]
