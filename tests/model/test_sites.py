import pytest

from babel_dollo import DolloError, read_alignment
from babel_dollo.errors import nearest_names
from babel_dollo.model.alignment import site_labels
from babel_dollo.model.sites import find_sites
from support import INPUTS, nexus_matrix

TEN = {"A": "0" * 10}


@pytest.mark.parametrize(
    ("spec", "sites"),
    [
        ("3", [3]),
        ("-", range(1, 11)),
        ("8-", [8, 9, 10]),
        ("-2", [1, 2]),
        (r"1-10\3", [1, 4, 7, 10]),
        ("1:9:4", [1, 5, 9]),
        ("2::3", [2, 5, 8]),
        ("::5", [1, 6]),
        (" 9, 2 - 4,3,", [2, 3, 4, 9]),
    ],
)
def test_filters(spec, sites):
    assert list(read_alignment(TEN, sites=spec).site_numbers) == list(sites)


@pytest.mark.parametrize("spec", ["", "0", "11", "5-3", r"1-9\0", "x", "1 2", "1,,2", "1-2-3", "²"])
def test_bad_filters(spec):
    with pytest.raises(DolloError, match="site filter"):
        read_alignment(TEN, sites=spec)


def test_partitions_add_up_and_the_filter_narrows_them():
    path = INPUTS / "charsets.nex"
    assert list(read_alignment(path, partitions=["odd", "HAND"], sites="1-5").site_numbers) == [
        2,
        3,
        5,
    ]
    with pytest.raises(DolloError, match="nearest are hand"):
        read_alignment(path, partitions="hands")
    with pytest.raises(DolloError, match="no site is both"):
        read_alignment(path, partitions="hand", sites="9")


@pytest.fixture
def named(write):
    return read_alignment(
        write("m", nexus_matrix({"A": "000000"}, ["a", "a", "a_2", "_", "1", "x,y"]))
    )


def test_labels_are_unique(named):
    assert site_labels(named) == ["a_1", "a_2_2", "a_2", "site_4", "1", "x,y"]


@pytest.mark.parametrize(
    ("request_", "columns"),
    [("a", [0, 1]), ("a_2, 4", [2, 3]), ("1", [4]), ("#1", [0]), ("2-3", [1, 2]), ("x,y", [5])],
)
def test_finding_sites(request_, columns, named):
    assert find_sites(named, [request_]) == columns


def test_a_hint_begins_with_the_names_that_contain_the_word():
    names = ["later", "the_Water_2787", "fire", "the_water_2788"]
    assert nearest_names("water", names, 3) == ["the_Water_2787", "the_water_2788", "later"]
