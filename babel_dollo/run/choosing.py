"""The target tree of a summary: the one that is given, or one that is chosen from the log."""

from contextlib import closing
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..model.editor import Incidents
from ..model.edits import without_single_children
from ..model.fingerprints import keys_by_name, taxon_keys
from ..model.tree import Tree
from ..posterior.annotations import kept_annotations
from ..posterior.clades import CladeLister, most_credible
from ..posterior.hipstr import SplitLister, hipstr_tree, split_type
from ..read.trees.log import TreeLog
from .batches import map_batches
from .loading import Analysis
from .trees import load_target


def choose_target(analysis: Analysis, jobs: int) -> tuple[Tree, list[list[str]]]:
    """With each node's own attributes. Those of a sampled tree say nothing of the others."""
    log = analysis.log
    written = log.first_as_written if log.total == 1 else None
    if analysis.files.target:
        written, target = load_target(analysis.files.target, log, analysis.options.prune)
    elif len(log) == 1 or len(log.taxa) == 1:
        target = log.first
    elif analysis.options.topology == "hipstr":
        keys = keys_by_name(log.first)
        splits = _rows(log, SplitLister(keys), split_type(len(keys)), jobs)
        target = hipstr_tree(splits, keys, log.first)
    else:
        clades = _rows(log, CladeLister(taxon_keys(len(log.taxa))), np.uint64, jobs)
        target = next(log.pick([most_credible(clades)]))[1]
    target = without_single_children(target)
    return target, kept_annotations(written, target) if written else [[] for _ in target.parents]


def _rows(log: TreeLog, lister: CladeLister | SplitLister, kind: Any, jobs: int) -> NDArray[Any]:
    rows, done = np.empty((len(log), len(log.taxa) - 1), kind), 0
    with closing(
        map_batches(lister, log, log.batches(128), jobs, "Choosing the target", Incidents())
    ) as parts:
        for part in parts:
            rows[done : done + len(part)] = part
            done += len(part)
    return rows
