"""Several alignments of one file as one."""

from collections.abc import Sequence

import numpy as np

from ..errors import listing
from ..messages import warn
from ..model.alignment import MISSING, Alignment, Columns, SiteNote
from .binary import first_other_symbol
from .coding import Coding, check_dimensions


def join_binary(
    named: Sequence[tuple[str, Alignment]], coding: Coding, file: str, asked: Sequence[str]
) -> Alignment:
    """The binary ones, and those that have an `asked` partition, side by side and in order.

    If none is binary, all stay, since a filter may yet choose binary sites from any of them.
    """
    faults = [first_other_symbol(alignment, coding) for _, alignment in named]
    wanted = set(map(str.casefold, asked))

    def is_asked(alignment: Alignment) -> bool:
        return not wanted.isdisjoint(map(str.casefold, alignment.partitions))

    kept = [
        index
        for index, (_, alignment) in enumerate(named)
        if all(faults) or not faults[index] or is_asked(alignment)
    ]
    for index, (name, _) in enumerate(named):
        if index not in kept:
            warn(f"{file}: left out the alignment {name}, which is not binary: {faults[index]}")
    if len(kept) == 1:
        return named[kept[0]][1]

    parts = [named[index] for index in kept]
    warn(
        f"{file}: joined {len(parts):,} alignments, and numbered the sites across them: "
        f"{listing([name for name, _ in parts])}"
    )
    # DNA and protein are joined only so that their sites are numbered, unless they are asked for.
    used = [part for _, part in parts if not _is_molecular(part) or is_asked(part)]
    used = used or [part for _, part in parts]
    taxa = tuple(dict.fromkeys(taxon for part in used for taxon in part.taxa))
    row_of = {taxon: row for row, taxon in enumerate(taxa)}
    width = sum(len(part.site_names) for _, part in parts)
    check_dimensions(len(taxa), width)
    widest = np.result_type(*{part.matrix.dtype for _, part in parts})
    matrix = np.full((len(taxa), width), MISSING, widest)
    partitions: dict[str, Columns] = {}
    notes: list[SiteNote] = []
    start = 0
    for name, part in parts:
        stop = start + len(part.site_names)
        for taxon, row in zip(part.taxa, part.matrix):
            if taxon in row_of:
                matrix[row_of[taxon], start:stop] = row
        partitions |= {title: columns + start for title, columns in part.partitions.items()}
        notes += part.site_notes or [SiteNote()] * (stop - start)
        if part in used and (lacking := sorted(set(taxa) - set(part.taxa))):
            warn(f"{file}: the alignment {name} lacks {listing(lacking)}; read as ? there")
        start = stop
    return Alignment(
        taxa,
        matrix,
        np.arange(1, width + 1),
        tuple(name for _, part in parts for name in part.site_names),
        np.concatenate([part.ascertainment for _, part in parts]),
        partitions,
        {name: members for _, part in parts for name, members in part.taxon_sets.items()},
        tuple(notes) if any(map(any, notes)) else (),
    )


def _is_molecular(alignment: Alignment) -> bool:
    return bool(alignment.site_notes) and all(note.molecule for note in alignment.site_notes)
