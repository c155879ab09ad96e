"""BEAST 2's templates: `$(name=default)`, and `<plate var range>` with its `<fragment>`."""

import re
from collections.abc import Iterator, Mapping
from copy import deepcopy

from lxml import etree

from ...errors import DolloError, shorten
from ...limits import XML_ELEMENTS, XML_EXPANSION
from .elements import XML_COMMENT, Element, location

_VARIABLE = re.compile(r"\$\(([^()=]+)(?:=([^()]*))?\)")


def variables_in(text: str) -> list[str]:
    return list(dict.fromkeys(match[1].strip() for match in _VARIABLE.finditer(text)))


def default_values(text: str) -> dict[str, str]:
    """`$(name=value)` gives every `$(name)` its value.

    BEAST does this to the plain text before anything else, so a default in a comment counts.
    """
    if "$(" not in text:
        return {}
    defaults: dict[str, str] = {}
    for match in _VARIABLE.finditer(XML_COMMENT.sub("", text)):
        name, value = match[1].strip(), match[2]
        if value is not None and defaults.setdefault(name, value) != value:
            raise DolloError(
                f"$({shorten(name)}) has two defaults, '{shorten(defaults[name], 30)}' and "
                f"'{shorten(value, 30)}'; keep one"
            )
    found = [(match[1].strip(), match[2]) for match in _VARIABLE.finditer(text)]
    defaults = {name: value for name, value in found if value is not None} | defaults
    grown = sum(len(defaults.get(name, "")) for name, _ in found)
    XML_EXPANSION.check(grown, "the expansion of its variables")
    return defaults


def expand_plates(root: Element) -> None:
    """Outer plates first, since an inner range may use the outer variable."""
    fragments = list(root.iter("fragment"))
    bodies = {node.get("id"): node for node in root.iter() if node.get("id")}
    for fragment in fragments:
        _replace(fragment, [])
    elements = characters = 0
    waiting = list(_outer_plates(root))
    while waiting:
        plate = waiting.pop()
        variable, fragment_id = plate.get("var"), plate.get("fragment")
        if variable is None or plate.get("range") is None or plate.getparent() is None:
            raise DolloError(f"{location(plate)} needs both var and range")
        if fragment_id is not None and fragment_id not in bodies:
            raise DolloError(
                f"{location(plate)} uses the fragment '{shorten(fragment_id)}', "
                "but nothing has that id"
            )
        body = plate if fragment_id is None else bodies[fragment_id]
        ranges = _plate_ranges(plate.get("range", ""))
        repeats = sum(map(len, ranges))
        written = etree.tostring(body, with_tail=False)
        longest = max(
            max(len(str(value)) for value in (*each[:1], *each[-1:], "")) for each in ranges
        )
        elements += repeats * sum(1 + len(node.attrib) // 2 for node in body.iter())
        characters += repeats * (
            len(written) - len(body.get("range", "")) + written.count(b"$(") * longest
        )
        XML_ELEMENTS.check(elements, "the expansion of its plates")
        XML_EXPANSION.check(characters, "the expansion of its plates")
        contents: list[str | Element] = []
        for value in (str(value) for values in ranges for value in values):
            contents.append(substituted(body.text or "", {variable: value}))
            for child in body:
                copy = deepcopy(child)
                _substitute(copy, {variable: value})
                contents.append(copy)
                waiting += _outer_plates(copy)
        _replace(plate, contents)


def _replace(element: Element, contents: list[str | Element]) -> None:
    """Put text and elements where `element` is. The text that follows it stays."""
    parent = element.getparent()
    if parent is None:
        return
    texts: list[str] = []
    for item in (*contents, element.tail or "", element):
        if isinstance(item, str):
            texts.append(item)
            continue
        previous = element.getprevious()
        if previous is None:
            parent.text = "".join([parent.text or "", *texts])
        else:
            previous.tail = "".join([previous.tail or "", *texts])
        texts = []
        if item is not element:
            element.addprevious(item)
    parent.remove(element)


def _outer_plates(top: Element) -> Iterator[Element]:
    stack = [top]
    while stack:
        element = stack.pop()
        if element.tag == "plate":
            yield element
        else:
            stack += element


def _plate_ranges(text: str) -> list[range | list[str]]:
    ranges: list[range | list[str]] = []
    for item in text.rstrip(",").split(","):
        span = re.fullmatch(r"(-?[0-9]{1,18}):(-?[0-9]{1,18})", item)
        ranges.append(range(int(span[1]), int(span[2]) + 1) if span else [item])
    return ranges


def substituted(text: str, values: Mapping[str, str]) -> str:
    return _VARIABLE.sub(lambda match: values.get(match[1].strip(), match[0]), text)


def _substitute(top: Element, values: Mapping[str, str]) -> None:
    for node in top.iter():
        for key, text in node.attrib.items():
            if "$(" in str(text):
                node.set(key, substituted(str(text), values))
        if node.text and "$(" in node.text:
            node.text = substituted(node.text, values)
        if node.tail and "$(" in node.tail:
            node.tail = substituted(node.tail, values)
