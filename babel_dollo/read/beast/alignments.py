"""The characters of a BEAST 1 or BEAST 2 XML. An alignment is whatever holds sequences."""

import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace

from ...errors import DolloError, listing, shorten, within
from ...messages import warn
from ...model.alignment import ABSENT, MISSING, PRESENT, Alignment, SiteNote
from ..binary import check_binary, check_state_names
from ..coding import Coding, alignment_of, check_dimensions
from ..joining import join_binary
from .data_types import DataType, recodes_states
from .document import Document, is_true, own_text, setting
from .elements import Element, location
from .partitions import add_partitions
from .taxon_sets import taxon_sets
from .templates import variables_in

_BINARY_TYPES = ("binary", "twostatecovarion")
# Any other attribute of an alignment is a taxon, with its sequence as the value.
_ALIGNMENT_INPUTS = re.compile(
    "id|idref|spec|name|dataType|userDataType|statecount|strip|weights|ascertained|taxa|sequence"
    "|(?:ex|in)clude(?:from|to|every)|data|filter|fileName|constantSiteWeights|missing"
)


def read_beast(
    document: Document, coding: Coding, file: str, partitions: Sequence[str]
) -> Alignment:
    holders = _holders(document)
    reached = document.reached()
    for holder, sequences in holders.items():
        if reached is None or holder in reached:
            _check_filled(
                [own_text(holder), *(setting(e, "value") or own_text(e) for e in sequences)]
            )
    holders = {holder: found for holder, found in holders.items() if found or _has_rows(holder)}
    if not holders:
        _check_filled(own_text(element) for element in document.root.iter())
    if reached is not None and reached.isdisjoint(holders):
        reached = None
    if unused := [holder for holder in holders if reached is not None and holder not in reached]:
        warn(f"{file}: left out alignments that the run never uses: {_names(unused)}")
    holders = {holder: holders[holder] for holder in holders if holder not in unused}
    if repeats := _repeats(holders):
        warn(f"{file}: left out alignments that repeat another's sequences: {_names(repeats)}")

    read: dict[Element, Alignment] = {}
    failures: list[tuple[Element, DolloError]] = []
    for holder, sequences in holders.items():
        try:
            if holder not in repeats:
                read[holder] = _alignment(document, holder, sequences, coding)
        except _NotCharactersError as error:
            failures.append((holder, error))
    traits, external = _traits(document), _external_files(document, reached)
    if external and not read:
        raise DolloError(f"it loads its alignment from {external}; give that file as the data")
    if external:
        warn(f"{file}: left out what it loads from {external}; give such a file as the data")
    if not read:
        raise DolloError(
            f"{location(failures[0][0])} is not binary: {failures[0][1]}"
            if failures
            else "it holds no alignment with sequences"
            + f", and traits are not read ({traits}); give them as a table" * bool(traits)
        )
    if traits:
        warn(f"{file}: left out traits, which are not read: {traits}; give them as a table")
    for holder, failure in failures:
        warn(f"{file}: left out {location(holder)}: {failure}")
    for holder, alignment in read.items():
        # A stray symbol in data that call themselves binary is a typo, not another kind of data.
        if len(read) > 1 and (setting(holder, "dataType") or "").lower() in _BINARY_TYPES:
            check_binary(alignment, coding)
    _check_filter_types(document, reached, file)

    read = add_partitions(document, read, repeats, reached, file)
    named = [(_names([holder]), alignment) for holder, alignment in read.items()]
    return replace(join_binary(named, coding, file, partitions), taxon_sets=taxon_sets(document))


class _NotCharactersError(DolloError):
    """The sequences are not a matrix of states, so they are left out if there are others."""


def _names(holders: Collection[Element]) -> str:
    return listing([holder.get("id") or location(holder) for holder in holders])


def _traits(document: Document) -> str:
    return _names(
        [
            element
            for element in document.root.iter()
            if (element.tag == "attributePatterns" and element.get("idref") is None)
            or document.class_name(element) == "AlignmentFromTrait"
        ]
    )


def _external_files(document: Document, reached: Collection[Element] | None) -> str:
    """Those from which alignments are loaded, as by feast's AlignmentFromFasta."""
    return listing(
        [
            name
            for element in document.root.iter()
            if (reached is None or element in reached)
            and (
                element.tag in ("data", "alignment") or "Alignment" in document.class_name(element)
            )
            and (name := setting(element, "fileName") or setting(element, "url"))
        ]
    )


def _holders(document: Document) -> dict[Element, list[Element]]:
    """Each alignment with its sequence elements, which are none if its attributes hold them."""
    holders: dict[Element, list[Element]] = {}
    for element in document.root.iter():
        tag, kind = element.tag, document.class_name(element)
        if kind == "Sequence" or "sequence" in (tag, element.get("name")):
            if (parent := element.getparent()) is not None and parent.tag != "beast":
                holders.setdefault(parent, []).append(document.resolve(element))
        elif kind == "Alignment" or (not kind and tag in ("data", "alignment")):
            holders[element] = []
    return holders


def _check_filled(texts: Iterable[str]) -> None:
    if names := [f"$({name})" for text in texts for name in variables_in(text)]:
        raise DolloError(
            f"{listing(names)} has no value here, since BEAST gets it from -D or -DF; give the "
            "XML with the values filled in, which BEAST writes with -DFout"
        )


def _has_rows(holder: Element) -> bool:
    return "filter" not in holder.attrib and len(_attribute_rows(holder)) > 1


def _attribute_rows(holder: Element) -> list[tuple[str, str]]:
    rows = [(str(name), str(value)) for name, value in holder.attrib.items()]
    return [row for row in rows if not _ALIGNMENT_INPUTS.fullmatch(row[0]) and row[1][:1] != "@"]


def _repeats(holders: Mapping[Element, list[Element]]) -> dict[Element, Element]:
    """The alignments whose sequences are all in a larger or earlier one, each with that one."""
    owner: dict[Element, Element] = {}
    repeats = {}
    for holder in sorted(holders, key=lambda each: -len(holders[each])):
        owners = {owner.get(sequence) for sequence in holders[holder]}
        if len(owners) > 1:
            raise DolloError(
                f"{location(holder)} shares only some of its sequences with another alignment, so "
                "its sites could be the same ones or others; keep one of the two"
            )
        if (original := next(iter(owners), None)) is not None:
            repeats[holder] = original
        else:
            owner |= dict.fromkeys(holders[holder], holder)
    return repeats


def _check_filter_types(document: Document, reached: Collection[Element] | None, file: str) -> None:
    for element in document.root.iter() if reached is None else reached:
        is_filter = element.get("filter") is not None
        if is_filter and any(map(recodes_states, document.inputs(element, "userDataType"))):
            warn(f"{file}: the codeMap of a filter is not applied; 1 is read as present")
            return


def _alignment(
    document: Document, holder: Element, sequences: list[Element], coding: Coding
) -> Alignment:
    user_type = next(iter(document.inputs(holder, "userDataType")), None)
    texts = [(_taxon(document, each), _states(each)) for each in sequences]
    taxa, rows = [], []
    with within(location(holder)):
        data_type = DataType(user_type, coding)
        for taxon, text in texts or _attribute_rows(holder):
            check_dimensions(len(texts), text.count(","))
            taxa.append(taxon)
            rows.append(data_type.coded(text, taxon))
            check_dimensions(len(rows), len(rows[-1]))
    has_states = coding.multistate or any(chr(ABSENT) in row or chr(PRESENT) in row for row in rows)
    if not has_states and len(set(map(len, rows))) > 1:
        raise _NotCharactersError("its sequences hold no 0 or 1, and differ in length")
    with within(location(holder)):
        alignment = alignment_of(taxa, rows)
    if alignment.matrix.max() == MISSING:
        raise _NotCharactersError("its sequences hold nothing but missing data")
    labels = [] if user_type is None else document.inputs(user_type, "charstatelabels")
    width = len(alignment.site_names)
    names = [setting(label, "characterName") or "" for label in labels[:width]]
    alignment = replace(alignment, site_names=(*names, *[""] * (width - len(names))))
    states = (zip("01", (setting(label, "value") or "").split(",")) for label in labels)
    check_state_names(alignment, states, coding)
    if _is_molecular(document, holder, user_type, (texts or _attribute_rows(holder))[0][1]):
        alignment = replace(alignment, site_notes=(SiteNote(molecule=_names([holder])),) * width)
    return alignment


def _states(sequence: Element) -> str:
    """With uncertain=true, each site is a vector with one probability per state."""
    text = setting(sequence, "value") or own_text(sequence)
    if not is_true(sequence, "uncertain"):
        return text
    vectors = [*filter(None, "".join(text.split()).split(";"))]
    state_of = {vector: _certain_state(vector) for vector in set(vectors)}
    return "".join(f"{state_of[vector]}," for vector in vectors)


def _certain_state(vector: str) -> str:
    with suppress(ValueError):
        chances = [float(each) for each in vector.split(",")]
        if len(chances) > 1 and min(chances) == max(chances) > 0:
            return "?"
        if len(chances) > 1 and chances.count(0) == len(chances) - 1 and max(chances) > 0:
            return str(chances.index(max(chances)))
    raise _NotCharactersError(
        f"its sequences are probabilities (uncertain=true), and '{shorten(vector, 30)}' is neither "
        "certain nor wholly unknown"
    )


def _is_molecular(
    document: Document, holder: Element, user_type: Element | None, text: str
) -> bool:
    """BEAUti leaves out the data type of DNA, which is BEAST's default."""
    kind = setting(holder, "dataType") if user_type is None else document.class_name(user_type)
    if kind is None and not any(child.tag.lower().endswith("datatype") for child in holder):
        return bool(re.fullmatch(r"[ACGTURYMWSKBDHVNX?\s-]+", text, re.IGNORECASE))
    return bool(re.fullmatch("nucleotide|amino ?acid", kind or "", re.IGNORECASE))


def _taxon(document: Document, sequence: Element) -> str:
    name = setting(sequence, "taxon")
    if name is None or name.startswith("@"):
        name = next((taxon.get("id") for taxon in document.inputs(sequence, "taxon")), None)
    if not name:
        raise DolloError(f"{location(sequence)} names no taxon")
    return name.strip()
