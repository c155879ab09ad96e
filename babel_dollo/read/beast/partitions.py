"""The partitions and ascertainment columns of a BEAST XML."""

import re
from collections.abc import Collection, Mapping
from dataclasses import replace
from graphlib import CycleError, TopologicalSorter

import numpy as np

from ...errors import DolloError, shorten, within
from ...limits import SET_MEMBERS
from ...messages import warn
from ...model.alignment import Alignment, Columns
from ...model.sites import parse_filter
from .document import Document, input_name, is_true, setting
from .elements import Element, location

_BEAST1_PATTERNS = ("patterns", "ascertainedPatterns")


def add_partitions(
    document: Document,
    alignments: Mapping[Element, Alignment],
    repeats: Mapping[Element, Element],
    reached: Collection[Element] | None,
    file: str,
) -> dict[Element, Alignment]:
    """`alignments`, each with itself and the filters over it as partitions.

    `repeats` has the alignments that reuse another's sequences. A filter that is not `reached` is
    never read by BEAST, so it marks no ascertainment columns and its faults are no errors.
    """
    views = {
        holder: (holder, np.arange(len(part.site_names))) for holder, part in alignments.items()
    }
    views |= {copy: views[original] for copy, original in repeats.items() if original in views}
    members = 0
    for element, base in _filters(document, views):
        if base not in views:
            continue
        holder, columns = views[base]
        try:
            with within(location(element)):
                views[element] = holder, columns[parse_filter(_filter_of(element), len(columns))]
        except DolloError:
            if reached is None or element in reached:
                raise
            continue
        members += len(views[element][1])
        SET_MEMBERS.check(members, "the size of its filters")

    partitions: dict[Element, dict[str, Columns]] = {holder: {} for holder in alignments}
    marks = {holder: part.ascertainment.copy() for holder, part in alignments.items()}
    for element, (holder, columns) in views.items():
        if name := element.get("id"):
            partitions[holder][name] = columns
        if reached is not None and element not in reached:
            continue
        marks[holder][columns[excluded_sites(document, element)]] = True
        if element.tag == "ascertainedPatterns":
            for span in element.iter("excludePatterns"):
                marks[holder][max(_whole(span, "from", 1) - 1, 0) : _whole(span, "to", 0)] = True
        if has_weights(element):
            warn(
                f"{file}: the site weights of {location(element)} are not applied; "
                "each site counts once"
            )
    return {
        holder: replace(part, partitions=partitions[holder], ascertainment=marks[holder])
        for holder, part in alignments.items()
    }


def has_weights(element: Element) -> bool:
    names = [*element.attrib, *map(input_name, element)]
    return bool(setting(element, "weights")) or "constantSiteWeights" in names


def data_of(document: Document, element: Element) -> list[Element]:
    """Its alignment, if it has one. BEAUti writes name="alignment" on some, so the tag counts."""
    tagged = [document.resolve(child) for child in element if child.tag == "data"]
    return (document.inputs(element, "data") or tagged)[:1]


def filter_chain(document: Document, data: Element) -> list[Element]:
    """`data`, what it filters, what that filters, and so on to the alignment with the sequences."""
    chain = [data]
    while setting(chain[-1], "filter") is not None and (base := data_of(document, chain[-1])):
        chain += base
    return chain


def _filters(document: Document, holders: Collection[Element]) -> list[tuple[Element, Element]]:
    """Each filter and what it filters, with that one first where it is a filter too."""
    bases: dict[Element, list[Element]] = {}
    for element in document.root.iter():
        if element in holders or element.get("idref"):
            continue
        if element.tag in _BEAST1_PATTERNS:
            bases[element] = document.inputs(element, "alignment")[:1]
        elif setting(element, "filter") is not None:
            bases[element] = data_of(document, element)
    try:
        order = list(TopologicalSorter(bases).static_order())
    except CycleError as error:
        raise DolloError(f"{location(error.args[1][0])} filters itself") from None
    return [(element, bases[element][0]) for element in order if bases.get(element)]


def _filter_of(element: Element) -> str:
    if element.tag in _BEAST1_PATTERNS:
        first, last = _whole(element, "from", 1), _whole(element, "to", 0)
        return f"{max(first, 1)}:{last if last > 0 else ''}:{max(_whole(element, 'every', 1), 1)}"
    return setting(element, "filter") or "-"


def _whole(element: Element, name: str, default: int) -> int:
    text = setting(element, name)
    if text is not None and not re.fullmatch(r"\s*-?[0-9]{1,18}\s*", text):
        raise DolloError(
            f"{location(element)} has {name}='{shorten(text)}', which is not a whole number"
        )
    return default if text is None else int(text)


def excluded_sites(document: Document, element: Element) -> slice:
    """BEAST 2's ascertainment columns: from 0, with the end left out."""
    if not is_true(element, "ascertained") and not document.class_name(element).startswith(
        "Ascertained"
    ):
        return slice(0)
    first, stop = _whole(element, "excludefrom", 0), _whole(element, "excludeto", 0)
    step = _whole(element, "excludeevery", 1)
    if min(first, stop) < 0 or step < 1:
        raise DolloError(f"{location(element)} has a bad excludefrom, excludeto or excludeevery")
    return slice(first, stop, step)
