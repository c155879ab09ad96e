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
    kept = [
        index
        for index, (_, alignment) in enumerate(named)
        if all(faults) or not faults[index] or wanted & set(map(str.casefold, alignment.partitions))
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
    taxa = tuple(dict.fromkeys(taxon for _, part in parts for taxon in part.taxa))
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
        matrix[[row_of[taxon] for taxon in part.taxa], start:stop] = part.matrix
        partitions |= {title: columns + start for title, columns in part.partitions.items()}
        notes += part.site_notes or [SiteNote()] * (stop - start)
        if lacking := sorted(set(taxa) - set(part.taxa)):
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
