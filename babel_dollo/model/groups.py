"""Sites in groups, such as the cognate sets of one meaning or the genes of one category."""

import re
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Literal, NamedTuple

import numpy as np

from ..errors import DolloError, counted, listing
from ..messages import warn
from .alignment import MISSING, Alignment, Columns, site_labels, site_partitions
from .taxa import one_spelling

NO_GROUP = -1

# Besides hand_2, CoBL has hand_cognate_11, hand_lexeme_9 and hand_cognate_4_pllloanlexeme_7.
_NUMBERED = re.compile(
    r"(.*?[^_ .:-])(?:_u)?[_ .:-]+"
    r"(?:(?:(?:cognate|cogset|(?:pllloan)?lexeme)_[0-9]+_?)+|[0-9]+|[0-9]*ascertain(?:ment|ed))"
)
_ASCERTAINMENT = re.compile(r"ascertainment|[_ .:-]ascertained$|._group$", re.IGNORECASE)
_NUMBERED_DIRECTLY = re.compile(r"(.*[^\W\d])[0-9]+")
_LONGEST_NAME = 200
_LARGEST_MEANING = 200
GROUP_TITLES = ("group", "groups", "category", "meaning", "concept", "class")


class Groups(NamedTuple):
    names: list[str]
    """In the order of their first sites."""
    of_site: Columns
    """Each site's index in `names`, or NO_GROUP."""
    source: Literal["given", "partition", "category", "name"]


def with_labeled_ascertainment(alignment: Alignment) -> Alignment:
    """For formats with no mark for such columns. The tools that add them say so in the label."""
    labeled = np.array([bool(_ASCERTAINMENT.search(name)) for name in alignment.site_names])
    cells = alignment.matrix[:, labeled]
    labeled[labeled] = ((cells == cells.max(axis=0)) | (cells == MISSING)).all(axis=0)
    return replace(alignment, ascertainment=alignment.ascertainment | labeled)


def site_groups(alignment: Alignment, given: Mapping[str, str] | None) -> Groups:
    """From `given`; else the partitions, if several; else the categories; else the names' stems."""
    if given is not None:
        return Groups(*_numbered(_given_groups(alignment, given)), "given")
    partitions = site_partitions(alignment)
    if len(set(partitions) - {""}) > 1:
        return Groups(*_numbered(partitions), "partition")
    if any(categories := [note.category for note in alignment.site_notes]):
        return Groups(*_numbered(categories), "category")
    return Groups(*_numbered(name_stems(alignment)), "name")


def _numbered(group_names: Sequence[str]) -> tuple[list[str], Columns]:
    names = [name for name in dict.fromkeys(group_names) if name]
    index_of = {"": NO_GROUP} | {name: index for index, name in enumerate(names)}
    return names, np.array([index_of[name] for name in group_names], np.intp)


def name_stems(alignment: Alignment) -> list[str]:
    """`hand` for hand and hand_2. Empty if that would not put any two sites together."""
    marked_names = zip(alignment.site_names, alignment.ascertainment)
    names = [re.sub("_group$", "_0", name) if marked else name for name, marked in marked_names]
    for pattern, least_groups in ((_NUMBERED, 1), (_NUMBERED_DIRECTLY, 2)):
        matches = (pattern.fullmatch(name) if len(name) < _LONGEST_NAME else None for name in names)
        stems = [match[1] if match else name for match, name in zip(matches, names)]
        real = [stem for stem, marked in zip(stems, alignment.ascertainment) if stem and not marked]
        sizes = Counter(real)
        if sizes["group"] > 1 or max(sizes.values(), default=0) > max(
            _LARGEST_MEANING, len(real) / 2
        ):
            # Roary's group_1, group_2 and so on are the genes that it has no name for.
            break
        # OG0000001, OG0000002 and so on are IDs, and not one large group.
        if least_groups <= len(found := set(real)) < len(real):
            return [stem if stem in found else "" for stem in stems]
    return [""] * len(names)


def _given_groups(alignment: Alignment, given: Mapping[str, str]) -> list[str]:
    """Sites are given by name or else by number. A repeated name stands for all its sites."""
    by_name: dict[str, list[int]] = defaultdict(list)
    for column, name in enumerate(alignment.site_names):
        by_name[name].append(column)
    numbers = {str(n): [column] for column, n in enumerate(alignment.site_numbers.tolist())}
    labels = {label: [column] for column, label in enumerate(site_labels(alignment))}
    columns_of = numbers | labels | by_name
    groups = [""] * len(alignment.site_names)
    unknown = []
    spelled = one_spelling((g for site, g in given.items() if site in columns_of), "groups")
    for row, (site, written) in enumerate((site, group) for site, group in given.items() if group):
        group = spelled.get(written, written)
        # The first row may hold titles. If it does not, its site is missed and counted below.
        if site not in columns_of and row:
            unknown.append(site)
        for column in columns_of.get(site, ()):
            if groups[column] not in ("", group):
                raise DolloError(
                    f"the groups put the site {site} in both {groups[column]} and {group}"
                )
            groups[column] = group
    if not any(groups):
        raise DolloError(
            f"the groups name no site of the data ({listing([*given], 3)}); give sites in the "
            "first column, by name or number, and their groups in the second"
        )
    if unknown:
        warn(f"the groups name sites that were not read: {listing(unknown)}")
    if ungrouped := sum(not g and not marked for g, marked in zip(groups, alignment.ascertainment)):
        warn(f"{counted(ungrouped, 'site is', 'sites are')} in none of the given groups")
    return groups
