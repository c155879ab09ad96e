import itertools
import re
import zipfile
from pathlib import Path

import pytest

from support import (
    CORPUS,
    EXAMPLE,
    EXAMPLE_TREES,
    RUNS,
    attributes,
    by_clade,
    call,
    dendropy_trees,
    needs,
    needs_corpus,
    read_tsv,
)

pytestmark = needs("treeannotator2")
SINOTIBETAN = CORPUS / "sinotibetan"


def tree_annotator(log, heights="median"):
    """The attributes of each clade of its maximum clade credibility tree."""
    call("treeannotator2", "-burnin", 10, "-heights", heights, log, "mcc")
    # It writes text without quotes, which DendroPy cannot read, so only the figures are kept.
    figure = (
        r"(?<=[&,])((?:(?:height|rate)[\w%]*|posterior|dollo_\w+)=(?:[\d.E-]+|\{[\d.E,-]+\}))[,\]]"
    )
    text = re.sub(
        r"\[&.*?\]", lambda m: f"[&{','.join(re.findall(figure, m[0]))}]", Path("mcc").read_text()
    )
    Path("mcc").write_text(text)
    return {clade: attributes(node) for clade, node in by_clade(dendropy_trees("mcc")[0]).items()}


def thinned(log, step):
    trees = itertools.count()
    return re.sub(r"(?m)^\s*tree .*\n", lambda line: line[0] * (next(trees) % step == 0), log)


def written_nodes():
    return {frozenset(row["taxa"].split(",")): row for row in read_tsv("out/nodes.tsv")}


def our_nodes(run, *arguments):
    assert run("summarize", *arguments, "-o", "out").status == 0
    return written_nodes()


def differing(ours, theirs):
    """The clades whose posterior, median height or height interval is not TreeAnnotator's."""
    assert ours.keys() == theirs.keys()

    def agree(row, node):
        figures = [
            row[key] for key in ("posterior", "height_median", "height_hpd_low", "height_hpd_high")
        ]
        interval = node.get("height_95%_HPD", [node["height"]] * 2)
        expected = [node.get("posterior", 1), node.get("height_median", node["height"]), *interval]
        return list(map(float, figures)) == pytest.approx(
            list(map(float, expected)), rel=1e-8, abs=1e-7
        )

    return {clade for clade in ours if not agree(ours[clade], theirs[clade])}


@pytest.mark.parametrize(
    "options", [["--no-states"], ["--events", "--show", "eye_1", "--sites", "100-130"]]
)
def test_it_takes_an_annotated_log_and_finds_our_means(options, run, write):
    log = write("log", thinned(EXAMPLE_TREES.read_text(), 4))
    run("annotate", EXAMPLE, log, *options, "-o", "annotated")
    theirs, ours = tree_annotator("annotated"), our_nodes(run, EXAMPLE, log, *options[1:])
    assert not differing(ours, theirs)
    for clade, row in ours.items():
        for name in (key for key in row if key.startswith("dollo") and "hpd" not in key):
            assert float(row[name]) == pytest.approx(float(theirs[clade][name]))


@needs_corpus
def test_sinotibetan_with_its_sampled_ancestors(run, write):
    with zipfile.ZipFile(SINOTIBETAN / "posterior.trees.zip") as archive:
        text = thinned(archive.read("posterior.trees").decode(), 10)
    ours = our_nodes(run, next(SINOTIBETAN.glob("*.xml")), write("log", text))
    # TreeAnnotator counts a clade apart when one of its tips is the ancestor of the others.
    ancestors = set(re.findall(r"[(,](\w+)(?:\[[^\]]*\])?:0\.0[,)]", text))
    assert {bool(clade & ancestors) for clade in differing(ours, tree_annotator("log"))} == {True}
    # Once the ancestors are on branches too short to matter, every figure is the same.
    Path("log").write_text(re.sub(r":0\.0(?=[,)])", ":1.0E-9", text))
    assert not differing(ours, tree_annotator("log"))


@pytest.mark.parametrize(
    ("data", "heights"),
    [
        *((EXAMPLE, heights) for heights in ("median", "ca", "keep")),
        pytest.param(CORPUS / "cpacific" / "cpacific.xml", "median", marks=needs_corpus),
    ],
)
def test_the_figures_and_branch_lengths_for_each_rule_of_heights(data, heights, run, write):
    log = write("log", data.with_suffix(".trees").read_bytes())
    figures = tree_annotator(log, heights)
    said = run("summarize", data, log, "--heights", heights, "-o", "out").err
    ours, theirs = (
        {clade: node.edge_length or 0 for clade, node in by_clade(dendropy_trees(path)[0]).items()}
        for path in ("out/summary.tree", "mcc")
    )
    assert ours == pytest.approx(theirs, abs=1e-5)
    assert ("--heights ca" in said) == (min(ours.values()) < 0)
    if heights == "median":
        assert not differing(written_nodes(), figures)


def test_the_rates_are_tree_annotators(run, write):
    xml = RUNS / "covarion-relaxed" / "run.xml"
    theirs = tree_annotator(xml.with_suffix(".trees"))
    our_nodes(run, xml, "--model", "beast")
    ours = by_clade(dendropy_trees("out/summary.tree")[0])
    *branches, root = sorted(theirs, key=len)

    def figures(node):
        return list(map(float, [node["rate"], node["rate_median"], *node["rate_95%_HPD"]]))

    for clade in branches:
        assert figures(attributes(ours[clade])) == pytest.approx(figures(theirs[clade]))
    assert "rate" not in attributes(ours[root])
