"""A task run on every kept tree of a log, batch by batch and in order."""

from collections.abc import Callable, Generator, Iterable, Iterator
from contextlib import closing
from dataclasses import dataclass
from typing import Generic, TypeVar

from ..model.editor import Incidents
from ..model.tree import Tree
from ..read.trees.log import Batch, TreeBuilder, TreeLog
from .workers import ordered_map

Result = TypeVar("Result")

Progress = Callable[[int], object]
"""Is told each number of trees done."""


@dataclass
class _OnTrees(Generic[Result]):
    builder: TreeBuilder
    task: Callable[[Iterable[Tree]], Result]

    def __call__(self, batch: Batch) -> tuple[Result, int, Incidents]:
        result = self.task(map(self.builder.build, batch.entries))
        return result, len(batch.entries), self.builder.editor.take_incidents()


def map_batches(
    task: Callable[[Iterable[Tree]], Result],
    log: TreeLog,
    batches: Iterator[Batch],
    jobs: int,
    progress: Progress,
    incidents: Incidents,
) -> Generator[Result, None, None]:
    """Close the generator to stop the workers. What rooting meets is added to `incidents`."""
    with closing(ordered_map(_OnTrees(log.builder(), task), batches, jobs)) as results:
        for result, trees, met in results:
            incidents.update(met)
            yield result
            progress(trees)
