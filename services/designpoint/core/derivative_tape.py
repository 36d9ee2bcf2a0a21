"""A graph compiled for exact gradients and Hessians."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from designpoint.core.arrays import Floats, Ints
from designpoint.core.expr import Expr
from designpoint.core.kernels import sweeps
from designpoint.core.steps import flatten, require_inputs


@dataclass(frozen=True, eq=False)
class DerivativeTape:
    """Methods concern the first output unless told otherwise."""

    steps: Ints
    constants: Floats
    roots: tuple[int, ...]
    dimension: int

    @classmethod
    def compile(cls, outputs: Sequence[Expr], inputs: Sequence[str]) -> DerivativeTape:
        steps, roots = flatten(outputs, inputs)
        require_inputs(steps, inputs)
        # Arguments that an operation does not take point at a zero after the last step.
        spare = (len(steps),) * 3
        rows = [(step.op.value, *step.arguments, *spare)[:4] for step in steps]
        constants = np.array([step.value for step in steps] + [0.0])
        return cls(np.array([*rows, (0, *spare)], np.int64), constants, tuple(roots), len(inputs))

    def values(self, points: Floats) -> Floats:
        return self._sweep(points, np.empty((0, 0)), 0)[0]

    def gradients(self, points: Floats, output: int = 0) -> tuple[Floats, Floats]:
        """Values and gradients at each point."""
        gradients = np.empty(points.shape)
        return self._sweep(points, gradients, output)[0], gradients

    def jacobian(self, point: Floats) -> Floats:
        return np.vstack([self.gradients(point[None], i)[1] for i in range(len(self.roots))])

    def hessian(self, point: Floats) -> Floats:
        _, work = self._sweep(point[None], np.empty((1, self.dimension)), 0)
        hessian = np.empty((self.dimension, self.dimension))
        sweeps.differentiate_again(self.steps, work, self.roots[0], hessian)
        return hessian

    def _sweep(self, points: Floats, gradients: Floats, output: int) -> tuple[Floats, Floats]:
        if points.ndim != 2 or points.shape[1] != self.dimension:
            raise ValueError(f"expected rows of {self.dimension} values, got {points.shape}")
        work = np.zeros((len(self.steps), sweeps.COLUMNS))
        work[:, sweeps.VALUE] = self.constants
        values = np.empty(len(points))
        points = np.require(points, np.float64, ["C", "W"])
        sweeps.differentiate(self.steps, work, self.roots[output], points, values, gradients)
        return values, work
