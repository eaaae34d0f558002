"""The strain along a member, under its restraint and its load."""

import numpy as np

from spall_fenics.case.tables import MechanicsTable
from spall_fenics.geometry.grid import Grid
from spall_fenics.physics.concrete import HotConcrete
from spall_fenics.physics.ops import Array
from spall_fenics.structure.equilibrium import solve_plane


class Collapse(Exception):
    """The section cannot carry its load."""


class Mechanics:
    """The load stays on the original centroid, so spalling of one side makes it eccentric."""

    def __init__(self, table: MechanicsTable, original: Grid) -> None:
        area = original.weights.sum()
        self._restraint = table.restraint
        self._force = float(1e6 * table.load_MPa * area)
        self._centroid = original.weights @ original.x / area
        self._size = np.ptp(original.x, axis=0)
        self._axes = [axis for axis in range(original.dim) if axis not in dict(original.mirrors)]

    def _balance(self, hot: HotConcrete, grid: Grid, guess: Array, bends: bool) -> Array:
        modes = np.ones((1, len(grid.x)))
        if bends:
            modes = np.vstack([modes, ((grid.x - self._centroid) / self._size).T[self._axes]])
        start = np.linalg.solve(modes @ modes.T, modes @ guess)
        plane = solve_plane(hot, grid.weights, modes, self._force, start)
        if plane is None and self._force:
            raise Collapse
        # Without a load there is always a balance. NaN has the step tried again, smaller.
        return np.full(len(guess), np.nan) if plane is None else plane @ modes

    def initial(self, hot: HotConcrete, grid: Grid) -> Array:
        """Full restraint locks the member once it is loaded."""
        unstrained = np.zeros(len(grid.x))
        if self._restraint == "full" and not self._force:
            return unstrained
        return self._balance(hot, grid, unstrained, bends=False)

    def strain(self, hot: HotConcrete, grid: Grid, guess: Array) -> Array:
        """The total strain at the nodes. `hot` is at zero strain. Raises Collapse."""
        if self._restraint != "full":
            return self._balance(hot, grid, guess, bends=self._restraint == "free")
        if self._force:  # the supports hold it in place, but do not carry its load
            self._balance(hot, grid, guess, bends=False)
        return guess
