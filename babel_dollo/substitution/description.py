"""A run's model in words, for the terminal, the outputs' settings and a paper's methods."""

from ..dollo.labeler import Method
from .run_model import RunModel, SiteModel


def model_in_words(model: RunModel) -> str:
    kinds = dict.fromkeys(_site_model(each, model) for each in model.site_models)
    several = len(model.site_models)
    return "; and ".join(kinds) + f" ({several:,} site models)" * (several > 1)


def _site_model(site_model: SiteModel, model: RunModel) -> str:
    parts = [
        f"{site_model.categories} gamma categories" * (site_model.categories > 1),
        "invariant sites" * (site_model.invariant is not None),
        "the logged branch rates" if site_model.clock_rate is None else "a strict clock",
    ]
    *first, last = filter(None, parts)
    name = site_model.substitution.meaning(model.with_beagle).name
    return f"{name}, with {', '.join(first)}{' and ' * bool(first)}{last}"


def described(model: RunModel, check: str) -> Method:
    """`check` is a sentence on how the likelihoods compare."""
    return Method(
        "the BEAST run’s own model",
        has_one_gain=False,
        is_random=True,
        explanation=f"{model_in_words(model)}. Each tree was given the parameters that were logged "
        f"with it, and nothing was fitted. {check}",
    )
