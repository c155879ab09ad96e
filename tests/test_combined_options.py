"""Options drawn at random, and changes of the input that must leave the results as they are."""

import random
from pathlib import Path

import pytest

import plain
from babel_dollo import summarize
from support import read_tsv

TABLES = ("sites", "nodes", "events", "clades", "groups", "node_groups", "costs", "suspects")
HEIGHTS = ("height", "age")


def dated_newick(tree, seed, scale=1, swap=False):
    """A time tree with support values, which depend on the clade and not on how it is written."""

    def drawn(node):
        return random.Random(f"{seed}{sorted(plain.taxa(node))}").random()

    def age(node):
        return 0 if isinstance(node, str) else max(map(age, node)) + 0.1 + drawn(node)

    def text(node):
        if isinstance(node, str):
            return node
        children = node[::-1] if swap else node
        inner = ",".join(f"{text(c)}:{scale * (age(node) - age(c))!r}" for c in children)
        return f"({inner})"

    return f"[&R] {text(tree)};\n"


class Case:
    def __init__(self, seed, write):
        self.rng = rng = random.Random(seed)
        self.write = write
        names = [f"t{tip}" for tip in range(rng.randint(7, 10))]
        self.outgroup = names[:2]
        self.shapes = [
            (tuple(self.outgroup), plain.random_tree(names[2:], rng))
            for _ in range(rng.choice([1, 1, 5]))
        ]
        options = {
            "missing": rng.choice(["absent", "unknown"]),
            "gain_cost": rng.choice([None, 0.5, 1, 2]),
            "heights": rng.choice(["median", "ca", "keep"]),
            "sites": rng.choice([None, "2-20"]),
            "drop": rng.choice([None, "t0", "t3"]),
            "prune": rng.choice([None, True]),
            **rng.choice([{}, {}, {"midpoint": True}, {"outgroup": "t2"}, {"outgroup": "t2,t3"}]),
        }
        options["free_root"] = bool(options["gain_cost"] and seed % 2)
        self.options = {key: value for key, value in options.items() if value}
        rows = plain.random_rows(names[:-1] if options["prune"] else names, 24, rng, "0001?")
        header = ",".join(f"m{site % 3}_{site}" for site in range(24))
        write(
            "data", f"taxon,{header}\n" + "".join(f"{n},{','.join(r)}\n" for n, r in rows.items())
        )

    def log(self, **how):
        return self.write(
            "log", "".join(dated_newick(t, n, **how) for n, t in enumerate(self.shapes))
        )

    def results(self, log, scale=1, **changes):
        """Every table, with each node named by its taxa."""
        summary = summarize("data", log, clades={"K": "t3,t4,t5"}, **{**self.options, **changes})
        summary.write("out")
        clade = {r["node"]: sorted(r["taxa"].split(",")) for r in read_tsv("out/nodes.tsv")}

        def plain_cell(column, cell):
            if column in ("node", "parent", "birth_node"):
                return clade.get(cell)
            if cell and any(word in column for word in HEIGHTS):
                return round(float(cell) / scale, 5) + 0
            return sorted(cell.split(","))

        tables = {
            name: sorted(
                repr([plain_cell(*item) for item in row.items()])
                for row in read_tsv(f"out/{name}.tsv")
            )
            for name in TABLES
        }
        return tables | {"shuffled": summary.shuffled_losses}


@pytest.mark.parametrize("seed", range(40))
def test_what_must_not_change(seed, run, write):
    case = Case(seed, write)
    expected = case.results(case.log())
    Path("out").rename("api")
    assert case.results(case.log(swap=True)) == expected
    assert case.results(case.log(scale=1024), scale=1024) == expected
    assert case.results(case.log(), target="api/summary.tree") == expected
    if "outgroup" not in case.options:
        assert case.results("log", outgroup=case.outgroup, midpoint=False) == expected

    flags = [
        f"--{k.replace('_', '-')}" + f"={v}" * (v is not True) for k, v in case.options.items()
    ]
    assert run("summarize", "data", "log", "--clade=K=t3,t4,t5", *flags, "-o", "cli").status == 0
    for name in ("summary.tree", "states.tsv", *(f"{table}.tsv" for table in TABLES)):
        assert Path("cli", name).read_bytes() == Path("api", name).read_bytes()
