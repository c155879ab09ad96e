"""The command that repeats a summary, made from what was asked for, in whichever way."""

import os
from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import replace
from itertools import takewhile
from pathlib import Path, PurePath
from typing import Any

from ..messages import flag
from ..options.declared import DataOptions, Options
from ..read.source import Source
from ..read.trees.listed import ListedTrees
from .loading import Analysis


def repeat_command(analysis: Analysis) -> list[str]:
    """Its words after `summarize`. There are none unless every input is a file, read once."""
    origin, options, given = analysis.alignment.origin, analysis.options, analysis.files.given
    log = analysis.log
    # A CLDF data set stands for all its files of trees.
    logs = {s.paths[0] if isinstance(s, ListedTrees) else n: s for n, s in enumerate(log.sources)}
    sources = [*logs.values(), *(source for _, source in given)]
    files_read = [origin.paths, *(s.paths for s in sources if isinstance(s, Source))]
    paths = [Path(os.path.normpath(p)) for own in files_read for p in own[:1] if p.is_file()]
    read = [(d.name, value) for step in origin.steps for d, value in step.stated(DataOptions)]
    if len(paths) <= len(sources) or len(dict(read)) < len(read):
        return []
    data_sets = {path.parent for path, own in zip(paths, files_read) if own[1:]} - {Path.cwd()}
    words = _short_names(paths, data_sets)
    words, names = words[: 1 + len(logs)], words[1 + len(logs) :]
    files: dict[str, Any] = {option: name for (option, _), name in zip(given, names)}
    files["trace"] = tuple(name for (option, _), name in zip(given, names) if option == "trace")
    for declaration, value in replace(options, **dict(read, **files)).stated(
        Options, burnin=log.total > 1, seed=options.needs.is_random
    ):
        name = flag(declaration.name)
        for text in declaration.kind.arguments(value):
            words += (
                [name] if value is True else [f"{name}={text}"] if text[:1] == "-" else [name, text]
            )
    return words


def _short_names(paths: Sequence[PurePath], data_sets: Collection[PurePath]) -> list[str]:
    """The reader has other folders, so they are named only to tell two files apart.

    The folders of CLDF `data_sets` are named too, since they hold more files than a command shows.
    """
    uses = Counter(path.name for path in set(paths))
    levels = zip(*(path.parts for path in paths if uses[path.name] > 1))
    shared = len(list(takewhile(lambda names: len(set(names)) == 1, levels)))
    names = []
    for path in paths:
        start = shared if uses[path.name] > 1 else len(path.parts) - 1
        for data_set in filter(path.is_relative_to, data_sets):
            start = min(start, len(data_set.parts) - 1)
        name = type(path)(*path.parts[start:]).as_posix()
        names.append(f"./{name}" if name.startswith("-") else name)
    return names
