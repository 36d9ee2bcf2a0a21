"""Probabilities of events made of half-spaces alpha . u >= beta, accurate however small."""

import itertools
import math
from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from designpoint.core import normal
from designpoint.core.arrays import Floats
from designpoint.core.events import AtLeast, Event, names_in
from designpoint.core.results import Interval

_LATTICE_POINTS = 4096
_DEPENDENT = 1e-7


class TooManyTerms(Exception):
    pass


def intersection(betas: Floats, correlation: Floats) -> float:
    """P(Z_i >= beta_i for all i), by Genz's separation of variables on a Richtmyer lattice.

    The rarest condition goes first. A Z that is a combination of earlier ones only narrows the
    range of the last of them, so singular matrices keep the integrand continuous.
    """
    from scipy.special import ndtr, ndtri  # slow to import, and only systems need it

    if len(betas) < 2:
        return normal.cdf(-betas[0]) if len(betas) else 1.0
    factor = _pivoted_cholesky(correlation, np.argsort(-betas, kind="stable"))
    rank = factor.shape[1]
    last = rank - 1 - np.argmax(np.abs(factor[:, ::-1]) > _DEPENDENT, axis=1)
    count = _LATTICE_POINTS * (4 if len(betas) <= 8 else 1)
    lattice = np.outer(np.arange(count) + 0.5, np.sqrt(_primes(rank))) % 1
    lattice[:, 0] = (np.arange(count) + 0.5) / count / 2
    uniform = np.abs(2 * lattice - 1)
    y, weight = np.zeros((count, rank)), np.ones(count)
    for k in range(rank):
        rows = np.flatnonzero(last == k)
        limits = (betas[rows] - y[:, :k] @ factor[rows, :k].T) / factor[rows, k]
        lower = limits[:, factor[rows, k] > 0].max(axis=1, initial=-np.inf)
        upper = limits[:, factor[rows, k] < 0].min(axis=1, initial=np.inf)
        # Mirror the range into the lower tail, where probabilities keep their digits.
        side = np.where(lower > 0, -1.0, 1.0)
        start = ndtr(np.where(lower > 0, -upper, lower))
        mass = np.maximum(ndtr(np.where(lower > 0, -lower, upper)) - start, 0)
        weight *= mass
        y[:, k] = side * np.clip(ndtri(start + uniform[:, k] * mass), -40, 40)
    return float(weight.mean())


def _pivoted_cholesky(correlation: Floats, order: Sequence[int] | np.ndarray) -> Floats:
    factor = np.zeros((len(order), 0))
    for i in order:
        residual = correlation[:, i] - factor @ factor[i]
        if residual[i] > 1e-9:
            factor = np.column_stack([factor, residual / math.sqrt(residual[i])])
    return factor


def _primes(count: int) -> list[int]:
    candidates = itertools.count(2)
    primes = (n for n in candidates if all(n % k for k in range(2, math.isqrt(n) + 1)))
    return list(itertools.islice(primes, count))


def pair_intersections(betas: Floats, correlation: Floats) -> Floats:
    """P(Z_i >= beta_i and Z_j >= beta_j) for all pairs."""
    from designpoint.core.bivariate import both_exceed  # as slow to import

    return both_exceed(betas[:, None], betas[None, :], correlation)


def ditlevsen_bounds(single: Floats, pairs: Floats) -> Interval:
    """Bounds on the probability of a union (Ditlevsen 1979), likeliest event first."""
    order = np.argsort(-single, kind="stable")
    single, earlier = single[order], np.tril(pairs[np.ix_(order, order)], -1)
    lower = np.maximum(single - earlier.sum(axis=1), 0).sum()
    upper = (single - earlier.max(axis=1, initial=0.0)).sum()
    return Interval(float(lower), min(max(float(upper), float(lower)), 1.0))


def disjoint_terms(event: Event, order: Sequence[str], most: int) -> list[dict[str, bool]]:
    """Exclusive combinations of component states whose union is the event."""
    terms: list[dict[str, bool]] = []
    rank = {name: i for i, name in enumerate(order)}
    waiting: list[tuple[Event | bool, dict[str, bool]]] = [(event, {})]
    while waiting:
        rest, states = waiting.pop()
        if rest is True:
            terms.append(states)
            if len(terms) > most:
                raise TooManyTerms
        elif rest is not False:
            name = min(names_in(rest), key=rank.__getitem__)
            waiting += [(given(rest, {name: s}), states | {name: s}) for s in (False, True)]
    return terms


def given(event: Event, states: Mapping[str, bool]) -> Event | bool:
    """What remains of the event once these components are known to have failed or not."""
    if isinstance(event, str):
        return states.get(event, event)
    parts = [given(part, states) for part in event.events]
    needed = event.count - sum(part is True for part in parts)
    open_ = tuple(part for part in parts if not isinstance(part, bool))
    return needed <= 0 or (needed <= len(open_) and AtLeast(needed, open_))


def minimal_cut_sets(event: Event, most: int) -> list[frozenset[str]]:
    def cut_sets(event: Event) -> Iterator[frozenset[str]]:
        if isinstance(event, str):
            yield frozenset([event])
            return
        parts = [minimal_cut_sets(part, most) for part in event.events]
        for chosen in itertools.combinations(parts, event.count):
            for sets in itertools.product(*chosen):
                yield frozenset().union(*sets)

    found = list(itertools.islice(cut_sets(event), most + 1))
    if len(found) > most:
        raise TooManyTerms
    return [cut for cut in dict.fromkeys(found) if not any(other < cut for other in found)]
