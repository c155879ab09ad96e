"""The files of a CLDF MediaTable. Only local files are read, never the network."""

from pathlib import Path
from typing import Any, NamedTuple
from urllib.parse import unquote, urlsplit

from ...errors import DolloError, shorten


class Location(NamedTuple):
    """The arguments of a `Source`."""

    path: Path
    text: str | None = None
    member: str = ""

    @property
    def name(self) -> str:
        return str(self.path / self.member)


def media_of(dataset: Any) -> dict[str, Any]:
    """pycldf's description of each file, by its ID. Making one reads nothing."""
    from pycldf.media import MediaTable

    return {} if dataset.get("MediaTable") is None else {f.id: f for f in MediaTable(dataset)}


def address_of(file: Any) -> str:
    """For messages, and to guess at a file's kind."""
    return (
        file.id
        if file.scheme == "data"
        else f"{file.url or file.id} {file.path_in_zip or ''}".strip()
    )


def location_of(file: Any, dataset: Any) -> Location:
    """In CLDF, even file:///name is in the data set's own folder."""
    if not file.url:
        raise DolloError(f"its MediaTable gives no address for {shorten(file.id)}")
    if (parts := urlsplit(file.url)).scheme == "data":
        content = file.read()
        return Location(Path(file.id), content if isinstance(content, str) else content.decode())
    if parts.scheme not in ("", "file"):
        raise DolloError(f"it refers to {shorten(file.url)}, and only local files are read")
    path = Path(dataset.directory, unquote(parts.path).lstrip("/"))
    return Location(path, member=file.path_in_zip or "")
