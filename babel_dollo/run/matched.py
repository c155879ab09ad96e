"""What every model starts from."""

from collections.abc import Mapping
from typing import NamedTuple

from ..dollo.labeling import Characters
from ..model.alignment import Alignment
from ..options.declared import Options
from ..read.source import Source
from ..read.trees.log import TreeLog
from .files import Files


class Matched(NamedTuple):
    """Data and trees, once their taxa have been paired."""

    alignment: Alignment
    """The sites that are reported, with one row per tip."""
    characters: Characters
    whole: Alignment
    """All the file's sites and taxa."""
    pairs: Mapping[str, str]
    """Each tip's taxon."""
    log: TreeLog
    options: Options
    files: Files
    source: Source | None
    """The data's file, if it was given as one."""
    jobs: int | None
