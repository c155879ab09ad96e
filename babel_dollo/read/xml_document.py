"""A BEAST XML as BEAST sees it: entities, plates and variables expanded, and references followed.

Nothing outside the file is ever read.
"""

import re
from collections import Counter
from collections.abc import Callable, Iterator
from copy import deepcopy
from graphlib import CycleError, TopologicalSorter
from typing import TypeAlias

from lxml import etree

from ..errors import DolloError, shorten
from ..limits import XML_ELEMENTS, XML_EXPANSION

Element: TypeAlias = etree._Element

_XML_COMMENT = re.compile(r"<!--.*?(?:-->|\Z)", re.DOTALL)
_ENTITY = re.compile(r"""<!ENTITY\s+(%\s+)?([^\s<]+)\s+(?:"([^"]*)"|'([^']*)')?""")
_REFERENCE = re.compile(r"&([^\s&;#]{1,200});")
_VARIABLE = re.compile(r"\$\(([^()=]+)(?:=([^()]*))?\)")


class Document:
    def __init__(self, text: str) -> None:
        self.root = _parse(text)
        if "xmlns" in text:
            # BEAST's parser knows nothing of XML namespaces.
            for node in self.root.iter():
                node.tag = str(node.tag).rpartition("}")[2]
        if self.root.tag != "beast" and self.root.find(".//beast") is None:
            raise DolloError(
                f"it is XML, but not BEAST's: its root is <{shorten(str(self.root.tag))}>"
            )
        _expand_plates(self.root)
        if "$(" in text:
            _apply_defaults(self.root)
        self._by_id = {name: node for node in self.root.iter() if (name := node.get("id"))}
        self._mapped = {
            node.get("name"): (node.text or "").strip() for node in self.root.iter("map")
        }

    def resolve(self, element: Element) -> Element:
        """What `element` refers to; itself if it is no reference."""
        name = element.get("idref")
        return element if name is None else self._find(name, element)

    def _find(self, name: str, user: Element) -> Element:
        if name not in self._by_id:
            raise DolloError(f"{place(user)} refers to '{shorten(name)}', but nothing has that id")
        return self._by_id[name]

    def class_name(self, element: Element) -> str:
        """Without its package, which BEAST 2.7 renamed."""
        return (element.get("spec") or self._mapped.get(element.tag) or "").rpartition(".")[2]

    def inputs(self, element: Element, name: str) -> list[Element]:
        """The objects given to `element` as `name`: by `name="@id"`, or as children."""
        value = element.get(name, "")
        referred = [self._find(value[1:], element)] if value.startswith("@") else []
        return referred + [self.resolve(child) for child in element if input_name(child) == name]


def input_name(element: Element) -> str:
    return element.get("name") or str(element.tag)


def setting(element: Element, name: str) -> str | None:
    """A plain value, which may be an attribute or the text of a child."""
    value = element.get(name)
    if value is None:
        for child in element:
            if input_name(child) == name and not len(child) and set(child.attrib) <= {"name"}:
                return (child.text or "").strip()
    return value


def own_text(element: Element) -> str:
    return "".join([element.text or "", *(child.tail or "" for child in element)])


def place(element: Element) -> str:
    name = element.get("id")
    return f"<{element.tag}{f' id={shorten(name)!r}' if name else ''}> on line {element.sourceline}"


def _parse(text: str) -> Element:
    XML_ELEMENTS.check(text.count("<") - text.count("</") + text.count("=") // 2, "its size")
    if "<!ENTITY" in text:
        _check_entities(_XML_COMMENT.sub("", text))
    parser = etree.XMLParser(
        encoding="utf-8",
        resolve_entities="internal",  # type: ignore[arg-type]
        no_network=True,
        load_dtd=False,
        huge_tree=True,
        remove_comments=True,
        remove_pis=True,
    )
    # The text is already decoded, so its declaration no longer applies.
    undeclared = re.sub(r"\A(\s*)<\?xml[^>]*>", r"\1", text, count=1)
    try:
        return etree.fromstring(undeclared.encode("utf-8", "replace"), parser)
    except etree.XMLSyntaxError as error:
        raise DolloError(f"it is not well-formed XML: {shorten(error.msg, 200)}") from None


def _check_entities(text: str) -> None:
    """Work out how far the entities would expand before the parser is let loose on them."""
    values: dict[str, str] = {}
    for match in _ENTITY.finditer(text):
        value = match[3] if match[3] is not None else match[4]
        if match[1] or value is None:
            raise DolloError(
                f"'{shorten(match[2])}' is an external or parameter entity, and those are never "
                "read; paste its content into the XML"
            )
        values.setdefault(match[2], re.sub("&#(0*38|x0*26);", "&", value))
    uses = {name: Counter(_REFERENCE.findall(value)) for name, value in values.items()}
    sizes: dict[str, int] = {}
    try:
        for name in TopologicalSorter(uses).static_order():
            value = values.get(name, "")
            # An element takes far more memory than its text.
            own = len(value) + 50 * (value.count("<") + value.count("&#"))
            sizes[name] = own + sum(
                sizes[used] * n for used, n in uses.get(name, Counter()).items()
            )
            XML_EXPANSION.check(sizes[name], f"the expansion of the entity '{shorten(name)}'")
    except CycleError:
        raise DolloError("an entity is defined in terms of itself") from None
    total = sum(sizes.get(match[1], 0) for match in _REFERENCE.finditer(text))
    XML_EXPANSION.check(total, "the expansion of its entities")


def _expand_plates(root: Element) -> None:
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


def _apply_defaults(root: Element) -> None:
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
