"""The Python API's arguments: what is plainly meant is accepted, and the rest is refused."""

import math
import os
from collections.abc import Iterable, Mapping
from numbers import Real
from pathlib import Path
from typing import Any, NoReturn, TypeVar

from .errors import DolloError, shorten
from .read.source import Source
from .syntax.words import comma_separated

Choice = TypeVar("Choice", bound=str)


def _refuse(name: str, wanted: str, value: object) -> NoReturn:
    raise DolloError(f"{name} must be {wanted}, not {shorten(repr(value))}")


def _as_number(value: Any) -> float | None:
    if isinstance(value, bool) or not isinstance(value, Real | str):
        return None
    try:
        number = float(value)
    except (ValueError, OverflowError):
        return None
    return None if math.isnan(number) else number


def whole_number(name: str, value: Any, least: int) -> int:
    number = value if type(value) is int else _as_number(value)
    if number is None or number < least or number == math.inf or number != int(number):
        _refuse(name, f"a whole number from {least}", value)
    return int(number)


def percentage(name: str, value: Any) -> float:
    number = _as_number(value.removesuffix("%") if isinstance(value, str) else value)
    return _refuse(name, "a percentage", value) if number is None else number


def positive_number(name: str, value: Any) -> float:
    number = _as_number(value)
    return _refuse(name, "a number above 0", value) if number is None or number <= 0 else number


def finite_number(name: str, value: Any) -> float:
    number = _as_number(value)
    return _refuse(name, "a number", value) if number is None or math.isinf(number) else number


def switch(name: str, value: Any) -> bool:
    if isinstance(value, Iterable) or value not in (True, False, None):
        _refuse(name, "True or False", value)
    return bool(value)


def choice(name: str, value: Any, choices: tuple[Choice, ...]) -> Choice:
    if not isinstance(value, str) or value not in choices:
        _refuse(name, " or ".join(map(repr, choices)), value)
    return choices[choices.index(value)]


def _text(value: Any) -> str | None:
    """A string as it is, or a whole number as its digits."""
    if isinstance(value, str):
        return value
    number = _as_number(value)
    return str(int(value)) if number is not None and number.is_integer() else None


def items(name: str, value: Any, wanted: str = "a name or a list of names") -> list[Any]:
    """One string or whole number, or any number of them."""
    if value is None:
        return []
    is_many = isinstance(value, Iterable) and not isinstance(value, str | bytes)
    found = list(value) if is_many else [value]
    if any(_text(item) is None for item in found):
        _refuse(name, wanted, value)
    return found


def names(name: str, value: Any) -> tuple[str, ...]:
    return tuple(_text(item) or "" for item in items(name, value))


def taxa(name: str, value: Any) -> tuple[str, ...]:
    """One string is a list with commas, as on the command line."""
    return tuple(comma_separated(value)) if isinstance(value, str) else names(name, value)


def with_commas(name: str, value: Any, wanted: str) -> str | None:
    """A list of symbols, or a site filter."""
    return None if value is None else ",".join(_text(i) or "" for i in items(name, value, wanted))


def sites_to_show(value: Any) -> list[str]:
    found = items("show", value, "sites' names or numbers")
    return [item if isinstance(item, str) else f"#{int(item)}" for item in found]


def pairs(
    name: str, value: Any, titles: tuple[str, ...] = ()
) -> tuple[dict[str, str], tuple[Path, ...]]:
    """A dict of names or the path of a file with two columns; and that path."""
    if isinstance(value, str | os.PathLike):
        from .read.tables.pairs import read_pairs

        source = Source(value)
        return read_pairs(source, titles), source.paths
    if not hasattr(value, "items") or any(_text(i) is None for p in value.items() for i in p):
        _refuse(name, "a dict of names or the path of a file", value)
    return {_text(key) or "": _text(other) or "" for key, other in value.items()}, ()


def completeness(value: Any) -> Source | dict[str, str] | None:
    """A file, or each taxon's number as a file would have it."""
    if value is None or isinstance(value, str | os.PathLike):
        return None if value is None else Source(value)
    if not hasattr(value, "items") or any(_text(taxon) is None for taxon, _ in value.items()):
        _refuse("completeness", "a dict from taxa to numbers, or the path of a file", value)
    return {_text(taxon) or "": str(number) for taxon, number in value.items()}


def clades(value: Any) -> dict[str, tuple[str, ...]]:
    if not isinstance(value, Mapping):
        _refuse("clades", "a dict from names to taxa", value)
    return {str(name): taxa(f"the clade {name}", members) for name, members in value.items()}


def path(name: str, value: Any) -> Path:
    return Path(value) if isinstance(value, str | os.PathLike) else _refuse(name, "a path", value)
