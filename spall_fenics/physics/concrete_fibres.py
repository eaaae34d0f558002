"""Fibres of concrete along a member: their stress at a strain, and what they remember.

Temperatures are in K, stresses in Pa, and tension is positive. Valid from 20 to 1200 °C.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from spall_fenics.physics import eurocode
from spall_fenics.physics.concrete import ROOM, Concrete
from spall_fenics.physics.ops import Array, Value
from spall_fenics.physics.water import ZERO_CELSIUS

_SHEDDING = 0.1
"""Crushed concrete sheds its stress over this last share of ε_cu1. With a jump, a sum over
fibres may have no root."""


def _table(T: Array, rows: dict[int, float]) -> Array:
    return np.interp(T - ZERO_CELSIUS, list(rows), list(rows.values()))


def kept_in_cooling(T_max: Array) -> Array:
    """The strength once cold again, over that at the highest temperature.

    EN 1994-1-2 Annex C, as found in OpenSees. It is written for siliceous concrete, and other
    concretes are given the same ratio.
    """
    cooled = _table(T_max, {100: 1.0, 300: 0.765})
    siliceous = eurocode.compressive_retention(
        T_max, eurocode.strength_retention("NSC", "siliceous")
    )
    return np.where(T_max < 300.0 + ZERO_CELSIUS, cooled / siliceous, 0.9)


def residual_expansion(T_max: Array) -> Array:
    """The thermal strain that stays after cooling. SAFIR's values, recalled; held above 900 °C."""
    rows = {20: 0.0, 300: -0.58, 400: -0.29, 600: 1.71, 800: 3.29, 900: 5.0}
    return 1e-3 * _table(T_max, rows)


def compression(
    shortening: Array, strength: Array, peak: Array, ultimate: Array
) -> tuple[Array, Array]:
    """EN 1992-1-2's curve (3.2.2.1) and its slope, both positive, at a shortening of 0 or more."""
    # With r = ε/ε_c1, σ = 3 f r/(2 + r³). A column has 50,000 of these, so arrays are reused.
    ratio = shortening * (1.0 / peak)
    cube = ratio * ratio
    cube *= ratio
    divisor = 1.0 / (cube + 2.0)
    stress = np.multiply(ratio, 3.0 * strength, out=ratio)
    stress *= divisor
    slope = np.subtract(1.0, cube, out=cube)
    slope *= 6.0 * strength / peak
    slope *= np.square(divisor, out=divisor)
    if not (shortening > (1.0 - _SHEDDING) * ultimate).any():
        return stress, slope
    left = (1.0 - shortening / ultimate) / _SHEDDING
    shedding = (left > 0.0) & (left < 1.0)
    left = left.clip(0.0, 1.0)
    return left * stress, left * slope - shedding * stress / (_SHEDDING * ultimate)


@dataclass(frozen=True, eq=False)
class ConcreteFibres:
    """The concrete of a member. It carries no tension, and never regains strength.

    Under a growing strain it follows EN 1992-1-2's curve for its highest temperature, which holds
    the transient creep. It unloads along that curve's first slope. A steeper one, as of a law with
    the creep apart, makes hot columns stand some per cent longer than the standard's examples.
    """

    concrete: Concrete
    T: Array
    T_max: Array
    retention: Array
    """The least share of its cold strength that it has had."""
    plastic: Value = 0.0
    """The shortening that would stay if it were unloaded."""
    is_whole: Value = True
    """False once it has been crushed."""

    @classmethod
    def as_cast(cls, concrete: Concrete, T: Array) -> Self:
        return cls(concrete, T, T, np.ones(len(T))).heated(T, T)

    def heated(self, T: Array, T_max: Array) -> Self:
        new = replace(self, T=T, T_max=np.maximum(self.T_max, np.maximum(T, T_max)))
        hot = eurocode.compressive_retention(new.T_max, self.concrete.strength_retention)
        now = hot * (1.0 - new._cooled * (1.0 - kept_in_cooling(new.T_max)))
        return replace(new, retention=np.minimum(self.retention, now))

    @property
    def _cooled(self) -> Array:
        """From 0 at its highest temperature to 1 at 20 °C."""
        return ((self.T_max - self.T) / np.maximum(self.T_max - ROOM, 1.0)).clip(0.0, 1.0)

    @cached_property
    def free_strain(self) -> Array:
        expansion = eurocode.thermal_strain(self.T, self.concrete.expansion)
        return expansion + self._cooled * residual_expansion(self.T_max)

    @cached_property
    def _curve(self) -> tuple[Array, Array, Array]:
        strength = self.concrete.compressive_strength * self.retention * self.is_whole
        return strength, eurocode.peak_strain(self.T_max), eurocode.ultimate_strain(self.T_max)

    @cached_property
    def modulus(self) -> Array:
        strength = self.concrete.compressive_strength * self.retention
        return eurocode.modulus(strength, self._curve[1])

    def stress(self, strain: Array) -> tuple[Array, Array]:
        """And its tangent, at a trial strain."""
        shortening = self.free_strain - strain
        np.maximum(shortening, 0.0, out=shortening)
        on_curve, tangent = compression(shortening, *self._curve)
        reloading = np.maximum(shortening - self.plastic, 0.0)
        reloading *= self.modulus
        np.copyto(tangent, self.modulus, where=reloading < on_curve)
        tangent *= reloading > 0.0
        pressure = np.minimum(on_curve, reloading, out=reloading)
        return np.negative(pressure, out=pressure), tangent

    def committed(self, strain: Array) -> Self:
        shortening = self.free_strain - strain
        elastic = -self.stress(strain)[0] / self.modulus
        plastic = np.maximum(self.plastic, shortening - elastic)
        is_whole = self.is_whole & (shortening < eurocode.ultimate_strain(self.T_max))
        return replace(self, plastic=plastic, is_whole=is_whole)


class FittedConcreteFibres:
    """The law that the spalling models were fitted with: the same curve without a memory, and
    tension that is elastic up to f_t and constant beyond."""

    def __init__(self, concrete: Concrete, T: Array) -> None:
        retention = eurocode.compressive_retention(T, concrete.strength_retention)
        strength, peak = concrete.compressive_strength * retention, eurocode.peak_strain(T)
        self._curve = strength, peak, eurocode.ultimate_strain(T)
        self._tensile_strength = concrete.tensile_strength * eurocode.tensile_retention(T)
        self.free_strain = eurocode.thermal_strain(T, concrete.expansion)
        self.modulus = eurocode.modulus(strength, peak)

    def stress(self, strain: Array) -> tuple[Array, Array]:
        stretch = strain - self.free_strain
        pressure, slope = compression(np.maximum(-stretch, 0.0), *self._curve)
        tension = self.modulus * np.maximum(stretch, 0.0)
        uncracked = tension < self._tensile_strength
        return np.minimum(tension, self._tensile_strength) - pressure, slope * uncracked
