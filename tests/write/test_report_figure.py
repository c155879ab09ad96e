"""Names in little room, and the figure that the report saves."""

import random
import shutil
import subprocess
from xml.etree import ElementTree

import numpy as np
import pytest
from PIL import Image

import plain
from babel_dollo import summarize
from firefox import FIREFOX, started_firefox
from pages import BOX, each, go, overlapping_texts, saved

STRAINS = [
    f"Lactobacillus_{species}_subspecies_{strain}_GCF_assembly"
    for species in ("helveticus", "helsingborgensis")
    for strain in [*range(10230, 10260), "DSM_20075", "DPC_4571"]
]
GENES = [f"putative_oxidoreductase_family_protein_group_{number}" for number in range(1001, 1121)]


@pytest.fixture(scope="module")
def strains(tmp_path_factory):
    """Long names, and a crowd of short branches with names and support values."""
    folder, rng = tmp_path_factory.mktemp("strains"), random.Random(1)

    def newick(node):
        label = rng.choice([f"Clade_{rng.randrange(999)}", rng.randrange(100)])
        text = node if isinstance(node, str) else f"({','.join(map(newick, node))}){label}"
        return f"{text}:{rng.choice([0.001, 0.02, 1]):g}"

    rows = ["\t".join([name, *rng.choices("0001", k=len(GENES))]) for name in STRAINS]
    (folder / "genes.tsv").write_text("\n".join(["\t".join(["taxon", *GENES]), *rows]) + "\n")
    tree = newick(plain.random_tree(STRAINS, rng)) + ";"
    summarize(folder / "genes.tsv", tree, groups=dict.fromkeys(GENES[:4], "g")).write(folder)
    return folder


@pytest.mark.parametrize("width", [390, 500, 1024, 1280])
def test_names_stay_distinct(width, visit, strains):
    page = visit(strains, width=width, height=800)
    names = each(page, "#tree .branch > text", f"[e.textContent, {BOX}[2]]")
    ((*_, right, _),) = each(page, "#tree-frame", BOX)
    assert (len(dict(names)), max(dict(names).values()) <= right) == (len(STRAINS), True)
    assert (overlapping_texts(page), page.locator("[data-strip]").count()) == ([], 0)
    for address, key in (("all", "label"), ("tab=suspects", "taxonName")):
        go(page, address)
        fits = "e.scrollWidth <= e.clientWidth"
        cells = each(page, f"td[data-key={key}]", f"[e.textContent, e.title, {fits}]")
        shown, whole, is_in_sight = map(set, zip(*cells))
        assert (len(shown), is_in_sight) == (len(whole), {True})
    assert page.evaluate("document.documentElement.scrollWidth") <= width


def test_any_names_stay_distinct_in_any_room(visit, strains):
    page, rng = visit(strains), random.Random(1)
    script = "([names, room]) => (cut => names.map(name => cut(name, 12, room)))(shortener(names))"
    for room in (0, 40, 80, 160):
        pieces = ["_", "a", "ab", "strain", "1", "12", "𝒜"]
        names = sorted({"".join(rng.choices(pieces, k=rng.randint(1, 9))) for _ in range(300)})
        assert len(set(page.evaluate(script, [names, room]))) == len(names)
    names = ["Lactobacillus_helveticus_CNRZ32", "Lactobacillus_helveticus_H10"]
    assert [name.split("…")[1] for name in page.evaluate(script, [names, 110])] == ["CNRZ32", "H10"]


@pytest.mark.parametrize(
    "address", ["fit=1&names=1&sizes=1", "site=3&node=60&names=1", "colour=changes", "group=1"]
)
def test_a_saved_figure_is_the_same_from_any_window(address, visit, strains):
    figures = set()
    for width, height in ((390, 600), (1600, 1000)):
        page = visit(strains, f"#{address}", width=width, height=height)
        figures.add(saved(page).read_text(encoding="utf-8"))
    (figure,) = figures
    page.set_content(figure)
    texts = each(page, "text", f"[e.textContent, {BOX}]")
    assert set(STRAINS) <= {text.split(" (")[0] for text, _ in texts}
    assert ("…" in figure, overlapping_texts(page)) == (False, [])
    assert ("data-strip" in figure) == ("node" in address)
    ((left, top, right, bottom),), boxes = each(page, "#tree", BOX), [box for _, box in texts]
    assert (np.min(boxes, axis=0)[:2] >= [left, top - 2]).all()
    assert (np.max(boxes, axis=0)[2:] <= [right, bottom]).all()


def test_a_short_list_is_saved_with_its_strip(visit, strains):
    drawing = ElementTree.parse(saved(visit(strains, "#q=group_111&sort=site")))
    assert [each.get("data-strip") for each in drawing.findall(".//*[@data-strip]")] == [
        str(site) for site in range(110, 120)
    ]
    assert set(GENES[109:119]) <= {text.text for text in drawing.findall(".//{*}text")}


@pytest.mark.skipif(not shutil.which("rsvg-convert"), reason="needs rsvg-convert")
def test_a_saved_figure_looks_the_same_outside_a_browser(visit, example, tmp_path):
    page = visit(example[0], "#site=3")
    subprocess.run(["rsvg-convert", "-z", "3", saved(page), "-o", tmp_path / "a.png"], check=True)
    pictures = (tmp_path / "a.png", saved(page, "#save-png"))
    ours, theirs = (np.array(Image.open(each).convert("L").reduce(24), float) for each in pictures)
    assert np.corrcoef(ours.ravel(), theirs.ravel())[0, 1] > 0.98


@pytest.mark.skipif(not FIREFOX, reason="needs firefox")
def test_one_pass_in_firefox(example, tmp_path):
    folder, summary = example
    with started_firefox(tmp_path) as firefox:
        firefox.send("WebDriver:Navigate", url=(folder / "report.html").as_uri())
        firefox.click("#most-lost a")
        firefox.wait_for("document.querySelectorAll('#tree .observed').length === 16")
        firefox.click("#site-details .link")
        firefox.wait_for("document.querySelector('td[data-key=probability]')")
        firefox.send("WebDriver:Back")
        firefox.wait_for("document.querySelector('td[data-key=fitch_mean]')")
        firefox.click("#save")
        site = summary.sites["k_mean"].argmax() + 1
        drawing = ElementTree.fromstring(firefox.downloaded(f"tree-site-{site}.svg", b"</svg>\n"))
    assert set(summary.target.taxa) <= {text.text for text in drawing.findall(".//{*}text")}
