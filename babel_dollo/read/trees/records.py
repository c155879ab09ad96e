"""The trees of a file, found but not parsed: NEXUS, plain Newick and RevBayes's tables."""

import re
from collections.abc import Iterable, Iterator, Mapping
from itertools import chain, groupby
from typing import NamedTuple

from ...errors import DolloError, shorten
from ...limits import TREE_TEXT
from ...model.tree import UNKNOWN_UNIT
from ...syntax.metadata import marked_rooted, marked_weight
from ...syntax.statements import Command, commands, statements
from ...syntax.words import (
    COMMENT,
    QUOTED,
    QUOTED_WORD,
    nexus_start,
    skip_blank,
    taxon_words,
    unquote,
    without_comments,
)
from ..source import Source

_TREE_NAME = re.compile(rf"(?:\*\s*)?({QUOTED}|[^=\[\n]*)")
_STATE = re.compile(r"(?:state_?|gen\.|rep\.|tree\.)([0-9]{1,18})(?:\..*)?", re.IGNORECASE)
_PHYLIP_WEIGHT = re.compile(r"\)\[(0\.[0-9]+)\]$")
_HASH_LINES = re.compile(r"(?:\s*#(?!NEXUS)[^\n]*\n)+", re.IGNORECASE)
_TNT = re.compile(r"(?:\s*[a-z][^;]{0,500};){0,20}\s*(xread|tread)(?=[\s'])", re.IGNORECASE)
_XML_OF_TREES = re.compile(r"(?:[^<]|<[?!])*<(?:\w+:)?(nexml|phyloxml)\b", re.IGNORECASE)
_ANOTHER_TREE = re.compile(r"\n[ \t]*tree\s|[0-9)][ \t]*\n[ \t]*\(", re.IGNORECASE)


class TipNames(NamedTuple):
    """What a NEXUS file says that the labels in its trees stand for."""

    translate: Mapping[str, str]
    taxlabels: tuple[str, ...]


class TreeRecord(NamedTuple):
    """One tree as text, ready to be sent to a worker."""

    newick: str
    name: str
    name_comments: str
    """Those before the `=`, such as `[&lnP=-12.5]`."""
    tree_comments: str
    """Those after it, such as `[&R]`."""
    tip_names: TipNames
    file: str
    line: int
    complete: bool = True
    length_unit: str = ""
    replicate: str = ""

    @property
    def location(self) -> str:
        return f"{self.file}, line {self.line}, tree {shorten(self.name)}"

    @property
    def weight(self) -> float:
        phylip = _PHYLIP_WEIGHT.search(self.newick[-20:]) if self.newick[-1:] == "]" else None
        return (
            float(phylip[1]) if phylip else marked_weight(self.name_comments + self.tree_comments)
        )

    @property
    def rooted(self) -> bool | None:
        return marked_rooted(self.name_comments + self.tree_comments)


NO_TIP_NAMES = TipNames({}, ())


def mcmc_state(tree_name: str) -> int | None:
    match = _STATE.fullmatch(tree_name)
    return int(match[1]) if match else None


def is_newick(text: str) -> bool:
    """Count and some scripts write lines that begin with # above the tree."""
    header = _HASH_LINES.match(text)
    return text.startswith("(", skip_blank(text, header.end() if header else 0))


def refuse_other_formats(head: str, name: str) -> None:
    if is_xml(head) and (match := _XML_OF_TREES.match(head)):
        kind = "NeXML" if match[1].lower() == "nexml" else "phyloXML"
        raise DolloError(
            f"{name} is a {kind} file, and those are not read; convert it to NEXUS or Newick, "
            "for example with Biopython's Phylo.convert"
        )
    if match := _TNT.match(head):
        what = "trees" if match[1].lower() == "tread" else "matrix"
        command = "export - FILE;" if what == "trees" else "export FILE;"
        raise DolloError(
            f"{name} is a TNT file, and those are not read; save its {what} as NEXUS, "
            f"in TNT with '{command}' or in Mesquite"
        )


def is_json(text: str) -> bool:
    return bool(re.match(r'\s*\{\s*"', text))


def is_xml(text: str) -> bool:
    return text.lstrip().startswith("<")


def tree_records(source: Source) -> Iterator[TreeRecord]:
    """Every tree of `source`. Only the last can be incomplete."""
    head = source.head()
    if is_newick(head):
        return _newick_trees(source, has_hash_lines=bool(_HASH_LINES.match(head)))
    if (start := nexus_start(head)) is not None and not is_xml(head):
        return _marked_if_renamed(_nexus_trees(source, start))
    if re.search(rf"\t(?:{COMMENT} *)?\(", head) and "\t" in head.partition("\n")[0]:
        return _table_trees(source)
    if not head.strip():
        raise DolloError(f"{source.name} is empty")
    refuse_other_formats(head, source.name)
    raise DolloError(
        f"{source.name} holds no trees in NEXUS, Newick or RevBayes form: it begins "
        f"'{shorten(head.lstrip(), 30)}'. Give the data first, then the tree log (often *.trees)"
    )


def _marked_if_renamed(records: Iterator[TreeRecord]) -> Iterator[TreeRecord]:
    """BEAST starts at STATE_0. Phlorest calls any program's trees STATE_1, STATE_2 and so on."""
    for first in records:
        is_renamed = first.name == "STATE_1"
        for record in chain([first], records):
            yield record._replace(length_unit=UNKNOWN_UNIT) if is_renamed else record


def _record(
    text: str, name: str, name_comments: str, tips: TipNames, file: str, line: int, complete: bool
) -> TreeRecord:
    if not complete and _ANOTHER_TREE.search(text):
        raise DolloError(f"{file}, line {line}: the trees from here on do not end with ;")
    start = skip_blank(text)
    comments = text[:start].strip()
    return TreeRecord(text[start:], name, name_comments, comments, tips, file, line, complete)


def _newick_trees(source: Source, has_hash_lines: bool) -> Iterator[TreeRecord]:
    number = 0
    chunks: Iterable[str] = source.chunks()
    if has_hash_lines:
        lines = source.lines(TREE_TEXT)
        chunks = ("\n" if line.lstrip().startswith("#") else line for line in lines)
    for text, line, complete in statements(chunks, source.name):
        if skip_blank(text) < len(text):
            number += 1
            record = _record(text, f"tree_{number}", "", NO_TIP_NAMES, source.name, line, complete)
            # People often leave the ; off a tree that is alone in its file.
            bare = number == 1 and not complete and _balanced(text)
            yield record._replace(complete=True) if bare else record


def _structure(text: str) -> str:
    return re.sub(QUOTED_WORD, "", without_comments(text))


def _balanced(text: str) -> bool:
    plain = _structure(text)
    return plain.count("(") == plain.count(")")


def _nexus_trees(source: Source, start: int) -> Iterator[TreeRecord]:
    tips = NO_TIP_NAMES
    number = 0
    for command in commands(source.chunks(), source.name, start):
        block, keyword, body, line, complete = command
        if keyword in ("tree", "utree") and block in ("trees", "taxa", ""):
            number += 1
            yield _nexus_tree(command, number, tips, source.name)
        elif (block, keyword) == ("trees", "begin"):
            tips = TipNames({}, tips.taxlabels)
        elif keyword == "translate" and complete:
            tips = TipNames(_translation(body, f"{source.name}, line {line}"), tips.taxlabels)
        elif keyword == "taxlabels" and complete:
            tips = TipNames({}, tuple(map(unquote, taxon_words(body))))
        elif block in ("trees", "") and _holds_a_tree(body, named=not block):
            raise DolloError(
                f"{source.name}, line {line}: expected 'tree NAME = ...' or the end of a "
                f"command, but found '{shorten(keyword + body, 40)}'"
            )
        elif block == "trees" and not complete and keyword and "tree".startswith(keyword):
            yield TreeRecord("", "", "", "", tips, source.name, line, False)


def _holds_a_tree(body: str, named: bool) -> bool:
    """Whether an unknown command is a damaged tree, which must not be skipped silently."""
    plain = _structure(body)
    return "," in plain and ")" in plain and (not named or bool(re.search(r"=\s*\(", plain)))


def _nexus_tree(command: Command, number: int, tips: TipNames, file: str) -> TreeRecord:
    _, _, body, line, complete = command
    name_start = skip_blank(body)
    named = _TREE_NAME.match(body, name_start)
    assert named
    equals = skip_blank(body, named.end())
    if not body.startswith("=", equals):
        if complete:
            raise DolloError(f"{file}, line {line}: the tree has no = after its name")
        return TreeRecord("", "", "", "", tips, file, line, False)
    name = unquote(named[1].strip()) or f"tree_{number}"
    # An old LogCombiner writes the = twice.
    text = body[equals + 1 :].removeprefix(" =")
    comments = (body[:name_start] + body[named.end() : equals]).strip()
    return _record(text, name, comments, tips, file, line, complete)


def _translation(body: str, location: str) -> dict[str, str]:
    table: dict[str, str] = {}
    for entry in _translate_entries(body):
        key, *name = map(unquote, entry)
        # A number or an = among further words means that a comma or the ; is missing.
        run_on = len(name) > 2 and any(part.isdigit() or "=" in part for part in name[1:-1])
        if not name or run_on or key in table:
            cause = "repeats its key" if key in table else "is not a key and a name"
            raise DolloError(
                f"{location}: the Translate entry '{shorten(' '.join(entry))}' {cause}"
            )
        table[key] = " ".join(name)
    return table


def _translate_entries(body: str) -> list[list[str]]:
    """BEAST writes one entry per line, and does not quote a name that has a comma."""
    lines = [
        taxon_words(line.strip().removesuffix(",")) for line in body.split("\n") if line.strip()
    ]
    if all(len(words) == 2 and words[0] == str(key) for key, words in enumerate(lines, 1)):
        return lines
    parts = groupby(taxon_words(body, ","), ",".__eq__)
    return [list(entry) for is_comma, entry in parts if not is_comma]


def _table_trees(source: Source) -> Iterator[TreeRecord]:
    lines = enumerate(source.lines(TREE_TEXT), 1)
    header = next(lines)[1].rstrip("\n")
    titles = header.split("\t")
    for line, text in lines:
        if not text.strip() or text.rstrip("\n") == header:
            continue
        cells = text.rstrip("\n").split("\t")
        trees = [cell.strip() for cell in cells if is_newick(cell)]
        unfinished = not text.endswith("\n")
        if len(trees) > 1 or not (trees or unfinished):
            raise DolloError(
                f"{source.name}, line {line}: expected one tree in the row, found {len(trees)}; "
                "a tab-separated log needs exactly one column of trees"
            )
        tree = trees[0] if trees else ""
        name = f"STATE_{cells[0]}" if cells[0].isdigit() else f"tree_{line - 1}"
        complete = tree.endswith(";") or not unfinished
        record = _record(
            tree.removesuffix(";"), name, "", NO_TIP_NAMES, source.name, line, complete
        )
        yield record._replace(replicate=dict(zip(titles, cells)).get("Replicate_ID", ""))
