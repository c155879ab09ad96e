"""The characters of a BEAST 1 or BEAST 2 XML. An alignment is whatever holds sequences."""

import re
from dataclasses import replace

from ...errors import DolloError, notices, within
from ...model.alignment import ABSENT, MISSING, PRESENT, Alignment
from ..coding import Coding, alignment_of, check_dimensions
from ..joining import join_binary
from .document import Document, input_name, own_text, setting
from .elements import Element, place
from .partitions import add_partitions, taxon_sets

_BINARY_TYPES = ("binary", "twostatecovarion")


def read_beast(document: Document, coding: Coding, file: str) -> Alignment:
    holders: dict[Element, list[Element]] = {}
    for element in document.root.iter():
        parent = element.getparent()
        if parent is not None and parent.tag != "beast" and _is_sequence(document, element):
            holders.setdefault(parent, []).append(document.resolve(element))

    read: dict[Element, Alignment] = {}
    failures: list[tuple[Element, DolloError]] = []
    for holder, sequences in holders.items():
        try:
            read[holder] = _alignment(document, holder, sequences, coding)
        except _NotCharacters as error:
            failures.append((holder, error))
    if not read:
        raise DolloError(
            f"{place(failures[0][0])} is not binary: {failures[0][1]}"
            if failures
            else "it holds no alignment with sequences"
        )
    for holder, failure in failures:
        notices.warning(f"{file}: left out {place(holder)}: {failure}")
    for holder, alignment in read.items():
        # A stray symbol in data that call themselves binary is a slip, not another kind of data.
        if len(read) > 1 and (setting(holder, "dataType") or "").lower() in _BINARY_TYPES:
            coding.check_binary(alignment)

    read = add_partitions(document, read, file)
    named = [(holder.get("id") or place(holder), alignment) for holder, alignment in read.items()]
    return replace(join_binary(named, coding, file), taxon_sets=taxon_sets(document))


class _NotCharacters(DolloError):
    """The sequences are no matrix of states, so they are left out if there are others."""


def _is_sequence(document: Document, element: Element) -> bool:
    return (
        "sequence" in (element.tag, input_name(element))
        or document.class_name(element) == "Sequence"
    )


def _alignment(
    document: Document, holder: Element, sequences: list[Element], coding: Coding
) -> Alignment:
    data_type = next(iter(document.inputs(holder, "userDataType")), None)
    unknown = str.maketrans(dict.fromkeys(_ambiguous_codes(data_type), "?"))
    taxa, rows = [], []
    for sequence in sequences:
        if (setting(sequence, "uncertain") or "").lower() == "true":
            raise _NotCharacters("its sequences are probabilities (uncertain=true)")
        taxa.append(_taxon(document, sequence))
        text = (setting(sequence, "value") or own_text(sequence)).translate(unknown)
        if "," in re.sub(r"\{[^{}]*\}", "", text):
            check_dimensions(len(sequences), text.count(","))
            rows.append(coding.cells(text.rstrip().rstrip(",").split(",")))
        else:
            rows.append(coding.sequence(text))
        check_dimensions(len(rows), len(rows[-1]))
    if not any(ABSENT in row or PRESENT in row for row in rows) and len(set(map(len, rows))) > 1:
        raise _NotCharacters("its sequences hold no 0 or 1, and differ in length")
    with within(place(holder)):
        alignment = alignment_of(taxa, rows)
    if alignment.matrix.max() == MISSING:
        raise _NotCharacters("its sequences hold nothing but missing data")
    labels = [] if data_type is None else document.inputs(data_type, "charstatelabels")
    width = len(alignment.site_names)
    names = [setting(label, "characterName") or "" for label in labels[:width]]
    return replace(alignment, site_names=(*names, *[""] * (width - len(names))))


def _taxon(document: Document, sequence: Element) -> str:
    name = setting(sequence, "taxon")
    if name is None or name.startswith("@"):
        name = next((taxon.get("id") for taxon in document.inputs(sequence, "taxon")), None)
    if not name:
        raise DolloError(f"{place(sequence)} names no taxon")
    return name.strip()


def _ambiguous_codes(data_type: Element | None) -> list[str]:
    """The symbols that a two-state user data type maps to both of its states."""
    if data_type is None or setting(data_type, "states") != "2":
        return []
    entries = (entry.partition("=") for entry in (setting(data_type, "codeMap") or "").split(","))
    both = [code.strip() for code, _, states in entries if set(states.split()) == {"0", "1"}]
    return [cased for code in both if len(code) == 1 for cased in (code, code.swapcase()[0])]
