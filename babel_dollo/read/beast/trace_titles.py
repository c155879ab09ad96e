"""Which column of a trace holds which object of the XML.

With `sanitiseHeaders`, BEAST finds what all titles share after `.s:`, and deletes it with the
`s:`. It does the same after `.c:`, after `.t:` and after a plain dot. Any logged object can shorten
what is shared, so those four prefixes are found here from the titles that are left.
"""

import os
import re
from collections.abc import Sequence

from .document import Document, setting
from .elements import Element
from .log_files import file_loggers

PARAMETERS = ("RealParameter", "IntegerParameter", "Function$Constant", "")
"""The classes of plain numbers. `<parameter>` needs none."""

_MARKS = ("", "c:", "t:", "s:")
_AFTER_DOT = re.compile(r"\.((?:.:)?)(.*)")


def logged_objects(document: Document) -> list[Element]:
    loggers = file_loggers(document, of_trees=False)
    return [item for logger in loggers for item in document.inputs(logger, "log")]


def statistic_titles(document: Document, tree: str) -> tuple[list[str], list[str]]:
    """The titles that the height of the tree with this id can have, and its length."""
    named = [
        item.get("id", "")
        for item in logged_objects(document)
        if document.class_name(item) == "TreeHeightLogger"
        and [each.get("id") for each in document.inputs(item, "tree")] == [tree]
    ]
    return [*filter(None, named), f"{tree}.height"], [f"{tree}.treeLength"]


def _spellings(element: Element, index: int | None) -> list[str]:
    """Of a whole object, or of one of its numbers."""
    name, keys = element.get("id", ""), (setting(element, "keys") or "").split()
    if index is None:
        return [name]
    return [f"{name}.{key}" for key in [*keys[index : index + 1], index + 1]] + [
        f"{name}{index + 1}"
    ]


class Titles:
    def __init__(self, document: Document, header: Sequence[str]) -> None:
        self._columns = {title.strip(): n for n, title in reversed(list(enumerate(header)))}
        known = list(filter(None, (_known_titles(document, e) for e in logged_objects(document))))

        def found(prefixes: Sequence[str]) -> int:
            return sum(any(_shortened(t, prefixes) in self._columns for t in own) for own in known)

        prefixes = [""] * len(_MARKS)
        ends = [match.groups() for own in known if (match := _AFTER_DOT.search(own[0]))]
        for at, mark in enumerate(_MARKS):
            shared = os.path.commonprefix([end for own, end in ends if own == mark])  # noqa: RUF071
            tried = (
                [*prefixes[:at], shared[:size], *prefixes[at + 1 :]]
                for size in range(len(shared) + 1)
            )
            prefixes = max(tried, key=found)
        self._prefixes = max([], prefixes, key=found)

    def first(self, titles: Sequence[str]) -> int | None:
        """The column of the first of these that the trace has."""
        shortened = (_shortened(title, self._prefixes) for title in titles)
        return next((self._columns[each] for each in shortened if each in self._columns), None)

    def of(self, element: Element, dimension: int = 1) -> list[int] | None:
        """One column for each of its numbers; None if any is absent."""
        indices: Sequence[int | None] = [None] if dimension == 1 else range(dimension)
        columns = [self.first(_spellings(element, index)) for index in indices]
        found = [column for column in columns if column is not None]
        return found if len(found) == dimension and element.get("id") else None


def _known_titles(document: Document, logged: Element) -> list[str]:
    """The ways to spell its first title, if that is known."""
    kind = document.class_name(logged)
    if kind == "TreeStatLogger":
        ids = [tree.get("id", "") for tree in document.inputs(logged, "tree")]
        return [f"{tree}.{end}" for tree in ids for end in ("height", "treeLength")]
    if logged.get("id") and (kind in PARAMETERS or kind.endswith(("Likelihood", "HeightLogger"))):
        return _spellings(logged, None) + _spellings(logged, 0)
    return []


def _shortened(title: str, prefixes: Sequence[str]) -> str:
    """With no `prefixes`, the titles were not shortened."""
    for mark, prefix in zip(_MARKS, prefixes):
        title = title.replace(f".{mark}{prefix}", ".")
    return title.replace("..", ".").removesuffix(".") if prefixes else title
