import pytest

from babel_dollo import DolloError, read_alignment

ROWS = {"A": "01?1", "B": "0110", "C": "1001"}
SIZE = "dimensions ntax=3 nchar=4;"
MATRIX = "matrix\nA 01?1\nB 0110\nC 1001\n;"
TAXA = "begin taxa; dimensions ntax=3; taxlabels A B C; end;"


def data(body):
    return f"#NEXUS\nbegin data; {body}\nend;\n"


def rows_of(alignment):
    return {
        name: "".join("01?"[state] for state in row)
        for name, row in zip(alignment.taxa, alignment.matrix)
    }


DIALECTS = {
    "taxa and characters": f"#NEXUS {TAXA} begin characters; dimensions nchar=4; {MATRIX} end;",
    "one line": data(f"{SIZE} matrix A 01?1 B 0110 C 1001;"),
    "one line, then a line end": data(f"{SIZE} matrix A 01?1 B 0110 C 1001\n;"),
    "wrapped": data(f"{SIZE} matrix\nA\n01\n?1\nB 0\n110\nC 1 0 0 1\n;"),
    "interleaved": data(
        f"{SIZE} format interleave=yes; matrix\nA 01\nB 01\nC 10\n\nC 01\nA ?1\nB 10\n;"
    ),
    "interleaved, unsaid": data(f"{SIZE} matrix\nA 01\nB 01\nC 10\nA ?1\nB 10\nC 01\n;"),
    "transposed": data(
        f"{SIZE} format transpose; taxlabels A B C; matrix\nw 001\nx 110\ny ?10\nz 101\n;"
    ),
    "no labels": f"#NEXUS {TAXA} begin characters; dimensions nchar=4; format nolabels; matrix\n01?1\n0110\n1001\n; end;",
    "taxa by number": f"#NEXUS {TAXA} begin characters; dimensions nchar=4; matrix\n1 01?1\n2 0110\n3 1001\n; end;",
    "matchchar": data(f"{SIZE} format matchchar=.; matrix\nA 01?1\nB ..10\nC 100.\n;"),
    "own missing": data(f"{SIZE} format missing = N gap=x; matrix\nA 01n1\nB 0110\nC 1001\n;"),
    "equate": data(f'{SIZE} format equate="p=1 r={{0 1}}"; matrix\nA 0Pr1\nB 0pp0\nC (1)001\n;'),
    "polymorphism": data(f"{SIZE} matrix\nA 01(0,1)1\nB 0110\nC 1001\n;"),
    "comments": data(
        f"[a [nested; 'odd] one] {SIZE} matrix [1;2]\nA[x] 01[it's]?1\n[B 0000\n]B 0110\nC 1001 [4]\n;"
    ),
    "no ; after the matrix": data(f"{SIZE} {MATRIX[:-1]}"),
    "no end": f"#NEXUS\nbegin data; {SIZE} {MATRIX}",
    "no dimensions": data(MATRIX),
    "no #NEXUS": f"BEGIN DATA; {SIZE} {MATRIX} ENDBLOCK;",
    "text around": f"See [1; it's here\n#nexus by hand\nbegin data; {SIZE} {MATRIX} end;\nThat's all [",
    "other blocks": data(
        f"{SIZE} {MATRIX} end; begin notes; text 'a; end; matrix'; end; begin distances; matrix A 0;"
    ),
}


@pytest.mark.parametrize("dialect", DIALECTS)
def test_dialects(dialect, write):
    assert rows_of(read_alignment(write("m.nex", DIALECTS[dialect]))) == ROWS


@pytest.mark.parametrize(
    ("body", "message"),
    [
        (f"dimensions ntax=4 nchar=4; {MATRIX}", "3 rows.*NTAX is 4"),
        (f"dimensions ntax=3 nchar=5; {MATRIX}", "A has 4 states"),
        (f"dimensions ntax=3 nchar=3; {MATRIX}", "A has 4 states"),
        (f"{SIZE} matrix\nA 01?1 1\nB 0110\nC 1001\n;", "A has 5 states"),
        (f"{SIZE} matrix\nA 01?\nB 0110\nC 1001\n;", "A has 3 states"),
        (f"{SIZE} matrix\nA 01?1\nA 0110\nC 1001\n;", "more than once: A"),
        (f"dimensions ntax=x nchar=4; {MATRIX}", "NTAX is 'x'"),
        (f"dimensions ntax={'0' * 99}3x nchar=4; {MATRIX}", "not a whole number"),
        (f"{SIZE} format matchchar=.; matrix\nA .1?1\nB 0110\nC 1001\n;", "MATCHCHAR"),
        (f"{SIZE} matrix\nA 01{{12}}1\nB 0110\nC 1001\n;", "not binary: A has '.12.' at site 3"),
        (f"{SIZE} format datatype=dna; matrix\nA AC\nGT\nB ACGT\nC ACGT\n;", "not binary"),
        (f"{SIZE} [never closed\n{MATRIX}\n", "never closed"),
        (f"{SIZE} charstatelabels 9 x; {MATRIX}", "CHARSTATELABELS"),
    ],
)
def test_refusals(body, message, write):
    with pytest.raises(DolloError, match=f"m.nex.*{message}"):
        read_alignment(write("m.nex", data(body)))


@pytest.mark.parametrize(
    ("command", "names"),
    [
        ("charlabels a 'b, c' _ a;", ("a", "b, c", "", "a")),
        (
            "charstatelabels 1 a / no yes, 3 'it''s / ok' /x y, 4 / p q,;",
            ("a", "", "it's / ok", ""),
        ),
    ],
)
def test_site_names(command, names, write):
    assert read_alignment(write("m.nex", data(f"{SIZE} {command} {MATRIX}"))).site_names == names


def test_sets(write, caplog):
    sets = r"""end; begin sets;
        charset * one = 1; charset 'two words' = 2 - 3; charset odd = 1-.\2; charset both = ONE odd 4;
        charset every = all; charset named = x-z; charset bits (vector) = 0101; charset wide = 1-9;
        taxset pair = A 3; taxset range = 1-2;"""
    alignment = read_alignment(write("m.nex", data(f"{SIZE} charlabels w x y z; {MATRIX} {sets}")))
    assert {name: list(columns) for name, columns in alignment.partitions.items()} == {
        "one": [0],
        "two words": [1, 2],
        "odd": [0, 2],
        "both": [0, 2, 3],
        "every": [0, 1, 2, 3],
        "named": [1, 2, 3],
        "bits": [1, 3],
    }
    assert alignment.taxon_sets == {"pair": ("A", "C"), "range": ("A", "B")}
    assert "left out a charset: '9'" in caplog.text


def test_several_blocks_are_joined_and_dna_is_left_out(write, caplog):
    def block(title, *rows):
        matrix = "".join(f"{name} {row}\n" for name, row in zip("ABC", rows))
        return f"begin characters; title {title}; dimensions nchar=2; matrix\n{matrix}; end;"

    blocks = [
        block("x", "01", "01", "10"),
        block("dna", "AC", "GT", "AA"),
        block("y", "?1", "10", "01"),
    ]
    sets = "begin sets; charset first (characters = x) = 1; charset last = 2; end;"
    alignment = read_alignment(write("m.nex", f"#NEXUS {TAXA} {' '.join(blocks)} {sets}"))
    assert rows_of(alignment) == ROWS
    assert [list(alignment.partitions[name]) for name in ("first", "y", "last")] == [
        [0],
        [2, 3],
        [3],
    ]
    assert "left out the alignment dna" in caplog.text


def test_the_binary_part_of_a_mixed_matrix(write):
    mixed = "dimensions ntax=2 nchar=4; format datatype=mixed(dna:1-2,standard:3-4);"
    path = write(
        "m.nex", data(f"{mixed} matrix\nA AC01\nB GT10\n; end; begin mrbayes; charset m = 3-4;")
    )
    alignment = read_alignment(path, partitions="m")
    assert (rows_of(alignment), list(alignment.site_numbers)) == ({"A": "01", "B": "10"}, [3, 4])


def test_ascertainment_columns_need_the_label_and_no_present_tip(write):
    labels = "charlabels x_ascertainment y_ascertainment z;"
    path = write("m.nex", data(f"{labels} matrix\nA 010\nB ?00\n;"))
    assert list(read_alignment(path).ascertainment) == [True, False, False]


def test_exclusions_get_a_warning(write, caplog):
    read_alignment(write("m.nex", data(f"{SIZE} {MATRIX} end; begin assumptions; exset * x = 1;")))
    assert "EXSET is not applied" in caplog.text


def test_a_file_with_its_own_trees(run, write):
    path = write("m.nex", data(f"{SIZE} {MATRIX} end; begin trees; tree t = ((A,B),C);"))
    assert run("score", path).k == [[0, 0, 0, 1]]


@pytest.mark.parametrize(
    "command",
    [
        "mrbayes; exclude 1",
        "mrbayes; delete A",
        "paup; weights 2:1",
        "paup; wts 2:1",
        "PAUP; DEL A/only",
    ],
)
def test_what_an_analysis_leaves_out_gets_a_warning(command, write, caplog):
    text = f"#NEXUS begin data; matrix A 01\nB 11; end; begin {command}; end;"
    assert read_alignment(write("data", text)).matrix.shape == (2, 2)
    assert f"{command.split()[1].upper()} is not applied" in caplog.text


def test_names_that_differ_in_case_stay_apart_if_ntax_says_so(write):
    text = "#NEXUS begin data; dimensions ntax=2 nchar=2; format interleave; matrix\nAb 0\nAB 1\nAb 0\nAB 1; end;"
    assert read_alignment(write("data", text)).matrix.tolist() == [[0, 0], [1, 1]]
