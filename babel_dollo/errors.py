"""The one error that the package raises, and the channel for what is only worth a notice."""

import logging
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

notices = logging.getLogger("babel_dollo")
notices.addHandler(logging.NullHandler())


class DolloError(Exception):
    """Something that the user can mend. The message names the place, the cause and the mend."""


@contextmanager
def within(place: str) -> Iterator[None]:
    """Put `place` in front of any error raised inside."""
    try:
        yield
    except DolloError as error:
        raise DolloError(f"{place}: {error}") from None


@contextmanager
def collected_warnings() -> Iterator[list[str]]:
    """A list that fills with the warnings given inside."""
    messages: list[str] = []

    def keep(record: logging.LogRecord) -> bool:
        if record.levelno >= logging.WARNING:
            messages.append(record.getMessage())
        return True

    notices.addFilter(keep)
    try:
        yield messages
    finally:
        notices.removeFilter(keep)


def shorten(text: str, most: int = 60) -> str:
    """`text` on one line, cut to a length that suits a message."""
    shown = "".join(char if char.isprintable() else " " for char in text[:most])
    return shown + ("..." if len(text) > most else "")


def listing(names: Sequence[str], most: int = 6) -> str:
    shown = ", ".join(shorten(name, 120) for name in names[:most])
    return shown + (f" and {len(names) - most:,} more" if len(names) > most else "")


def counted(number: int, one: str, many: str = "") -> str:
    return f"{number:,} {one if number == 1 else many or one + 's'}"
