"""report.html in a real browser."""

import random
import re
from collections import Counter
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
from playwright.sync_api import expect

import plain
from babel_dollo import summarize
from pages import each, near, table_rows
from support import CORPUS, INPUTS, needs_corpus, nexus_matrix, read_tsv


def test_the_headline(visit, example):
    folder, summary = example
    page = visit(folder)
    mean, _, low, high = plain.spread(summary.total_losses.tolist())
    real = [row for row in read_tsv(folder / "sites.tsv") if row["ascertainment"] == "false"]
    assert page.inner_text("#total-losses") == f"{mean:,.1f}"
    assert page.inner_text("#total-hpd") == f"95% HPD {low}–{high}"
    assert (
        page.inner_text("#persistent")
        == f"{np.mean([float(row['p_persistent']) for row in real]):.1%}"
    )
    assert "16 taxa and 459 sites (32 for ascertainment)" in page.inner_text("#read")
    assert "burnin 10%" in page.inner_text("#settings")
    page.click("#most-lost a")
    expect(page.locator("#site-details h3")).to_contain_text(
        max(real, key=lambda row: float(row["k_mean"]))["name"]
    )


def test_every_row_equals_sites_tsv(visit, example):
    page = visit(example[0])
    page.click("th[data-key=site] button")
    shown = table_rows(page)
    while page.is_enabled("#next"):
        page.click("#next")
        shown += table_rows(page)
    for row, site in zip(shown, read_tsv(example[0] / "sites.tsv"), strict=True):
        assert [row[key] for key in ("site", "label", "partition", "present")] == [
            site[key] for key in ("site", "name", "partition", "present")
        ]
        assert all(near(row[key], site[key]) for key in ("k_mean", "p_persistent", "fitch_mean"))
        assert row["birth_age_median"] == site["birth_age_median"] or near(
            row["birth_age_median"], site["birth_age_median"], 0.5
        )
    page.click("#previous")
    assert page.inner_text("#shown") == "301–400 of 459 sites"


def test_search_sort_and_filter(visit, example):
    page, sites = visit(example[0]), read_tsv(example[0] / "sites.tsv")
    page.fill("#search", "EYE")
    assert {row["label"] for row in table_rows(page)} == {
        row["name"] for row in sites if "eye" in row["name"]
    }
    page.fill("#search", "206")
    assert [row["site"] for row in table_rows(page)] == ["206"]
    page.fill("#search", "nothing")
    assert page.inner_text("#shown") == "No site matches."
    page.fill("#search", "")
    page.select_option("#partition", label="fish")
    present = sorted(int(row["present"]) for row in sites if row["partition"] == "fish")
    for expected in (present[::-1], present):
        page.click("th[data-key=present] button")
        assert [int(row["present"]) for row in table_rows(page)] == expected


def test_choosing_a_site_paints_it_and_the_address_keeps_it(visit, example):
    folder, summary = example
    page = visit(folder)
    site = next(row for row in read_tsv(folder / "sites.tsv") if row["name"] == "ash_2")
    page.click(f"tr[data-site='{site['site']}']")
    assert page.url.endswith(f"#site={site['site']}")
    page.reload()

    said = each(page, "#tree .branch", "e.getAttribute('aria-label')")
    states = [row["ash_2"] for row in read_tsv(folder / "states.tsv")]
    assert all(near(text.split()[-1], state) for text, state in zip(said, states, strict=True))
    colours = dict(zip(states, each(page, "#tree .line", "e.getAttribute('stroke')")))
    assert (colours["0"], colours["1"]) == ("#cfd2d6", "#0a2552")
    observed = Counter(each(page, "#tree .observed", "e.dataset.state"))
    assert [observed["1"], observed["-1"], observed.total()] == [
        int(site["present"]),
        int(site["missing"]),
        16,
    ]
    marks = each(
        page, "#tree [data-event]", "[e.classList[0], e.dataset.event, +e.dataset.probability]"
    )
    events = [row for row in read_tsv(folder / "events.tsv") if row["site"] == site["site"]]
    assert marks == [
        [row["event"], row["node"], pytest.approx(float(row["probability"]))] for row in events
    ]

    bars = each(page, "#k-posterior .column", "[+e.dataset.k, +e.dataset.trees]")
    assert sum(k * trees for k, trees in bars) / 361 == pytest.approx(float(site["k_mean"]))
    assert sum(each(page, "#age-posterior .column", "+e.dataset.trees")) == len(
        summary.total_losses
    )
    assert f"Birth age: {float(site['birth_age_median']):,.0f}," in page.inner_text(
        "#age-posterior"
    )
    assert near(page.inner_text("#birth-probability"), site["birth_probability"])
    page.click("#site-details .clear")
    expect(page.locator("#tree .observed")).to_have_count(0)
    page.go_back()
    expect(page.locator("#tree .observed")).to_have_count(16)


def test_the_histogram_of_a_birth_age(visit, tmp_path):
    ages = np.random.default_rng(0).gamma(5, size=200)
    trees = [f"((A:{age},B:{age}):1,C:{age + 1});" for age in ages]
    summarize({"A": "1", "B": "1", "C": "0"}, trees, burnin=0).write(tmp_path)
    bars = each(visit(tmp_path, "#site=1"), "#age-posterior .column", "+e.dataset.trees")
    assert bars == [trees for trees in np.histogram(ages, 20)[0] if trees]


@pytest.mark.parametrize("colour", ["losses", "gains", "present"])
def test_the_tree_is_to_scale_and_coloured_by_the_table(colour, visit, example):
    page, nodes = visit(example[0]), read_tsv(example[0] / "nodes.tsv")
    page.select_option("#colour", colour)
    values = [float(row[f"dollo_{colour}"]) for row in nodes]
    said = each(page, "#tree .branch", "e.getAttribute('aria-label')")
    assert [float(text.split()[-1]) for text in said] == pytest.approx(values, rel=0.005)
    lightness = [
        sum(bytes.fromhex(stroke[1:]))
        for stroke in each(page, "#tree .line", "e.getAttribute('stroke')")
    ]
    assert np.corrcoef(values[:-1], lightness[:-1])[0, 1] < -0.98
    ends = each(page, "#tree .line", "+e.getAttribute('d').split('H')[1]")
    slope, offset = np.polyfit([float(row["height_median"]) for row in nodes], ends, 1)
    assert [slope * float(row["height_median"]) + offset for row in nodes] == pytest.approx(
        ends, abs=0.02
    )
    for text, x in each(page, "#tree .axis text", "[e.textContent, +e.getAttribute('x')]"):
        assert slope * float(text.replace(",", "")) + offset == pytest.approx(x, abs=0.02)
    support = dict(each(page, "[data-support]", "[e.dataset.support, e.textContent]"))
    assert all(near(support.get(row["node"], "1"), row["posterior"]) for row in nodes)
    page.uncheck("#support")
    expect(page.locator("[data-support]")).to_have_count(0)


def test_the_plots(visit, example):
    folder, summary = example
    page = visit(folder)
    real = [row for row in read_tsv(folder / "sites.tsv") if row["ascertainment"] == "false"]
    assert dict(each(page, "#k-plot .column", "[e.dataset.k, +e.dataset.sites]")) == Counter(
        row["k_target"] for row in real
    )
    shuffled = each(page, "#k-plot [data-shuffled]", "+e.dataset.shuffled")
    assert sum(shuffled) == pytest.approx(len(real))
    assert np.dot(shuffled, range(len(shuffled))) == pytest.approx(summary.shuffled_losses)
    assert page.inner_text("#shuffled-losses") == f"{summary.shuffled_losses:,.0f}"
    costs = read_tsv(folder / "costs.tsv")
    assert dict(each(page, "#size-plot [data-cost]", "[e.dataset.cost, e.dataset.largest]")) == {
        "Tips": costs[0]["largest_tip"],
        **{row["cost"]: row["largest_ancestor"] for row in costs},
    }
    points = page.get_attribute("#chain-plot .chain", "d")[1:].split("L")
    assert (
        np.corrcoef([float(point.split()[1]) for point in points], summary.total_losses)[0, 1]
        < -0.99999
    )


def test_the_keyboard_alone(visit, example):
    page, nodes = visit(example[0]), read_tsv(example[0] / "nodes.tsv")
    page.focus("#save")
    for key in ("Tab", "ArrowRight", "ArrowDown", "ArrowUp", "Enter"):
        page.keyboard.press(key)
    chosen = page.evaluate("document.activeElement.dataset.node")
    assert (nodes[int(chosen) - 1]["parent"], page.url.split("#")[1]) == (
        nodes[-1]["node"],
        f"node={chosen}",
    )
    page.keyboard.press("Escape")
    expect(page.locator("#branch-details")).to_be_hidden()
    page.focus("th[data-key=birth_age_median] button")
    for key in ("Tab", "ArrowDown", "Enter"):
        page.keyboard.press(key)
    assert page.url.endswith(f"#site={table_rows(page)[1]['site']}")


def test_the_tree_saves_as_svg(visit, example):
    page = visit(example[0], "#site=3")
    with page.expect_download() as download:
        page.click("#save")
    assert download.value.suggested_filename == "tree-site-3.svg"
    drawing = ElementTree.parse(download.value.path()).getroot()
    assert drawing.tag == "{http://www.w3.org/2000/svg}svg"
    assert {"Old_Harbour", "Probability that ash_2 is present"} <= {
        text.text for text in drawing.findall(".//{*}text")
    }
    strokes = [path.get("stroke") for path in drawing.findall(".//{*}path[@class='line']")]
    assert strokes == each(page, "#tree .line", "e.getAttribute('stroke')")


def test_names_stay_text(visit, run, write):
    names = ["</script><b>", "<img src=x onerror=alert(1)>", "<!--&amp;{{7*7}}"]
    sets = f"begin sets; charset '{names[0]}' = 1; taxset '{names[1]}' = 1 2; end;"
    data = write(
        "data&lt;.nex",
        nexus_matrix({**dict(zip(names, ["111", "011", "1?0"])), "<b>x": "000"}, names) + sets,
    )
    run(
        "summarize",
        data.resolve(),
        write("log", "(('{}':1,'{}':1):1,'{}':2);".format(*names)),
        "-o",
        "out",
    )
    page = visit("out", "#site=1&node=3")
    assert {row["label"] for row in table_rows(page)} == set(names)
    assert set(names) <= set(each(page, "#tree text", "e.textContent"))
    assert page.inner_text("#site-details h3").startswith(names[0])
    assert page.inner_text("#branch-details h3").startswith(names[1])
    assert "<b>x" in page.inner_text("#warnings")
    assert page.inner_text("h1").endswith("data&lt;.nex")
    assert (page.locator("img").count(), page.locator("script").count()) == (0, 2)
    assert str(Path.cwd()) not in Path("out/report.html").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    "trees",
    [["unary.nwk"], ["clean.trees", "--target", INPUTS / "polytomy.trees"], ["polytomy.trees"]],
    ids=["no lengths", "clade in no tree", "one tree"],
)
def test_every_choice_on_unusual_summaries(trees, visit, run, write):
    run("summarize", INPUTS / "clean.nex", INPUTS / trees[0], *trees[1:], "-o", "out")
    for number in range(1, 12):
        page = visit("out", f"#site={number}&node={number}")
        expect(page.locator("#site-details")).to_be_visible(visible=number <= 10)
        shown = page.inner_html("main")
        assert not any(word in shown for word in ("NaN", "undefined", "null", "Infinity"))


@pytest.mark.parametrize("width", [1024, 1280, 1920])
def test_nothing_scrolls_sideways(width, visit, example):
    page = visit(example[0], "#site=3&node=5", width=width, height=720)
    assert page.evaluate("document.documentElement.scrollWidth") <= width


def test_a_window_with_no_room(visit, example):
    page = visit(example[0], "#site=3", width=1, height=1)
    assert sum(each(page, "#k-posterior .column", "+e.dataset.trees")) == 361


@needs_corpus
def test_bantu(visit, tmp_path):
    folder = CORPUS / "bantu-bayesphylo"
    summarize(next(folder.glob("*.nex")), next(folder.glob("*.gz")), allow_missing_taxa=True).write(
        tmp_path
    )
    assert (tmp_path / "report.html").stat().st_size < 10_000_000
    page = visit(tmp_path, "#site=3553")
    expect(page.locator("#tree .observed")).to_have_count(425)
    expect(page.locator("#pinned .legend")).to_have_count(1)
    page.check("#fit")
    assert (
        page.evaluate(
            "(frame => frame.scrollHeight - frame.clientHeight)(document.getElementById('tree-frame'))"
        )
        == 0
    )


def test_doubts_about_the_results_come_first_and_stay_in_sight(visit, write):
    tree, rows, _ = plain.evolved(6, 60, random.Random(1))
    options = {"groups": {1: "g", "other": "g"}, "model": "likelihood", "draws": 16}
    summary = summarize(rows | {"extra": "0" * 60}, re.sub(r":[\d.]+", "", tree), **options)
    summary.write("out")
    shown = visit("out").inner_text("#warnings")
    doubts = ["lacks branch lengths", "too few to trust", "where lineages", "only 16 draws"]
    assert [words in shown for words in doubts] == [True] * 4
    assert ("left out" in summary.warnings[0], "left out" in shown) == (True, False)
