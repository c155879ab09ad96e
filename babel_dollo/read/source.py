"""One opener for every input: pipes, compression, encodings and line ends."""

import codecs
import io
import os
import re
import shutil
import sys
import tempfile
import weakref
import zlib
from collections.abc import Generator, Sequence
from contextlib import ExitStack, closing
from pathlib import Path
from typing import IO, Any

from ..errors import DolloError, listing
from ..limits import DATA_LINES, DATA_TEXT, Limit
from ..messages import warn

_CHUNK = 1 << 20
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_DECLARED = re.compile(rb"""<\?xml[^>]*encoding\s*=\s*["']([\w.-]+)""")
_SELF_EVIDENT = re.compile(r"utf|ascii|cp1252|iso8859-1$")
_NOT_UTF8 = re.compile("[\udc80-\udcff]")
_OFFICE_FILE = "it is a workbook or an office document, compressed or where plain text is needed"
_OLE, _ZIP = b"\xd0\xcf\x11\xe0", b"PK\3\4"


class Source:
    """A text that can be read any number of times. `-` is standard input."""

    def __init__(
        self, path: str | os.PathLike[str], text: str | None = None, member: str = ""
    ) -> None:
        """`member` is a file inside the zip at `path`."""
        self.name, self._member = os.fspath(Path(path, member) if member else path), member
        self.path = None if text is not None or self.name == "-" else Path(path)
        self._text = text
        self._told_encoding = False
        self.length_unit = ""
        """Of the trees that it holds, if another file declares it."""
        if text is not None:
            return
        try:
            if self.path is None:
                self.name = "standard input"
                self._file = self._spool(sys.stdin.buffer)
            elif self.path.is_file():
                self._file = self.path.absolute()
            else:
                with self.path.open("rb") as pipe:
                    self._file = self._spool(pipe)
        except (OSError, ValueError) as error:
            raise self._unreadable(error) from None

    @property
    def paths(self) -> tuple[Path, ...]:
        """The file that no output may replace, if there is one."""
        return () if self.path is None else (self.path.absolute(),)

    def _spool(self, pipe: IO[bytes]) -> Path:
        """Keep what a pipe gives, since a log is counted before it is read."""
        with tempfile.NamedTemporaryFile(prefix="babel-dollo-", delete=False) as spool:
            path = Path(spool.name)
            weakref.finalize(self, path.unlink, missing_ok=True)
            shutil.copyfileobj(pipe, spool, _CHUNK)
        return path

    def _unreadable(self, error: Exception) -> DolloError:
        cause = getattr(error, "strerror", None) or error
        return DolloError(f"cannot read {self.name}: {cause}")

    def raw(self) -> IO[bytes]:
        return self._file.open("rb")

    def is_workbook(self) -> bool:
        if self._text is not None:
            return False
        try:
            with self.raw() as file:
                magic = file.read(4)
                if magic != _ZIP:
                    return magic == _OLE
                import zipfile

                return _is_office_zip(zipfile.ZipFile(file).namelist())
        except _read_errors():
            # Reading it as text will say what is wrong.
            return False

    def chunks(self) -> Generator[str, None, None]:
        """The text, piece by piece, with every line end as a line feed."""
        if self._text is not None:
            yield self._text.replace("\r\n", "\n").replace("\r", "\n")
            return
        try:
            with ExitStack() as stack:
                stream = stack.enter_context(self.raw())
                if self._member:
                    stream = _named_member(stream, self._member, stack)
                # Twice, for a compressed log that was then put in a zip.
                stream = _decompressed(_decompressed(stream, stack), stack)
                encoding = _encoding(stream.peek(4096)[:4096])
                errors = "surrogateescape" if encoding == "utf-8" else "replace"
                reader = stack.enter_context(io.TextIOWrapper(stream, encoding, errors))
                while chunk := reader.read(_CHUNK):
                    yield chunk if chunk.isascii() else self._repaired(chunk)
        except Exception as error:
            # Looked up only now: closing the generator early must not import the unpackers.
            if not isinstance(error, _read_errors()):
                raise
            if isinstance(error, DolloError) or getattr(error, "strerror", None):
                raise self._unreadable(error) from None
            raise DolloError(
                f"cannot read {self.name}: it is damaged or cut short ({error})"
            ) from None

    def _repaired(self, chunk: str) -> str:
        if _NOT_UTF8.search(chunk):
            if not self._told_encoding:
                warn(
                    f"{self.name} is not UTF-8 and was read as Windows-1252; "
                    "if names look wrong, save it as UTF-8"
                )
                self._told_encoding = True
            high = bytes(range(0x80, 0x100)).decode("cp1252", "replace")
            chunk = chunk.translate(dict(enumerate(high, 0xDC80)))
        # Files that were joined end to end have byte-order marks inside them too.
        return chunk.replace("\ufeff", "")

    def head(self) -> str:
        with closing(self.chunks()) as chunks:
            return next(chunks, "")

    def lines(self, longest: Limit) -> Generator[str, None, None]:
        """Each line with its line feed, which only the last can lack."""
        parts: list[str] = []
        for chunk in self.chunks():
            start = 0
            while end := chunk.find("\n", start) + 1:
                yield "".join([*parts, chunk[start:end]]) if parts else chunk[start:end]
                parts, start = [], end
            parts.append(chunk[start:])
            longest.check(sum(map(len, parts)), f"{self.name}: one line")
        if rest := "".join(parts):
            yield rest

    def text(self) -> str:
        pieces = []
        size = lines = 0
        for chunk in self.chunks():
            size, lines = size + len(chunk), lines + chunk.count("\n")
            DATA_LINES.check(lines, f"{self.name}: the text, once decompressed,")
            DATA_TEXT.check(size, f"{self.name}: the text, once decompressed,")
            pieces.append(chunk)
        return "".join(pieces)


def _read_errors() -> tuple[type[Exception], ...]:
    import lzma
    import zipfile

    damage = (EOFError, zlib.error, lzma.LZMAError, zipfile.BadZipFile, ValueError, RuntimeError)
    return (DolloError, OSError, *damage)


def _decompressed(stream: Any, stack: ExitStack) -> Any:
    magic = stream.peek(10)[:10]
    inner: Any
    if magic.startswith(b"\x1f\x8b"):
        import gzip

        inner = gzip.GzipFile(fileobj=stream)
    elif re.match(rb"BZh[1-9](1AY&SY|\x17rE8P)", magic):
        import bz2

        inner = bz2.BZ2File(stream)
    elif magic.startswith(b"\xfd7zXZ\0"):
        import lzma

        inner = lzma.LZMAFile(stream)  # noqa: SIM115
    elif magic.startswith((_ZIP, b"PK\5\6")):
        inner = _only_member(stream, stack)
    elif magic.startswith(_OLE):
        raise DolloError(_OFFICE_FILE)
    else:
        return stream
    return stack.enter_context(io.BufferedReader(inner, 1 << 16))


def _is_office_zip(names: Sequence[str]) -> bool:
    return "[Content_Types].xml" in names or "mimetype" in names


def _named_member(stream: IO[bytes], name: str, stack: ExitStack) -> Any:
    import zipfile

    archive = stack.enter_context(zipfile.ZipFile(stream))
    if name not in archive.namelist():
        raise DolloError(f"the zip holds only {listing(archive.namelist())}")
    return stack.enter_context(archive.open(name))


def _only_member(stream: IO[bytes], stack: ExitStack) -> IO[bytes]:
    import zipfile

    archive = stack.enter_context(zipfile.ZipFile(stream))
    names = [
        name
        for name in archive.namelist()
        if not name.endswith(("/", ".DS_Store")) and not name.startswith("__MACOSX/")
    ]
    if _is_office_zip(names):
        raise DolloError(_OFFICE_FILE)
    if len(names) != 1:
        raise DolloError(
            f"the zip holds {len(names)} files ({listing(names)}); extract the one to read"
        )
    return archive.open(names[0])


def _encoding(start: bytes) -> str:
    for mark, encoding in _MARKS:
        if start.startswith(mark):
            return encoding
    if b"\0" in start:
        even, odd = start[0::2].count(0), start[1::2].count(0)
        if max(even, odd) > len(start) / 4 and min(even, odd) < len(start) / 20:
            return "utf-16-be" if even > odd else "utf-16-le"
        raise DolloError("it is not a text file, nor one compressed with gzip, bzip2, xz or zip")
    if declared := _DECLARED.match(start):
        try:
            encoding = codecs.lookup(declared[1].decode()).name
            # An editor often saves as UTF-8 and leaves the declaration as it was.
            if not _SELF_EVIDENT.match(encoding) and b"<?xml".decode(encoding) == "<?xml":
                return encoding
        except (LookupError, ValueError):
            pass
    return "utf-8"
