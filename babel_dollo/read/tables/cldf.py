"""CLDF wordlists, through pycldf. Only files beside the metadata are read, never the network."""

import json
import warnings
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from ...errors import DolloError, listing, shorten, within
from ...limits import DATA_TEXT
from ...messages import inform
from ...model.alignment import Alignment
from ...model.taxa import loose_form, match_names
from ..source import Source
from .wordlist import Word, cognate_matrix

_NAME_COLUMNS = {"id": "ID", "name": "name", "glottocode": "Glottocode"}
_MOST_METADATA = 10_000_000


def find_metadata(folder: Path) -> Path:
    found = sorted(folder.glob("*-metadata.json")) or sorted(folder.glob("cldf/*-metadata.json"))
    if len(found) > 1:
        raise DolloError(
            f"{folder} has several CLDF data sets ({listing([path.name for path in found])}); "
            "name the metadata file of the one to read"
        )
    if not found:
        raise DolloError(f"{folder} is a folder with no CLDF metadata file (*-metadata.json) in it")
    return found[0]


def read_cldf(source: Source, tips: Sequence[str]) -> tuple[Alignment, list[Path]]:
    """The cognate matrix, and the files that it came from."""
    text = source.text()
    with within(source.name):
        if source.path is None or not source.path.is_file():
            raise DolloError("CLDF metadata cannot come from a pipe, as its tables are beside it")
        try:
            metadata = json.loads(text) if len(text) < _MOST_METADATA else None
            files = _table_files(metadata, source.path.absolute().parent)
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")
                words = list(_words(_open(metadata, source.path), tips))
        except (DolloError, MemoryError):
            raise
        except UnicodeError:
            raise DolloError("one of its tables is not UTF-8, as CLDF requires") from None
        # pycldf reports a damaged data set with errors of many kinds.
        except Exception as error:
            raise DolloError(
                f"it cannot be read as CLDF ({type(error).__name__}: {shorten(str(error), 200)})"
            ) from None
        return cognate_matrix(words), files


def _table_files(metadata: Any, folder: Path) -> list[Path]:
    if not isinstance(metadata, dict) or not isinstance(metadata.get("tables"), list):
        raise DolloError("it is JSON, but not the metadata of a CLDF data set")
    context = metadata.get("@context")
    if isinstance(context, list) and any("@base" in e for e in context if isinstance(e, dict)):
        raise DolloError("its tables are at another address (@base), and only local files are read")
    files = []
    for table in [metadata, *metadata["tables"]]:
        url = table.get("url", "")
        if "://" in url or any(isinstance(table.get(k), str) for k in ("tableSchema", "dialect")):
            raise DolloError("it refers to an address on the web, and only local files are read")
        if url:
            files += _plain_or_packed(folder / url)
    return files


def _plain_or_packed(path: Path) -> list[Path]:
    return [each for each in (path, Path(f"{path}.zip"), Path(f"{path}.gz")) if each.is_file()]


def _open(metadata: Any, path: Path) -> Any:
    from csvw import TableGroup
    from pycldf import Dataset

    return Dataset(TableGroup.from_file(path, data=metadata))


def _rows(dataset: Any, component: str, *terms: str) -> Iterator[dict[str, Any]]:
    """The rows of a table, by CLDF's own names for the columns. An absent column gives ''."""
    if (table := dataset.get(component)) is None:
        return
    path = Path(table.url.resolve(dataset.directory))
    packed = _plain_or_packed(path)
    if not packed:
        raise DolloError(f"its table {path.name} is not beside it")
    if packed[0] != path or path.stat().st_size > DATA_TEXT.most:
        # Reading it through checks its size once unpacked.
        Source(packed[0]).text()
    columns = {term: dataset.get((component, term)) for term in terms}
    for row in table:
        values = {term: column and row.get(column.name) for term, column in columns.items()}
        yield {term: "" if value is None else value for term, value in values.items()}


def _as_list(value: Any) -> list[str]:
    return [str(each) for each in (value if isinstance(value, list) else [value]) if each != ""]


def _words(dataset: Any, tips: Sequence[str]) -> Iterator[Word]:
    if dataset.get("FormTable") is None:
        raise DolloError("the data set has no table of forms; only CLDF wordlists are read")
    terms = ("id", "languageReference", "parameterReference", "form", "cognatesetReference")
    forms = {str(row["id"]): row for row in _rows(dataset, "FormTable", *terms)}
    sets = {key: _as_list(row["cognatesetReference"]) for key, row in forms.items()}
    if dataset.get("CognateTable") is not None:
        sets = {key: [] for key in forms}
    for row in _rows(dataset, "CognateTable", "formReference", "cognatesetReference"):
        if (form := str(row["formReference"])) not in sets:
            raise DolloError(f"a cognate judgement is for '{shorten(form)}', which is not a form")
        sets[form] += _as_list(row["cognatesetReference"])
    used = dict.fromkeys(str(row["languageReference"]) for row in forms.values())
    languages = _language_names(dataset, list(used), tips)
    concepts = _concept_names(dataset)
    for key, row in forms.items():
        language = languages[str(row["languageReference"])]
        for concept in _as_list(row["parameterReference"]):
            for cognate_set in sets[key] or [""]:
                yield Word(language, concepts.get(concept, concept), cognate_set, str(row["form"]))


def _concept_names(dataset: Any) -> dict[str, str]:
    """Concepts that share a name keep their IDs, so that they stay apart."""
    names = {str(r["id"]): str(r["name"]) for r in _rows(dataset, "ParameterTable", "id", "name")}
    uses = Counter(names.values())
    return {
        key: name
        for key, name in names.items()
        if name and uses[name] == 1 and (name == key or name not in names)
    }


def _language_names(dataset: Any, ids: Sequence[str], tips: Sequence[str]) -> dict[str, str]:
    """For each ID, the name that fits a tip. The column that fits most tips is tried first."""
    rows = {str(row["id"]): row for row in _rows(dataset, "LanguageTable", *_NAME_COLUMNS)}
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
        for tip, name in fits[term].items():
            having = [key for key, value in columns[term].items() if value == name]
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
