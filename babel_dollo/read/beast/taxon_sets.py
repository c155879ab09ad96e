"""The taxon sets of a BEAST XML: those that list their taxa, as calibrations do."""

from collections.abc import Iterator
from graphlib import CycleError, TopologicalSorter
from itertools import product

from ...errors import DolloError
from ...limits import SET_MEMBERS
from .document import Document, input_name
from .elements import Element, location


def taxon_sets(document: Document) -> dict[str, tuple[str, ...]]:
    """Without those that only list rogues."""
    priors = list(_with_rogues(document))
    only_rogues = {rogues for _, rogues in priors}
    for element in document.root.iter() if priors else ():
        if "Prior" in document.class_name(element):
            only_rogues.difference_update(document.inputs(element, "taxonset"))
    return {
        name: tuple(taxa)
        for element, taxa in _members(document).items()
        if (name := element.get("id")) and taxa and element not in only_rogues
    }


def rogues_of_sets(document: Document) -> dict[str, list[str]]:
    """The taxa that may be in a set's clade or outside it, by MRCAPriorWithRogues."""
    priors = list(_with_rogues(document))
    members = _members(document) if priors else {}
    return {clade.get("id", ""): members.get(rogues, []) for clade, rogues in priors}


def _with_rogues(document: Document) -> Iterator[tuple[Element, Element]]:
    for element in document.root.iter():
        if document.class_name(element) == "MRCAPriorWithRogues":
            yield from product(*(document.inputs(element, name) for name in ("taxonset", "rogues")))


def _members(document: Document) -> dict[Element, list[str]]:
    """Sets may hold sets, and in BEAST 1 an <exclude> takes taxa out again."""
    sets = [e for e in document.root.iter() if _is_set(document, e) and e.get("idref") is None]
    inner = {e: [m for m in map(document.resolve, e) if _is_set(document, m)] for e in sets}
    try:
        order = list(TopologicalSorter(inner).static_order())
    except CycleError as error:
        raise DolloError(f"the taxon set {location(error.args[1][0])} holds itself") from None
    members: dict[Element, list[str]] = {}
    total = 0
    for element in order:
        own: list[str] = []
        nested: list[str] = []
        excluded: set[str] = set()
        for child in element:
            member = document.resolve(child)
            if child.tag == "exclude":
                excluded.update(members[member])
            elif member in members:
                nested += members[member]
            elif "taxon" in (child.tag, input_name(child)):
                own.append(member.get("id", ""))
            SET_MEMBERS.check(10 * (total + len(own) + len(nested)), "the size of its taxon sets")
        members[element] = [t for t in dict.fromkeys([*own, *nested]) if t not in excluded]
        total += len(members[element])
    return {element: members[element] for element in sets}


def _is_set(document: Document, element: Element) -> bool:
    if (tag := element.tag) == "exclude":
        parent = element.getparent()
        return parent is not None and parent.tag == "taxa"
    return tag in ("taxonset", "taxa", "rogues") or document.class_name(element) == "TaxonSet"
