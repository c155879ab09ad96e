"""The words, quotes and comments that NEXUS and Newick share.

    comment = "[" {text | comment} "]"             nested up to 10 deep
    meta    = "[&" {text | string | comment} "]"   brackets inside a string are text
    quoted  = "'" {text | "''"} "'"                or with double quotes; on one line

A quote opens only at the start of a word and closes only at the end of one, because BEAST writes
names such as K'iche' bare. No pattern can match a text in two ways, so none backtracks far.
"""

import re
from collections.abc import Iterable
from itertools import islice

from ..limits import COMMAND_WORDS

_MOST_PARTS = "{0,100000}"


def _nested(depth: int) -> str:
    pattern = r"\[[^\[\]]*\]"
    for _ in range(depth - 1):
        pattern = rf"\[[^\[\]]*(?:{pattern}[^\[\]]*){_MOST_PARTS}\]"
    return pattern


STRING = r"""(?<=[=,{&])(?:"[^"\n]*"|'[^'\n]*')(?=\s*[,=}\]])"""
_PLAIN = r"""[^\[\]"']*"""
_META = rf"""\[&{_PLAIN}(?:(?:{STRING}|(?!{STRING})["']|{_nested(2)}){_PLAIN}){_MOST_PARTS}\]"""
COMMENT = rf"(?:{_META}|(?!\[&){_nested(10)})"
QUOTED = r"""(?:'[^'\n]*(?:''[^'\n]*)*'|"[^"\n]*(?:""[^"\n]*)*")(?![^\s,;:()\[=/])"""
QUOTED_WORD = rf"(?<![^\s(),=/\]]){QUOTED}"

_QUOTED = re.compile(QUOTED)
_COMMENT_OR_QUOTED = re.compile(rf"({QUOTED_WORD})|({COMMENT})|\[.*", re.DOTALL)
_BLANK = re.compile(rf"\s*(?:{COMMENT}\s*){{0,1000}}")
_NEXUS_START = re.compile(r"^[ \t]*#NEXUS", re.IGNORECASE | re.MULTILINE)
_BEGIN = re.compile(r"(?:^|(?<=[\s;\]]))begin\s+\w+\s*;", re.IGNORECASE)


def unquote(word: str) -> str:
    if word[:1] in ("'", '"') and _QUOTED.fullmatch(word):
        return word[1:-1].replace(word[0] * 2, word[0])
    return word


def one_line(name: str) -> str:
    return re.sub(r"[\x00-\x1f\x85\u2028\u2029]", " ", name)


def quoted(name: str) -> str:
    """`name` as one NEXUS word."""
    if re.fullmatch(r"[A-Za-z0-9_.]+", name):
        return name
    return "'" + one_line(name).replace("'", "''") + "'"


def list_item(name: str) -> str:
    """`name` for a list with commas, which `comma_separated` reads back."""
    return quoted(name) if "," in name or name[:1] == "'" else name


def name_list(names: Iterable[str]) -> str:
    return ",".join(map(list_item, names))


def without_comments(text: str) -> str:
    """`text` with a space for each comment. A comment that never closes is left in."""
    if "[" not in text:
        return text
    return _COMMENT_OR_QUOTED.sub(lambda match: " " if match[2] else match[0], text)


def comments_in(text: str) -> list[str]:
    return [comment for _, comment in _COMMENT_OR_QUOTED.findall(text) if comment]


def skip_blank(text: str, start: int = 0) -> int:
    """The first position from `start` that is neither white space nor a comment."""
    while (match := _BLANK.match(text, start)) and match.end() > start:
        start = match.end()
    return start


def words(text: str, punctuation: str = "") -> list[str]:
    """The words of `text`, quotes still on; each character of `punctuation` is a word too."""
    marks = re.escape(punctuation)
    single = f"|[{marks}]" if marks else ""
    matches = re.finditer(rf"{QUOTED}{single}|[^\s{marks}]+", without_comments(text))
    found = [match[0] for match in islice(matches, COMMAND_WORDS.most + 1)]
    COMMAND_WORDS.check(len(found), "one NEXUS command")
    return found


def taxon_words(text: str, punctuation: str = "") -> list[str]:
    """Like `words`, but `Greek[1]` is one name: BEAST quotes a name only if it has a space."""

    def hide(match: re.Match[str]) -> str:
        attached = match.start() and not re.match(r"""[\s,'"\]]""", text[match.start() - 1])
        is_name = attached and re.fullmatch(r"\[[^\s&\[\],]+\]", match[0])
        return f"\x01{match[0][1:-1]}\x02" if is_name else match[0]

    found = words(_COMMENT_OR_QUOTED.sub(hide, text) if "[" in text else text, punctuation)
    return [word.replace("\x01", "[").replace("\x02", "]") for word in found]


def comma_separated(text: str) -> list[str]:
    """The names in a list, where one that holds a comma is quoted."""
    items = re.findall(rf"\s*({QUOTED}\s*(?![^,])|[^,]+)", text)
    return [unquote(item.strip()) for item in items if item.strip()]


def nexus_start(head: str) -> int | None:
    """Where the NEXUS in a file's first piece starts; None if it is not NEXUS."""
    if match := _NEXUS_START.search(head):
        return match.end()
    return 0 if _BEGIN.search(head) else None
