"""The report's template, filled in."""

import math
from collections.abc import Sequence
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING

from ...messages import Doubt, advice, collected_warnings, warn
from ...model.alignment import missing_share, site_labels
from ...posterior.chain import ENOUGH_SAMPLES
from ...posterior.headline import headline_of
from ...posterior.summary import Posterior
from ...posterior.tables import Table
from ...version import __version__
from .data import report_data
from .methods import command_line, methods_paragraph

if TYPE_CHECKING:
    import jinja2

# Each may use those before it.
_SCRIPTS = (
    *("dom", "names", "packed", "model", "states", "choice", "search", "site_lists", "chart"),
    *("meanings", "tree_paint", "tree_legend", "tree_space", "tree_labels", "tree_layout"),
    *("tree_strip", "tree_view", "tree_saving"),
    *("table_columns", "table_rows", "table_view", "table_controls"),
    *("details", "site_card", "plots", "main"),
)


def _asset(name: str) -> str:
    from importlib.resources import files

    return files(__package__).joinpath(name).read_text(encoding="utf-8")


@cache
def _template() -> "jinja2.Template":
    import jinja2

    environment = jinja2.Environment(autoescape=True, undefined=jinja2.StrictUndefined)
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}
    return environment.from_string(_asset("page.html"))


def _without_folders(text: str, paths: Sequence[str]) -> str:
    """The page gets mailed, and its reader has no use for the sender's folders."""
    for path in sorted(paths, key=len, reverse=True):
        text = text.replace(path, Path(path).name)
    return text


def report_page(
    posterior: Posterior,
    sites: Table,
    nodes: Table,
    warnings: Sequence[str],
    is_cut: bool,
    show: Sequence[int],
) -> str:
    headline, labels = headline_of(posterior), site_labels(posterior.alignment)
    data = report_data(posterior, labels, sites, nodes, is_cut)
    with collected_warnings() as own_warnings:
        remedy = advice(all_tables=("{} keeps everything", True))
        if is_cut and posterior.samples > 1:
            is_random = posterior.method.is_random
            what = "in their most probable states" if is_random else "on the target tree alone"
            warn(f"to stay small, the report paints sites {what}{remedy}")
        if data["leftOut"]:
            warn(
                f"to stay small, the report cannot paint the {len(data['leftOut']):,} most "
                f"scattered sites, nor list them on branches{remedy}"
            )
    said = sorted([*warnings, *own_warnings], key=lambda warning: not isinstance(warning, Doubt))
    size = posterior.effective_sample_size
    return _template().render(
        version=__version__,
        title=posterior.alignment.origin.title,
        settings=posterior.inputs.provenance,
        taxa=len(posterior.target.taxa),
        site_count=len(labels),
        ascertainment=int(posterior.alignment.ascertainment.sum()),
        missing_share=missing_share(posterior.alignment),
        trees=posterior.trees,
        samples=posterior.samples,
        method=posterior.method,
        trees_in_logs=sum(chain.trees for chain in posterior.chains),
        is_chain=posterior.is_chain,
        logs=len(posterior.chains),
        headline=headline,
        ess=None if math.isnan(size) else size,
        ess_is_low=size < ENOUGH_SAMPLES,
        shuffled=posterior.shuffled,
        most_lost=[
            (sites["site"][column], labels[column], sites["k_mean"][column])
            for column in headline.most_lost[:3]
        ],
        warnings=[_without_folders(warning, posterior.inputs.file_names) for warning in said],
        warnings_in_sight=max(2, sum(isinstance(warning, Doubt) for warning in said)),
        methods=methods_paragraph(posterior),
        command=command_line(posterior, show),
        data=data,
        style=_asset("style.css"),
        script="\n".join(_asset(f"{name}.js") for name in _SCRIPTS),
    )
