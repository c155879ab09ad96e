"""Seeded damage to files. Run as a script, with seconds and a seed, it fuzzes at length."""

import random
import shutil
import sys
import tempfile
import time
import traceback
from contextlib import suppress
from itertools import islice
from pathlib import Path

import babel_dollo

FIXTURES = Path(__file__).parents[1] / "fixtures"
INPUTS = FIXTURES / "inputs"
OPTIONS = [{}, {}, {"binarize": True}, {"multistate": True}, {"midpoint": True}, {"gain_cost": 1}]
OPTIONS += [{"outgroup": "A", "drop": "C"}, {"prune": True, "allow_missing_taxa": False}]
# The data for a folder's trees, and the trees for its data.
PARTNERS = {
    "inputs": (INPUTS / "clean.nex", INPUTS / "clean.trees"),
    "inputs-data": (FIXTURES / "inputs-data" / "roary.csv", FIXTURES / "inputs-data" / "four.nwk"),
    "inputs-trees": (
        FIXTURES / "inputs-trees" / "base.tsv",
        FIXTURES / "inputs-trees" / "base.nwk",
    ),
    "cldf": (None, "((a,b),(c,d));"),
}
PIECES = [
    *(bytes([byte]) for byte in b"()[]{},;:='\"\\-.?01#&<>/*@$ \t\n\r\0\xff"),
    *(b"end;", b"begin data;", b"tree", b"matrix", b"transpose", b"interleave", b"nolabels"),
    *(
        b"matchchar=.",
        b"charset x = ",
        b"taxset t = ",
        b"translate",
        b"[&",
        b"99999999999999999999",
    ),
    *(
        b"1e999",
        b'<plate var="a" range="1:3">',
        b"</plate>",
        b"$(a)",
        b'idref="words"',
        "²٣".encode(),
    ),
]


def damaged(content, rng):
    content = bytearray(content)
    for _ in range(rng.choice([1, 1, 1, 2, 3, 8])):
        at, size = rng.randrange(len(content) + 1), rng.choice([1, 1, 1, 3, 10, 60])
        start = rng.randrange(len(content) + 1)
        content[at : at + rng.choice([0, size])] = rng.choice(
            [b"", rng.choice(PIECES), rng.choice(PIECES) * size, content[start : start + size]]
        )
    return bytes(content)


def use(path, sample, rng):
    """Read the damaged copy of `sample` and use it. Only the package's own error may come of it."""
    data, trees = PARTNERS[sample.parent.name]
    options = {"allow_missing_taxa": True, **rng.choice(OPTIONS)}
    if is_trees := sample.suffix in (".trees", ".nwk", ".tre"):
        trees = path
    elif sample.parent.name == "cldf":
        data = shutil.copytree(sample.parent, path.with_name("cldf"), dirs_exist_ok=True)
        shutil.copy(path, data / sample.name)
    else:
        data = path
    try:
        for tree in islice(babel_dollo.read_trees(trees), 3 if is_trees else 1):
            if is_trees:
                assert sum(babel_dollo.count(tree)) == 2 ** len(tree.taxa)
            labeling = babel_dollo.label(tree, data, **options)
            assert labeling.k.max() <= max(len(labeling.tree.taxa) - 2, 0)
            assert len(labeling.to_phylo().get_terminals()) == len(labeling.tree.taxa)
        if rng.random() < 0.3:
            summary = babel_dollo.summarize(data, trees, **options)
            if rng.random() < 0.3:
                summary.write(path.with_name("summary"))
        elif is_trees:
            list(babel_dollo.read_trees(trees))
    except babel_dollo.DolloError:
        return False
    return True


def samples():
    paths = (path for folder in PARTNERS for path in (FIXTURES / folder).iterdir())
    return sorted(path for path in paths if path.name != "expected.tsv")


def fuzz(seconds, seed):
    rng = random.Random(seed)
    deadline, tried, slowest = time.monotonic() + seconds, 0, 0
    files = samples()
    with tempfile.TemporaryDirectory() as folder:
        while (started := time.monotonic()) < deadline:
            sample = rng.choice(files)
            content = damaged(sample.read_bytes(), rng)
            spec = damaged(rb"1-9\2,3:8:2,4", rng).decode("utf-8", "replace")
            Path(folder, "file").write_bytes(content)
            try:
                use(Path(folder, "file"), sample, rng)
                with suppress(babel_dollo.DolloError):
                    babel_dollo.read_alignment({"A": "0101010101"}, sites=spec)
            except Exception as error:
                where = traceback.extract_tb(error.__traceback__)[-1]
                print(f"{sample.name}: {error!r} in {where.name}, line {where.lineno}")
                print(f"{content!r}\n{spec!r}", flush=True)
            tried, slowest = tried + 1, max(slowest, time.monotonic() - started)
    print(f"{tried:,} files and filters; the slowest took {slowest:.2f} s")


if __name__ == "__main__":
    fuzz(float(sys.argv[1]), int(sys.argv[2]))
