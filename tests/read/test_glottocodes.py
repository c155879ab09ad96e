"""Traits from one CLDF data set on the trees of another."""

import shutil
from pathlib import Path

import pytest

from babel_dollo import DolloError, label, read_alignment, read_trees, summarize
from babel_dollo.model.languages import Language, pair_languages
from support import PAIRED, edit

RIGHT, NAMESAKE = [1, 0], [0, 1]


@pytest.fixture(autouse=True)
def data_sets(write):
    shutil.copytree(PAIRED / "namesake", ".", dirs_exist_ok=True)


def reef(data="data", trees="tree", **options):
    found = summarize(data, trees, **options)
    rows = dict(zip(found.alignment.taxa, found.alignment.matrix.tolist()))
    return rows.get("Reef"), " ".join(found.warnings)


def test_codes_decide_however_the_files_are_read():
    tips = ["Tarn", "Glen", "Moor", "Reef"]
    for data in (
        "data",
        "data/values.csv",
        read_alignment("data"),
        read_alignment("data", taxa=tips),
    ):
        assert reef(data)[0] == reef(data, read_trees("tree"))[0] == RIGHT
    assert reef(trees="tree/summary.trees")[0] == NAMESAKE


def test_a_renaming_comes_first():
    assert reef(rename={"reef9876": "Reef"})[0] == NAMESAKE


def test_a_namesake_never_stands_in_for_a_language_that_is_lacking():
    edit("tree/languages.csv", "reef1234", "reef5555")
    row, said = reef(prune=True)
    assert (row, "Reef (reef5555) = reef9876" in said) == (None, True)
    with pytest.raises(DolloError, match="no data for 1 tip"):
        reef()


def test_a_tip_with_no_code_is_paired_by_name():
    edit("tree/languages.csv", "reef1234", "")
    assert reef()[0] == NAMESAKE


def test_namesakes_within_the_data_do_no_harm():
    edit("data/languages.csv", "Reefish", "Reef")
    assert reef()[0] == RIGHT


def test_languages_that_share_a_code():
    edit("data/languages.csv", "Reef,reef9876", "Reef,reef1234")
    assert reef()[0] == NAMESAKE
    edit("data/languages.csv", "Reef,", "Atoll,")
    with pytest.raises(DolloError, match=r"Reef = reef1234 or reef9876 .*rename"):
        reef()
    row, said = reef(prune=True)
    assert (row, "Reef = reef1234 or reef9876" in said) == (None, True)
    assert reef(rename={"reef1234": "Reef"})[0] == reef(drop="reef9876")[0] == RIGHT


def test_tips_that_share_a_code():
    edit("tree/languages.csv", "Moor,moor1234", "Moor,reef1234")
    with pytest.raises(DolloError, match="Moor or Reef = reef1234"):
        reef()
    assert reef(drop="Moor")[0] == RIGHT


def test_a_data_sets_own_trees_are_paired_by_name(run):
    shutil.copytree(PAIRED / "meanings" / "cldf", "own")
    assert "Glottocode" not in run("score", "own", Path("own").absolute()).err
    assert "4 tips with the data by Glottocode" in run("score", "own", "tree").err


def test_label_pairs_as_summarize_does():
    for data in ("data", read_alignment("data")):
        for tree in ("tree", next(read_trees("tree"))):
            assert label(tree, data).k.tolist() == [0, 0]


def test_a_tip_in_doubt_is_not_paired_with_a_namesake():
    def languages(*rows):
        return {row[0]: Language(*row) for row in rows}

    tips = languages(("Reef", "Reef", "reef1234"))
    taxa = languages(("a", "Atoll", "reef1234"), ("b", "Bay", "reef1234"), ("c", "Reef", ""))
    assert pair_languages(tips, taxa, (), True) == {}
