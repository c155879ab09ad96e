"""The matrix of a CLDF data set: of a wordlist's cognate sets, or of structural features."""

from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

from ...errors import DolloError, counted, listing, shorten
from ...messages import advice, inform, warn
from ...model.alignment import SiteNote
from ...model.taxa import loose_form, match_names
from ..coding import Coding
from ..found import Data
from ..multistate import one_site_per_state, state_order
from .guesses import kind_of_cells
from .long import observation_matrix
from .options import Skipped
from .wordlist import Word, cognate_matrix, report_partial_cognates, without_skipped

_NAME_COLUMNS = {"id": "ID", "name": "name", "glottocode": "Glottocode"}

RowsOf = Callable[..., Iterator[dict[str, Any]]]
"""Gives a table's rows, from CLDF's own names for it and for its columns."""


def cldf_matrix(
    tables: Collection[str], rows_of: RowsOf, coding: Coding, tips: Sequence[str], skipped: Skipped
) -> Data:
    if "FormTable" in tables:
        words = without_skipped(_words(rows_of, "CognateTable" in tables, tips), skipped)
        return Data(cognate_matrix(words), plan="a CLDF wordlist, one site per concept and set")
    return _features(rows_of, coding, tips, skipped)


def _as_list(value: Any) -> list[str]:
    return [str(each) for each in (value if isinstance(value, list) else [value]) if each != ""]


def _features(rows_of: RowsOf, coding: Coding, tips: Sequence[str], skipped: Skipped) -> Data:
    terms = ("languageReference", "parameterReference", "value", "codeReference")
    values = [[row[term] for term in terms] for row in rows_of("ValueTable", *terms)]
    languages = _language_names(rows_of, list(dict.fromkeys(str(v[0]) for v in values)), tips)
    names = {str(row["id"]): str(row["name"]) for row in rows_of("ParameterTable", "id", "name")}
    features = dict.fromkeys(str(each[1]) for each in values)
    unwanted = {key for key in features if skipped.has(key) | skipped.has(names.get(key, key))}
    rows = [
        (languages[str(language)], str(feature), states, line)
        for line, ((language, feature, *_), states) in enumerate(zip(values, _states(values)), 2)
        if str(feature) not in unwanted and not skipped.has(languages[str(language)])
    ]
    observations = [(taxon, feature, "/".join(states), n) for taxon, feature, states, n in rows]
    coding = kind_of_cells([[each[2] for each in observations]], coding, may_list_genes=False)
    _check_dashes({str(each[2]) for each in values if each[3] != ""}, coding)
    coded = {str(row["parameterReference"]) for row in rows_of("CodeTable", "parameterReference")}
    coded |= {str(each[1]) for each in values if each[3] != ""}
    codes = _declared_codes(values, coding)
    others = {each[1] for each in observations if not coding.is_state(each[2])}
    others |= {key for key in codes.keys() - unwanted if any(map(coding.is_missing, codes[key]))}
    # Only the data set's own codes show that other values are states, and not counts or faults.
    is_split = bool(others) and others <= coded
    is_split &= not (coding.multistate or coding.has_amounts or coding.has_own_symbols)
    states = Coding(unknown=coding.unknown, multistate=True) if is_split else coding
    # A code is one state, whatever it holds. So it is split as a plain word, and then named.
    words = {key: codes.get(key, {}) for key in others if states.multistate}
    if words:
        observations = [
            (taxon, key, "/".join(words.get(key, {}).get(s, s) for s in own), line)
            for taxon, key, own, line in rows
        ]
    alignment, line_of = observation_matrix(observations, states)
    notes = (
        SiteNote(names.get(key, ""), state_names=tuple(p[::-1] for p in words.get(key, {}).items()))
        for key in alignment.site_names
    )
    alignment = replace(alignment, site_notes=tuple(notes))
    plan = f"a CLDF StructureDataset, {coding.described()}, an unlisted value is missing"
    if is_split:
        split = [key for key in alignment.site_names if key in others]
        warn(
            f"{counted(len(split), 'feature has', 'features have')} codes other than present and "
            f"absent, so each code becomes a site: {listing(split)}"
        )
        alignment = one_site_per_state(alignment, states, binary=coding)
        plan += ", other features have one site per code"
    return Data(alignment, plan=plan, line_of=line_of)


def _states(values: Sequence[Sequence[Any]]) -> list[list[str]]:
    """Each row's value. A code whose value is null wherever it occurs stands for missing data."""
    value_of = {str(code): value for *_, value, code in values if _as_list(value)}
    if not value_of:
        return [_as_list(code) for *_, code in values]
    value_of[""] = ""
    return [_as_list(value) or _as_list(value_of.get(str(code), "")) for *_, value, code in values]


def _declared_codes(values: Sequence[Sequence[Any]], coding: Coding) -> dict[str, dict[str, str]]:
    """For each feature, its values that have a code, in order, each with a plain word for it."""
    gaps = {"?", *"-–—", *(each.strip().casefold() for each in (coding.unknown or "").split(","))}
    found: dict[str, set[str]] = defaultdict(set)
    for _, feature, value, code in values:
        found[str(feature)].update(_as_list(value) if _as_list(code) else ())
    kept = {key: [s for s in each if s.casefold() not in gaps] for key, each in found.items()}
    return {
        key: {state: f"code{n}" for n, state in enumerate(sorted(each, key=state_order))}
        for key, each in kept.items()
    }


def _check_dashes(codes: set[str], coding: Coding) -> None:
    for dash in sorted(codes.intersection("-–—")):
        if coding.is_missing(dash) and dash not in (coding.unknown or "") and not coding.multistate:
            raise DolloError(
                f"'{dash}' is one of its codes, and could stand for absent or for missing"
                + advice(absent=("use {}", dash), unknown=("{}", dash))
            )


def _words(rows_of: RowsOf, has_cognate_table: bool, tips: Sequence[str]) -> Iterator[Word]:
    terms = ("id", "languageReference", "parameterReference", "form", "cognatesetReference")
    rows = list(rows_of("FormTable", *terms))
    sets: dict[str, list[str]] = {str(row["id"]): [] for row in rows}
    sliced = set()
    for row in rows_of("CognateTable", "formReference", "cognatesetReference", "segmentSlice"):
        if (form := str(row["formReference"])) not in sets:
            raise DolloError(f"a cognate judgement is for '{shorten(form)}', which is not a form")
        sets[form] += _as_list(row["cognatesetReference"])
        if _as_list(row["segmentSlice"]):
            sliced.add(form)
    judged = [sets[str(r["id"])] if has_cognate_table else _as_list(r[terms[-1]]) for r in rows]
    several = {str(row["id"]) for row, each in zip(rows, judged) if len(set(each)) > 1}
    if sliced:
        report_partial_cognates()
    if several := several - sliced:
        warn(
            f"{counted(len(several), 'form is', 'forms are')} in several cognate sets, "
            "and each set is a site. If these are rival judgements, keep only one kind of them"
        )
    used = dict.fromkeys(str(row["languageReference"]) for row in rows)
    languages = _language_names(rows_of, list(used), tips)
    concepts = _concept_names(rows_of)
    for row, own_sets in zip(rows, judged):
        language = languages[str(row["languageReference"])]
        for concept in _as_list(row["parameterReference"]):
            for cognate_set in own_sets or [""]:
                yield Word(language, concepts.get(concept, concept), cognate_set, str(row["form"]))


def _concept_names(rows_of: RowsOf) -> dict[str, str]:
    """Concepts that share a name keep their IDs, so that they stay apart."""
    names = {str(r["id"]): str(r["name"]) for r in rows_of("ParameterTable", "id", "name")}
    uses = Counter(names.values())
    return {
        key: name
        for key, name in names.items()
        if name and uses[name] == 1 and (name == key or name not in names)
    }


def _language_names(rows_of: RowsOf, ids: Sequence[str], tips: Sequence[str]) -> dict[str, str]:
    """For each ID, the name that fits a tip. The column that fits most tips is tried first."""
    rows = {str(row["id"]): row for row in rows_of("LanguageTable", *_NAME_COLUMNS)}
    columns = {
        term: {key: str(rows.get(key, {}).get(term, "")) for key in ids} for term in _NAME_COLUMNS
    }
    columns["id"] = {key: key for key in ids}
    fits = {term: match_names(tips, [*filter(None, c.values())]) for term, c in columns.items()}
    ranked = sorted(fits, key=lambda term: -len(fits[term]))
    names: dict[str, str] = {}
    owners: dict[str, str] = {}
    used = []
    for term in ranked:
        keys_of = defaultdict(list)
        for key, value in columns[term].items():
            keys_of[value].append(key)
        for tip, name in fits[term].items():
            having = keys_of[name]
            is_as_good = len(fits[term]) == len(fits[ranked[0]])
            if tip not in owners or is_as_good:
                having = [*dict.fromkeys([*having, *([owners[tip]] if tip in owners else [])])]
                if len(having) > 1:
                    raise DolloError(
                        f"the tip {tip} fits several languages ({listing(having)}); "
                        "name the tips after the languages' IDs"
                    )
            if tip not in owners and having[0] not in names:
                owners[tip], names[having[0]] = having[0], name
                used.append(_NAME_COLUMNS[term])
    if used:
        inform(f"Matched the tips with the CLDF languages by {' and '.join(dict.fromkeys(used))}")
    return _with_other_languages(names, ids)


def _with_other_languages(names: Mapping[str, str], ids: Sequence[str]) -> dict[str, str]:
    """A language that fits no tip keeps its ID, unless that is now another language's name."""
    taken = {loose_form(name) for name in names.values()}
    return {
        key: names.get(key) or (f"{key} (CLDF ID)" if loose_form(key) in taken else key)
        for key in ids
    }
