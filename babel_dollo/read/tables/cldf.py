"""The tables of a CLDF data set: through pycldf, or by their usual names if it has no metadata.

Only local files are read, never the network.
"""

import json
import re
import warnings
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any

from ...errors import DolloError, listing, shorten, within
from ...limits import DATA_TEXT
from ...messages import inform
from ...model.tree import UNKNOWN_UNIT, TreeOrigin
from ..coding import Coding
from ..found import Data, TipsWithCodes
from ..source import Source
from ..trees.listed import ListedTrees, check_one_family
from .cldf_matrix import cldf_matrix, languages_of
from .cldf_media import Location, address_of, location_of, media_of
from .cldf_sites import Parameter, with_parameters
from .header import ragged
from .options import Skipped
from .rows import Row, csv_rows
from .titles import title_key

_IS_ROOTED = {"true": True, "yes": True, "false": False, "no": False}
_MOST_METADATA = 10_000_000
_USUAL_FILES = {
    "FormTable": "forms.csv",
    "ValueTable": "values.csv",
    "CognateTable": "cognates.csv",
    "LanguageTable": "languages.csv",
    "ParameterTable": "parameters.csv",
    "CodeTable": "codes.csv",
}


def find_metadata(folder: Path) -> Path:
    """Or else the one table that can stand for the data set."""
    for pattern in ("*-metadata.json", "forms.csv", "values.csv"):
        found = sorted(folder.glob(pattern)) or sorted(folder.glob(f"cldf/{pattern}"))
        if len(found) > 1:
            raise DolloError(
                f"{folder} has several CLDF data sets ({listing([path.name for path in found])}); "
                "name the metadata file of the one to read"
            )
        if found:
            return found[0]
    raise DolloError(
        f"{folder} is a folder with no CLDF metadata (*-metadata.json), forms.csv or values.csv"
    )


def _opened(source: Source) -> tuple[Any, list[Path]]:
    """pycldf's data set, and the files of its tables."""
    text = source.text()
    with _reading(source):
        if source.path is None or not source.path.is_file():
            raise DolloError("CLDF metadata cannot come from a pipe, as its tables are beside it")
        metadata = json.loads(text) if len(text) < _MOST_METADATA else None
        files = _table_files(metadata, source.path.absolute().parent)
        return _open(metadata, source.path), files


@contextmanager
def _reading(source: Source) -> Iterator[None]:
    """Any fault inside it is reported as one of this data set."""
    with within(source.name), warnings.catch_warnings():
        warnings.simplefilter("ignore")
        try:
            yield
        except (DolloError, MemoryError):
            raise
        except UnicodeError:
            raise DolloError("one of its tables is not UTF-8, as CLDF requires") from None
        # pycldf reports a damaged data set with errors of many kinds.
        except Exception as error:
            raise DolloError(
                f"it cannot be read as CLDF ({type(error).__name__}: {shorten(str(error), 200)})"
            ) from None


def read_cldf(
    source: Source,
    coding: Coding,
    tips: TipsWithCodes,
    skip: Sequence[str],
    read_matrix: Callable[[Source], Data],
) -> Data:
    """`read_matrix` is for a data set that keeps its matrix in a file, as those of Phlorest do."""
    dataset, files = _opened(source)
    with _reading(source):
        held = [name for name in _USUAL_FILES if dataset.get(name) is not None]
        title = dataset.properties.get("dc:title")
        if dataset.module == "StructureDataset" and "CognateTable" not in held:
            held = [name for name in held if name != "FormTable"]
        matrix = None if {"FormTable", "ValueTable"} & {*held} else _matrix_file(dataset)
    if matrix:
        found, files = read_matrix(Source(*matrix)), [*files, matrix.path.absolute()]
        with _reading(source):
            found = found._replace(
                alignment=with_parameters(found.alignment, list(_parameters(dataset))),
                plan=found.plan or f"its matrix is {Path(matrix.name).name}",
                languages=languages_of(partial(_rows, dataset)),
            )
    else:
        # A fault of the trees is not one of this data set, so they are read outside it.
        names, skipped = tips(), Skipped(skip)
        with _reading(source):
            found = cldf_matrix(held, partial(_rows, dataset), coding, names, skipped)
            skipped.check_all_found()
    return found._replace(other_files=files, title=title if isinstance(title, str) else "")


def tree_files(source: Source, kinds: Sequence[str]) -> Sequence[Source]:
    """The trees of the first of these `kinds` that the data set has; else all that it lists."""
    dataset, tables = _opened(source)
    with _reading(source):
        terms = ("id", "name", "mediaReference", "treeType", "treeBranchLengthUnit", "treeIsRooted")
        rows, media = list(_rows(dataset, "TreeTable", *terms)), media_of(dataset)
        if not rows:
            raise DolloError("the data set has no trees; name a tree log after it")
        kind = next((k for k in kinds if any(row["treeType"] == k for row in rows)), "")
        rows_of_file = Counter(row["mediaReference"] for row in rows)
        rows = [row for row in rows if row["treeType"] == kind or not kind]
        unit, *others = sorted({row["treeBranchLengthUnit"] or UNKNOWN_UNIT for row in rows})
        if others:
            raise DolloError(f"its trees' lengths are in several units: {listing([unit, *others])}")
        listed_in = defaultdict(list)
        for row in rows:
            rooted = _IS_ROOTED.get(str(row["treeIsRooted"]).lower())
            listed_in[row["mediaReference"]].append((row["name"] or row["id"], rooted))
        files: list[ListedTrees] = []
        languages = languages_of(partial(_rows, dataset))
        for key, listed in listed_in.items():
            file = location_of(media[key], dataset)
            paths = (*source.paths, file.path.absolute(), *tables)
            # Phlorest removes the burn-in, and then samples the trees at random.
            origin = TreeOrigin((file.name,), paths, (), (), bool(kind), not kind, languages)
            files.append(ListedTrees(file, listed, rows_of_file[key], unit, origin))
        check_one_family(files)
    what = {"sample": "sample of trees", "summary": "summary tree"}.get(kind, "trees")
    inform(f"{source.name}: using its {what}, {listing([Path(file.name).name for file in files])}")
    return files


def _parameters(dataset: Any) -> Iterator[Parameter]:
    """CLDF has no term for the column of glosses, so it goes by its usual title."""
    terms = ("id", "name", "Concepticon_Gloss", "concepticonReference")
    for row in _rows(dataset, "ParameterTable", *terms):
        yield Parameter(str(row["id"]), str(row["name"]), str(row[terms[2]] or row[terms[3]]))


def _matrix_file(dataset: Any) -> Location:
    with_trees = {row["mediaReference"] for row in _rows(dataset, "TreeTable", "mediaReference")}
    others = [file for key, file in media_of(dataset).items() if key not in with_trees]
    others = [file for file in others if ".nex" in address_of(file).lower()] or others
    if len(others) != 1:
        names = listing([address_of(file) for file in others])
        has = f"several files that could be its matrix ({names}); name one"
        raise DolloError(f"the data set has {has if others else 'no forms, values or matrix'}")
    return location_of(others[0], dataset)


def read_bare_cldf(
    rows: Iterator[Row], source: Source, coding: Coding, tips: Mapping[str, str], skipped: Skipped
) -> Data:
    """From `rows` of forms or of values, and from the tables of the usual names beside them."""
    header = next(rows)
    main = "FormTable" if "form" in map(title_key, header.cells) else "ValueTable"
    files = {}
    if source.path and source.path.name.startswith(_USUAL_FILES[main]):
        beside = {name: source.path.with_name(file) for name, file in _USUAL_FILES.items()}
        files = {name: path for name, path in list(beside.items())[2:] if path.is_file()}

    def table(component: str, *terms: str) -> Iterator[dict[str, Any]]:
        if component == main:
            yield from _by_usual_titles(header, rows, terms, coding)
        elif component in files:
            with within(files[component].name):
                others = csv_rows(Source(files[component]))
                yield from _by_usual_titles(next(others, header), others, terms, coding)

    found = cldf_matrix([main, *files], table, coding, tips, skipped)
    return found._replace(other_files=list(files.values()))


def _by_usual_titles(
    header: Row, rows: Iterator[Row], terms: Sequence[str], coding: Coding
) -> Iterator[dict[str, Any]]:
    """The term languageReference has the title Language_ID, and segmentSlice has Segment_Slice."""
    titles = header.cells
    keys = [re.sub("(?<=.)id$", "reference", title_key(title)) for title in titles]
    places = {term: keys.index(term.lower()) for term in terms if term.lower() in keys}
    for row in rows:
        if len(cells := row.cells) != len(titles):
            raise DolloError(ragged(row, titles))
        row.check(places.values(), titles, coding)
        yield dict.fromkeys(terms, "") | {term: cells[at].strip() for term, at in places.items()}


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
            files += _plain_or_compressed(folder / url)
    return files


def _plain_or_compressed(path: Path) -> list[Path]:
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
    files = _plain_or_compressed(path)
    if not files:
        raise DolloError(f"its table {path.name} is not beside it")
    if files[0] != path or path.stat().st_size > DATA_TEXT.most:
        # Reading it through checks its size once decompressed.
        Source(files[0]).text()
    columns = {term: dataset.get((component, term)) for term in terms}
    for row in table:
        values = {term: column and row.get(column.name) for term, column in columns.items()}
        yield {term: "" if value is None else value for term, value in values.items()}
