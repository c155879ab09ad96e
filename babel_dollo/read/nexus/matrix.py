"""A NEXUS MATRIX, read as its FORMAT says.

matrix = {label states}      a row may wrap over lines, or come in interleaved pieces
states = {symbol | "{" symbols "}" | "(" symbols ")"}
"""

import re
from collections.abc import Iterator, Mapping, Sequence

from ...errors import DolloError, counted, listing, shorten
from ...limits import DATA_LINES, SITES
from ...syntax.words import QUOTED, unquote, without_comments
from ..coding import Coding

_LABEL = re.compile(rf"\s*({QUOTED}|\S+)")
_STATES = re.compile(r"(\s*)(\{[^{}()]*\}|\([^{}()]*\)|[^\s{(]+|\S)")
_EQUATE = re.compile(r"(\S)\s*=\s*(\{[^{}]*\}|\([^()]*\)|\S)")
_MOLECULES = ("dna", "rna", "nucleotide", "protein", "mixed")


class MatrixFormat:
    """What a FORMAT command says. `settings` has its keys in lower case."""

    def __init__(self, settings: Mapping[str, str], coding: Coding) -> None:
        self.interleaved = _is_on(settings, "interleave")
        self.transposed = _is_on(settings, "transpose")
        self.labelled = "nolabels" not in settings and settings.get("labels", "").lower() != "no"
        self._coding = coding
        self._any_letter = settings.get("datatype", "").lower().startswith(_MOLECULES)
        declared = settings.get("missing", "") + settings.get("gap", "")
        meanings = {
            symbol: "?" for symbol in declared if symbol.isdigit() or not coding.names(symbol)
        }
        meanings |= dict(_EQUATE.findall(settings.get("equate", "")))
        self._match = settings.get("matchchar", "")[:1]
        if self._match:
            meanings[self._match] = "\0"
        if "respectcase" not in settings:
            meanings = {key.swapcase()[0]: value for key, value in meanings.items()} | meanings
        self._meanings = str.maketrans(meanings)
        self._symbols = ("".join(meanings) + settings.get("symbols", "")).casefold()

    def codes(self, states: str) -> bytes:
        return self._coding.sequence(states.translate(self._meanings))

    def is_states(self, word: str) -> bool:
        return all(map(self._coding.is_state, set(word)))

    def looks_like_label(self, word: str) -> bool:
        letters = (char for char in set(word.casefold()) if char.isalpha())
        strange = any(
            char not in self._symbols and not self._coding.names(char) for char in letters
        )
        return word[0] in "'\"" or (strange and not self._any_letter)

    def matched(self, rows: Sequence[bytes]) -> list[bytes]:
        """`rows` with each MATCHCHAR replaced by what the first row has there."""
        if not self._match:
            return list(rows)
        same = self.codes(self._match)[0]
        if same in rows[0]:
            raise DolloError(
                f"the first row holds the MATCHCHAR '{self._match}', which has no row to match"
            )
        return [
            bytes([first if code == same else code for code, first in zip(row, rows[0])])
            for row in rows
        ]


def _is_on(settings: Mapping[str, str], key: str) -> bool:
    return settings.get(key, "no").lower() not in ("no", "false")


def read_matrix(
    body: str, form: MatrixFormat, height: int | None, width: int | None
) -> tuple[list[str], list[bytes]]:
    """The labels and coded rows. Where FORMAT is wrong about interleaving, the sizes decide."""
    text = without_comments(body).rstrip()
    # Some published matrices run into `end` with no ; of their own.
    last = text[-10:].split()[-1:]
    if last and last[0].lower() in ("end", "endblock"):
        text = text[: -len(last[0])]
    DATA_LINES.check(text.count("\n"), "the matrix")
    errors = []
    for interleaved in (form.interleaved, not form.interleaved):
        try:
            if interleaved or width is None:
                labels, rows = _interleaved(text, form, height)
            else:
                labels, rows = _sequential(text, form, width)
            _check_sizes(labels, rows, height, width, form.transposed)
        except DolloError as error:
            errors.append(error)
        else:
            return labels, rows
    raise errors[0]


def _check_sizes(
    labels: Sequence[str],
    rows: Sequence[bytes],
    height: int | None,
    width: int | None,
    transposed: bool,
) -> None:
    across, down = ("NTAX", "NCHAR") if transposed else ("NCHAR", "NTAX")
    if not rows:
        raise DolloError("the matrix is empty")
    for label, row in zip(labels, rows):
        if len(row) != (width or len(rows[0])):
            expected = f"{across} is {width:,}" if width else f"the first has {len(rows[0]):,}"
            raise DolloError(
                f"the row of {shorten(label)} has {counted(len(row), 'state')}, but {expected}; "
                "mend the row, or quote the name if it holds spaces"
            )
    if height is not None and len(rows) != height:
        raise DolloError(
            f"the matrix has {counted(len(rows), 'row')}, ending with {listing(labels[-2:])}, "
            f"but {down} is {height:,}"
        )


def _lines(text: str) -> Iterator[str]:
    return (match[0] for match in re.finditer(r"\S[^\n]*", text))


def _interleaved(
    text: str, form: MatrixFormat, height: int | None
) -> tuple[list[str], list[bytes]]:
    pieces: dict[str, list[bytes]] = {}
    for number, line in enumerate(_lines(text)):
        if form.labelled and (match := _LABEL.match(line)):
            label, states = unquote(match[1]), line[match.end() :]
        else:
            label, states = str(number % height + 1 if height else number + 1), line
        pieces.setdefault(label, []).append(form.codes(states))
    return list(pieces), [b"".join(row) for row in pieces.values()]


def _sequential(text: str, form: MatrixFormat, width: int) -> tuple[list[str], list[bytes]]:
    labels: list[str] = []
    rows: list[bytes] = []
    position = 0
    while match := _LABEL.match(text, position):
        labels.append(unquote(match[1]) if form.labelled else str(len(labels) + 1))
        row, position = _row(text, match.end() if form.labelled else position, form, width)
        rows.append(row)
        if len(row) != width:
            break
        SITES.check(len(rows), "the number of rows")
    return labels, rows


def _row(text: str, position: int, form: MatrixFormat, width: int) -> tuple[bytes, int]:
    """The states from `position` on, and where they end. The row may turn out short or long."""
    line_end = text.find("\n", position, position + 4 * width + 200)
    row = bytearray(form.codes(text[position:line_end]) if line_end > 0 else b"")
    if len(row) == width:
        return bytes(row), line_end
    row.clear()
    while match := _STATES.match(text, position):
        new_line = "\n" in match[1]
        codes = form.codes(match[2])
        if len(row) >= width:
            # Surplus states on the row's own line are taken in, so that the error names this row.
            ended = new_line or not form.is_states(match[2])
        else:
            overflows = len(row) + len(codes) > width
            ended = new_line and bool(row) and (overflows or form.looks_like_label(match[2]))
        if ended:
            break
        row += codes
        position = match.end()
    return bytes(row), position
