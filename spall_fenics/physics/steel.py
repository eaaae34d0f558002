"""Bars and tendons after EN 1992-1-2:2004, sections 3.2.3, 3.2.4 and 3.4. Valid 20 to 1200 °C.

The tables are as found in open implementations of the standard: three for bars, one for
tendons (class B). A tendon's 0.9 f_pk and the moduli are recalled. Temperatures are in K.
"""

from dataclasses import dataclass

import numpy as np

from spall_fenics.physics.ops import Array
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
_YIELD_STRAIN, _FLOOR = 0.02, 1e-6


@dataclass(frozen=True)
class Steel:
    kind: str
    strength: float
    """Pa: f_y of a bar, f_pk of a tendon."""
    prestress: float = 0.0
    """Pa, where the concrete beside it has no strain."""

    @property
    def modulus(self) -> float:
        return 195e9 if self.kind == "tendon" else 200e9

    def thermal_strain(self, T: Array) -> Array:
        c = np.clip(T - ZERO_CELSIUS, 20.0, 1200.0)
        if self.kind == "tendon":
            return -2.016e-4 + 1e-5 * c + 0.4e-8 * c * c
        beyond = np.maximum(0.011, -6.2e-3 + 2e-5 * c)
        return np.where(c <= 750.0, -2.416e-4 + 1.2e-5 * c + 0.4e-8 * c * c, beyond)

    def stress(self, T: Array, total_strain: Array) -> Array:
        """Pa: linear, then an ellipse up to 2 % of strain, flat to 15 %, and gone at 20 %."""
        strength = self.strength * (0.9 if self.kind == "tendon" else 1.0)
        f_y, f_p, E = (
            cold * np.maximum(np.interp(T, _ROWS, column), _FLOOR)
            for cold, column in zip(
                (strength, strength, self.modulus), _RETENTION[self.kind], strict=True
            )
        )
        strain = total_strain + self.prestress / self.modulus - self.thermal_strain(T)
        size, span = np.abs(strain), _YIELD_STRAIN - f_p / E
        c = (f_y - f_p) ** 2 / np.maximum(span * E - 2.0 * (f_y - f_p), _FLOOR * E * span)
        a2, b2 = span * (span + c / E), c * span * E + c * c
        short = np.clip(_YIELD_STRAIN - size, 0.0, span)
        curved = f_p - c + np.sqrt(b2 * np.maximum(1.0 - short * short / a2, 0.0))
        left = np.clip((0.2 - size) / 0.05, 0.0, 1.0)
        return np.sign(strain) * np.minimum(E * size, np.minimum(curved, f_y)) * left
