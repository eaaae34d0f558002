"""Strength and strain of hot concrete after EN 1992-1-2:2004. Valid from 20 to 1200 °C.

Temperatures are in K, stresses in Pa, and compression is negative. Outside the range the laws
hold their end values. The tables are as found in open implementations of the standard.
"""

from collections.abc import Sequence

from spall_fenics.physics.ops import Value, clamp, log, maximum, minimum, table, where_below
from spall_fenics.physics.water import ZERO_CELSIUS

HIGHEST_TEMPERATURE = 1200.0 + ZERO_CELSIUS

MEAN_MARGIN = 8e6
"""Pa: the mean strength less the characteristic one. EN 1992-1-1 Table 3.1."""

STRENGTH_FLOOR = 1e-3
"""The share of either strength that is always left, because F divides by both."""

_ROWS = tuple(ZERO_CELSIUS + c for c in (20, 50, 100, 200, 250, *range(300, 1201, 100)))
# fmt: off
_RETENTION = {  # Tables 3.1 and 6.1N
    "siliceous":  (1, 1, 1, .95, .90, .85, .75, .60, .45, .30, .15, .08, .04, .01, 0),
    "calcareous": (1, 1, 1, .97, .94, .91, .85, .74, .60, .43, .27, .15, .06, .02, 0),
    "HSC1": (1, 1, .90, .90, .90, .85, .75, .60, .45, .30, .15, .08, .04, .01, 0),
    "HSC2": (1, 1, .75, .75, .75, .75, .75, .60, .45, .30, .15, .1125, .075, .0375, 0),
    "HSC3": (1, 1, .75, .70, .675, .65, .45, .30, .25, .20, .15, .08, .04, .01, 0),
}
# fmt: on
_PEAK_ROWS = tuple(ZERO_CELSIUS + c for c in (20, 100, 200, 300, 400, 500, 600))
_PEAK_STRAINS = (0.0025, 0.004, 0.0055, 0.007, 0.010, 0.015, 0.025)

EXPANSION = {
    "siliceous": (-1.8e-4, 9e-6, 2.3e-11, 700.0, 14e-3),
    "calcareous": (-1.2e-4, 6e-6, 1.4e-11, 805.0, 12e-3),
}
"""Section 3.3.1: a + b θ + c θ³ (θ in °C), the θ at which it ends, and the strain beyond."""


def strength_retention(strength_class: str, aggregate: str) -> tuple[float, ...]:
    """The column of f_c(θ)/f_c(20 °C) for a concrete."""
    return tuple(map(float, _RETENTION[aggregate if strength_class == "NSC" else strength_class]))


def compressive_retention(T: Value, column: Sequence[Value]) -> Value:
    """f_c(θ)/f_c(20 °C). Tables 3.1 and 6.1N."""
    return maximum(table(T, _ROWS, column), STRENGTH_FLOOR)


def tensile_retention(T: Value) -> Value:
    """f_t(θ)/f_t(20 °C). Dwaikat and Kodur (2009), as in the paper."""
    return maximum(table(T, (373.15, 823.15, 1473.15), (1.0, 0.1, 0.0)), STRENGTH_FLOOR)


def high_tensile_strength(compressive: float) -> float:
    """The mean in Pa at 20 °C, from the mean f_c. EN 1992-1-1 Table 3.1, above C50/60."""
    return float(2.12e6 * log(1.0 + compressive / 10e6))


def tensile_strength(compressive: float) -> float:
    """The same for every class: 0.3 f_ck^(2/3) from C12/15 to C50/60, and held below C8."""
    characteristic = max((compressive - MEAN_MARGIN) / 1e6, 8.0)
    if characteristic > 50.0:
        return high_tensile_strength(compressive)
    return 0.3e6 * characteristic ** (2.0 / 3.0)


def peak_strain(T: Value) -> Value:
    """ε_c1, as a positive number. Table 3.1."""
    return table(T, _PEAK_ROWS, _PEAK_STRAINS)


def ultimate_strain(T: Value) -> Value:
    """ε_cu1, as a positive number. Table 3.1; the value at 1200 °C is extrapolated."""
    return table(T, (293.15, 373.15, 1473.15), (0.02, 0.0225, 0.05))


def thermal_strain(T: Value, expansion: Sequence[Value]) -> Value:
    """Free thermal strain. Section 3.3.1."""
    a, b, c, end, plateau = expansion
    celsius = maximum(T - ZERO_CELSIUS, 20.0)
    return where_below(celsius, end, a + celsius * (b + c * celsius * celsius), plateau)


def poisson_ratio(T: Value) -> Value:
    """The paper's fit to Mindeguia (2009): 0.2 at 20 °C, rising to 0.7 at 600 °C."""
    return 0.2 + (0.5 / 580.0) * (clamp(T, 293.15, 873.15) - 293.15)


def stress_ratio(strain_ratio: Value) -> Value:
    """σ/f_c at ε/ε_c1 ≥ 0. Section 3.2.2.1."""
    return 3.0 * strain_ratio / (2.0 + strain_ratio * strain_ratio * strain_ratio)


def compressive_stress(strain: Value, f_c: Value, peak: Value, ultimate: Value) -> Value:
    """Pa, at a mechanical strain: zero in tension, and beyond the ultimate strain."""
    return where_below(strain, -ultimate, 0.0, -f_c * stress_ratio(-minimum(strain, 0.0) / peak))


def modulus(f_c: Value, peak: Value) -> Value:
    """Pa. The slope of the stress law at zero strain."""
    return 1.5 * f_c / peak
