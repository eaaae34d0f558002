"""The reduced section of EN 1992-1-2 Annex B.1: the concrete that is left, and is still cool."""

from dataclasses import dataclass

import numpy as np

from spall_fenics.case.schema import Case
from spall_fenics.codes.en1992_1_2_2004.isotherm import isotherm_C
from spall_fenics.geometry.grid import Domain
from spall_fenics.physics import eurocode
from spall_fenics.physics.ops import Array
from spall_fenics.physics.water import ZERO_CELSIUS

_LEVELS_OF_A_WALL, _LEVELS, _ACROSS = 400, 80, 100
_OUTSIDE = -1e-6  # m


def characteristic_MPa(case: Case) -> float:
    return (case.least_strength - eurocode.MEAN_MARGIN) / 1e6


@dataclass(frozen=True)
class Reduced:
    """In m. Levels count from a wall's exposed face, or are a section's y."""

    levels: Array
    widths: Array

    @property
    def _half(self) -> float:
        return 0.5 * float(self.levels[1] - self.levels[0])

    @property
    def area(self) -> float:
        return float(2.0 * self._half * self.widths.sum())

    def edge(self, is_top: bool) -> float | None:
        cool = self.levels[self.widths > 0.0]
        if not len(cool):
            return None
        return float(cool[-1] + self._half if is_top else cool[0] - self._half)

    def _between(self, a: float, b: float) -> Array:
        return self.widths[
            np.abs(self.levels - 0.5 * (a + b)) < 0.5 * abs(b - a) + 0.99 * self._half
        ]

    def least_width(self, a: float, b: float) -> float:
        """Between two levels."""
        widths = self._between(a, b)
        return float(widths.min()) if len(widths) else 0.0

    def mean_width(self, a: float, b: float) -> float:
        return float(self._between(a, b).mean())


class Reducer:
    """It samples the section as cast on a grid."""

    def __init__(self, case: Case) -> None:
        self._hottest = isotherm_C(characteristic_MPa(case)) + ZERO_CELSIUS

        def middles(low: float, high: float, count: int) -> Array:
            return low + (high - low) * (np.arange(count) + 0.5) / count

        if case.is_wall:
            self._levels, self._width = middles(0.0, case.area, _LEVELS_OF_A_WALL), 1.0
            self._points, self._rows = self._levels[:, None], np.arange(len(self._levels))
            return
        import shapely

        left, bottom, right, top = (polygon := case.geometry.polygon()).bounds
        self._levels, self._width = middles(bottom, top, _LEVELS), (right - left) / _ACROSS
        x, y = np.meshgrid(middles(left, right, _ACROSS), self._levels)
        inside = shapely.contains_xy(polygon, x, y)
        self._points, self._rows = np.column_stack([x[inside], y[inside]]), inside.nonzero()[0]

    def _of(self, is_cool: Array) -> Reduced:
        return Reduced(
            self._levels, self._width * np.bincount(self._rows, is_cool, len(self._levels))
        )

    def as_cast(self) -> Reduced:
        return self._of(np.ones(len(self._rows)))

    def __call__(self, domain: Domain, T_max: Array) -> Reduced:
        stencil = domain.locate(self._points)
        return self._of(1.0 * ((stencil(T_max) < self._hottest) & (stencil.margin > _OUTSIDE)))
