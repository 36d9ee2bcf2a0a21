"""Whole lives, simulated one event after another. It shares no code with the service.

Findings are drawn and not weighed, and a history is imposed by keeping the lives that match it.
"""

import math

import numpy as np
from scipy.integrate import cumulative_trapezoid

SHAPE, CYCLES, M, CRITICAL = 0.9, 4e6, 3.0, 20.0
REPAIR, FAILURE, RATE, REPAIR_DEPTH = 30.0, 2000.0, 0.05, 2.0
SIZING = 0.5
VARIABLES = {
    "w": {"distribution": "lognormal", "log_mean": math.log(12), "log_std": 0.25},
    "a0": {"distribution": "exponential", "mean": 0.25},
    "lnC": {"distribution": "normal", "mean": -29.5, "std": 0.5},
}
TECHNIQUES = {
    "fine": {"cost": 8, "exponential": {"mean_mm": 1.2}, "sizing_std_mm": SIZING},
    "rough": {"cost": 2, "log_logistic": {"median_mm": 4, "slope": 2}},
}
_POD = {"fine": lambda a: 1 - np.exp(-a / 1.2), "rough": lambda a: a * a / (16 + a * a)}
GEOMETRIES = {
    "1.12": lambda a: 1.12 + 0 * a,
    "1 + 0.8 * exp(-depth_mm / 2)": lambda a: 1 + 0.8 * np.exp(-a / 2),
}


def study(geometry, **section):
    crack = {"initial_depth_mm": "a0", "critical_depth_mm": CRITICAL, "ln_c": "lnC", "exponent": M}
    return {
        "variables": VARIABLES,
        "inspection": {
            "life_years": 20,
            "stress": {"scale_mpa": "w", "shape": SHAPE, "cycles_per_year": CYCLES},
            "crack": crack | {"geometry_factor": geometry},
            "techniques": TECHNIQUES,
            "costs": {"repair": REPAIR, "failure": FAILURE, "discount_rate": RATE},
            "repair": {"depth_mm": REPAIR_DEPTH},
            **section,
        },
    }


class Fleet:
    """Many details. A crack's state is what is left of the integral of da / (Y^2 pi a)^(m/2)."""

    def __init__(self, geometry, count, seed):
        self.rng = np.random.default_rng(seed)
        self.depths = np.geomspace(1e-9, CRITICAL, 6000)
        slowness = (GEOMETRIES[geometry](self.depths) * np.sqrt(np.pi * self.depths)) ** -M
        used = cumulative_trapezoid(slowness * self.depths, np.log(self.depths), initial=0)
        self.resistances = used[-1] - used
        self.year = 0.0
        self.w = self.rng.lognormal(math.log(12), 0.25, count)
        self.left, self.speed = np.empty(count), np.empty(count)
        self.renew(np.ones(count, dtype=bool))

    def renew(self, which):
        count = which.sum()
        self.left[which] = np.interp(
            self.rng.exponential(0.25, count), self.depths, self.resistances
        )
        load = CYCLES * self.w[which] ** M * math.gamma(1 + M / SHAPE)
        self.speed[which] = load * np.exp(self.rng.normal(-29.5, 0.5, count))

    def keep(self, which):
        self.w, self.left, self.speed = self.w[which], self.left[which], self.speed[which]

    def live_until(self, year):
        """Drops those that fail. Returns which are left, and the years of the failures."""
        failure_year = self.year + self.left / self.speed
        self.left -= (year - self.year) * self.speed
        self.year, intact = year, failure_year > year
        self.keep(intact)
        return intact, failure_year[~intact]

    def inspect(self, technique):
        depth = np.interp(-self.left, -self.resistances, self.depths)
        return self.rng.random(len(depth)) < _POD[technique](depth), depth

    def impose(self, history):
        for row in history:
            self.live_until(row["year"])
            if row["outcome"] != "renewed":
                found, depth = self.inspect(row["technique"])
                matches = ~found if row["outcome"] == "nothing_found" else found
                if "depth_mm" in row:
                    reading = depth + self.rng.normal(0, SIZING, len(depth))
                    matches &= abs(reading - row["depth_mm"]) < 0.15
                self.keep(matches)
            if row["outcome"] in ("repaired", "renewed"):
                self.renew(np.ones(len(self.w), dtype=bool))

    def follow(self, years, techniques, life_years, renews_small=False):
        """Each life's discounted cost from now, and its year of failure."""
        today, alive = self.year, np.arange(len(self.w))
        cost, failure_year = np.zeros(len(alive)), np.full(len(alive), np.inf)
        for year, technique in [*zip(years, techniques, strict=True), (life_years, None)]:
            intact, failures = self.live_until(year)
            cost[alive[~intact]] += FAILURE * (1 + RATE) ** (today - failures)
            failure_year[alive[~intact]] = failures
            alive = alive[intact]
            if technique:
                found, depth = self.inspect(technique)
                repaired = found & (depth >= REPAIR_DEPTH)
                spent = TECHNIQUES[technique]["cost"] + REPAIR * repaired
                cost[alive] += spent * (1 + RATE) ** (today - year)
                self.renew(found if renews_small else repaired)
        return cost, failure_year
