"""The reconstruction of the published case, written apart from the package, with SciPy."""

import math

import numpy as np
from scipy import optimize, special, stats

_SHAPES = np.geomspace(0.4, 30, 6000)[::-1]
_SKEWNESSES = stats.weibull_min.stats(_SHAPES, moments="s")


def ratio(tension, moment, x, section):
    """x is XCE, XCA, XT, XB, Xp and Fy; the tension is the dynamic part."""
    xce, xca, xt, xb, xp, fy = x
    d, t = section["outer_diameter_m"], section["thickness_m"]
    pe, pp = 2 * 207.8e3 * (t / d) ** 3 / 0.91, 2 * fy * t / d
    b = pe + pp + 3 * 0.0025 * d / t * pe
    pc = (b - np.sqrt(b * b - 4 * pe * pp)) / 2
    axial = (xce * section["static_tension_kn"] + xca * tension) / (xt * math.pi * (d - t) * t)
    bending = xca * moment / (xb * (d - t) ** 2 * t)
    return ((axial + bending) / (1000 * fy)) ** 2.4 + 0.01005525 * section["depth_m"] / (xp * pc)


def storm_exceedance(maxima, weights, count):
    """Of a ratio of 1. The maxima lie along the last axis."""
    mean = maxima @ weights
    spread = maxima - mean[..., None]
    std = np.sqrt((spread * spread) @ weights)
    shape = np.interp((spread * spread * spread) @ weights / std**3, _SKEWNESSES, _SHAPES)
    g1, g2 = special.gamma(1 + 1 / shape), special.gamma(1 + 2 / shape)
    scale = std / np.sqrt(g2 - g1**2)
    location = mean - scale * g1 + scale * math.log(count) ** (1 / shape)
    slope = shape / scale * math.log(count) ** (1 - 1 / shape)
    return -np.expm1(-np.exp(np.minimum(slope * (location - 1), 50)))


def annual_pf(x, fits, section, arm=0.012186):
    """For each column of x."""
    t = np.exp(np.arange(-14, 4, 0.5))
    weights = t * np.exp(-t) / np.sum(t * np.exp(-t))
    means, total = (1, 1, 1.2, 1, 0.95, 449.56), 0
    for fit in fits:
        shape, log_n = fit["weibull_shape"], math.log(fit["maxima_count"])
        scale = shape / fit["gumbel_inverse_scale"] * log_n ** (1 - 1 / shape)
        wanted = fit["gumbel_location"] + scale * (t ** (1 / shape) - log_n ** (1 / shape))
        tension = optimize.newton(
            lambda f, wanted=wanted: ratio(f, arm * f, means, section) - wanted, 5000 + 0 * t
        )
        maxima = ratio(tension, arm * tension, x[:, :, None], section)
        total += storm_exceedance(maxima, weights, fit["maxima_count"])
    return -np.expm1(-total / 65)


def integrated_pf(fits, section, log2_points=13):
    """By scrambled Sobol points about a shifted centre. Five segments."""
    centre = np.array([0.3, 1.9, -1.5, 0, -0.5, -0.9])
    steps = stats.norm.ppf(stats.qmc.Sobol(6, seed=5).random_base2(log2_points))
    u = (steps + centre).T
    sigma = math.sqrt(math.log(1 + 0.06**2))
    weakest = stats.norm.isf(stats.norm.sf(u[5]) ** (1 / 5))
    fy = 482.5 * np.exp(sigma * weakest - sigma**2 / 2)
    normals = np.array([[1, 1, 1.2, 1, 0.95]]).T * (
        1 + (u[:5].T * [0.05, 0.25, 0.08, 0.07, 0.13]).T
    )
    weights = np.exp(-steps @ centre - centre @ centre / 2)
    return np.mean(weights * annual_pf(np.vstack([normals, fy]), fits, section))
