"""Genomes that are seen only in part."""

import random
from pathlib import Path

import numpy as np
import pytest

import plain
from babel_dollo import DolloError, label, read_alignment, summarize
from genomes import Kind, write_genomes
from support import DECLARED, genome_measures, read_tsv

FIVE = (DECLARED / "plain.Rtab", DECLARED / "five.nwk")
GIVEN = {"Alna": 100, "Brel": 62.5, "Cusk": 87.5, "Dorv": 75, "Esk": 50}


def likely(data, tree, **options):
    return summarize(data, tree, model="likelihood", **options)


def test_gaps_are_not_counted_as_losses(tmp_path):
    write_genomes(tmp_path, Kind(mass_losses=0.1, least_completeness=0.6), seed=1, tips=24)
    inputs = tmp_path / "matrix.tsv", tmp_path / "tree.nwk"
    summary = likely(*inputs, completeness=tmp_path / "completeness.tsv")
    found = genome_measures(summary, tmp_path)
    assert (found.sizes < 0.02, found.losses < 0.1, found.covered > 0.7) == (True,) * 3, found
    assert genome_measures(likely(*inputs, draws=16), tmp_path).losses > 0.5

    data, truth = (
        read_alignment(inputs[0]),
        {r["taxa"]: r for r in read_tsv(tmp_path / "truth.tsv")},
    )
    true = np.array([[int(truth[taxon][site]) for site in data.site_names] for taxon in data.taxa])
    tips = [summary.target.names.index(taxon) for taxon in data.taxa]
    assert summary.nodes["dollo_present"][tips] == pytest.approx(true.sum(axis=1), rel=0.06)
    stated, missed = summary.states[tips][data.matrix == 0], true[data.matrix == 0]
    assert (stated > 0.5).sum() > missed.sum() / 2
    for cells in (stated > 0.5, stated <= 0.5):
        assert stated[cells].sum() == pytest.approx(missed[cells].sum(), rel=0.15)
    assert (summary.states[tips][data.matrix == 1] == 1).all()


def test_complete_genomes_change_nothing():
    tree, rows, _ = plain.evolved(8, 400, random.Random(1))
    found, expected = likely(rows, tree, completeness=dict.fromkeys(rows, 100)), likely(rows, tree)
    assert ((found.states == expected.states).all(), found.warnings) == (True, [])


def test_a_tiny_gap_has_a_tiny_effect():
    tree, rows, _ = plain.evolved(8, 800, random.Random(1))
    found = likely(rows, tree, completeness=dict.fromkeys(rows, 100) | {"t1": 99.99})
    assert found.total_losses == pytest.approx(likely(rows, tree).total_losses, rel=0.005)


def test_gaps_do_not_explain_why_no_site_has_one_carrier():
    tree, rows, _ = plain.evolved(8, 1500, random.Random(1))
    kept = [column.count("1") > 1 for column in zip(*rows.values())]
    rows = {name: "".join(np.array(list(row))[kept]) for name, row in rows.items()}
    said = label(tree, rows, model="likelihood", completeness=dict.fromkeys(rows, 0.8)).warnings
    assert any("in only one taxon" in warning for warning in said)


def test_gaps_are_no_sign_that_core_genes_were_removed():
    tree, rows, _ = plain.evolved(12, 3000, rng := random.Random(1), 0.1, 0.02)
    rows = {t: "".join(c if rng.random() < 0.6 else "0" for c in row) for t, row in rows.items()}
    assert any(
        "in every taxon" in warning for warning in likely(rows, tree, sites="1", draws=16).warnings
    )
    said = likely(rows, tree, sites="1", draws=16, completeness=dict.fromkeys(rows, 0.6)).warnings
    assert not any("in every taxon" in warning for warning in said)


def test_every_command_takes_it_and_records_it(run, write):
    path = write("quality.tsv", "".join(f"{name}\t{value}\n" for name, value in GIVEN.items()))
    options = [*FIVE, "--model", "likelihood", "--completeness", path]
    assert run("score", *options).k[0][:-1] == list(
        label(*FIVE[::-1], model="likelihood", completeness=GIVEN).k
    )
    assert "completeness=quality.tsv" in run("annotate", *options).out
    assert run("summarize", *options, "-o", "out").status == 0
    assert "completeness (quality.tsv)" in Path("out/report.html").read_text(encoding="utf-8")
    assert run("score", *options, "-o", path).refused("input")
    assert run("score", *FIVE, "--completeness", path).refused("--model likelihood")


def test_a_mapping(write):
    summary = likely(*FIVE, completeness={name: value / 100 for name, value in GIVEN.items()})
    assert (summary.states == likely(*FIVE, completeness=GIVEN).states).all()
    summary.write("out")
    assert "No command can repeat" in Path("out/report.html").read_text(encoding="utf-8")
    for wrong, words in [({"Alna": None}, "not a number"), ({}, "none of its"), ([90], "a dict")]:
        with pytest.raises(DolloError, match=words):
            likely(*FIVE, completeness=wrong)


@pytest.mark.parametrize(("tips", "around"), [(12, (0.917, 0.916)), (100, (0.9901, 0.9899))])
@pytest.mark.parametrize("is_cut", [True, False])
def test_removed_core_genes_are_found_however_the_gaps_add_up(tips, around, is_cut):
    tree, rows, _ = plain.evolved(tips, 600, rng := random.Random(1), 1 / tips, 0.24 / tips)
    seen = np.array([[c == "1" and rng.random() < around[0] for c in row] for row in rows.values()])
    seen = seen[:, ~seen.all(axis=0)] if is_cut else seen
    rows = {name: "".join(map(str, row.astype(int))) for name, row in zip(rows, seen)}
    for share in around:
        found = label(tree, rows, model="likelihood", completeness=dict.fromkeys(rows, share))
        assert any("in every taxon" in warning for warning in found.warnings) == is_cut
