"""ape, DendroPy and Bio.Phylo read what `annotate` and `summarize` write."""

import re

import pytest
from Bio import Phylo

from support import (
    CLEAN_DATA,
    EXAMPLE,
    EXAMPLE_TREES,
    INPUTS,
    annotated_target,
    attributes,
    by_clade,
    call,
    dendropy_trees,
    needs_r,
    read_tsv,
)


def lengths(tree):
    return {clade: node.edge.length for clade, node in by_clade(tree).items() if node.parent_node}


@pytest.fixture(params=["annotate", "summarize", "names", "own attributes"])
def written(request, run, write):
    """Our file, and the lengths above each clade in each of its trees."""
    if request.param == "summarize":
        run("summarize", EXAMPLE, "--show", "eye_1", "-o", "out")
        nodes = read_tsv("out/nodes.tsv")
        heights = {row["node"]: float(row["height_median"]) for row in nodes}
        return "out/summary.tree", [
            {
                frozenset(row["taxa"].split(",")): heights[row["parent"]] - heights[row["node"]]
                for row in nodes[:-1]
            }
        ]
    if request.param == "own attributes":
        data = write("data", ">A\n1\n>B\n0\n>C\n1\n>D\n1\n")
        run("summarize", data, write("tree", annotated_target()), "-o", "out")
        assert attributes(dendropy_trees("out/summary.tree")[0].seed_node)["rate"] == "0.5"
        above = {"A": 1, "B": 1, "AB": 1, "C": 2, "ABC": 1, "D": 3}
        return "out/summary.tree", [{frozenset(clade): n for clade, n in above.items()}]
    if request.param == "annotate":
        run("annotate", EXAMPLE, "--thin", 100, "--events", "--show", "eye_1", "-o", "out")
        return "out", [lengths(tree) for tree in dendropy_trees(EXAMPLE_TREES)[::100]]
    names = {"Dogwood": "Dog-wood", "Cedar": "Cédar", "Ash": "'Old Ash'"}
    data, log = (
        write(
            name,
            re.sub("|".join(names), lambda match: names[match[0]], (INPUTS / name).read_text()),
        )
        for name in ("clean.nex", "clean.trees")
    )
    run("annotate", data, log, "-o", "out")
    return "out", [lengths(tree) for tree in dendropy_trees(log)]


def test_dendropy(written):
    path, expected = written
    trees = dendropy_trees(path)
    assert [pytest.approx(lengths(tree), abs=1e-5) for tree in trees] == expected
    assert all(float(attributes(node)["dollo_losses"]) >= 0 for tree in trees for node in tree)


def test_biopython(written):
    path, expected = written
    trees = list(Phylo.parse(path, "nexus"))
    found = [
        {
            frozenset(tip.name.strip("'") for tip in clade.get_terminals()): clade.branch_length
            for clade in tree.find_clades()
            if clade is not tree.root
        }
        for tree in trees
    ]
    assert [pytest.approx(each, abs=1e-5) for each in found] == expected
    assert all("dollo_losses=" in clade.comment for tree in trees for clade in tree.find_clades())


@needs_r("ape")
def test_ape(written, monkeypatch):
    path, expected = written
    monkeypatch.setenv("LC_ALL", "C.UTF-8")
    script = f"""
        trees <- ape::read.nexus("{path}", force.multi = TRUE)
        for (i in seq_along(trees)) {{
            tree <- trees[[i]]
            clades <- c(as.list(seq_along(tree$tip.label)), ape::prop.part(tree))
            for (edge in seq_len(nrow(tree$edge)))
                writeLines(paste(c(i, tree$edge.length[edge], tree$tip.label[clades[[tree$edge[edge, 2]]]]), collapse = "|"))
        }}"""
    found = [{} for _ in expected]
    for line in call("Rscript", "-", input=script).stdout.splitlines():
        tree, length, *tips = line.split("|")
        found[int(tree) - 1][frozenset(tip.strip("'") for tip in tips)] = float(length)
    assert [pytest.approx(each, abs=1e-5) for each in found] == expected


@needs_r("ape")
def test_r_opens_the_score_table(run, write):
    run("score", CLEAN_DATA, INPUTS / "clean.trees", "-o", "k.tsv")
    assert (
        call("Rscript", "-e", 'k <- read.delim("k.tsv"); cat(k$Sample, k$hand_1)').stdout
        == "0 1000 4 0"
    )


def test_baltic_opens_the_summary_tree(run, write):
    from baltic.io import load_nexus

    run("summarize", EXAMPLE, "--thin", 20, "-o", "out")
    tree = load_nexus("out/summary.tree", "time", absoluteTime=False)
    found = {node.traits["dollo_node"]: node.traits["dollo_losses"] for node in tree.Objects}
    assert found == {int(r["node"]): float(r["dollo_losses"]) for r in read_tsv("out/nodes.tsv")}
