"""A BEAST run's own model, on short runs whose exact ancestors are known."""

import gzip
import re
import shutil
from pathlib import Path

import numpy as np
import pytest

from babel_dollo import DolloError, label, read_alignment, read_trees, summarize
from support import CLEAN_DATA, CLEAN_TREES, CORPUS, RUNS, contents, edit, needs_corpus, read_tsv

MODEL = ("--model", "beast")
SUPPORTED = sorted(path.parent.name for path in RUNS.glob("*/expected.tsv"))
OTHER = RUNS / "covarion-second-chain"


@pytest.fixture
def copied(write):
    """Copies a run into the working folder."""
    return lambda name="covarion": shutil.copytree(RUNS / name, ".", dirs_exist_ok=True)


@pytest.fixture
def score(run):
    """Of the last few trees."""
    return lambda *more: run("score", "run.xml", *more, *MODEL, "--burnin", 85)


def gap(said):
    assert said.status == 0, said.err
    return float(re.search(r"the largest gap from .* is (\S+)", said.err)[1])


def rewrite_trace(change):
    """`change` gets and gives the rows, with the header first."""
    rows = [line.split() for line in Path("run.log").read_text().splitlines()]
    Path("run.log").write_text("".join("\t".join(row) + "\n" for row in change(rows)))


def drop_columns(pattern):
    def without(rows):
        kept = [n for n, title in enumerate(rows[0]) if not re.search(pattern, title)]
        return [[row[n] for n in kept] for row in rows]

    rewrite_trace(without)


def renumber_trees(name_of, order=1):
    head, *trees = re.split(r"(?m)^tree STATE_\d+", Path("run.trees").read_text().split("End;")[1])
    first = Path("run.trees").read_text().split("End;")[0]
    lines = (f"tree {name_of(n)}{tree}" for n, tree in enumerate(trees[::order]))
    Path("run.trees").write_text(f"{first}End;{head}{''.join(lines)}End;\n")


@pytest.mark.parametrize("name", SUPPORTED)
def test_the_exact_ancestors(name, caplog):
    caplog.set_level("INFO")
    clade = {"X": ["Reef", "Skerry", "Atoll"]}
    # Draws are spread evenly, so these few are enough.
    found = summarize(RUNS / name / "run.xml", model="beast", burnin=17, draws=800, clades=clade)
    rows = read_tsv(RUNS / name / "expected.tsv")
    exact = {key: np.array([row[key] for row in rows], float) for key in rows[0]}
    columns = exact["site"].astype(int) - 1
    at_root = found.states[-1, columns]
    assert at_root == pytest.approx(exact["root"], abs=0.04)
    in_clade = found.clades["probability"][found.clades["clade"] == "X"]
    assert in_clade[columns] == pytest.approx(exact["clade"], abs=0.04)
    totals = [found.total_losses.mean(), found.total_gains.mean() - at_root.sum()]
    assert totals == pytest.approx([exact["losses"].sum(), exact["gains_below_root"].sum()], 0.02)
    largest = float(re.search(r"largest gap from .* is (\S+)", caplog.text)[1])
    assert largest < (0.01 if name == "pseudo-dollo-covarion" else 1e-6)
    assert (found.model, set(found.sites["model"]), found.rates) == ("beast", {"beast"}, {})
    assert not found.states[:, found.alignment.ascertainment & (found.sites["present"] == 0)].any()


@needs_corpus
def test_a_published_run_whose_trees_were_shuffled_and_renumbered(caplog):
    caplog.set_level("INFO")
    folder = CORPUS / "sinotibetan"
    xml, trees = next(folder.glob("*.xml")), folder / "posterior.trees.zip"
    found = summarize(xml, trees, model="beast", burnin=0, thin=40, draws=100)
    exact = np.array([row["root"] for row in read_tsv(folder / "expected-root.tsv")], float)
    assert found.states[-1].sum() == pytest.approx(exact.sum(), rel=0.03)
    assert float(re.search(r"of 25 trees; the largest gap .* is (\S+)", caplog.text)[1]) < 1e-7


def test_the_chosen_sites_keep_their_own_partitions():
    xml = RUNS / "covarion" / "run.xml"
    exact = {int(r["site"]): float(r["losses"]) for r in read_tsv(xml.with_name("expected.tsv"))}
    data = read_alignment(xml, partitions=["ear", "hand"])
    found = summarize(data, xml, model="beast", burnin=17, sites="2-15,17-32", draws=800).sites
    assert found["k_mean"] == pytest.approx([exact[site] for site in found["site"]], abs=0.12)


def test_every_command_and_the_api_agree_whatever_the_jobs(copied, run, score):
    copied()
    ks = [row[:-1] for row in score().k]
    annotated = run("annotate", "run.xml", *MODEL, "--burnin", 85, "--jobs", 2).out
    assert re.findall(r"dollo_k=\{(.*?)\}", annotated) == [",".join(map(str, k)) for k in ks]
    assert ("trace=run.log" in annotated, score("--seed", 2).k != score().k) == (True, True)
    *_, last = read_trees("run.xml")
    one = run("score", "run.xml", *MODEL, "--burnin", 99).k
    assert list(label(last, "run.xml", model="beast", trace=Path("run.log")).k) == one[0][:-1]
    for jobs in (1, 2):
        run("summarize", "run.xml", *MODEL, "--thin", 9, "--draws", 16, "--jobs", jobs, "-o", jobs)
    assert contents("1") == contents("2")
    page = Path("1/report.html").read_text(encoding="utf-8")
    assert re.search("binary covarion model.*differed from the logged one by at most", page)
    assert "--model beast --seed 1 --trace run.log" in page
    assert score("-o", "run.log").refused("one of the inputs")


def test_two_chains(copied, score):
    copied()
    trees, traces = ["run.trees", OTHER / "run.trees"], ["run.log", OTHER / "run.log"]
    assert gap(score(*trees)) < 1e-8
    assert gap(score(*trees, "--trace", traces[0], "--trace", traces[1])) < 1e-8
    assert score(*trees, "--trace", traces[0], "--trace", traces[0]).refused("another chain")
    assert score(*trees, "--trace", traces[0]).refused("once for each tree log")


def test_another_chains_trace(copied, score):
    copied()
    shutil.copy(OTHER / "run.log", ".")
    assert score().refused("treeLikelihood.", "another chain", "edited")
    drop_columns("ikelihood")
    assert score().refused("do not have the heights")


@pytest.mark.parametrize(
    ("name", "old", "new", "partition"),
    [
        ("covarion", '"@mutationRate.s:ear"/>', '"1.0"/>', "treeLikelihood.ear"),
        ("covarion-relaxed", 'Count="4"', 'Count="5"', "treeLikelihood.words"),
        # A small change, which the rounding of these trees does not hide.
        ("pseudo-dollo-covarion", ">0.1 0.3<", ">0.1 0.32<", "treeLikelihood."),
    ],
)
def test_an_xml_that_was_edited(name, old, new, partition, copied, score):
    copied(name)
    edit("run.xml", old, new)
    assert score().refused(f"log-likelihood of {partition}", "edited")


def test_what_cannot_be_checked_gets_a_warning(copied, score):
    copied()
    expected = score().k
    drop_columns("^likelihood|Likelihood.ear")
    assert "the model of treeLikelihood.ear could not be checked" in score().err
    drop_columns("ikelihood")
    said = score()
    assert ("and 6 more could not" in said.err, "largest gap" in said.err) == (True, False)
    assert said.k == expected


def test_pseudo_dollo_needs_a_likelihood(copied, score):
    copied("pseudo-dollo")
    drop_columns("ikelihood")
    assert score().refused("BEAGLE")


def test_a_parameter_that_is_not_logged_never_gets_its_starting_value(copied, score):
    copied()
    drop_columns("mutationRate.e")
    assert score().refused("3 parameters", "mutationRate.s:ear", "--model likelihood")
    assert gap(score("--partition", "ash")) < 1e-8


def test_only_the_reported_partitions_need_a_supported_model(copied, score):
    copied()
    edit(
        "run.xml",
        'id="treeLikelihood.ear" spec="TreeLikelihood"',
        'id="treeLikelihood.ear" spec="Odd"',
    )
    assert score().refused("treeLikelihood.ear", "Odd", "--model likelihood")
    assert gap(score("--sites", "1-81")) < 1e-8
    edit(
        "run.xml",
        '<distribution id="treeLikelihood.ear" spec="Odd"',
        '<distribution id="treeLikelihood.ear" name="x"',
    )
    assert score().refused("no tree likelihood of the run uses 14 sites (83", "--partition")


def test_a_site_with_two_models(copied, score):
    copied()
    edit("run.xml", 'filter="82-96"', 'filter="82-99"')
    assert score().refused("site 98 is in two likelihoods")


@pytest.mark.parametrize(
    "change",
    [
        lambda text: "#\n#model:\n#<input id='x'/>\n" + text,
        lambda text: text.replace("\n", "\t\r\n"),
        lambda text: re.sub(r"frequencies.s:words\.", "frequencies.s:words", text),
        lambda text: re.sub(r"\.[cst]:words", "", text).replace("Likelihood.words", "Likelihood"),
        lambda text: re.sub(r"\d+\.\d+(?![\dE])", lambda match: f"{float(match[0]):.4f}", text),
        lambda text: text + "120500\t-1.5\t-2",
    ],
    ids=["comments", "line ends", "old titles", "shortened", "rounded", "cut"],
)
def test_other_spellings_of_a_trace(change, copied, score):
    copied("covarion-relaxed")
    trace = Path("run.log")
    Path("run.log.gz").write_bytes(gzip.compress(change(trace.read_text()).encode()))
    trace.unlink()
    said = score()
    assert (len(said.k), gap(said) < 0.5) == (10, True)


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("Sample\t", "Sample,", "is not a BEAST trace log"),
        ("\n118000\t", "\n118000\t1\t", "line 61: the row has 36 cells"),
        ("\n118000\t", "\nx\t", "line 61: Sample is 'x'"),
    ],
)
def test_a_damaged_trace(old, new, words, copied, score):
    copied()
    edit("run.log", old, new)
    assert score().refused(words)


def test_a_trace_that_is_not_there(copied, score):
    copied()
    Path("run.log").rename("other.txt")
    assert score().refused("found no trace", "--trace")
    assert gap(score("--trace", "other.txt")) < 1e-8


def test_trees_with_no_row_are_left_out(copied, run):
    copied()
    rewrite_trace(lambda rows: rows[:52] + rows[53:55] + rows[56:-1])
    said = run("score", "run.xml", *MODEL, "--burnin", 85)
    assert ("left out 3 of 10 trees" in said.err, len(said.k), gap(said) < 1e-8) == (True, 7, True)
    assert len(summarize("run.xml", model="beast", burnin=85, draws=1).total_losses) == 7


@pytest.mark.parametrize("name", ["ctmc", "mk-fossils", "pseudo-dollo-covarion"])
@pytest.mark.parametrize("name_of", [lambda n: f"STATE_{n + 1}", lambda n: f"STATE_{2000 * n}"])
def test_renumbered_trees_are_paired_by_height(name, name_of, copied, score):
    copied(name)
    renumber_trees(name_of, order=-1)
    said = score()
    assert ("by their height" in said.err, len(said.k), gap(said) < 0.5) == (True, 10, True)
    drop_columns("Tree")
    assert score().status == 2


def test_a_relaxed_clock_needs_the_rates(copied, score):
    copied("covarion-relaxed")
    Path("run.trees").write_text(re.sub(r"\[&rate.*?\]", "", Path("run.trees").read_text()))
    assert score().refused("needs its rate=")


@pytest.mark.parametrize(
    "option",
    [
        *("--drop=Reef", "--outgroup=Reef", "--midpoint", "--prune", "--allow-missing-taxa"),
        *("--multistate", "--missing=absent", "--present=0", "--gain-cost=2", "--completeness=x"),
    ],
)
def test_options_that_change_the_run_are_refused(option, run):
    said = run("score", RUNS / "ctmc" / "run.xml", *MODEL, option)
    assert said.refused(option.partition("=")[0], "--model")


def test_other_inputs_that_are_refused(run):
    xml = RUNS / "stochastic-dollo" / "run.xml"
    assert run("score", xml, *MODEL).refused("stochastic Dollo", "--model likelihood")
    assert run("score", CLEAN_DATA, CLEAN_TREES, *MODEL).refused("is not one", "likelihood")
    assert run("score", xml, "--trace", "x").refused("--trace needs --model beast")
    xml = RUNS / "ctmc" / "run.xml"
    with pytest.raises(DolloError, match="drop= changes them"):
        summarize(xml, read_trees(xml, drop="Reef"), model="beast")


@needs_corpus
@pytest.mark.parametrize(
    ("folder", "trees", "words"),
    [
        ("dravidian", "posterior.trees.zip", "100 parameters that the trace lacks: mutationRate"),
        ("koreanic-beast1", "Koreanic_COV_UCLD.trees.gz", "BEAST 1"),
    ],
)
def test_published_runs_that_are_refused(folder, trees, words, run):
    xml = next((CORPUS / folder).glob("*.xml"))
    assert run("score", xml, CORPUS / folder / trees, *MODEL).refused(words, "--model likelihood")


@pytest.mark.parametrize(("name", "is_usable"), [("ctmc", True), ("stochastic-dollo", False)])
def test_the_fitted_model_says_when_the_runs_own_could_be_used(name, is_usable, run, write):
    options = ["--model=likelihood", "--burnin=99", "--draws=1", "-o", "out"]
    said = run("summarize", RUNS / name / "run.xml", *options).err
    page = Path("out/report.html").read_text(encoding="utf-8")
    assert ("--model beast" in said, "BEAST run was not used" in page) == (is_usable, is_usable)
