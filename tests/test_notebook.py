"""The Python API as it is used in a notebook: in loops, and with other libraries' objects."""

import random
import re

import numpy as np

import plain
from babel_dollo import label, read_alignment, summarize

TREE = "((A:1,B:1):1,(C:1,D:1):1);"


def test_different_trees_get_different_random_numbers():
    tree, rows, _ = plain.evolved(6, 400, random.Random(1), 0.2, 0.3)
    data, rng = read_alignment(rows), random.Random(1)

    def jittered():
        return re.sub(r":([\d.]+)", lambda m: f":{float(m[1]) * rng.uniform(0.99, 1.01)}", tree)

    trees = [jittered() for _ in range(6)]
    roots = np.array([label(each, data, model="likelihood").states[-1] for each in trees])
    doubtful = roots[:, abs(summarize(data, tree, model="likelihood").states[-1] - 0.5) < 0.25]
    # Six independent draws all agree less than a fifth of the time.
    assert (doubtful.shape[1] > 30, (doubtful == doubtful[0]).all(axis=0).mean() < 0.25) == (
        True,
        True,
    )
    assert list(label(trees[0], data, model="likelihood").states[-1]) == list(roots[0])
