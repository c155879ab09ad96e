"""Reading a report that is open in the browser."""

import json

import pytest


def each(page, selector, expression):
    """Much faster than Playwright's own selectors and its way of passing values."""
    script = f"css => JSON.stringify([...document.querySelectorAll(css)].map(e => {expression}))"
    return json.loads(page.evaluate(script, selector))


def table_rows(page, table="sites"):
    return each(
        page,
        f"#{table} tbody tr",
        "Object.fromEntries([...e.cells].map(c => [c.dataset.key, c.textContent]))",
    )


def near(text, value, error=0.00501):
    return float(text.replace(",", "")) == pytest.approx(float(value), abs=error)


def settle(page):
    """Wait until the page has followed a change of its address. Loading it again is far slower."""
    page.evaluate("new Promise(done => requestAnimationFrame(() => setTimeout(done)))")
