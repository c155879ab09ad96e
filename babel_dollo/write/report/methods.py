"""A paragraph for a paper's methods section, and the command that repeats the run."""

import shlex
from collections.abc import Sequence

from ...errors import counted
from ...posterior.summary import Posterior
from ...version import __version__


def _spaced(names: str) -> str:
    return names.replace(",", ", ")


def methods_paragraph(posterior: Posterior) -> str:
    settings, method = posterior.inputs.provenance, posterior.method
    taxa = counted(len(posterior.target.taxa), "taxon", "taxa")
    data = posterior.alignment.origin.title or settings["data"]
    in_logs = sum(chain.trees for chain in posterior.chains)
    trees = f"one tree ({settings['trees']})"
    if in_logs > 1:
        thinned = f" and thinning by {settings['thin']}" if settings["thin"] != "1" else ""
        trees = (
            f"{posterior.trees:,} of the {in_logs:,} trees in {settings['trees']}, "
            f"after a burn-in of {settings['burnin']}{thinned}"
        )
    rooting = "The root was used as given"
    if "outgroup" in settings or "midpoint" in settings:
        where = (
            f"on the outgroup {_spaced(settings['outgroup'])}"
            if "outgroup" in settings
            else "at the midpoint"
        )
        rooting = f"{'Each' if posterior.trees > 1 else 'The'} tree was rooted {where}"
    removed = [settings["drop"]] if "drop" in settings else []
    removed += ["any tips with no data"] * ("prune" in settings)
    target = settings.get("target", "")
    target = f"the {target} tree" if target == "maximum clade credibility" else target
    draws = counted(posterior.samples, "random draw")
    characters = int((~posterior.alignment.ascertainment).sum())
    filters = {"sites": "the sites", "partitions": "the partitions"}
    chosen = [
        f"{what} {_spaced(settings[key])}" for key, what in filters.items() if key in settings
    ]
    sentences = [
        f"Gains and losses of {counted(characters, 'binary character')} in {taxa} "
        f"({data}) were reconstructed with babel-dollo {__version__} on {trees}",
        "skip" in settings and f"We left {_spaced(settings['skip'])} out of the data",
        chosen and f"The results cover only {' within '.join(chosen)}",
        rooting + (f", and {' and '.join(removed)} removed" if removed else ""),
        f"We used {method.name}: {method.explanation}",
        f"Missing states were treated as {settings['missing']}",
        "completeness" in settings
        and "A character that a taxon has was taken to be observed with a probability equal to "
        f"that taxon's completeness ({settings['completeness']})",
        method.is_random
        and f"Probabilities are from {draws} of the ancestral states (seed {settings['seed']})",
        target and f"The results were summarized on {target}",
        "The software builds on Bouckaert, Fischer and Wicke (2021), Combinatorial perspectives on "
        "Dollo-k characters in phylogenetics, Advances in Applied Mathematics 131, 102252, "
        "doi:10.1016/j.aam.2021.102252",
    ]
    return " ".join(f"{sentence}." for sentence in sentences if sentence)


def command_line(posterior: Posterior, show: Sequence[int]) -> str:
    """Empty if no command can repeat the run."""
    if not posterior.inputs.command:
        return ""
    numbers = ",".join(f"#{number}" for number in posterior.alignment.site_numbers[list(show)])
    writing = ["--show", numbers] * bool(show)
    words = ["babel-dollo", "summarize", *posterior.inputs.command, *writing, "-o", "results"]
    return shlex.join(words)
