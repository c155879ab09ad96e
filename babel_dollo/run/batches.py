"""A task run on every kept tree of a log, batch by batch and in order."""

from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass
from typing import Generic, TypeVar

from ..messages import progress
from ..model.editor import Incidents
from ..model.tree import Tree
from ..read.trees.log import TreeBatch, TreeBuilder, TreeLog
from .workers import choose_jobs, ordered_map

Result = TypeVar("Result")

Task = Callable[[Iterable[Tree], int, range], Result]
"""Is given some trees, the first one's place in the log, and which of their draws to make."""


@dataclass
class _OnTrees(Generic[Result]):
    builder: TreeBuilder
    task: Task[Result]

    def __call__(self, request: tuple[TreeBatch, range]) -> tuple[Result, int, Incidents]:
        (start, entries), draws = request
        result = self.task(map(self.builder.build, entries), start, draws)
        met = self.builder.editor.take_incidents()
        return result, len(entries) * len(draws), Incidents() if draws.start else met


def map_batches(
    task: Task[Result],
    log: TreeLog,
    batches: Iterator[TreeBatch],
    jobs: int,
    what: str,
    incidents: Incidents,
    draws: Sequence[range] = (range(1),),
) -> Generator[Result, None, None]:
    """Close the generator to stop the workers. What rooting meets is added to `incidents`."""
    requests = ((batch, part) for batch in batches for part in draws)
    results = ordered_map(_OnTrees(log.builder(), task), requests, jobs)
    with closing(results), progress(len(log) * draws[-1].stop, what) as advance:
        for result, done, met in results:
            incidents.update(met)
            yield result
            advance(done)


def map_trees(
    task: Task[list[Result]], log: TreeLog, jobs: int | None, what: str, seconds_per_tree: float = 0
) -> list[Result]:
    """A pass that prepares for labeling, with one result per tree."""
    workers = min(choose_jobs(jobs, log.estimated_seconds(seconds_per_tree)), len(log))
    with closing(map_batches(task, log, log.batches(64), workers, what, Incidents())) as parts:
        return [result for part in parts for result in part]
