"""The date of a BEAST run's youngest tip, from which all its heights count."""

import math

from .document import Document, own_text, setting
from .elements import Element

_IS_BACKWARD = {"date-backward": True, "age": True, "date-forward": False, "date": False}


def youngest_date(document: Document) -> str:
    """As the XML writes it. Empty if it is 0, or if the tips have no dates that are numbers."""
    taxa = {e.get("taxon") for e in document.root.iter("sequence")} - {None}
    ages: dict[str, float] = {}
    for element in document.root.iter():
        dates, is_backward = _dates(element)
        # BEAST 2 gives a tip with no date the age 0.
        if is_backward and setting(element, "traitname") and len(dates) < len(taxa):
            return ""
        for date in dates:
            try:
                ages[date.strip()] = float(date) * (1 if is_backward else -1)
            except ValueError:
                return ""
    youngest = min(ages, key=ages.__getitem__, default="")
    return youngest if youngest and ages[youngest] and math.isfinite(ages[youngest]) else ""


def _dates(element: Element) -> tuple[list[str], bool]:
    """Those of BEAST 2's trait set or of BEAST 1's taxon; and whether they count back in time."""
    if (name := setting(element, "traitname")) in _IS_BACKWARD:
        items = (setting(element, "value") or own_text(element)).split(",")
        return [item.partition("=")[2] for item in items if "=" in item], _IS_BACKWARD[name]
    if element.tag == "date" and (value := element.get("value")):
        return [value], element.get("direction") == "backwards"
    return [], False
