"""Elementary operations that take numbers, arrays or UFL, so that each law is written once."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

type Value = Any
"""A number, a NumPy array or a UFL expression."""
type Array = NDArray[np.float64]
type Flags = NDArray[np.bool_]
type Indices = NDArray[np.int64]


def is_symbolic(value: Value) -> bool:
    return hasattr(value, "ufl_operands")


def _ufl() -> Any:
    import ufl  # slow, and not needed to check a case

    return ufl


def exp(x: Value) -> Value:
    return _ufl().exp(x) if is_symbolic(x) else np.exp(x)


def log(x: Value) -> Value:
    return _ufl().ln(x) if is_symbolic(x) else np.log(x)


def sqrt(x: Value) -> Value:
    return _ufl().sqrt(x) if is_symbolic(x) else np.sqrt(x)


def power(base: Value, exponent: Value) -> Value:
    """A positive base to any power. Through exp, the derivative reuses the value."""
    return exp(exponent * log(base))


def where_below(x: Value, limit: Value, below: Value, otherwise: Value) -> Value:
    """`below` where x ≤ limit. Both branches must be finite everywhere."""
    if is_symbolic(x) or is_symbolic(limit):
        return _ufl().conditional(_ufl().le(x, limit), below, otherwise)
    return np.where(x <= limit, below, otherwise)


def minimum(a: Value, b: Value) -> Value:
    # A conditional compiles to one instruction; UFL's min_value becomes a library call.
    return where_below(a, b, a, b) if is_symbolic(a) or is_symbolic(b) else np.minimum(a, b)


def maximum(a: Value, b: Value) -> Value:
    return where_below(a, b, b, a) if is_symbolic(a) or is_symbolic(b) else np.maximum(a, b)


def clamp(x: Value, low: Value, high: Value) -> Value:
    return minimum(maximum(x, low), high)


def smoothstep(x: Value) -> Value:
    """Rise from 0 at x = 0 to 1 at x = 1 with a continuous slope."""
    x = clamp(x, 0.0, 1.0)
    return x * x * (3.0 - 2.0 * x)


def polynomial(x: Value, coefficients: Sequence[Value]) -> Value:
    """Σ cᵢ xⁱ, lowest power first."""
    total = coefficients[-1]
    for coefficient in coefficients[-2::-1]:
        total = total * x + coefficient
    return total


def table(x: Value, knots: Sequence[float], values: Sequence[Value]) -> Value:
    """Linear between the rows, and constant beyond the first and the last. Each of the values may
    be an array, for a table that differs from point to point."""
    if not (is_symbolic(x) or isinstance(values[0], np.ndarray)):
        return np.interp(x, knots, values)
    total = values[0]
    for i in range(len(knots) - 1):
        slope = (values[i + 1] - values[i]) * (1.0 / (knots[i + 1] - knots[i]))
        total = total + slope * (clamp(x, knots[i], knots[i + 1]) - knots[i])
    return total
