"""`--missing unknown` against PHYLIP's dollop."""

import random
import re
from pathlib import Path

import pytest

import plain
from support import call, needs


@needs("phylip")
@pytest.mark.parametrize("seed", range(12))
def test_losses_at_each_site(seed, run, write):
    rng = random.Random(seed)
    names = [f"t{tip}" for tip in range(rng.randint(4, 30))]
    rows = plain.random_rows(names, 60, rng, rng.choice(["0011?", "01???", "00001?"]))
    data = write(
        "infile", f"{len(names)} 60\n" + "".join(f"{name:10}{row}\n" for name, row in rows.items())
    )
    tree = write("intree", plain.newick(plain.random_tree(names, rng)) + "\n")
    # A user tree, and the steps in each character.
    call("phylip", "dollop", input="U\n4\nY\n")
    table = re.findall(r"^ *\d+!(.*)$", Path("outfile").read_text(), re.MULTILINE)
    assert run("score", data, tree, "--missing", "unknown").k == [
        list(map(int, " ".join(table).split()))
    ]
