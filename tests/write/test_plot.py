"""The figures of `plot`: what they say, and that they fit their page."""

import gzip
import random
import re
import shutil
import subprocess
import sys
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.colors import to_hex, to_rgb
from matplotlib.patches import Rectangle, Wedge
from PIL import Image

import plain
from babel_dollo import DolloError, summarize
from babel_dollo.limits import Limit
from babel_dollo.write.figure.contents import GROUP_COLOURS
from support import CORPUS, EXAMPLE, PROJECT, needs_corpus

ROWS = {"A": "11010", "B": "01010", "C": "10111", "D": "00101", "E": "10101"}
TREE = "(((A:1,B:1)Near:1,C:2)Mid:1,(D:1,E:1)Far:2)All;"
GROUPS = {1: "x", 2: "x", 3: "y", 4: "y"}


@pytest.fixture(scope="module")
def small():
    return summarize(ROWS, TREE, groups=GROUPS)


def lines(figure):
    """The text at each height of the page."""
    found = {}
    for text in sorted(figure.axes[0].texts, key=lambda text: text.get_position()[::-1]):
        found.setdefault(round(text.get_position()[1], 3), []).append(text.get_text())
    return [" ".join(texts) for texts in found.values()]


def svg_texts(path):
    return [text.text for text in ElementTree.parse(path).findall(".//{*}text")]


def check_page(figure):
    """No text is small, outside the page, or over another."""
    renderer, texts = FigureCanvasAgg(figure).get_renderer(), figure.axes[0].texts
    boxes = np.array([text.get_window_extent(renderer).extents for text in texts])
    shared = np.minimum(boxes[:, None, 2:], boxes[:, 2:]) - np.maximum(
        boxes[:, None, :2], boxes[:, :2]
    )
    pairs = np.argwhere(np.triu((shared > 0.2).all(axis=2), 1))
    assert [(texts[a].get_text(), texts[b].get_text()) for a, b in pairs] == []
    assert (boxes.min() >= 0, (boxes[:, 2:] <= figure.bbox.size).all()) == (True, True)
    assert min(text.get_fontsize() for text in texts) >= 6


def test_the_figure_of_gains_and_losses(small):
    assert lines(small.plot())[2:] == [
        "x y no group",
        "branch sites",
        "A +0 / −0 3",
        "Near +1 / −2 (3)",
        "B +0 / −1 2",
        "Mid +1 / −0 (4)",
        "C +0 / −0 4",
        "All (3)",
        "D +0 / −1 2",
        "Far +0 / −0 (3)",
        "E +0 / −0 3",
        "3 2.5 2 1.5 1 0.5 0",
        "Age, in the units of the tree",
    ]


def test_a_collapsed_clade_and_the_bars(small):
    figure = small.plot(collapse=["mid"])
    assert lines(figure)[0] == "Gains and losses, by Dollo parsimony"
    assert "Mid (3 tips) +1 / −0 +1 / −3 4" in lines(figure)
    _, _, _, *bars = [each for each in figure.axes[0].get_children() if type(each) is Rectangle]
    widths = np.array([bar.get_width() for bar in bars[:9]])
    assert widths / widths[0] == pytest.approx([1, 2, 1, 0, 1, 1, 1, 1, 1])
    assert [to_hex(bar.get_facecolor()) for bar in bars[:2]] == list(GROUP_COLOURS[:2])
    assert lines(small.plot(collapse=5)) == lines(figure)


def test_the_axis_is_to_scale(small):
    axes = small.plot().axes[0]
    ticks = sorted({line.get_xdata()[0] for line in axes.lines[1:]})
    forks = {each.center[0] for each in axes.patches if hasattr(each, "radius")}
    assert sorted(forks) == pytest.approx(ticks[:5:2])


def test_one_site_of_a_posterior():
    summary = summarize(EXAMPLE, thin=10, missing="unknown")
    figure, events = summary.plot(show="ash_2"), summary.events
    pies = [(p.theta2 - p.theta1) / 360 for p in figure.axes[0].patches if isinstance(p, Wedge)]
    assert sorted(pies) == pytest.approx(sorted(filter(None, summary.states[:, 2])))
    own = events["name"] == "ash_2"
    expected = [f"{e} {p:.2f}" for e, p in zip(events["event"][own], events["probability"][own])]
    assert sorted(re.findall(r"(?:gain|loss) [\d.]+", " ".join(lines(figure)))) == sorted(expected)
    assert sum(line.get_marker() in "^X" for line in figure.axes[0].lines) == len(expected)
    check_page(figure)


def test_one_site_inside_a_collapsed_clade(small):
    assert "Mid (3 tips) loss 2 of 3" in lines(small.plot(show=1, collapse="Mid"))


@pytest.mark.parametrize("seed", range(8))
def test_any_tree_fits_any_page(seed):
    rng = random.Random(seed)
    names = [f"t{tip}" + "W" * rng.randrange(9) for tip in range(rng.choice([1, 2, 30, 90, 400]))]
    lengths = rng.choice([lambda: "", lambda: f":{rng.choice([0, 1e-4, 1, 9])}"])
    tree = plain.newick(plain.random_tree(names, rng, 3), lengths)
    tree = tree if "(" in tree else f"({tree[:-1]});"
    tree = re.sub(r"\)", lambda _: rng.choice([")", f")Clade_{rng.randrange(10**6)}"]), tree)
    rows = plain.random_rows(names, 30, rng)
    groups = {site: f"group {rng.randrange(14)}" for site in range(1, 30)}
    size = rng.choice([(180, 120), (130, 90), (297, 110)])
    figure = summarize(rows, tree, groups=groups).plot(size=size, show=seed % 2 or None)
    check_page(figure)
    shown = [text.get_text() for text in figure.axes[0].texts]
    inside = (int(text[1:].split()[0]) for text in shown if text.endswith(" tips)"))
    assert sum(inside) + len(set(shown) & set(names)) == len(names)
    assert figure.get_size_inches() * 25.4 == pytest.approx(size)


def test_named_clades_are_collapsed_first_and_only_if_needed(caplog):
    names = [f"t{tip}" for tip in range(44)]
    pairs = ",".join(f"({a},{b})" for a, b in zip(names[:4:2], names[1:4:2]))
    tree = f"(({pairs}),(({','.join(names[4:6])})Small,({','.join(names[6:])})Large)Both);"
    summary = summarize(dict.fromkeys(names, "1") | {"t0": "0"}, tree)
    caplog.set_level("INFO")
    summary.plot(size=(120, 70))
    assert "collapsed 1 clade: Large." in caplog.text
    shown = lines(summary.plot(size=(120, 45), collapse="Small"))
    assert [line.split(" (")[0] for line in shown if "tips" in line][:2] == ["Large", "Small"]


def test_the_command_draws_what_python_draws(run, write):
    names = ["$x^2$", "=a_b\\alpha", 'say "hi"', "%&#{", "E"]
    tips = [f"'{name}'" for name in names]
    tree = "((({0},{1}){0},{2}),({3},{4}));".format(*tips)
    summary = summarize(dict(zip(names, ROWS.values())), tree, groups={1: names[1], 2: names[2]})
    summary.write("out")
    for options in ({}, {"show": 1}, {"collapse": 8, "size": "100x80"}):
        flags = [f"--{key}={value}" for key, value in options.items()]
        assert run("plot", "out", *flags, "-o", "a.SVG").status == 0
        summary.plot(**options).savefig("b.svg")
        assert svg_texts("a.SVG") == svg_texts("b.svg")
        assert set(names[:3]) <= set(svg_texts("a.SVG"))
    assert summary.plot()._repr_png_()[1:4] == b"PNG"


@pytest.mark.skipif(not shutil.which("pdftotext"), reason="needs pdftotext")
def test_the_formats(small, run, write):
    small.write("out")
    for name in ("a.pdf", "b.pdf", "a.png"):
        run("plot", "out", "-o", name)
    assert Path("a.pdf").read_bytes() == Path("b.pdf").read_bytes()
    found = subprocess.check_output(["pdftotext", "-bbox", "a.pdf", "-"], text=True)
    assert re.findall(r'<page width="(\d+).*height="(\d+)', found) == [("510", "680")]
    assert {"Near", "−2", "parsimony"} <= set(re.findall(r">(.+)</word>", found))
    with Image.open("a.png") as picture:
        assert picture.size == pytest.approx((2126, 2835), abs=1)


def test_letters_that_the_font_lacks_get_one_warning(run, write, recwarn):
    summarize({"中文": "1", "日本": "0", "ŋɕʰ": "1"}, "((中文,日本),ŋɕʰ);").write("out")
    said = run("plot", "out", "-o", "a.png").err
    assert (said.count("warning"), "中" in said, "ŋ" in said, len(recwarn)) == (1, True, False, 0)


def test_too_many_groups_give_plain_bars():
    rows = {"A": "1" * 15, "B": "01" * 7 + "1"}
    for groups, has_keys in ((14, True), (15, False)):
        summary = summarize(rows, "(A,B);", groups={n + 1: f"g{n % groups}" for n in range(15)})
        assert ("g13" in " ".join(lines(summary.plot()))) == has_keys


def test_the_colours_differ_for_colour_blind_readers():
    """With the matrices of Machado, Oliveira and Fernandes (2009), and distances in CIELAB."""
    eyes = [
        np.eye(3),
        [[0.152, 1.053, -0.205], [0.115, 0.786, 0.099], [-0.004, -0.048, 1.052]],
        [[0.367, 0.861, -0.228], [0.280, 0.673, 0.047], [-0.012, 0.043, 0.969]],
        [[1.256, -0.077, -0.179], [-0.078, 0.931, 0.148], [0.005, 0.691, 0.304]],
    ]
    to_xyz = np.array([[0.412, 0.358, 0.180], [0.213, 0.715, 0.072], [0.019, 0.119, 0.950]])
    light = ((np.array([*map(to_rgb, GROUP_COLOURS)]) + 0.055) / 1.055) ** 2.4
    for eye in eyes:
        x, y, z = np.cbrt((light @ np.transpose(eye)).clip(0, 1) @ to_xyz.T / to_xyz.sum(1)).T
        lab = np.array([116 * y, 500 * (x - y), 200 * (y - z)]).T
        assert np.linalg.norm(lab[:, None] - lab, axis=2)[np.triu_indices(14, 1)].min() > 20


@pytest.mark.parametrize(
    "release", sorted((PROJECT / "fixtures/folders").glob("0.*")), ids=lambda p: p.name
)
def test_the_folder_of_an_earlier_release(release, run, write):
    model = "the likelihood model" if "likelihood" in release.name else "Dollo parsimony"
    for options in ([], ["--show", "hand_1"]):
        assert run("plot", release, *options, "-o", "a.svg").status == 0
        texts = svg_texts("a.svg")
        assert (texts[0].endswith(model), "age, in" in texts[-1].lower()) == (True, True)
        assert ("foot" in texts) == (not options and release.name != "0.1")


def test_a_large_summary(small, run, write, monkeypatch):
    small.write("whole")
    monkeypatch.setattr("babel_dollo.posterior.summary.FULL_TABLES", Limit(1, ""))
    monkeypatch.setattr("babel_dollo.write.summary_folder._MOST_ROWS", 1)
    small.write("out", show=1)
    for folder in ("whole", "out"):
        assert run("plot", folder, "--show=1", "-o", f"{folder}.svg").status == 0
    assert Path("whole.svg").read_bytes() == Path("out.svg").read_bytes()
    assert run("plot", "out", "-o", "a.svg").status == 0
    assert run("plot", "out", "--show=2", "-o", "a.svg").refused("--show site_2 or --all-tables")


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (["-o", "a.jpg"], ".pdf, .svg or .png"),
        (["--collapse", "Naer"], "nearest: Near"),
        (["--collapse", "A"], "names no clade"),
        (["--collapse", "1"], "names no clade"),
        (["--show", "1-2"], "takes one site"),
        (["--show", "9"], "not among the sites"),
        (["--size", "180"], "a width and a height"),
        (["--size", "20x20"], "choose a larger --size"),
    ],
)
def test_options_that_are_refused(options, words, small, run, write):
    small.write("out")
    write("a.pdf", "older")
    assert run("plot", "out", "-o", "a.pdf", *options).refused(words)
    assert Path("a.pdf").read_text() == "older"


@pytest.mark.parametrize(
    ("name", "damage", "words"),
    [
        ("nodes.tsv", lambda rows: rows[:-1], "no tree"),
        ("nodes.tsv", lambda rows: rows[:1], "no tree"),
        ("nodes.tsv", lambda rows: [rows[0], *rows[:0:-1]], "no tree"),
        ("nodes.tsv", lambda rows: [*rows[:-1], rows[-1][:-3]], "cut off"),
        ("nodes.tsv", lambda rows: [row.replace("\t", ",") for row in rows], "lacks the columns"),
        ("node_groups.tsv", lambda rows: rows[:9], "do not add up"),
        ("captions.json", lambda rows: ["[]"], "cannot be read"),
    ],
)
def test_a_damaged_folder(name, damage, words, small, run, write):
    small.write("out")
    path = Path("out", name)
    path.write_text("".join(damage(path.read_text().splitlines(True))))
    assert run("plot", "out", "-o", "a.pdf").refused(words)


def test_a_name_of_two_nodes_is_refused():
    with pytest.raises(DolloError, match="among #3, #8"):
        summarize(ROWS, TREE.replace("Far", "Near")).plot(collapse="Near")


def test_matplotlib_is_imported_only_for_a_figure(tmp_path):
    code = "import sys, babel_dollo as bd; bd.summarize({'A': '1', 'B': '0'}, '(A,B);').write(sys.argv[1]); print('matplotlib' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", code, tmp_path], text=True) == "False\n"


@needs_corpus
def test_a_published_study():
    folder = CORPUS / "count-chromatin"
    inputs = folder / "counts.tsv.gz", folder / "species_tree.newick"
    options = {"binarize": True, "gain_cost": 5, "free_root": True}
    summary = summarize(*inputs, groups=folder / "groups.tsv.gz", **options)
    figure = summary.plot(collapse="Metazoa,Fungi")
    check_page(figure)
    with gzip.open(folder / "published-ancestors.tsv.gz", "rt") as file:
        sizes = {name: states.count("1") for name, *states in map(str.split, file)}
    shown = {line.split()[0]: line.split()[-1].strip("()") for line in lines(figure)}
    names = ["Eukaryota", "Opisthokonta", "Metazoa", "Fungi"]
    assert [int(shown[name]) for name in names] == [sizes[name] for name in names]
