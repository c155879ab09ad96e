"""The tree log that a BEAST XML names."""

import glob
import re
from pathlib import Path, PureWindowsPath

from ...errors import DolloError, listing, within
from ...messages import warn
from ..source import Source
from .document import Document, setting
from .elements import Element

_PACKED = (".gz", ".bz2", ".xz", ".zip")


def tree_log_names(document: Document) -> dict[str, list[str]]:
    """Each tree logger's fileName, with `$(tree)` filled in; and the defaults that went into it."""
    names = {}
    for element in document.root.iter():
        name = setting(element, "fileName")
        if name and _logs_trees(document, element):
            ids = [item.get("id", "") for item in document.inputs(element, "log")]
            trees = [item.partition(".t:")[2] for item in ids if item.find(".t:") > 0]
            filled = name.strip().replace("$(tree)", trees[-1] if trees else "tree")
            names[filled] = document.assumed.get(name.strip(), [])
    return names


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
        names = tree_log_names(Document(text))
    assert source.path
    return Source(find_tree_log(names, source.path))


def find_tree_log(names: dict[str, list[str]], xml: Path) -> Path:
    """The one log among `names` that exists beside `xml`."""
    ask = "name the tree log after the XML"
    if not names:
        raise DolloError(f"{xml} has no tree logger that writes to a file; {ask}")
    filebase = (xml.with_suffix("") if xml.suffix in _PACKED else xml).stem
    wanted = [name.replace("$(filebase)", filebase) for name in names]
    found = {
        path: assumed
        for name, assumed in zip(wanted, names.values())
        for path in _existing(name, xml.parent)
    }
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


def _existing(name: str, folder: Path) -> list[Path]:
    """The log, or a compressed copy: runs get moved off clusters and compressed.

    An absolute name is tried last. After a run is copied, it still points to the old log.
    """
    spellings = [name.replace("\\", "/"), PureWindowsPath(name).name]
    if PureWindowsPath(name).anchor:
        spellings.reverse()
    for written in spellings:
        log = folder / written
        for ending in ("", *_PACKED):
            parts = (log.name + ending).split("$(seed)")
            exact = re.compile("-?[0-9]+".join(map(re.escape, parts)))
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
