"""A hot section in plane bending about one axis. Its concrete carries no tension.

N is positive in compression. A positive M or curvature κ stretches the side of low coordinate.
"""

from dataclasses import dataclass

import numpy as np

from spall_fenics.physics import eurocode
from spall_fenics.physics.concrete import Concrete, HotConcrete
from spall_fenics.physics.ops import Array
from spall_fenics.physics.water import ZERO_CELSIUS

_STEP = 5e-5
STRAINS = _STEP * np.arange(-1100.0, 901.0, dtype=np.float64)
"""Total strains, past crushing and past yield. Forces are tabulated against them."""
_TEMPERATURES = ZERO_CELSIUS + np.arange(20.0, 1201.0, 10.0)
_STRIPS = 48
_ZOOM = np.linspace(0.0, 1.0, 9)
_CURVATURES = np.sinh(np.linspace(-1.0, 1.0, 61) * 8.0) / np.sinh(8.0) * 0.12
"""Times the depth. The steel is then far past yield, and far from breaking."""


@dataclass(frozen=True)
class Fibres:
    x: Array
    areas: Array
    T: Array


def _shares(values: Array, knots: Array) -> tuple[Array, Array]:
    position = np.interp(values, knots, np.arange(len(knots)))
    low = np.minimum(position.astype(np.int64), len(knots) - 2)
    return low + np.array([[0], [1]]), np.array([1.0 + low - position, position - low])


class ConcreteLaw:
    """EN 1992-1-2's stress at each of the STRAINS, every 10 K."""

    def __init__(self, concrete: Concrete) -> None:
        hot = HotConcrete(concrete, 0.0, _TEMPERATURES[:, None], STRAINS)
        limits = hot.compressive_strength, hot.peak_strain, eurocode.ultimate_strain(hot.T)
        self.stresses = eurocode.compressive_stress(hot.mechanical_strain, *limits)
        self.moduli = eurocode.modulus(*limits[:2])[:, 0]
        self.expansions = eurocode.thermal_strain(_TEMPERATURES, concrete.expansion)


class Bending:
    """The fibres are gathered into strips, so that a strain plane costs the same on any mesh."""

    def __init__(
        self, law: ConcreteLaw, y: Array, fibres: Fibres, bar_y: Array, bar_forces: Array
    ) -> None:
        """`y` is from the centroid. `bar_forces` is bars × STRAINS."""
        self._depth = float(np.ptp(y))
        strips = y.min() + self._depth * 0.5 * (1.0 - np.cos(np.linspace(0.0, np.pi, _STRIPS)))
        (strip, a), (level, b) = _shares(y, strips), _shares(fibres.T, _TEMPERATURES)
        bins, count = strip[:, None] * len(_TEMPERATURES) + level, _STRIPS * len(_TEMPERATURES)
        summed = np.bincount(bins.ravel(), (a[:, None] * b * fibres.areas).ravel(), count)  # type: ignore[arg-type]
        areas = summed.reshape(_STRIPS, -1)
        levels, which = np.unique(bar_y.round(9), return_inverse=True)
        of_bars = (which == np.arange(len(levels))[:, None]) @ bar_forces
        self._y = np.concatenate([strips, levels])
        self._forces = np.concatenate([areas @ law.stresses, of_bars]).ravel()
        self._middle = 0.5 * (strips[0] + strips[-1])
        stiffness = np.maximum(areas @ law.moduli, 1e-9)
        free = areas @ (law.moduli * law.expansions) / stiffness
        bowing = -np.polyfit(strips, free, 1, w=np.sqrt(stiffness))[0]
        self.curvatures, self._strains, self._N = np.zeros(0), np.zeros((0, 35)), np.zeros((0, 35))
        self.add(bowing + _CURVATURES / self._depth)

    def _resultants(self, strain: Array, curvatures: Array) -> tuple[Array, Array]:
        """N and M, for rows of strains at mid-depth and a curvature for each row."""
        tilt = curvatures[:, None, None] * (self._y - self._middle)
        position = (strain[..., None] - tilt - STRAINS[0]) * (1.0 / _STEP)
        np.clip(position, 0.0, len(STRAINS) - 1.000001, out=position)
        index = position.astype(np.int64)
        position -= index
        index += len(STRAINS) * np.arange(len(self._y))
        low = self._forces.take(index)
        forces = low + position * (self._forces.take(index + 1) - low)
        return -forces.sum(axis=-1), -forces @ self._y

    def _scan(self, curvatures: Array) -> tuple[Array, Array]:
        """Strains from tension to the crest of each curvature's N, and the highest N up to each."""
        reach = 0.5 * self._depth * np.abs(curvatures)[:, None]
        strains = np.linspace(1.0, -1.0, 34) * (0.032 + reach) + 0.003
        N, rows = self._resultants(strains, curvatures)[0], np.arange(len(curvatures))
        near, crest = strains, N
        for _ in range(3):
            width = near[:, :1] - near[:, 1:2]
            near = near[rows, crest.argmax(axis=1), None] + (1.0 - 2.0 * _ZOOM) * width
            crest = self._resultants(near, curvatures)[0]
        strains = np.column_stack([strains, near[rows, crest.argmax(axis=1)]])
        order = np.argsort(-strains, axis=1, kind="stable")
        N = np.take_along_axis(np.column_stack([N, crest.max(axis=1)]), order, axis=1)
        return np.take_along_axis(strains, order, axis=1), np.maximum.accumulate(N, axis=1)

    def add(self, curvatures: Array) -> None:
        """More curvatures for `moments` to try."""
        strains, N = self._scan(curvatures)
        merged = np.concatenate([self.curvatures, curvatures])
        self.curvatures, kept = np.unique(merged, return_index=True)
        self._strains = np.concatenate([self._strains, strains])[kept]
        self._N = np.concatenate([self._N, N])[kept]

    def refine(self, curvature: float) -> None:
        """Add curvatures round this one."""
        place = np.searchsorted(self.curvatures, curvature) + np.arange(-2.0, 2.1, 0.25)
        between = place[place % 1.0 > 0.0]
        self.add(np.interp(between, np.arange(len(self.curvatures)), self.curvatures))

    def squash_load(self, straight: bool = False) -> float:
        return float((self._scan(np.zeros(1))[1] if straight else self._N).max())

    def moments(self, N: float) -> tuple[Array, Array]:
        """The rising part of the M–κ curve under N, as κ and M. It is empty if N crushes it."""
        carries = (self._N[:, 0] < N) & (self._N[:, -1] >= N)
        if not carries.any():
            return np.zeros(0), np.zeros(0)
        curvatures, strains, found = (a[carries] for a in (self.curvatures, self._strains, self._N))
        rows, pair = np.arange(len(found))[:, None], np.array([-1, 0])
        for _ in range(2):
            ends = strains[rows, np.maximum((found >= N).argmax(axis=1), 1)[:, None] + pair]
            strains = ends[:, :1] + _ZOOM * (ends[:, 1:] - ends[:, :1])
            found, M = self._resultants(strains, curvatures)
            found[:, -1] = np.maximum(found[:, -1], N)  # as it was, but for rounding
        chosen = np.maximum((found >= N).argmax(axis=1), 1)[:, None] + pair
        (low, high), (before, after) = found[rows, chosen].T, M[rows, chosen].T
        M = before + (after - before) * (N - low) / np.maximum(high - low, 1e-30)
        top = int(M.argmax())
        rising = slice(int(M[: top + 1].argmin()), top + 1)
        return curvatures[rising], np.maximum.accumulate(M[rising])

    def interaction(self) -> tuple[Array, Array]:
        """The closed N–M diagram, in compression."""
        loads = self.squash_load() * (1e-9 + 0.999 * np.sin(np.linspace(0.0, 0.5 * np.pi, 17)))
        ends = np.array([(N, *M[[0, -1]]) for N in loads if len(M := self.moments(N)[1])])
        ends = ends.reshape(-1, 3)
        return np.append(ends[:, 0], ends[::-1, 0]), np.append(ends[:, 2], ends[::-1, 1])
