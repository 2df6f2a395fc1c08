"""The sweep operator (Goodnight, 1979), on which both stepwise regressions run.

Sweeping a Gram matrix on some predictors leaves what they do not explain in the response's corner,
and their slopes in its row.
"""

from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from . import inner, scalar

# The compiler's own vectors serve only rows much longer than these, so they are written out here.
_LANES = 8


@scalar
def padded(size: int) -> tuple[int, int]:
    """Return the shape of a table for so many variables. Its further columns must hold zeros."""
    return size, -(-size // _LANES) * _LANES


@inner
def sweep(table: np.ndarray, k: int, sign: float) -> None:
    """Move predictor k into the regression, or with a `sign` of -1 out of it."""
    size, length = table.shape
    reciprocal = 1 / table[k, k]
    for a in range(size):
        if a != k:
            factor = table[a, k] * reciprocal
            for start in range(0, length, _LANES):
                _subtract(table, a * length + start, k * length + start, factor)
            table[a, k] = sign * factor
    for b in range(size):
        table[k, b] *= sign * reciprocal
    table[k, k] = -reciprocal


def _typed_subtract(typing: Any, table: Any, target: Any, source: Any, factor: Any) -> Any:
    """table.flat[target:][:_LANES] -= factor * table.flat[source:][:_LANES]"""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        data = context.make_array(table)(context, builder, arguments[0]).data
        vector = ir.VectorType(ir.DoubleType(), _LANES)
        places = (builder.gep(data, [offset]) for offset in arguments[1:3])
        into, other = (builder.bitcast(place, vector.as_pointer()) for place in places)
        factors = ir.Constant(vector, None)
        for lane in range(_LANES):
            factors = builder.insert_element(factors, arguments[3], ir.IntType(32)(lane))
        change = builder.fmul(factors, builder.load(other, align=8), flags=["contract"])
        rest = builder.fsub(builder.load(into, align=8), change, flags=["contract"])
        builder.store(rest, into, align=8)
        return context.get_dummy_value()

    suits = table == types.Array(types.float64, 2, "C")
    return (types.void(table, types.intp, types.intp, types.float64), emit) if suits else None


_subtract: Any = intrinsic(_typed_subtract)
