"""Rooting and pruning against DendroPy, R's ape, and what must stay the same."""

import itertools
import random
import re
from pathlib import Path

import dendropy
import pytest

import plain
from babel_dollo import DolloError, count, label, read_trees, summarize
from support import TREE_INPUTS, attributes, by_clade, call, dendropy_trees, needs_r, read_tsv

BASE = TREE_INPUTS / "base.tsv"


def random_case(seed):
    """A tree with polytomies, single-child nodes, and two or more branches at the top."""
    rng = random.Random(seed)

    def with_single_children(node):
        node = node if isinstance(node, str) else tuple(map(with_single_children, node))
        return (node,) if rng.random() < 0.15 else node

    names = [f"t{tip}" for tip in range(rng.randint(3, 12))]
    shape = tuple(map(with_single_children, plain.random_tree(names, rng, rng.choice([2, 3, 4]))))
    clades = [clade for clade in plain.flatten(shape)[1] if len(clade) < len(names)]
    outgroup = rng.choice(clades)
    return (
        plain.newick(shape, lambda: f":{rng.uniform(0.1, 9):.6f}"),
        sorted(rng.choice([outgroup, set(names) - outgroup])),
        rng.sample(names, rng.randint(1, len(names) - 2)),
    )


def parsed(newick):
    return dendropy.Tree.get(data=newick, schema="newick", rooting="force-rooted")


def ours(newick, **edits):
    (tree,) = read_trees(newick, **edits)
    nodes = []
    for children, name, length in zip(tree.children, tree.names, tree.lengths):
        text = name or f"({','.join(nodes[child] for child in children)})"
        nodes.append(text + ("" if length is None else f":{length!r}"))
    return parsed(nodes[-1] + ";")


def branches(tree):
    """The length above each clade, with chains of single-child nodes added up."""
    lengths = {}
    for node in tree:
        clade = frozenset(tip.taxon.label for tip in node.leaf_iter())
        lengths[clade] = lengths.get(clade, 0) + (node.edge_length or 0)
    del lengths[max(lengths, key=len)]
    return lengths


def distances(tree):
    matrix = tree.phylogenetic_distance_matrix()
    return {
        (a.label, b.label): matrix(a, b) for a in matrix.taxon_iter() for b in matrix.taxon_iter()
    }


def expected_branches(newick, outgroup, rerooted):
    """A root that is on the outgroup's branch stays; any other goes to the middle of it."""
    lengths, before = branches(rerooted), branches(parsed(newick))
    everyone = frozenset(tip.taxon.label for tip in rerooted.leaf_node_iter())
    if {frozenset(outgroup), everyone - set(outgroup)} <= before.keys():
        return before
    return {
        c: (n + lengths[everyone - c]) / 2 if everyone - c in lengths else n
        for c, n in lengths.items()
    }


@pytest.mark.parametrize("seed", range(120))
def test_against_dendropy(seed):
    newick, outgroup, dropped = random_case(seed)
    rooted, midpoint = ours(newick, outgroup=outgroup), ours(newick, midpoint=True)
    for tree in (rooted, midpoint):
        assert distances(tree) == pytest.approx(distances(parsed(newick)))

    theirs = parsed(newick)
    theirs.suppress_unifurcations()
    nodes = by_clade(theirs)
    node = nodes.get(frozenset(outgroup)) or nodes[max(nodes, key=len) - set(outgroup)]
    theirs.reroot_at_edge(node.edge, node.edge_length / 2, node.edge_length / 2)
    assert branches(rooted) == pytest.approx(expected_branches(newick, outgroup, theirs))

    theirs = parsed(newick)
    theirs.suppress_unifurcations()
    theirs.reroot_at_midpoint()
    assert branches(midpoint) == pytest.approx(branches(theirs))

    theirs = parsed(newick)
    theirs.prune_taxa_with_labels(dropped)
    assert branches(ours(newick, drop=dropped)) == pytest.approx(branches(theirs))


@needs_r("phangorn")
def test_against_ape(write):
    cases = [random_case(seed) for seed in range(200, 260)]
    write(
        "cases",
        "".join(f"{newick}\t{','.join(out)}\t{','.join(drop)}\n" for newick, out, drop in cases),
    )
    script = """library(ape)
        for (case in strsplit(readLines("cases"), "\\t")) {
            tree <- read.tree(text = case[1]); names <- strsplit(case, ",")
            free <- unroot(collapse.singles(tree))
            # ape wants the outgroup on one side of the present root.
            others <- setdiff(tree$tip.label, names[[2]])
            rooted <- root(free, others[1], resolve.root = TRUE)
            if (length(others) > 1) rooted <- root(rooted, names[[2]], resolve.root = TRUE)
            for (each in list(rooted, phangorn::midpoint(free), drop.tip(tree, names[[3]])))
                cat(write.tree(each, digits = 12), "\\n")
        }"""
    answers = iter(call("Rscript", write("check.R", script)).stdout.splitlines())
    for newick, outgroup, dropped in cases:
        assert branches(ours(newick, outgroup=outgroup)) == pytest.approx(
            expected_branches(newick, outgroup, parsed(next(answers)))
        )
        assert branches(ours(newick, midpoint=True)) == pytest.approx(
            branches(parsed(next(answers)))
        )
        assert branches(ours(newick, drop=dropped)) == pytest.approx(
            branches(parsed(next(answers)))
        )


@pytest.mark.parametrize("seed", range(40))
def test_an_outgroup_that_is_no_clade_gets_the_smallest_side(seed):
    newick, _, outgroup = random_case(seed)
    everyone = frozenset(re.findall(r"t\d+", newick))
    sides = [
        side
        for clade in branches(parsed(newick))
        for side in (clade, everyone - clade)
        if side >= {*outgroup}
    ]
    best = min(sides, key=lambda side: (len(side), min(everyone - side)))
    assert {best, everyone - best} <= branches(ours(newick, outgroup=outgroup)).keys()


def edited(run, write, newick, *options):
    result = run("annotate", BASE, write("log", newick), "--no-states", *options)
    assert result.status == 0, result.err
    text = re.search(r"tree tree_1 = (.*)", result.out)[1]
    text = re.sub(r"\[&dollo[^\]]*\]|,dollo[^\]]*", "", text)
    names = dict(re.findall(r"(\d+) ([A-Z]\w*),?\n", result.out))
    return re.sub(r"(?<=[(,])\d+(?![.\d])", lambda match: names[match[0]], text)


@pytest.mark.parametrize(
    ("newick", "options", "expected"),
    [
        ("(A:1,B:1,(C:2,(D:1,E:4)80:1)95/99:3);", "--outgroup E", "[&R] (E:2.0,(D:1,(C:2,(A:1,B:1)95/99:3)80:1):2.0);"),
        ("[&U](A,B,(C,(D,E)Two[&x=2])One[&x=1])Top;", "--outgroup E", "[&R] (E,(D,(C,(A,B)Top)One[&x=1])Two[&x=2]);"),
        ("(A:1,B:1,(C:2,(D:1,E:1):1[70]):3[60]);", "--outgroup D,E", "[&R] ((D:1,E:1):0.5[70],(C:2,(A:1,B:1):3[60]):0.5[70]);"),
        ("(A:1,B:1,(C:2,(D:1,E:1)N:2)60:3)Top;", "--outgroup C", "[&R] (C:1.0,((D:1,E:1)N:2,(A:1,B:1)Top:3[60]):1.0);"),
        ("((A:1,B:1)90:1,(C:2,(D:1,E:1):1)80:3)Root;", "--outgroup A,B", "[&R] ((A:1,B:1)90:1,(C:2,(D:1,E:1):1)80:3)Root;"),
        ("((A:1,B:1)90:1,(C:2,(D:1,E:1):1)80:3)Root;", "--midpoint", "[&R] ((A:1,B:1)90:2.5,(C:2,(D:1,E:1):1)80:1.5)Root;"),
        ('(A,B,(C,(D,E)[&x=2,prob=0.5,prob_range={0.4,0.6}])[&s="a,prob=1",prob(percent)="90"]);', "--outgroup E", '[&R] (E,(D,(C,(A,B)[&prob(percent)="90"])[&prob=0.5,prob_range={0.4,0.6},s="a,prob=1"])[&x=2]);'),
        ("(((A:1,B:1):1)Old:3,C:2,(D:1,E:1):1);", "--outgroup A,B", "[&R] (((A:1,B:1):1)Old:1.0,(C:2,(D:1,E:1):1):2.0);"),
        ("(A:2,B:2,(C:1,(D:.5,E:.5):.5):.5);", "--midpoint", "[&R] (A:2,B:2,(C:1,(D:.5,E:.5):.5):.5);"),
        ("((A:1,B:1)X:2,(C:2,(D:1,E:1)Z:1)Y:1)R;", "--drop C,A", "(B:3.0,(D:1,E:1)Z:2.0)R;"),
        ("((A:1,B:1)X:2,(C:2,(D:1,E:1)Z:1)Y:1)R;", "--drop A --drop B", "(C:2,(D:1,E:1)Z:1)Y;"),
        ("((A:1,B:1):2,(C:2,(D:1,E:1):1):1,Ref:8);", "--outgroup Ref --prune", "[&R] ((A:1,B:1):2,(C:2,(D:1,E:1):1):1);"),
    ],
)  # fmt: skip
def test_support_stays_with_its_split_and_a_name_with_its_node(
    newick, options, expected, run, write
):
    assert edited(run, write, newick, *options.split()) == expected


def test_pruning_does_not_move_the_zero_of_time():
    rows = dict.fromkeys("ABC", "1")
    nodes = summarize(rows, "((A:1,B:2):1,(C:1,Now:9):1);", prune=True).nodes
    assert dict(zip(nodes["taxa"], nodes["height_median"])) == {
        "A": 8,
        "B": 7,
        "A,B": 9,
        "C": 8,
        "A,B,C": 10,
    }


@pytest.mark.parametrize("command", ["score", "annotate", "summarize", "count"])
def test_workers_edit_too_and_split_outgroups_are_counted(command, run, write):
    log = write(
        "log",
        "(A:1,B:1,(C:2,(D:1,E:1):1):3);\n(A:1,B:1,(D:2,(C:1,E:1):1):3);\n(A:1,D:1,(B:2,(C:1,E:1):1):3);\n"
        * 100,
    )
    inputs = [log] if command == "count" else [BASE, log]
    for jobs in (1, 2):
        result = run(
            command,
            *inputs,
            "--outgroup",
            "C,E",
            "--drop",
            "E",
            "--burnin",
            0,
            "--jobs",
            jobs,
            "-o",
            f"out{jobs}",
        )
        assert (result.err.count("in 100 of 300 trees"), "unrooted" in result.err) == (1, False)
    first, second = (
        Path(f"out{jobs}", "summary.tree" * (command == "summarize")).read_text() for jobs in (1, 2)
    )
    assert first == second
    assert ("outgroup=C,E, drop=E" in first) == (command in ("annotate", "summarize"))


def test_the_api_edits_as_the_commands_do():
    tree = TREE_INPUTS / "unrooted.nwk"
    assert list(label(tree, BASE, outgroup="A,B").k) == [3, 0, 1, 1, 2]
    assert list(summarize(BASE, tree, outgroup=["E"], drop="E").sites["k_mean"]) == [2, 0, 1, 0, 1]
    assert list(label(TREE_INPUTS / "extra-tip.nwk", BASE, prune=True).k) == [3, 0, 1, 1, 2]
    assert count(tree, midpoint=True) == count(TREE_INPUTS / "base.nwk") != count(tree)


@pytest.mark.parametrize("target", ["(A,B,(C,(D,E)));", "(A,B,(C,(D,(E,Ref))));", "(D,(C,(A,B)));"])
def test_the_target_is_edited_too(target):
    trees = ["(A,C,(B,(D,E)));"]
    nodes = summarize(BASE, trees, target=target, outgroup="E", drop="E", prune=True).nodes
    assert {frozenset(taxa.split(",")) for taxa in nodes["taxa"] if "," in taxa} == set(
        map(frozenset, ["AB", "ABC", "ABCD"])
    )


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--outgroup A --midpoint", "not both"),
        ("--outgroup A,B,C,D,E", "every tip"),
        ("--outgroup ,", "at least one"),
        ("--drop A,B,C,D,E", "no tips"),
        ("--drop Z", "Z"),
        ("--prune --allow-missing-taxa", "only one"),
    ],
)
def test_refusals(options, message, run):
    assert run("score", BASE, TREE_INPUTS / "base.nwk", *options.split()).refused(message)


def test_midpoint_needs_lengths_above_0():
    with pytest.raises(DolloError, match="not all 0"):
        read_trees("(A:0,B:0,C:0);", midpoint=True)


def test_only_a_mark_in_the_file_is_called_a_mark(run):
    for name, is_warned in (("mcmctree.tre", False), ("unrooted.nwk", True)):
        result = run("annotate", BASE, TREE_INPUTS / name)
        assert ("[&U]" in result.err + result.out, "unrooted tree" in result.err) == (
            False,
            is_warned,
        )


def test_the_names_of_nodes_reach_every_output(run, write):
    run("summarize", BASE, TREE_INPUTS / "named-nodes.nwk", "-o", "out")
    nodes = read_tsv("out/nodes.tsv")
    names = {
        frozenset("AB"): "N1",
        frozenset("DE"): "N3",
        frozenset("CDE"): "N2",
        frozenset("ABCDE"): "N0",
    }
    assert {
        frozenset(row["taxa"].split(",")): row["label"] for row in nodes if row["label"]
    } == names
    for row in read_tsv("out/events.tsv"):
        assert row["label"] == nodes[int(row["node"]) - 1]["label"]
    tree = by_clade(dendropy_trees("out/summary.tree")[0])
    assert {clade: attributes(tree[clade])["label"] for clade in names} == names


@pytest.mark.parametrize(
    "written", ["0.9:1", ":1[0.9]", "[&posterior=0.9]:1", '[&prob=0.9,x="y"]:1']
)
def test_support_is_kept_for_a_single_tree_only(written):
    tree, rows = f"((A:1,B:1){written},C:2)Root;", dict.fromkeys("ABC", "1")
    assert list(summarize(rows, tree).nodes["label"]) == ["", "", "0.9", "", "Root"]
    assert list(summarize(rows, [tree, tree]).nodes["label"]) == ["", "", "", "", "Root"]


ANCESTOR, AS_TIP = "((A:1)B:1,(C:1,D:1):1);", "((A:1,B:0):1,(C:1,D:1):1);"


@pytest.mark.parametrize("log", [*itertools.product([ANCESTOR, AS_TIP], repeat=2), [ANCESTOR]])
def test_a_named_single_child_node_is_a_sampled_ancestor(log, run, write):
    data = write("data", "site,A,B,C,D\nx,0,1,1,0\n")
    result = run("score", data, write("log", "\n".join(log)))
    assert (result.k, "left out" in result.err) == ([[2]] * len(log), False)
    nodes = summarize(data, list(read_trees("log")), burnin=0).nodes
    assert dict(zip(nodes["name"], nodes["height_median"]))["B"] == 1


def test_a_named_node_that_is_no_taxon_stays_a_node():
    assert label("((A)Family,(C,D));", dict.fromkeys("ACD", "1")).tree.taxa == ("A", "C", "D")


def test_sample_is_the_state_only_if_it_rises_evenly(run):
    def samples(*options):
        logs = [TREE_INPUTS / name for name in ("four.nex", "first.trees", "continued.trees")]
        return [
            int(line.split("\t")[0]) for line in run("score", *logs, *options).out.splitlines()[1:]
        ]

    assert samples() == list(range(0, 100 * len(samples()), 100))
    assert samples("--burnin", 10) == list(range(1, len(samples("--burnin", 10)) + 1))


@pytest.mark.parametrize("heights", ["median", "ca", "keep"])
def test_mrbayes_lengths_are_divided_by_the_clock_rate(heights):
    trees = [
        "[&R] [&clockrate=0.5] ((A:1,B:1):1,C:2);",
        "[&R] [&clockrate=2.5e-01] ((A:.5,B:.5):.5,C:1);",
    ]
    summary = summarize(dict.fromkeys("ABC", "1"), trees, heights=heights)
    assert (
        list(summary.nodes["drawn_height"])
        == list(summary.nodes["height_median"])
        == [0, 0, 2, 0, 4]
    )
    assert list(summary.sites["birth_age_hpd_high"]) == [4]
    with pytest.raises(DolloError, match="clock rate"):
        read_trees("[&clockrate=0] (A:1,B:1);")
