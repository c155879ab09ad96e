r"""CHARSET and TAXSET commands.

set  = ["*"] name ["(" options ")"] "=" {item}       or a string of 0 and 1 with (VECTOR)
item = ALL | set name | member ["-" member ["\" step]]
member = number | "." | label
"""

import re
from collections.abc import Mapping, Sequence

import numpy as np

from ...errors import DolloError, shorten
from ...model.alignment import Columns
from ...model.taxa import normal_form
from ...syntax.words import unquote, words


class SetReader:
    """Reads sets over `labels`; a set may use those read before it."""

    def __init__(self, labels: Sequence[str]) -> None:
        self.sets: dict[str, Columns] = {}
        self._by_key: dict[str, Columns] = {}
        self._size = len(labels)
        self._indices = {_key(label): index for index, label in enumerate(labels) if label}
        self._indices |= {label: index for index, label in enumerate(labels) if label}

    def read(self, body: str) -> int:
        """Add the set that `body` defines, and return its size."""
        name, options, items = split_definition(body)
        chosen = np.zeros(self._size, bool)
        if "vector" in options:
            flags = "".join(items)
            if len(flags) != self._size or flags.strip("01"):
                raise DolloError(f"its vector is not {self._size} zeros and ones")
            chosen[:] = [flag == "1" for flag in flags]
        else:
            for members in self._members(items):
                chosen[members] = True
        if not chosen.any():
            raise DolloError("it is empty")
        self.sets[name] = self._by_key[_key(name)] = np.flatnonzero(chosen)
        return len(self.sets[name])

    def _members(self, items: Sequence[str]) -> list[slice | Columns]:
        parts: list[str] = []
        for item in items:
            whole = (
                item != unquote(item) or _key(item) in self._indices or _key(item) in self._by_key
            )
            parts += [unquote(item)] if whole else re.findall(r"[-\\]|[^-\\]+", item)
        parts.reverse()
        found: list[slice | Columns] = []
        while parts:
            part = parts.pop()
            if _key(part) in self._by_key and not part.isdigit() and parts[-1:] != ["-"]:
                found.append(self._by_key[_key(part)])
            elif part.lower() == "all" and part not in self._indices:
                found.append(slice(None))
            else:
                first = last = self._index(part)
                step = "1"
                if len(parts) > 1 and parts[-1] == "-":
                    _, last = parts.pop(), self._index(parts.pop())
                if len(parts) > 1 and parts[-1] == "\\":
                    _, step = parts.pop(), parts.pop()
                if last < first or not re.fullmatch("[1-9][0-9]{0,9}", step):
                    raise DolloError("a range runs backwards or has a bad step")
                found.append(slice(first, last + 1, int(step)))
        return found

    def _index(self, word: str) -> int:
        if word == ".":
            return self._size - 1
        if re.fullmatch("[0-9]{1,18}", word) and 1 <= int(word) <= self._size:
            return int(word) - 1
        index = self._indices.get(word, self._indices.get(_key(word)))
        if index is None:
            raise DolloError(
                f"'{shorten(word)}' is neither a known name nor a number from 1 to {self._size}"
            )
        return index


def _key(name: str) -> str:
    return normal_form(name).casefold()


def split_definition(body: str) -> tuple[str, Mapping[str, str], list[str]]:
    """A set's name, the options in brackets after it, and its items."""
    parts = [word for word in words(body, "=(),") if word not in ("*", ",")]
    name = unquote(parts[0]) if parts else ""
    options: Mapping[str, str] = {}
    rest = parts[1:]
    if rest[:1] == ["("] and ")" in rest:
        options, rest = settings_of(rest[1 : rest.index(")")]), rest[rest.index(")") + 1 :]
    if rest[:1] != ["="]:
        raise DolloError("it has no = after its name")
    return name, options, rest[1:]


def settings_of(parts: Sequence[str]) -> dict[str, str]:
    """`KEY = value` pairs and bare keys, with the keys in lower case."""
    settings = {}
    index = 0
    while index < len(parts):
        valued = index + 2 < len(parts) and parts[index + 1] == "="
        settings[parts[index].lower()] = unquote(parts[index + 2]) if valued else ""
        index += 3 if valued else 1
    return settings
