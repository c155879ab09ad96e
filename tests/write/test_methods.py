"""The report's paragraph for a paper, and its command."""

import shlex
import shutil
from pathlib import Path, PureWindowsPath

import pytest
from lxml import html

from babel_dollo import __version__, read_trees, summarize
from babel_dollo.run.repeating import _short_names
from support import CLEAN_DATA, CLEAN_ROWS, CLEAN_TREES, DECLARED, EXAMPLE, TABLE_INPUTS, contents


def part(folder, name):
    found = html.parse(f"{folder}/report.html").xpath(f"//*[@id='{name}']")
    return found[0].text_content() if found else None


@pytest.mark.parametrize(
    "arguments",
    [
        "clean.nex clean.trees",
        "clean.nex a/log b/log --burnin 50 --thin 2 --gain-cost 0.5 --midpoint --heights ca",
        "clean.nex clean.trees --model likelihood --seed 7 --draws 40 --outgroup Ash,Birch --drop Elm --show hand_1,5",
        "clean.nex clean.trees --model likelihood --completeness quality --drop Elm --sites 2-9",
        "./-d.nex clean.trees --burnin 49.9999999",
        "phylo-cldf --burnin 0",
        "cldf-codes letters.nwk",
        "clean.nex clean.trees --target log --groups groups --clade 'A b=Ash,Elm' --sites=-8",
        "fractions.tsv tips.nwk --threshold 0.8 --skip M1 --taxa-in columns --rename names --prune",
        "allele-cells.tsv tips.nwk --filled --unknown=-,gen1-1 --missing unknown --allow-missing-taxa",
        "long.tsv tips.nwk --long genome_name,gene_cluster_id,gene_callers_id --multistate --partition GC_00000003",
    ],
)
def test_the_command_repeats_the_run(arguments, run, write):
    shutil.copytree(TABLE_INPUTS, ".", dirs_exist_ok=True)
    for path in (CLEAN_DATA, CLEAN_TREES):
        shutil.copy(path, ".")
    shutil.copytree(DECLARED, ".", dirs_exist_ok=True, ignore=shutil.ignore_patterns("tips.nwk"))
    shutil.copy(CLEAN_DATA, "-d.nex")
    for folder in "ab":
        Path(folder).mkdir()
        shutil.copy(CLEAN_TREES, f"{folder}/log")
    shutil.copy(CLEAN_TREES, "log")
    write("quality", "Ash,80\nBirch,90\nElm,0\n")
    write("groups", "2,x\n3,x\n")
    write("names", "Alna,Brel\nBrel,Alna\n")
    assert run("summarize", *shlex.split(arguments), "-o", "out").status == 0
    assert run(*shlex.split(part("out", "command"))[1:]).status == 0
    assert contents("results") == contents("out")


def test_inputs_of_one_name_on_two_drives():
    paths = [PureWindowsPath(p) for p in ("C:/x/data.nex", "C:/x/a/log", "D:/a/log")]
    assert _short_names(paths, ()) == ["data.nex", "C:/x/a/log", "D:/a/log"]


def test_a_data_set_is_called_by_its_title(run, write):
    shutil.copytree(DECLARED / "phylo-cldf", "set")
    (metadata,) = Path("set").glob("*.json")
    for title in (metadata.name, "Rivers <2020>"):
        run("summarize", "set", "--sites", "1-3", "-o", "out")
        page = html.parse("out/report.html")
        assert page.findtext(".//h1") == page.findtext(".//title") == f"Gains and losses in {title}"
        assert metadata.name in part("out", "read") + title
        assert f"({title})" in part("out", "methods-text")
        write(metadata, metadata.read_text().replace("{", '{"dc:title": "Rivers <2020>",', 1))


def test_the_paragraph(write):
    summarize(EXAMPLE, thin=40, outgroup="Oasis", model="likelihood", seed=3).write("out")
    text = part("out", "methods-text")
    for words in (
        f"427 binary characters in 16 taxa (example.xml) were reconstructed with babel-dollo {__version__}",
        "10 of the 401 trees in example.trees, after a burn-in of 10% and thinning by 40",
        *("on the outgroup Oasis", "the likelihood model", "as unknown", "320 random draws"),
        *("8 fits to 427 characters on 10 trees", "Bayesian bootstrap", "the same in all lineages"),
        *("(seed 3)", "maximum clade credibility tree", "doi:10.1016/j.aam.2021.102252"),
    ):
        assert words in text
    assert part("out", "command").startswith(
        "babel-dollo summarize example.xml example.trees --model"
    )


def test_the_paragraph_names_the_filters(write):
    options = {"partitions": ["eye", "ash"], "sites": "1-9", "thin": 400, "model": "likelihood"}
    summarize(EXAMPLE, **options).write("out")
    text = part("out", "methods-text")
    for words in (
        "of 8 binary",
        "only the sites 1-9 within the partitions eye, ash",
        "to 427 char",
    ):
        assert words in text
    summarize(
        TABLE_INPUTS / "fractions.tsv", TABLE_INPUTS / "tips.nwk", threshold=0.8, skip="M1"
    ).write("out")
    assert "We left M1 out of the data." in part("out", "methods-text")


def test_no_command_is_made_up_for_objects_in_memory(write):
    for data, trees, options in [
        (CLEAN_ROWS, CLEAN_TREES, {}),
        (CLEAN_DATA, list(read_trees(CLEAN_TREES))[:1], {}),
        (CLEAN_DATA, CLEAN_TREES, {"rename": {"Ash": "Elm", "Elm": "Ash"}}),
        (CLEAN_DATA, CLEAN_TREES, {"groups": {2: "x"}}),
    ]:
        summarize(data, trees, **options).write("out")
        assert (part("out", "command"), "Dollo parsimony" in part("out", "methods-text")) == (
            None,
            True,
        )
