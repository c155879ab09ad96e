"""Seeded trees and characters of any size, for the benchmark."""

import random
import re
from pathlib import Path

import numpy as np


class RandomTree:
    """A coalescent tree. Tips are 0 to n - 1; each later node is higher than those before it."""

    def __init__(self, tips, rng):
        self.tips, self.rng = tips, rng
        self.children = {}
        self.heights = [0.0] * tips
        self.parents = [-1] * (2 * tips - 1)
        roots = list(range(tips))
        while len(roots) > 1:
            wait = rng.expovariate(len(roots)) + 1e-6
            pair = [self._take(roots), self._take(roots)]
            node = len(self.heights)
            self.children[node] = pair
            self.parents[pair[0]] = self.parents[pair[1]] = node
            self.heights.append(self.heights[-1] + wait)
            roots.append(node)

    def _take(self, roots):
        index = self.rng.randrange(len(roots))
        roots[index], roots[-1] = roots[-1], roots[index]
        return roots.pop()

    def nearby(self, swaps):
        """The children of each node after some nearest-neighbour interchanges."""
        children = {node: list(pair) for node, pair in self.children.items()}
        for node in self.rng.sample(range(self.tips, 2 * self.tips - 2), swaps):
            siblings = children[self.parents[node]]
            if node in siblings and (uncle := siblings[1 - siblings.index(node)]) < node:
                side = self.rng.randrange(2)
                siblings[siblings.index(uncle)], children[node][side] = children[node][side], uncle
        return children

    def newick(self, children):
        scale = self.rng.uniform(900, 1100)
        texts = [str(tip + 1) for tip in range(self.tips)]
        for node, pair in children.items():
            lengths = [scale * (self.heights[node] - self.heights[child]) for child in pair]
            texts.append(f"({texts[pair[0]]}:{lengths[0]!r},{texts[pair[1]]}:{lengths[1]!r})")
        return texts[-1] + ":0.0;"

    def characters(self, sites):
        """Dollo characters, half born at the root; each branch loses one in ten; 3% missing."""
        rng = np.random.default_rng(self.rng.getrandbits(32))
        root = 2 * self.tips - 2
        births = np.where(rng.random(sites) < 0.5, root, rng.integers(0, root + 1, sites))
        states = np.zeros((root + 1, sites), bool)
        for node in range(root, -1, -1):
            inherited = states[self.parents[node]] & (rng.random(sites) > 0.1)
            states[node] = inherited | (births == node)
        symbols = np.where(rng.random((self.tips, sites)) < 0.03, 63, states[: self.tips] + 48)
        return [row.astype(np.uint8).tobytes().decode() for row in symbols]


def write_posterior(folder: Path, taxa, sites, trees, unrelated=False, seed=1):
    """A NEXUS matrix and a log. `unrelated` trees share almost no clades."""
    rng = random.Random(seed)
    truth = RandomTree(taxa, rng)
    data, log = folder / "simulated.nex", folder / "simulated.trees"
    rows = "".join(f"t{tip + 1} {row}\n" for tip, row in enumerate(truth.characters(sites)))
    data.write_text(
        f"#NEXUS\nbegin data;\ndimensions ntax={taxa} nchar={sites};\n"
        f'format datatype=binary symbols="01" missing=? gap=-;\nmatrix\n{rows};\nend;\n'
    )
    with log.open("w") as file:
        table = ",\n".join(f"\t\t{tip} t{tip}" for tip in range(1, taxa + 1))
        file.write(f"#NEXUS\nBegin trees;\n\tTranslate\n{table}\n;\n")
        for number in range(trees):
            tree = RandomTree(taxa, rng) if unrelated else truth
            newick = tree.newick(tree.nearby(0 if unrelated else taxa // 5))
            file.write(f"tree STATE_{1000 * number} = {newick}\n")
        file.write("End;\n")
    return data, log


def shaped_tree(shape, tips):
    if shape == "caterpillar":
        return "(" * (tips - 1) + "t1" + "".join(f",t{tip})" for tip in range(2, tips + 1)) + ";"
    if shape == "random":
        tree = RandomTree(tips, random.Random(1))
        return tree.newick(tree.children)
    level = [f"t{tip}" for tip in range(1, tips + 1)]
    width = tips if shape == "star" else 2
    while len(level) > 1:
        level = [f"({','.join(level[at : at + width])})" for at in range(0, len(level), width)]
    return level[0] + ";"


def write_pangenome(folder: Path, genomes, genes, as_roary_csv=False, seed=1):
    """A gene table, as Roary's .Rtab or its CSV, and one tree.

    A tenth of the genes are core genes with a few losses. A fifth come and go all over the tree.
    The rest are rare: each is gained on about three branches, and is soon lost.
    """
    tree = RandomTree(genomes, random.Random(seed))
    rng = np.random.default_rng(seed)
    data, log = folder / "pangenome.table", folder / "pangenome.nwk"
    log.write_text(re.sub(r"(?<=[(,])(\d+)", r"genome_\1", tree.newick(tree.children)))
    names = [f"genome_{tip}" for tip in range(1, genomes + 1)]
    with data.open("wb") as file:
        if as_roary_csv:
            header = ["Gene", "Non-unique Gene name", "Annotation", *names]
            file.write(",".join(f'"{title}"' for title in header).encode() + b"\n")
        else:
            file.write("\t".join(["Gene", *names]).encode() + b"\n")
        for start in range(0, genes, 2000):
            block = _gene_states(tree, np.arange(start, min(start + 2000, genes)) / genes, rng)
            for gene, states in enumerate(block, start + 1):
                if as_roary_csv:
                    cells = np.array([b',""', b',"tag_%06d"' % gene], "S16")[states]
                    file.write(b'"group_%d","","hypothetical protein"' % gene)
                else:
                    cells = np.array([b"\t0", b"\t1"])[states]
                    file.write(b"group_%d" % gene)
                file.write(cells.tobytes().translate(None, b"\0") + b"\n")
    return data, log


def _gene_states(tree, ranks, rng):
    """One row per gene. `ranks` run from 0 to 1, from the core to the rarest genes."""
    root = 2 * tree.tips - 2
    kind = np.searchsorted([0.1, 0.3], ranks, side="right")
    gain = np.array([0, 0.02, 2 / root], np.float32)[kind]
    loss = np.array([2 / root, 0.05, 0.2], np.float32)[kind]
    states = np.zeros((root + 1, len(ranks)), bool)
    states[root] = rng.random(len(ranks)) < np.array([1, 0.3, 0])[kind]
    for node in range(root - 1, -1, -1):
        chance = rng.random(len(ranks), np.float32)
        states[node] = np.where(states[tree.parents[node]], chance > loss, chance < gain)
    states[rng.integers(0, tree.tips, len(ranks)), np.arange(len(ranks))] = True
    return np.ascontiguousarray(states[: tree.tips].T).view(np.uint8)
