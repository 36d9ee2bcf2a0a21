"""Frozen scipy.stats distributions as variables of a study."""

import math
from collections.abc import Mapping
from typing import Any

from designpoint.core.errors import bad_input, inside

_PLACED = {
    "gumbel_r": "gumbel",
    "gumbel_l": "gumbel_min",
    "expon": "exponential",
    "rayleigh": "rayleigh",
}
_SHAPED = {"weibull_min": "weibull", "invweibull": "frechet", "gamma": "gamma"}
_OTHERS = ("norm", "truncnorm", "lognorm", "genextreme", "beta", "uniform")


def with_plain_variables(fields: dict[str, Any]) -> dict[str, Any]:
    """A study's fields, with each frozen distribution as a file would spell it."""
    if not isinstance(fields.get("variables"), Mapping):
        return fields
    variables = {}
    for name, law in fields["variables"].items():
        frozen = all(hasattr(law, attribute) for attribute in ("dist", "args", "kwds"))
        with inside(f"variables.{name}"):
            variables[name] = _variable_of(law) if frozen else law
    return {**fields, "variables": variables}


def _variable_of(frozen: Any) -> dict[str, Any]:
    name = frozen.dist.name
    if name not in (*_PLACED, *_SHAPED, *_OTHERS):
        known = ", ".join(sorted([*_PLACED, *_SHAPED, *_OTHERS]))
        raise bad_input("", f"scipy.stats.{name} has no counterpart here; these do: {known}")
    shape_names = frozen.dist.shapes.split(", ") if frozen.dist.shapes else []
    positional = zip([*shape_names, "loc", "scale"], frozen.args, strict=False)
    given = {"loc": 0, "scale": 1, **dict(positional), **frozen.kwds}
    try:
        *shapes, loc, scale = (float(given[key]) for key in [*shape_names, "loc", "scale"])
    except TypeError:
        raise bad_input("", "a distribution's parameters must be single numbers") from None
    if not scale > 0:
        raise bad_input("scale", "must be positive")
    placed, bounded = {"location": loc, "scale": scale}, {"lower": loc, "upper": loc + scale}
    match name:
        case "norm":
            return {"distribution": "normal", "mean": loc, "std": scale}
        case "truncnorm":
            ends = {"lower": loc + scale * shapes[0], "upper": loc + scale * shapes[1]}
            return {"distribution": "normal", "mean": loc, "std": scale, "truncate": ends}
        case "lognorm":
            logs = {"log_mean": math.log(scale), "log_std": shapes[0]}
            return {"distribution": "lognormal", "location": loc, **logs}
        case "genextreme":
            # SciPy's shape has the opposite sign.
            return {"distribution": "gev", "shape": -shapes[0], **placed}
        case "beta":
            return {"distribution": "beta", "alpha": shapes[0], "beta": shapes[1], **bounded}
        case "uniform":
            return {"distribution": "uniform", **bounded}
    if name in _SHAPED:
        return {"distribution": _SHAPED[name], "shape": shapes[0], **placed}
    return {"distribution": _PLACED[name], **placed}
