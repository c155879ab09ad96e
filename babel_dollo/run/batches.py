"""A task run on every kept tree of a log, batch by batch and in order."""

from collections.abc import Callable, Generator, Iterable, Iterator
from contextlib import closing
from dataclasses import dataclass
from typing import Generic, TypeVar

from ..model.tree import Tree
from ..read.trees.log import Batch, TreeBuilder, TreeLog
from .trees import report_split_outgroups
from .workers import ordered_map

Result = TypeVar("Result")

Progress = Callable[[int], object]
"""Is told each number of trees done."""


@dataclass
class _OnTrees(Generic[Result]):
    builder: TreeBuilder
    task: Callable[[Iterable[Tree]], Result]

    def __call__(self, batch: Batch) -> tuple[Result, int, int]:
        self.builder.editor.split_outgroups = 0
        result = self.task(map(self.builder.build, batch.entries))
        return result, len(batch.entries), self.builder.editor.split_outgroups


def map_batches(
    task: Callable[[Iterable[Tree]], Result],
    log: TreeLog,
    batches: Iterator[Batch],
    jobs: int,
    progress: Progress,
    is_last_pass: bool,
) -> Generator[Result, None, None]:
    """Close the generator to stop the workers."""
    split_outgroups = 0
    with closing(ordered_map(_OnTrees(log.builder(), task), batches, jobs)) as results:
        for result, trees, split in results:
            split_outgroups += split
            yield result
            progress(trees)
    if is_last_pass:
        report_split_outgroups(split_outgroups, len(log))
