"""Compile every kernel now, so that the first study does not wait."""

import numpy as np

from designpoint.core.block_tape import BlockTape
from designpoint.core.derivative_tape import DerivativeTape
from designpoint.core.expr import Expr, apply, symbol
from designpoint.core.kernels.moments import summarize
from designpoint.core.normal import log_cdf, quantile
from designpoint.core.ops import Op
from designpoint.core.streams import normals


def compile_all() -> None:
    formula: Expr = apply(Op.GUMBEL_VALUE, symbol("x")) * apply(Op.EXP, 1.0)
    points = normals(key=0, start=0, count=1, dimension=1)
    summarize(BlockTape.compile([formula], ["x"]).values(points)[:, 0].copy())
    DerivativeTape.compile([formula], ["x"]).hessian(np.zeros(1))
    log_cdf(quantile(0.5))


if __name__ == "__main__":
    compile_all()
