r"""Choosing sites: by BEAST's filter syntax, by partition and by name.

filter = item {"," item}
item   = N | [FROM] "-" [TO | "."] ["\" STEP] | [FROM] ":" [TO] [":" [STEP]]
"""

import re
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from ..errors import DolloError, listing, nearest_names, shorten
from ..messages import option, warn
from .alignment import Alignment, Columns, NamedSites, site_labels, take_sites

_NUMBER = "([0-9]{0,18})"
_END = r"(?:\.|([0-9]{0,18}))"
_ITEM = re.compile(rf"{_NUMBER}(?:-{_END}(?:\\{_NUMBER})?|:{_END}(?::{_NUMBER})?)?")


def parse_filter(spec: str, site_count: int) -> NDArray[np.bool_]:
    """Which of `site_count` sites `spec` names."""
    chosen = np.zeros(site_count, bool)
    for written in dict.fromkeys(spec.rstrip(", \t\n").split(",")):
        item = re.sub(r"\s*([-:\\])\s*", r"\1", " ".join(written.split()))
        match = _ITEM.fullmatch(item)
        if not item or not match:
            raise DolloError(
                f"cannot read '{shorten(written)}' in the site filter; "
                r"write items such as 7, 1-100, 1-100\3 or 2::3, with commas between them"
            )
        first = int(match[1] or 1)
        last = first if item.isdigit() else int(match[2] or match[4] or site_count)
        step = int(match[3] or match[5] or 1)
        # As in BEAST, the end may lie past the last site as long as no step lands there.
        reached = last - (last - first) % step if step and last > first else last
        if min(first, last) < 1 or max(first, reached) > site_count:
            raise DolloError(
                f"the site filter asks for {item}, but sites run from 1 to {site_count}"
            )
        if last < first or step < 1:
            raise DolloError(f"the site filter's range {item} runs backwards or has a step of 0")
        chosen[first - 1 : last : step] = True
    return chosen


def select_sites(alignment: Alignment, spec: str | None, partitions: Sequence[str]) -> Alignment:
    """The sites that are both in the filter `spec` and in one of `partitions`."""
    width = len(alignment.site_names)
    chosen = parse_filter("-" if spec is None else spec, width)
    if partitions:
        in_partitions = np.zeros(width, bool)
        for name in partitions:
            in_partitions[_find_partition(alignment, name)] = True
        chosen &= in_partitions
    if not chosen.any():
        raise DolloError("no site is both in the site filter and in the chosen partitions")
    return take_sites(alignment, chosen)


def _find_partition(alignment: Alignment, name: str) -> Columns | list[int]:
    """The sites of one multistate character can be chosen like a partition."""
    characters: dict[str, list[int]] = {}
    for column, note in enumerate(alignment.site_notes):
        if note.character:
            characters.setdefault(note.character, []).append(column)
    columns: dict[str, Columns | list[int]] = {**characters, **alignment.partitions}
    known = list(columns)
    alike = [name] if name in known else [k for k in known if k.casefold() == name.casefold()]
    if len(alike) == 1:
        return columns[alike[0]]
    nearest = nearest_names(name, known, 6, least_likeness=0)
    has = f"the nearest are {listing(nearest)}" if known else "the data have no partitions"
    raise DolloError(f"there is no partition '{name}'; {has}")


def find_sites(alignment: NamedSites, requests: Sequence[str]) -> list[int]:
    """The columns of the sites to show: names, numbers or ranges, with commas between them.

    A name that repeats stands for all its sites. A name wins over a number; `#12` is a number.
    """
    labels = site_labels(alignment)
    by_name = {label: [column] for column, label in enumerate(labels)}
    for column, name in enumerate(alignment.site_names):
        if name and name != labels[column]:
            by_name.setdefault(name, []).append(column)
    columns: list[int] = []
    for request in requests:
        for item in [request] if request in by_name else map(str.strip, request.split(",")):
            if item in by_name and item.isdigit():
                warn(f"{option('show', item)} is taken as a site's name; #{item} is the number")
            columns += by_name.get(item) or _numbered(alignment, item, labels)
    return list(dict.fromkeys(columns))


def _numbered(alignment: NamedSites, item: str, labels: Sequence[str]) -> list[int]:
    numbers = alignment.site_numbers
    columns: list[int] = []
    if match := re.fullmatch(r"#?([0-9]{1,9})(?:-([0-9]{1,9}))?", item):
        first, last = int(match[1]), int(match[2] or match[1])
        if last <= numbers[-1]:
            columns = np.flatnonzero((numbers >= first) & (numbers <= last)).tolist()
    if not columns:
        nearest = nearest_names(item, labels, 5)
        hint = f"; the nearest names are {listing(nearest)}" if nearest and not match else ""
        raise DolloError(
            f"{option('show')} '{shorten(item)}' is not among the sites that were read{hint}"
        )
    return columns
