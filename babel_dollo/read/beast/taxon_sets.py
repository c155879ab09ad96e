"""The taxon sets of a BEAST XML: those that list their taxa, as calibrations do."""

from graphlib import CycleError, TopologicalSorter

from ...errors import DolloError
from ...limits import SET_MEMBERS
from .document import Document, input_name
from .elements import Element, location


def taxon_sets(document: Document) -> dict[str, tuple[str, ...]]:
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
    return {name: tuple(members[e]) for e in sets if (name := e.get("id")) and members[e]}


def _is_set(document: Document, element: Element) -> bool:
    if (tag := element.tag) == "exclude":
        parent = element.getparent()
        return parent is not None and parent.tag == "taxa"
    return tag in ("taxonset", "taxa") or document.class_name(element) == "TaxonSet"
