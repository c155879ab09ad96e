"""Where the test data are, and readers of our output that share no code with the package."""

import csv
import os
import shutil
import subprocess
import sys
from functools import cache
from pathlib import Path
from typing import NamedTuple

import dendropy
import pytest

from ancestors import Case

PROJECT = Path(__file__).resolve().parent.parent
INPUTS = PROJECT / "fixtures" / "inputs"
DATA_INPUTS = PROJECT / "fixtures" / "inputs-data"
TREE_INPUTS = PROJECT / "fixtures" / "inputs-trees"
ROOTING_INPUTS = PROJECT / "fixtures" / "inputs-rooting"
TABLE_INPUTS = PROJECT / "fixtures" / "inputs-tables"
DECLARED = PROJECT / "fixtures" / "inputs-declared"
PROGRAMS = PROJECT / "fixtures" / "inputs-programs"
PAIRED = PROJECT / "fixtures" / "inputs-paired"
RUNS = PROJECT / "fixtures" / "runs"
CLDF = PROJECT / "fixtures" / "cldf"
RECORDED = PROJECT / "fixtures" / "recorded"
EXAMPLE = PROJECT / "fixtures" / "example" / "example.xml"
EXAMPLE_TREES = EXAMPLE.with_suffix(".trees")
CORPUS = Path(os.environ.get("BABEL_DOLLO_CORPUS", PROJECT.parent / "shared" / "corpus"))
COMMAND = [sys.executable, "-m", "babel_dollo"]

CLEAN_DATA, CLEAN_TREES = INPUTS / "clean.nex", INPUTS / "clean.trees"
CLEAN_ROWS = {
    "Ash": "0110101100",
    "Birch": "0010011?10",
    "Cedar": "00011101?0",
    "Dogwood": "0?11010101",
    "Elm": "0000110?11",
    "Fir": "0100010110",
    "Gum": "0?01111000",
}
CLEAN_K = [[0, 4, 1, 2, 3, 1, 2, 3, 3, 4], [0, 0, 4, 3, 2, 1, 4, 3, 4, 1]]

NO_CORPUS = "the published analyses are not here"
needs_corpus = pytest.mark.skipif(not CORPUS.is_dir(), reason=NO_CORPUS)
needs_posix = pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals and pipes")
needs_linux = pytest.mark.skipif(sys.platform != "linux", reason="needs Linux's resource limits")


def needs(*programs):
    absent = [program for program in programs if not shutil.which(program)]
    return pytest.mark.skipif(bool(absent), reason=f"needs {', '.join(absent)}")


@cache
def needs_r(package):
    ask = ["Rscript", "--default-packages=base", "-e", f"find.package('{package}')"]
    is_there = shutil.which("Rscript") and subprocess.run(ask, capture_output=True).returncode == 0
    return pytest.mark.skipif(not is_there, reason=f"needs R's {package}")


def call(*command, **options):
    """Run another program, which must succeed."""
    options = {
        "capture_output": True,
        "encoding": "utf-8",
        "errors": "replace",
        "timeout": 300,
        **options,
    }
    done = subprocess.run([str(word) for word in command], check=False, **options)
    assert done.returncode == 0, done.stdout[-2000:] + done.stderr[-2000:]
    return done


def contents(name):
    path = Path(name)
    return (
        {file.name: file.read_bytes() for file in path.iterdir()}
        if path.is_dir()
        else path.read_bytes()
    )


def read_tsv(path):
    with Path(path).open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file, delimiter="\t"))


def nexus_matrix(rows, site_names=()):
    def quote(name):
        return "'" + name.replace("'", "''") + "'"

    labels = f"charlabels {' '.join(map(quote, site_names))};" if site_names else ""
    matrix = "".join(f"{quote(name)} {row}\n" for name, row in rows.items())
    size = f"ntax={len(rows)} nchar={len(next(iter(rows.values())))}"
    return f"#NEXUS\nbegin data;\ndimensions {size};\n{labels}\nmatrix\n{matrix};\nend;\n"


def dendropy_trees(path, schema="nexus"):
    with Path(path).open(encoding="utf-8") as file:
        return dendropy.TreeList.get(
            file=file, schema=schema, preserve_underscores=True, rooting="force-rooted"
        )


def by_clade(tree):
    """A DendroPy tree's nodes, by their sets of taxa."""
    return {frozenset(tip.taxon.label for tip in node.leaf_iter()): node for node in tree}


def attributes(node):
    return {item.name: item.value for item in (*node.annotations, *node.edge.annotations)}


class GenomeMeasures(NamedTuple):
    sizes: float
    losses: float
    covered: float


def genome_measures(summary, folder):
    """Against the truth of a folder from `benchmarks/genomes.py`, as `ancestors.py` defines them."""
    summary.write(folder / "out")
    found = Case(folder, None).size_measures(folder / "out" / "nodes.tsv")
    return GenomeMeasures(*(found[name] for name in GenomeMeasures._fields))


def annotated_target():
    """A tree with attributes as TreeAnnotator writes them."""
    own = '[&rate=0.5,rate_range={1.0E-4,2},location="New York",location.set={"New York","Oslo"}]'
    return f"(((A{own}:1,B{own}:1){own}:1,C{own}:2){own}:1,D{own}:3){own};"


def warned(summary, words):
    return any(words in warning for warning in summary.warnings)


def edit(path, old, new):
    text = Path(path).read_text(encoding="utf-8")
    assert old in text
    Path(path).write_text(text.replace(old, new), encoding="utf-8")
