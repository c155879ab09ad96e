"""The report's template, filled in."""

from collections.abc import Sequence
from importlib.resources import files
from pathlib import Path

from ...model.alignment import site_labels
from ...posterior.headline import headline_of
from ...posterior.summary import Posterior
from ...version import __version__
from ..summary_tables import Table
from .data import MOST_TIPS_COUNTED, report_data

# Each may use those before it.
_SCRIPTS = (
    "dom",
    "model",
    "chart",
    "tree_paint",
    "tree_view",
    "site_table",
    "details",
    "plots",
    "main",
)


def _asset(name: str) -> str:
    return files(__package__).joinpath(name).read_text(encoding="utf-8")


def _without_folders(text: str, paths: Sequence[str]) -> str:
    """The page gets mailed, and its reader has no use for the sender's folders."""
    for path in sorted(paths, key=len, reverse=True):
        text = text.replace(path, Path(path).name)
    return text


def report_page(posterior: Posterior, sites: Table, nodes: Table, warnings: Sequence[str]) -> str:
    import jinja2

    environment = jinja2.Environment(autoescape=True, undefined=jinja2.StrictUndefined)
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}
    analysis, headline = posterior.analysis, headline_of(posterior)
    labels = site_labels(analysis.alignment)
    files_read = [analysis.data_name, *(source.name for source in analysis.log.sources)]
    files_read += filter(None, [posterior.target_name])
    return environment.from_string(_asset("page.html")).render(
        version=__version__,
        settings=posterior.provenance(),
        taxa=len(posterior.target.taxa),
        site_count=len(labels),
        missing_share=analysis.missing_share(),
        trees=posterior.trees,
        trees_in_logs=analysis.log.total,
        headline=headline,
        most_lost=[
            (sites["site"][column], labels[column], posterior.k[column].mean)
            for column in headline.most_lost[:3]
        ],
        warnings=[_without_folders(warning, files_read) for warning in warnings],
        most_tips_counted=MOST_TIPS_COUNTED,
        data=report_data(posterior, headline, sites, nodes),
        style=_asset("style.css"),
        script="\n".join(_asset(f"{name}.js") for name in _SCRIPTS),
    )
