"""Outputs that appear whole or not at all, and never in place of an input."""

import io
import os
import secrets
import shutil
import sys
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO, NamedTuple

from ..errors import DolloError

BUFFER_SIZE = 1 << 18


class Output(NamedTuple):
    stream: IO[bytes]
    compressed: bool = False
    draft: Path | None = None
    """The unfinished file, if there is one. Workers can write their parts of it themselves."""

    def write(self, text: str) -> None:
        self.stream.writelines(packed([text.encode("utf-8", "replace")], self.compressed))


def packed(pieces: list[bytes], compressed: bool) -> list[bytes]:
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
        raise DolloError(f"cannot write {name}: {error.strerror or error}") from None


def _check_target(path: Path, inputs: Iterable[Path | None]) -> None:
    if path.is_dir():
        raise DolloError(f"cannot write {path}: it is a folder")
    if path.is_file():
        if any(source and source.exists() and source.samefile(path) for source in inputs):
            raise DolloError(f"{path} is one of the inputs; give the output another name")
        if not os.access(path, os.W_OK):
            raise DolloError(f"cannot write {path}: it is read-only")


def _check_parent(path: Path) -> None:
    if not path.parent.is_dir():
        raise DolloError(f"cannot write {path}: the folder {path.parent} does not exist")


def _draft_name() -> str:
    return f".babel-dollo-{secrets.token_hex(6)}.part"


@contextmanager
def output_file(name: str | None, inputs: Sequence[Path | None]) -> Iterator[Output]:
    """Standard output if `name` is None or `-`; compressed if it ends in .gz."""
    if name is None or name == "-":
        with _explained("to standard output"):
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


def check_folder(folder: Path, names: Iterable[str], inputs: Sequence[Path | None]) -> None:
    with _explained(folder):
        _check_parent(folder)
        if folder.exists() and not folder.is_dir():
            raise DolloError(f"cannot write into {folder}: it is a file, not a folder")
        for name in names:
            _check_target(folder / name, inputs)


@contextmanager
def output_folder(
    folder: Path, names: Sequence[str], inputs: Sequence[Path | None]
) -> Iterator[Path]:
    """A place to write `names`. They then replace those in `folder`, all of them or none."""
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
    older = drafts / "older"
    older.mkdir()
    begun = []
    try:
        for name in names:
            begun.append(name)
            if os.path.lexists(folder / name):
                (folder / name).replace(older / name)
            (drafts / name).replace(folder / name)
    except BaseException:
        for name in begun:
            if os.path.lexists(older / name):
                (older / name).replace(folder / name)
            elif not (drafts / name).exists():
                (folder / name).unlink(missing_ok=True)
        raise
