import sys

import pytest

from babel_dollo.run.workers import choose_jobs
from support import CLEAN_DATA, EXAMPLE, EXAMPLE_TREES, INPUTS, call, contents

SPAWNING = (
    "import multiprocessing, sys; multiprocessing.set_start_method('spawn');"
    "from babel_dollo.cli.main import main; sys.exit(main())"
)


@pytest.mark.parametrize(
    ("arguments", "ending"),
    [
        (["annotate", EXAMPLE, "--events", "--sites", "1-40"], ""),
        (["annotate", EXAMPLE, "--sites", "1-40"], ".gz"),
        (["score", EXAMPLE, "--missing", "unknown"], ""),
        (["count", EXAMPLE_TREES], ""),
        (["summarize", EXAMPLE], ""),
    ],
    ids=["annotate", "gzip", "score", "count", "summarize"],
)
def test_the_output_is_the_same_for_any_jobs(arguments, ending, run, write):
    for jobs in (1, 3):
        assert run(*arguments, "--jobs", jobs, "-o", f"{jobs}{ending}").status == 0
    call(sys.executable, "-c", SPAWNING, *arguments, "--jobs", 2, "-o", f"2{ending}")
    assert contents(f"1{ending}") == contents(f"2{ending}") == contents(f"3{ending}")


def test_standard_output_too(run):
    assert (
        run("annotate", EXAMPLE, "--jobs", 2).out == run("annotate", EXAMPLE, "--jobs", 1).out != ""
    )


def test_an_error_in_a_worker_reads_the_same(run, write):
    results = [
        run("score", CLEAN_DATA, INPUTS / "broken.trees", "--jobs", jobs, "-o", "out")
        for jobs in (1, 2)
    ]
    assert results[0] == results[1]
    assert results[0].refused("STATE_1000")


def test_only_big_jobs_get_workers(monkeypatch):
    monkeypatch.setattr("os.sched_getaffinity", lambda _: range(4), raising=False)
    monkeypatch.setattr("babel_dollo.run.workers._SECONDS_WORTH_A_WORKER", 0.5)
    assert [choose_jobs(None, seconds) for seconds in (0.1, 1.2, 100)] == [1, 2, 4]
