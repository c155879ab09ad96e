"""The likelihood model as users meet it."""

import random
import re
import sys
from pathlib import Path

import numpy as np
import pytest

import plain
from babel_dollo import DolloError, label, read_alignment, read_trees, summarize
from babel_dollo.drawing import labeler
from support import (
    CLEAN_DATA,
    CLEAN_TREES,
    CORPUS,
    EXAMPLE,
    PROJECT,
    call,
    needs_corpus,
    read_tsv,
    warned,
)

MODEL = ("--model", "likelihood")
TREE, ROWS, TRUTH = plain.evolved(14, 2500, random.Random(1))
CARRIERS = np.array([column.count("1") for column in zip(*ROWS.values())])
TRUTH = np.array(TRUTH) & (CARRIERS > 0)
OTHER_TREE = plain.evolved(14, 1, random.Random(2))[0]


def likely(rows=ROWS, tree=TREE, **options):
    return summarize(rows, tree, model="likelihood", **options)


def only(kept):
    return {name: "".join(np.array(list(row))[kept]) for name, row in ROWS.items()}


def error(states, truth=TRUTH):
    return ((states - truth) ** 2).sum() / truth.sum()


@pytest.fixture(scope="module")
def summary():
    return likely()


def test_data_from_the_model_give_back_their_rates_and_ancestors(summary):
    rates = summary.rates
    means = [rates["weight"] @ rates[rate] for rate in ("gain_rate", "loss_rate")]
    assert means == pytest.approx([0.02, 0.15], rel=0.35)
    assert error(summary.states) < 0.75 * error(summarize(ROWS, TREE).states)
    for low in (0.05, 0.3, 0.7):
        cells = (summary.states > low) & (summary.states < low + 0.28)
        assert TRUTH[cells].mean() == pytest.approx(summary.states[cells].mean(), abs=0.08)
    assert summary.nodes["dollo_present"] == pytest.approx(TRUTH.sum(axis=1), rel=0.15)
    assert not summary.warnings


def test_the_tables_agree_with_each_other(summary):
    nodes, sites = summary.nodes, summary.sites
    above = np.append(nodes["dollo_present"][summary.target.parents[:-1]], 0)
    assert nodes["dollo_present"] == pytest.approx(
        above + nodes["dollo_gains"] - nodes["dollo_losses"]
    )
    assert [sites["k_mean"].sum(), nodes["dollo_losses"].sum()] == pytest.approx(
        [*summary.total_losses] * 2
    )
    assert sites["gains_mean"].sum() == pytest.approx(summary.total_gains[0])
    assert list(sites["fitch_mean"]) == list(summarize(ROWS, TREE).sites["fitch_mean"])
    assert nodes["dollo_present_hpd_low"][-1] < nodes["dollo_present_hpd_high"][-1]
    assert (set(nodes["posterior"]), np.isnan(summary.ess)) == ({1}, True)
    assert not summary.states[:, CARRIERS == 0].any()
    likeliest = summary.states > 0.5
    assert list(sites["k_target"]) == list(
        (likeliest[summary.target.parents[:-1]] > likeliest[:-1]).sum(0)
    )


def test_a_probability_has_a_standard_error_of_about_002(summary):
    other = likely(seed=2).states
    doubtful = abs(summary.states + other - 1) < 0.4
    assert 0.005 < np.std((summary.states - other)[doubtful]) / 2**0.5 < 0.022


@pytest.mark.parametrize(
    ("tree", "words"),
    [
        (re.sub(r":[\d.]+", "", TREE), "lacks branch lengths"),
        (re.sub(r"(t\d+):[\d.]+", r"\1", TREE), "lacks branch lengths"),
        (re.sub(r":[\d.]+", ":0", TREE), "lacks branch lengths"),
        (re.sub(r"(t\d+):[\d.]+", r"\1:-0.1", TREE), "Lineages differ"),
    ],
    ids=["none", "none at the tips", "all 0", "negative at the tips"],
)
def test_useless_lengths_are_fitted(tree, words, summary, caplog):
    caplog.set_level("INFO")
    found = likely(tree=tree)
    assert words in caplog.text
    # Lengths that are wrong do more harm than none.
    assert error(found.states) < (1.35 if "-" in tree else 1.15) * error(summary.states)


@pytest.mark.parametrize(
    ("tree", "is_ancestor"),
    [
        ("((a:0,(b:1,c:1):1):1,(d:2,e:2):1);", True),
        ("tree STATE_0 = ((a:0,(b:1,c:2):1):1,(d:4,e:5):1);", True),
        ("(((b:1,c:2):1)a:1,(d:4,e:5):1);", True),
        ("((a:0,(b:1,c:2):1):1,(d:4,e:5):1);", False),
        ("((a:0,b:0):3,(c:2,(d:1,e:1):1):1);", False),
    ],
    ids=["level tips", "BEAST", "named", "no time tree", "two of length 0"],
)
def test_which_tips_are_sampled_ancestors(tree, is_ancestor):
    rows = dict(zip("abcde", only(slice(400)).values()))
    trees = f"#NEXUS\nbegin trees;\n{tree}\nend;" if "STATE" in tree else tree
    found = label(trees, rows, model="likelihood")
    tip = found.tree.names.index("a")
    assert (found.states[found.tree.parents[tip]] == found.states[tip]).all() == is_ancestor
    if not is_ancestor:
        tiny = label(tree.replace(":0", ":1e-9"), rows, model="likelihood")
        assert (tiny.states != found.states).mean() < 0.001


def test_single_child_nodes_change_nothing():
    plain_draw = label(TREE, ROWS, model="likelihood")
    padded = re.sub(r"(t\d+):", r"(\1:0):", f"({TREE[:-1]});")
    padded_draw = label(padded, ROWS, model="likelihood")
    kept = [len(children) != 1 for children in padded_draw.tree.children]
    assert (padded_draw.states[kept] == plain_draw.states).all()
    assert list(padded_draw.k) == list(plain_draw.k)


def test_a_gap_is_unknown_unless_the_user_says_otherwise():
    rows = ROWS | {"t1": "?" * len(CARRIERS)}
    tip = next(read_trees(TREE)).names.index("t1")
    unknown, absent = (label(TREE, rows, model="likelihood", missing=m) for m in (None, "absent"))
    assert (unknown.states[tip] == TRUTH[tip]).mean() > 0.85
    assert (unknown.states[tip].sum() > 150, absent.states[tip].sum()) == (True, 0)


@pytest.mark.parametrize(
    ("carriers", "words"),
    [
        ([1], "in only one taxon were"),
        ([8], "in every taxon were"),
        ([7, 8], "absent from only one taxon were"),
    ],
)
def test_sites_that_are_left_out_are_allowed_for(carriers, words, monkeypatch):
    newick, rows, _ = plain.evolved(8, 4000, random.Random(2), 0.1, 0.1)
    kept = np.array([c.count("1") not in carriers for c in zip(*rows.values())])
    with_all = likely(rows, newick, draws=64).states[:, kept]
    rows = {name: "".join(np.array(list(row))[kept]) for name, row in rows.items()}
    allowed = likely(rows, newick, draws=64)
    monkeypatch.setattr("babel_dollo.likelihood.left_out._LEAST_NEIGHBOURS", 10**9)
    assert warned(allowed, words)
    assert error(allowed.states, with_all) < 0.5 * error(
        likely(rows, newick, draws=64).states, with_all
    )


@pytest.mark.parametrize(("least", "is_warned"), [(1, False), (2, False), (3, True), (4, True)])
def test_a_table_without_rare_sites_gets_a_warning(least, is_warned):
    found = label(TREE, only(least <= CARRIERS), model="likelihood")
    assert warned(found, f"fewer than {least} taxa") == warned(found, "fewer than") == is_warned


def test_gaps_neither_hide_nor_suggest_that_common_sites_were_removed():
    newick, rows, _ = plain.evolved(8, 3000, rng := random.Random(2), 0.1, 0.1)
    rows = {t: "".join("?" if rng.random() < 0.2 else c for c in row) for t, row in rows.items()}
    kept = ["0" in column for column in zip(*rows.values())]
    cut = {name: "".join(np.array(list(row))[kept]) for name, row in rows.items()}
    # Each of these sites has a gap, which is no absence.
    blank = rows | {"t1": "?" * 1500 + rows["t1"][1500:], "t2": rows["t2"][:1500] + "?" * 1500}
    found = [label(newick, each, model="likelihood") for each in (cut, rows, blank)]
    assert [warned(each, "in every taxon") for each in found] == [True, False, False]


@pytest.mark.parametrize("is_tip", [False, True])
def test_a_taxon_with_no_sites_is_no_sign_that_common_sites_were_removed(is_tip):
    newick, rows, _ = plain.evolved(8, 3000, random.Random(2), 0.1, 0.1)
    tree, drop = (f"({newick[:-1]},empty:1);", "empty") if is_tip else (newick, ())
    found = label(tree, rows | {"empty": "0" * 3000}, model="likelihood", drop=drop)
    assert not warned(found, "removed from the matrix")


def test_a_tip_with_no_data_is_fitted_as_unknown():
    others = {name: row for name, row in ROWS.items() if name != "t1"}
    found = label(TREE, others, model="likelihood", allow_missing_taxa=True)
    expected = label(TREE, ROWS | {"t1": "?" * len(CARRIERS)}, model="likelihood")
    assert (found.states == expected.states).all()


def test_too_few_sites():
    assert warned(likely(only(slice(50))), "too few")
    with pytest.raises(DolloError, match="a site that some taxon has"):
        likely(only(CARRIERS == 0))


def test_a_large_matrix_is_drawn_in_blocks_and_less_often(summary, monkeypatch):
    monkeypatch.setattr(labeler, "_CELLS_IN_A_BLOCK", 20_000)
    monkeypatch.setattr(labeler, "_CELLS_IN_A_BATCH", 500_000)
    monkeypatch.setattr(labeler, "_CELLS_IN_ALL_DRAWS", 4_000_000)
    found = likely()
    assert warned(found, "only 32 draws")
    assert error(found.states, summary.states) < 0.01


def test_sharing_blocks_between_batches_changes_no_draw(monkeypatch):
    monkeypatch.setattr(labeler, "_CELLS_IN_A_BLOCK", 1000)
    found = []
    for room in (0, 1, 10**9):
        monkeypatch.setattr(labeler, "_BYTES_SHARED", room)
        summary = likely(only(slice(100)), [TREE, OTHER_TREE], draws=16)
        found.append(summary.sites["k_mean"].tolist())
    assert found[0] == found[1] == found[2]


@pytest.mark.parametrize(("trees", "asked", "per_tree"), [(1, 700, 1024), (3, 100, 64), (1, 1, 16)])
def test_the_user_can_choose_the_least_number_of_draws(trees, asked, per_tree, write, monkeypatch):
    monkeypatch.setattr(labeler, "_CELLS_IN_ALL_DRAWS", 0)
    found = likely(only(slice(400)), [TREE] * trees, draws=asked)
    found.write("out")
    assert f"draws={per_tree} per tree for at least {asked}" in Path("out/summary.tree").read_text()
    assert f"{trees * per_tree:,} random draws" in Path("out/report.html").read_text("utf-8")
    assert warned(found, "ask for more with draws=") == (asked < 700)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (["--draws", 100], "--draws needs --model likelihood"),
        (["--draws", 0, *MODEL], "a whole number from 1"),
        (["--draws", 10**30, *MODEL], "fewer draws with --draws"),
    ],
)
def test_draws_that_are_refused(options, words, run, write):
    said = run("summarize", CLEAN_DATA, CLEAN_TREES, *options, "-o", "out")
    assert (said.status, words in said.err) == (2, True)


def test_each_tree_of_a_posterior_gets_its_own_draws():
    other = plain.evolved(14, 1, random.Random(9))[0]
    clades = {"K": ["t1", "t2", "t3"]}
    both = likely(tree=[other, TREE], clades=clades, target=TREE)
    assert both.total_losses[0] > 1.2 * both.total_losses[1]
    assert (set(both.nodes["posterior"]), len(both.clades["site"])) == ({0.5, 1}, len(CARRIERS))


def test_the_ess_describes_the_trees():
    trees = list(read_trees(EXAMPLE, burnin=10, thin=8))
    assert likely(EXAMPLE, trees).ess == summarize(EXAMPLE, trees, missing="unknown").ess


@pytest.mark.parametrize("trees", [[], ["--thin", "1000"]], ids=["two trees", "one tree"])
@pytest.mark.parametrize("command", ["summarize", "annotate", "score"])
def test_the_seed_alone_decides_the_draws(command, trees, run, write):
    def output(*options):
        said = run(command, CLEAN_DATA, CLEAN_TREES, *MODEL, *trees, *options, "-o", "out").err
        assert ("one random draw" in said) == (command != "summarize")
        files = sorted(Path("out").iterdir()) if command == "summarize" else [Path("out")]
        return [path.read_text("utf-8").replace("seed=2", "seed=1") for path in files]

    assert output("--jobs", 1) == output("--jobs", 2) != output("--seed", 2)


def test_equal_trees_get_different_draws_and_score_agrees_with_annotate(run, write):
    data = write("data", "".join(f">{name}\n{row[:300]}\n" for name, row in ROWS.items()))
    inputs = [data, write("log", TREE * 2), *MODEL]
    ks = [row[:-1] for row in run("score", *inputs).k]
    annotated = run("annotate", *inputs).out
    assert re.findall(r"dollo_k=\{(.*?)\}", annotated) == [",".join(map(str, k)) for k in ks]
    assert list(label(TREE, data, model="likelihood").k) == ks[0] != ks[1]
    assert "model=likelihood, seed=1" in annotated


def test_the_api_fits_each_tree_by_itself():
    data, bare = read_alignment(ROWS), re.sub(r":[\d.]+", "", TREE)
    label(bare, data, model="likelihood")
    assert list(label(TREE, data, model="likelihood").k) == list(
        label(TREE, ROWS, model="likelihood").k
    )


def test_the_outputs_say_which_model_made_them(run, write):
    inputs = ["summarize", CLEAN_DATA, CLEAN_TREES, "--clade", "K=Ash,Elm", "-o", "out"]
    assert "their means are gain" in run(*inputs, *MODEL).err
    for name in ("sites", "nodes", "events", "clades", "groups", "rates", "costs", "suspects"):
        model = "parsimony" if name in ("costs", "suspects") else "likelihood"
        assert {row["model"] for row in read_tsv(f"out/{name}.tsv")} == {model}
    assert list(read_tsv("out/rates.tsv")[0])[:4] == ["weight", "gain_rate", "loss_rate", "model"]
    assert "model=likelihood" in Path("out/summary.tree").read_text()
    run(*inputs)
    assert not Path("out/rates.tsv").exists()


def test_a_gain_cost_is_refused(run):
    assert run("score", CLEAN_DATA, CLEAN_TREES, *MODEL, "--gain-cost", 2).refused(
        "needs --model dollo"
    )


@pytest.mark.parametrize(("shared", "is_warned"), [("1", True), ("11", False)])
def test_parsimony_points_here_when_the_root_is_small(shared, is_warned):
    rows = {"A": shared + "10", "B": shared + "10", "C": shared + "01", "D": shared + "01"}
    assert warned(summarize(rows, "((A,B),(C,D));"), "model='likelihood'") == is_warned


@needs_corpus
def test_known_ancestors_beside_iq_tree():
    script, folder = (
        PROJECT / "benchmarks" / "ancestors.py",
        CORPUS / "ancestors" / "genes-transfer",
    )
    lines = call(sys.executable, script, folder).stdout.splitlines()
    errors = {line.split()[1]: float(line.split()[-6]) for line in lines[1:-1]}
    assert errors["likelihood"] < min(0.085, errors.get("IQ-TREE", 1) + 0.003, errors["Dollo"] / 3)
    stated, true = np.array(re.findall(r"\d\.\d+", lines[-1]), float).reshape(-1, 2).T
    assert true == pytest.approx(stated, abs=0.1)
