"""The tree logs and the trace that a BEAST XML names."""

import glob
import re
from collections.abc import Sequence
from pathlib import Path, PureWindowsPath
from typing import NamedTuple

from ...errors import DolloError, listing, within
from ...messages import warn
from ...model.tree import SUBSTITUTIONS, UNKNOWN_UNIT
from ...syntax.words import nexus_start
from ..source import Source
from .document import Document, is_true, setting
from .elements import Element

_COMPRESSED = (".gz", ".bz2", ".xz", ".zip")


class TreeLogger(NamedTuple):
    file: str
    """Its fileName, with `$(tree)` filled in."""
    assumed: Sequence[str]
    """The defaults of variables that went into that name."""
    tree: str = ""
    clock: str = ""
    """The ids of the tree that it logs, and of the clock whose rates it logs."""
    has_substitutions: bool = False
    decimals: int | None = None


def file_loggers(document: Document, of_trees: bool) -> list[Element]:
    return [
        element
        for element in document.root.iter()
        if setting(element, "fileName") and _logs_trees(document, element) == of_trees
    ]


def tree_loggers(document: Document) -> tuple[TreeLogger, ...]:
    return tuple(_tree_logger(document, each) for each in file_loggers(document, of_trees=True))


def _tree_logger(document: Document, logger: Element) -> TreeLogger:
    name, logged = (setting(logger, "fileName") or "").strip(), document.inputs(logger, "log")
    ids = [item.get("id", "") for item in logged]
    trees = [item.partition(".t:")[2] for item in ids if item.find(".t:") > 0]
    found = TreeLogger(
        name.replace("$(tree)", trees[-1] if trees else "tree"), document.assumed.get(name, [])
    )
    if not logged:
        return found
    tree = next(iter(document.inputs(logged[0], "tree")), logged[0])
    clocks = document.inputs(logged[0], "branchratemodel")
    decimals = (setting(logged[0], "dp") or "").strip()
    return found._replace(
        tree=tree.get("id", ""),
        clock=clocks[0].get("id", "") if clocks else "",
        # BEAST ignores the flag unless it has a clock.
        has_substitutions=bool(clocks) and is_true(logged[0], "substitutions"),
        decimals=int(decimals) if re.fullmatch("[0-9]{1,2}", decimals) else None,
    )


def _logs_trees(document: Document, logger: Element) -> bool:
    mode = setting(logger, "mode") or "autodetect"
    if logger.tag == "logTree" or mode == "tree":
        return True
    logged = document.inputs(logger, "log") if mode == "autodetect" else []
    return len(logged) == 1 and (
        logged[0].tag == "tree" or document.class_name(logged[0]).endswith(("Tree", "TreeParser"))
    )


def tree_log_of(source: Source) -> Source:
    """The tree log that the XML in `source` names."""
    text = source.text()
    with within(source.name):
        loggers = tree_loggers(Document(text))
    assert source.path
    log = Source(find_tree_log(loggers, source.path))
    log.length_unit = length_unit(loggers, source.path, log.name)
    return log


def find_tree_log(loggers: Sequence[TreeLogger], xml: Path) -> Path:
    """The one log of these `loggers` that exists beside `xml`."""
    ask = "name the tree log after the XML in the command"
    if not loggers:
        raise DolloError(f"{xml} has no tree logger that writes to a file; {ask}")
    wanted = [_filled(logger.file, xml) for logger in loggers]
    found = {
        path: logger.assumed
        for name, logger in zip(wanted, loggers)
        for path in _existing(name, xml.parent)
    }
    if len(found) > 1:
        # A logger of another kind may have mode="tree" only to do without the Sample column.
        found = {path: own for path, own in found.items() if _may_hold_trees(path)} or found
    if not found:
        raise DolloError(f"{xml}: found no tree log; looked beside it for {listing(wanted)}; {ask}")
    if len(found) > 1:
        raise DolloError(
            f"{xml}: found several tree logs ({listing([str(path) for path in found])}) "
            f"when looking for {listing(wanted)}; {ask}"
        )
    ((path, assumed),) = found.items()
    if assumed:
        warn(
            f"{xml}: assumed the default {listing(assumed)} to find the tree log {path.name}; "
            f"if BEAST was run with -D and another value, that log is stale, so {ask}"
        )
    return path


def _may_hold_trees(path: Path) -> bool:
    head = Source(path).head()
    return nexus_start(head) is not None or "(" in head


def possible_loggers(loggers: Sequence[TreeLogger], xml: Path, log: str) -> Sequence[TreeLogger]:
    """Those that can have written the file `log`: any of them, if it has been renamed."""
    name = _uncompressed(Path(log)).name
    patterns = (_pattern(_last_part(_filled(each.file, xml))) for each in loggers)
    return [each for each, pattern in zip(loggers, patterns) if pattern.fullmatch(name)] or loggers


def length_unit(loggers: Sequence[TreeLogger], xml: Path, log: str) -> str:
    """Empty unless the lengths in the file `log` are substitutions."""
    possible = {each.has_substitutions for each in possible_loggers(loggers, xml, log)}
    if len(possible) > 1:
        warn(
            f"{xml} logs trees in time and in substitutions, and the name {log} does not say which "
            "these are, so their heights are not called ages; give the file its logger's name"
        )
        return UNKNOWN_UNIT
    return SUBSTITUTIONS if True in possible else ""


def find_trace(names: Sequence[str], xml: Path, trees: Path, ask: str) -> Path:
    """The trace of the tree log `trees`, beside that or beside `xml`. `names` are the loggers'."""
    like_trees, like_xml = (f"{_uncompressed(path).stem}.log" for path in (trees, xml))
    wanted = list(dict.fromkeys([like_trees, *(_filled(name, xml) for name in names), like_xml]))
    for folder in (trees.parent, xml.parent):
        for name in wanted:
            found = [path for path in _existing(name, folder) if path != trees]
            if len(found) > 1:
                raise DolloError(f"found several traces ({listing([*map(str, found)])}); {ask}")
            if found:
                return found[0]
    raise DolloError(f"found no trace log for {trees}; looked for {listing(wanted)}; {ask}")


def _uncompressed(path: Path) -> Path:
    return path.with_suffix("") if path.suffix in _COMPRESSED else path


def _filled(name: str, xml: Path) -> str:
    return name.replace("$(filebase)", _uncompressed(xml).stem)


def _last_part(name: str) -> str:
    return PureWindowsPath(name).name


def _pattern(name: str) -> re.Pattern[str]:
    return re.compile("-?[0-9]+".join(map(re.escape, name.split("$(seed)"))))


def _existing(name: str, folder: Path) -> list[Path]:
    """The log, or a compressed copy: runs get moved off clusters and compressed.

    An absolute name is tried last. After a run is copied, it still points to the old log.
    """
    spellings = [name.replace("\\", "/"), _last_part(name)]
    if PureWindowsPath(name).anchor:
        spellings.reverse()
    for written in spellings:
        log = folder / written
        for ending in ("", *_COMPRESSED):
            parts = (log.name + ending).split("$(seed)")
            exact = _pattern(log.name + ending)
            try:
                paths = log.parent.glob("*".join(map(glob.escape, parts)))
                found = sorted(
                    path for path in paths if exact.fullmatch(path.name) and path.is_file()
                )
            except (OSError, ValueError):
                found = []
            if found:
                return found
    return []
