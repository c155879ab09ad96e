"""What a ParameterTable says of the sites of a matrix file. Their IDs are their numbers."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from ...messages import inform
from ...model.alignment import Alignment, SiteNote
from ...model.groups import name_stems, site_groups, with_labeled_ascertainment
from ...model.taxa import loose_form


class Parameter(NamedTuple):
    id: str
    name: str
    concept: str


def with_parameters(alignment: Alignment, parameters: Sequence[Parameter]) -> Alignment:
    """The matrix's own names and groups come first."""
    by_number = {each.id: each for each in parameters}
    numbers = list(map(str, alignment.site_numbers.tolist()))
    if not parameters or site_groups(alignment, None).names:
        return alignment
    own = [by_number.get(number, Parameter(number, "", "")) for number in numbers]
    names = [each.name * (each.name != each.id) for each in own]
    pairs = zip(alignment.site_names, names)
    if by_number.keys() - numbers or any(
        a and b and loose_form(a) != loose_form(b) for a, b in pairs
    ):
        inform("The data set's table of parameters does not fit the matrix, so it is not used")
        return alignment
    if not any(alignment.site_names):
        alignment = with_labeled_ascertainment(replace(alignment, site_names=tuple(names)))
    if not any(each.concept for each in own):
        return alignment
    # Not every meaning is in Concepticon, and an ascertainment column is given no concept.
    stems = name_stems(alignment)
    concept_of = {stem: each.concept for stem, each in zip(stems, own) if stem and each.concept}
    groups = [each.concept or concept_of.get(stem, stem) for stem, each in zip(stems, own)]
    notes = zip(alignment.site_notes or [SiteNote()] * len(own), groups)
    return replace(alignment, site_notes=tuple(n._replace(category=group) for n, group in notes))
