"""The kinds of value that options have.

A kind reads its value from a command line and from Python, and writes it as text. From Python,
what is plainly meant is accepted, and the rest is refused.
"""

import math
import os
from argparse import ArgumentTypeError
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from numbers import Real
from pathlib import Path
from typing import Any, NoReturn

from ..errors import DolloError, shorten
from ..messages import option
from ..syntax.words import comma_separated, name_list


class Kind:
    wanted: str
    """What a Python user may give."""
    unused: Any = None
    """The value of an option that is not given, unless it has a default of its own."""

    def for_parser(self) -> dict[str, Any]:
        """Arguments for argparse's `add_argument`."""
        return {}

    def from_command(self, name: str, parsed: Any) -> Any:
        return parsed

    def from_python(self, name: str, value: Any) -> Any:
        return value

    def recorded(self, value: Any) -> str:
        """For the settings in an output; empty if it is not one of them."""
        return ",".join(self.arguments(value))

    def arguments(self, value: Any) -> list[str]:
        """What follows the flag on a command line, for each time that the flag is given."""
        return [str(value)]

    def words(self, flag: str, value: Any) -> list[str]:
        uses = ([f"{flag}={a}"] if a.startswith("-") else [flag, a] for a in self.arguments(value))
        return [word for use in uses for word in use]

    def refuse(self, name: str, value: object) -> NoReturn:
        raise DolloError(f"{name} must be {self.wanted}, not {shorten(repr(value))}")

    def items(self, name: str, value: Any, mark: str = "") -> tuple[str, ...]:
        """From one string or whole number, or from many. A number gets `mark` in front."""
        is_many = isinstance(value, Iterable) and not isinstance(value, str | bytes)
        texts = [_text(item, mark) for item in (value if is_many else [value])]
        return self.refuse(name, value) if None in texts else tuple(map(str, texts))


def _number(value: Any) -> float:
    """NaN if it is none."""
    try:
        is_number = isinstance(value, Real | str) and not isinstance(value, bool)
        return float(value) if is_number else math.nan
    except (ValueError, OverflowError):
        return math.nan


def _text(value: Any, mark: str = "") -> str | None:
    """A string as it is, or a whole number as its digits."""
    if isinstance(value, str):
        return value
    return f"{mark}{int(value)}" if _number(value).is_integer() else None


class Switch(Kind):
    wanted, unused = "True or False", False

    def for_parser(self) -> dict[str, Any]:
        return {"action": "store_true"}

    def from_python(self, name: str, value: Any) -> bool:
        is_switch = not isinstance(value, Iterable) and value in (True, False, None)
        return bool(value) if is_switch else self.refuse(name, value)

    def recorded(self, value: Any) -> str:
        return "yes"

    def words(self, flag: str, value: Any) -> list[str]:
        return [flag]


class Choice(Kind):
    def __init__(self, choices: tuple[str, ...]) -> None:
        self._choices, self.wanted = choices, " or ".join(map(repr, choices))

    def for_parser(self) -> dict[str, Any]:
        return {"choices": list(self._choices)}

    def from_python(self, name: str, value: Any) -> str:
        is_choice = isinstance(value, str) and value in self._choices
        return str(value) if is_choice else self.refuse(name, value)


@dataclass
class Number(Kind):
    wanted: str
    least: float = -math.inf
    is_whole: bool = False
    unit: str = ""
    infinity_is_none: bool = False

    def for_parser(self) -> dict[str, Any]:
        return {"type": self._parse}

    def _parse(self, text: str) -> float:
        try:
            number = int(text) if self.is_whole else float(text.removesuffix(self.unit))
        except ValueError:
            number = math.nan
        if not self._allows(number):
            raise ArgumentTypeError(f"'{text}' is not {self.wanted}")
        return number

    def from_python(self, name: str, value: Any) -> float | None:
        bare = value.removesuffix(self.unit) if isinstance(value, str) else value
        number = value if type(value) is int and self.is_whole else _number(bare)
        if number == math.inf and self.infinity_is_none:
            return None
        if not self._allows(number) or (self.is_whole and number != int(number)):
            self.refuse(name, value)
        return int(number) if self.is_whole else number

    def _allows(self, number: float) -> bool:
        return self.least <= number and abs(number) < math.inf

    def recorded(self, value: Any) -> str:
        return self.arguments(value)[0] + self.unit

    def arguments(self, value: Any) -> list[str]:
        return [str(value) if self.is_whole else f"{value:.15g}"]


def whole_number(least: int) -> Number:
    return Number(f"a whole number from {least}", least, is_whole=True)


@dataclass
class Text(Kind):
    """One string, in which several items have commas between them."""

    wanted: str
    is_repeatable: bool = False

    def for_parser(self) -> dict[str, Any]:
        return {"action": "append"} if self.is_repeatable else {}

    def from_command(self, name: str, parsed: Any) -> Any:
        return ",".join(parsed) if self.is_repeatable else parsed

    def from_python(self, name: str, value: Any) -> Any:
        return ",".join(self.items(name, value))


@dataclass
class Names(Text):
    """A tuple of names. One string is a list with commas, in which a name may be quoted."""

    wanted: str = "a name or a list of names"
    is_repeatable: bool = True
    unused = ()

    def from_command(self, name: str, parsed: Any) -> tuple[str, ...]:
        lists = [comma_separated(text) for text in (parsed if self.is_repeatable else [parsed])]
        if not all(lists):
            raise DolloError(f"{option(name)} needs at least one name")
        return tuple(dict.fromkeys(each for names in lists for each in names))

    def from_python(self, name: str, value: Any) -> tuple[str, ...]:
        return tuple(comma_separated(value)) if isinstance(value, str) else self.items(name, value)

    def arguments(self, value: Any) -> list[str]:
        return [name_list(value)]


class Repeated(Kind):
    """A tuple of strings, each of which is taken whole."""

    wanted, unused = Names.wanted, ()

    def for_parser(self) -> dict[str, Any]:
        return {"action": "append"}

    def from_command(self, name: str, parsed: Any) -> Any:
        return tuple(parsed)

    def from_python(self, name: str, value: Any) -> Any:
        return self.items(name, value)

    def arguments(self, value: Any) -> list[str]:
        return list(value)


class Sites(Repeated):
    wanted = "sites' names or numbers"

    def from_python(self, name: str, value: Any) -> Any:
        return self.items(name, value, "#")


class Clades(Repeated):
    """A tuple of pairs: a name and its taxa."""

    wanted = "a dict from names to taxa"

    def for_parser(self) -> dict[str, Any]:
        return {"action": "append", "type": self._parse}

    def _parse(self, text: str) -> tuple[str, tuple[str, ...]]:
        name, _, taxa = text.partition("=")
        if not name.strip() or not taxa.strip():
            raise ArgumentTypeError(f"'{text}' is not NAME=TAXON,TAXON,...")
        return name.strip(), tuple(comma_separated(taxa))

    def from_command(self, name: str, parsed: Any) -> Any:
        if len(dict(parsed)) < len(parsed):
            raise DolloError(f"two {option(name)} options have the same name")
        return tuple(parsed)

    def from_python(self, name: str, value: Any) -> Any:
        if not isinstance(value, Mapping):
            self.refuse(name, value)
        taxa = Names().from_python
        return tuple((str(key), taxa(f"the clade {key}", each)) for key, each in value.items())

    def recorded(self, value: Any) -> str:
        return ""

    def arguments(self, value: Any) -> list[str]:
        return [f"{name}={name_list(taxa)}" for name, taxa in value]


Pairs = tuple[tuple[str, str], ...]


@dataclass
class File(Kind):
    """A file's name; or else the `Pairs` of a dict that stands for its two columns."""

    wanted: str = "a dict of names or the path of a file"
    has_numbers: bool = False
    is_recorded: bool = True

    def from_command(self, name: str, parsed: Any) -> Any:
        return parsed or None

    def from_python(self, name: str, value: Any) -> Any:
        if isinstance(value, str | os.PathLike):
            return os.fspath(value)
        if not hasattr(value, "items"):
            self.refuse(name, value)
        pairs = [(_text(k), str(v) if self.has_numbers else _text(v)) for k, v in value.items()]
        return self.refuse(name, value) if any(None in pair for pair in pairs) else tuple(pairs)

    def recorded(self, value: Any) -> str:
        return (Path(value).name if isinstance(value, str) else "given") * self.is_recorded


class TreeFile(File):
    """Its reader checks it."""

    def from_python(self, name: str, value: Any) -> Any:
        return value
