"""What every reader of characters returns."""

from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from ..model.alignment import Alignment, Uncovered
from ..model.languages import NO_LANGUAGES, Languages
from .tables.options import LineOf

TipsWithCodes = Callable[[], Mapping[str, str]]
"""Reads the trees, and gives each tip's Glottocode, which is mostly empty."""


class Data(NamedTuple):
    alignment: Alignment
    """It may still hold symbols that are not binary."""
    tree_loggers: tuple[Any, ...] | None = None
    """Those of a BEAST XML."""
    has_trees: bool = False
    other_files: Sequence[Path] = ()
    """The tables of a CLDF data set."""
    plan: str = ""
    """How a table was read."""
    cells: str = ""
    """Which of its cells are present, in words."""
    title: str = ""
    """What a CLDF data set calls itself."""
    line_of: LineOf | None = None
    languages: Languages = NO_LANGUAGES
    """Those of a CLDF data set, by taxon."""
    uncovered: Uncovered = Uncovered()
    rogues: Mapping[str, Sequence[str]] = {}
    youngest_date: str = ""
    """These three are as in `DataOrigin`."""
