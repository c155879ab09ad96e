"""Reading a report that is open in the browser."""

import json
from pathlib import Path

import numpy as np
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


def listed(page):
    """The numbers of the sites on all pages of the table, each with its probability, if any."""
    rows = table_rows(page)
    while each(page, "#next", "!e.disabled && (e.click(), true)") == [True]:
        rows += table_rows(page)
    return {int(row["site"]): float(row.get("probability", 1)) for row in rows}


def go(page, address):
    page.evaluate("address => (location.hash = address, showChoice())", address)


def saved(page, button="#save"):
    with page.expect_download() as download:
        page.locator(button).dispatch_event("click")
    return Path(download.value.path())


BOX = "(b => [b.left, b.top, b.right, b.bottom])(e.getBoundingClientRect())"


def overlapping_texts(page, picture="#tree"):
    """The boxes include the space above and below the letters, so they may share a little."""
    selector = f"{picture} text:not(:has(tspan)), {picture} tspan"
    texts, boxes = zip(*each(page, selector, f"[e.textContent, {BOX}]"))
    boxes = np.array(boxes)
    shared = np.minimum(boxes[:, None, 2:], boxes[:, 2:]) - np.maximum(
        boxes[:, None, :2], boxes[:, :2]
    )
    return [(texts[a], texts[b]) for a, b in np.argwhere(np.triu((shared > 2.5).all(axis=2), 1))]
