"""Binary characters: a matrix of taxa by sites, and what its file says about them."""

from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import compress
from pathlib import Path
from typing import Any, NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from ..errors import counted
from .languages import NO_LANGUAGES, Languages

ABSENT, PRESENT, MISSING = 0, 1, -1

Columns = NDArray[np.intp]


class Uncovered(NamedTuple):
    """Taxa that a file lists, although it seems to have no data for them."""

    taxa: Sequence[str] = ()
    problem: str = ""
    """For a warning, with {} for their names."""


class DataOrigin(NamedTuple):
    """Where an alignment came from and how it was read, so that results can say so."""

    name: str = "the alignment"
    paths: tuple[Path, ...] = ()
    steps: tuple[Any, ...] = ()
    """The `DataOptions` of each time that it was read or filtered."""
    plan: str = ""
    warnings: tuple[str, ...] = ()
    title: str = ""
    unfiltered: "Alignment | None" = None
    """All the sites, if only some were chosen. A model is fitted to these."""
    languages: Languages = NO_LANGUAGES
    uncovered: Uncovered = Uncovered()
    tree_loggers: tuple[Any, ...] | None = None
    """The `TreeLogger` of each tree log, if the file is a BEAST XML."""
    rogues: Mapping[str, Sequence[str]] = {}
    """For some taxon sets, the other taxa that may be in their clade."""
    youngest_date: str = ""
    """That of the youngest tip, if the file gives one other than 0."""


class SiteNote(NamedTuple):
    """What a gene table or a wordlist says about a site, besides its states."""

    description: str = ""
    category: str = ""
    forms: tuple[tuple[str, str], ...] = ()
    """Pairs of a taxon and one of its words in this cognate set."""
    state_names: tuple[tuple[str, str], ...] = ()
    """For a multistate character: its symbols in order, each with its name or an empty one."""
    character: str = ""
    """The multistate character of which the site is one state."""
    molecule: str = ""
    """If the file declares it to be DNA or protein, the name of that part of the file."""
    spellings: tuple[tuple[str, str], ...] = ()
    """Like `forms`, for the words whose source spells them in another way."""


@dataclass(frozen=True, eq=False, repr=False)
class Alignment:
    """Binary characters. `read_alignment` makes it.

    Attributes:
        taxa: the names of the rows.
        matrix: a read-only array of taxa by sites: 1 present, 0 absent, -1 missing.
        site_numbers: each site's number as it was read, from 1, whatever sites are chosen.
        site_names: empty where the file gives none. Names can repeat.
        ascertainment: whether each site is an ascertainment column.
        partitions: a dict from names to columns of `matrix`, from 0.
        taxon_sets: a dict from names to taxa.
    """

    taxa: tuple[str, ...]
    matrix: NDArray[np.signedinteger[Any]]
    site_numbers: Columns
    site_names: tuple[str, ...]
    ascertainment: NDArray[np.bool_]
    partitions: Mapping[str, Columns]
    taxon_sets: Mapping[str, tuple[str, ...]]
    site_notes: tuple[SiteNote, ...] = ()
    """One per site, or none at all."""
    origin: DataOrigin = field(default=DataOrigin())

    def __post_init__(self) -> None:
        # Results are computed from the matrix and kept. NumPy will not unlock a view of a locked
        # array, so they cannot go stale.
        array: Any = self.matrix
        while isinstance(array, np.ndarray):
            array.flags.writeable = False
            array = array.base
        object.__setattr__(self, "matrix", self.matrix.view())

    def __repr__(self) -> str:
        taxa, sites = self.matrix.shape
        file = f" from {self.origin.name}" if self.origin.paths else ""
        return f"<Alignment of {counted(taxa, 'taxon', 'taxa')} and {counted(sites, 'site')}{file}>"

    def __setstate__(self, state: dict[str, Any]) -> None:
        """A copy or a pickle is locked too."""
        self.__dict__.update(state)
        self.__post_init__()


def plain_alignment(
    taxa: Sequence[str], matrix: NDArray[Any], site_names: Sequence[str] = ()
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
        matrix=alignment.matrix.compress(chosen, axis=1),
        site_numbers=alignment.site_numbers[chosen],
        site_names=tuple(compress(alignment.site_names, chosen)),
        ascertainment=alignment.ascertainment[chosen],
        partitions={name: columns for name, columns in partitions.items() if len(columns)},
        site_notes=tuple(compress(alignment.site_notes, chosen)),
    )


def taxa_with(alignment: Alignment, state: int) -> NDArray[np.int64]:
    """For each site, how many taxa have `state`."""
    counts = np.zeros(alignment.matrix.shape[1], np.int64)
    # A few rows at a time: their sums fit in a byte, and no copy of a large matrix is made.
    for start in range(0, len(alignment.taxa), 100):
        flags = alignment.matrix[start : start + 100] == state
        counts += flags.view(np.uint8).sum(axis=0, dtype=np.uint8)
    return counts


def attested_sites(alignment: Alignment) -> NDArray[np.bool_]:
    """Those that count in shares and plots: some taxon has them, and not for ascertainment."""
    is_attested: NDArray[np.bool_] = alignment.matrix.max(axis=0) == PRESENT
    return is_attested & ~alignment.ascertainment


def missing_share(alignment: Alignment) -> float:
    """Outside the ascertainment columns."""
    if alignment.matrix.min() != MISSING or alignment.ascertainment.all():
        return 0.0
    per_site = taxa_with(alignment, MISSING)[~alignment.ascertainment]
    return float(per_site.mean()) / len(alignment.taxa)


class NamedSites(Protocol):
    @property
    def site_names(self) -> Sequence[str]: ...

    @property
    def site_numbers(self) -> NDArray[np.int64]: ...


def site_labels(alignment: NamedSites, reserved: Collection[str] = ()) -> list[str]:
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
    """Each site's smallest partition; empty if it is in none. Ties go to the first."""
    names = np.full(len(alignment.site_names), "", dtype=object)
    by_size = sorted(alignment.partitions.items(), key=lambda item: len(item[1]))
    for name, columns in reversed(by_size):
        names[columns] = name
    return list(names)
