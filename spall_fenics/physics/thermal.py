"""Thermal properties for conduction alone: EN 1992-1-2:2004 section 3.3, or a user's tables.

A property is a function of °C that is a low polynomial between its knots. Its integral or
its value is handed to the forms as numbers, so that another table compiles nothing.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from spall_fenics.physics.ops import Array, Value, clamp, polynomial
from spall_fenics.physics.water import ZERO_CELSIUS

LIMITS = (-273.15, 3000.0)  # °C; wider than any Newton iterate
WATER_HEAT_CAPACITY = 4187.0  # J/(kg K); this and the next two are from SFPE S.02, case 13
LATENT_HEAT = 2.26e6  # J/kg
BOILING = (100.0, 120.0)  # °C
_ROWS = 16  # pieces come in multiples of this, so that most tables share one compiled form


@dataclass(frozen=True)
class Property:
    at: Callable[[Array], Array]
    knots: tuple[float, ...]

    def __mul__(self, other: "Property") -> "Property":
        return Property(lambda c: self.at(c) * other.at(c), self.knots + other.knots)

    def __add__(self, other: "Property") -> "Property":
        return Property(lambda c: self.at(c) + other.at(c), self.knots + other.knots)


def tabulated(celsius: Sequence[float], values: Sequence[float]) -> Property:
    """Linear between rows and constant beyond them. A repeated temperature is a jump."""
    return Property(lambda c: np.interp(c, celsius, values), tuple(celsius))


def constant(value: float) -> Property:
    return tabulated([20.0], [value])


def eurocode_conductivity(limit: str) -> Property:
    """W/(m K), the "upper" or "lower" limit of section 3.3.3; 20 to 1200 °C."""
    terms = {"upper": (2.0, -0.2451, 0.0107), "lower": (1.36, -0.136, 0.0057)}[limit]
    return Property(lambda c: polynomial(np.clip(c, 20.0, 1200.0) / 100.0, terms), (20.0, 1200.0))


def eurocode_specific_heat(moisture_percent: float) -> Property:
    """J/(kg K), with the moisture peak of section 3.3.2; 20 to 1200 °C, 0 to 3 % of moisture."""
    if moisture_percent == 0.0:
        return tabulated((100, 200, 400), (900, 1000, 1100))
    peak = float(np.interp(moisture_percent, (0.0, 1.5, 3.0), (900.0, 1470.0, 2020.0)))
    return tabulated((100, 100, 115, 200, 400), (900, peak, peak, 1000, 1100))


def eurocode_density(density: float) -> Property:
    """kg/m³, from its value at 20 °C. Section 3.3.2; 20 to 1200 °C."""
    return tabulated((115, 200, 400, 1200), [density * r for r in (1.0, 0.98, 0.95, 0.88)])


def boiling_water(mass: float) -> Property:
    """J/(m³ K) added by `mass` kg/m³ of water that is lost evenly over BOILING."""
    start, end = BOILING
    sensible, latent = mass * WATER_HEAT_CAPACITY, mass * LATENT_HEAT / (end - start)
    return tabulated((start, start, end, end), (sensible, sensible + latent, latent, 0.0))


def pieces(law: Property, integrate: bool = False) -> Array:
    """Rows (start in K, width, c₀, c₁, c₂, c₃) for `piecewise`. A value must have no jump."""
    knots = np.unique([*LIMITS, *law.knots])
    rows = np.zeros((-(-(len(knots) - 1) // _ROWS) * _ROWS, 6))
    samples = np.array([0.25, 0.5, 0.75])
    for row, start, width in zip(rows, knots, np.diff(knots), strict=False):
        terms = np.linalg.solve(
            np.vander(samples, increasing=True), law.at(start + width * samples)
        )
        terms /= width ** np.arange(3)
        row[:2] = start + ZERO_CELSIUS, width
        if integrate:
            row[3:] = terms / np.arange(1, 4)
        else:
            row[2:5] = terms[0] * (start == knots[0]), terms[1], terms[2]
    return rows


def piecewise(T: Value, rows: Sequence[Sequence[Value]]) -> Value:
    """The sum of each row's cubic in the part of its interval that lies below T."""
    return sum(polynomial(clamp(T - row[0], 0.0, row[1]), row[2:]) for row in rows)
