import compileall
import gc
import os
import shutil
from pathlib import Path
from typing import NamedTuple

import pytest
from hypothesis import HealthCheck, settings

from babel_dollo.cli import dollo_annotator, main
from support import CORPUS, NO_CORPUS, PROJECT

RAM_DISK = "/dev/shm"

settings.register_profile(
    "quick",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=60,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("quick")


def pytest_configure():
    """Most processes that the tests start are short, so starting is most of their time."""
    compileall.compile_dir(PROJECT / "babel_dollo", quiet=2)
    os.environ.setdefault("JAVA_TOOL_OPTIONS", "-XX:TieredStopAtLevel=1 -XX:+UseSerialGC")
    # Each core has its own share of the tests already.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Thousands of small files are written, and a disk is slow at that.
    if os.access(RAM_DISK, os.W_OK) and shutil.disk_usage(RAM_DISK).free > 10**9:
        os.environ.setdefault("PYTEST_DEBUG_TEMPROOT", RAM_DISK)


def pytest_collection_finish():
    # The collector would otherwise scan thousands of collected tests again and again.
    gc.freeze()
    gc.set_threshold(20_000)


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    """Where everything is installed, as in CI, a skip means that something is broken.

    The published analyses are the exception: they cannot be installed.
    """
    report = yield
    is_excused = NO_CORPUS in str(report.longrepr) and not CORPUS.is_dir()
    if report.skipped and os.environ.get("BABEL_DOLLO_NO_SKIPS") and not is_excused:
        report.outcome = "failed"
        report.longrepr = f"skipped, which is not allowed here: {report.longrepr}"
    return report


class Run(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def k(self):
        """The per-site columns of a `score` table."""
        assert self.status == 0, self.err
        return [[int(k) for k in line.split("\t")[2:]] for line in self.out.splitlines()[1:]]

    @property
    def names(self):
        """The sites' names in a `score` table."""
        return self.out.split("\n")[0].split("\t")[2:]

    def refused(self, *words):
        """Whether the run ended with status 2 and one message that holds all of `words`."""
        errors = [line for line in self.err.splitlines() if "error: " in line]
        assert (self.status, len(errors)) == (2, 1), self.err
        return all(word in errors[0] for word in words) or pytest.fail(errors[0])


def _runner(entry, capture):
    def run(*arguments):
        try:
            status = entry([str(argument) for argument in arguments])
        except SystemExit as stop:
            status = stop.code
        out, err = capture.readouterr()
        return Run(status, out, err)

    return run


@pytest.fixture
def run(capsys):
    """Runs `babel-dollo` in this process."""
    return _runner(main.main, capsys)


@pytest.fixture
def run_babel(capsys):
    """Runs `DolloAnnotator` in this process."""
    return _runner(dollo_annotator.main, capsys)


@pytest.fixture
def write(tmp_path, monkeypatch):
    """Writes a file into the working folder, which is a fresh one."""
    monkeypatch.chdir(tmp_path)

    def write_file(name, content):
        path = Path(name)
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return write_file
