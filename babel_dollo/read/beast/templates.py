"""BEAST 2's templates: `<plate var range>` and `$(variable)`."""

import re
from collections.abc import Callable, Iterator
from copy import deepcopy

from lxml import etree

from ...errors import DolloError, shorten
from ...limits import XML_ELEMENTS, XML_EXPANSION
from .elements import Element, place

_VARIABLE = re.compile(r"\$\(([^()=]+)(?:=([^()]*))?\)")


def expand_plates(root: Element) -> None:
    """Outer plates first, since an inner range may use the outer variable."""
    elements = characters = 0
    waiting = list(_outer_plates(root))
    while waiting:
        plate = waiting.pop()
        variable, parent = plate.get("var"), plate.getparent()
        if variable is None or plate.get("range") is None or parent is None:
            raise DolloError(f"{place(plate)} needs both var and range")
        body = _plate_body(plate, root)
        ranges = _plate_ranges(plate.get("range", ""))
        repeats = sum(map(len, ranges))
        written = etree.tostring(body, with_tail=False)
        longest = max(len(str(values[-1])) if values else 0 for values in ranges)
        elements += repeats * sum(1 + len(node.attrib) // 2 for node in body.iter())
        characters += repeats * (
            len(written) - len(body.get("range", "")) + written.count(b"$(") * longest
        )
        XML_ELEMENTS.check(elements, "the expansion of its plates")
        XML_EXPANSION.check(characters, "the expansion of its plates")
        for value in (str(value) for values in ranges for value in values):
            for child in body:
                copy = deepcopy(child)
                _substitute(copy, {variable: value}.get)
                plate.addprevious(copy)
                waiting += _outer_plates(copy)
        parent.remove(plate)


def _outer_plates(top: Element) -> Iterator[Element]:
    stack = [top]
    while stack:
        element = stack.pop()
        if element.tag == "plate":
            yield element
        else:
            stack += element


def _plate_body(plate: Element, root: Element) -> Element:
    fragment = plate.get("fragment")
    if fragment is None:
        return plate
    for element in root.iter():
        if element.get("id") == fragment:
            return deepcopy(element)
    raise DolloError(
        f"{place(plate)} uses the fragment '{shorten(fragment)}', but nothing has that id"
    )


def _plate_ranges(text: str) -> list[range | list[str]]:
    ranges: list[range | list[str]] = []
    for item in text.rstrip(",").split(","):
        span = re.fullmatch(r"(-?[0-9]{1,18}):(-?[0-9]{1,18})", item)
        ranges.append(range(int(span[1]), int(span[2]) + 1) if span else [item])
    return ranges


def apply_defaults(root: Element) -> None:
    """`$(name=value)` gives every `$(name)` a value."""
    texts = [
        str(text)
        for node in root.iter()
        for text in (*node.attrib.values(), node.text, node.tail)
        if text and "$(" in str(text)
    ]
    found = [match for text in texts for match in _VARIABLE.finditer(text)]
    defaults = {match[1].strip(): match[2].strip() for match in found if match[2] is not None}
    if defaults:
        grown = sum(len(defaults.get(match[1].strip(), "")) for match in found)
        XML_EXPANSION.check(grown, "the expansion of its variables")
        _substitute(root, defaults.get)


def _substitute(top: Element, value_of: Callable[[str], str | None]) -> None:
    def replacement(match: re.Match[str]) -> str:
        value = value_of(match[1].strip())
        return match[0] if value is None else value

    for node in top.iter():
        for key, text in node.attrib.items():
            if "$(" in str(text):
                node.set(key, _VARIABLE.sub(replacement, str(text)))
        if node.text and "$(" in node.text:
            node.text = _VARIABLE.sub(replacement, node.text)
        if node.tail and "$(" in node.tail:
            node.tail = _VARIABLE.sub(replacement, node.tail)
