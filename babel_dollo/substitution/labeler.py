"""A run's own model as a labeler: each tree is labeled under the parameters of its own sample."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..dollo.bits import pack
from ..dollo.labeler import Method
from ..dollo.labeling import Characters
from ..drawing.labeler import RandomLabeler
from ..drawing.process import Process
from ..drawing.seeds import Seeds
from ..model.alignment import Columns
from ..model.tree import Tree
from .check import LoggedSamples
from .run_model import RunModel


class CheckedRun(NamedTuple):
    model: RunModel
    method: Method
    seeds: Seeds


def locate(logs: Sequence[LoggedSamples], index: int) -> tuple[LoggedSamples, int]:
    """The log of the kept tree with this `index`, and its index in that log."""
    for logged in logs:
        if index < len(logged.values):
            break
        index -= len(logged.values)
    return logged, index


class BeastLabeler(RandomLabeler):
    def __init__(
        self,
        characters: Characters,
        site_models: Columns,
        is_data: NDArray[np.bool_],
        logs: Sequence[LoggedSamples],
        check: Callable[[int | None, int], CheckedRun],
    ) -> None:
        """`site_models` and `is_data` are (site). `check` takes the arguments of `fit`."""
        super().__init__(characters)
        self._partitions, self._logs, self._check = site_models, logs, check
        self._drawn_sites |= pack(is_data)

    def _prepare(self, jobs: int | None, batches_per_tree: int) -> Seeds:
        self._model, self.method, seeds = self._check(jobs, batches_per_tree)
        # It holds the log, which a worker does not need.
        del self._check
        return seeds

    def _process(self, tree: Tree, index: int, turn: int) -> Process:
        logged, index = locate(self._logs, index)
        return logged.process(self._model, tree, index)
