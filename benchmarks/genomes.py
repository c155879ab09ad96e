"""Simulate genomes whose ancestors are known, in the folders that ancestors.py reads.

    python benchmarks/genomes.py FOLDER [--sets N] [--seed N]

The process is not the likelihood model's. The root has 1,000 genes, new ones arise along each
branch, each gene has its own rate of loss, and a transfer needs a donor that is alive at the time.
"""

import argparse
from pathlib import Path
from typing import NamedTuple

import numpy as np

AGE, ROOT_GENES, NEW_GENES, MEAN_LOSS = 1.3, 1000, 150, 0.33


class Kind(NamedTuple):
    mass_losses: float = 0
    """The share of branches that start by losing 20% to 45% of their genes."""
    mass_gains: float = 0
    transfer: float = 0.03
    least_completeness: float = 1


KINDS = {
    "even": Kind(transfer=0.1),
    "reduced": Kind(mass_losses=0.1),
    "bursts": Kind(mass_losses=0.1, mass_gains=0.1),
    "transfer": Kind(mass_losses=0.1, mass_gains=0.1, transfer=0.25),
    "incomplete": Kind(transfer=0.1, least_completeness=0.5),
    "incomplete-reduced": Kind(mass_losses=0.1, least_completeness=0.7),
}


def yule_tree(tips, rng):
    """Each node's parent, and when its branch starts and ends. Node 0 is the root."""
    parents, starts, ends, alive, now = [-1, 0, 0], [0, 0, 0], {0: 0}, [1, 2], 0
    while True:
        now += rng.exponential(1 / len(alive))
        if len(alive) == tips:
            ends = [ends.get(node, now) for node in range(len(parents))]
            return parents, np.array(starts) * AGE / now, np.array(ends) * AGE / now
        node = alive.pop(rng.integers(len(alive)))
        ends[node] = now
        alive += [len(parents), len(parents) + 1]
        parents += [node, node]
        starts += [now, now]


def evolve(parents, starts, ends, kind, rng):
    """The states, by node and gene."""
    lengths = ends - starts
    is_burst = rng.random(len(parents)) < kind.mass_gains
    arising = rng.poisson(NEW_GENES * lengths) + is_burst * rng.integers(100, 380, len(parents))
    arising[0] = ROOT_GENES
    first_new, genes = np.cumsum(arising) - arising, arising.sum()
    loss, mobility = rng.gamma(0.8, MEAN_LOSS / 0.8, genes), rng.gamma(0.5, 2, genes)
    states = np.zeros((len(parents), genes), bool)
    states[0, :ROOT_GENES] = True
    for node in range(1, len(parents)):
        kept = rng.uniform(0.55, 0.8) if rng.random() < kind.mass_losses else 1
        survival = states[parents[node]] * kept * np.exp(-loss * lengths[node])
        new = slice(first_new[node], first_new[node] + arising[node])
        survival[new] = np.exp(-loss[new] * lengths[node] * rng.random(arising[node]))
        alive = np.flatnonzero((starts <= starts[node]) & (starts[node] < ends))
        donors = states[[parents[other] for other in alive]].mean(axis=0)
        transfer = kind.transfer * lengths[node] * donors * mobility
        states[node] = (rng.random(genes) < survival) | (rng.random(genes) < transfer)
    return states


def write_genomes(folder, kind, seed, tips=60):
    rng = np.random.default_rng(seed)
    parents, starts, ends = yule_tree(tips, rng)
    states = evolve(parents, starts, ends, kind, rng)
    leaves = [node for node in range(len(parents)) if node not in parents]
    completeness = rng.uniform(kind.least_completeness, 1, tips).round(4)
    seen = states[leaves] & (rng.random((tips, states.shape[1])) < completeness[:, None])
    states, seen = states[:, seen.any(axis=0)], seen[:, seen.any(axis=0)]

    texts, clades = {}, {}
    for node in reversed(range(len(parents))):
        children = [child for child, parent in enumerate(parents) if parent == node]
        inner = f"({','.join(texts[child] for child in children)})" if children else f"t{node}"
        texts[node] = f"{inner}:{ends[node] - starts[node]:.4f}"
        clades[node] = ",".join(clades[child] for child in children) or inner

    def write_table(name, titles, rows):
        header = [*titles, *(f"g{gene}" for gene in range(seen.shape[1]))]
        lines = [header, *([*first, *row.astype(int).astype(str)] for *first, row in rows)]
        (folder / name).write_text("".join("\t".join(line) + "\n" for line in lines))

    folder.mkdir(parents=True, exist_ok=True)
    (folder / "tree.nwk").write_text(texts[0] + ";\n")
    write_table("matrix.tsv", ["taxon"], ((clades[n], row) for n, row in zip(leaves, seen)))
    truth = ((f"n{node}", clades[node], row) for node, row in enumerate(states))
    write_table("truth.tsv", ["ancestor", "taxa"], truth)
    if kind.least_completeness < 1:
        lines = (f"t{node}\t{100 * share:.2f}\n" for node, share in zip(leaves, completeness))
        (folder / "completeness.tsv").write_text("Name\tCompleteness\n" + "".join(lines))


def main():
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("folder", metavar="FOLDER", type=Path)
    parser.add_argument("--sets", type=int, default=5, help="how many of each kind")
    parser.add_argument("--seed", type=int, default=1)
    args = parser.parse_args()
    for number, (name, kind) in enumerate(KINDS.items()):
        for each in range(args.sets):
            write_genomes(args.folder / f"{name}-{each + 1}", kind, [args.seed, number, each])


if __name__ == "__main__":
    main()
