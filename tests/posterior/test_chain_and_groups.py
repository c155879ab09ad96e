import itertools
import random
import re
import statistics
from pathlib import Path

import numpy as np
import pytest

import plain
from babel_dollo import DolloError, label, read_trees, summarize
from babel_dollo.posterior.chain import Chain, check_chains, effective_sample_size
from babel_dollo.posterior.costs import CostRow, check_ancestor_sizes
from support import (
    CORPUS,
    DATA_INPUTS,
    EXAMPLE,
    ROOTING_INPUTS,
    TREE_INPUTS,
    needs_corpus,
    nexus_matrix,
    read_tsv,
)

ROWS = {"A": "111111", "B": "111110", "C": "000001", "D": "000000", "E": "000000"}
GOOD = ["(((A,B),C),(D,E));", "(((A,B),D),(C,E));"]
BAD = ["(((A,D),E),(C,B));", "(((A,D),C),(E,B));"]


def drawn(trees, number, seed=0):
    return random.Random(seed).choices(trees, k=number)


def chain_warnings(*arguments, **options):
    return [
        text
        for text in summarize(ROWS, *arguments, **options).warnings
        if "lengths" not in text and "median tip" not in text
    ]


def test_a_burn_in_is_named_only_if_it_would_help():
    log = drawn(BAD, 280) + drawn(GOOD, 720)
    (warning,) = chain_warnings(log)
    assert "burnin=30 raises it" in warning
    assert not chain_warnings(log, burnin=30)
    (warning,) = chain_warnings([tree for tree in drawn(GOOD, 40) for _ in range(25)])
    assert ("ESS" in warning, "burnin" in warning) == (True, False)


def chain(values, name="log"):
    return Chain(name, len(values), range(len(values)), np.array(values))


def test_a_burn_in_that_gains_little_is_not_named(caplog):
    noise = random.Random(1)
    values = [noise.randint(0, 9) + 3 * (tree < 15) for tree in range(300)]
    before, after = (effective_sample_size(np.array(v)) for v in (values, values[15:]))
    assert 150 < before < 200 <= after < 2 * before
    check_chains([chain(values)], 0)
    assert ("ESS" in caplog.text, "burnin" in caplog.text) == (True, False)


@pytest.mark.parametrize(("trees", "thin"), [(1990, 10), (2000, 10), (199, 1), (90, 10)])
def test_thinning_is_blamed_if_it_leaves_too_few_trees(trees, thin, caplog):
    kept = range(0, trees, thin)
    check_chains([Chain("log", trees, kept, np.arange(len(kept)) // 5 % 2)], 0, thin=thin)
    is_blamed = thin > 1 and len(kept) < 200
    assert (f"thin=10 leaves only {len(kept)} trees" in caplog.text) == is_blamed
    assert ("longer run" in caplog.text, "consensus" in caplog.text) == (not is_blamed, False)


def test_the_errors_of_both_logs_count(caplog):
    steady, noisy = chain([10, 11] * 50), chain(random.Random(0).choices([0, 24], k=100))
    assert abs(noisy.total_losses.mean() - 10.5) > 1
    for chains in ([steady, noisy], [noisy, steady]):
        check_chains(chains, 0)
    assert "disagree" not in caplog.text


def test_a_few_trees_are_no_posterior():
    (warning,) = chain_warnings(GOOD)
    assert "2 trees are too few" in warning
    assert not chain_warnings(GOOD[0])


def test_with_a_gain_cost_the_whole_cost_is_compared(run, write):
    said = run("summarize", EXAMPLE, "--gain-cost", 0.5, "--thin", 40, "-o", "out").err
    own, shuffled = map(int, re.search(r"losses\) on the target: (\d+); .*: (\d+)", said).groups())
    found = label("out/summary.tree", EXAMPLE, gain_cost=0.5)
    assert own == pytest.approx(found.gains.sum() / 2 + found.k.sum(), abs=0.5)
    assert shuffled > 1.3 * own


def test_sites_that_no_tip_has_are_left_out_of_shares(run, write):
    files = [ROOTING_INPUTS / f"outgroup-only.{ending}" for ending in ("csv", "nwk")]
    groups = write("groups", "s1,x\ns2,x\ns3,y\ns4,y\n")
    said = run("summarize", *files, "--drop", "O", "--groups", groups, "-o", "out").err
    assert ("0.0% of 1 site" in said, "3 sites that no tip has" in said) == (True, True)
    assert [row["p_persistent"] for row in read_tsv("out/groups.tsv")] == ["0", ""]
    assert {list(row.items())[-1] for row in read_tsv("out/events.tsv")} == {("group", "x")}


def test_only_a_lower_cost_is_named_for_large_ancestors(caplog):
    (tree,) = read_trees("(A,B);")
    rows = [CostRow(c, 0, 0, np.array([2, 2, root])) for c, root in ((1, 2), (2, 9), (5, 2))]
    check_ancestor_sizes(rows[1], rows, tree)
    assert "gain_cost=1 is the largest" in caplog.text


def test_totals_that_never_change_are_no_fault():
    assert not chain_warnings(GOOD[:1] * 50)


def test_logs_that_disagree(write):
    def logs(*trees):
        return [
            write(f"run{seed}", "".join(drawn(each, 300, seed)))
            for seed, each in enumerate(trees, 1)
        ]

    assert not chain_warnings(logs(GOOD, GOOD, GOOD))
    assert re.search("disagree.* in run1 but .* in run2", chain_warnings(logs(GOOD, BAD))[-1])


@needs_corpus
@pytest.mark.parametrize(
    ("burnin", "ess", "warned"), [(10, 3, True), (40, 88, True), (45, 414, False)]
)
def test_cpacific(burnin, ess, warned, run, write):
    files = [CORPUS / "cpacific" / f"cpacific.{ending}" for ending in ("xml", "trees")]
    said = run("summarize", *files, "--missing", "unknown", "--burnin", burnin, "-o", "out").err
    assert (f", ESS {ess}\n" in said, "--burnin 45 raises it to 414" in said) == (True, warned)
    assert (f"is only {ess}," in said) == warned


def test_one_tree_is_not_described_as_a_posterior(run, write):
    said = run("summarize", TREE_INPUTS / "base.tsv", TREE_INPUTS / "base.nwk", "-o", "out").err
    assert "Total losses: 7\n" in said
    assert "Lost most often (k): g1 (3), g5 (2)" in said
    comment = Path("out/summary.tree").read_text().split("\n")[1]
    assert not re.search("HPD|burn|ESS|mean|credibility|thin", said + comment)


def test_shuffling_is_seeded_and_close_to_the_mean_over_all_orders():
    rows = plain.random_rows("ABCDE", 60, random.Random(1), "001")
    rows["B"] = rows["A"]
    totals = [
        label("((({},{}),{}),({},{}));".format(*order), rows).k.sum()
        for order in itertools.permutations("ABCDE")
    ]
    first, second = (summarize(rows, GOOD[0]) for _ in range(2))
    assert first.shuffled_losses == second.shuffled_losses > first.total_losses[0]
    assert (
        abs(first.shuffled_losses - statistics.fmean(map(int, totals)))
        < 3 * statistics.pstdev(map(int, totals)) / 20**0.5
    )


def groups_of(names, write, extra="", **options):
    data = write(
        "data", nexus_matrix({"A": "1" * len(names), "B": "0" * len(names)}, names) + extra
    )
    return list(summarize(data, "(A,B);", **options).sites["group"])


@pytest.mark.parametrize(
    ("names", "groups"),
    [
        ("hand hand_2 eye eye foot", "hand hand eye eye foot"),
        ("left_hand_1 left_hand_2 you_pl-3 you_pl__4", "left_hand left_hand you_pl you_pl"),
        ("hand1 hand2 eye1", "hand hand eye"),
        ("OG0000001 OG0000002 OG0000003", ""),
        ("hand eye foot", ""),
        ("group_1 group_22 tetA_1", ""),
        ("101 102 103", ""),
    ],
)
def test_groups_from_names(names, groups, write):
    assert groups_of(names.split(), write) == (groups.split() or [""] * 3)


def test_a_file_comes_before_partitions_and_those_before_names(write):
    names, sets = ["a_1", "a_2", "b_1"], "begin sets; charset x = 1; charset y = 2 3; end;"
    assert groups_of(names, write, "begin sets; charset all = 1-3; end;") == ["a", "a", "b"]
    assert groups_of(names, write, sets) == ["x", "y", "y"]
    given = write("groups.tsv", "site\tgroup\na_1\tbody parts\n3\tbody parts\n")
    assert groups_of(names, write, sets, groups=given) == ["body parts", "", "body parts"]
    with pytest.raises(DolloError, match="name no site"):
        groups_of(names, write, groups={"x": "a_1"})
    with pytest.raises(DolloError, match="both"):
        groups_of(names, write, groups={"a_1": "x", 1: "y"})


def test_groups_from_a_gene_tables_categories(run, write):
    table = "Family\tcat\tA\tB\tC\tD\nf_1\tK\t1\t0\t1\t0\nf_2\tJ\t1\t1\t0\t0\nf_3\tK\t1\t1\t1\t0\n"
    run("summarize", write("t", table), DATA_INPUTS / "four.nwk", "-o", "out")
    assert [list(row.values()) for row in read_tsv("out/groups.tsv")] == [
        ["K", "2", "3", "3", "3", "0.5"],
        ["J", "1", "0", "0", "0", "1"],
    ]
    result = run(
        "summarize",
        "t",
        DATA_INPUTS / "four.nwk",
        "--groups",
        write("g", "f_1,x\nf_9,x\n"),
        "-o",
        "out",
    )
    assert ("f_9" in result.err, "2 sites are in none" in result.err) == (True, True)


def test_ascertainment_columns_are_in_a_group_but_not_counted():
    summary = summarize(EXAMPLE, missing="unknown")
    assert (len(summary.groups["group"]), summary.groups["sites"].sum()) == (32, 427)
    assert summary.groups["losses_mean"].sum() == pytest.approx(summary.total_losses.mean())
    assert "" not in summary.sites["group"]


@pytest.mark.parametrize("model", ["dollo", "likelihood"])
def test_figures_by_node_and_group(model):
    groups = {site: "ba"[site % 2] for site in range(1, 200)}
    options = {"model": model, "thin": 50, "draws": 16 if model == "likelihood" else None}
    summary = summarize(EXAMPLE, groups=groups, **options)
    table, sites = summary.node_groups, summary.sites
    assert (table["group"][:4].tolist(), table["node"][:4].tolist()) == (
        ["a", "b", "", "a"],
        [1, 1, 1, 2],
    )
    for figure in ("present", "gains", "losses"):
        assert table[figure].reshape(-1, 3).sum(axis=1) == pytest.approx(
            summary.nodes[f"dollo_{figure}"]
        )
    in_b = (sites["group"] == "b") & ~sites["ascertainment"]
    assert table["present"][1::3] == pytest.approx(summary.states[:, in_b].sum(axis=1))


def test_without_groups_there_is_no_table_by_node_and_group(tmp_path):
    rows, tree = {"A": "11", "B": "01", "C": "10"}, "((A,B)N,C);"
    table = summarize(rows, tree, groups={1: "x", 2: "y"}).node_groups
    assert table["losses"].tolist() == [0, 0, 1, 0, 0, 0, 0, 0, 0, 0]
    assert table["gains"].tolist() == [0, 0, 0, 0, 0, 1, 0, 0, 1, 0]
    assert table["label"][4] == "N"
    summarize(rows, tree).write(tmp_path)
    assert not (tmp_path / "node_groups.tsv").exists()
