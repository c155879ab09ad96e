"""A tree log turned into output, batch by batch. The bytes are the same for any number of jobs."""

import os
from collections.abc import Callable, Iterator
from contextlib import closing
from itertools import chain
from pathlib import Path
from typing import NamedTuple

from ..model.tree import Tree
from ..read.trees.log import Batch, TreeLog
from ..read.trees.records import TreeRecord
from ..read.trees.tips import TreeParser
from ..write.output import BUFFER_SIZE, Output, packed
from .workers import choose_jobs, ordered_map


class Rendered(NamedTuple):
    pieces: list[bytes]
    """Not joined: most are shared between trees, and copying them costs more than making them."""
    remarks: bytes = b""
    """For standard error."""


Render = Callable[[int, TreeRecord, Tree], Rendered]
"""Is given a tree's place among those kept, its text, and the tree."""

_BATCH_BYTES = 8_000_000
_BATCH_TREES = 128


class Done(NamedTuple):
    trees: int
    size: int
    remarks: bytes
    pieces: list[bytes]


class _Request(NamedTuple):
    batch: Batch | None
    offset: int | None = None
    """Where in the file the worker's previous batch belongs."""


class _Task:
    """Renders batches. With a `file`, it holds each back until told where to write it there.

    Sending annotated trees back through a pipe would cost more than making them.
    """

    def __init__(
        self, parser: TreeParser, render: Render, compressed: bool, file: Path | None
    ) -> None:
        self._parser, self._render, self._compressed, self._file = parser, render, compressed, file
        self._held: list[bytes] = []

    def __call__(self, request: _Request) -> Done:
        if self._file and request.offset is not None:
            with self._file.open("r+b", BUFFER_SIZE) as stream:
                stream.seek(request.offset)
                stream.writelines(self._held)
        if request.batch is None:
            return Done(0, 0, b"", [])
        start, records = request.batch
        rendered = [
            self._render(index, record, self._parser.parse(record))
            for index, record in enumerate(records, start)
        ]
        pieces = packed(
            list(chain.from_iterable(each.pieces for each in rendered)), self._compressed
        )
        remarks = b"".join([each.remarks for each in rendered])
        if self._file:
            self._held = pieces
        return Done(len(records), sum(map(len, pieces)), remarks, [] if self._file else pieces)


def write_trees(
    log: TreeLog, render: Render, output: Output, jobs: int | None, bytes_a_tree: int
) -> Iterator[Done]:
    """Write what `render` makes of each tree, and tell of each batch when it is done."""
    # A worker's bytes cost time to make or compress, which it saves, and to pipe, which it adds.
    seconds_a_byte = 1e-8 if output.compressed else 1e-9 if output.draft else -1e-9
    jobs = choose_jobs(jobs, log.estimated_seconds(seconds_a_byte * bytes_a_tree))
    batches = log.batches(min(_BATCH_TREES, _BATCH_BYTES // (bytes_a_tree + 1)))
    shared = output.draft if jobs > 1 else None
    output.stream.flush()
    end = output.stream.tell() if shared else 0

    def assign_place(done: Done, following: _Request | None) -> _Request | None:
        nonlocal end
        if not done.trees:
            return None
        offset, end = end, end + done.size
        return _Request(following.batch if following else None, offset)

    task = _Task(log.parser(), render, output.compressed, shared)
    results = ordered_map(task, map(_Request, batches), jobs, assign_place if shared else None)
    with closing(results):
        for done in results:
            output.stream.writelines(done.pieces)
            yield done
    if shared:
        output.stream.seek(0, os.SEEK_END)
