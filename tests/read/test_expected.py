"""The small awkward files, and the published analyses, against their known answers."""

import pytest

from support import (
    CORPUS,
    DATA_INPUTS,
    DECLARED,
    INPUTS,
    TABLE_INPUTS,
    TREE_INPUTS,
    needs_corpus,
    read_tsv,
)

PUBLISHED = read_tsv(CORPUS / "expected.tsv") if CORPUS.is_dir() else [{"data": "", "trees": ""}]
TABLES = read_tsv(CORPUS / "tables.tsv") if CORPUS.is_dir() else [{"case": "", "arguments": ""}]
AWKWARD = [
    {**case, "folder": folder}
    for folder in (INPUTS, DATA_INPUTS, TREE_INPUTS, TABLE_INPUTS, DECLARED)
    for case in read_tsv(folder / "expected.tsv")
]


@pytest.mark.parametrize("case", AWKWARD, ids=lambda case: case["arguments"])
def test_awkward_files(case, run, monkeypatch):
    monkeypatch.chdir(case["folder"])
    result = run("score", *case["arguments"].split())
    assert result.status == int(case["exit"]), result.err
    assert case["stderr_mentions"].lower() in result.err.lower()
    if case["k"]:
        assert result.k == [list(map(int, tree.split())) for tree in case["k"].split("|")]
    if case.get("names"):
        assert result.names == case["names"].split()


@needs_corpus
@pytest.mark.parametrize("case", TABLES, ids=lambda case: case["arguments"])
def test_published_gene_tables_and_wordlists(case, run, monkeypatch):
    monkeypatch.chdir(CORPUS / case["case"])
    result = run("score", *case["arguments"].split())
    assert f"Read {int(case['taxa']):,} taxa and {int(case['sites']):,} sites" in result.err
    assert sum(result.k[0]) == int(case["losses"])
    assert result.names[0] == (case["first_site"] or result.names[0])


@needs_corpus
@pytest.mark.parametrize("missing", ["absent", "unknown"])
@pytest.mark.parametrize("case", PUBLISHED, ids=lambda case: f"{case['data']} {case['trees']}")
def test_published_analyses(case, missing, run):
    files = [CORPUS / case["case"] / case[kind] for kind in ("data", "trees")]
    result = run("score", *files, "--missing", missing, "--jobs", 1, *case["options"].split())
    assert f"Read {int(case['taxa']):,} taxa and {int(case['sites']):,} sites" in result.err
    totals = [int(line.split("\t", 2)[1]) for line in result.out.splitlines()[1:]]
    expected = [int(case[key]) for key in ("tree_count", f"{missing}_first", f"{missing}_all")]
    assert [len(totals), totals[0], sum(totals)] == expected


@needs_corpus
def test_published_files_that_are_refused(run, monkeypatch, tmp_path):
    monkeypatch.chdir(CORPUS)
    assert run("score", "beastling-mk-nonbinary/austronesian.xml").refused("not binary")
    network = "contactrees-ie/CT_fixTopo_covarion.summary.tree"
    assert run("score", "contactrees-ie/BT_fixTopo_covarion_1.xml", network).refused("network")
    matrix = "deneyeniseian-mrbayes/journal.pone.0091722.s002.NEX"
    assert run("summarize", matrix, f"{matrix}.trprobs", "-o", tmp_path / "out").refused("weights")
    assert "weights" in run("score", matrix, f"{matrix}.trprobs", "--total-only").err
    roary = ["roary/accessory_binary_genes.fa", "roary/accessory_binary_genes.fa.newick"]
    assert run("score", *roary).refused("not binary", "--present")
    assert len(run("score", *roary, "--present", "A", "--absent", "C").k) == 1
