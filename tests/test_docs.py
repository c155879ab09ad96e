"""The manual's examples run, and it says what the code does."""

import doctest
import os
import random
import re
import runpy
import shutil
import subprocess
import sys
import sysconfig
from pathlib import Path

import pytest

from babel_dollo import __version__, limits
from support import CLEAN_DATA, CLEAN_TREES, EXAMPLE, PROJECT, call, needs, needs_posix

DOCS = PROJECT / "docs"
PAGES = [PROJECT / "README.md", *sorted(DOCS.glob("*.md"))]


def text(page):
    return page.read_text(encoding="utf-8")


def blocks(page, kind):
    return re.findall(rf"^```{kind}\n(.*?)^```", text(page), re.MULTILINE | re.DOTALL)


def pages_with(kind):
    return pytest.mark.parametrize(
        "page", [page for page in PAGES if blocks(page, kind)], ids=lambda page: page.name
    )


@pytest.fixture
def clone(write):
    shutil.copytree(PROJECT / "fixtures", "fixtures")


def exact_and_drawn(output):
    """Splits output into its exact text, its decimals, and its whole-number HPD bounds."""
    rows = [line.split("\t") for line in output.split("\n")]
    bounds = []
    for column, title in enumerate(rows[0]):
        for row in rows[1:-1] if "_hpd_" in title else ():
            bounds.append(row[column])
            row[column] = ""
    rest = "\n".join(map("\t".join, rows))
    interval = r"HPD (\d+) to (\d+)"
    bounds += [bound for pair in re.findall(interval, rest) for bound in pair]
    parts = re.split(r"(\d+\.\d+)", re.sub(interval, "HPD", rest))
    return parts[::2], list(map(float, parts[1::2])), list(map(float, bounds))


def is_same_but_for_draws(output, stated):
    """Another processor can round otherwise, which changes a few of the draws."""
    words, decimals, bounds = exact_and_drawn(stated)
    near = pytest.approx(decimals, rel=0.01, abs=0.01), pytest.approx(bounds, abs=3)
    return exact_and_drawn(output) == (words, *near)


@pytest.mark.parametrize(
    ("stated", "near", "far"),
    [
        ("8 fits: 66.3 (95% HPD 56 to 78)\n", ("78", "80"), ("56", "52")),
        ("8 fits: 66.3 (95% HPD 56 to 78)\n", ("66.3", "66.5"), ("8 fits", "7 fits")),
        ("node\tk_hpd_low\n12\t122\n", ("122", "121"), ("12\t", "13\t")),
    ],
)
def test_only_drawn_figures_may_differ_from_a_transcript(stated, near, far):
    assert is_same_but_for_draws(stated.replace(*near), stated)
    assert not is_same_but_for_draws(stated.replace(*far), stated)


@needs_posix
@needs("bash")
@pages_with("console")
def test_transcripts(page, clone):
    environment = {
        **os.environ,
        "PATH": sysconfig.get_path("scripts") + os.pathsep + os.environ["PATH"],
    }
    drawn_folders = []
    for step in re.split(r"^\$ ", "".join(blocks(page, "console")), flags=re.MULTILINE)[1:]:
        command, _, expected = step.partition("\n")
        done = subprocess.run(
            ["bash", "-o", "pipefail", "-c", command],
            env=environment,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
        )
        drawn_folders += re.findall(r"--model (?:likelihood|beast) .*-o (\w+)", command)
        assert done.returncode == 0, command
        if any(folder in command for folder in drawn_folders):
            assert is_same_but_for_draws(done.stdout, expected), done.stdout
        else:
            assert done.stdout == expected, command


@pages_with("pycon")
def test_python_examples(page, clone):
    examples = doctest.DocTestParser().get_doctest(
        "\n".join(blocks(page, "pycon")), {}, page.name, None, 0
    )
    result = doctest.DocTestRunner().run(examples)
    assert (result.failed, result.attempted > 0) == (0, True)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links(page):
    for target, anchor in re.findall(r"\]\((?!http)([^)#]*)(?:#([^)]+))?\)", text(page)):
        linked = page.parent / target if target else page
        assert linked.is_file()
        if anchor:
            headings = re.findall(r"^#+ (.*)", text(linked), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]


@pytest.mark.parametrize("command", ["annotate", "score", "count", "summarize", "plot"])
def test_every_option_is_described(command, run):
    options = set(re.findall(r"--[a-z-]+", run(command, "--help").out)) - {"--help", "--output"}
    assert options <= set(
        re.findall(r"`(--[a-z-]+)", text(DOCS / "commands.md") + text(DOCS / "summary.md"))
    )


def test_every_column_is_described(run, write):
    run("summarize", CLEAN_DATA, CLEAN_TREES, "--clade", "X=Ash", "--model=likelihood", "-o", "out")
    described = set(re.findall(r"`(\w+)`", text(DOCS / "summary.md") + text(DOCS / "suspects.md")))
    for table in set(Path("out").glob("*.tsv")) - {Path("out/states.tsv")}:
        assert set(text(table).splitlines()[0].split("\t")) <= described


def test_the_citation_names_this_version():
    assert f"\nversion: {__version__}\n" in text(PROJECT / "CITATION.cff")


def test_every_limit_is_stated():
    stated = set(re.findall(r"\d[\d,]*\d", text(DOCS / "formats.md")))
    assert {
        f"{value.most:,}" for value in vars(limits).values() if isinstance(value, limits.Limit)
    } <= stated


def test_the_benchmark_runs():
    options = ["--simulate", "8x20x5", "--pangenome", "8x20", "--shapes", "star:5", "--no-peers"]
    lines = call(sys.executable, PROJECT / "benchmarks" / "run.py", *options).stdout.splitlines()
    timed = {line.split()[0] for line in lines if " MB" in line}
    assert {"DolloAnnotator", "count", "score", "annotate", "summarize"} <= timed
    assert any("report.html is" in line for line in lines)


def test_help_begins_with_what_most_people_need(run):
    groups = run("summarize", "--help").out.split("\n\n")
    flags = {
        g.split(":")[0]: re.findall(r"^  (?:-o[ A-Z]*, )?(--[a-z-]+)", g, re.MULTILINE)
        for g in groups
    }
    assert next(title for title in flags if flags[title]) == "main options"
    assert ("--model" in flags["main options"], len(flags["main options"]) < 9) == (True, True)
    assert {"--filled", "--rename", "--sheet"} <= set(flags["for awkward files"])
    assert {title[13:]: flags[title] for title in flags if title.startswith("with --model")} == {
        "dollo": ["--gain-cost", "--free-root"],
        "likelihood": ["--completeness"],
        "beast": ["--trace"],
        "likelihood or beast": ["--seed", "--draws"],
    }


@pytest.mark.parametrize(
    ("row", "folder", "inputs"),
    [
        ("Example words", "example", "example.xml"),
        (
            "Example genes",
            "genes",
            "gene_presence_absence.csv core.treefile --outgroup marine_1,marine_2",
        ),
    ],
)
def test_the_accuracy_on_the_examples_is_as_stated(row, folder, inputs):
    script = PROJECT / "benchmarks" / "ancestors.py"
    out = call(
        sys.executable, script, ".", "--inputs", inputs, cwd=PROJECT / "fixtures" / folder
    ).stdout
    (cells,) = re.findall(rf"\| \[{row}\].*", text(DOCS / "choosing.md"))
    stated = list(map(float, re.findall(r"\d\.\d+", cells)))
    found = [float(cell) for line in out.splitlines()[1:4] for cell in line.split()[-7:-5]]
    assert stated == pytest.approx(found, abs=0.0011)


def test_the_examples_losses_are_as_stated(run, tmp_path):
    simulation = runpy.run_path(EXAMPLE.with_name("simulate.py"))
    tips, rng = simulation["tips"], random.Random(simulation["SEED"])

    def losses(node, holders):
        children = () if simulation["is_tip"](node) else node[1:]
        has, *children_have = (",".join(tips(each)) in holders for each in (node, *children))
        return has * children_have.count(False) + sum(losses(c, holders) for c in children)

    true = sum(
        losses(simulation["TREE"], holders)
        for _, _, classes in simulation["simulate_meanings"](rng)
        for holders in classes
    )
    (sentence,) = re.findall(r"(?s)\) has \d+ losses.*?made \d+", text(DOCS / "choosing.md"))
    _, *stated, made = map(int, re.findall(r"\d+", sentence.replace("95%", "")))
    err = run("summarize", EXAMPLE, "--model=likelihood", "-o", tmp_path).err
    # The walk-through's transcript is checked by its own test.
    by_own_model = text(DOCS / "words.md").partition("--model beast")[2]
    total = re.compile(r"Total losses: (\S+) \(95% HPD (\d+) to (\d+)")
    said = [*total.search(err).groups(), *total.search(by_own_model).groups()]
    assert made == true
    assert stated == pytest.approx(list(map(float, said)), rel=0.02)


def test_hidden_words_are_predicted_without_being_seen():
    script = PROJECT / "benchmarks" / "ancestors.py"
    _, row, pairs = call(sys.executable, script, "--hide", "--inputs", EXAMPLE).stdout.splitlines()
    # Words that were not really hidden would give an F of 1.
    assert 0.6 < float(row.split()[1]) < 0.9
    stated, true = map(float, re.findall(r"\d\.\d+", pairs)[:2])
    assert true == pytest.approx(stated, abs=0.01)
