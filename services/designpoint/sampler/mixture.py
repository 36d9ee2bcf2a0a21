"""Gaussian mixtures on standard normal space, as proposals for importance sampling."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from designpoint.core.arrays import Floats, Ints
from designpoint.core.streams import normals

_NARROWEST = 1e-8


@dataclass(frozen=True)
class Gaussian:
    """Spread `stds` along the orthonormal rows of `axes`, and `bulk_std` in every other direction.

    Few directions differ from the rest, and fitting only those keeps high dimensions affordable.
    """

    mean: Floats
    bulk_std: float
    axes: Floats
    stds: Floats

    @classmethod
    def round(cls, mean: Floats, std: float = 1.0) -> Gaussian:
        return cls(mean, std, np.empty((0, len(mean))), np.empty(0))

    def widened(self) -> Gaussian:
        """Nowhere narrower than the standard normal, whose tails the failure region inherits."""
        wide = self.stds > 0.8
        stds = np.maximum(1.3 * self.stds[wide], 1.0)
        return Gaussian(self.mean, max(self.bulk_std, 1.0), self.axes[wide], stds)

    def transform(self, standard: Floats) -> Floats:
        along = (standard @ self.axes.T) * (self.stds - self.bulk_std)
        return self.mean + self.bulk_std * standard + along @ self.axes

    def log_density(self, points: Floats, squared_norms: Floats) -> Floats:
        """Up to the constant that all normal densities of this dimension share."""
        along = points @ self.axes.T - self.axes @ self.mean
        if self.bulk_std > 0.01:
            across = squared_norms - 2 * (points @ self.mean) + self.mean @ self.mean
            across -= np.einsum("ij,ij->i", along, along)
        else:
            # The quick form cancels to a few digits, which so small a spread would magnify.
            across = np.sum((points - self.mean - along @ self.axes) ** 2, axis=1)
        distance = across / self.bulk_std**2 + along**2 @ self.stds**-2
        bulk = (len(self.mean) - len(self.stds)) * math.log(self.bulk_std)
        return -distance / 2 - bulk - np.log(self.stds).sum()

    def refitted(self, points: Floats, weights: Floats, effective_count: float) -> Gaussian:
        """The weighted maximum-likelihood fit, as far as `effective_count` points support it."""
        n = len(self.mean)
        weights = weights / weights.sum()
        centre = weights @ points
        trust = effective_count / (effective_count + n / 2 + 2)
        mean = self.mean + trust * (centre - self.mean)
        centred = points - centre
        if effective_count < 10:
            return Gaussian(mean, self.bulk_std, self.axes, self.stds)
        if effective_count < 2 * n + 10:
            # Too few for new axes, but enough for the spreads along the present ones.
            along = weights @ (centred @ self.axes.T) ** 2
            rest = weights @ np.einsum("ij,ij->i", centred, centred) - along.sum()
            bulk_std = math.sqrt(max(rest / (n - len(along)), _NARROWEST**2))
            return Gaussian(mean, bulk_std, self.axes, 1.2 * np.sqrt(along + _NARROWEST**2))
        variances, directions = np.linalg.eigh((centred.T * weights) @ centred)
        variances = np.maximum(variances, _NARROWEST**2)
        # Sampling error alone spreads equal variances over the band of Marchenko and Pastur.
        typical, error = variances[n // 2], 1.1 * math.sqrt(n / effective_count)
        apart = np.abs(np.sqrt(variances / typical) - 1) > error
        bulk_std = math.sqrt(variances[~apart].mean())
        return Gaussian(mean, bulk_std, directions.T[apart], 1.1 * np.sqrt(variances[apart]))


@dataclass(frozen=True)
class Mixture:
    parts: Sequence[Gaussian]
    shares: Floats

    def draw(self, key: int, start: int, count: int) -> tuple[Floats, Ints]:
        """Independent samples, grouped by part, and the part that each came from."""
        counts = np.random.default_rng([key, start]).multinomial(count, self.shares)
        standard = normals(key, start, count, len(self.parts[0].mean))
        groups = np.split(standard, np.cumsum(counts)[:-1])
        points = [part.transform(group) for part, group in zip(self.parts, groups, strict=True)]
        return np.concatenate(points), np.repeat(np.arange(len(counts)), counts)

    def weigh(self, points: Floats) -> tuple[Floats, Floats]:
        """Each point's log(phi/mixture), and a row for each part with its share of that density."""
        squared_norms = np.einsum("ij,ij->i", points, points)
        logs = np.array([part.log_density(points, squared_norms) for part in self.parts])
        logs += np.log(self.shares)[:, None]
        largest = logs.max(axis=0)
        densities = np.exp(np.maximum(logs - largest, -700))
        total = densities.sum(axis=0)
        return -squared_norms / 2 - largest - np.log(total), densities / total
