"""The files that options name. Each is opened once, since it may be a pipe."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

from ..options.declared import Options
from ..read.source import Source
from ..read.tables.pairs import read_pairs
from ..read.trees.log import TreeInput
from ..read.trees.objects import tree_inputs


class Files(NamedTuple):
    target: TreeInput | None = None
    tables: Mapping[str, Source | Mapping[str, str]] = {}
    """By option. A Python user can give a dict in place of a file."""
    traces: tuple[Source, ...] = ()

    @property
    def given(self) -> list[tuple[str, TreeInput | Mapping[str, str]]]:
        """Each with its option."""
        target = [("target", self.target)] if self.target else []
        return [*target, *self.tables.items(), *(("trace", each) for each in self.traces)]

    @property
    def paths(self) -> tuple[Path, ...]:
        sources = (each for _, each in self.given if not isinstance(each, Mapping))
        return tuple(path for source in sources for path in source.paths)

    def pairs(self, name: str, titles: tuple[str, ...] = ()) -> Mapping[str, str]:
        table = self.tables.get(name, {})
        return read_pairs(table, titles) if isinstance(table, Source) else table


def file_options(options: Options) -> dict[str, Any]:
    return {d.name: value for d, value in options.stated(Options) if d.kind.is_file}


def open_files(options: Options) -> Files:
    given = file_options(options)
    target = tree_inputs(given.pop("target"), is_target=True)[0] if "target" in given else None
    traces = tuple(map(Source, given.pop("trace", ())))
    tables = {k: Source(v) if isinstance(v, str) else dict(v) for k, v in given.items()}
    return Files(target, tables, traces)
