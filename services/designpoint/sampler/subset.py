"""Subset simulation (Au and Beck 2001), with its interval from independent replicates.

The usual single-run variance ignores the correlation between levels, and is too small.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from designpoint.core import normal
from designpoint.core.arrays import Floats
from designpoint.core.expr import Expr, apply, walk
from designpoint.core.methods import MethodName
from designpoint.core.ops import Op
from designpoint.core.problem import Evaluator, Space, point_text
from designpoint.core.results import Estimate, Result, SamplingDetail, Status
from designpoint.core.streams import normals
from designpoint.sampler import intervals
from designpoint.sampler.chains import Chains, advance, margins_at
from designpoint.sampler.monte_carlo import shortfall
from designpoint.sampler.run import Goal, Run, is_costly

DEFAULT_PER_LEVEL = 10_000
_CHAIN_LENGTH = 10
_MAX_LEVELS = 40
_LEAST_REPLICATES = 20
_KEPT_FAILURES = 500
_DEFAULT_SECONDS = 20
# NumPy's share of each step, in tape instructions for each coordinate.
_OVERHEAD = 40


@dataclass(frozen=True)
class Replicate:
    # Zero if the levels never reached the threshold.
    probability: float
    threshold: float
    levels: int
    evaluations: int
    hits: int
    invalid: int
    # Some of the points at or below the threshold; an invalid one first, if there is any.
    points: Floats


def replicate(evaluator: Evaluator, per_level: int, floor: float, key: int) -> Replicate:
    """Descend to g = 0 or, if `floor` is positive, to the level of that probability."""
    rng = np.random.default_rng(key)
    count = per_level // _CHAIN_LENGTH
    points = normals(key, 0, count * _CHAIN_LENGTH, evaluator.dimension)
    g = margins_at(evaluator, points)
    probability, evaluations, stride, reached = 1.0, len(g), 0.6, math.inf
    for level in range(1, _MAX_LEVELS + 1):
        ordered = np.sort(g)
        rank = min(math.ceil(len(g) * floor / probability), len(g))
        target = float(ordered[rank - 1]) if floor else 0.0
        threshold = float(ordered[count - 1])
        if threshold >= reached:
            # A plateau: go to the next value below it, if one was seen.
            threshold = float(ordered[ordered < reached].max(initial=-math.inf))
        if threshold <= target or level == _MAX_LEVELS:
            break
        seeds = rng.permutation(np.flatnonzero(g <= threshold))
        probability *= len(seeds) / len(g)
        seeds, reached = np.resize(seeds, count), threshold
        steps = [Chains(points[seeds], g[seeds], stride)]
        level_key = int(rng.integers(2**63))
        for step in range(_CHAIN_LENGTH):
            steps.append(advance(evaluator, steps[-1], threshold, level_key, step))
        points = np.concatenate([chains.points for chains in steps[1:]])
        g = np.concatenate([chains.g for chains in steps[1:]])
        stride, evaluations = steps[-1].stride, evaluations + len(g)
    hits = rng.permutation(np.flatnonzero(g <= target))
    invalid = np.flatnonzero(g == -math.inf)
    kept = points[np.concatenate([invalid[:1], hits[:_KEPT_FAILURES]])]
    probability *= len(hits) / len(g)
    return Replicate(probability, target, level, evaluations, len(hits), len(invalid), kept)


def replicates(
    evaluator: Evaluator, per_level: int, which: range, run: Run, floor: float = 0.0
) -> list[Replicate]:
    task = partial(replicate, evaluator, per_level, floor)
    done = []
    for outcome in run.workers.map(task, (run.key("subset", i) for i in which), run.monitor):
        done.append(outcome)
        run.monitor.report("subset simulation", which.start + len(done), which.stop)
    return done


def subset(space: Space, margin: Expr, goal: Goal, run: Run, per_level: int | None) -> Result:
    evaluator = space.evaluator(balanced(space, margin, run))
    limit = goal.limit(space, evaluator.cost + _OVERHEAD * space.dimension, _DEFAULT_SECONDS)
    per_level = per_level or min(max(limit // 200, 100), DEFAULT_PER_LEVEL)
    done = replicates(evaluator, per_level, range(1), run)
    while True:
        spent = sum(each.evaluations for each in done)
        # Room is left for replicates one level longer than the longest so far.
        room = (limit - spent) // (max(each.evaluations for each in done) + per_level)
        cov = _mean_and_cov(done)[1]
        enough = len(done) >= _LEAST_REPLICATES
        if room <= 0 or (enough and (goal.is_met(spent, cov) or math.isinf(cov))):
            return subset_result(space, done, goal)
        wanted = goal.forecast(len(done), cov, len(done) + room) if enough else _LEAST_REPLICATES
        stop = min(max(wanted, len(done) + 2), len(done) + room, 4 * max(len(done), 5))
        # The failing points serve only to name an invalid one.
        new = replicates(evaluator, per_level, range(len(done), stop), run)
        done += [replace(each, points=each.points[:1].copy()) for each in new]


def subset_result(space: Space, done: Sequence[Replicate], goal: Goal) -> Result:
    pf, cov = _mean_and_cov(done)
    evaluations = sum(each.evaluations for each in done)
    hits, invalid = sum(each.hits for each in done), sum(each.invalid for each in done)
    drawn = f"{len(done)} independent replicates of subset simulation"
    status, summary = Status.OK, f"The mean of {drawn}."
    interval = None
    if all(each.levels == 1 for each in done) and pf:
        interval = intervals.binomial(hits, evaluations)
    elif math.isfinite(cov):
        interval = intervals.about(pf, cov, intervals.student(len(done) - 1))
    point, warnings = {}, []
    if invalid:
        point = space.named(next(each.points[0] for each in done if each.invalid))
        status, summary = Status.INVALID_SAMPLES, f"g was not a number in {invalid:,} samples."
        warnings.append(f"g is not a number at {point_text(point)}. Pf counts that as failure.")
    elif not pf:
        status, summary = Status.PRECISION_NOT_MET, f"None of {drawn} reached failure."
    elif len(done) < _LEAST_REPLICATES // 4:
        status, summary = Status.PRECISION_NOT_MET, f"The budget allowed only {drawn}."
    elif goal.target_cov is not None and cov > goal.target_cov:
        status, summary = Status.PRECISION_NOT_MET, shortfall(drawn, cov, goal)
    history = (Estimate(evaluations, pf, interval),) if interval else ()
    detail = SamplingDetail(
        evaluations, hits - invalid, invalid, point, replicates=len(done), convergence=history
    )
    return Result(
        MethodName.SUBSET,
        status,
        normal.beta_of(pf),
        pf or None,
        interval,
        cov if math.isfinite(cov) else None,
        evaluations,
        summary,
        tuple(warnings),
        sampling=detail,
    )


def _mean_and_cov(done: Sequence[Replicate]) -> tuple[float, float]:
    estimates = np.array([each.probability for each in done])
    mean = float(estimates.mean())
    if len(done) < 2 or not mean:
        return mean, math.inf
    return mean, float((estimates / mean).std(ddof=1)) / math.sqrt(len(done))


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
