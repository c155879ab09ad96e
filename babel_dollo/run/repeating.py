"""The command that repeats a summary, made from what was asked for, in whichever way."""

import os
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from itertools import takewhile
from pathlib import Path, PurePath

from ..messages import flag
from ..options.declared import DataOptions, Options
from ..read.source import Source
from .loading import Analysis


def repeat_command(analysis: Analysis) -> list[str]:
    """Its words after `summarize`. There are none unless every input is a file, read once."""
    origin, options, given = analysis.alignment.origin, analysis.options, analysis.files.given
    sources = [*analysis.log.sources, *given.values()]
    found = [*origin.paths[:1], *(p for s in sources if isinstance(s, Source) for p in s.paths)]
    paths = [Path(os.path.normpath(path)) for path in found if path.is_file()]
    read = [(d.name, value) for step in origin.steps for d, value in step.stated(DataOptions)]
    if len(paths) <= len(sources) or len(dict(read)) < len(read):
        return []
    data_set = paths[0].parent if origin.paths[1:] and paths[0].parent != Path.cwd() else None
    words = _short_names(paths, data_set)
    files = {name: words.pop() for name in reversed(given)}
    for declaration, value in replace(options, **dict(read, **files)).stated(
        Options, burnin=analysis.log.total > 1, seed=options.model == "likelihood"
    ):
        name = flag(declaration.name)
        for text in declaration.kind.arguments(value):
            words += (
                [name] if value is True else [f"{name}={text}"] if text[:1] == "-" else [name, text]
            )
    return words


def _short_names(paths: Sequence[PurePath], data_set: PurePath | None) -> list[str]:
    """The reader has other folders, so they are named only to tell two files apart.

    The folder of a CLDF `data_set` is named too, since it holds more files than the command shows.
    """
    uses = Counter(path.name for path in set(paths))
    levels = zip(*(path.parts for path in paths if uses[path.name] > 1))
    shared = len(list(takewhile(lambda names: len(set(names)) == 1, levels)))
    names = []
    for path in paths:
        start = shared if uses[path.name] > 1 else len(path.parts) - 1
        if data_set and path.is_relative_to(data_set):
            start = min(start, len(data_set.parts) - 1)
        name = type(path)(*path.parts[start:]).as_posix()
        names.append(f"./{name}" if name.startswith("-") else name)
    return names
