"""All the files of `summarize`, written together."""

from collections.abc import Iterable, Sequence
from pathlib import Path

from ..errors import collected_warnings
from ..posterior.summary import Posterior
from .annotated import site_attributes
from .output import output_folder
from .report.page import report_page
from .summary_tables import (
    clade_table,
    event_table,
    node_table,
    site_table,
    state_lines,
    table_lines,
)
from .summary_tree import summary_tree

FILES = (
    "summary.tree",
    "sites.tsv",
    "nodes.tsv",
    "states.tsv",
    "events.tsv",
    "clades.tsv",
    "report.html",
)


def write_summary(
    posterior: Posterior,
    folder: Path,
    show: Sequence[int],
    warnings: Sequence[str],
) -> None:
    target = Path(posterior.target_name) if posterior.target_name else None
    inputs = [*posterior.analysis.inputs, target]
    shown = site_attributes(posterior.analysis.alignment, show)
    sites, nodes = site_table(posterior), node_table(posterior, shown)
    with collected_warnings() as tree_warnings:
        tree = summary_tree(posterior, nodes, shown)
    contents: tuple[Iterable[str], ...] = (
        [tree],
        table_lines(sites),
        table_lines(nodes),
        state_lines(posterior),
        table_lines(event_table(posterior)),
        table_lines(clade_table(posterior)),
        [report_page(posterior, sites, nodes, [*warnings, *tree_warnings])],
    )
    with output_folder(folder, FILES, inputs) as drafts:
        for name, lines in zip(FILES, contents):
            with (drafts / name).open("w", encoding="utf-8", errors="replace", newline="") as file:
                file.writelines(lines)
