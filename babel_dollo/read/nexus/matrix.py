"""A NEXUS MATRIX, read as its FORMAT says.

matrix = {label states}      a row may wrap over lines, or come in interleaved pieces
states = {symbol | "{" symbols "}" | "(" symbols ")"}
"""

import re
from collections.abc import Iterator, Mapping, Sequence
from string import ascii_uppercase

from ...errors import DolloError, counted, listing, shorten
from ...limits import DATA_LINES, SITES
from ...model.taxa import normal_form
from ...syntax.words import QUOTED, unquote, without_comments
from ..coding import Coding

_LABEL = re.compile(rf"\s*({QUOTED}|\S+)")
_STATES = re.compile(r"(\s*)(\{[^{}()]*\}|\([^{}()]*\)|[^\s{(]+|\S)")
_EQUATE = re.compile(r"(\S)\s*=\s*(\{[^{}]*\}|\([^()]*\)|\S)")
MOLECULES = ("dna", "rna", "nucleotide", "protein")


class MatrixFormat:
    """What a FORMAT command says. `settings` has its keys in lower case."""

    def __init__(self, settings: Mapping[str, str], coding: Coding) -> None:
        if (kind := settings.get("statesformat", "")).lower().startswith(("freq", "count")):
            raise DolloError(
                f"its StatesFormat is {shorten(kind)}, and such cells are not read; write the "
                "states that each taxon has instead"
            )
        self.interleaved = _is_on(settings, "interleave")
        self.transposed = _is_on(settings, "transpose")
        self.labeled = "nolabels" not in settings and settings.get("labels", "").lower() != "no"
        self._coding = coding
        self._any_letter = settings.get("datatype", "").lower().startswith((*MOLECULES, "mixed"))
        declared = settings.get("missing", "") + settings.get("gap", "")
        meanings = {
            symbol: "?" for symbol in declared if symbol.isdigit() or not coding.is_binary(symbol)
        }
        meanings |= dict(_EQUATE.findall(settings.get("equate", "")))
        self._match = settings.get("matchchar", "")[:1]
        if self._match:
            meanings[self._match] = "\0"
        self.symbols = "".join(settings.get("symbols", "").split())
        self._symbols = ("".join(meanings) + self.symbols).casefold()
        if "respectcase" not in settings:
            meanings = {key.swapcase()[0]: value for key, value in meanings.items()} | meanings
            if coding.multistate:
                # A letter is one state in either case. It is spelled as SYMBOLS spells it.
                spelled = [*ascii_uppercase, *self.symbols]
                meanings = {c: s for s in spelled for c in (s, s.swapcase()[0])} | meanings
        self._meanings = str.maketrans(meanings)

    def codes(self, states: str) -> str:
        return self._coding.sequence(states.translate(self._meanings))

    def is_states(self, word: str) -> bool:
        return all(map(self._coding.is_state, set(word)))

    def looks_like_label(self, word: str) -> bool:
        letters = (char for char in set(word.casefold()) if char.isalpha())
        strange = any(
            char not in self._symbols and not self._coding.is_binary(char) for char in letters
        )
        return word[0] in "'\"" or (strange and not self._any_letter)

    def matched(self, rows: Sequence[str]) -> list[str]:
        """`rows` with each MATCHCHAR replaced by what the first row has there."""
        if not self._match:
            return list(rows)
        same = self.codes(self._match)[0]
        if same in rows[0]:
            raise DolloError(
                f"the first row holds the MATCHCHAR '{self._match}', which has no row to match"
            )
        return [
            "".join([first if code == same else code for code, first in zip(row, rows[0])])
            for row in rows
        ]


def _is_on(settings: Mapping[str, str], key: str) -> bool:
    return settings.get(key, "no").lower() not in ("no", "false")


def read_matrix(
    body: str, form: MatrixFormat, height: int | None, width: int | None
) -> tuple[list[str], list[str]]:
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
    rows: Sequence[str],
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
                "fix the row, or quote the name if it holds spaces"
            )
    if height is not None and len(rows) != height:
        raise DolloError(
            f"the matrix has {counted(len(rows), 'row')}, ending with {listing(labels[-2:])}, "
            f"but {down} is {height:,}"
        )


def _lines(text: str) -> Iterator[str]:
    return (match[0] for match in re.finditer(r"\S[^\n]*", text))


def _interleaved(text: str, form: MatrixFormat, height: int | None) -> tuple[list[str], list[str]]:
    lines = []
    for number, line in enumerate(_lines(text)):
        if form.labeled and (match := _LABEL.match(line)):
            label, states = unquote(match[1]), line[match.end() :]
        else:
            label, states = str(number % height + 1 if height else number + 1), line
        lines.append((label, form.codes(states)))
    # NEXUS ignores case, but names that differ only in case are kept apart if NTAX says so.
    labels = {label for label, _ in lines}
    is_exact = len(labels) == height or (
        height is None and len(labels) == len(lines) and not form.interleaved
    )
    rows: dict[str, tuple[str, list[str]]] = {}
    for label, codes in lines:
        key = label if is_exact else normal_form(label).casefold()
        rows.setdefault(key, (label, []))[1].append(codes)
    return [label for label, _ in rows.values()], ["".join(pieces) for _, pieces in rows.values()]


def _sequential(text: str, form: MatrixFormat, width: int) -> tuple[list[str], list[str]]:
    labels: list[str] = []
    rows: list[str] = []
    position = 0
    while match := _LABEL.match(text, position):
        labels.append(unquote(match[1]) if form.labeled else str(len(labels) + 1))
        row, position = _row(text, match.end() if form.labeled else position, form, width)
        rows.append(row)
        if len(row) != width:
            break
        SITES.check(len(rows), "the number of rows")
    return labels, rows


def _row(text: str, position: int, form: MatrixFormat, width: int) -> tuple[str, int]:
    """The states from `position` on, and where they end. The row may turn out short or long."""
    line_end = text.find("\n", position, position + 4 * width + 200)
    row = form.codes(text[position:line_end]) if line_end > 0 else ""
    if len(row) == width:
        return row, line_end
    pieces: list[str] = []
    length = 0
    while match := _STATES.match(text, position):
        new_line = "\n" in match[1]
        codes = form.codes(match[2])
        if length >= width:
            # Surplus states on the row's own line are taken in, so that the error names this row.
            ended = new_line or not form.is_states(match[2])
        else:
            overflows = length + len(codes) > width
            ended = new_line and length > 0 and (overflows or form.looks_like_label(match[2]))
        if ended:
            break
        pieces.append(codes)
        length += len(codes)
        position = match.end()
    return "".join(pieces), position
