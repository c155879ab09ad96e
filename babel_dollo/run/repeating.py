"""The command that repeats a summary, made from what was asked for, in whichever way."""

import os
from collections import Counter
from collections.abc import Mapping, Sequence
from itertools import takewhile
from pathlib import Path, PurePath

from ..read.source import Source
from ..read.trees.log import TreeInput
from ..syntax.words import name_list
from .loading import Analysis

# The settings that are options as they stand. The others describe what was found.
_OPTIONS = (
    *("model", "seed", "gain-cost", "missing", "burnin", "thin", "outgroup", "drop", "heights"),
    *("sites", "present", "absent", "unknown", "threshold", "taxa-in", "skip", "long", "sheet"),
)
_SWITCHES = ("midpoint", "binarize", "multistate", "filled", "prune", "allow-missing-taxa")


def repeat_command(
    analysis: Analysis,
    settings: Mapping[str, str],
    clades: Mapping[str, Sequence[str]],
    target: TreeInput | None,
    groups: str | None,
) -> list[str]:
    """Its words after `summarize`. There are none unless every input is a file, read in one step.

    `groups` is the name of the file of groups, if any were given.
    """
    options, origin = analysis.options, analysis.alignment.origin
    files = [("", origin.paths[0] if origin.paths else None)]
    files += [("", _path(source)) for source in analysis.log.sources]
    files += [("--target", _path(target))] if target else []
    files += [("--rename", options.rename_file)] if options.rename else []
    if options.completeness is not None:
        files.append(("--completeness", _path(options.completeness)))
    files += [("--groups", Path(groups).absolute())] if groups is not None else []
    paths = [path for _, path in files if path and path.is_file()]
    is_in_steps = any(" then " in settings.get(key, "") for key in ("sites", "partitions"))
    if len(paths) < len(files) or is_in_steps:
        return []
    paths = [Path(os.path.normpath(path)) for path in paths]
    data_set = paths[0].parent if origin.paths[1:] and paths[0].parent != Path.cwd() else None
    words = [
        w
        for (flag, _), name in zip(files, _short_names(paths, data_set))
        for w in (flag, name)
        if w
    ]
    valued = [(key, settings[key]) for key in _OPTIONS if key in settings]
    partitions = options.data.partitions or filter(None, settings.get("partitions", "").split(","))
    valued += [("partition", name) for name in partitions]
    valued += [("clade", f"{name}={name_list(taxa)}") for name, taxa in clades.items()]
    for key, value in valued:
        value = value.removesuffix("%") if key == "burnin" else value
        if (key, value) != ("thin", "1") and (key != "missing" or options.missing):
            words += [f"--{key}={value}"] if value.startswith("-") else [f"--{key}", value]
    return words + [f"--{key}" for key in _SWITCHES if key in settings]


def _path(source: object) -> Path | None:
    return source.paths[0] if isinstance(source, Source) and source.paths else None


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
