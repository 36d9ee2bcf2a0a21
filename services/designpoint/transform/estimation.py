"""Distributions fitted to measurements by maximum likelihood, and ranked."""

import math
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from designpoint.core.arrays import Floats
from designpoint.core.errors import bad_input

MIN_VALUES, MAX_VALUES = 5, 1_000_000
_TAIL = 0.001
# Akaike differences below this are no evidence either way (Burnham and Anderson 2002).
_INDISTINGUISHABLE = 2.0
# Even with known parameters, 5% of true fits exceed this (Stephens 1974); fitted ones do less.
_POOR_ANDERSON_DARLING = 2.492

# SciPy's name, and what is held fixed. Families bounded below start at zero.
_FAMILIES: dict[str, tuple[str, dict[str, float]]] = {
    "normal": ("norm", {}),
    "lognormal": ("lognorm", {"floc": 0}),
    "gumbel": ("gumbel_r", {}),
    "gumbel_min": ("gumbel_l", {}),
    "frechet": ("invweibull", {"floc": 0}),
    "weibull": ("weibull_min", {"floc": 0}),
    "exponential": ("expon", {"floc": 0}),
    "rayleigh": ("rayleigh", {"floc": 0}),
    "gamma": ("gamma", {"floc": 0}),
    "beta": ("beta", {"floc": 0, "fscale": 1}),
    "gev": ("genextreme", {}),
    "uniform": ("uniform", {}),
}


@dataclass(frozen=True)
class Candidate:
    distribution: str
    parameters: Mapping[str, float]
    log_likelihood: float
    aicc: float
    anderson_darling: float
    low: float
    high: float


@dataclass(frozen=True)
class Estimation:
    candidates: tuple[Candidate, ...]
    warnings: tuple[str, ...]


def estimate(values: Floats, families: Sequence[str]) -> Estimation:
    if not MIN_VALUES <= len(values) <= MAX_VALUES:
        raise bad_input("values", f"give from {MIN_VALUES} to {MAX_VALUES:,}, not {len(values):,}")
    if not np.isfinite(values).all() or not 0 < np.ptp(values) < math.inf:
        raise bad_input("values", "must be finite, and not all the same")
    fitted = [_fit(family, np.sort(values)) for family in dict.fromkeys(families or _FAMILIES)]
    ranked = sorted(filter(None, fitted), key=lambda candidate: candidate.aicc)
    if not ranked:
        raise bad_input("distributions", "none of them can describe these values")
    best, notes = ranked[0], []
    rivals = [c for c in ranked if c.aicc - best.aicc < _INDISTINGUISHABLE]
    if len(rivals) > 1:
        notes.append(
            f"The data cannot tell {', '.join(c.distribution for c in rivals)} apart. Their tails "
            "differ, so choose on physical grounds, or run the study with each."
        )
    if best.anderson_darling > _POOR_ANDERSON_DARLING:
        notes.append("Even the best of these fits the data poorly.")
    if best.distribution == "uniform" or (
        best.distribution == "gev" and best.parameters["shape"] < 0
    ):
        notes.append("The best fit is bounded, and rules out values much beyond those measured.")
    if len(values) < 1 / _TAIL:
        notes.append(
            f"With {len(values)} values, a tail beyond 1 in {len(values)} is extrapolation."
        )
    return Estimation(tuple(ranked), tuple(notes))


def _fit(family: str, x: Floats) -> Candidate | None:
    from scipy import stats  # slow to import

    name, held = _FAMILIES[family]
    if ("floc" in held and x[0] <= 0) or ("fscale" in held and x[-1] >= 1):
        return None
    law = getattr(stats, name)
    # The optimisers expect values of order one.
    shift = 0.0 if held else float(x.mean())
    unit = 1.0 if "fscale" in held else float(x.mean() if held else x.std())
    with warnings.catch_warnings(), np.errstate(all="ignore"):
        warnings.simplefilter("ignore")
        try:
            *shapes, location, scale = _maximum_likelihood(law, (x - shift) / unit, held)
        except (ValueError, RuntimeError):
            return None
        location, scale = shift + unit * location, unit * scale
        frozen = law(*shapes, location, scale)
        log_likelihood = float(frozen.logpdf(x).sum())
        n, k = len(x), len(shapes) + 2 - len(held)
        ranks = 2 * np.arange(n) + 1
        anderson_darling = -n - float(ranks @ (frozen.logcdf(x) + frozen.logsf(x)[::-1])) / n
    if not math.isfinite(log_likelihood):
        return None
    aicc = 2 * k * n / (n - k - 1) - 2 * log_likelihood
    parameters = {key: float(v) for key, v in _parameters(family, shapes, location, scale).items()}
    tails = float(frozen.ppf(_TAIL)), float(frozen.isf(_TAIL))
    return Candidate(family, parameters, log_likelihood, aicc, anderson_darling, *tails)


def _maximum_likelihood(law: Any, x: Floats, held: Mapping[str, float]) -> tuple[float, ...]:
    from scipy import stats

    if law.name == "invweibull":
        # Its logarithm is Gumbel, whose fit needs no starting values.
        location, scale = stats.gumbel_r.fit(np.log(x))
        return 1 / scale, 0.0, math.exp(location)
    if law.name == "uniform":
        # The unbiased ends, since the likeliest ones would rule out the very next extreme value.
        width = float(np.ptp(x))
        gap = width / (len(x) - 1)
        return x[0] - gap, width + 2 * gap
    if law.name != "genextreme":
        return law.fit(x, **held)
    location, scale = stats.gumbel_r.fit(x)
    fitted = law.fit(x, 0.0, loc=location, scale=scale)
    if fitted[0] >= 1:
        raise ValueError("the likelihood has no maximum for such a shape")
    return fitted


def _parameters(
    family: str, shapes: list[float], location: float, scale: float
) -> dict[str, float]:
    match family:
        case "normal":
            return {"mean": location, "std": scale}
        case "lognormal":
            return {"log_mean": math.log(scale), "log_std": shapes[0]}
        case "gumbel" | "gumbel_min":
            return {"location": location, "scale": scale}
        case "gev":
            return {"location": location, "scale": scale, "shape": -shapes[0]}
        case "beta":
            return {"alpha": shapes[0], "beta": shapes[1]}
        case "uniform":
            return {"lower": location, "upper": location + scale}
    return {"shape": shapes[0], "scale": scale} if shapes else {"scale": scale}
