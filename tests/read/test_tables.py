"""Tables, FASTA and PHYLIP."""

import pytest

from support import CLEAN_K, CLEAN_ROWS, CLEAN_TREES

HEADER = ["taxon", *(f"s{site}" for site in range(1, 11))]
BY_ROW = [HEADER, *([name, *row] for name, row in CLEAN_ROWS.items())]
BY_COLUMN = [list(column) for column in zip(*BY_ROW)]


def table(rows, separator=",", **cells):
    spelling = {"0": cells.get("zero", "0"), "1": cells.get("one", "1"), "?": cells.get("gap", "?")}
    return "".join(separator.join(spelling.get(cell, cell) for cell in row) + "\n" for row in rows)


FORMS = {
    "tabs": lambda rows: table(rows, "\t", gap="-"),
    "spaces": lambda rows: table(rows, "  ", gap="NA"),
    "padded": lambda rows: table(rows, " , ", gap=""),
    "quoted": lambda rows: table([[f'"{cell}"' for cell in row] for row in rows]),
    "decimal commas": lambda rows: table(rows, ";", zero="0,0", one="1,00", gap="#N/A"),
    "floats": lambda rows: table(rows, zero="0.0", one="1.0", gap="NaN"),
    "booleans": lambda rows: table(rows, zero="FALSE", one="True"),
    "exponents": lambda rows: table(rows, zero="0E+00", one="1.000e+00"),
    "labels in the middle": lambda rows: table([[*row[1:4], row[0], *row[4:]] for row in rows]),
    "a heading over the header": lambda rows: table(
        [["", "Values"] + [""] * (len(rows[0]) - 2), *rows]
    ),
    "a row of units": lambda rows: table(
        [rows[0], [""] + ["state"] * (len(rows[0]) - 1), *rows[1:]]
    ),
    "sep=": lambda rows: "sep=;\n" + table(rows, ";"),
    "title": lambda rows: "Cognates, 2020\n\n" + table(rows, "\t"),
    "title with a comma": lambda rows: "Cognates, 2020\n\n" + table(rows),
    "title row": lambda rows: table([["Cognates"] + [""] * (len(rows[0]) - 1), *rows]),
    "comment": lambda rows: "# by hand, twice\n" + table(rows) + "Source: field notes\n",
    "hash in the corner": lambda rows: "#" + table(rows),
    "empty margins": lambda rows: table(
        [["", *row, "", ""] for row in [[""] * len(rows[0]), *rows]]
    ),
    "R's write.table": lambda rows: table([rows[0][1:], *rows[1:]], " "),
    "empty corner": lambda rows: table([["", *rows[0][1:]], *rows[1:]]),
    "row numbers": lambda rows: table(
        [[str(number or ""), *row] for number, row in enumerate(rows)]
    ),
}


@pytest.mark.parametrize("rows", [BY_ROW, BY_COLUMN], ids=["rows", "columns"])
@pytest.mark.parametrize("form", FORMS)
def test_forms(form, rows, run, write):
    result = run("score", write("t", FORMS[form](rows)), CLEAN_TREES)
    assert result.k == CLEAN_K
    assert result.out.split("\n")[0].split("\t")[2:] == HEADER[1:]


@pytest.mark.parametrize(
    "rows", [BY_ROW[1:], [row[1:] for row in BY_COLUMN]], ids=["rows", "columns"]
)
def test_no_site_names(rows, run, write):
    assert run("score", write("t", table(rows)), CLEAN_TREES).k == CLEAN_K


def test_a_column_of_notes_is_a_taxon_that_no_tree_has(run, write):
    rows = [[*row, f"note {number}"] for number, row in enumerate(BY_COLUMN)]
    assert run("score", write("t", table(rows)), CLEAN_TREES).k == CLEAN_K


def test_counts_need_binarize(run, write):
    path = write("t", table(BY_COLUMN, one="12"))
    assert run("score", path, CLEAN_TREES).refused("'12'", "--binarize")
    assert run("score", path, CLEAN_TREES, "--binarize").k == CLEAN_K
    assert run("score", write("t", table(BY_ROW, one="0.5")), CLEAN_TREES, "--binarize").refused(
        "0.5"
    )


def test_other_symbols(run, write):
    signs = write("t", table(BY_ROW, zero="-", one="+"))
    assert run("score", signs, CLEAN_TREES, "--present", "+", "--absent", "-").k == CLEAN_K
    ones_and_twos = write("t", table(BY_ROW, zero="1", one="2"))
    assert run("score", ones_and_twos, CLEAN_TREES, "--present", "2").refused("'1'")
    assert run("score", ones_and_twos, CLEAN_TREES, "--absent", "1").refused("both")


def test_refusals(run, write):
    ragged = table([*BY_ROW[:3], BY_ROW[3][:-1], *BY_ROW[4:]])
    assert run("score", write("t", ragged), CLEAN_TREES).refused("line 4", "Cedar")
    assert run("score", write("t", table([*BY_ROW, BY_ROW[1]])), CLEAN_TREES).refused(
        "more than once: Ash"
    )
    assert run("score", write("t", "a,b\nc,1\n"), CLEAN_TREES).refused("cannot tell")
    assert run("score", write("t", "Dear colleague\n"), CLEAN_TREES).refused("not BEAST XML")


def lines(pattern):
    return "".join(pattern.format(name, row[:4], row[4:]) for name, row in CLEAN_ROWS.items())


SEQUENCES = {
    "fasta with descriptions": "\n" + lines(">{0} a tree\n{1}\n\n{2}\n"),
    "relaxed": "7 10\n" + lines("{0} {1} {2}\n"),
    "strict, interleaved": "7 10 I\n" + lines("{0:10}{1}\n") + "\n" + lines("{2}\n"),
    "strict, sequential": " 7 10\n" + lines("{0:10}{1}\n{2}\n"),
    "relaxed, sequential": " 7 10\n" + lines("{0} {1}\n{2}\n"),
    "name touching its row": "7 10\n" + lines("{0:_<10}{1}{2}\n"),
}


@pytest.mark.parametrize("form", SEQUENCES)
def test_fasta_and_phylip(form, run, write):
    assert run("score", write("s", SEQUENCES[form]), CLEAN_TREES).k == CLEAN_K


def test_short_rows_in_fasta_and_phylip(run, write):
    fasta = lines(">{0}\n{1}{2}\n").replace("0000110?11", "0000110?1")
    assert run("score", write("s", fasta), CLEAN_TREES).refused("Elm has 9")
    phylip = SEQUENCES["relaxed"].replace("0000 110?11", "0000 110?1")
    assert run("score", write("s", phylip), CLEAN_TREES).refused("Elm has 9")
