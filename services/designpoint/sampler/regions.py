"""A failure event as a union of regions, each of which is explored on its own.

Subset simulation follows whichever branch of a `min` falls fastest at first, and a proposal fitted
to a union blurs its parts. Taken one at a time, no branch can hide another.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial

import numpy as np

from designpoint.core.arrays import Floats
from designpoint.core.expr import Expr, apply, minimum, walk
from designpoint.core.ops import Op
from designpoint.core.problem import Evaluator, Space
from designpoint.sampler.branches import branches
from designpoint.sampler.cascade import Cascade, run_cascade
from designpoint.sampler.run import Run, is_costly

# With more branches than the first number, a quick run on each picks those that get a region of
# their own, and the rest share one.
_ALWAYS_APART, _MOST_APART, _MOST_SCREENED = 4, 12, 128
_SCREENING_PER_LEVEL = 500
_MINOR = 1e-3


@dataclass(frozen=True)
class Replicate:
    """One run of subset simulation on each region."""

    cascades: tuple[Cascade, ...]
    # Each kept point's part of the union's probability. A point that lies in several regions
    # could have come from any of them, so it counts for one over their number.
    weights: tuple[Floats, ...]

    @property
    def probability(self) -> float:
        return min(float(sum(weights.sum() for weights in self.weights)), 1.0)

    @property
    def evaluations(self) -> int:
        return sum(cascade.evaluations for cascade in self.cascades)


@dataclass(frozen=True, eq=False)
class Regions:
    margins: list[Expr]
    evaluators: list[Evaluator]
    # Gives all the margins at once.
    together: Evaluator
    evaluations: int = 0

    @classmethod
    def of(cls, space: Space, margin: Expr, run: Run) -> Regions:
        margins = [margin] if is_costly(space) else branches(margin)
        spent = 0
        if len(margins) == 1:
            margins = [margin]
        elif len(margins) > _ALWAYS_APART:
            margins, spent = _screened(space, margins, run)
        evaluators = [space.evaluator(balanced(space, each, run)) for each in margins]
        together = space.evaluator(*margins) if len(margins) > 1 else evaluators[0]
        return cls(margins, evaluators, together, spent)

    def replicates(self, per_level: int, which: range, run: Run) -> list[Replicate]:
        task = partial(_replicate, self.evaluators, self.together, per_level)
        done = []
        for outcome in run.workers.map(task, (run.key("subset", i) for i in which), run.monitor):
            done.append(outcome)
            run.monitor.report("subset simulation", which.start + len(done), which.stop)
        return done


def _replicate(
    evaluators: list[Evaluator], together: Evaluator, per_level: int, key: int
) -> Replicate:
    keys = np.random.default_rng(key).integers(2**63, size=len(evaluators)).tolist()
    cascades = [run_cascade(g, per_level, 0.0, k) for g, k in zip(evaluators, keys, strict=True)]
    weights = []
    for cascade in cascades:
        overlaps = np.ones(len(cascade.points))
        if len(evaluators) > 1:
            overlaps = np.maximum(np.sum(~(together.values(cascade.points) > 0), axis=1), overlaps)
        weights.append(cascade.probability / max(len(overlaps), 1) / overlaps)
    return Replicate(tuple(cascades), tuple(weights))


def _screened(space: Space, margins: list[Expr], run: Run) -> tuple[list[Expr], int]:
    count = min(len(margins), _MOST_SCREENED)
    groups = [minimum(*margins[i::count]) for i in range(count)]
    probabilities, spent = [0.0], 0
    for i, group in enumerate(groups):
        run.monitor.report("ranking the failure modes", i, count)
        evaluator = space.evaluator(balanced(space, group, run))
        floor = _MINOR * max(probabilities)
        cascade = run_cascade(evaluator, _SCREENING_PER_LEVEL, 0.0, run.key("screen", i), floor)
        probabilities.append(cascade.probability)
        spent += cascade.evaluations
    ranked = sorted(range(count), key=lambda i: -probabilities[i + 1])
    major = sum(p > _MINOR * max(probabilities) for p in probabilities)
    apart = min(major, _MOST_APART - 1, count - 1)
    rest = minimum(*(groups[i] for i in ranked[apart:]))
    return [*(groups[i] for i in ranked[:apart]), rest], spent


def balanced(space: Space, margin: Expr, run: Run) -> Expr:
    """The same event, with each branch of an outer min or max divided by its own spread.

    Otherwise the levels follow whichever branch happens to be written in the smallest units.
    """
    joints: set[Expr] = set()
    branches: dict[Expr, None] = {}
    waiting = [margin]
    while waiting:
        node = waiting.pop()
        if node.op not in (Op.MIN, Op.MAX):
            branches[node] = None
        elif node not in joints:
            joints.add(node)
            waiting += node.args
    if not joints:
        return margin
    values = space.evaluator(*branches).draw(run.key("spread"), 0, 32 if is_costly(space) else 512)
    low, high = np.quantile(np.nan_to_num(values, posinf=1e300, neginf=-1e300), [0.1, 0.9], axis=0)
    new = {
        branch: branch / spread if spread > 0 else branch
        for branch, spread in zip(branches, (high - low).tolist(), strict=True)
    }
    for node in walk([margin]):
        if node in joints:
            new[node] = apply(node.op, *(new[argument] for argument in node.args))
    return new[margin]
