"""A stream of text cut at each `;` that is outside comments and quotes; and NEXUS's blocks."""

import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from ..errors import DolloError
from ..limits import TREE_TEXT
from .words import COMMENT, QUOTED_WORD, skip_blank, without_comments

_ORDINARY = r"""[^;\['"]*"""
_STRETCH = re.compile(rf"""{_ORDINARY}(?:(?:{COMMENT}|{QUOTED_WORD}|['"]){_ORDINARY}){{0,1000}}""")
_EMPTY = re.compile(r"[\s;]*")
_KEYWORD = re.compile(r"\w*")
_BEGIN = re.compile(r"(?:\b|(?<=#nexus))begin\s+(\w+)$", re.IGNORECASE)
_ENDS_A_LINE = re.compile(r";[ \t]*\n")
# A quote is known to be one only once its end is in sight.
_LOOKAHEAD = 4096


class Statement(NamedTuple):
    text: str
    line: int
    complete: bool
    """False for what follows the last `;`."""


class Command(NamedTuple):
    block: str
    """In lower case; empty outside any block."""
    keyword: str
    """In lower case."""
    body: str
    line: int
    complete: bool


def statements(chunks: Iterable[str], name: str, skip: int = 0) -> Iterator[Statement]:
    """The statements after the first `skip` characters, without their `;`."""
    pieces = iter(chunks)
    buffer = next(pieces, "")
    line = 1 + buffer.count("\n", 0, skip)
    start, ended = skip, False
    while True:
        blank = _EMPTY.match(buffer, start)
        if blank and blank.end() > start:
            line += buffer.count("\n", start, blank.end())
            start = blank.end()
        end = _statement_end(buffer, start, ended)
        if end is not None:
            text = buffer[start:end]
            yield Statement(text, line, True)
            if "\n" in text:
                line += text.count("\n")
            start = end + 1
        elif ended:
            if start < len(buffer):
                _check_comments_close(buffer[start:], name, line)
                yield Statement(buffer[start:], line, False)
            return
        else:
            buffer, ended = _refilled(buffer[start:], pieces, f"{name}, line {line}")
            start = 0


def _refilled(rest: str, pieces: Iterator[str], location: str) -> tuple[str, bool]:
    """`rest` and at least as much again, so that a long statement is scanned only a few times."""
    parts, size = [rest], len(rest)
    for piece in pieces:
        parts.append(piece)
        size += len(piece)
        TREE_TEXT.check(size, f"{location}: one tree or command", "; look for a missing ; or ]")
        if size >= 2 * len(rest):
            return "".join(parts), False
    return "".join(parts), True


def _statement_end(buffer: str, start: int, ended: bool) -> int | None:
    end = buffer.find(";", start)
    if end < 0:
        return None
    if buffer.find("'", start, end) < 0 and buffer.find('"', start, end) < 0:
        plain = buffer.find("[", start, end) < 0
        if plain or buffer.count("[", start, end) == buffer.count("]", start, end):
            return end
    while (match := _STRETCH.match(buffer, start)) and match.end() > start:
        start = match.end()
    found = buffer.startswith(";", start) and (ended or start + _LOOKAHEAD < len(buffer))
    return start if found else None


def _check_comments_close(rest: str, name: str, line: int) -> None:
    """Refuse an unfinished last statement that has swallowed others."""
    if _ENDS_A_LINE.search(without_comments(rest)):
        raise DolloError(
            f"{name}, line {line}: a comment opens with [ here or just below and is never closed"
        )


def commands(chunks: Iterable[str], name: str, skip: int) -> Iterator[Command]:
    """The commands of a NEXUS file, with `begin` and without `end`."""
    block = ""
    for text, line, complete in statements(chunks, name, skip):
        start = skip_blank(text)
        line += text.count("\n", 0, start)
        word = _KEYWORD.match(text, start)
        keyword = word[0].lower() if word else ""
        body = text[start + len(keyword) :]
        if keyword in ("end", "endblock") and skip_blank(body) == len(body):
            block = ""
        elif keyword != "tree" and (begun := _block_begun(text)):
            if block and keyword not in ("", "begin"):
                yield Command(block, keyword, body, line, False)
            block = begun
            yield Command(block, "begin", "", line, complete)
        elif keyword or body.strip():
            yield Command(block, keyword, body, line, complete)


def _block_begun(text: str) -> str:
    """The block that `text` opens, whatever free text stands before its `begin`."""
    if not re.search("(?i)begin", text[-_LOOKAHEAD:]):
        return ""
    match = _BEGIN.search(without_comments(text).rstrip()[-200:])
    return match[1].lower() if match else ""
