"""From the name that a user gives to the files that it stands for."""

import os
from collections.abc import Sequence
from pathlib import Path

from .source import Source
from .trees.records import is_json


def data_source(path: str | os.PathLike[str]) -> Source:
    """A folder stands for the CLDF data set inside it."""
    if os.path.isdir(path):  # noqa: PTH112
        from .tables.cldf import find_metadata

        return Source(find_metadata(Path(path)))
    return Source(path)


def tree_sources(path: str | os.PathLike[str], is_target: bool = False) -> Sequence[Source]:
    """A CLDF data set stands for its sample of trees, but as a target for its summary tree."""
    source = data_source(path)
    if not is_json(source.head()):
        return [source]
    from .tables.cldf import tree_files

    return tree_files(source, ["summary", "sample"] if is_target else ["sample", "summary"])
