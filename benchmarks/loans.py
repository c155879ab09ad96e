"""How well suspects.tsv finds the loans that a data set's own authors have marked.

    python benchmarks/loans.py MATRIX TREES LOANS

LOANS is a table with the columns `name` (a site) and `taxon`. The measure is average precision over
all presences of sites that two or more taxa have. Presences that tie count as one step.
"""

import argparse
import csv
from pathlib import Path

import numpy as np

import babel_dollo


def average_precision(scores, is_loan):
    order = np.argsort(-scores, kind="stable")
    ends = np.append(np.flatnonzero(np.diff(scores[order])), len(scores) - 1)
    found = np.cumsum(is_loan[order])[ends]
    return float((np.diff(found, prepend=0) * found / (ends + 1)).sum() / is_loan.sum())


def measure(matrix, trees, loans):
    summary = babel_dollo.summarize(matrix, trees, missing="unknown")
    alignment = babel_dollo.label(summary.target, matrix, missing="unknown").alignment
    with Path(loans).open(encoding="utf-8", newline="") as file:
        marked = {(row["name"], row["taxon"]) for row in csv.DictReader(file, delimiter="\t")}
    suspects = summary.suspects
    score_of = dict(zip(zip(suspects["name"], suspects["taxon"]), suspects["score"]))
    rows, columns = np.nonzero((alignment.matrix == 1) & (summary.sites["present"] > 1))
    presences = [(alignment.site_names[c], alignment.taxa[r]) for r, c in zip(rows, columns)]
    is_loan = np.array([presence in marked for presence in presences])
    scores = np.array([score_of.get(presence, 0) for presence in presences])
    return {
        "presences": len(presences),
        "chance": float(is_loan.mean()),
        "ranking by k": average_precision(summary.sites["k_mean"][columns], is_loan),
        "suspects": average_precision(scores, is_loan),
        "loans in the first 100": sum(presence in marked for presence in list(score_of)[:100]),
    }


if __name__ == "__main__":
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    for name in ("matrix", "trees", "loans"):
        parser.add_argument(name)
    for name, value in measure(**vars(parser.parse_args())).items():
        print(f"{name:24}{value:.3f}" if isinstance(value, float) else f"{name:24}{value:,}")
