import pytest

import plain
from support import CLEAN_DATA, CLEAN_K, CLEAN_TREES, COMMAND, INPUTS, call, nexus_matrix


def column(result, index):
    return [line.split("\t")[index] for line in result.out.splitlines()[1:]]


def test_the_score_table(run):
    result = run("score", CLEAN_DATA, "--sites", "2,4", CLEAN_TREES)
    assert result.out == "Sample\tdollo_k\thand_1\tfoot_1\n0\t6\t4\t2\n1000\t3\t0\t3\n"
    assert (
        run("score", CLEAN_DATA, CLEAN_TREES, "--total-only").out
        == "Sample\tdollo_k\n0\t23\n1000\t22\n"
    )


@pytest.mark.parametrize(
    ("logs", "samples"),
    [
        (["unrooted.trees"], ["0", "1000"]),
        (["revbayes.trees"], ["0", "10"]),
        (["wrapped.nwk"], ["1", "2"]),
        (["clean.trees", "run2.trees"], ["1", "2", "3", "4"]),
    ],
)
def test_sample_always_rises(logs, samples, run):
    assert column(run("score", CLEAN_DATA, *(INPUTS / log for log in logs)), 0) == samples


def test_column_names_are_unique_and_stay_text(run, write):
    names = ["=1+1", "-x", 'a"b', "tab\there", "Sample", "a", "a"]
    data = write("data", nexus_matrix({"A": "1" * 7, "B": "0" * 7}, names))
    header = run("score", data, write("log", "(A,B);")).out.split("\n")[0].split("\t")
    assert header[2:] == ["'=1+1", "'-x", '"a""b"', "tab here", "Sample_5", "a_6", "a_7"]


def test_the_notice_about_missing_data(run):
    notice = run("score", CLEAN_DATA, CLEAN_TREES).err
    assert "23 losses on the first tree; --missing unknown gives 20" in notice
    assert "7 taxa and 10 sites, 7.1% missing" in notice
    assert "warning" not in run("score", CLEAN_DATA, CLEAN_TREES, "--missing", "absent").err
    assert "warning" not in run("score", CLEAN_DATA, CLEAN_TREES, "--sites", "3-7").err
    quiet = run("score", CLEAN_DATA, CLEAN_TREES, "--quiet")
    assert (quiet.k, quiet.err) == (CLEAN_K, "")


def test_the_count_table(run, write):
    log = write("log", "(((1,2),3),(4,5));")
    rows = ["tree\tk\tcount", "tree_1\t0\t10", "tree_1\t1\t8", "tree_1\t2\t10", "tree_1\t3\t4"]
    assert run("count", log).out.splitlines() == rows
    assert column(run("count", log, "-k", "1"), 2) == ["8"]
    assert column(run("count", log, "-k", "2-3"), 2) == ["10", "4"]
    assert column(run("count", log, "-k", "7"), 2) == ["0"]
    assert run("count", log, "-k", "3-2").refused("3-2")


def test_shape(run, write):
    assert run(
        "count", write("log", "((A,B),((C),D));(((A,B),C),D);"), "--shape"
    ).out.splitlines() == [
        "tree\ttaxa\tsackin\tpersistent\tmax_k\tcaterpillar\tsemi_caterpillar\tfully_balanced",
        "tree_1\t4\t8\t12\t2\tfalse\ttrue\ttrue",
        "tree_2\t4\t9\t14\t2\ttrue\ttrue\tfalse",
    ]


def test_counts_too_long_for_pythons_own_printing(write):
    log = write("log", plain.caterpillar(3))
    script = (
        "import gmpy2, sys; from babel_dollo.run import counting as counts; from babel_dollo.cli.main import main;"
        "counts.count_characters = lambda *_: [gmpy2.mpz(10) ** 5000]; main(sys.argv[1:])"
    )
    assert call(COMMAND[0], "-c", script, "count", log, "-k", "0").stdout.endswith(
        "\t1" + "0" * 5000 + "\n"
    )


@pytest.mark.parametrize("command", ["annotate", "score", "count", "summarize"])
def test_help_has_an_example_and_imports_nothing_heavy(command):
    done = call(COMMAND[0], "-X", "importtime", *COMMAND[1:], command, "--help")
    assert f"\n  babel-dollo {command} " in done.stdout
    assert "babel_dollo.cli.main" in done.stderr
    assert not any(
        f" {name}\n" in done.stderr for name in ("numpy", "lxml", "Bio", "gmpy2", "jinja2")
    )


@pytest.mark.parametrize(
    "option",
    [
        ("--burnin", "-1"),
        ("--burnin", "nan"),
        ("--thin", "0"),
        ("--jobs", "x"),
        ("--missing", "0"),
        ("--nope",),
    ],
)
def test_bad_options(option, run):
    assert run("score", CLEAN_DATA, CLEAN_TREES, *option).refused(option[0])


def test_no_trees(run):
    assert run("score", CLEAN_DATA).refused("no trees were given")
