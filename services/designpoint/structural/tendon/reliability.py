"""A section's annual failure probability, by Wen and Chen's nested limit state.

Given the state X, the storms give pf(X) in closed form. With U standard normal, g = U - Phi^-1(pf(X))
then fails with the mean of pf(X), so FORM on g is the nested FORM, and sampling g is exact.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from designpoint.core import normal
from designpoint.core.expr import Expr, as_expr, constant, exp, expm1, log, symbol
from designpoint.core.families import gumbel_score
from designpoint.core.joint import Joint
from designpoint.core.marginal import Marginal
from designpoint.core.methods import Method
from designpoint.core.results import Result, Status
from designpoint.core.roots import find_crossing
from designpoint.structural.tendon.extremes import StormLaw
from designpoint.structural.tendon.long_term import LongTermLaw
from designpoint.structural.tendon.peaks import Peaks
from designpoint.structural.tendon.pipe import Pipe, State
from designpoint.structural.tendon.ranges import THICKNESS
from designpoint.structural.tendon.uncertainty import STORM_MAXIMUM, Uncertainty

# Asks the solver or the sampler for the probability that g is at most 0.
Solve = Callable[[Expr, Joint, Method], Result]

_BETA_TOLERANCE = 1e-3
_SOFT_LIMIT = 150.0


@dataclass(frozen=True)
class Case:
    """One section of one tendon, under all the storms of the record."""

    pipe: Pipe
    uncertainty: Uncertainty
    storms: Sequence[Peaks]
    record_years: float

    @cached_property
    def condensed(self) -> "Case":
        shares = self.pipe.interaction(self.uncertainty.at_means)
        return replace(self, storms=[peaks.condensed(shares) for peaks in self.storms])

    def with_wall(self, thickness_m: float) -> "Case":
        """The forces stay as they are."""
        return replace(self, pipe=replace(self.pipe, thickness_m=thickness_m))

    def storm_laws(self, state: State) -> list[StormLaw]:
        shares = self.pipe.interaction(state)
        return [peaks.law(self.pipe, shares) for peaks in self.storms]

    def law(self, state: State) -> LongTermLaw:
        return LongTermLaw.of([law.gumbel for law in self.storm_laws(state)], self.record_years)

    @property
    def thickness_range_m(self) -> tuple[float, float]:
        return THICKNESS.least, self.pipe.diameter_m / 4


def limit_state(case: Case) -> tuple[Expr, Joint]:
    laws = case.storm_laws(case.uncertainty.symbolic)
    failing = sum(-expm1(-exp(-_softened(as_expr(law.gumbel.reduced(1.0))))) for law in laws)
    # A year is survived with the probability exp(-rate), which is a Gumbel law in -log(rate).
    conditional_beta = gumbel_score(-log(failing / case.record_years))
    joint = case.uncertainty.joint
    auxiliary = Marginal.declare(STORM_MAXIMUM, "normal", {"mean": constant(0), "std": constant(1)})
    marginals = (*joint.marginals, auxiliary)
    return conditional_beta - symbol(STORM_MAXIMUM), replace(joint, marginals=marginals)


def _softened(reduced: Expr) -> Expr:
    """Slows a Gumbel variate beyond 150, so that exp cannot underflow and slopes survive.

    At a probability of 1e-15 it changes that probability by 3e-5 of itself.
    """
    return reduced * (1 + (reduced / _SOFT_LIMIT) ** 8) ** (-7 / 64)


def analysed(case: Case, method: Method, solve: Solve) -> Result:
    return solve(*limit_state(case.condensed), method)


def design_state(case: Case, result: Result) -> State | None:
    if not result.form:
        return None
    return case.uncertainty.at({variable.name: variable.x for variable in result.form.variables})


def condensing_error(case: Case, state: State) -> float:
    """In the conditional beta at that state, against the law of all the peaks."""
    betas = [
        -normal.quantile(max(float(each.law(state).exceedance(1.0)), 1e-300))
        for each in (case, case.condensed)
    ]
    return float(np.ptp(betas))


@dataclass(frozen=True)
class Wall:
    status: Status
    thickness_m: float | None = None
    beta: float | None = None
    pf: float | None = None
    design_ratio: float | None = None


def wall_for(case: Case, target_pf: float, method: Method, known: Result, solve: Solve) -> Wall:
    """`known` is the method's result for the case's own wall."""
    target, start = -normal.quantile(target_pf), case.pipe.thickness_m
    results = {start: known}

    def excess(thickness_m: float) -> float:
        if thickness_m not in results:
            thinned = case.condensed.with_wall(thickness_m)
            results[thickness_m] = solve(*limit_state(thinned), method)
        beta = results[thickness_m].beta
        return np.nan if beta is None else beta - target

    def tolerance(thickness_m: float) -> float:
        """A sampled beta is known only to about cov / beta."""
        return max(_BETA_TOLERANCE, (results[thickness_m].cov or 0) / target)

    crossing = find_crossing(excess, start, tolerance, *case.thickness_range_m)
    if not crossing.found:
        return Wall(Status.NOT_CONVERGED)
    result = results[crossing.x]
    return Wall(result.status, crossing.x, result.beta, result.pf)
