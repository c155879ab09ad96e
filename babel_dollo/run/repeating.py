"""The command that repeats a summary, made from what was asked for, in whichever way."""

import os
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from itertools import takewhile
from pathlib import Path, PurePath

from ..messages import flag
from ..options.declared import DataOptions, Options
from ..options.kinds import File, Repeated, Switch
from ..read.source import Source
from .loading import Analysis

_FILE_ORDER = ("target", "rename", "completeness", "groups")


def repeat_command(analysis: Analysis) -> list[str]:
    """Its words after `summarize`. There are none unless every input is a file, read once."""
    origin, options, is_many = analysis.alignment.origin, analysis.options, analysis.log.total > 1
    given = dict(sorted(analysis.files.given.items(), key=lambda p: _FILE_ORDER.index(p[0])))
    sources = [*analysis.log.sources, *given.values()]
    found = [*origin.paths[:1], *(p for s in sources if isinstance(s, Source) for p in s.paths)]
    paths = [Path(os.path.normpath(path)) for path in found if path.is_file()]
    read = [(d.name, value) for step in origin.steps for d, value in step.stated(DataOptions)]
    if len(paths) <= len(sources) or len(dict(read)) < len(read):
        return []
    data_set = paths[0].parent if origin.paths[1:] and paths[0].parent != Path.cwd() else None
    names = _short_names(paths, data_set)
    words = names[: len(names) - len(given)]
    for name, file in zip(given, names[len(words) :]):
        words += [flag(name), file]
    stated = replace(options, **dict(read)).stated(
        Options,
        burnin=is_many,
        thin=is_many and options.thin > 1,
        seed=options.model == "likelihood",
    )
    switches = []
    for (name, _, _, kind, *_), value in sorted(
        stated, key=lambda s: isinstance(s[0].kind, Repeated) + (s[0].name == "clades")
    ):
        if isinstance(kind, Switch):
            switches.append(flag(name))
        elif not isinstance(kind, File):
            for text in kind.arguments(value):
                words += [f"{flag(name)}={text}"] if text.startswith("-") else [flag(name), text]
    return words + switches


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
