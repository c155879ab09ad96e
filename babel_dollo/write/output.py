"""Outputs that appear whole or not at all, and never overwrite an input."""

import errno
import io
import os
import shutil
import sys
from collections.abc import Collection, Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO, NamedTuple

from ..errors import DolloError, listing

BUFFER_SIZE = 1 << 18
_STANDARD_OUTPUT = "to standard output"


class Output(NamedTuple):
    stream: IO[bytes]
    compressed: bool = False
    draft: Path | None = None
    """The unfinished file, if there is one. Workers can write their parts of it themselves."""

    def write(self, text: str) -> None:
        self.stream.writelines(to_write([text.encode("utf-8", "replace")], self.compressed))


def to_write(pieces: list[bytes], compressed: bool) -> list[bytes]:
    """`pieces`, or one gzip member that holds them. Members side by side are one gzip file."""
    if not compressed:
        return pieces
    import gzip

    return [gzip.compress(b"".join(pieces), compresslevel=3, mtime=0)]


@contextmanager
def _explained(name: object) -> Iterator[None]:
    try:
        yield
    except BrokenPipeError:
        raise
    except OSError as error:
        # This is how Windows reports a pipe whose reader has gone.
        if name == _STANDARD_OUTPUT and sys.platform == "win32" and error.errno == errno.EINVAL:
            raise BrokenPipeError from None
        raise DolloError(f"cannot write {name}: {error.strerror or error}") from None


def _check_target(path: Path, inputs: Iterable[Path]) -> None:
    if path.is_dir():
        raise DolloError(f"cannot write {path}: it is a folder")
    if path.is_file():
        if any(source.exists() and source.samefile(path) for source in inputs):
            raise DolloError(f"{path} is one of the inputs; give the output another name")
        if not os.access(path, os.W_OK):
            raise DolloError(f"cannot write {path}: it is read-only")


def _check_parent(path: Path) -> None:
    if not path.parent.is_dir():
        raise DolloError(f"cannot write {path}: the folder {path.parent} does not exist")


def _draft_name() -> str:
    return f".babel-dollo-{os.urandom(6).hex()}.part"


@contextmanager
def output_file(name: str | None, inputs: Sequence[Path]) -> Iterator[Output]:
    """Standard output if `name` is None or `-`; compressed if it ends in .gz."""
    if name is None or name == "-":
        with _explained(_STANDARD_OUTPUT):
            if isinstance(sys.stdout.buffer, io.RawIOBase):
                # Under `python -u` a write may be cut short in silence.
                with open(sys.stdout.fileno(), "wb", BUFFER_SIZE, closefd=False) as stream:
                    yield Output(stream)
            else:
                yield Output(sys.stdout.buffer)
                sys.stdout.buffer.flush()
        return
    path = Path(name)
    compressed = name.lower().endswith(".gz")
    with _explained(name):
        _check_target(path, inputs)
        _check_parent(path)
        if name.startswith(("/dev/std", "/dev/fd/")) or (path.exists() and not path.is_file()):
            with path.open("ab", BUFFER_SIZE) as stream:
                yield Output(stream, compressed)
            return
        path = Path(os.path.realpath(path))
        draft = path.with_name(_draft_name())
        try:
            with draft.open("xb", BUFFER_SIZE) as stream:
                yield Output(stream, compressed, draft)
            if path.exists():
                shutil.copymode(path, draft)
            draft.replace(path)
        finally:
            draft.unlink(missing_ok=True)


def check_folder(folder: Path, names: Iterable[str], inputs: Sequence[Path]) -> None:
    with _explained(folder):
        _check_parent(folder)
        if folder.exists() and not folder.is_dir():
            raise DolloError(f"cannot write into {folder}: it is a file, not a folder")
        for name in names:
            _check_target(folder / name, inputs)


@contextmanager
def output_folder(folder: Path, names: Sequence[str], inputs: Sequence[Path]) -> Iterator[Path]:
    """A folder in which to write `names`. They then replace those in `folder`, all or none.

    An old file with one of these names is removed if no new one is written, as it would not match.
    """
    check_folder(folder, names, inputs)
    drafts = folder / _draft_name()
    is_new = not folder.exists()
    with _explained(folder):
        try:
            drafts.mkdir(parents=True)
            yield drafts
            _swap_in(drafts, folder, names)
        finally:
            shutil.rmtree(drafts, ignore_errors=True)
            if is_new:
                with suppress(OSError):
                    folder.rmdir()


def _swap_in(drafts: Path, folder: Path, names: Sequence[str]) -> None:
    backups = folder / f"babel-dollo-backup-{os.urandom(4).hex()}"
    backups.mkdir()
    written = {name for name in names if (drafts / name).exists()}
    begun = []
    try:
        for name in names:
            begun.append(name)
            if os.path.lexists(folder / name):
                (folder / name).replace(backups / name)
            if name in written:
                (drafts / name).replace(folder / name)
    except BaseException:
        new = {name for name in written if not (drafts / name).exists()}
        _put_back(backups, folder, begun, new)
        raise
    shutil.rmtree(backups, ignore_errors=True)


def _put_back(backups: Path, folder: Path, names: Sequence[str], new: Collection[str]) -> None:
    """Undo as much as possible. What cannot be put back stays in `backups`."""
    failures = []
    for name in names:
        try:
            if os.path.lexists(backups / name):
                (backups / name).replace(folder / name)
            elif name in new:
                (folder / name).unlink(missing_ok=True)
        except OSError as error:
            failures.append((name, error))
    if failures:
        raise DolloError(
            f"cannot write {folder}, nor undo the change to {listing([n for n, _ in failures])} "
            f"({failures[0][1].strerror}); the older files are kept in {backups}"
        )
    backups.rmdir()
