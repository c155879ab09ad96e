import errno
import io
import os
import sys
from multiprocessing import connection
from pathlib import Path

import pytest

import plain
from babel_dollo.run import workers
from support import CLEAN_DATA, CLEAN_TREES


def test_a_bug_in_a_worker_gives_its_traceback():
    with pytest.raises(RuntimeError, match=r"(?s)Traceback.*ValueError: invalid literal"):
        list(workers.ordered_map(int, ["1", "two", "3"], 2))


def test_an_error_in_a_worker_names_the_commands_flag(run, write):
    log = write("log", plain.caterpillar(4100) * 2)
    assert run("count", log, "--jobs", 2).refused("tree_1", "-k 0-5")


def test_windows_is_never_asked_to_wait_for_more_than_63(monkeypatch):
    waited, wait = [], connection.wait
    monkeypatch.setattr(
        connection, "wait", lambda pipes, *rest: waited.append(len(pipes)) or wait(pipes, *rest)
    )
    monkeypatch.setattr(workers, "sys", type("Sys", (), {"platform": "win32"}))
    assert list(workers.ordered_map(abs, range(70), 70)) == list(range(70))
    assert 50 < max(waited) <= 63


@pytest.mark.parametrize(("platform", "status"), [("win32", 0), ("linux", 2)])
def test_windows_reports_a_closed_pipe_as_einval(platform, status, run, monkeypatch):
    class Closed(io.BytesIO):
        def writelines(self, lines):
            raise OSError(errno.EINVAL, os.strerror(errno.EINVAL))

    stdout = io.TextIOWrapper(Closed())
    monkeypatch.setattr(
        "babel_dollo.write.output.sys", type("Sys", (), {"platform": platform, "stdout": stdout})
    )
    monkeypatch.setattr(sys, "stdout", stdout)
    assert run("score", CLEAN_DATA, CLEAN_TREES).status == status


def test_old_outputs_that_cannot_be_put_back_are_kept(run, write, monkeypatch):
    run("summarize", CLEAN_DATA, CLEAN_TREES, "-o", "out")
    before = {path.name: path.read_bytes() for path in Path("out").iterdir()}
    moves, replace = iter(range(1, 99)), Path.replace

    def failing(path, target):
        if next(moves) >= 6:
            raise PermissionError(13, "It is open in another program")
        return replace(path, target)

    monkeypatch.setattr(Path, "replace", failing)
    result = run("summarize", CLEAN_DATA, CLEAN_TREES, "--sites", "2", "-o", "out")
    (backups,) = [path for path in Path("out").iterdir() if path.is_dir()]
    assert result.refused("another program", str(backups))
    kept = {
        path.name: path.read_bytes()
        for folder in (Path("out"), backups)
        for path in folder.glob("*.*")
    }
    assert kept == before
