"""The characters of a NEXUS file: its TAXA, DATA and CHARACTERS blocks, and its sets."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from itertools import groupby, zip_longest

import numpy as np

from ...errors import DolloError, shorten, within
from ...limits import DATA_TEXT, SET_MEMBERS
from ...messages import advice, warn
from ...model.alignment import Alignment, Columns, SiteNote
from ...model.groups import with_labeled_ascertainment
from ...model.sites import parse_filter
from ...syntax.statements import Command, commands
from ...syntax.words import taxon_words, unquote, without_comments, words
from ..binary import check_state_names
from ..coding import Coding, alignment_of, check_dimensions
from ..joining import join_binary
from ..source import Source
from .matrix import MOLECULES, MatrixFormat, read_matrix
from .sets import SetReader, settings_of, split_definition

_CHARACTER_BLOCKS = ("data", "characters")
_NOT_APPLIED = ("eliminate", "exset", "wtset")
# MrBayes and PAUP* take any abbreviation that is long enough.
_NOT_APPLIED_ANALYSIS = re.compile(
    r"exc(?:l|lu|lud|lude)?|del(?:e|et|ete)?|wei(?:g|gh|ght|ghts)?|wts"
)


@dataclass
class _Block:
    """A DATA or CHARACTERS block, and the charsets that refer to it."""

    taxa: list[str]
    title: str = ""
    commands: dict[str, Command] = field(default_factory=dict)
    charsets: list[Command] = field(default_factory=list)

    def settings(self, keyword: str) -> dict[str, str]:
        command = self.commands.get(keyword)
        return settings_of(words(command.body, "=")) if command else {}


def read_nexus(
    source: Source, start: int, coding: Coding, asked: Sequence[str]
) -> tuple[Alignment, bool]:
    """The characters, and whether the file holds trees too. `asked` are the user's partitions."""
    blocks, taxsets, has_trees = _gather(source, start)
    named = []
    for number, block in enumerate(blocks, 1):
        with within(f"{source.name}, line {block.commands['matrix'].line}"):
            alignment = _alignment(block, coding)
        partitions = _read_sets(block.charsets, alignment.site_names, source.name)
        if block.title and len(blocks) > 1:
            partitions[block.title] = np.arange(len(alignment.site_names))
        order = block.taxa if set(block.taxa) >= set(alignment.taxa) else alignment.taxa
        taxon_sets = {
            name: tuple(order[index] for index in indices)
            for name, indices in _read_sets(taxsets, tuple(order), source.name).items()
        }
        alignment = replace(alignment, partitions=partitions, taxon_sets=taxon_sets)
        named.append((block.title or f"number {number}", alignment))
    with within(source.name):
        return join_binary(named, coding, source.name, asked), has_trees


def _gather(source: Source, start: int) -> tuple[list[_Block], list[Command], bool]:
    blocks: list[_Block] = []
    taxsets: list[Command] = []
    taxa: list[str] = []
    linked = ""
    has_trees = False
    kept = 0
    for command in commands(source.chunks(), source.name, start):
        keyword = command.keyword
        if keyword in ("tree", "utree"):
            has_trees = True
            continue
        kept += len(command.body) + 100
        DATA_TEXT.check(kept, f"{source.name}: the text, once decompressed,")
        if keyword == "begin":
            linked = ""
            if command.block in _CHARACTER_BLOCKS:
                blocks.append(_Block(taxa))
        elif keyword == "taxlabels":
            taxa = [unquote(word) for word in taxon_words(command.body)]
            if command.block in _CHARACTER_BLOCKS:
                blocks[-1].taxa = taxa
        elif keyword == "link":
            linked = settings_of(words(command.body, "=")).get("characters", "")
        elif keyword == "charset" and blocks:
            _owner(command, linked, blocks).charsets.append(command)
        elif keyword == "taxset":
            taxsets.append(command)
        elif _changes_the_data(command):
            _report_not_applied(command, source.name)
        elif command.block in _CHARACTER_BLOCKS:
            if keyword in blocks[-1].commands and keyword == "matrix":
                raise DolloError(
                    f"{source.name}, line {command.line}: a second MATRIX in one block"
                )
            blocks[-1].commands[keyword] = command
            if keyword == "title":
                blocks[-1].title = " ".join(map(unquote, words(command.body)))
    for block in blocks:
        for command in () if "matrix" in block.commands else block.commands.values():
            if re.search(r"(?im)^\s*matrix\s*$", without_comments(command.body)):
                raise DolloError(
                    f"{source.name}, line {command.line}: {command.keyword.upper()} has no ; "
                    "before MATRIX"
                )
    blocks = [block for block in blocks if "matrix" in block.commands]
    if not blocks:
        swapped = "; it holds trees, so give the data first and this file after it" * has_trees
        raise DolloError(f"{source.name} has no MATRIX in a DATA or CHARACTERS block{swapped}")
    return blocks, taxsets, has_trees


def _changes_the_data(command: Command) -> bool:
    if command.keyword in _NOT_APPLIED:
        return bool(re.search(r"=\s*\S|^\s*\d", command.body))
    return bool(
        _NOT_APPLIED_ANALYSIS.fullmatch(command.keyword) and command.block and command.body.strip()
    )


def _report_not_applied(command: Command, file: str) -> None:
    what = f"{file}, line {command.line}: {command.keyword.upper()} is not applied"
    if command.keyword.startswith("del"):
        warn(f"{what}, and every tip of the trees counts{advice(drop='remove taxa with {}')}")
    else:
        warn(f"{what}, and every site counts once{advice(sites='choose sites with {}')}")


def _owner(charset: Command, linked: str, blocks: list[_Block]) -> _Block:
    """The block that a charset names, or else the latest."""
    try:
        title = split_definition(charset.body)[1].get("characters", linked)
    except DolloError:
        title = linked
    titled = [block for block in blocks if title and block.title.lower() == title.lower()]
    return (titled or blocks)[-1]


def _dimension(settings: dict[str, str], key: str) -> int | None:
    if key not in settings:
        return None
    if len(settings[key]) > 100 or not re.fullmatch("0*[1-9][0-9]{0,17}", settings[key]):
        raise DolloError(f"{key.upper()} is '{shorten(settings[key])}', not a whole number above 0")
    return int(settings[key])


def _alignment(block: _Block, coding: Coding) -> Alignment:
    dimensions = block.settings("dimensions")
    height, width = _dimension(dimensions, "ntax"), _dimension(dimensions, "nchar")
    check_dimensions(height or 1, width or 1)
    form = MatrixFormat(block.settings("format"), coding)
    matrix = block.commands.pop("matrix")
    if form.transposed or not form.labeled:
        if not block.taxa:
            raise DolloError("the matrix does not name its taxa, and no TAXLABELS command does")
        height = len(block.taxa)
    elif height is None and not matrix.complete:
        height = len(block.taxa) or None
    if form.transposed:
        labels, columns = read_matrix(matrix.body, form, width, height)
        rows = list(map("".join, zip(*columns)))
        taxa, names = block.taxa, labels if form.labeled else []
    else:
        labels, rows = read_matrix(matrix.body, form, height, width)
        taxa, names = _taxa_named(labels, block.taxa) if form.labeled else block.taxa, []
    labels, state_names = _site_names(block, len(rows[0]))
    alignment = alignment_of(taxa, form.matched(rows), names or labels)
    symbols, molecules = form.symbols or "0123456789", _molecules(block, len(labels))
    check_state_names(alignment, (zip(symbols, each) for each in state_names), coding)
    if coding.multistate or any(molecules):
        named = (zip_longest(symbols, each[: len(symbols)], fillvalue="") for each in state_names)
        notes = (SiteNote(state_names=tuple(n), molecule=m) for n, m in zip(named, molecules))
        alignment = replace(alignment, site_notes=tuple(notes))
    return with_labeled_ascertainment(alignment)


def _molecules(block: _Block, width: int) -> list[str]:
    """For each site, its DATATYPE if that is DNA or protein. MrBayes can mix several."""
    text = without_comments(form.body) if (form := block.commands.get("format")) else ""
    mixed = re.findall(r"(\w+)\s*:\s*([^,()]+)", text) if "mixed" in text.lower() else []
    found = np.full(width, "", object)
    for kind, sites in mixed or [(block.settings("format").get("datatype", ""), "-")]:
        if kind.lower() in MOLECULES:
            found[parse_filter(sites, width)] = block.title or kind
    return list(found)


def _taxa_named(labels: list[str], taxa: list[str]) -> list[str]:
    """Rows may give their taxa by number, or in another case than TAXLABELS."""
    numbered = {str(number): name for number, name in enumerate(taxa, 1)}
    by_number = set(labels) <= set(numbered) and not set(labels) <= set(taxa)
    if by_number:
        return [numbered[label] for label in labels]
    listed = {taxon.casefold(): taxon for taxon in taxa}
    if len(listed) < len(taxa) or len({label.casefold() for label in labels}) < len(labels):
        return labels
    return [listed.get(label.casefold(), label) for label in labels]


def _site_names(block: _Block, width: int) -> tuple[list[str], list[Sequence[str]]]:
    """Each character's name, and the names of its states."""
    names = [""] * width
    states: list[Sequence[str]] = [()] * width
    if command := block.commands.get("charlabels"):
        given = [unquote(word) for word in words(command.body)]
        if len(given) > width:
            raise DolloError(
                f"CHARLABELS has {len(given):,} names for {width:,} sites; "
                "quote names that hold spaces"
            )
        names[: len(given)] = given
    for number, *given in _entries(block, "statelabels"):
        # These only name states, so a fault in them is no reason to refuse the matrix.
        if _is_site(number, width):
            states[int(number) - 1] = _state_names(given)
    for number, *label in _entries(block, "charstatelabels"):
        if not _is_site(number, width):
            raise DolloError(
                f"an entry of CHARSTATELABELS begins '{shorten(number)}', which is not a site "
                f"from 1 to {width:,}; quote names that hold commas"
            )
        name = label[: label.index("/")] if "/" in label else label
        names[int(number) - 1] = " ".join(map(unquote, name))
        if given := label[len(name) + 1 :]:
            states[int(number) - 1] = _state_names(given)
    return ["" if name == "_" else name for name in names], states


def _entries(block: _Block, keyword: str) -> list[list[str]]:
    """The words between the commas of a command."""
    found = words(command.body, ",/") if (command := block.commands.get(keyword)) else []
    return [list(entry) for is_comma, entry in groupby(found, ",".__eq__) if not is_comma]


def _state_names(given: list[str]) -> list[str]:
    return ["" if word == "_" else unquote(word) for word in given]


def _is_site(number: str, width: int) -> bool:
    return bool(re.fullmatch("[0-9]{1,18}", number)) and 1 <= int(number) <= width


def _read_sets(
    definitions: list[Command], labels: tuple[str, ...], file: str
) -> dict[str, Columns]:
    reader = SetReader(labels)
    members = 0
    for command in definitions:
        try:
            members += reader.read(command.body)
        except DolloError as error:
            warn(f"{file}, line {command.line}: left out a {command.keyword}: {error}")
        SET_MEMBERS.check(members, f"{file}: the size of its sets")
    return reader.sets
