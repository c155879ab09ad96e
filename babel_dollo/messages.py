"""Notices and warnings, and options named in the way that the user would write them.

Who is listening is a context variable, so threads never hear each other's messages.
"""

import re
from collections.abc import Callable, Iterable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from contextvars import ContextVar
from typing import Literal, NamedTuple

Interface = Literal["python", "command", "DolloAnnotator"]

_FLAGS = {"partitions": "--partition", "clades": "--clade", "max_k": "-k"}
_DOLLO_ANNOTATOR_FLAGS = {"sites": "-filter", "max_k": "-range"}


_shown_unasked: set[int] = set()


def _log(text: str, is_warning: bool) -> None:
    import logging

    logger, subject = logging.getLogger("babel_dollo"), _listener.get().subject
    if is_warning and not logger.hasHandlers():
        # With nothing set up, logging prints warnings as they are, and no notices.
        text, kind = f"warning: {text}", hash((subject, re.sub(r"\b\d[\d,.]*\b( \w+)?", "", text)))
        if subject is not None and kind in _shown_unasked:
            return
        _shown_unasked.add(kind)
    logger.log(logging.WARNING if is_warning else logging.INFO, text)


Advance = Callable[[int], object]
"""Is told each amount of work that is done."""


def no_progress(total: int, what: str) -> AbstractContextManager[Advance]:
    return nullcontext(lambda amount: None)


class Listener(NamedTuple):
    interface: Interface = "python"
    show: Callable[[str, bool], None] = _log
    """Is given each message, and whether it is a warning."""
    progress: Callable[[int, str], AbstractContextManager[Advance]] = no_progress
    collectors: tuple[list[str], ...] = ()
    subject: str | None = None
    """What `in_a_loop` was given."""


_PYTHON_USER = Listener()
_listener = ContextVar("listener", default=_PYTHON_USER)


@contextmanager
def listening(listener: Listener) -> Iterator[None]:
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)


@contextmanager
def collected_warnings() -> Iterator[list[str]]:
    """A list that fills with the warnings given inside."""
    warnings: list[str] = []
    current = _listener.get()
    with listening(current._replace(collectors=(*current.collectors, warnings))):
        yield warnings


def in_a_loop(subject: str) -> AbstractContextManager[None]:
    """Unless logging is set up, show each warning about `subject` once, whatever its numbers."""
    return listening(_listener.get()._replace(subject=subject))


def silently() -> AbstractContextManager[None]:
    """Warnings are still collected."""
    return listening(_listener.get()._replace(show=lambda text, is_warning: None))


def inform(text: str) -> None:
    _listener.get().show(text, False)


def warn(text: str) -> None:
    recall_warnings([text])
    _listener.get().show(text, True)


class Doubt(str):
    """A warning that the main results may be wrong. The report shows these first."""


def doubt(text: str) -> None:
    warn(Doubt(text))


def recall_warnings(texts: Iterable[str]) -> None:
    """Collect warnings that were shown earlier, without showing them again."""
    for text in texts:
        for warnings in _listener.get().collectors:
            if text not in warnings:
                warnings.append(text)


def progress(total: int, what: str) -> AbstractContextManager[Advance]:
    """Show how much of `total` is done, if the user is watching."""
    return _listener.get().progress(total, what)


def interface() -> Interface:
    return _listener.get().interface


def flag(name: str) -> str:
    return _FLAGS.get(name, "--" + name.replace("_", "-"))


def option(name: str, value: object = None) -> str:
    """The option that the Python API calls `name`. Give True as the value of a switch."""
    if interface() == "python":
        return f"{name}={'' if value is None else repr(value)}"
    word = _DOLLO_ANNOTATOR_FLAGS.get(name, name) if interface() == "DolloAnnotator" else flag(name)
    return word if value is None or value is True else f"{word} {value}"


def advice(**remedies: str | tuple[str, object]) -> str:
    """The end of a message: the remedies whose options this user has, after a semicolon.

    Each keyword is an option, with a text in which `{}` stands for it, or such a text and a value.
    """
    texts = []
    for name, remedy in remedies.items():
        text, value = (remedy, None) if isinstance(remedy, str) else remedy
        if interface() != "DolloAnnotator" or name in _DOLLO_ANNOTATOR_FLAGS:
            texts.append(text.replace("{}", option(name, value), 1))
    if len(texts) > 1:
        texts[-1] = f"or {texts[-1]}"
    return "; " + ", ".join(texts) if texts else ""
