"""Matching the tips of the trees with the taxa of the data."""

import difflib
import unicodedata
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace

import numpy as np

from ..errors import DolloError, counted, listing, notices, shorten
from ..limits import MATRIX_CELLS
from .alignment import MISSING, Alignment


def normal_form(name: str) -> str:
    return unicodedata.normalize("NFC", name).replace("_", " ")


def loose_form(name: str) -> str:
    """`name` without case, spaces or punctuation. Accents and other marks still count."""
    folded = unicodedata.normalize("NFKC", name).casefold()
    return "".join(char for char in folded if unicodedata.category(char)[0] in "LMN") or name


def match_names(
    wanted: Sequence[str], offered: Sequence[str], loosely: bool = True
) -> dict[str, str]:
    """Pair names: exactly, then by `normal_form`, then by `loose_form`; always one to one."""
    pairs: dict[str, str] = {}
    forms: tuple[Callable[[str], str], ...] = (str, normal_form, loose_form)
    for form in forms if loosely else forms[:2]:
        used = set(pairs.values())
        seeking = _grouped((name for name in wanted if name not in pairs), form)
        if not seeking:
            break
        free = _grouped((name for name in offered if name not in used), form)
        for key, names in seeking.items():
            if len(names) == 1 and len(free.get(key, ())) == 1:
                pairs[names[0]] = free[key][0]
    return pairs


def _grouped(names: Iterable[str], form: Callable[[str], str]) -> dict[str, list[str]]:
    groups = defaultdict(list)
    for name in dict.fromkeys(names):
        groups[form(name)].append(name)
    return groups


def report_loose_matches(pairs: Mapping[str, str], sides: str) -> None:
    if loose := [f"{a} = {b}" for a, b in pairs.items() if normal_form(a) != normal_form(b)]:
        notices.warning(f"matched by ignoring case and punctuation ({sides}): {listing(loose, 20)}")


def match_same_taxa(
    names: Sequence[str], taxa: Sequence[str], whose: str, loosely: bool
) -> dict[str, str]:
    """Pair the `names` of one tree with the `taxa` of another, leaving none out on either side."""
    pairs = match_names(names, taxa, loosely)
    found = set(pairs.values())
    extra = [name for name in names if name not in pairs]
    lacking = [taxon for taxon in taxa if taxon not in found]
    if extra or lacking:
        sides = (("has", extra), ("lacks", lacking))
        differences = " and ".join(f"{verb} {listing(side)}" for verb, side in sides if side)
        raise DolloError(f"its taxa differ from those of {whose}: it {differences}")
    return pairs


def with_nearest(names: Sequence[str], candidates: Sequence[str]) -> str:
    """`names` for a message, the first few with the candidates that resemble them."""
    by_form = {name.casefold()[:100]: name for name in candidates[:5000]}
    described = []
    for name in names[:5]:
        near = difflib.get_close_matches(name.casefold()[:100], list(by_form), 3, 0.5)
        hint = f" (nearest: {listing([by_form[form] for form in near])})" if near else ""
        described.append(shorten(name) + hint)
    return ", ".join(described) + (f" and {len(names) - 5:,} more" if len(names) > 5 else "")


def match_taxa(
    alignment: Alignment,
    tips: Sequence[str],
    rename: Mapping[str, str] | None = None,
    allow_missing: bool = False,
) -> Alignment:
    """`alignment` with one row for each of `tips`, in their order and under their names."""
    pairs = _renamed(tips, alignment.taxa, rename or {})
    taken = set(pairs.values())
    matched = match_names(
        [tip for tip in tips if tip not in pairs],
        [taxon for taxon in alignment.taxa if taxon not in taken],
    )
    pairs |= matched
    tip_of = {taxon: tip for tip, taxon in pairs.items()}
    unused = [taxon for taxon in alignment.taxa if taxon not in tip_of]
    if lacking := [tip for tip in tips if tip not in pairs]:
        _report_lacking(lacking, unused or alignment.taxa, allow_missing, none_match=not pairs)
    report_loose_matches(matched, "tip = data")
    if unused:
        left_out = counted(len(unused), "taxon", "taxa")
        notices.warning(f"left out {left_out} of the data that no tree has: {listing(unused)}")

    width = alignment.matrix.shape[1]
    MATRIX_CELLS.check(len(tips) * width, "the matrix for all tips")
    rows = dict(zip(alignment.taxa, alignment.matrix))
    matrix = np.full((len(tips), width), MISSING, np.int8)
    for row, tip in zip(matrix, tips):
        if tip in pairs:
            row[:] = rows[pairs[tip]]
    tip_of = {tip: tip for tip in lacking} | tip_of
    taxon_sets = {
        name: tuple(tip_of[taxon] for taxon in members if taxon in tip_of)
        for name, members in alignment.taxon_sets.items()
    }
    kept_sets = {name: members for name, members in taxon_sets.items() if members}
    return replace(alignment, taxa=tuple(tips), matrix=matrix, taxon_sets=kept_sets)


def _report_lacking(
    lacking: Sequence[str], candidates: Sequence[str], allowed: bool, none_match: bool
) -> None:
    if none_match:
        raise DolloError(
            f"no tip of the trees ({listing(lacking, 3)}) is a taxon of the data "
            f"({listing(candidates, 3)}); check that the files belong together, or use --rename"
        )
    tips = counted(len(lacking), "tip")
    if not allowed:
        raise DolloError(
            f"no data for {tips}: {with_nearest(lacking, candidates)}; mend names with "
            "--rename FILE, or read such tips as all ? with --allow-missing-taxa"
        )
    notices.warning(f"read {tips} with no data as all ?: {listing(lacking)}")


def _renamed(tips: Sequence[str], taxa: Sequence[str], rename: Mapping[str, str]) -> dict[str, str]:
    """The tip and taxon pairs that `rename` gives, whichever of its columns holds the tips."""
    names = [*rename, *rename.values()]
    as_tip, as_taxon = _spellings(names, tips), _spellings(names, taxa)
    pairs: dict[str, str] = {}
    idle = []
    for old, new in rename.items():
        if old in as_taxon and new in as_tip:
            tip, taxon = as_tip[new], as_taxon[old]
        elif old in as_tip and new in as_taxon:
            tip, taxon = as_tip[old], as_taxon[new]
        else:
            idle.append(f"{old} = {new}")
            continue
        if pairs.setdefault(tip, taxon) != taxon:
            raise DolloError(f"--rename gives the tip {tip} two taxa: {pairs[tip]} and {taxon}")
    if len(set(pairs.values())) < len(pairs):
        raise DolloError("--rename gives one taxon of the data to two tips")
    if idle:
        notices.warning(f"--rename: ignored what pairs no taxon with a tip: {listing(idle)}")
    return pairs


def _spellings(names: Sequence[str], known: Sequence[str]) -> dict[str, str]:
    """How `known` spells each of `names` that it has."""
    if not names:
        return {}
    spelling = {normal_form(name): name for name in known} | {name: name for name in known}
    found = {name: spelling.get(name) or spelling.get(normal_form(name)) for name in names}
    return {name: spelled for name, spelled in found.items() if spelled}
