"""Score each way to reconstruct against known ancestors.

    python benchmarks/ancestors.py FOLDER...
    python benchmarks/ancestors.py --hide FOLDER...
    python benchmarks/ancestors.py --hide --inputs "DATA TREES"
    python benchmarks/ancestors.py --hide --inputs "XML TREES" --trace TRACE
    python benchmarks/ancestors.py --nudge FOLDER...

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

`--hide` needs no truth. It hides a tenth of the (taxon, meaning) pairs, and scores the likelihood
model's probabilities for them on the target tree. The meanings are the summary's groups, or those
of a `groups.tsv` in the folder; a site in no group is hidden by itself. Sites that lose their last
carrier are not scored, since a real gap would have left them out of the matrix.

With `--trace`, the BEAST run's own model is scored too. `--hide` then uses the whole posterior for
both models. The trees, and the run's parameters, were estimated with the hidden cells in the data.

`--nudge` needs no truth either. Five times, it leaves out a random 2% of the sites, and adds their
figures from the whole run to the total losses and to the root's size. It prints the share of those
ten sums that are inside the whole run's 95% HPD, and the ratio of the largest ancestor to the
largest tip.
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
from functools import partial
from itertools import pairwise
from pathlib import Path

import numpy as np
from lxml import etree

import babel_dollo
from babel_dollo.posterior.headline import headline_of

OURS = {
    "Dollo": [],
    "gain cost 3": ["--gain-cost", "3"],
    "likelihood": ["--model", "likelihood"],
}
IQ_TREE = shutil.which("iqtree2") or shutil.which("iqtree")
MEASURES = ("F", "error", "sizes", "root", "losses", "covered", "seconds")
EDGES = (0, 0.1, 0.3, 0.5, 0.7, 0.9, 1.001)
HIDDEN_SHARE = 0.1
NUDGES, NUDGED_SHARE = 5, 0.02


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


def files_of(folder):
    return [next(folder.glob("matrix.tsv*")), folder / "tree.nwk"]


def as_texts(matrix):
    return ["".join("01?"[state] for state in row) for row in matrix.tolist()]


def run_with_hidden_cells(xml, trace, rows, scratch):
    """A copy of the run with these rows. Its trace lacks the likelihoods, which no longer hold."""
    document = etree.parse(xml)
    for sequence in document.iter("sequence"):
        sequence.set("value", rows[sequence.get("taxon")])
    document.write(scratch / "run.xml")
    table = rows_of(trace)
    kept = [n for n, title in enumerate(table[0]) if title and "ikelihood" not in title]
    lines = ("\t".join(row[n] for n in kept) + "\n" for row in table)
    (scratch / "run.log").write_text("".join(lines))
    return scratch / "run.xml", scratch / "run.log"


def hidden_cells(folder, inputs, trace):
    """For each model, the probability and the state of each hidden cell."""
    data, *trees = inputs or files_of(folder)
    groups = next(folder.glob("groups.tsv*"), None)
    whole = babel_dollo.summarize(data, trees or None, groups=groups)
    tree, alignment = whole.target, babel_dollo.label(whole.target, data).alignment
    is_site = ~alignment.ascertainment
    names = [group or f"site {n}" for n, group in enumerate(whole.sites["group"])]
    meanings, meaning_of = np.unique(np.array(names)[is_site], return_inverse=True)
    states = alignment.matrix[:, is_site]
    chances = np.random.default_rng(1).random((len(states), len(meanings)))
    is_hidden = (chances < HIDDEN_SHARE)[:, meaning_of] & (states >= 0)
    seen = np.where(is_hidden, -1, states)
    is_scored = is_hidden & (seen == 1).any(axis=0)

    def scored(summary, sites=slice(None)):
        p = summary.states[[summary.target.names.index(taxon) for taxon in tree.taxa]]
        return p[:, sites][is_scored], states[is_scored]

    if not trace:
        rows = dict(zip(tree.taxa, as_texts(seen)))
        return {"likelihood": scored(babel_dollo.summarize(rows, tree, model="likelihood"))}
    matrix = alignment.matrix.copy()
    matrix[:, is_site] = seen
    with tempfile.TemporaryDirectory() as scratch:
        rows = dict(zip(tree.taxa, as_texts(matrix)))
        xml, log = run_with_hidden_cells(data, trace, rows, Path(scratch))
        run = partial(babel_dollo.summarize, xml, trees or data, jobs=None)
        summaries = [run(model="likelihood"), run(model="beast", trace=log)]
    return {each.model: scored(each, is_site) for each in summaries}


def nudged_runs(data, trees):
    """The share of nudged figures that are inside the intervals, and ancestor over tip."""
    whole = babel_dollo.summarize(data, trees, model="likelihood", jobs=None)
    alignment, nodes, losses = whole.alignment, whole.nodes, headline_of(whole._posterior).losses
    inside = []
    for seed in range(NUDGES):
        is_out = np.random.default_rng(seed).random(len(alignment.site_names)) < NUDGED_SHARE
        rows = dict(zip(alignment.taxa, as_texts(alignment.matrix[:, ~is_out])))
        rest = babel_dollo.summarize(rows, trees, model="likelihood", jobs=None)
        total = rest.total_losses.mean() + whole.sites["k_mean"][is_out].sum()
        root = rest.nodes["dollo_present"][-1] + whole.states[-1, is_out].sum()
        inside += [
            losses.hpd_low <= total <= losses.hpd_high,
            nodes["dollo_present_hpd_low"][-1] <= root <= nodes["dollo_present_hpd_high"][-1],
        ]
    is_tip, sizes = np.array(whole.target.tip_taxa) >= 0, nodes["dollo_present"]
    return np.mean(inside), sizes[~is_tip].max() / sizes[is_tip].max()


class Case:
    def __init__(self, folder, inputs):
        self.inputs = inputs or files_of(folder)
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
        rows = as_texts(alignment.matrix)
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


def print_calibration(all_cells):
    """In each range of probabilities: their mean, and the share of cells that are present."""
    for method in filter(all_cells.__contains__, ["likelihood", "beast"]):
        p, y = map(np.concatenate, zip(*all_cells[method]))
        ranges = [(p >= low) & (p < high) for low, high in pairwise(EDGES)]
        pairs = [f"{p[some].mean():.2f} {y[some].mean():.2f}" for some in ranges if some.any()]
        print(f"{method}, stated and true:", ", ".join(pairs))


def against_hidden_cells(folders, inputs, trace):
    cells = {}
    for folder in folders:
        for method, found in hidden_cells(folder, inputs, trace).items():
            cells.setdefault(method, []).append(found)
            print_row(folder.name, method, scores(*found))
    print_calibration(cells)


def against_ancestors(folders, inputs, with_peers, trace):
    cells, all_measures = {}, {}
    methods = OURS | ({"beast": ["--model", "beast", "--trace", trace]} if trace else {})
    for folder in folders:
        case = Case(folder, inputs)
        with tempfile.TemporaryDirectory() as scratch:
            results = {name: case.ours(options, Path(scratch)) for name, options in methods.items()}
            if IQ_TREE and with_peers and not inputs:
                results["IQ-TREE"] = case.iq_tree(Path(scratch))
        for method, (table, measures) in results.items():
            known = table[case.truth >= 0], case.truth[case.truth >= 0]
            cells.setdefault(method, []).append(known)
            all_measures.setdefault(method, []).append(measures | scores(*known))
            print_row(folder.name, method, all_measures[method][-1])
    for method, rows in all_measures.items() if len(folders) > 1 else ():
        shared = [name for name in MEASURES if all(name in row for row in rows)]
        print_row("mean", method, {name: np.mean([row[name] for row in rows]) for name in shared})
    print_calibration(cells)


def main():
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("folders", metavar="FOLDER", nargs="*", type=Path, default=[Path()])
    parser.add_argument(
        "--inputs",
        type=shlex.split,
        help="files for summarize, in place of a folder's matrix and tree; and, without --hide, "
        "its options",
    )
    parser.add_argument("--trace", type=Path, help="of the BEAST run that --inputs names")
    parser.add_argument("--hide", action="store_true", help="predict hidden cells, not ancestors")
    parser.add_argument("--nudge", action="store_true", help="leave out a few sites at a time")
    parser.add_argument("--no-peers", action="store_true", help="do not run IQ-TREE")
    args = parser.parse_args()
    if args.nudge:
        print(f"{'data':20}{'inside':>9}{'ancestor / tip':>16}")
        for folder in args.folders:
            data, *trees = args.inputs or files_of(folder)
            inside, ratio = nudged_runs(data, trees or None)
            print(f"{folder.name:20}{inside:9.2f}{ratio:16.2f}", flush=True)
        return
    print(f"{'data':20}{'method':14}{''.join(f'{name:>9}' for name in MEASURES)}")
    if args.hide:
        against_hidden_cells(args.folders, args.inputs, args.trace)
    else:
        against_ancestors(args.folders, args.inputs, not args.no_peers, args.trace)


if __name__ == "__main__":
    main()
