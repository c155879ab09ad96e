"""One matrix, written in every layout and with every blemish that the table reader accepts."""

import csv
import io
import random

import pytest

import plain
from babel_dollo import DolloError, label, read_alignment
from babel_dollo.read.tables import body, table
from support import DATA_INPUTS

FOUR, FIVE = DATA_INPUTS / "four.nwk", DATA_INPUTS / "five.nwk"


def written(rng, rows, sites):
    """The text of a table, and the options that it needs."""
    by_row = rng.random() < 0.5
    separator = rng.choice("\t,;| ")
    one, zero, options = rng.choice(
        [
            ("1", "0", {}),
            ("1", "0", {}),
            ("TRUE", "FALSE", {}),
            ("1.0", "0.0", {}),
            ("count", "0", {"binarize": True}),
        ]
    )
    gap = rng.choice(["?", "NA", "-", "-1", *[""] * (separator != " ")])
    options = {**options, "unknown": "-1"} if gap == "-1" else options

    def spell(symbol):
        return (
            {"0": zero, "?": gap}.get(symbol)
            if symbol != "1"
            else one.replace("count", str(rng.randint(1, 30)))
        )

    cells = [
        ["taxon" if by_row else "gene", *sites],
        *([name, *map(spell, row)] for name, row in rows.items()),
    ]
    cells = cells if by_row else [list(column) for column in zip(*cells)]
    if one == "count" and rng.random() < 0.5:
        cells = with_totals(cells, rng)
    if rng.random() < 0.2:
        notes = ["Notes", *(rng.choice(["checked", "from an old survey"]) for _ in cells[1:])]
        at = rng.choice([1, len(cells[0])])
        cells = [[*row[:at], note, *row[at:]] for row, note in zip(cells, notes)]
    corner = rng.choice(["named", "named", "R", *["empty", "row numbers"] * (separator != " ")])
    if corner == "row numbers":
        cells = [[str(number or ""), *row] for number, row in enumerate(cells)]
    elif corner != "named":
        cells[0][:1] = [""] * (corner == "empty")
    ending = rng.choice(["none", "none", "rows", "all", "some rows", *["header"] * (corner != "R")])
    for number, row in enumerate(cells):
        is_ended = {
            "rows": number > 0,
            "all": True,
            "header": number == 0,
            "some rows": number and rng.random() < 0.5,
        }
        row += [""] * bool(separator != " " and is_ended.get(ending))
    quoting = rng.choice([csv.QUOTE_MINIMAL, csv.QUOTE_MINIMAL, csv.QUOTE_ALL])
    text = io.StringIO()
    text.write(rng.choice(["", "", "# made by a script\n", "Presence\n\n"]))
    for row in cells:
        csv.writer(
            text, delimiter=separator, quoting=quoting, lineterminator=rng.choice(["\n", "\r\n"])
        ).writerow(row)
        text.write(rng.choice([""] * 10 + ["\n", "#checked\n"]))
    return text.getvalue(), options


def with_totals(cells, rng):
    def total(values):
        return str(sum(int(value) for value in values if value.isdigit()))

    if rng.random() < 0.5:
        cells = [[*row, total(row[1:]) if number else "Total"] for number, row in enumerate(cells)]
    return [*cells, ["Total", *map(total, [*zip(*cells[1:])][1:])]]


@pytest.mark.parametrize("seed", range(500))
def test_the_matrix_comes_back(seed, write, monkeypatch):
    rng = random.Random(seed)
    if rng.random() < 0.3:
        monkeypatch.setattr(table, "_SAMPLE_CELLS", 1)
        monkeypatch.setattr(body, "_BLOCK_CELLS", 1)
        monkeypatch.setattr(body, "_LEAST_BLOCK_ROWS", 3)
    names = [
        rng.choice(["t{}", "Lang_{}", "90{}"]).format(tip) for tip in range(rng.randint(4, 18))
    ]
    sites = [f"w{site}" for site in range(rng.randint(3, 18))]
    rows = plain.random_rows(names, len(sites) - 1, rng, "000111?")
    # The last row and column hold states, or they could not be told from a separator at the end.
    rows = {name: row + "1" for name, row in rows.items()} | {
        names[-1]: "0" + "1" * (len(sites) - 1)
    }
    text, options = written(rng, rows, sites)
    found = label(f"({','.join(names)});", write("table", text), **options).alignment
    assert list(found.site_names) == sites, text
    assert ["".join("01?"[state] for state in row) for row in found.matrix] == list(
        rows.values()
    ), text


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("gene,A,B,C,D\ng1,1,0,0,1,1\ng2,1,1,0,0,0\n", "could be the title of the first column"),
        (
            "X\tA\tB\tC\tD\ng1\t1\t0\t0\t1\t1\ng2\t1\t1\t0\t0\t0\n",
            "could be the title of the first column",
        ),
        (
            "taxon,hand,foot\nA,1,0,1\nB,0,1,1\nC,0,0,0\nD,1,1,0\n",
            "could be the title of the first column",
        ),
        ("hand,foot,\nA,1,0\nB,0,1\nC,0,0\nD,1,1\n", "could be the title of the first column"),
        ("x,y,s1\nA,B,1\nB,C,0\nC,D,1\nD,A,0\n", "several columns"),
        ("x,A,B,C,D\nA,1,0,0,1\nB,1,1,0,0\nC,1,1,0,0\nD,1,1,0,0\n", "cannot tell"),
        ("taxon,a,b\nA,1,0\nB\nC,0,1\nD,1,1\n", "line 3"),
        ("taxon,a,b,c\nA,1,0,1\nB,1,011\nC,0,1,1\nD,1,1,0\n", "line 3"),
        ("taxon,a,b\nA,1,0\nB,yes,1\nC,0,1\nD,1,1\n", "'yes'"),
        ("taxon,a,b\nA,1,no\nB,0,yes\nC,0,no\nD,1,yes\n", "'no'"),
        ('taxon,a,b\nA,1,0\nB,0,1\nC,0,1\nD,"1,1\n\nx\n', "never closed"),
    ],
)
def test_what_can_be_read_in_two_ways_is_refused(text, message, run, write):
    assert run("score", write("t", text), FOUR).refused(message)


def test_numbered_tips_and_numbered_sites(run, write):
    tree = write("tree", "((1,2),(3,4));")
    assert run(
        "score", write("t", "id,1,2,3,4,5\n1,1,0,1,0,1\n2,0,0,1,1,1\n3,1,1,1,0,0\n"), tree
    ).refused("cannot tell")
    assert run("score", write("t", ",id,a,b\n1,3,1,1\n2,2,0,0\n3,1,1,0\n4,4,0,1\n"), tree).k == [
        [2, 0]
    ]
    cafe = "Desc\tFamily ID\t1\t2\t3\t4\n" + "".join(
        f"x\t{n}\t{n}\t0\t1\t0\n" for n in (1, 2, 3, 4)
    )
    assert run("score", write("t", cafe), tree, "--binarize").k == [[2] * 4]


COUNTS = [["g1", 3, 0, 1, 0], ["g2", 1, 2, 0, 0], ["g3", 0, 5, 0, 1]]


@pytest.mark.parametrize("by_row", [False, True])
@pytest.mark.parametrize(
    "last", [["Summe", 4, 7, 1, 1], ["n", 2, 2, 1, 1], ["TOTAL:", 9, 9, 9, 9], ["", 4, 7, 1, 1]]
)
def test_totals_under_any_name(last, by_row, run, write):
    cells = [["taxon", *"ABCD"], *COUNTS, last]
    text = "".join(",".join(map(str, row)) + "\n" for row in (zip(*cells) if by_row else cells))
    result = run("score", write("t", text), FOUR, "--binarize")
    assert (result.names, "totals" in result.err) == (["g1", "g2", "g3"], True)


@pytest.mark.parametrize(
    ("rows", "last", "is_total"),
    [
        (30, "30,0,30,15", True),
        (30, "31,1,31,16", False),
        (1000, "1000,0,2000,500", True),
        (1000, "1000,0,2000,499", False),
    ],
)
def test_totals_at_the_end_of_a_long_table(rows, last, is_total, run, write, monkeypatch):
    monkeypatch.setattr(table, "_SAMPLE_CELLS", 1)
    text = "x,A,B,C,D\n" + "".join(f"g{n},1,0,2,{n % 2}\n" for n in range(rows))
    assert (
        "Summe" not in run("score", write("t", f"{text}Summe,{last}\n"), FOUR, "--binarize").names
    ) == is_total


def test_a_site_may_be_named_total(run, write):
    assert run("score", write("t", "x,hand,total\nA,1,1\nB,0,1\nC,1,0\nD,0,0\n"), FOUR).names == [
        "hand",
        "total",
    ]


def test_rows_that_begin_with_a_hash(run, write):
    result = run(
        "score",
        write("t", "#Family\tA\tB\tC\tD\ng1\t1\t0\t1\t0\n#g2\t1\t1\t0\t0\ng3\t0\t1\t0\t0\n"),
        FOUR,
    )
    assert (result.names, "#g2" in result.err) == (["g1", "g3"], True)
    assert run("score", write("t", "x,A,B,C,D\n#1,1,0,1,0\n#2,1,1,0,0\n"), FOUR).names == [
        "#1",
        "#2",
    ]


def test_a_cell_with_only_a_space_is_missing(write):
    table = write("t", "taxon,a,b,c\nA,1,0,1\nB,1, ,0\nC,0,1,1\nD,1,1,0\n")
    assert read_alignment(table).matrix[1].tolist() == [1, -1, 0]


def test_quotes(run, write):
    broken_line = 'taxon,a,Notes\nA,1,"two\nlines"\nB,0,\nC,1,more text\nD,0,\n'
    lone_quotes = 'taxon\tNotes\ta\nA\t"tall\t1\nB\tnone given\t0\nC\tabout 5"\t1\nD\t\t0\n'
    assert [run("score", write("t", text), FOUR).k for text in (broken_line, lone_quotes)] == [
        [[2]]
    ] * 2


@pytest.mark.parametrize(
    ("symbols", "offered", "not_offered"),
    [
        ("0 1 -1 0", ["--unknown -1"], ["--binarize"]),
        ("0 1 3 0", ["--unknown 3", "--binarize"], ["--present"]),
        ("0 2 7 12", ["--binarize", "--multistate"], ["--unknown"]),
        ("1 2 3 4", ["--multistate"], ["--binarize"]),
        ("1 2 2 1", ["--present", "--absent"], ["--binarize", "--unknown"]),
        ("x o o x", ["--present", "--absent"], ["--binarize", "--multistate"]),
    ],
)
def test_the_message_offers_what_fits(symbols, offered, not_offered, run, write):
    text = "taxon,a\n" + "".join(
        f"{taxon},{symbol}\n" for taxon, symbol in zip("ABCD", symbols.split())
    )
    result = run("score", write("t", text), FOUR)
    assert result.refused(*offered)
    assert not any(flag in result.err for flag in not_offered)


def test_unknown_comes_before_binarize(run):
    data = DATA_INPUTS / "missing-is-3.tsv"
    assert run("score", data, FIVE, "--binarize", "--unknown", 3, "--missing", "unknown").k == [
        [0, 1, 2]
    ]
    assert "--unknown 3" in run("score", data, FIVE, "--binarize").err
    with pytest.raises(DolloError, match="both absent and missing"):
        read_alignment(data, unknown=0)
