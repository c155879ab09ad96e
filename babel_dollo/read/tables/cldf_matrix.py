"""The matrix of a CLDF data set: of a wordlist's cognate sets, or of structural features."""

from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

from ...errors import DolloError, counted, listing, shorten
from ...messages import advice, doubt, inform, interface, warn
from ...model.alignment import SiteNote
from ...model.languages import Language, Languages
from ...model.taxa import loose_form, match_names
from ..coding import Coding, numbers_in
from ..found import Data
from ..multistate import one_site_per_state, state_order
from .guesses import kind_of_cells
from .long import observation_matrix
from .options import Skipped
from .wordlist import Word, cognate_matrix, report_partial_cognates, without_skipped

_NAME_COLUMNS = {"id": "ID", "name": "name", "glottocode": "Glottocode"}

RowsOf = Callable[..., Iterator[dict[str, Any]]]
"""Gives a table's rows, from CLDF's own names for it and for its columns."""
NameTaxa = Callable[[Iterable[object]], dict[str, str]]
"""From the IDs of the languages that have data to their names as taxa."""


def cldf_matrix(
    tables: Collection[str],
    rows_of: RowsOf,
    coding: Coding,
    tips: Mapping[str, str],
    skipped: Skipped,
) -> Data:
    """`tips` has their Glottocodes."""
    by_id = languages_of(rows_of)
    # Tips that can be paired by their codes must not be matched by name here.
    has_codes = any(each.glottocode for each in by_id.values())
    wanted = [tip for tip, code in tips.items() if not (code and has_codes)]
    taxa: dict[str, str] = {}

    def name_taxa(ids: Iterable[object]) -> dict[str, str]:
        taxa.update(_language_names(by_id, list(dict.fromkeys(map(str, ids))), wanted))
        return taxa

    if "FormTable" in tables:
        words = list(without_skipped(_words(rows_of, "CognateTable" in tables, name_taxa), skipped))
        _check_set_zero(words)
        found = Data(cognate_matrix(words), plan="a CLDF wordlist, one site per concept and set")
    else:
        found = _features(rows_of, coding, name_taxa, skipped)
    return found._replace(languages={taxa[key]: by_id[key] for key in taxa if key in by_id})


def languages_of(rows_of: RowsOf) -> Languages:
    rows = rows_of("LanguageTable", *Language._fields)
    return {str(row["id"]): Language(*(str(row[t]) for t in Language._fields)) for row in rows}


def _as_list(value: Any) -> list[str]:
    return [str(each) for each in (value if isinstance(value, list) else [value]) if each != ""]


def _features(rows_of: RowsOf, coding: Coding, name_taxa: NameTaxa, skipped: Skipped) -> Data:
    terms = ("languageReference", "parameterReference", "value", "codeReference")
    values = [[row[term] for term in terms] for row in rows_of("ValueTable", *terms)]
    languages = name_taxa(each[0] for each in values)
    names = {str(row["id"]): str(row["name"]) for row in rows_of("ParameterTable", "id", "name")}
    features = dict.fromkeys(str(each[1]) for each in values)
    unwanted = {key for key in features if skipped.has(key) | skipped.has(names.get(key, key))}
    coded = {str(row["parameterReference"]) for row in rows_of("CodeTable", "parameterReference")}
    coded |= {str(each[1]) for each in values if each[3] != ""}
    if coded - unwanted and not coding.has_amounts:
        unwanted |= _measurements(values, coded | unwanted, names, coding)
    rows = [
        (languages[str(language)], str(feature), states, line)
        for line, ((language, feature, *_), states) in enumerate(zip(values, _states(values)), 2)
        if str(feature) not in unwanted and not skipped.has(languages[str(language)])
    ]
    observations = [(taxon, feature, "/".join(states), n) for taxon, feature, states, n in rows]
    coding = kind_of_cells([[each[2] for each in observations]], coding, may_list_genes=False)
    _check_dashes({str(each[2]) for each in values if each[3] != ""}, coding)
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


def _measurements(
    values: Sequence[Sequence[Any]], others: set[str], names: Mapping[str, str], coding: Coding
) -> set[str]:
    """The features, besides `others`, that hold numbers and are not binary."""
    cells: dict[str, list[str]] = defaultdict(list)
    for _, feature, value, _ in values:
        if str(feature) not in others:
            cells[str(feature)].extend(c for c in _as_list(value) if not coding.is_missing(c))
    binary = Coding(coding.present, coding.absent, coding.unknown).is_state
    found = []
    for key, own in cells.items():
        # A few may be ranges, such as 2011-2014.
        numbers = list(filter(numbers_in, own))
        found += [key] * (2 * len(numbers) > len(own) and not all(map(binary, numbers)))
    if found:
        named = [
            f"{k} ({shorten(names[k])})" if names.get(k, k) not in ("", k) else k for k in found
        ]
        warn(
            f"left out {counted(len(found), 'feature')} with numbers and no codes: "
            f"{listing(named, 20)}"
        )
    return set(found)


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


def _words(rows_of: RowsOf, has_cognate_table: bool, name_taxa: NameTaxa) -> Iterator[Word]:
    terms = ("id", "languageReference", "parameterReference", "form", "cognatesetReference")
    rows = list(rows_of("FormTable", "value", *terms))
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
    languages = name_taxa(row["languageReference"] for row in rows)
    concepts = _concept_names(rows_of)
    for row, own_sets in zip(rows, judged):
        language = languages[str(row["languageReference"])]
        spellings = str(row["form"]), str(row["value"])
        for concept in _as_list(row["parameterReference"]):
            for cognate_set in own_sets or [""]:
                yield Word(language, concepts.get(concept, concept), cognate_set, *spellings)


def _check_set_zero(words: Sequence[Word]) -> None:
    """LingPy gives 0 to a word that is not judged, and data sets add the concept, as in 0-hand."""
    sets = dict.fromkeys(word.cognate_set for word in words)
    if zeros := [name for name in sets if name.partition("-")[0] == "0"]:
        pattern = "0*" if "0" in zeros else "0-*"
        doubt(
            f"{counted(len(zeros), 'cognate set has', 'cognate sets have')} the number 0, which in "
            f"LingPy means no judgement: {listing(zeros, 3)}. They are read as real sets"
            + advice(
                skip=(
                    "leave them out with {}",
                    pattern if interface() == "python" else f"'{pattern}'",
                )
            )
        )


def _concept_names(rows_of: RowsOf) -> dict[str, str]:
    """Concepts that share a name keep their IDs, so that they stay apart."""
    names = {str(r["id"]): str(r["name"]) for r in rows_of("ParameterTable", "id", "name")}
    uses = Counter(names.values())
    return {
        key: name
        for key, name in names.items()
        if name and uses[name] == 1 and (name == key or name not in names)
    }


def _language_names(by_id: Languages, ids: Sequence[str], tips: Sequence[str]) -> dict[str, str]:
    """For each ID, the name that fits a tip. The column that fits most tips is tried first."""
    columns = {
        term: {key: getattr(by_id.get(key), term, "") for key in ids} for term in _NAME_COLUMNS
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
            # An ID is often its own Glottocode, which a dialect may share.
            is_as_good &= term != "glottocode" or owners.get(tip) not in having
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
