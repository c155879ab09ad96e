"""Past a limit, the refusal is clear and fits in 1 GB."""

import gzip
import subprocess
from pathlib import Path

import pytest

import plain
from support import CLEAN_DATA, CLEAN_TREES, COMMAND, needs_linux

pytestmark = needs_linux


def capped(*arguments):
    import resource

    def cap():
        resource.setrlimit(resource.RLIMIT_AS, (10**9, 10**9))

    command = [*COMMAND, *map(str, arguments), "--jobs", "1"]
    return subprocess.run(command, capture_output=True, text=True, preexec_fn=cap, timeout=300)


def bomb(start, filler, megabytes=600):
    """It has that size once decompressed."""
    return gzip.compress(start) + gzip.compress(filler * (10**6 // len(filler))) * megabytes


def laughs():
    levels = "".join(f'<!ENTITY e{level + 1} "{f"&e{level};" * 10}">' for level in range(10))
    return f'<!DOCTYPE beast [<!ENTITY e0 "ha">{levels}]><beast>&e10;</beast>'


DATA = {
    "entities": laughs,
    "one entity, often": lambda: (
        f'<!DOCTYPE beast [<!ENTITY e "{"0" * 10**5}">]><beast>{"&e;" * 10**5}</beast>'
    ),
    "a plate": lambda: '<beast><plate var="a" range="1:999999999"><x/></plate></beast>',
    "nested plates": lambda: (
        "<beast>" + '<plate var="a" range="1:200">' * 4 + "<x/>" + "</plate>" * 4 + "</beast>"
    ),
    "elements": lambda: "<beast>" + "<x/>" * 10**7 + "</beast>",
    "declared NEXUS": lambda: "#NEXUS begin data; dimensions ntax=99999 nchar=999999; matrix A 0;",
    "declared PHYLIP": lambda: "2000000000 2000000000\nA 0\n",
    "compressed NEXUS": lambda: bomb(b"#NEXUS begin data; matrix A ", b"0"),
    "compressed FASTA": lambda: bomb(b">A\n", b"0101\n"),
    "compressed XML": lambda: bomb(b"<beast>", b" "),
    "one long FASTA row": lambda: bomb(b">A\n", b"0\n", 200),
    "one wide table row": lambda: bomb(b"a,b\n", b"0,", 200),
}
TREES = {
    "compressed": lambda: bomb(b"(", b"A,"),
    "compressed comment": lambda: bomb(b"#NEXUS begin trees; tree t = (A[", b"x"),
    "nodes": lambda: "(" + "A," * 10**7 + "B);",
    "depth": lambda: "(" * 10**7 + "A);",
}


@pytest.mark.parametrize("kind", DATA)
def test_data(kind, write):
    done = capped("score", write("data", DATA[kind]()), CLEAN_TREES)
    assert (done.returncode, "past the limit" in done.stderr) == (2, True), done.stderr


@pytest.mark.parametrize("kind", TREES)
def test_trees(kind, write):
    done = capped("score", CLEAN_DATA, write("log", TREES[kind]()))
    assert (done.returncode, "past the limit" in done.stderr) == (2, True), done.stderr


@pytest.mark.parametrize("tips", [4_100, 50_000])
def test_a_full_count(tips, write):
    log = write("log", plain.caterpillar(tips))
    done = capped("count", log)
    assert (done.returncode, "-k 0-5" in done.stderr) == (2, True), done.stderr
    assert capped("count", log, "-k", "0-5").stdout.split("\n")[1] == f"tree_1\t0\t{2 * tips}"


def test_a_50000_tip_caterpillar_is_within_the_limits(write):
    ends = (1, 50_000)
    data = write("data", "".join(f">t{tip}\n{int(tip in ends)}1\n" for tip in range(1, 50_001)))
    assert (
        capped("annotate", data, write("log", plain.caterpillar(50_000)), "-o", "out").returncode
        == 0
    )
    assert "dollo_k={49998,0}" in Path("out").read_text()
    assert "past the limit" in capped("summarize", data, "log", "-o", "folder").stderr
