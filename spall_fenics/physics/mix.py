"""Rules that estimate a concrete's properties from its mix sheet. SI units.

They are our own rough rules for normal-weight concrete of 20 to 120 MPa, anchored on the two
concretes of the paper. No number here is fitted to spalling tests, though they decided the form
of `permeability`.
"""

from math import exp, sqrt

# The means of B60 and M100.
POROSITY_SLOPE = 6.5e-5  # 1/K
SKELETON_DENSITY = 2660.0  # kg/m³
CONDUCTIVITY = 2.0  # W/(m K)
CONDUCTIVITY_SLOPE = -8.1e-4  # 1/K

_BOLOMEY = 26e6  # Pa

FULLEST = 0.95
"""The highest saturation that an estimated porosity may imply for a stated moisture content."""


def strength_class(strength: float) -> str:
    """EN 1992-1-2 section 6.1, with the strength taken as the cylinder grade."""
    for name, below in (("NSC", 55e6), ("HSC1", 70e6), ("HSC2", 90e6)):
        if strength < below:
            return name
    return "HSC3"


def implied_strength(water_binder: float) -> float:
    """Pa. Bolomey's form f_c = 26 MPa (b/w − 0.5)."""
    return _BOLOMEY * (1.0 / water_binder - 0.5)


def water_binder_ratio(strength: float) -> float:
    """The ratio that implies this strength, kept within 0.25 and 0.75."""
    return min(0.75, max(0.25, 1.0 / (strength / _BOLOMEY + 0.5)))


def binder(water_binder: float) -> float:
    """kg/m³, for a usual 170 kg/m³ of mixing water."""
    return 170.0 / water_binder


def porosity(binder: float, water_binder: float) -> float:
    """The mixing water, less the volume that hydration binds (Powers' model), plus 1 % of air."""
    hydrated = 1.0 - exp(-3.3 * water_binder)
    return binder * (water_binder - 0.17 * hydrated) / 1000.0 + 0.01


def porosity_holding(moisture_percent: float, skeleton_density: float) -> float:
    """The porosity at which this much water, by dry mass, fills FULLEST of the pores."""
    water = moisture_percent / 100.0 * skeleton_density / (1000.0 * FULLEST)
    return water / (1.0 + water)


def permeability(strength: float, water_binder: float | None = None) -> float:
    """m². The power law in strength through B60 (61 MPa, 4e-20) and M100 (91.8 MPa, 1.3e-20).

    A water–binder ratio tells as much about the pores as a strength does. Where it is known,
    the geometric mean of the strength and the one that the ratio implies is used.
    """
    implied = implied_strength(water_binder) if water_binder else strength
    return 4e-20 * (sqrt(strength * implied) / 61e6) ** -2.75
