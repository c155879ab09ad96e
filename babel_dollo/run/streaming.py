"""A tree log turned into output, batch by batch. The bytes are the same for any number of jobs.

Workers write their own part of an output file, at an offset that the parent gives them, because
piping annotated trees back costs more than making them.
"""

import os
from collections.abc import Callable, Iterator
from contextlib import closing
from itertools import chain
from pathlib import Path
from typing import NamedTuple

from ..errors import DolloError
from ..model.editor import Incidents
from ..model.tree import Tree
from ..read.trees.log import Entry, TreeBatch, TreeBuilder, TreeLog, location_of
from ..write.output import BUFFER_SIZE, Output, to_write
from .trees import report_rooting
from .workers import choose_jobs, ordered_map


class Rendered(NamedTuple):
    pieces: list[bytes]
    """Not joined: most are shared between trees, and copying them costs more than making them."""
    remarks: bytes = b""
    """For standard error."""


Render = Callable[[int, Tree], Rendered]
"""Is given a tree's index among those kept, and the tree."""

_BATCH_BYTES = 8_000_000
_BATCH_TREES = 128


class Done(NamedTuple):
    trees: int
    size: int
    remarks: bytes
    pieces: list[bytes]
    incidents: Incidents


class _Request(NamedTuple):
    batch: TreeBatch | None
    offset: int | None = None
    """Where in the file the worker's previous batch belongs."""


class _Task:
    """Renders batches. With a `file`, it holds each back until told where to write it there.

    Sending annotated trees back through a pipe would cost more than making them.
    """

    def __init__(
        self, builder: TreeBuilder, render: Render, compressed: bool, file: Path | None
    ) -> None:
        self._builder, self._render = builder, render
        self._compressed, self._file = compressed, file
        self._held: list[bytes] = []

    def __call__(self, request: _Request) -> Done:
        if self._file and request.offset is not None:
            with self._file.open("r+b", BUFFER_SIZE) as stream:
                stream.seek(request.offset)
                stream.writelines(self._held)
        if request.batch is None:
            return Done(0, 0, b"", [], Incidents())
        start, entries = request.batch
        rendered = [self._rendered(index, entry) for index, entry in enumerate(entries, start)]
        pieces = to_write(
            list(chain.from_iterable(each.pieces for each in rendered)), self._compressed
        )
        remarks = b"".join([each.remarks for each in rendered])
        if self._file:
            self._held = pieces
        size = sum(map(len, pieces))
        return Done(
            len(entries),
            size,
            remarks,
            [] if self._file else pieces,
            self._builder.editor.take_incidents(),
        )

    def _rendered(self, index: int, entry: Entry) -> Rendered:
        tree = self._builder.build(entry)
        try:
            return self._render(index, tree)
        except DolloError as error:
            raise DolloError(f"{location_of(entry)}: {error}") from None


def write_trees(
    log: TreeLog, render: Render, output: Output, jobs: int | None, bytes_per_tree: int
) -> Iterator[Done]:
    """Write what `render` makes of each tree, and report each batch when it is done."""
    # A worker's bytes cost time to make or compress, which it saves, and to pipe, which it adds.
    seconds_per_byte = 1e-8 if output.compressed else 1e-9 if output.draft else -1e-9
    jobs = choose_jobs(jobs, log.estimated_seconds(seconds_per_byte * bytes_per_tree))
    jobs = min(jobs, len(log))
    batches = log.batches(min(_BATCH_TREES, _BATCH_BYTES // (bytes_per_tree + 1)))
    shared = output.draft if jobs > 1 else None
    output.stream.flush()
    end = output.stream.tell() if shared else 0

    def assign_offset(done: Done, following: _Request | None) -> _Request | None:
        nonlocal end
        if not done.trees:
            return None
        offset, end = end, end + done.size
        return _Request(following.batch if following else None, offset)

    task = _Task(log.builder(), render, output.compressed, shared)
    results = ordered_map(task, map(_Request, batches), jobs, assign_offset if shared else None)
    incidents = Incidents()
    with closing(results):
        for done in results:
            incidents.update(done.incidents)
            output.stream.writelines(done.pieces)
            yield done
    if shared:
        output.stream.seek(0, os.SEEK_END)
    report_rooting(incidents, log.first_as_written, len(log))
