"""A real browser for the report's tests."""

import os
import shutil
from pathlib import Path

import pytest
from playwright.sync_api import sync_playwright

from babel_dollo import summarize
from support import EXAMPLE

CHROMIUM = (
    os.environ.get("BABEL_DOLLO_CHROMIUM")
    or shutil.which("chromium-headless-shell")
    or shutil.which("chromium")
)
OFFLINE = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--disable-quic",
]
LIGHT = ["--disable-gpu", "--in-process-gpu", "--disable-software-rasterizer"]


@pytest.fixture(scope="session")
def browser():
    if not CHROMIUM:
        pytest.skip("needs chromium")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=CHROMIUM, args=[*OFFLINE, *LIGHT])


@pytest.fixture(scope="session")
def watched_page(browser):
    """One for many tests, since each new page starts a process. With a list of its troubles."""
    page = browser.new_page()
    trouble = []
    page.on("console", lambda message: trouble.append(message.text))
    page.on("pageerror", lambda error: trouble.append(str(error)))
    page.on(
        "request",
        lambda request: (
            "/report.html" in request.url
            or request.url.startswith(("data:", "blob:"))
            or trouble.append(request.url)
        ),
    )
    return page, trouble


@pytest.fixture
def visit(watched_page):
    """Opens a report. Any console message, error or request for something else fails the test."""
    page, trouble = watched_page
    trouble.clear()
    page.set_viewport_size({"width": 1366, "height": 768})

    def open_report(folder, address="", **size):
        if size:
            page.goto("about:blank")
            page.set_viewport_size(size)
        page.goto(Path(folder, "report.html").resolve().as_uri() + address)
        return page

    yield open_report
    page.mouse.move(0, 0)
    page.goto("about:blank")
    assert not trouble


@pytest.fixture(scope="session")
def example(tmp_path_factory):
    folder = tmp_path_factory.mktemp("example")
    summary = summarize(EXAMPLE)
    summary.write(folder)
    return folder, summary
