"""Following the advice in a message leads to the right answer."""

import re
import shutil
from pathlib import Path

import pytest

from support import PROJECT

FIXTURES = PROJECT / "fixtures"
ADVICE = re.compile(r"(--[a-z-]+)(?: (?!(?:and|or)\b)([^\s]+?)(?=,? |$))?")


def advice_in(said):
    """The first remedy of the last message that has one."""
    line = [line for line in said.splitlines() if re.match(r".*(error|warning): .*; .*--", line)][
        -1
    ]
    if titles := re.search(r"add a first line with the titles (.*?)\. ", line):
        path = Path(line.split(": ")[2])
        path.write_text(titles[1].replace(" ", "") + "\n" + path.read_text())
    remedies = line.rpartition("; ")[2]
    remedy = re.split(r", (?:or|if|say|read|remove|leave)", remedies[remedies.index("--") :])[0]
    return [word for pair in ADVICE.findall(remedy) for word in pair if word]


@pytest.mark.parametrize(
    ("folder", "arguments", "steps", "known", "losses"),
    [
        ("data", "missing-is-3.tsv five.nwk --missing unknown", 1, {}, 3),
        ("tables", "allele-cells.tsv tips.nwk --skip score", 1, {}, 7),
        ("tables", "fractions.tsv tips.nwk", 1, {"--threshold": "--threshold=0.5"}, 7),
        (
            "tables",
            "long.tsv tips.nwk",
            1,
            {"genome_name,SITE[,STATE]": "genome_name,gene_cluster_id"},
            7,
        ),
        ("paired/lists", "annotations.tsv tree.nwk --long genome,KEGG_ko", 1, {}, 5),
        ("paired/subclade", "N1.tsv tree.nwk", 1, {}, 62),
        ("paired/long-untitled", "members.txt tree.nwk", 1, {}, 5),
        (
            "paired/long-states",
            "full.tsv tree.nwk",
            2,
            {"--present": "--present=Complete", "--absent": "--absent=Missing"},
            5,
        ),
        (
            "paired/long-states",
            "full.tsv tree.nwk --long species,marker --present Complete --absent Missing",
            1,
            {"species,marker,STATE": "species,marker,Status"},
            5,
        ),
    ],
)
def test_advice(folder, arguments, steps, known, losses, run, write):
    """`known` fills in what only the user can know."""
    shutil.copytree(FIXTURES / f"inputs-{folder}", ".", dirs_exist_ok=True)
    words = arguments.split()
    for _ in range(steps):
        words += [known.get(word, word) for word in advice_in(run("score", *words).err)]
    assert sum(run("score", *words).k[0]) == losses
