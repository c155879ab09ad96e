"""All the files of `summarize`, written together."""

import json
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

from ..messages import advice, collected_warnings, warn
from ..posterior import tables
from ..posterior.summary import Posterior
from .annotated import check_site_names, site_attributes
from .output import output_folder
from .report.page import report_page
from .summary_tree import summary_tree
from .tables import state_lines, table_lines

FILES = (
    "summary.tree",
    *(table.file for table in tables.TABLES),
    "states.tsv",
    "captions.json",
    "report.html",
)
# About as many as a spreadsheet takes.
_MOST_ROWS = 1_000_000


def write_summary(
    posterior: Posterior,
    folder: Path,
    show: Sequence[int],
    warnings: Sequence[str],
    all_tables: bool,
) -> list[str]:
    """Returns the names of the files that were written."""
    is_cut = posterior.is_large and not all_tables
    left_out = _too_large(posterior) if is_cut else []
    with collected_warnings() as own_warnings:
        if is_cut:
            warn(
                f"with {len(posterior.target.parents):,} nodes and {posterior.width:,} sites, some "
                f"output is too large to open, and is left out: {', '.join(left_out)}, and "
                "birth_clade in sites.tsv where birth_node gives it"
                + advice(all_tables=("{} writes everything", True))
            )
        shown = site_attributes(posterior.alignment, show)
        check_site_names(name.removeprefix("dollo_") for name in shown.values())
    sites = tables.site_table(posterior, with_target_clades=not is_cut)
    nodes = tables.node_table(posterior, shown)

    def contents() -> Iterator[tuple[str, Iterable[str]]]:
        yield "summary.tree", [summary_tree(posterior, nodes, shown)]
        for declared in tables.TABLES:
            ready = {"sites": sites, "nodes": nodes}.get(declared.name)
            if declared.file not in left_out and (table := declared.of(posterior, ready)):
                yield declared.file, table_lines(table)
        if not is_cut:
            yield "states.tsv", state_lines(posterior)
        yield "captions.json", [json.dumps(tables.captions_of(posterior)._asdict()), "\n"]
        said = [*warnings, *own_warnings]
        yield "report.html", [report_page(posterior, sites, nodes, said, is_cut, show)]

    written = []
    with output_folder(folder, FILES, posterior.inputs.paths) as drafts:
        for name, lines in contents():
            with (drafts / name).open("w", encoding="utf-8", errors="replace", newline="") as file:
                file.writelines(lines)
            written.append(name)
    return written


def _too_large(posterior: Posterior) -> list[str]:
    """The files that a large summary leaves out."""
    rows = {table.file: table.most_rows(posterior) for table in tables.TABLES if table.most_rows}
    return ["states.tsv", *(file for file in rows if rows[file] > _MOST_ROWS)]
