"""The report's groups, suspects, figure and strip, against the tables."""

import random
import re
from collections import Counter
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
from PIL import Image
from playwright.sync_api import expect

import plain
from babel_dollo import label, read_alignment, read_trees, summarize
from babel_dollo.limits import Limit
from pages import BOX, each, listed, near, overlapping_texts, settle, table_rows
from support import DATA_INPUTS, EXAMPLE, EXAMPLE_TREES, PROJECT, TREE_INPUTS, read_tsv

HOSTILE = [
    "</script><b>",
    "<img src=x onerror=alert(1)>",
    "<!--&amp;{{7*7}}",
    "__proto__",
    "\u202e'\\\x07]]>",
]


def branch_values(page):
    return [
        text.split(": ")[-1] for text in each(page, "#tree .branch", "e.getAttribute('aria-label')")
    ]


def marks(page):
    return sorted(each(page, "#tree [data-event]", "[e.classList[0], +e.dataset.event]"))


def changes_in(labeling, column):
    kinds = (("gain", labeling.gains), ("loss", labeling.losses))
    return [[kind, node + 1] for kind, flags in kinds for node in np.flatnonzero(flags[:, column])]


def test_the_first_screen_and_the_room_for_the_table(visit, example):
    page = visit(example[0])
    assert each(page, "[role=tab]", "e.textContent") == ["Sites", "Groups", "Suspects", "Clades"]
    assert (
        page.locator("#explorer").bounding_box()["height"]
        + page.locator("header").bounding_box()["height"]
        <= 768
    )
    page.locator("#tree [data-node='11']").dispatch_event("click")
    page.click("tbody tr")
    boxes = [
        page.locator(part).bounding_box()
        for part in ("#table-frame", "#site-details", "#branch-details")
    ]
    assert all(box["y"] >= 0 and box["y"] + box["height"] <= 769 for box in boxes)
    page.click(".filter")
    assert page.locator("#table-frame").bounding_box()["height"] // 25 - 1 >= 15


def test_groups_colour_the_tree_by_their_losses(visit, example):
    folder, summary = example
    page, groups = visit(folder), read_tsv(folder / "groups.tsv")
    page.click("#groups-tab")
    shown = {row["label"]: row for row in table_rows(page, "groups")}
    for group in groups:
        row = shown.pop(group["group"])
        assert [row["sites"], row["losses_hpd_low"]] == [
            group["sites"],
            f"{group['losses_hpd_low']}–{group['losses_hpd_high']}",
        ]
        assert near(row["losses_mean"], group["losses_mean"], 0.0501)
        assert near(row["p_persistent"][:-1], 100 * float(group["p_persistent"]), 0.501)
    assert not shown

    page.get_by_role("button", name="eye", exact=True).click()
    alone = summarize(read_alignment(EXAMPLE, partitions="eye"), EXAMPLE).nodes["dollo_losses"]
    assert list(map(float, branch_values(page))) == pytest.approx(list(alone), rel=0.005)
    in_group = np.flatnonzero(summary.sites["group"] == "eye")
    found = dict(
        each(
            page,
            "#tree [data-sets-of]",
            "[e.dataset.setsOf, [...e.querySelectorAll('.chip')].map(c => +c.dataset.set)]",
        )
    )
    for node, states in enumerate(summary.states, 1):
        expected = {column + 1 for column in in_group if states[column] >= 0.5}
        assert set(found[str(node)]) == expected or (
            len(expected) > 5 and set(found[str(node)]) - {0} < expected
        )
    page.get_by_role("button", name="List its sites").click()
    assert {row["site"] for row in table_rows(page)} == {str(column + 1) for column in in_group}


def test_suspects_paint_their_separate_gains(visit, example):
    folder, summary = example
    page, suspects = visit(folder), read_tsv(folder / "suspects.tsv")
    page.click("#suspects-tab")
    for row, suspect in zip(table_rows(page, "suspects"), suspects[:100], strict=True):
        keys = {
            "site": "site",
            "label": "name",
            "taxonName": "taxon",
            "node": "node",
            "losses_saved": "losses_saved",
        }
        assert ([row[key] for key in keys], near(row["score"], suspect["score"])) == (
            [suspect[key] for key in keys.values()],
            True,
        )
    for number in (1, 7, 40):
        suspect = suspects[number - 1]
        page.click(f"tr[data-suspect='{number}']")
        page.reload()
        labeling = label(summary.target, EXAMPLE, gain_cost=float(suspect["cost"]))
        assert marks(page) == changes_in(labeling, int(suspect["site"]) - 1)
        assert ["gain", int(suspect["node"])] in marks(page)
        assert each(page, "#tree .suspect", "e.textContent") == [suspect["taxon"]]
        assert f"saves {suspect['losses_saved']} loss" in page.inner_text("#suspect-details")


@pytest.mark.parametrize("trees", [1, 2], ids=["one tree", "a posterior"])
@pytest.mark.parametrize("cost", [None, 1])
def test_every_gain_and_state_is_painted(cost, trees, visit, write):
    rng = random.Random(4)
    names = [f"t{tip}" for tip in range(200)]
    tree = plain.newick(plain.random_tree(names, rng, 3))
    # Rare and common sites are packed in different ways.
    rows = {
        name: "".join(rng.choice("1?" + "0" * odds) for odds in (1, 30, 300, 3000) * 9)
        for name in names
    }
    summarize(
        rows,
        [tree] * trees,
        missing="unknown",
        gain_cost=cost,
        groups=dict.fromkeys(range(30, 36), "g"),
    ).write("out")
    labeling = label(tree, rows, missing="unknown", gain_cost=cost)
    for column in (0, 1, 2, 3, 33):
        page = visit("out", f"#site={column + 1}")
        settle(page)
        assert [text in ("present", "1.00") for text in branch_values(page)] == list(
            labeling.states[:, column] == 1
        )
        assert marks(page) == changes_in(labeling, column)
        assert each(page, "#tree .observed", "+e.dataset.state") == list(
            labeling.alignment.matrix[:, column]
        )
    node = labeling.losses.sum(axis=1).argmax()
    page = visit("out", f"#group=1&node={node + 1}")
    page.reload()
    assert list(map(float, branch_values(page))) == list(labeling.losses[:, 29:35].sum(axis=1))
    page.get_by_role("button", name="Remove the filter: Group: g").click()
    page.click("#list-losses")
    assert list(listed(page)) == list(np.flatnonzero(labeling.losses[node]) + 1)


def test_a_presence_far_down_the_tree_is_painted_at_its_tip(visit, write):
    """The report stores gaps between tips in bytes, so multiples of 255 are the edge cases."""
    tips = [254, 255, 256, 509, 510, 511]
    rows = {f"t{n}": "".join("01"[n == tip] for tip in tips) + "1" for n in range(520)}
    summarize(rows, plain.newick(tuple(rows))).write("out")
    for site, tip in enumerate(tips, 1):
        page = visit("out", f"#site={site}")
        settle(page)
        assert marks(page) == [["gain", tip + 1]]


def test_a_rare_event_counts_for_its_group_but_is_not_marked(visit, write):
    trees = ["((A,C),B);"] * 20 + ["((A,B),C);"]
    summarize({"A": "1", "B": "0", "C": "1"}, trees, burnin=0, groups={1: "g"}).write("out")
    assert marks(visit("out", "#site=1")) == [["gain", 3]]
    page = visit("out", "#group=1")
    page.reload()
    assert near(branch_values(page)[3], 1 / 21)


@pytest.mark.parametrize(("tips", "fits"), [(16, True), (23, True), (40, False)])
def test_a_deep_figure_has_its_names_lined_up_and_in_sight(tips, fits, visit, write):
    rng, newick = np.random.default_rng(1), "(" * (tips - 1) + "Species_0"
    rows = {f"Species_{n}": "".join(rng.choice(["0", "1"], 1500)) for n in range(tips)}
    summarize(
        rows, newick + "".join(f",{name})" for name in list(rows)[1:]) + ";", gain_cost=1
    ).write("out")
    page = visit("out", "#colour=changes")
    ((left, _, right, _),) = each(page, "#tree-frame", BOX)
    names = np.array(each(page, "#tree .branch > text", BOX))
    assert (len(names), np.ptp(names[:, 0]), names[:, 2].max() < right) == (tips, 0, True)
    labels = np.array(each(page, "[data-changes]", BOX))
    assert (len(labels), labels[:, 0].min() > left) == (2 * tips - 1, fits)
    for _ in ("without sizes", "with them"):
        assert not overlapping_texts(page)
        page.check("#sizes")


def test_the_figure_with_gains_and_losses(visit, run, write):
    tree = write("tree", "((A:1,B:1)N1:2,(C:2,(D:1.99,E:1.99)N3:0.01)90:1)N0;")
    run("summarize", TREE_INPUTS / "base.tsv", tree, "-o", "out")
    page, nodes = visit("out"), read_tsv("out/nodes.tsv")
    page.select_option("#colour", "changes")
    expected = {
        row["node"]: f"+{row['dollo_gains']}" + f" / −{row['dollo_losses']}" * bool(row["parent"])
        for row in nodes
    }
    assert (
        page.is_checked("#cladogram"),
        dict(each(page, "[data-changes]", "[e.dataset.changes, e.textContent]")),
    ) == (True, expected)
    for option in ("#names", "#sizes", "#support"):
        page.check(option)
    assert each(page, "[data-note]", "e.textContent") == [
        f"{r['label']} ({r['dollo_present']})" for r in nodes if r["label"]
    ]
    assert not overlapping_texts(page)

    with page.expect_download() as download:
        page.click("#save")
    drawing = ElementTree.parse(download.value.path()).getroot()
    texts = {"".join(text.itertext()) for text in drawing.findall(".//{*}text")}
    assert {*expected.values(), "N3 (3)", "A (3)"} <= texts
    with page.expect_download() as download:
        page.click("#save-png")
    with Image.open(download.value.path()) as image:
        assert (download.value.suggested_filename, image.width) == (
            "tree-changes.png",
            3 * int(drawing.get("width")),
        )
        assert {(255, 255, 255), (0x14, 0x50, 0x8F), (0xC8, 0x50, 0x0A)} <= {
            c for _, c in image.convert("RGB").getcolors(10**6)
        }

    assert "Parsimony cannot see losses on the branches just below the root." in texts
    page.uncheck("#cladogram")
    assert "No room for 1 label" in page.locator("#tree .footnotes").text_content()


def test_the_strip_has_the_sites_in_view(visit, example):
    page, alignment = visit(example[0]), read_alignment(EXAMPLE)
    rows = dict(each(page, "#tree .branch > text", "[e.textContent, +e.getAttribute('y')]"))
    order = [alignment.taxa.index(taxon) for taxon in sorted(rows, key=rows.get)]
    listed = [row["site"] for row in table_rows(page)]
    for first in (0, 40):
        page.evaluate(f"document.getElementById('table-frame').scrollTop = {25 * first}")
        expect(page.locator("[data-strip]").first).to_have_attribute("data-strip", listed[first])
        columns = each(
            page,
            "[data-strip]",
            "[e.dataset.strip, [...e.querySelectorAll('path')].map(p => [+p.dataset.state, p.getAttribute('d')])]",
        )
        assert [site for site, _ in columns] == listed[first : first + len(columns)]
        assert len(columns) == round(
            (page.locator("#table-frame").bounding_box()["height"] - 26) / 25
        )
        for site, paths in columns:
            cells = sorted(
                (float(y), state) for state, path in paths for y in re.findall(r" ([\d.]+)h", path)
            )
            assert [state for _, state in cells] == list(alignment.matrix[order, int(site) - 1])


def test_one_tree_shows_only_what_applies(visit, run, write):
    run(
        "summarize",
        DATA_INPUTS / "roary.csv",
        write("tree", "((A:.1,B:.3)95:.2,(C:.05,(D:.1,E:.4):.1):.1);"),
        "-o",
        "out",
    )
    page = visit("out", "#site=2&node=3")
    assert (page.inner_text("#total-losses"), page.locator("#chain-plot").count()) == ("7", 0)
    shown = page.inner_text("body") + " ".join(each(page, "svg text", "e.textContent"))
    assert not re.search(
        r"(?i)HPD|burn|credibility|\bages?\b|posterior|probab|\d\.00|\bESS\b", shown
    )
    assert each(page, "[data-support]", "e.textContent") == ["95"]
    page.fill("#search", "LYASE")
    assert [(row["label"], row["description"], row["k_mean"]) for row in table_rows(page)] == [
        ("g2", "lyase, small", "0")
    ]
    run("summarize", DATA_INPUTS / "roary.csv", DATA_INPUTS / "five.nwk", "-o", "dated")
    assert "Birth age" in visit("dated").inner_text("#sites thead")


def test_each_log_has_its_own_trace(visit, write):
    trees = list(read_trees(EXAMPLE))
    summary = summarize(EXAMPLE, [EXAMPLE_TREES, *trees[:100]])
    summary.write("out")
    page = visit("out")
    traces = [
        path[1:].split("L") for path in each(page, "#chain-plot .chain", "e.getAttribute('d')")
    ]
    assert (list(map(len, traces)), traces[0][0].split()[0]) == ([361, 90], traces[1][0].split()[0])
    assert (
        np.corrcoef(
            [float(point.split()[1]) for trace in traces for point in trace], summary.total_losses
        )[0, 1]
        < -0.9999
    )
    assert page.inner_text("#ess").startswith(f"ESS {summary.ess:.0f}")


def test_hostile_names_and_forms_stay_text_in_every_view(visit, write):
    words = "".join(
        f"{language}\t{concept}\t{cognate}\t{form}\n"
        for concept in HOSTILE[:4]
        for language, cognate, form in zip(HOSTILE, "12341", HOSTILE[::-1])
    )
    tips = ["'" + name.replace("'", "''") + "'" for name in HOSTILE]
    tree = "({0}:1,({1}:1,({2}:1,({3}:1,{4}:1){0}:1){1}:1):1);".format(*tips)
    summarize(write("words", "DOCULECT\tCONCEPT\tCOGID\tIPA\n" + words), tree).write("out")
    page = visit("out", "#group=2")
    assert {row["label"] for row in table_rows(page, "groups")} == set(HOSTILE[:4])
    assert each(page, "#tree [data-sets-of] > title", "e.textContent") == HOSTILE[::-1]
    assert HOSTILE[0] in page.inner_text("#group-details")
    for address in ("#group=2", "#suspect=1&node=6", "#colour=changes"):
        page = visit("out", address)
        page.reload()
        page.check("#names")
        assert (page.locator("img, main b:empty").count(), page.locator("script").count()) == (0, 2)
        with page.expect_download() as download:
            page.click("#save")
        assert HOSTILE[0] in {
            text.text for text in ElementTree.parse(download.value.path()).findall(".//{*}text")
        }
        with page.expect_download() as download:
            page.click("#save-png")
        assert Path(download.value.path()).read_bytes()[1:4] == b"PNG"
    page.click("#suspects-tab")
    assert {row["taxonName"] for row in table_rows(page, "suspects")} == {HOSTILE[0], HOSTILE[4]}


def test_a_tall_tree_is_drawn_near_the_frame_and_saved_whole(visit, write):
    rng = random.Random(1)
    names = [f"t{tip}" for tip in range(1200)]
    summarize(plain.random_rows(names, 5, rng), plain.newick(plain.random_tree(names, rng))).write(
        "out"
    )
    page = visit("out")
    expect(page.locator("#tree .line")).to_have_count(2399)
    page.uncheck("#fit")
    at_top = set(each(page, "#tree [data-node]", "e.dataset.node"))
    page.evaluate("document.getElementById('tree-frame').scrollTop = 1e6")
    expect(page.locator(f"#tree [data-node='{min(at_top, key=int)}']")).to_have_count(0)
    assert 50 < page.locator("#tree .line").count() < 500
    with page.expect_download() as download:
        page.click("#save")
    assert (
        len(ElementTree.parse(download.value.path()).findall(".//{*}path[@class='line']")) == 2399
    )


def test_a_report_that_is_cut_says_so(visit, write, monkeypatch):
    monkeypatch.setattr("babel_dollo.posterior.summary.FULL_TABLES", Limit(1, ""))
    monkeypatch.setattr("babel_dollo.write.report.states._MOST_BYTES", 1500)
    summary = summarize(EXAMPLE, missing="absent")
    summary.write("out")
    labeling, outcomes = label(summary.target, EXAMPLE), Counter()
    for column in [
        *range(0, 459, 40),
        *np.argsort(-summary.sites["missing"] - summary.sites["k_mean"])[:4],
    ]:
        page = visit("out", f"#site={column + 1}")
        settle(page)
        is_left_out = "not painted" in page.inner_text("#site-details")
        assert marks(page) == ([] if is_left_out else changes_in(labeling, column))
        outcomes[is_left_out] += 1
    assert len(outcomes) == 2
    assert all(
        words in page.text_content("#warnings")
        for words in ("target tree alone", "cannot paint", "all_tables=True")
    )


@pytest.mark.parametrize("thin", [20, 1000], ids=["a posterior", "one tree"])
def test_every_view_under_the_likelihood_model(thin, visit, write):
    summary = summarize(EXAMPLE, thin=thin, model="likelihood")
    summary.write("out")
    page = visit("out", "#site=3&node=11")
    assert page.inner_text("#model") == "the likelihood model"
    assert list(map(float, branch_values(page))) == pytest.approx(summary.states[:, 2], abs=0.0051)
    events = summary.events
    assert marks(page) == sorted(
        [e, n] for s, e, n in zip(*map(events.get, ("site", "event", "node"))) if s == 3
    )
    assert (page.locator("#k-posterior svg").count(), page.locator("#chain-plot").count()) == (
        1,
        thin == 20,
    )
    bars = each(page, "#k-plot [data-sites]", "[+e.dataset.k, +e.dataset.sites]")
    assert sum(k * sites for k, sites in bars) == pytest.approx(summary.total_losses.mean())
    for address in ("#group=1", "#colour=changes", "#suspect=1"):
        page = visit("out", address)
        page.reload()
        drawing = page.locator("#tree").text_content()
        assert ("By the likelihood model" in drawing) == (address != "#suspect=1")
        assert "cannot see" not in drawing


def test_a_gene_that_was_probably_missed_has_its_own_look(visit, write):
    genes, quality = PROJECT / "fixtures" / "genes", {"soil_2": 70, "gut_4": 80}
    data = read_alignment(genes / "drafts.Rtab", taxa_in="columns")
    summary = summarize(data, genes / "core.treefile", model="likelihood", completeness=quality)
    summary.write("out")
    tips = [summary.target.names.index(taxon) for taxon in data.taxa]
    looks = np.where(data.matrix == 1, 1, 2 * (summary.states[tips] > 0.5))
    site = next(site for site, column in enumerate(looks.T) if {*column} == {0, 1, 2})
    page = visit("out", f"#site={site + 1}")
    found = each(page, ".observed", "[e.closest('[data-node]').dataset.node - 1, +e.dataset.state]")
    assert dict(found) == dict(zip(tips, looks[:, site]))
    assert len(set(each(page, ".observed circle", "e.getAttribute('fill')"))) == 3
    assert f"probably missed in {(looks[:, site] == 2).sum()} more" in page.inner_text(
        "#site-details"
    )
    assert page.locator(f"[data-strip='{site + 1}'] [data-state='2']").count() == 1
