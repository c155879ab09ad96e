"""All the files of `summarize`, written together."""

from collections.abc import Iterable, Sequence
from pathlib import Path

from ..messages import advice, collected_warnings, warn
from ..posterior import tables
from ..posterior.events import most_events
from ..posterior.summary import Posterior
from .annotated import check_site_names, site_attributes
from .output import output_folder
from .report.page import report_page
from .summary_tree import summary_tree
from .tables import state_lines, table_lines

FILES = (
    "summary.tree",
    "sites.tsv",
    "nodes.tsv",
    "states.tsv",
    "events.tsv",
    "clades.tsv",
    "groups.tsv",
    "costs.tsv",
    "suspects.tsv",
    "rates.tsv",
    "report.html",
)
# About as many rows as a spreadsheet takes.
_MOST_EVENTS = 1_000_000


def write_summary(
    posterior: Posterior,
    folder: Path,
    show: Sequence[int],
    warnings: Sequence[str],
    all_tables: bool,
) -> list[str]:
    """Returns the names of the files that were written."""
    is_cut = posterior.is_large and not all_tables
    left_out = ["states.tsv"] if is_cut else []
    if is_cut and most_events(posterior) > _MOST_EVENTS:
        left_out.append("events.tsv")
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

    def lines(name: str) -> Iterable[str]:
        match name:
            case "summary.tree":
                return [summary_tree(posterior, nodes, shown)]
            case "states.tsv":
                return state_lines(posterior)
            case "report.html":
                said = [*warnings, *own_warnings]
                return [report_page(posterior, sites, nodes, said, is_cut, show)]
        title = name.removesuffix(".tsv")
        table = {"sites": sites, "nodes": nodes}.get(title) or tables.TABLES[title](posterior)
        return table_lines(tables.with_model(table, posterior, title))

    if not posterior.method.rates:
        left_out.append("rates.tsv")
    written = [name for name in FILES if name not in left_out]
    with output_folder(folder, FILES, posterior.inputs.paths) as drafts:
        for name in written:
            with (drafts / name).open("w", encoding="utf-8", errors="replace", newline="") as file:
                file.writelines(lines(name))
    return written
