"""Score each way to reconstruct against known ancestors.

    python benchmarks/ancestors.py FOLDER...

A folder has `matrix.tsv`, a rooted `tree.nwk` and `truth.tsv`; the tables may end in `.gz`. A row
of the truth has an ancestor's name, taxa whose most recent common ancestor it is, and its state at
each site, or ?. With p the probability of state 1 and y the truth, over all the known cells:

    F       the F-score of p > 0.5
    error   the sum of (p - y)^2, divided by the number of true presences

If the truth has every node of the tree, tips included, there are also:

    sizes    the mean of |estimated / true - 1| over the sizes of the internal nodes
    root     the same for the root alone
    losses   the same for the total of losses
    covered  the share of internal nodes whose 95% HPD holds the true size

A `completeness.tsv` in the folder is given to the likelihood model.
Times are those of whole processes, in turn. IQ-TREE is run if it is installed.
"""

import argparse
import csv
import gzip
import shlex
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from itertools import pairwise
from pathlib import Path

import numpy as np

import babel_dollo

OURS = {
    "Dollo": [],
    "gain cost 3": ["--gain-cost", "3"],
    "likelihood": ["--model", "likelihood"],
}
IQ_TREE = shutil.which("iqtree2") or shutil.which("iqtree")
MEASURES = ("F", "error", "sizes", "root", "losses", "covered", "seconds")
EDGES = (0, 0.1, 0.3, 0.5, 0.7, 0.9, 1.001)


def rows_of(path):
    with (gzip.open if path.suffix == ".gz" else open)(path, "rt", encoding="utf-8") as file:
        return list(csv.reader((line for line in file if line[0] != "#"), delimiter="\t"))


def timed(command):
    start = time.perf_counter()
    subprocess.run(list(map(str, command)), check=True, stdout=subprocess.DEVNULL)
    return time.perf_counter() - start


def clades_of(tree):
    clades = []
    for name, children in zip(tree.names, tree.children):
        clades.append({name} if name else set().union(*(clades[child] for child in children)))
    return clades


class Case:
    def __init__(self, folder, inputs):
        self.inputs = inputs or [next(folder.glob("matrix.tsv*")), folder / "tree.nwk"]
        self.completeness = [f"--completeness={path}" for path in folder.glob("completeness.tsv")]
        header, *rows = rows_of(next(folder.glob("truth.tsv*")))
        self.sites = header[2:]
        states = np.array([[{"0": 0, "1": 1}.get(c, -1) for c in row[2:]] for row in rows])
        self.by_clade = {frozenset(row[1].split(",")): own for row, own in zip(rows, states)}
        self.ancestors = [row[1] for row in rows if "," in row[1]]
        self.truth = states[["," in row[1] for row in rows]]

    def ours(self, options, scratch):
        """Probabilities by ancestor and site, and the other measures."""
        command = [sys.executable, "-m", "babel_dollo", "summarize", *self.inputs]
        options = options + self.completeness * ("likelihood" in options)
        clades = [f"--clade={number}={taxa}" for number, taxa in enumerate(self.ancestors)]
        seconds = timed(
            [*command, *options, *clades, "--missing=unknown", "--quiet", "-o", scratch]
        )
        found = {(row[0], row[2]): float(row[3]) for row in rows_of(scratch / "clades.tsv")[1:]}
        rows = range(len(self.ancestors))
        table = np.array([[found[str(n), s] for s in self.sites] for n in rows])
        return table, {"seconds": seconds, **self.size_measures(scratch / "nodes.tsv")}

    def size_measures(self, path):
        header, *rows = rows_of(path)
        nodes = dict(zip(header, zip(*rows)))
        clades = [frozenset(taxa.split(",")) for taxa in nodes["taxa"]]
        if not all(clade in self.by_clade for clade in clades):
            return {}
        truth = np.array([self.by_clade[clade] for clade in clades])
        true_losses = (truth[np.array(nodes["parent"][:-1], int) - 1] > truth[:-1]).sum()
        is_internal = [len(clade) > 1 for clade in clades]
        true = truth.sum(axis=1)[is_internal]
        size, low, high = (
            np.array(nodes[f"dollo_present{end}"], float)[is_internal]
            for end in ("", "_hpd_low", "_hpd_high")
        )
        return {
            "sizes": abs(size / true - 1).mean(),
            "root": abs(size / true - 1)[-1],
            "losses": abs(np.array(nodes["dollo_losses"], float).sum() / true_losses - 1),
            "covered": ((low <= true) & (true <= high)).mean(),
        }

    def iq_tree(self, scratch):
        """IQ-TREE has no root, so an almost empty outgroup on a short branch marks it."""
        result = babel_dollo.label(*reversed(self.inputs), missing="unknown")
        tree, alignment = result.tree, result.alignment
        rows = ["".join("01?"[state] for state in row) for row in alignment.matrix.tolist()]
        rows.append("1".ljust(len(rows[0]), "?"))
        fasta = "".join(f">t{taxon}\n{row}\n" for taxon, row in enumerate(rows))
        (scratch / "data.fa").write_text(fasta)
        scale = 10 * statistics.fmean(tree.lengths[:-1])
        texts = []
        for node, (children, length) in enumerate(zip(tree.children, tree.lengths)):
            inner = ",".join(texts[child] for child in children)
            if node == len(tree.parents) - 1:
                inner, length = f"{inner},t{len(tree.taxa)}:0.000001", 0
            name = f"({inner})n{node}" if children else f"t{tree.tip_taxa[node]}"
            texts.append(f"{name}:{max(length / scale, 1e-6)}")
        (scratch / "tree.nwk").write_text(texts[-1] + ";")
        files = ["-s", scratch / "data.fa", "-te", scratch / "tree.nwk", "-pre", scratch / "iq"]
        options = "-st BIN -m GTR2+FO+G4 -blscale -asr -keep-ident -redo -seed 1"
        seconds = timed([IQ_TREE, *files, *options.split(), "-o", f"t{len(tree.taxa)}"])
        found = {}
        for node, _, _, _, present in rows_of(scratch / "iq.state")[1:]:
            found.setdefault(node, []).append(float(present))
        clades, column_of = clades_of(tree), {s: n for n, s in enumerate(alignment.site_names)}
        nodes = [
            next(node for node, clade in enumerate(clades) if clade >= set(taxa.split(",")))
            for taxa in self.ancestors
        ]
        table = np.array([found[f"n{node}"] for node in nodes])
        return table[:, [column_of[site] for site in self.sites]], {"seconds": seconds}


def scores(p, y):
    is_called = p > 0.5
    f = 2 * y[is_called].sum() / (is_called.sum() + y.sum())
    return {"F": f, "error": ((p - y) ** 2).sum() / y.sum()}


def print_row(data, method, measures):
    cells = (f"{measures[name]:9.3f}" if name in measures else f"{'-':>9}" for name in MEASURES)
    print(f"{data:20}{method:14}{''.join(cells)}", flush=True)


def calibration(p, y):
    """In each range of probabilities: their mean, and the share of cells that are present."""
    ranges = [(p >= low) & (p < high) for low, high in pairwise(EDGES)]
    return [(p[cells].mean(), y[cells].mean()) for cells in ranges if cells.any()]


def main():
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("folders", metavar="FOLDER", nargs="+", type=Path)
    parser.add_argument(
        "--inputs",
        type=shlex.split,
        help="files and options for summarize, in place of one folder's matrix and tree",
    )
    parser.add_argument("--no-peers", action="store_true", help="do not run IQ-TREE")
    args = parser.parse_args()
    cells, all_measures = {}, {}
    print(f"{'data':20}{'method':14}{''.join(f'{name:>9}' for name in MEASURES)}")
    for folder in args.folders:
        case = Case(folder, args.inputs)
        with tempfile.TemporaryDirectory() as scratch:
            results = {name: case.ours(options, Path(scratch)) for name, options in OURS.items()}
            if IQ_TREE and not args.no_peers and not args.inputs:
                results["IQ-TREE"] = case.iq_tree(Path(scratch))
        for method, (table, measures) in results.items():
            known = table[case.truth >= 0], case.truth[case.truth >= 0]
            cells.setdefault(method, []).append(known)
            all_measures.setdefault(method, []).append(measures | scores(*known))
            print_row(folder.name, method, all_measures[method][-1])
    for method, rows in all_measures.items() if len(args.folders) > 1 else ():
        shared = [name for name in MEASURES if all(name in row for row in rows)]
        print_row("mean", method, {name: np.mean([row[name] for row in rows]) for name in shared})
    pairs = calibration(*map(np.concatenate, zip(*cells["likelihood"])))
    print("likelihood, stated and true:", ", ".join(f"{p:.2f} {y:.2f}" for p, y in pairs))


if __name__ == "__main__":
    main()
