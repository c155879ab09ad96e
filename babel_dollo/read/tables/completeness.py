"""How complete each tip's genome is."""

from collections.abc import Mapping, Sequence

from ...errors import DolloError, counted, listing, shorten, within
from ...messages import advice, inform, option, warn
from ...model.taxa import match_names, report_loose_matches
from ..coding import Coding
from ..source import Source
from .options import Tips
from .quality import Entry, Quality, read_quality


def completeness_of_tips(
    given: Source | Mapping[str, str], tips: Sequence[str], taxon_of: Mapping[str, str]
) -> list[float]:
    """As fractions. A genome may be listed under its tip's name, or under that in the data."""
    wanted = Tips([*tips, *taxon_of.values()])
    if isinstance(given, Source):
        source, quality = given.name, read_quality(given, wanted)
    else:
        source, quality = option("completeness"), Quality([Entry(*pair) for pair in given.items()])
    is_blank, column = Coding().is_missing, quality.described
    entries = [entry for entry in quality.entries if not is_blank(entry.cell)]
    numbers = [number for entry in entries if (number := entry.number) is not None]
    is_percent = max(numbers, default=0) > 1 or any(e.cell.endswith("%") for e in entries)
    is_mostly_low = 2 * sum(number < 0.5 for number in numbers) > len(numbers)
    with within(source):
        of_tip = _match(entries, wanted, tips, taxon_of)
        if not (quality.is_titled or is_percent) and is_mostly_low:
            raise DolloError(
                "most of its numbers are under a half, so they could be the share of genes that "
                "are missing, as in AleRax's file. If so, give 1 minus each. If they are the "
                "completeness, add a first line with the titles Name and Completeness"
            )
        found = {tip: _fraction(entry, is_percent) for tip, entry in of_tip.items()}
    inform(
        f"{source}: read the completeness of {counted(len(found), 'tip')}{column} as "
        f"{'percentages' if is_percent else 'fractions'}, from {min(found.values()):.1%} to "
        f"{max(found.values()):.1%}"
    )
    if unlisted := [tip for tip in tips if tip not in found]:
        warn(f"{source}: tips that it does not list count as complete: {listing(unlisted)}")
    return [found.get(tip, 1.0) for tip in tips]


def _match(
    entries: Sequence[Entry], wanted: Tips, tips: Sequence[str], taxon_of: Mapping[str, str]
) -> dict[str, Entry]:
    """Each listed tip's entry."""
    listed: dict[str, Entry] = {}
    for entry in entries:
        if wanted.has(entry.name) and listed.setdefault(entry.name, entry).number != entry.number:
            raise DolloError(f"{entry.where}{entry.name} has a second, different value")
    # The file comes from the same genomes as the data, so the data's names are tried first.
    tip_of = {taxon_of[tip]: tip for tip in tips if tip in taxon_of}
    by_taxon = match_names(list(tip_of), list(listed))
    pairs = {tip_of[taxon]: name for taxon, name in by_taxon.items()}
    unused = list(listed.keys() - pairs.values())
    by_tip = match_names([tip for tip in tips if tip not in pairs], sorted(unused))
    if not pairs and not by_tip:
        examples = [entry.name for entry in entries if entry.number is not None][:3]
        raise DolloError(
            f"none of its names ({listing(examples)}) is a tip of the trees ({listing(tips, 3)})"
        )
    report_loose_matches(by_taxon | by_tip, "taxon = completeness")
    return {tip: listed[name] for tip, name in (pairs | by_tip).items()}


def _fraction(entry: Entry, is_percent: bool) -> float:
    number, has = entry.number, f"{entry.where}{entry.name} has '{shorten(entry.cell)}'"
    if number is None:
        raise DolloError(f"{has}, which is not a number")
    if not 0 <= number <= 100:
        raise DolloError(f"{has}, but completeness runs from 0 to 100%")
    if number == 0 or (is_percent and number <= 1):
        scale = "Other numbers are percentages, so that" if number else "That"
        raise DolloError(
            f"{has}. {scale} says that almost none of its genes were seen"
            + advice(drop="correct the number, or remove the genome with {}")
        )
    return number / 100 if is_percent else number
