"""Whatever goes wrong, the message is short, nothing partial is left and older output survives."""

import os
import signal
import struct
import subprocess
import time
from pathlib import Path

import psutil
import pytest

from support import (
    CLEAN_DATA,
    CLEAN_TREES,
    COMMAND,
    EXAMPLE,
    EXAMPLE_TREES,
    INPUTS,
    needs_linux,
    needs_posix,
)


def files():
    return {str(path): path.read_bytes() if path.is_file() else None for path in Path().rglob("*")}


@pytest.fixture(params=["annotate", "summarize"])
def command(request, run, write):
    """A command whose output `out` is already there."""
    assert run(request.param, CLEAN_DATA, CLEAN_TREES, "-o", "out").status == 0
    return request.param


def test_a_broken_tree(command, run):
    before = files()
    for name in ("out", "new"):
        assert run(command, CLEAN_DATA, INPUTS / "broken.trees", "-o", name).refused("STATE_1000")
    assert files() == before


def test_a_missing_folder(command, run):
    before = files()
    assert run(command, CLEAN_DATA, CLEAN_TREES, "-o", "nowhere/out").refused(
        "nowhere does not exist"
    )
    assert files() == before


def test_an_output_is_never_an_input(run, write):
    xml, log = (write(name, (INPUTS / name).read_bytes()) for name in ("clean.xml", "clean.trees"))
    run("summarize", xml, "-o", "out")
    os.link(log, "alias")
    before = files()
    for name in (xml, log, "alias"):
        assert run("annotate", xml, "-o", name).refused("one of the inputs")
    assert run("summarize", xml, "--target", "out/summary.tree", "-o", "out").refused(
        "one of the inputs"
    )
    assert run("annotate", xml, "-o", "out").refused("folder")
    assert run("summarize", xml, "-o", log).refused("not a folder")
    assert files() == before


def test_a_folders_other_files_are_left_alone(run, write):
    Path("out").mkdir()
    write("out/notes.txt", "mine")
    write("out/sites.tsv", "old")
    run("summarize", CLEAN_DATA, CLEAN_TREES, "-o", "out")
    assert len(files()) == 14
    assert (Path("out/notes.txt").read_text(), Path("out/sites.tsv").read_text()[:4]) == (
        "mine",
        "site",
    )


@pytest.mark.parametrize("failing_move", range(1, 21))
def test_a_failure_while_results_are_swapped_in_is_undone(failing_move, run, write, monkeypatch):
    run("summarize", CLEAN_DATA, CLEAN_TREES, "-o", "out")
    before = files()
    moves, replace = iter(range(1, 99)), Path.replace

    def flaky(path, target):
        if next(moves) == failing_move:
            raise PermissionError(13, "It is open in another program")
        return replace(path, target)

    monkeypatch.setattr(Path, "replace", flaky)
    assert run("summarize", CLEAN_DATA, CLEAN_TREES, "--sites", "2", "-o", "out").refused(
        "another program"
    )
    assert files() == before


@needs_posix
def test_links_and_permissions_are_kept(run, write):
    write("real", "old").chmod(0o640)
    Path("link").symlink_to("real")
    run("score", CLEAN_DATA, CLEAN_TREES, "-o", "link")
    assert Path("link").is_symlink()
    assert (Path("real").read_text()[:6], Path("real").stat().st_mode & 0o777) == ("Sample", 0o640)


def start(*arguments, **options):
    command = [*COMMAND, *map(str, arguments), "--quiet"]
    return psutil.Popen(
        command, stderr=subprocess.PIPE, text=True, start_new_session=True, **options
    )


@needs_linux
@pytest.mark.parametrize("jobs", [1, 2])
def test_no_room_for_the_output(command, jobs):
    import resource

    def cap():
        resource.setrlimit(resource.RLIMIT_FSIZE, (20_000, 20_000))

    before = files()
    process = start(command, EXAMPLE, "-o", "out", "--jobs", jobs, preexec_fn=cap)
    assert process.communicate()[1] == "babel-dollo: error: cannot write out: File too large\n"
    assert (process.returncode, files()) == (2, before)


def test_no_room_for_temporary_files(run, write, monkeypatch):
    monkeypatch.setattr("babel_dollo.posterior.column_store._BYTES_IN_MEMORY", 10)
    monkeypatch.setattr("tempfile.tempdir", "nowhere")
    assert run("summarize", CLEAN_DATA, CLEAN_TREES, "-o", "out").refused("TMPDIR")
    assert not files()


@needs_linux
@pytest.mark.parametrize("unbuffered", ["", "1"])
def test_a_full_standard_output(unbuffered, monkeypatch):
    monkeypatch.setenv("PYTHONUNBUFFERED", unbuffered)
    with Path("/dev/full").open("w") as full:
        process = start("score", CLEAN_DATA, CLEAN_TREES, stdout=full)
    message = "babel-dollo: error: cannot write to standard output: No space left on device\n"
    assert (process.communicate()[1], process.returncode) == (message, 2)


def workers_of(process):
    """Waits until a long run is under way."""
    for _ in range(600):
        workers = [
            child
            for child in process.children(recursive=True)
            if child.cpu_times().user > 0.1 and not child.children()
        ]
        if len(workers) >= 2:
            return workers
        time.sleep(0.1)
    raise AssertionError("no workers started")


@needs_posix
@pytest.mark.parametrize(
    ("mishap", "status", "message"),
    [
        (lambda process, workers: os.killpg(process.pid, signal.SIGINT), 130, "interrupted"),
        (lambda process, workers: process.terminate(), 130, "interrupted"),
        (lambda process, workers: workers[-1].kill(), 2, "a worker process died"),
    ],
    ids=["ctrl-c", "terminated", "dead worker"],
)
def test_a_run_that_is_stopped(command, mishap, status, message):
    before = files()
    restore = {"preexec_fn": lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)}
    process = start(command, EXAMPLE, *[EXAMPLE_TREES] * 60, "--jobs", 2, "-o", "out", **restore)
    workers = workers_of(process)
    mishap(process, workers)
    err = process.communicate()[1]
    assert (process.returncode, err.count("\n"), message in err) == (status, 1, True), err
    assert files() == before
    assert not any(worker.is_running() for worker in workers)


@needs_posix
@pytest.mark.parametrize(("jobs", "unbuffered"), [(1, ""), (2, ""), (1, "1")])
def test_a_closed_pipe_ends_the_run_quietly(jobs, unbuffered, monkeypatch):
    monkeypatch.setenv("PYTHONUNBUFFERED", unbuffered)
    process = start("annotate", EXAMPLE, "--jobs", jobs, stdout=subprocess.PIPE)
    assert process.stdout.readline() == "#NEXUS\n"
    process.stdout.close()
    assert (process.stderr.read(), process.wait()) == ("", 0)


@needs_posix
def test_a_closed_standard_error_does_not_cost_the_output(write):
    reader, writer = os.pipe()
    os.close(reader)
    done = subprocess.run([*COMMAND, "score", CLEAN_DATA, CLEAN_TREES, "-o", "out"], stderr=writer)
    os.close(writer)
    assert (done.returncode, Path("out").read_text().count("\n")) == (0, 3)


@needs_posix
def test_progress_shows_on_a_terminal():
    import fcntl
    import pty
    import termios

    ours, theirs = pty.openpty()
    fcntl.ioctl(theirs, termios.TIOCSWINSZ, struct.pack("4H", 24, 80, 0, 0))
    command = [*COMMAND, "annotate", EXAMPLE, *[EXAMPLE_TREES] * 50, "--jobs", "1"]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=theirs) as process:
        os.close(theirs)
        seen = b""
        while b"/20050" not in seen:
            seen += os.read(ours, 4096)
        process.kill()
    os.close(ours)
    assert b"%|" in seen
