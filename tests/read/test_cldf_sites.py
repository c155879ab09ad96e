"""What a CLDF data set declares about its sites and features."""

import shutil
from pathlib import Path

import pytest

from babel_dollo import read_alignment, summarize
from support import PAIRED, edit


def changed(case, name, old, new):
    shutil.copytree(PAIRED / case, ".", dirs_exist_ok=True)
    edit(name, old, new)


@pytest.mark.parametrize(
    ("labels", "groups"),
    [
        ("", "KELP KELP OAR OAR OAR"),
        ("kelp_1 kelp_2 oar_1 oar_2 oar_3", "kelp kelp oar oar oar"),
        ("kelp_0 kelp_1 kelp_2 oar_1 oar_2", "kelp kelp kelp oar oar"),
        ("kelp1 oar1 a b c", ""),
    ],
)
def test_the_matrixs_own_labels_win(labels, groups, write):
    changed(
        "meanings", "cldf/data.nex", "MATRIX", f"CHARLABELS {labels};" * bool(labels) + "MATRIX"
    )
    sites = summarize("cldf").sites
    assert " ".join(sites["name"]) == (labels or "kelp_1 kelp_2 oar_1 oar_2 oar_3")
    assert " ".join(sites["group"]).strip() == groups


def test_sites_with_no_concept_go_by_their_names(write):
    changed("meanings", "cldf/parameters.csv", "9002,OAR", ",")
    Path("cldf/parameters.csv").write_text(
        Path("cldf/parameters.csv").read_text().replace("kelp_1,data,9001,KELP", "kelp_1,data,,")
    )
    assert " ".join(summarize("cldf").sites["group"]) == "KELP KELP oar oar oar"


@pytest.mark.parametrize("marker", ["kelp_group", "kelp-ascertained"])
@pytest.mark.parametrize("state", "0?1")
def test_a_marker_is_for_ascertainment_if_the_known_taxa_agree(marker, state, write):
    changed("markers", "d.nex", "kelp_group", marker)
    write("d.nex", Path("d.nex").read_text().replace("Tarn 0", f"Tarn {state}"))
    sites = summarize("d.nex", "t.nwk").sites
    assert sites["ascertainment"][0] == (state != "1")
    assert list(sites["group"][1:]) == ["kelp"] * 3 + ["oar"] * 3


@pytest.mark.parametrize(
    ("options", "is_read"),
    [({}, False), ({"multistate": True}, False), ({"threshold": 1}, True)],
)
def test_numbers_beside_coded_features(options, is_read):
    names = read_alignment(PAIRED / "numbers" / "data", **options).site_names
    assert any(name.startswith("n_latitude") for name in names) == is_read


def test_a_range_among_the_numbers(write):
    changed("numbers", "data/values.csv", "12.5", "12-13")
    assert read_alignment("data").site_names == ("tattoo", "chiefs_1", "chiefs_2", "chiefs_3")


def test_skip_takes_a_features_name(write):
    changed("namesake", "data/parameters.csv", "f1,f1", "f1,Has tone")
    assert read_alignment("data", skip="Has tone").site_names == ("f2",)


def test_a_blank_value_with_no_code_is_missing(write):
    changed(
        "namesake", "data/values.csv", "f1,1,f1-1\n2,glen1234,f1,1,f1-1", "f1,,\n2,glen1234,f1,1,"
    )
    assert read_alignment("data").matrix[:2, 0].tolist() == [-1, 1]
