"""Pairing tips with taxa when two CLDF data sets say which language each one is."""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from itertools import product
from typing import NamedTuple

from ..errors import DolloError, counted, listing
from ..messages import advice, inform, warn
from .taxa import match_names, report_loose_matches


class Language(NamedTuple):
    id: str
    name: str
    glottocode: str


Languages = Mapping[str, Language]
"""By the name of a tip or a taxon."""
NO_LANGUAGES: Languages = {}


def pair_languages(
    tips: Languages, taxa: Languages, dropped: Collection[str], may_leave_tips: bool
) -> dict[str, str]:
    """By Glottocode, and then by name unless the codes differ. `dropped` names yield to others."""
    sharing: dict[str, tuple[list[str], list[str]]] = defaultdict(lambda: ([], []))
    for side, languages in enumerate((tips, taxa)):
        for key, language in languages.items():
            if language.glottocode and key not in dropped:
                sharing[language.glottocode][side].append(key)
    pairs: dict[str, str] = {}
    doubts, in_doubt = [], set()
    for code, (own_tips, own_taxa) in sharing.items():
        pairs |= _by_name({t: tips[t] for t in own_tips}, {t: taxa[t] for t in own_taxa})
        own_taxa = [t for t in own_taxa if all(pairs.get(tip) != t for tip in own_tips)]
        own_tips = [t for t in own_tips if t not in pairs]
        if len(own_tips) == len(own_taxa) == 1:
            pairs[own_tips[0]] = own_taxa[0]
        elif own_tips and own_taxa:
            doubts.append(f"{' or '.join(own_tips)} = {_ids(own_taxa, taxa)} ({code})")
            in_doubt.update(own_tips)
    by_code, used = len(pairs), set(pairs.values())
    by_name = _by_name(
        {key: each for key, each in tips.items() if key not in pairs and key not in in_doubt},
        {key: each for key, each in taxa.items() if key not in used},
    )
    namesakes = []
    for tip, taxon in list(by_name.items()):
        if len({tips[tip].glottocode, taxa[taxon].glottocode} - {""}) > 1:
            namesakes.append(f"{tip} ({tips[tip].glottocode}) = {taxa[taxon].id}")
            del by_name[tip]
    others = f", and {len(by_name):,} by name" * bool(by_name)
    inform(f"Paired {counted(by_code, 'tip')} with the data by Glottocode{others}")
    report_loose_matches({t: x for t, x in by_name.items() if t not in taxa[x]}, "tip = data")
    if namesakes:
        warn(
            f"tips were not paired with their namesakes, whose Glottocodes differ (tip = data): "
            f"{listing(namesakes, 20)}" + advice(rename="to pair them, use {}")
        )
    if doubts:
        _report_doubts(doubts, may_leave_tips)
    return pairs | by_name


def _ids(keys: Sequence[str], taxa: Languages) -> str:
    return " or ".join(taxa[key].id for key in keys)


def _by_name(tips: Languages, taxa: Languages) -> dict[str, str]:
    """One to one, by IDs and names. A name that two of one side share decides nothing."""
    pairs: dict[str, str] = {}
    for tip_field, taxon_field in product(("id", "name"), repeat=2) if tips and taxa else ():
        tip_of = _owners(tips, tip_field, pairs)
        taxon_of = _owners(taxa, taxon_field, set(pairs.values()))
        pairs |= {tip_of[a]: taxon_of[b] for a, b in match_names([*tip_of], [*taxon_of]).items()}
    return pairs


def _owners(languages: Languages, field: str, taken: Collection[str]) -> dict[str, str]:
    having = defaultdict(list)
    for key, language in languages.items():
        if key not in taken:
            having[getattr(language, field)].append(key)
    return {name: keys[0] for name, keys in having.items() if name and len(keys) == 1}


def _report_doubts(doubts: Sequence[str], may_leave_tips: bool) -> None:
    problem = (
        f"several taxa share a Glottocode, and their names do not decide (tips = data): "
        f"{'; '.join(doubts[:30])}" + f" and {len(doubts) - 30:,} more" * (len(doubts) > 30)
    )
    choose = "choose with {}"
    if not may_leave_tips:
        raise DolloError(problem + advice(rename=choose, prune=("remove such tips with {}", True)))
    warn(f"{problem}. Those tips get no data{advice(rename=choose)}")
