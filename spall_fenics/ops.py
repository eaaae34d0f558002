"""What a law of your own is written with. Each takes numbers, arrays and UFL alike."""

from spall_fenics.physics.ops import (
    clamp,
    exp,
    log,
    maximum,
    minimum,
    polynomial,
    power,
    smoothstep,
    sqrt,
    table,
    where_below,
)

__all__ = [
    "clamp",
    "exp",
    "log",
    "maximum",
    "minimum",
    "polynomial",
    "power",
    "smoothstep",
    "sqrt",
    "table",
    "where_below",
]
