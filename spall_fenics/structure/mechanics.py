"""The strain along a member, under its restraint and its load. It is what drives spalling."""

import numpy as np

from spall_fenics.case.schema import Case
from spall_fenics.geometry.grid import Grid
from spall_fenics.physics.concrete import HotConcrete
from spall_fenics.physics.ops import Array
from spall_fenics.structure.bars import Bars
from spall_fenics.structure.equilibrium import solve_plane

_NUDGE = 1e-9  # of strain


class Collapse(Exception):
    """The section cannot carry its load."""


class Mechanics:
    """The load stays on the original centroid, so spalling of one side makes it eccentric.

    `across` is the member's other direction along its faces, which has no bars and no moment.
    """

    def __init__(self, case: Case, original: Grid, across: bool = False) -> None:
        table, area = case.mechanics, original.weights.sum()
        self._restraint, self._is_bent = table.restraint, case.is_bent and not across
        self._centroid = original.weights @ original.x / area
        self._size, self._copies = np.ptp(original.x, axis=0), original.copies
        self._axes = [axis for axis in range(original.dim) if axis not in dict(original.mirrors)]
        self._load = np.zeros(1 + len(self._axes))
        self._load[0] = -area * (
            1e6 * table.transverse_load_MPa if across else case.force / case.area
        )
        if self._is_bent:
            moment = 1e3 * table.moment_kNm + 1e-3 * table.eccentricity_mm * case.force
            self._load[-1] = -moment / self._copies / self._size[-1]
        self._bars = Bars(case, () if across else None)
        self.bar_temperatures = self._bars.start

    def _modes(self, x: Array) -> Array:
        return np.vstack([np.ones(len(x)), ((x - self._centroid) / self._size).T[self._axes]])

    def _balance(self, hot: HotConcrete, grid: Grid, guess: Array, bends: bool) -> Array:
        """A member that is held against bending keeps the curvature of `guess`."""
        modes, bar_modes = self._modes(grid.x), self._modes(self._bars.x)
        start, free = np.linalg.solve(modes @ modes.T, modes @ guess), len(modes) if bends else 1
        held = start[free:] @ modes[free:]

        def steel(plane: Array) -> tuple[Array, Array]:
            strain = np.concatenate([plane, start[free:]]) @ bar_modes + [[0.0], [_NUDGE]]
            force, nudged = self._bars.forces(self.bar_temperatures, strain) / self._copies
            tangent, own = np.maximum(nudged - force, 0.0) / _NUDGE, bar_modes[:free]
            return own @ force, (own * tangent) @ own.T

        hot = hot if bends else HotConcrete(hot.concrete, hot.P, hot.T, held)
        bars = steel if len(self._bars.x) else None
        plane = solve_plane(hot, grid.weights, modes[:free], self._load[:free], start[:free], bars)
        if plane is None and self._load[:free].any():
            raise Collapse
        # Without a load there is always a balance. NaN has the step tried again, smaller.
        return np.full(len(guess), np.nan) if plane is None else plane @ modes[:free] + held

    def initial(self, hot: HotConcrete, grid: Grid) -> Array:
        """Restraint locks the member once it is loaded."""
        unstrained, has_bars = np.zeros(len(grid.x)), len(self._bars.x) > 0
        if self._restraint == "full" and not (self._load.any() or has_bars):
            return unstrained
        bends = self._is_bent or (has_bars and self._restraint == "free")
        return self._balance(hot, grid, unstrained, bends)

    def strain(self, hot: HotConcrete, grid: Grid, guess: Array) -> Array:
        """The total strain at the nodes. `hot` is at zero strain. Raises Collapse."""
        if self._restraint != "full":
            return self._balance(hot, grid, guess, bends=self._restraint == "free")
        if self._load[0]:  # the supports hold it in place, but do not carry its load
            self._balance(hot, grid, guess, bends=False)
        return guess
