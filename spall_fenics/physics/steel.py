"""Bars and tendons after EN 1992-1-2:2004, sections 3.2.3, 3.2.4 and 3.4. Valid 20 to 1200 °C.

The tables are as found in open implementations of the standard: three for bars, one for
tendons (class B). A tendon's 0.9 f_pk and the moduli are recalled. Temperatures are in K.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from spall_fenics.physics.ops import Array, Flags, Value
from spall_fenics.physics.water import ZERO_CELSIUS

HEAT_CAPACITY = 7850.0 * 600.0  # J/(m³ K); EN 1993-1-2's simple value, recalled
_ROWS = ZERO_CELSIUS + np.array([20, *range(100, 1201, 100)])
# fmt: off
_RETENTION = {  # of f_y, f_p and E
    "hot-rolled": ((1, 1, 1, 1, 1, .78, .47, .23, .11, .06, .04, .02, 0),
                   (1, 1, .81, .61, .42, .36, .18, .07, .05, .04, .02, .01, 0),
                   (1, 1, .90, .80, .70, .60, .31, .13, .09, .07, .04, .02, 0)),
    "cold-worked": ((1, 1, 1, 1, .94, .67, .40, .12, .11, .08, .05, .03, 0),
                    (1, .96, .92, .81, .63, .44, .26, .08, .06, .05, .03, .02, 0),
                    (1, 1, .87, .72, .56, .40, .24, .08, .06, .05, .03, .02, 0)),
    "tendon": ((1, .99, .87, .72, .46, .22, .10, .08, .05, .03, 0, 0, 0),
               (1, .68, .51, .32, .13, .07, .05, .03, .02, .01, 0, 0, 0),
               (1, .98, .95, .88, .81, .54, .41, .10, .07, .03, 0, 0, 0)),
}
# fmt: on
_AFTER_COOLING = {
    "hot-rolled": {500: 1.0, 1000: 1.0 - 5.82e-4 * 500, 1200: 0.0},
    "cold-worked": {300: 1.0, 400: 0.98, 500: 0.91, 600: 0.77, 700: 0.66, 1200: 0.0},
    "tendon": {100: 1.0, 300: 0.88, 400: 0.79, 500: 0.62, 600: 0.42, 700: 0.21, 1200: 0.0},
}
"""The share of f_y that comes back, by the highest °C. Recalled from Tao et al. (2013) for
hot-rolled bars, and from Hertz for the others. Past their data it is taken to fall to nothing."""
_YIELD_STRAIN, _FLOOR = 0.02, 1e-6
_END_OF_PLATEAU = {"A": 0.05, "B": 0.15, "C": 0.15}
"""ε_st of bars by their ductility class: Figure 3.3, recalled."""
_RUPTURE = 0.05
"""The strain over which the stress falls from its plateau to nothing."""


@dataclass(frozen=True)
class Steel:
    kind: str
    strength: float
    """Pa: f_y of a bar, f_pk of a tendon."""
    prestress: float = 0.0
    """Pa, where the concrete beside it has no strain."""
    ductility: str = "B"

    @property
    def modulus(self) -> float:
        return 195e9 if self.kind == "tendon" else 200e9

    def thermal_strain(self, T: Array) -> Array:
        c = np.clip(T - ZERO_CELSIUS, 20.0, 1200.0)
        if self.kind == "tendon":
            return -2.016e-4 + 1e-5 * c + 0.4e-8 * c * c
        beyond = np.maximum(0.011, -6.2e-3 + 2e-5 * c)
        return np.where(c <= 750.0, -2.416e-4 + 1.2e-5 * c + 0.4e-8 * c * c, beyond)

    def end_of_plateau(self, T: Array) -> Value:
        """ε_st of bars, or a tendon's ε_pt from Table 3.3; recalled."""
        if self.kind != "tendon":
            return _END_OF_PLATEAU[self.ductility]
        return np.interp(T - ZERO_CELSIUS, [200.0, 1200.0], [0.05, 0.10])

    def limits(self, T: Array, T_max: Array) -> tuple[Array, Array, Array]:
        """f_y, f_p and E in Pa. The modulus recovers in full as it cools."""
        strength = self.strength * (0.9 if self.kind == "tendon" else 1.0)
        of_yield, of_limit, of_modulus = (
            np.maximum(np.interp(T, _ROWS, column), _FLOOR) for column in _RETENTION[self.kind]
        )
        rows = _AFTER_COOLING[self.kind]
        recovers_to = np.interp(T_max - ZERO_CELSIUS, list(rows), list(rows.values()))
        f_y = strength * np.minimum(of_yield, np.maximum(recovers_to, _FLOOR))
        return f_y, np.minimum(strength * of_limit, f_y), self.modulus * of_modulus


@dataclass(frozen=True, eq=False)
class SteelFibres:
    """Bonded bars. They unload elastically, and yield alike in tension and compression."""

    steels: Sequence[Steel]
    counts: Sequence[int]
    """Of the bars of each steel, in order."""
    T: Array
    T_max: Array
    plastic: Value = 0.0
    """The strain that would stay if it were unloaded."""
    yielded: Value = 0.0
    """All the plastic strain so far, in either direction."""

    def heated(self, T: Array, T_max: Array) -> Self:
        return replace(self, T=T, T_max=np.maximum(self.T_max, T_max))

    def renewed(self, which: Flags, T_max: Array) -> Self:
        """These bars forget their strains, and have been no hotter than `T_max`."""
        return replace(
            self,
            T_max=np.where(which, T_max, self.T_max),
            plastic=np.where(which, 0.0, self.plastic),
            yielded=np.where(which, 0.0, self.yielded),
        )

    @cached_property
    def _properties(self) -> Array:
        """Rows of f_y, f_p, E, the end of the plateau, and the strain that leaves it unstressed."""
        found, start = np.empty((5, len(self.T))), 0
        for steel, count in zip(self.steels, self.counts, strict=True):
            own = slice(start, start := start + count)
            found[:3, own] = steel.limits(self.T[own], self.T_max[own])
            found[3, own] = steel.end_of_plateau(self.T[own])
            found[4, own] = steel.thermal_strain(self.T[own]) - steel.prestress / steel.modulus
        return found

    @property
    def strength(self) -> Array:
        return self._properties[0]

    @property
    def modulus(self) -> Array:
        return self._properties[2]

    @property
    def free_strain(self) -> Array:
        return self._properties[4]

    @property
    def unbroken(self) -> Array:
        """From 1 up to the end of the plateau, to 0 once it has broken."""
        return np.clip(1.0 - (self.yielded - self._properties[3]) / _RUPTURE, 0.0, 1.0)

    @cached_property
    def _ellipse(self) -> tuple[Array, Array, Array, Array]:
        """Figure 3.3's span of strain between f_p and f_y, and its a², b and c."""
        f_y, f_p, E = self._properties[:3]
        span = _YIELD_STRAIN - f_p / E
        c = (f_y - f_p) ** 2 / np.maximum(span * E - 2.0 * (f_y - f_p), _FLOOR * E * span)
        return span, span * (span + c / E), np.sqrt(c * span * E + c * c), c

    def _curve(self, strain: Array) -> tuple[Array, Array]:
        """Beyond f_p: an ellipse up to 2 % of strain, a plateau, and a fall to nothing."""
        (f_y, f_p, _, end, _), (span, a2, b, c) = self._properties, self._ellipse
        short = np.minimum(np.maximum(_YIELD_STRAIN - strain, 0.0), span)
        root = np.sqrt(np.maximum(1.0 - short * short / a2, _FLOOR**2))
        stress, slope = f_p - c + b * root, b * short / (a2 * root)
        left = 1.0 - (strain - end) / _RUPTURE
        if left.min(initial=1.0) >= 1.0:
            return stress, slope
        return stress * left.clip(0.0, 1.0), slope - ((left > 0.0) & (left < 1.0)) * f_y / _RUPTURE

    def stress(self, strain: Array) -> tuple[Array, Array]:
        """Pa, and its tangent, at a trial strain."""
        stretch = strain - self.free_strain - self.plastic
        size = np.abs(stretch)
        elastic, (on_curve, slope) = self.modulus * size, self._curve(size + self.yielded)
        tangent = np.where(elastic <= on_curve, self.modulus, slope)
        return np.copysign(np.minimum(elastic, on_curve), stretch), tangent

    def committed(self, strain: Array) -> Self:
        plastic = strain - self.free_strain - self.stress(strain)[0] / self.modulus
        return replace(self, plastic=plastic, yielded=self.yielded + np.abs(plastic - self.plastic))
