"""Problems with known answers: from the literature, and invented from a seed."""

import json
import math
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from scipy import integrate, optimize, special, stats

EXAMPLES = Path(__file__).parents[1] / "examples"
# Each names its source. `pf_cov` is the reference's own error.
LITERATURE = {
    problem["name"]: problem
    for problem in json.loads((Path(__file__).parent / "data" / "literature.json").read_text())
}


def literature_study(name):
    problem = LITERATURE[name]
    return {k: problem[k] for k in ("variables", "limit_state", "correlations") if k in problem}


def normal(mean, std):
    return {"distribution": "normal", "mean": mean, "std": std}


def standard_normals(count):
    return {f"u{i}": normal(0, 1) for i in range(1, count + 1)}


R_AND_S = {"r": normal(4, 1), "s": normal(2, 1)}


@dataclass(frozen=True)
class Invented:
    kind: str
    study: dict
    pf: float


def invent(seed):
    """A rotated plane, paraboloid or sphere, or a union of them, in 2 to 50 variables.

    The parts of a union use separate rotated coordinates, so they are independent.
    """
    rng = np.random.default_rng(seed)
    n = round(math.exp(rng.uniform(math.log(2), math.log(50))))
    pf = 0.5 * 10 ** -rng.uniform(0, 11.7)
    parts = 1 if rng.random() < 0.5 else int(rng.integers(2, min(n, 4) + 1))
    shares = rng.dirichlet(np.ones(parts))
    rotation = stats.ortho_group.rvs(n, random_state=rng)
    definitions = {
        f"v{i}": " + ".join(f"{w!r}*u{j}" for j, w in enumerate(row.tolist(), 1))
        for i, row in enumerate(rotation)
    }
    kinds, margins = [], []
    for share, names in zip(shares, np.array_split(list(definitions), parts), strict=True):
        shapes = [_plane, _two_planes] + [_paraboloid, _ball, _outside_sphere] * 2 * (
            len(names) > 1
        )
        shape = shapes[rng.integers(len(shapes))]
        kinds.append(shape.__name__.strip("_"))
        margins.append(f"{10 ** rng.uniform(-2, 2)!r}*({shape(list(names), share * pf, rng)})")
    study = {
        "variables": standard_normals(n),
        "definitions": definitions,
        "limit_state": f"min({', '.join(margins)})" if parts > 1 else margins[0],
    }
    return Invented("+".join(kinds), study, -math.expm1(np.log1p(-shares * pf).sum()))


def _solved(probability, pf, low, high):
    return optimize.brentq(lambda x: math.log(max(probability(x), 1e-300) / pf), low, high)


def _squares(names):
    return " + ".join(f"{name}^2" for name in names)


def _plane(v, pf, rng):
    return f"{float(stats.norm.isf(pf))!r} - {v[0]}"


def _two_planes(v, pf, rng):
    share = rng.uniform(0.05, 0.5)
    near, far = stats.norm.isf([(1 - share) * pf, share * pf]).tolist()
    return f"({near!r} - {v[0]})*({far!r} + {v[0]})"


def _paraboloid(v, pf, rng):
    curved = int(rng.integers(1, len(v)))
    k = rng.uniform(-0.3, 0.6)

    def probability(b):
        def integrand(r):
            log_chi = (curved - 1) * math.log(r) - r * r / 2 - special.gammaln(curved / 2)
            tail = special.log_ndtr(-b - k * r * r / 2)
            return math.exp(log_chi - (curved / 2 - 1) * math.log(2) + tail)

        return integrate.quad(integrand, 0, 20, points=range(1, 20), epsabs=0, epsrel=1e-8)[0]

    b = _solved(probability, pf, -30, 40)
    return f"{b!r} - {v[0]} + {k / 2!r}*({_squares(v[1 : 1 + curved])})"


def _noncentral(radius, offset, n, outside):
    """A Poisson mixture of central chi-square tails, which keeps its digits far out."""
    j = np.arange(600)
    tail = special.gammaincc if outside else special.gammainc
    return float(stats.poisson.pmf(j, offset**2 / 2) @ tail(n / 2 + j, radius**2 / 2))


def _ball(v, pf, rng):
    offset = rng.uniform(1, 9)
    radius = _solved(lambda r: _noncentral(r, offset, len(v), False), pf, 1e-9, 40)
    return f"({v[0]} - {offset!r})^2 + {_squares(v[1:])} - {radius**2!r}"


def _outside_sphere(v, pf, rng):
    offset = rng.uniform(0, 2) * (rng.random() < 0.7)
    radius = _solved(lambda r: _noncentral(r, offset, len(v), True), pf, 1e-3, 40)
    return f"{radius**2!r} - ({v[0]} - {offset!r})^2 - ({_squares(v[1:])})"
