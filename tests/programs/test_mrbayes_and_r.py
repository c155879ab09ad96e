import random
import re
import shutil
from pathlib import Path

import pytest

import plain
from babel_dollo import label
from support import TREE_INPUTS, call, needs, needs_r, read_tsv


def test_the_root_age_that_sumt_gave(run, write):
    said = run(
        "summarize",
        TREE_INPUTS / "dated.nex",
        TREE_INPUTS / "dated.nex.t.gz",
        "--burnin",
        25,
        "-o",
        "out",
    ).err
    assert "clock rate" in said
    assert float(read_tsv("out/nodes.tsv")[-1]["height_median"]) == pytest.approx(24.47, abs=0.005)


@needs("mb")
def test_ages_are_those_of_mrbayes(run, write):
    shutil.copy(TREE_INPUTS / "dated.nex", "dated.nex")
    call("mb", "dated.nex")
    ages = [
        float(age)
        for age in re.findall(r"age_median=([^,]+)", Path("dated.nex.con.tre").read_text())
    ]
    run(
        "summarize",
        "dated.nex",
        "dated.nex.t",
        "--burnin",
        25,
        "--target",
        "dated.nex.con.tre",
        "-o",
        "out",
    )
    ours = [float(row["height_median"]) for row in read_tsv("out/nodes.tsv")]
    assert (ours, ours[-1] > 20) == (pytest.approx(ages, abs=1e-4), True)


@needs_r("phangorn")
def test_the_cost_is_that_of_phangorns_sankoff(write):
    scripts, ours = zip(*(sankoff_case(cost, write) for cost in (0.5, 1, 2.5, 8)))
    lines = call("Rscript", write("check.R", "\n".join(scripts))).stdout.splitlines()
    assert list(ours) == [list(map(float, line.split())) for line in lines]


def sankoff_case(cost, write):
    """An R script that prints each site's cost on a random tree, and our own costs."""
    rng = random.Random(cost)
    names = [f"t{tip}" for tip in range(40)]
    tree, rows = (
        plain.newick(plain.random_tree(names, rng, 3)),
        plain.random_rows(names, 80, rng, "00001111?"),
    )
    write(f"rows{cost}", "".join(f"{name} {' '.join(row)}\n" for name, row in rows.items()))
    # sankoff leaves the root free, so a state "above" pins it: that tip can join the tree only at 0.
    script = f"""library(phangorn)
        cells <- as.matrix(read.table("rows{cost}", row.names = 1, colClasses = "character"))
        contrast <- rbind(diag(3), c(1, 1, 0))
        dimnames(contrast) <- list(c("0", "1", "x", "?"), c("0", "1", "x"))
        data <- phyDat(rbind(cells, above = "x"), type = "USER", contrast = contrast)
        cost <- matrix(c(0, {cost}, 1e6, 1, 0, 1e6, 0, {cost}, 0), 3)  # from the column to the row
        tree <- read.tree(text = "({tree[:-1]},above);")
        cat(sankoff(tree, data, cost = cost, site = "site")[attr(data, "index")], fill = 1e6)"""
    found = label(tree, rows, missing="unknown", gain_cost=cost)
    return script, list(cost * found.gains.sum(axis=0) + found.k)
