"""Giving each tip of the trees its row of the data."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import replace

import numpy as np

from ..errors import DolloError, counted, listing
from ..limits import MATRIX_CELLS
from ..messages import advice, warn
from .alignment import MISSING, Alignment, SiteNote
from .taxa import match_names, normal_form, report_loose_matches, with_nearest


def pair_tips(
    tips: Sequence[str],
    taxa: Sequence[str],
    rename: Mapping[str, str],
    pair_rest: Callable[[list[str], list[str]], dict[str, str]],
) -> dict[str, str]:
    """The taxon of each tip that has one. `pair_rest` gets what `rename` leaves."""
    pairs = _renamed(tips, taxa, rename)
    taken = set(pairs.values())
    pairs |= pair_rest([t for t in tips if t not in pairs], [t for t in taxa if t not in taken])
    if not pairs:
        raise DolloError(
            f"no tip of the trees ({listing(tips, 3)}) is a taxon of the data ({listing(taxa, 3)});"
            f" check that the files belong together{advice(rename='if they do, use {}')}"
        )
    return pairs


def pair_names(tips: list[str], taxa: list[str]) -> dict[str, str]:
    matched = match_names(tips, taxa)
    report_loose_matches(matched, "tip = data")
    return matched


def rows_for_tips(
    alignment: Alignment,
    tips: Sequence[str],
    pairs: Mapping[str, str],
    allow_missing: bool,
    dropped: Collection[str] = (),
) -> Alignment:
    """`alignment` with one row for each of `tips`, in their order and under their names.

    `dropped` has the taxa of the data that the user has asked to leave out.
    """
    accounted_for = {*pairs.values(), *dropped}
    unused = [taxon for taxon in alignment.taxa if taxon not in accounted_for]
    if lacking := [tip for tip in tips if tip not in pairs]:
        _report_lacking(lacking, unused or alignment.taxa, allow_missing)
    if unused:
        left_out = counted(len(unused), "taxon", "taxa")
        warn(f"left out {left_out} of the data that no tree has: {listing(unused)}")

    width = alignment.matrix.shape[1]
    MATRIX_CELLS.check(len(tips) * width, "the matrix for all tips")
    rows = dict(zip(alignment.taxa, alignment.matrix))
    matrix = np.empty((len(tips), width), alignment.matrix.dtype)
    for row, tip in zip(matrix, tips):
        row[:] = rows[pairs[tip]] if tip in pairs else MISSING
    tip_of = {pairs.get(tip, tip): tip for tip in (*lacking, *(t for t in tips if t in pairs))}
    return replace(
        alignment,
        taxa=tuple(tips),
        matrix=matrix,
        taxon_sets=_sets_of_tips(alignment.taxon_sets, tip_of),
        site_notes=tuple(_forms_of_tips(note, tip_of) for note in alignment.site_notes),
    )


def _sets_of_tips(
    sets: Mapping[str, tuple[str, ...]], tip_of: Mapping[str, str]
) -> dict[str, tuple[str, ...]]:
    kept = {}
    reduced = []
    for name, members in sets.items():
        if found := tuple(tip_of[taxon] for taxon in members if taxon in tip_of):
            kept[name] = found
        if lost := [taxon for taxon in members if taxon not in tip_of]:
            reduced.append(f"{name} (without {listing(lost, 3)})")
    if reduced:
        sets_lose = counted(len(reduced), "taxon set loses", "taxon sets lose")
        warn(f"{sets_lose} members that are not tips of the trees: {listing(reduced)}")
    return kept


def _forms_of_tips(note: SiteNote, tip_of: Mapping[str, str]) -> SiteNote:
    def of_tips(words: Sequence[tuple[str, str]]) -> tuple[tuple[str, str], ...]:
        return tuple((tip_of[taxon], word) for taxon, word in words if taxon in tip_of)

    if not note.forms:
        return note
    return note._replace(forms=of_tips(note.forms), spellings=of_tips(note.spellings))


def _report_lacking(lacking: Sequence[str], candidates: Sequence[str], allowed: bool) -> None:
    tips = counted(len(lacking), "tip")
    if not allowed:
        remedies = advice(
            rename="fix the names with {}",
            prune=("remove such tips with {}", True),
            allow_missing_taxa=("read them as all ? with {}", True),
        )
        raise DolloError(f"no data for {tips}: {with_nearest(lacking, candidates)}{remedies}")
    warn(f"read {tips} with no data as all ?: {listing(lacking)}")


def _renamed(tips: Sequence[str], taxa: Sequence[str], rename: Mapping[str, str]) -> dict[str, str]:
    """The tip and taxon pairs that `rename` gives, whichever of its columns holds the tips."""
    names = [*rename, *rename.values()]
    as_tip, as_taxon = _spellings(names, tips), _spellings(names, taxa)
    pairs: dict[str, str] = {}
    idle = []
    for row, (old, new) in enumerate((old, new) for old, new in rename.items() if new):
        if old in as_taxon and new in as_tip:
            tip, taxon = as_tip[new], as_taxon[old]
        elif old in as_tip and new in as_taxon:
            tip, taxon = as_tip[old], as_taxon[new]
        else:
            is_titles = not row and len(rename) > 1 and {old, new}.isdisjoint(as_tip | as_taxon)
            idle += [f"{old} = {new}"] * (not is_titles)
            continue
        if pairs.setdefault(tip, taxon) != taxon:
            raise DolloError(f"renaming gives the tip {tip} two taxa: {pairs[tip]} and {taxon}")
    if len(set(pairs.values())) < len(pairs):
        raise DolloError("renaming gives one taxon of the data to two tips")
    if idle:
        warn(f"ignored renamings that do not pair a taxon with a tip: {listing(idle)}")
    return pairs


def _spellings(names: Sequence[str], known: Sequence[str]) -> dict[str, str]:
    """How `known` spells each of `names` that it has."""
    if not names:
        return {}
    spelling = {normal_form(name): name for name in known} | {name: name for name in known}
    found = {name: spelling.get(name) or spelling.get(normal_form(name)) for name in names}
    return {name: spelled for name, spelled in found.items() if spelled}
