"""The report's lists of an ancestor's sites, its search, and its address."""

import numpy as np
import pytest
from playwright.sync_api import expect

from babel_dollo import read_alignment, read_trees, summarize
from pages import BOX, each, go, listed, saved, table_rows
from support import PROJECT, read_tsv

WORDS = """\
DOCULECT,CONCEPT,COGID,FORM,VALUE
North_1,water,1,c.o.w.a.t,cuwat
North_2,water,1,c.o.w.a.t,
C,water,2,tɕʰ.u.⁵⁵,
D,water,2,l.ā.ng,
E,water,1,k.w.a,
North_1,the arm,3,=m.a,
North_2,the arm,3,n.a,
C,the arm,4,r.u,
"""
TREE = "((North_1:1,North_2:1):2,(C:2,(D:1,E:1)Far:1):1);"


@pytest.fixture
def words(visit, write):
    summarize(write("words", WORDS), TREE, clades={"Mixed up": ["C", "E"]}).write("out")
    return visit("out")


def at_least_005(shares):
    return pytest.approx(
        {site + 1: shares[site] for site in np.flatnonzero(shares >= 0.05)}, abs=0.00501
    )


def test_a_branch_lists_what_the_tables_say(visit, example):
    folder, summary = example
    page, coast = visit(folder), summary.nodes["name"].tolist().index("Coast")
    box = page.locator(f"[data-node='{coast + 1}'] .reach").bounding_box()
    page.mouse.click(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2)
    assert page.url.endswith(f"#node={coast + 1}")
    assert each(page, "#tree .chosen-name", "e.textContent") == ["Coast"]
    # The last has a clade that only some trees contain.
    for node in (coast, 0, 30, summary.nodes["posterior"].argmin()):
        go(page, f"node={node + 1}")
        present = summary.states[node] * ~summary.sites["ascertainment"]
        assert listed(page) == at_least_005(present)
        assert f"0.05. Of its {(present >= 0.05).sum()} sites, {(present > 0.5).sum()} are" in (
            page.inner_text("#table-note")
        )
        for event, name in (("gain", "gains"), ("loss", "losses")):
            events, shares = summary.events, np.zeros(459)
            own = (events["node"] == node + 1) & (events["event"] == event)
            shares[events["site"][own] - 1] = events["probability"][own]
            go(page, f"node={node + 1}&list={name}")
            assert listed(page) == at_least_005(shares)


def test_a_named_clade_that_the_target_lacks(visit, write):
    trees = ["((A,B),(C,D));"] * 3 + ["((A,C),(B,D));"]
    rows = {"A": "101", "B": "011", "C": "100", "D": "011"}
    summarize(rows, trees, clades={"K": ["A", "C"], "tip": ["C"]}).write("out")
    page = visit("out", "#tab=clades")
    assert [row["posterior"] for row in table_rows(page, "clades")] == ["0.25", "1.00"]

    def lists():
        names = ("present", "gains", "losses")
        return [page.click(f"#list-{name}") or listed(page) for name in names]

    page.get_by_role("button", name="K", exact=True).click()
    assert lists() == [{1: 1, 2: 0.75, 3: 1}, {1: 1, 2: 0.75, 3: 0.75}, {}]
    assert each(page, "#tree .chosen-name", "e.textContent") == ["K"]
    go(page, "clade=2")
    assert lists() == [{1: 1}, {}, {3: 1, 2: 0.75}]
    page.click("#clade-details p .link")
    assert (page.is_visible("#branch-details"), page.is_visible("#clade-details")) == (True, False)


def test_a_list_is_searched_sorted_and_saved_whole(visit, example):
    folder, summary = example
    page = visit(folder, "#clade=1&q=e")
    page.click("#sort-site")
    table = summary.clades
    own = table["clade"] == table["clade"][0]
    expected = [
        (str(site), name, pytest.approx(share, abs=0.00501))
        for site, name, share in zip(*(table[key][own] for key in ("site", "name", "probability")))
        if share >= 0.05 and "e" in name
    ]
    rows = read_tsv(saved(page, "#save-table"))
    assert [(row["Site"], row["Name"], float(row["Probability"])) for row in rows] == expected != []
    go(page, "all")
    assert len(read_tsv(saved(page, "#save-table"))) == 459


def test_a_draft_genome_lists_its_missed_genes_apart(visit, write):
    genes = PROJECT / "fixtures" / "genes"
    data = read_alignment(genes / "drafts.Rtab", taxa_in="columns")
    (tree,) = read_trees(genes / "core.treefile", outgroup="marine_1,marine_2")
    summary = summarize(data, tree, model="likelihood", completeness={"soil_2": 70})
    summary.write("out")
    tip, seen = summary.target.names.index("soil_2"), data.matrix[data.taxa.index("soil_2")] == 1
    missed = summary.states[tip] * ~seen * (summary.states[tip] > 0.5)
    page = visit("out", f"#node={tip + 1}&list=missed")
    assert listed(page) == at_least_005(missed)
    assert page.inner_text("#draft") == (
        f"Completeness 70%. Genes seen: {seen.sum()}. Probably missed: {(missed > 0).sum()}."
    )
    page.click("#list-losses")
    assert listed(page).keys().isdisjoint(np.flatnonzero(missed) + 1)
    go(page, f"node={summary.target.names.index('soil_1') + 1}&list=missed")
    assert each(page, "#lists button", "e.textContent") == ["Present", "Gained", "Lost"]


def test_a_card_names_the_branches_and_the_reconstruction(visit, example):
    folder, summary = example
    site, events = summary.sites["k_mean"].argmax() + 1, summary.events
    page = visit(folder, f"#site={site}")
    for event, line in (("gain", "#gained"), ("loss", "#lost")):
        own = (events["site"] == site) & (events["event"] == event)
        named = each(page, f"{line} [data-branch]", "[+e.dataset.branch, +e.lastChild.data]")
        expected = dict(zip(events["node"][own], events["probability"][own]))
        assert dict(named) == pytest.approx(expected, abs=0.00501)
    go(page, "suspect=1")
    gains, losses = (page.locator(f"#tree .{kind}").count() for kind in ("gain", "loss"))
    cost = summary.suspects["cost"][0]
    assert f"gain cost of {cost:g}: {gains} gains and {losses} loss" in page.inner_text(
        "#suspect-details"
    )
    assert page.inner_text("#by-model").startswith("By Dollo parsimony:")


def test_what_people_type(words):
    found = {
        "cowat": [("water_1", "c.o.w.a.t (North_1)")],
        "c.o.w": [("water_1", "c.o.w.a.t (North_1)")],
        "CUWAT": [("water_1", "cuwat (North_1)")],
        "lang water": [("water_2", "l.ā.ng (D)")],
        "tɕhu55": [("water_2", "tɕʰ.u.⁵⁵ (C)")],
        "tɕʰu": [("water_2", "tɕʰ.u.⁵⁵ (C)")],
        "4 arm": [("the arm_4", "r.u (C)")],
        "lang arm": [],
        "ear": [],
    }
    for query, expected in found.items():
        words.fill("#search", query)
        assert [(row["label"], row["word"]) for row in table_rows(words)] == expected, query
    go(words, "tab=suspects&q=kwa")
    shown = {row["taxonName"]: row["word"] for row in table_rows(words, "suspects")}
    assert shown == {"E": "k.w.a", "North_1": "k.w.a (E)", "North_2": "k.w.a (E)"}


def test_a_set_has_one_name_and_each_language_its_word(words):
    words.click("tr[data-site='1']")
    names = "tr[aria-current] button, #tree .legend text:first-child, #site-details h3"
    assert each(words, names, "e.firstChild.data") == ["water_1"] * 3
    forms = each(words, "#tree .form", "[e.textContent, !e.hasAttribute('font-style')]")
    assert dict(forms) == {"c.o.w.a.t": True, "k.w.a": True, "l.ā.ng": False, "tɕʰ.u.⁵⁵": False}
    go(words, "node=1")
    rows = read_tsv(saved(words, "#save-table"))
    assert [(row["Word"], row["Partition"]) for row in rows] == [
        ("c.o.w.a.t", "water"),
        ("'=m.a", "the arm"),
    ]


@pytest.mark.parametrize(
    ("query", "keys", "address"),
    [
        ("north_2", ["Enter"], "node=2"),
        ("far", ["Enter"], "node=7"),
        ("up mixed", ["Enter"], "clade=1"),
        ("north", ["ArrowDown", "Enter"], "node=3"),
        ("north", ["Enter", "ArrowDown", "Enter"], "node=1"),
        ("water", ["Enter", "ArrowDown", "Enter"], "site=2&q=water"),
    ],
)
def test_the_keys_go_from_the_search_to_what_it_found(query, keys, address, words):
    words.fill("#search", query)
    for key in keys:
        words.keyboard.press(key)
    assert words.url.split("#")[1] == address
    assert words.evaluate("document.activeElement !== document.body")


def test_filters_are_shown_and_can_be_removed(words):
    words.fill("#search", "water")
    words.click("#groups-tab")
    words.get_by_role("button", name="the arm", exact=True).click()
    words.get_by_role("button", name="List its sites").click()
    assert listed(words).keys() == {3, 4}
    go(words, "group=2&node=1&partition=1&q=x")
    filters = ["North_1", "Group: the arm", "Partition: water", "Search: x"]
    while filters:
        assert each(words, ".filter span", "e.textContent") == filters
        words.locator(".filter").last.click()
        filters.pop()
    assert (len(listed(words)), words.input_value("#search")) == (4, "")


def test_a_link_and_back_restore_the_whole_view(visit, example):
    page = visit(example[0])

    def view():
        controls = each(page, "input, select", "[e.value, e.checked]")
        return controls, page.inner_text("#side"), page.locator("#tree").text_content()

    views = [view()]
    for step in (
        lambda: page.click("#suspects-tab"),
        lambda: page.locator("#search").press_sequentially("eye&"),
        lambda: page.click("#sort-taxonName"),
        lambda: page.check("#sizes"),
        lambda: page.uncheck("#support"),
    ):
        step()
        views.append(view())
    assert "q=eye%26" in page.url
    page.reload()
    while views[1:]:
        assert view() == views.pop() != views[-1]
        page.evaluate("new Promise(done => (onhashchange = done, history.back()))")
    assert view() == views[0]


def test_a_double_click_chooses_one_row(visit, example):
    page = visit(example[0])
    row = page.locator("tbody tr").nth(5)
    site = row.get_attribute("data-site")
    row.dblclick()
    assert (page.url.split("#")[1], page.evaluate("scrollY") > 25) == (f"site={site}", True)


def test_in_a_narrow_window_the_choice_and_the_focus_come_into_view(visit, example):
    page = visit(example[0], width=390, height=700)
    page.click("tbody tr")
    expect(page.locator("#site-details")).to_be_in_viewport(ratio=0.99)
    expect(page.locator("#tree")).to_be_in_viewport(ratio=0.3)
    page.focus("#save")
    for key in ("Tab", *["ArrowDown"] * 9):
        page.keyboard.press(key)
    page.evaluate("scrollTo(0, 0)")
    page.keyboard.press("ArrowDown")
    ((_, top, _, bottom),) = each(page, ":focus .reach", BOX)
    assert 0 <= top <= bottom <= 701
