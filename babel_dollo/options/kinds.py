"""The kinds of value that options have: how each is read, checked and written."""

import math
import os
import re
from argparse import ArgumentTypeError
from collections.abc import Callable, Iterable, Mapping
from functools import partial
from itertools import chain
from numbers import Real
from pathlib import Path
from typing import Any, NamedTuple

from ..errors import DolloError, shorten
from ..messages import option
from ..syntax.words import comma_separated, name_list

Pairs = tuple[tuple[str, str], ...]


class Kind(NamedTuple):
    wanted: str
    """What a Python user may give."""
    convert: Callable[[Any], Any]
    """Accepts what is plainly meant, and raises ValueError for the rest."""
    for_parser: Mapping[str, Any] = {}
    from_command: Callable[[str, Any], Any] = lambda name, parsed: parsed
    arguments: Callable[[Any], list[str]] = lambda value: [str(value)]
    """What follows the flag, for each time that a command gives it."""
    record: str | Callable[[Any], str] = "{}"
    """For an output's settings, with {} for the `arguments`. Empty text is not recorded."""
    unused: Any = None
    is_file: bool = False

    def from_python(self, name: str, value: Any) -> Any:
        try:
            return self.convert(value)
        except (ValueError, OverflowError):
            raise DolloError(f"{name} must be {self.wanted}, not {shorten(repr(value))}") from None

    def recorded(self, value: Any) -> str:
        if isinstance(self.record, str):
            return self.record and self.record.format(",".join(self.arguments(value)))
        return self.record(value)


def _only_if(is_right: object, value: Any) -> Any:
    if not is_right:
        raise ValueError
    return value


def _number(value: Any) -> float:
    return float(_only_if(isinstance(value, Real | str) and not isinstance(value, bool), value))


def _text(value: Any, mark: str = "") -> str:
    """A string as it is, or a whole number as its digits after `mark`."""
    if isinstance(value, str):
        return value
    return f"{mark}{int(_only_if(_number(value).is_integer(), value))}"


def _items(value: Any, mark: str = "") -> tuple[str, ...]:
    is_many = isinstance(value, Iterable) and not isinstance(value, str | bytes)
    return tuple(_text(item, mark) for item in (value if is_many else [value]))


def choice(choices: tuple[str, ...]) -> Kind:
    def convert(value: Any) -> str:
        return str(_only_if(isinstance(value, str) and value in choices, value))

    return Kind(" or ".join(map(repr, choices)), convert, {"choices": list(choices)})


def number(wanted: str, least: float = -math.inf, unit: str = "", is_whole: bool = False) -> Kind:
    def convert(value: Any) -> Any:
        found = _number(value.removesuffix(unit) if isinstance(value, str) else value)
        _only_if(least <= found and math.isfinite(found) and not (is_whole and found % 1), found)
        return (value if type(value) is int else int(found)) if is_whole else found

    def parse(text: str) -> Any:
        try:
            return convert(int(text) if is_whole else text)
        except (ValueError, OverflowError):
            raise ArgumentTypeError(f"'{text}' is not {wanted}") from None

    kind = Kind(wanted, convert, {"type": parse}, record="{}" + unit)
    return kind if is_whole else kind._replace(arguments=lambda value: [f"{value:.15g}"])


def whole_number(least: int) -> Kind:
    return number(f"a whole number from {least}", least, is_whole=True)


def text(wanted: str) -> Kind:
    """One string, in which several items have commas between them."""
    return Kind(wanted, lambda value: ",".join(_items(value)))


def file(wanted: str, cell: Callable[[Any], str] = _text) -> Kind:
    """A file's name; or else the `Pairs` of a dict that stands for its two columns."""

    def convert(value: Any) -> str | Pairs:
        if isinstance(value, str | os.PathLike):
            return os.fspath(value)
        return tuple(
            (_text(k), cell(v)) for k, v in _only_if(hasattr(value, "items"), value).items()
        )

    def record(value: str | Pairs) -> str:
        return Path(value).name if isinstance(value, str) else "given"

    return Kind(wanted, convert, {}, lambda _, name: name or None, record=record, is_file=True)


def _paths(value: Any) -> tuple[str, ...]:
    is_many = isinstance(value, Iterable) and not isinstance(value, str)
    paths = value if is_many else [value]
    return tuple(os.fspath(_only_if(isinstance(p, str | os.PathLike), p)) for p in paths)


def _names(name: str, texts: list[str]) -> tuple[str, ...]:
    if not all(map(comma_separated, texts)):
        raise DolloError(f"{option(name)} needs at least one name")
    return tuple(dict.fromkeys(each for text in texts for each in comma_separated(text)))


def _clades(text: str) -> list[tuple[str, tuple[str, ...]]]:
    """Without `=`, each name is that of a node or a taxon set, and gets no taxa here."""
    name, equals, taxa = text.partition("=")
    if not name.strip() or (equals and not comma_separated(taxa)):
        raise ArgumentTypeError(f"'{text}' is not NAME or NAME=TAXON,TAXON,...")
    if not equals:
        return [(each, ()) for each in comma_separated(text)]
    return [(name.strip(), tuple(comma_separated(taxa)))]


def _clades_of_command(name: str, given: list[Any]) -> tuple[Any, ...]:
    clades = tuple(chain(*given))
    if len(dict(clades)) < len(clades):
        raise DolloError(f"two {option(name)} options have the same name")
    return clades


def _clades_of_python(value: Any) -> tuple[Any, ...]:
    if not isinstance(value, Mapping):
        return tuple((name, ()) for name in NAMES.convert(value))
    clades = {
        str(name): NAMES.from_python(f"the clade {name}", taxa) for name, taxa in value.items()
    }
    for name, taxa in clades.items():
        if not taxa:
            raise DolloError(f"the clade {name} has no taxa")
    return tuple(clades.items())


def _page(value: Any) -> tuple[float, float]:
    sides = re.split("[x×,]", value.lower().removesuffix("mm")) if isinstance(value, str) else value
    width, height = map(_number, _only_if(isinstance(sides, Iterable), sides))
    _only_if(0 < width <= _LONGEST_SIDE and 0 < height <= _LONGEST_SIDE, value)
    return width, height


def _parsed_page(text: str) -> tuple[float, float]:
    try:
        return _page(text)
    except ValueError:
        raise ArgumentTypeError(f"'{text}' is not {PAGE.wanted}") from None


# In millimetres. A PDF can be no larger than 200 inches.
_LONGEST_SIDE = 5000
PAGE = Kind(
    f"a width and a height in mm, such as 180x240, up to {_LONGEST_SIDE}",
    _page,
    {"type": _parsed_page},
)
_APPEND = {"action": "append"}
SWITCH = Kind(
    "True or False",
    lambda value: bool(_only_if(not isinstance(value, Iterable) and value in (True, False), value)),
    {"action": "store_true"},
    record="yes",
    unused=False,
)
SYMBOLS = text("a symbol or a list of symbols")
MORE_SYMBOLS = SYMBOLS._replace(for_parser=_APPEND, from_command=lambda _, given: ",".join(given))
WORDS = Kind("a name or a list of names", _items, _APPEND, lambda _, w: tuple(w), list, unused=())
"""Each string is taken whole."""
SITES = WORDS._replace(wanted="sites' names or numbers", convert=partial(_items, mark="#"))
NAMES = WORDS._replace(
    convert=lambda value: _items(comma_separated(value) if isinstance(value, str) else value),
    from_command=_names,
    arguments=lambda names: [name_list(names)],
)
"""One string is a list with commas, in which a name may be quoted."""
TITLES = NAMES._replace(for_parser={}, from_command=lambda name, text: _names(name, [text]))
CLADES = Kind(
    "a dict from names to taxa, or the names of nodes",
    _clades_of_python,
    {**_APPEND, "type": _clades},
    _clades_of_command,
    lambda clades: [
        f"{name}={name_list(taxa)}" if taxa else name_list([name]) for name, taxa in clades
    ],
    record="",
    unused=(),
)
PAIRS = file("a dict of names or the path of a file")
TREE = PAIRS._replace(wanted="a tree or a path", convert=lambda tree: tree, record="")
FILES = WORDS._replace(
    wanted="a path or a list of paths",
    convert=_paths,
    record=lambda paths: ",".join(Path(path).name for path in paths),
    is_file=True,
)
