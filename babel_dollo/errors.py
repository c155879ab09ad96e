"""The one error that the package raises, and helpers for the text of messages."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager


class DolloError(Exception):
    """A problem that the user can fix. The message says where it is, why, and what to do."""


@contextmanager
def within(location: str) -> Iterator[None]:
    """Put `location` in front of any error raised inside."""
    try:
        yield
    except DolloError as error:
        raise DolloError(f"{location}: {error}") from None


def shorten(text: str, most: int = 60) -> str:
    """`text` on one line, cut to a length that suits a message."""
    shown = "".join(char if char.isprintable() else " " for char in text[:most])
    return shown + ("..." if len(text) > most else "")


def listing(names: Sequence[str], most: int = 6) -> str:
    shown = ", ".join(shorten(name, 120) for name in names[:most])
    return shown + (f" and {len(names) - most:,} more" if len(names) > most else "")


def type_name(value: object) -> str:
    """With its module, since many libraries have a Tree or an Alignment."""
    kind = type(value)
    return f"{kind.__module__}.{kind.__qualname__}".removeprefix("builtins.")


def counted(number: int, one: str, many: str = "") -> str:
    return f"{number:,} {one if number == 1 else many or one + 's'}"


def nearest_names(
    name: str, candidates: Sequence[str], most: int, least_likeness: float = 0.5
) -> list[str]:
    """For a hint: those that contain `name`, and then those that are spelled like it."""
    import difflib

    wanted = name.casefold()[:100]
    containing = [each for each in candidates if wanted in each.casefold()]
    by_form = {each.casefold()[:100]: each for each in candidates[:5000]}
    alike = difflib.get_close_matches(wanted, by_form, most, least_likeness)
    return list(dict.fromkeys([*containing[:most], *map(by_form.__getitem__, alike)]))[:most]
