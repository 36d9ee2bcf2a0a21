"""The auto method: choose a route by measuring the problem, then check it by another.

Plain sampling assumes nothing, so it is used wherever it is cheap enough and needs no check.
Otherwise importance sampling gives the answer. It can only go wrong by missing a region, so
subset simulation, which knows nothing of design points, checks both its value and its coverage.
"""

import math
from collections.abc import Sequence
from dataclasses import replace

from designpoint.core.expr import Expr
from designpoint.core.problem import Space
from designpoint.core.results import Result, Status
from designpoint.sampler import intervals
from designpoint.sampler.importance import estimate
from designpoint.sampler.monte_carlo import FIRST_ROUND, monte_carlo, tally_span
from designpoint.sampler.run import SECOND_OF_WORK, Goal, Run, is_costly
from designpoint.sampler.scouting import Scouting
from designpoint.sampler.subset import subset_result

# Plain sampling is the first choice up to this much work, and the last resort up to the second.
_CHEAP_SECONDS = 0.12
_LAST_RESORT_SECONDS = 10
_CHECK_REPLICATES = 8
_RECHECK_REPLICATES, _RECHECK_PER_LEVEL = 16, 10_000
# Two right estimates are called different once in a thousand times.
_CONFIDENCE = 0.9995
# Subset simulation has a bias of its own, of the order of its levels over its chains.
_SUBSET_BIAS = 0.05
_TOLERATED_UNSEEN = 0.01
_ONE_PERCENT_FAILURES = 10_000


def plain_if_cheap(
    space: Space, margins: Sequence[Expr], goal: Goal, run: Run
) -> tuple[Result | None, int]:
    """Plain sampling's result if a pilot shows that it is cheap, and the pilot's evaluations."""
    if is_costly(space):
        return None, 0
    evaluator = space.evaluator(*margins)
    pilot = tally_span(evaluator, run.key("plain pilot"), (), range(FIRST_ROUND))
    if pilot.failures + pilot.invalid < 10:
        return None, pilot.drawn
    if goal.target_cov is None:
        cheap = (goal.samples or 0) * pilot.failures / pilot.drawn >= _ONE_PERCENT_FAILURES
    else:
        needed = pilot.drawn * (pilot.cov / goal.target_cov) ** 2
        affordable = max(_CHEAP_SECONDS * SECOND_OF_WORK / evaluator.cost, 4 * FIRST_ROUND)
        cheap = needed <= min(affordable, goal.samples or math.inf)
    if not cheap and pilot.pf < 0.2:
        return None, pilot.drawn
    result = monte_carlo(space, margins, goal, run)
    summary = f"Pf is large enough for plain sampling, which assumes nothing. {result.summary}"
    return replace(result, summary=summary), pilot.drawn


def rare(space: Space, margin: Expr, goal: Goal, run: Run, form: Result | None) -> Result:
    """For a probability too small for cheap plain sampling. `form` is FORM on this margin."""
    scouting = Scouting.of(space, margin, run, _CHECK_REPLICATES, form)
    if not scouting.pilots:
        return _frugal(space, margin, goal, run, scouting)
    result = _checked(space, margin, goal, run, scouting)
    if result and result.status is Status.ROUTES_DISAGREE and not is_costly(space):
        # A larger check either settles it or shows the proposal the region that it missed.
        again = run.branch("again")
        pilots = scouting.regions.replicates(_RECHECK_PER_LEVEL, range(_RECHECK_REPLICATES), again)
        second = _checked(space, margin, goal, again, replace(scouting, pilots=pilots))
        result = _after(second, result) if second else result
    if result is None:
        plain = monte_carlo(space, [margin], goal, run, seconds=1)
        summary = f"No search found a failure region to sample. {plain.summary}"
        return replace(plain, summary=summary, evaluations=plain.evaluations + scouting.evaluations)
    if result.status in (Status.PRECISION_NOT_MET, Status.ROUTES_DISAGREE) and result.pf:
        limit = goal.limit(space, space.evaluator(margin).cost, _LAST_RESORT_SECONDS)
        if goal.target_cov and limit * result.pf * goal.target_cov**2 > 1:
            plain = monte_carlo(space, [margin], goal, run, seconds=2 * _LAST_RESORT_SECONDS)
            summary = f"Importance sampling did not settle, so plain sampling did. {plain.summary}"
            return _after(replace(plain, summary=summary), result)
    return result


def _checked(space: Space, margin: Expr, goal: Goal, run: Run, scouting: Scouting) -> Result | None:
    evaluator = space.evaluator(margin)
    adapted = scouting.proposal(run)
    if adapted is None:
        return None
    result = estimate(space, evaluator, adapted, goal, run)
    check = subset_result(space, scouting.pilots, Goal(target_cov=1.0))
    result = replace(result, evaluations=result.evaluations + scouting.evaluations, checks=(check,))
    if result.status is not Status.OK:
        return result
    assert result.pf and result.cov is not None and result.sampling
    how = f"Pf is too small for plain sampling, so it comes from {_importance_text(scouting)}"
    cloud = scouting.cloud
    if cloud is None or check.pf is None or check.cov is None:
        warning = "Subset simulation never reached failure, so no second route confirms Pf."
        return replace(result, summary=f"{how}.", warnings=(*result.warnings, warning))
    deviate = intervals.student(len(scouting.pilots) - 1, _CONFIDENCE)
    allowed = deviate * math.hypot(check.cov, result.cov) + _SUBSET_BIAS
    unseen = cloud.share_rarer_than(
        adapted.proposal, result.sampling.samples / 10, math.log(result.pf)
    ) * max(check.pf / result.pf, 1.0)
    if abs(math.log(check.pf / result.pf)) > allowed:
        summary = f"{how}, but subset simulation disagrees: it gives {check.pf:.3g}."
    elif unseen > max(_TOLERATED_UNSEEN, result.cov):
        summary = f"{how}, but subset simulation found failures where it seldom draws."
    else:
        agreement = f"subset simulation agrees ({check.pf:.2g}, cov {check.cov:.0%})"
        return replace(result, summary=f"{how}; {agreement}.")
    return replace(result, status=Status.ROUTES_DISAGREE, summary=summary)


def _frugal(space: Space, margin: Expr, goal: Goal, run: Run, scouting: Scouting) -> Result:
    """For a costly model: one estimate, and a plain word on what went unchecked."""
    evaluator = space.evaluator(margin)
    adapted = None if scouting.seems_common else scouting.proposal(run)
    if adapted is None:
        return monte_carlo(space, [margin], goal, run)
    result = estimate(space, evaluator, adapted, goal, run)
    warning = (
        "The model's budget allows no check by a second route, so a failure region far from the "
        "design points would go unseen."
    )
    if result.status is Status.OK:
        summary = f"The model is costly, so Pf comes from {_importance_text(scouting)} alone."
        result = replace(result, summary=summary)
    return replace(result, warnings=(*result.warnings, warning))


def _importance_text(scouting: Scouting) -> str:
    count = sum(len(scouting.centres(region)) for region in range(len(scouting.forms)))
    if not count:
        return "importance sampling about the failures that subset simulation found"
    return f"importance sampling about {count} design point{'s' * (count > 1)}"


def _after(result: Result, abandoned: Result) -> Result:
    return replace(result, evaluations=result.evaluations + abandoned.evaluations)


def beside_form(result: Result, form: Result) -> Result:
    """Keep FORM's design point and importance factors, and say if FORM would have misled."""
    summary = result.summary
    if result.status is Status.OK and result.pf and result.pf_interval:
        interval = result.pf_interval
        if form.pf is None:
            summary += " FORM has no answer here."
        elif not interval.lower / 1.1 <= form.pf <= interval.upper * 1.1:
            side = "low" if form.pf < result.pf else "high"
            summary += f" FORM alone would have misled: its {form.pf:.3g} is too {side}."
    return replace(
        result,
        summary=summary,
        evaluations=result.evaluations + form.evaluations,
        form=form.form,
        system=form.system,
    )
