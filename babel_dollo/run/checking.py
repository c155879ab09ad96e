"""The pass over a log that recomputes its likelihoods, and what is said of the result."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..dollo.labeling import Characters
from ..drawing.arrays import Floats
from ..drawing.seeds import Seeds, TreeRank
from ..errors import DolloError, counted, listing, within
from ..messages import doubt, inform, option
from ..model.edits import without_single_children
from ..model.fingerprints import keys_by_name
from ..model.tree import Tree
from ..read.beast.model import BeastModel
from ..read.trees.log import TreeLog
from ..substitution.check import Checker, LoggedSamples, least_allowance
from ..substitution.description import described, model_in_words
from ..substitution.labeler import CheckedRun, locate
from ..substitution.run_model import RunModel
from .batches import map_trees

LIKELY_CAUSES = (
    "The trace may be that of another chain, or the XML or the trees may have been edited since "
    "the run"
)
# A likelihood ratio of e is as large as the differences between the samples themselves.
_LARGE_GAP = 1
_SECONDS_PER_CELL = 1e-8


class RunToCheck(NamedTuple):
    xml: str
    traces: Sequence[str]
    model: BeastModel
    characters: Characters
    """Of all the XML's sites."""
    log: TreeLog
    logs: Sequence[LoggedSamples]
    seed: int


@dataclass
class _Recompute:
    """It runs in the workers."""

    model: RunModel
    checker: Checker
    logs: Sequence[LoggedSamples]
    keys: list[int]

    def of(self, tree: Tree, index: int) -> tuple[Floats, Floats]:
        """Each partition's log-likelihood, and the gap from each one that is logged."""
        logged, index = locate(self.logs, index)
        with within(f"tree {tree.name}"), np.errstate(all="ignore"):
            own, sums = self.checker.recomputed(tree, logged.process(self.model, tree, index))
        return own, abs(sums - logged.likelihoods[index])

    def __call__(
        self, trees: Iterable[Tree], start: int, draws: range
    ) -> list[tuple[TreeRank, Floats, Floats]]:
        return [
            (TreeRank.of(tree, self.keys), *self.of(tree, index))
            for index, tree in enumerate(map(without_single_children, trees), start)
        ]


def check_run(run: RunToCheck, jobs: int | None, batches_per_tree: int) -> CheckedRun:
    log, task = run.log, _with_right_meaning(run)
    cells = len(log.first.parents) * run.characters.width
    found = map_trees(task, log, jobs, "Checking likelihoods", _SECONDS_PER_CELL * cells)
    ranks, own, gaps = zip(*found)
    if not (is_possible := np.isfinite(own).all(axis=0)).all():
        name = run.model.partitions[is_possible.argmin()].name
        raise DolloError(f"the data of {name} are impossible under its model. {LIKELY_CAUSES}")
    _refuse_large_gaps(run, task, np.array(gaps))
    inform(f"The run's model is {model_in_words(task.model)}")
    method = described(task.model, _report(run, np.array(gaps)))
    return CheckedRun(task.model, method, Seeds(list(ranks), batches_per_tree, run.seed))


def _with_right_meaning(run: RunToCheck) -> _Recompute:
    """Where BEAGLE changes the model, the last tree's logged likelihood says if it was used."""
    site_models, partitions, _, _, likelihoods = run.model
    checker = Checker(partitions, run.characters, [each.partitions for each in likelihoods])
    without, with_beagle = (
        _Recompute(model, checker, run.logs, keys_by_name(run.log.first))
        for model in (RunModel(site_models), RunModel(site_models, with_beagle=True))
    )
    doubtful = {
        number
        for number, each in enumerate(partitions)
        if len(site_models[each.site_model].substitution.meanings) > 1
    }
    if not doubtful:
        return without
    if not any(doubtful.intersection(each.partitions) for each in likelihoods):
        raise DolloError(
            "pseudo-Dollo is one model with BEAGLE and another without it, and the trace has no "
            f"likelihood that says which it was; give a trace that has one with {option('trace')}"
        )
    index, tree = _tree(run.log, len(run.log) - 1)
    return min(without, with_beagle, key=lambda each: each.of(tree, index)[1].max())


def _tree(log: TreeLog, index: int) -> tuple[int, Tree]:
    return index, without_single_children(next(log.pick([index]))[1])


def _refuse_large_gaps(run: RunToCheck, task: _Recompute, gaps: Floats) -> None:
    """`gaps` is (tree, logged likelihood).

    What rounding explains is slow to find. So it is found for each log's worst tree, and for its
    median one, since a tree of the burn-in can have a large gap and a large allowance too.
    """
    start = 0
    for logged, trace in zip(run.logs, run.traces):
        own = gaps[start : start + len(logged.values)]
        excess = (own / least_allowance(logged)).max(axis=1, initial=0)
        suspects = np.argsort(excess)[[-1, len(own) // 2]]
        for index in suspects[excess[suspects] > 1].tolist():
            tree = _tree(run.log, start + index)[1]
            (wrong,) = (
                own[index] > task.checker.allowance(task.model, logged, tree, index)
            ).nonzero()
            if len(wrong):
                raise _disagreement(run, trace, tree, wrong.tolist(), own[index])
        start += len(own)


def _disagreement(
    run: RunToCheck, trace: str, tree: Tree, wrong: list[int], gaps: Floats
) -> DolloError:
    """It names the columns that add up the fewest partitions, since they say the most."""
    likelihoods = run.model.likelihoods
    fewest = min(len(likelihoods[each].partitions) for each in wrong)
    wrong = sorted(
        (each for each in wrong if len(likelihoods[each].partitions) == fewest),
        key=lambda each: -gaps[each],
    )
    numbers = dict.fromkeys(number for each in wrong for number in likelihoods[each].partitions)
    return DolloError(
        f"the model in {run.xml} does not give the likelihoods in {trace}: for tree {tree.name}, "
        f"the log-likelihood of {listing([run.model.partitions[n].name for n in numbers], 3)} is "
        f"off by {'up to ' * (len(wrong) > 1)}{gaps[wrong[0]]:.3g}. {LIKELY_CAUSES}"
    )


def _report(run: RunToCheck, gaps: Floats) -> str:
    """Tell the user how the check went, and return a sentence for the methods."""
    checked = {number for each in run.model.likelihoods for number in each.partitions}
    used = set(run.model.of_site.tolist())
    names = [p.name for n, p in enumerate(run.model.partitions) if n in used - checked]
    if names:
        doubt(
            f"the model of {listing(names)} could not be checked, since the trace has no column "
            "with its likelihood. Make sure that the XML, the trace and the trees are from one run"
        )
    if not checked:
        return "The trace had no likelihoods against which to check the model"
    trees, gap = counted(len(gaps), "tree"), float(gaps.max())
    inform(
        f"Recomputed the log-likelihood of {trees}; the largest gap from "
        f"{listing(run.traces)} is {gap:.2g}"
    )
    if gap > _LARGE_GAP:
        doubt(
            "the logs are so rounded that the check of the model is weak, and the results are "
            "approximate. If you can, log the trees with more decimals (dp= in the XML)"
        )
    others = f", except for {counted(len(names), 'partition')} with none logged" * bool(names)
    return (
        f"We recomputed the log-likelihood of {trees}, and it differed from the logged one by at "
        f"most {gap:.2g}{others}"
    )
