"""The cells and rows of tab-separated tables."""

from collections.abc import Iterable

from ..syntax.words import one_line


def cell(name: str) -> str:
    """`name` for a table, where a spreadsheet must not take it for a formula."""
    name = one_line(name)
    if name.lstrip().startswith(("=", "+", "-", "@")):
        name = "'" + name
    return '"' + name.replace('"', '""') + '"' if '"' in name else name


def row(cells: Iterable[object]) -> str:
    return "\t".join(map(str, cells)) + "\n"
