"""A BEAST XML as BEAST sees it: variables, entities and plates expanded, references followed."""

import re
from collections.abc import Iterable
from typing import Any

from lxml import etree

from ...errors import DolloError, shorten
from .elements import Element, location, parse_xml
from .templates import default_values, expand_plates, substituted, variables_in

_FILE_NAME = re.compile(r"""fileName(?:\s*=\s*["']|["']?>)([^"'<]*)""")
_REFERENCES: Any = etree.XPath(".//@*[name() = 'idref' or starts-with(., '@')]")


class Document:
    def __init__(self, text: str) -> None:
        defaults = default_values(text)
        self.root = parse_xml(substituted(text, defaults) if defaults else text)
        self.assumed = {
            substituted(name, defaults).strip(): [
                f"{each}={defaults[each]}" for each in variables_in(name) if each in defaults
            ]
            for name in (_FILE_NAME.findall(text) if defaults else ())
        }
        """For each fileName, the defaults that went into it."""
        if "xmlns" in text:
            # BEAST's parser knows nothing of XML namespaces.
            for node in self.root.iter():
                node.tag = str(node.tag).rpartition("}")[2]
        if self.root.tag != "beast" and self.root.find(".//beast") is None:
            raise DolloError(
                f"it is XML, but not BEAST's: its root is <{shorten(str(self.root.tag))}>"
            )
        expand_plates(self.root)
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
            raise DolloError(
                f"{location(user)} refers to '{shorten(name)}', but nothing has that id"
            )
        return self._by_id[name]

    def reached(self) -> set[Element] | None:
        """The elements that the run uses, directly or by reference. None if there is no run."""
        return self.used_by(self.root.iter("run", "mcmc")) or None

    def used_by(self, users: Iterable[Element]) -> set[Element]:
        """The `users`, what they hold, and what any of those refer to."""
        waiting = list(users)
        found: set[Element] = set()
        while waiting:
            if (top := waiting.pop()) not in found:
                found.update(top.iter())
                names = (str(name).removeprefix("@") for name in _REFERENCES(top))
                waiting += [self._by_id[name] for name in set(names) if name in self._by_id]
        return found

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


def is_true(element: Element, name: str) -> bool:
    return (setting(element, name) or "").strip().lower() in ("true", "yes")
