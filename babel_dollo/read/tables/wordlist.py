"""Wordlists as LingPy and EDICTOR write them: one row per word.

wordlist = {comment} header {word | comment}     the header has DOCULECT, CONCEPT and COGID
"""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...errors import DolloError, counted, listing, shorten
from ...messages import warn
from ...model.alignment import ABSENT, MISSING, PRESENT, Alignment, SiteNote, plain_alignment
from ...model.taxa import loose_form, one_spelling
from ..coding import Coding, check_dimensions, whole_number
from ..found import Data
from . import titles
from .header import Header
from .options import Skipped, Tips
from .rows import Row
from .titles import title_key


class Word(NamedTuple):
    language: str
    concept: str
    cognate_set: str
    """Empty if the word has not been judged."""
    form: str
    value: str
    """The word as its source spells it, if that is given."""


def cognate_matrix(words: Iterable[Word]) -> Alignment:
    """One site per concept and cognate set, in order of first appearance.

    A language with no judged word for a concept is missing at all of that concept's sites.
    """
    rows: dict[str, int] = {}
    sites: dict[tuple[str, str], list[Word]] = {}
    for word in words:
        rows.setdefault(word.language, len(rows))
        if word.cognate_set:
            sites.setdefault((word.concept, word.cognate_set), []).append(word)
    if not sites:
        raise DolloError("no word in it has a cognate set")
    check_dimensions(len(rows), len(sites))
    _report_shared_sets(sites)
    concepts: dict[str, list[int]] = {}
    matrix = np.full((len(rows), len(sites)), MISSING, np.int8)
    for column, ((concept, _), members) in enumerate(sites.items()):
        concepts.setdefault(concept, []).append(column)
        matrix[[rows[word.language] for word in members], column] = PRESENT
    for columns in concepts.values():
        cells = matrix[:, columns]
        cells[(cells == MISSING) & (cells == PRESENT).any(axis=1, keepdims=True)] = ABSENT
        matrix[:, columns] = cells
    return replace(
        plain_alignment(list(rows), matrix, [f"{concept}_{number}" for concept, number in sites]),
        partitions={concept: np.array(columns, np.intp) for concept, columns in concepts.items()},
        site_notes=tuple(map(_note, sites.values())),
    )


def _note(words: Sequence[Word]) -> SiteNote:
    forms = dict.fromkeys((w.language, w.form) for w in words if w.form)
    values = dict.fromkeys((w.language, w.value) for w in words if w.value not in ("", w.form))
    return SiteNote(forms=tuple(forms), spellings=tuple(values))


def _report_shared_sets(sites: Iterable[tuple[str, str]]) -> None:
    concepts: dict[str, list[str]] = {}
    for concept, cognate_set in sites:
        concepts.setdefault(cognate_set, []).append(concept)
    if shared := [f"{key} ({listing(each, 3)})" for key, each in concepts.items() if each[1:]]:
        warn(
            f"{counted(len(shared), 'cognate ID is', 'cognate IDs are')} used in several concepts, "
            f"and each concept gets a site of its own: {listing(shared, 2)}"
        )


def report_partial_cognates() -> None:
    warn("the cognates are partial, so each set is a site, and one word can be in several")


def _column(header: Row, wanted: Sequence[str]) -> int | None:
    keys = [title_key(cell) for cell in header.cells]
    for key in wanted:
        if keys.count(key) > 1:
            raise DolloError(f"line {header.line}: two columns are both titled {key.upper()}")
        if key in keys:
            return keys.index(key)
    return None


def read_wordlist(
    header: Row, rows: Iterable[Row], coding: Coding, skipped: Skipped, tips: Tips
) -> Data:
    whole, partial = (_column(header, k) for k in (titles.COGNATE_SET, titles.PARTIAL_COGNATES))
    if whole is None and partial is None:
        raise DolloError("the wordlist has no column titled COGID for its cognate sets")
    if whole is None:
        report_partial_cognates()
    found = (_column(header, titles.DOCULECT), _column(header, titles.CONCEPT), whole, partial)
    needed = [at for at in found if at is not None][:3]
    words = _words(Header(header, header.cells, ()), rows, needed, whole is None, coding)
    kept = list(without_skipped(words, skipped))
    spelled = one_spelling((word.language for word in kept), "languages", tips.names)
    alignment = cognate_matrix(Word(spelled[language], *rest) for language, *rest in kept)
    spellings = Counter(map(loose_form, alignment.partitions))
    if alike := [name for name in alignment.partitions if spellings[loose_form(name)] > 1]:
        warn(f"concepts that differ only in case or punctuation are kept apart: {listing(alike)}")
    language, concept, judgement = (header.cells[at].strip() for at in needed)
    plan = (
        f"a wordlist, header on line {header.line}, taxa named by {language}, "
        f"one site per {concept} and {judgement}"
    )
    return Data(alignment, plan=plan)


def without_skipped(words: Iterable[Word], skipped: Skipped) -> Iterator[Word]:
    """A word in a skipped cognate set stays, as one that is not judged."""
    for word in words:
        if not skipped.has(word.language) | skipped.has(word.concept):
            yield word._replace(cognate_set="") if skipped.has_start_of(word.cognate_set) else word


def _words(
    header: Header, rows: Iterable[Row], needed: Sequence[int], is_partial: bool, coding: Coding
) -> Iterator[Word]:
    forms = [at for key in titles.FORM if (at := _column(header.row, [key])) is not None]
    value_at, width = _column(header.row, ["value"]), header.row.width
    for row in rows:
        cells = [unicodedata.normalize("NFC", cell.strip()) for cell in row.cells]
        if row.is_marked or cells[0].startswith("@") or header.is_repeated_in(row):
            continue
        row.check(needed, header.titles, coding)
        header.check_width(row, needed[:2])
        cells += [""] * (width - len(cells))
        language, concept, judgement = (cells[column] for column in needed)
        parts = re.split(r"[\s+]+", judgement) if is_partial else [judgement]
        sets = [found for part in parts if (found := _cognate_set(part, row.line, coding))]
        if sets and not (language and concept):
            raise DolloError(f"line {row.line} has a cognate set, but no language or no concept")
        if language:
            form = next((cells[at] for at in forms if cells[at] not in ("", "-")), "")
            value = cells[value_at] if form and value_at is not None else ""
            yield from (Word(language, concept, each, form, value) for each in sets or [""])


def _cognate_set(cell: str, line: int, coding: Coding) -> str:
    """A negative number is a loan in that set, and 0 is no judgement."""
    if coding.any_state.is_missing(cell):
        return ""
    if (number := whole_number(cell)) is not None and "," not in cell.rstrip("0").rstrip(","):
        return str(abs(number)) if number else ""
    if len(cell.replace(",", " ").replace(";", " ").split()) > 1 or cell.startswith("#"):
        raise DolloError(
            f"line {line}: the COGID '{shorten(cell, 30)}' is not one cognate set; "
            "give the word one row for each set"
        )
    return cell
