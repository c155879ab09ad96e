"""XML text to elements, with bounded entities. Nothing outside the file is ever read."""

import re
from collections import Counter
from graphlib import CycleError, TopologicalSorter
from typing import TypeAlias

from lxml import etree

from ...errors import DolloError, shorten
from ...limits import XML_ELEMENTS, XML_EXPANSION

Element: TypeAlias = etree._Element

XML_COMMENT = re.compile(r"<!--.*?(?:-->|\Z)", re.DOTALL)
_ENTITY = re.compile(r"""<!ENTITY\s+(%\s+)?([^\s<]+)\s+(?:"([^"]*)"|'([^']*)')?""")
_REFERENCE = re.compile(r"&([^\s&;#]{1,200});")


def location(element: Element) -> str:
    name = element.get("id")
    return f"<{element.tag}{f' id={shorten(name)!r}' if name else ''}> on line {element.sourceline}"


def parse_xml(text: str) -> Element:
    XML_ELEMENTS.check(text.count("<") - text.count("</") + text.count("=") // 2, "its size")
    if "<!ENTITY" in text:
        _check_entities(XML_COMMENT.sub("", text))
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
    """Work out how far the entities would expand before the parser expands them."""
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
