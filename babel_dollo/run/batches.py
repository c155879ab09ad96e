"""A task run on every kept tree of a log, batch by batch and in order."""

from collections.abc import Callable, Generator, Iterable, Iterator
from contextlib import closing
from dataclasses import dataclass
from typing import Generic, TypeVar

from ..messages import progress
from ..model.editor import Incidents
from ..model.tree import Tree
from ..read.trees.log import Batch, TreeBuilder, TreeLog
from .workers import ordered_map

Result = TypeVar("Result")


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
    what: str,
    incidents: Incidents,
) -> Generator[Result, None, None]:
    """Close the generator to stop the workers. What rooting meets is added to `incidents`."""
    results = ordered_map(_OnTrees(log.builder(), task), batches, jobs)
    with closing(results), progress(len(log), what) as advance:
        for result, trees, met in results:
            incidents.update(met)
            yield result
            advance(trees)
