import pytest

from babel_dollo import DolloError, label
from babel_dollo.model.taxa import match_names
from support import CLEAN_DATA, CLEAN_K, INPUTS


def states(tree, rows, **options):
    return label(tree, rows, **options).alignment.matrix[:, 0].tolist()


def test_exact_names_come_before_looser_matches(caplog):
    assert states("('a b',a_b,AB);", {"AB": "?", "a_b": "0", "a b": "1"}) == [1, 0, -1]
    assert states("(e\u0301_a,b);", {"é a": "1", "b": "0"}) == [1, 0]
    assert not caplog.text


def test_a_loose_match_is_reported(caplog):
    assert states("(oldnorse,b);", {"Old-Norse": "1", "b": "0"}) == [1, 0]
    assert "oldnorse = Old-Norse" in caplog.text


@pytest.mark.parametrize(
    ("tree", "names"),
    [
        ("(ab,c);", ["A-B", "A.B"]),
        ("(ab,a.b,c);", ["AB"]),
        ("(Cedre,c);", ["Cèdre"]),
        ("(कि,c);", ["का"]),
    ],
)
def test_nothing_fuzzier(tree, names):
    with pytest.raises(DolloError, match="no data for"):
        label(tree, dict.fromkeys([*names, "c"], "1"))


def test_tips_with_no_data():
    assert states("(a,b);", {"a": "1"}, allow_missing_taxa=True) == [1, -1]
    with pytest.raises(DolloError, match="belong together"):
        label("(a,b);", {"x": "1"}, allow_missing_taxa=True)


@pytest.mark.parametrize("pairs", ["Gum\tGumm\n", "data,tree\nGumm,Gum\n", "# typos\nGum Gumm"])
@pytest.mark.parametrize("data", [CLEAN_DATA, INPUTS / "columns.csv"])
def test_rename_in_either_direction(data, pairs, run, write):
    assert run("score", data, INPUTS / "typo.trees", "--rename", write("names", pairs)).k == CLEAN_K


def test_rename_can_swap_names_but_not_share_them(run, write):
    assert states("(a,b);", {"a": "1", "b": "0"}, rename={"a": "b", "b": "a"}) == [0, 1]
    with pytest.raises(DolloError, match="two taxa"):
        label("(a,b);", {"x": "1", "y": "0"}, rename={"x": "a", "y": "a"})
    bad = write("names", "Ash Tree Elm\n")
    assert run("score", CLEAN_DATA, INPUTS / "typo.trees", "--rename", bad).refused("names: line 1")


@pytest.mark.parametrize(
    ("tip", "taxon", "is_match"),
    [
        ("runs/A.fasta.ref", "A", True),
        ("A", "C:\\runs\\a.FNA.gz", True),
        ("runs/A", "A", True),
        ("runs/A.fa", "proteins/A.faa", True),
        ("GCF_1.2.fna", "GCF_1.2", True),
        ("GCF_1.2", "GCF_1", False),
        ("flu/Ohio/68", "flu/Peru/68", False),
        ("A", "N/A", False),
    ],
)
def test_folders_and_file_endings(tip, taxon, is_match):
    assert bool(match_names([tip], [taxon])) == is_match


def test_two_files_of_one_name_match_nothing():
    assert match_names(["A"], ["old/A.fasta", "new/A.fasta"]) == {}
