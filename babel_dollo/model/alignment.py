"""Binary characters: a matrix of taxa by sites, and what its file says about them."""

from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import NDArray

ABSENT, PRESENT, MISSING = 0, 1, -1

Columns = NDArray[np.intp]


@dataclass(frozen=True, eq=False)
class Alignment:
    """A matrix with a row a taxon and a column a site: 1 present, 0 absent, -1 missing."""

    taxa: tuple[str, ...]
    matrix: NDArray[np.int8] = field(repr=False)
    site_numbers: Columns = field(repr=False)
    """Each site's column in the file, from 1, whatever has been filtered out."""
    site_names: tuple[str, ...] = field(repr=False)
    """Empty where the file gives none. Names can repeat."""
    ascertainment: NDArray[np.bool_] = field(repr=False)
    partitions: Mapping[str, Columns] = field(repr=False)
    """The columns of `matrix` in each partition, from 0."""
    taxon_sets: Mapping[str, tuple[str, ...]] = field(repr=False)


def plain_alignment(
    taxa: Sequence[str], matrix: NDArray[np.int8], site_names: Sequence[str] = ()
) -> Alignment:
    width = matrix.shape[1]
    names = tuple(site_names) or ("",) * width
    numbers = np.arange(1, width + 1)
    return Alignment(tuple(taxa), matrix, numbers, names, np.zeros(width, bool), {}, {})


def take_sites(alignment: Alignment, chosen: NDArray[np.bool_]) -> Alignment:
    if chosen.all():
        return alignment
    new_column = np.cumsum(chosen, dtype=np.intp) - 1
    partitions = {
        name: new_column[columns[chosen[columns]]] for name, columns in alignment.partitions.items()
    }
    return replace(
        alignment,
        matrix=alignment.matrix[:, chosen],
        site_numbers=alignment.site_numbers[chosen],
        site_names=tuple(name for name, kept in zip(alignment.site_names, chosen) if kept),
        ascertainment=alignment.ascertainment[chosen],
        partitions={name: columns for name, columns in partitions.items() if len(columns)},
    )


def site_labels(alignment: Alignment, reserved: Collection[str] = ()) -> list[str]:
    """A unique label for each site: its name, with its number added if that is not enough."""
    uses = Counter(alignment.site_names)
    taken = {*reserved, *(name for name, times in uses.items() if times == 1)}
    labels = []
    for name, number in zip(alignment.site_names, alignment.site_numbers.tolist()):
        label = name
        if not name or uses[name] > 1 or name in reserved:
            label = f"{name or 'site'}_{number}"
            while label in taken:
                label += f"_{number}"
            taken.add(label)
        labels.append(label)
    return labels


def site_partitions(alignment: Alignment) -> list[str]:
    """Each site's smallest partition, the first of equals; empty if it is in none."""
    names = np.full(len(alignment.site_names), "", dtype=object)
    by_size = sorted(alignment.partitions.items(), key=lambda item: len(item[1]))
    for name, columns in reversed(by_size):
        names[columns] = name
    return list(names)
