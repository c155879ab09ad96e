"""FigTree draws our files. The assertions are on its pictures."""

import os
import re
import subprocess
from itertools import takewhile
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
from PIL import Image

from support import EXAMPLE, annotated_target, needs, nexus_matrix, read_tsv

pytestmark = needs("figtree", "Xvfb", "javac")
JAR = "/usr/share/java/figtree.jar"
LOW, MIDDLE, HIGH = np.array([[0x17, 0x3A, 0x7A], [0xA0, 0x4A, 0x8C], [0xF2, 0x9A, 0x12]])
LADDER = "(((A:1,B:1):1,C:2):1,D:3);"
# Losses on the branches to A, B, C and D: 0, 4, 2 and 0. Site 1 is in A and D.
ROWS = {"A": "1111", "B": "0000", "C": "0011", "D": "1111"}


# What `figtree -graphic` does, for each line of input: starting Java takes longer than drawing.
DRAW = """
public class Draw {
    public static void main(String[] args) {
        for (var lines = new java.util.Scanner(System.in); lines.hasNextLine();) {
            String[] words = lines.nextLine().split("\\t");
            figtree.application.FigTreeApplication.createGraphic(words[0], 800, 600, words[1], words[2]);
            System.out.println("DONE");
        }
        System.exit(0);
    }
}"""


@pytest.fixture(scope="module")
def screen():
    """Xvfb picks a free display itself, so tests that run side by side cannot clash."""
    with subprocess.Popen(
        ["Xvfb", "-displayfd", "1", "-screen", "0", "1280x1024x24", "-nolisten", "tcp", "-noreset"],
        stdout=subprocess.PIPE,
        text=True,
    ) as server:
        yield f":{server.stdout.readline().strip()}"
        server.terminate()


@pytest.fixture(scope="module")
def draw(screen, tmp_path_factory):
    folder = tmp_path_factory.mktemp("figtree")
    (folder / "Draw.java").write_text(DRAW)

    def picture_of(path, kind="PNG"):
        picture = Path("picture").resolve()
        picture.unlink(missing_ok=True)
        print(kind, Path(path).resolve(), picture, sep="\t", file=java.stdin, flush=True)
        said = "".join(takewhile(lambda line: line != "DONE\n", java.stdout))
        assert "Exception" not in said
        if kind == "SVG":
            return [text.text for text in ElementTree.parse(picture).findall(".//{*}text")]
        return np.array(Image.open(picture).convert("RGB")).astype(int)

    with subprocess.Popen(
        ["java", "-cp", JAR, folder / "Draw.java"],
        env={**os.environ, "LC_ALL": "C.UTF-8", "DISPLAY": screen},
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        encoding="utf-8",
    ) as java:
        yield picture_of
        java.kill()


def tip_colours(picture):
    """From the top down, the branches that cross a line just left of the tips."""
    coloured = np.ptp(picture, axis=2) > 60
    column = np.flatnonzero(coloured.any(axis=0))[-1] - 12
    rows = np.flatnonzero(coloured[:, column])
    return [
        picture[run[len(run) // 2], column]
        for run in np.split(rows, np.flatnonzero(np.diff(rows) > 1) + 1)
    ]


def legend_shades(picture):
    return len({tuple(pixel) for pixel in picture[:, 20] if np.ptp(pixel) > 40})


@pytest.mark.parametrize("command", ["annotate", "summarize"])
@pytest.mark.parametrize(
    ("options", "colours"),
    [([], [LOW, HIGH, MIDDLE, LOW]), (["--show", "1"], [HIGH, LOW, LOW, HIGH])],
    ids=["losses", "one site"],
)
def test_files_open_coloured_with_a_legend(command, options, colours, run, write, draw):
    run(command, write("data", nexus_matrix(ROWS)), write("log", LADDER), *options, "-o", "out")
    picture = draw("out" if command == "annotate" else "out/summary.tree")
    np.testing.assert_allclose(tip_colours(picture), colours, atol=12)
    assert legend_shades(picture) > 100


def test_a_beast_1_log_with_metadata_on_its_branches(run, write, draw):
    tree = f"tree STATE_0 [&lnP=-1] = [&R] {LADDER.replace(':', ':[&rate=0.5]')}"
    run(
        "annotate",
        write("data", nexus_matrix(ROWS)),
        write("log", f"#NEXUS begin trees; {tree}"),
        "-o",
        "out",
    )
    np.testing.assert_allclose(tip_colours(draw("out")), [LOW, HIGH, MIDDLE, LOW], atol=12)


def test_brackets_that_do_not_pair_up(run, write, draw):
    data = write("data", nexus_matrix(ROWS, ["a]", "[b", "][", "d"]))
    run("annotate", data, write("log", LADDER), "--show", "1-4", "--events", "-o", "out")
    assert {*ROWS, "dollo_a］"} <= set(draw("out", "SVG"))


def test_the_examples_summary(run, write, draw):
    run("summarize", EXAMPLE, "-o", "out")
    texts, nodes = draw("out/summary.tree", "SVG"), read_tsv("out/nodes.tsv")
    most = max(float(row["dollo_losses"]) for row in nodes)
    assert {*nodes[-1]["taxa"].split(","), "dollo_losses", f"{most:.3f}"} <= set(texts)


def test_a_summary_with_no_losses_no_lengths_and_a_clade_in_no_tree(run, write, draw):
    data, log = (
        write("data", nexus_matrix(dict.fromkeys("ABCD", "1"))),
        write("log", "((A,B),(C,D));"),
    )
    run("summarize", data, log, "--target", write("target", "((A,C),B,D);"), "-o", "out")
    assert set("ABCD") <= set(draw("out/summary.tree", "SVG"))


@pytest.mark.parametrize("command", ["annotate", "summarize"])
def test_awkward_names_survive(command, run, write, draw):
    taxa = ["K'iche' [abcd1234]", 'Elm, "wych"', "Fir (silver); 2", "桉树 Кедр"]
    site = "hand (left), it's [1] 手"
    words = iter("'" + name.replace("'", "''") + "'" for name in taxa)
    log = write("log", re.sub("[A-D]", lambda _: next(words), LADDER))
    data = write("data", nexus_matrix(dict(zip(taxa, ROWS.values())), [site, "b", "c=d", 'e"f']))
    events = ["--events"] if command == "annotate" else []
    run(command, data, log, "--show", "1-4", *events, "-o", "out")
    path = Path("out" if command == "annotate" else "out/summary.tree")
    assert {*taxa, f"dollo_{site}"} <= set(draw(path, "SVG"))
    np.testing.assert_allclose(tip_colours(draw(path)), [HIGH, LOW, LOW, HIGH], atol=12)
    if events:
        labels = (
            '\tset branchLabels.isShown=true;\n\tset branchLabels.displayAttribute="dollo_lost";\n'
        )
        write(
            "labeled", path.read_text(encoding="utf-8").removesuffix("End;\n") + labels + "End;\n"
        )
        assert "'hand (left), it''s [1] 手',b,c=d,e”f" in draw("labeled", "SVG")


def test_a_targets_own_attributes_can_be_shown(run, write, draw):
    run(
        "summarize",
        write("data", nexus_matrix(ROWS)),
        write("log", annotated_target()),
        "-o",
        "out",
    )
    shown = 'set nodeLabels.isShown=true; set nodeLabels.displayAttribute="location";\nend;'
    head, _, _ = Path("out/summary.tree").read_text().lower().rpartition("end;")
    text = Path("out/summary.tree").read_text()[: len(head)] + shown
    assert draw(write("shown", text), "SVG").count("New York") == 3
