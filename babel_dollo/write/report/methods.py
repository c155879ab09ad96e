"""A paragraph for a paper's methods section, and the command that repeats the run."""

import shlex
from collections.abc import Iterable, Sequence

from ...errors import counted
from ...options.declaration import in_turn
from ...options.declared import DataOptions
from ...posterior.summary import Posterior
from ...syntax.words import list_item
from ...version import __version__


def _listed(steps: Iterable[Iterable[str]], separator: str = ", ") -> str:
    """The names that each step has given; empty if none has any."""
    return in_turn(filter(None, (separator.join(map(list_item, names)) for names in steps)))


def _trees(posterior: Posterior) -> str:
    steps, files = posterior.inputs.tree_steps, posterior.inputs.provenance["trees"]
    if (in_logs := sum(chain.trees for chain in posterior.chains)) == 1:
        return f"one tree ({files})"
    burnin = in_turn(f"{step.burnin:.15g}%" for step in steps if step.burnin)
    burnin = burnin or "0%" * posterior.is_chain
    thin = in_turn(str(step.thin) for step in steps if step.thin > 1)
    done = filter(None, [burnin and f"a burn-in of {burnin}", thin and f"thinning by {thin}"])
    after = " and ".join(done)
    return f"{posterior.trees:,} of the {in_logs:,} trees in {files}{after and ', after '}{after}"


def _edits(posterior: Posterior) -> str:
    steps, rooting = posterior.inputs.tree_steps, "The root was used as given"
    if (outgroup := _listed(s.outgroup for s in steps)) or any(s.midpoint for s in steps):
        where = f"on the outgroup {outgroup}" if outgroup else "at the midpoint"
        rooting = f"{'Each' if posterior.trees > 1 else 'The'} tree was rooted {where}"
    removed = [
        _listed((s.drop for s in steps), ","),
        "any tips with no data" * posterior.inputs.options.prune,
    ]
    return rooting + (f", and {' and '.join(filter(None, removed))} removed" * any(removed))


def methods_paragraph(posterior: Posterior) -> str:
    options, names, method = posterior.inputs.options, posterior.inputs.provenance, posterior.method
    origin = posterior.alignment.origin
    steps: Sequence[DataOptions] = origin.steps
    taxa = counted(len(posterior.target.taxa), "taxon", "taxa")
    characters = counted(int((~posterior.alignment.ascertainment).sum()), "binary character")
    filters = {
        "the sites": in_turn(step.sites.replace(",", ", ") for step in steps if step.sites),
        "the partitions": _listed(step.partitions for step in steps),
    }
    chosen = [f"{what} {text}" for what, text in filters.items() if text]
    skipped, target = _listed(step.skip for step in steps), names.get("target")
    draws = counted(posterior.samples, "random draw")
    sentences = [
        f"Gains and losses of {characters} in {taxa} ({origin.title or names['data']}) were "
        f"reconstructed with babel-dollo {__version__} on {_trees(posterior)}",
        skipped and f"We left {skipped} out of the data",
        chosen and f"The results cover only {' within '.join(chosen)}",
        _edits(posterior),
        f"We used {method.name}: {method.explanation}",
        f"Missing states were treated as {options.rule}",
        options.completeness is not None
        and "A character that a taxon has was taken to be observed with a probability equal to "
        f"that taxon's completeness ({names['completeness']})",
        method.is_random
        and f"Probabilities are from {draws} of the ancestral states (seed {options.seed})",
        target
        and "The results were summarized on "
        + (f"the {target} tree" if options.target is None else target)
        + " (Baele et al. 2025, Bioinformatics)" * (options.topology == "hipstr"),
        posterior.youngest_date
        and f"Ages count from the youngest tip, which is dated {posterior.youngest_date}",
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
