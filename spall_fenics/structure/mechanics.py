"""The strain along a member, under its restraint and its load. It is what drives spalling.

The section's fibres are here the nodes of the mesh, and its concrete has the law that the
spalling models were fitted with.

A body of revolution has one strain in both directions along its faces, which is uniform in r and
linear in z. That is a plate's when a flat end is heated, and a long rod's when its side is. A solid
has one that is linear in x, y and z.
"""

from dataclasses import dataclass
from itertools import product

import numpy as np

from spall_fenics.case.schema import Case
from spall_fenics.errors import Collapse
from spall_fenics.geometry.grid import Grid
from spall_fenics.member.kinds import Ring
from spall_fenics.physics.concrete_fibres import FittedConcreteFibres
from spall_fenics.physics.ops import Array, Flags, Value
from spall_fenics.structure.bars import Bars
from spall_fenics.structure.bowing import is_held_straight
from spall_fenics.structure.column import CRUSHED
from spall_fenics.structure.equilibrium import Unsettled, balance
from spall_fenics.structure.section import Fibres, FibreSection, SharedFibres, levers

_BALANCED = 1e-9  # of the squash load
_NEAR, _THERE = 2e-4, 1e-6
"""Of strain: a move of Newton's that can jump no peak, and one whose square is nothing."""
_QUICK_ITERATIONS = 5
_ALONG = np.ones((1, 1))


@dataclass(frozen=True, eq=False)
class _Held:
    """A `System` of one section, whose first parts of a plane are free. The rest are held."""

    section: FibreSection
    held: Array
    loads: Array
    tolerance: Array
    elastic: Array

    def _strains(self, x: Array) -> Array:
        return x @ self.section.concrete.farthest[: len(self.loads)]

    def resistance(self, x: Array) -> tuple[Array, Array]:
        forces, tangent = self.section.response(np.concatenate([x[0], self.held]))
        free = len(self.loads)
        return forces[None, :free], tangent[None, :free, :free]

    def loading(self, x: Array) -> tuple[Value, Array, Value]:
        return 0.0, self.loads, 0.0

    def strain_of(self, move: Array) -> Array:
        return np.abs(self._strains(move)).max(axis=-1)

    def has_run_away(self, x: Array) -> Flags:
        return self._strains(x).min(axis=-1) < -CRUSHED


def _from_nearby(section: FibreSection, plane: Array, loads: Array) -> Array | None:
    """Plain Newton, as most steps start all but balanced. None unless it is stable and near."""
    plane, free = plane.copy(), len(loads)
    for _ in range(_QUICK_ITERATIONS):
        forces, tangent = section.response(plane)
        if free == 1:  # LAPACK would take longer than all the rest
            stiffnesses, ways = tangent[0, :1], _ALONG
        else:
            stiffnesses, ways = np.linalg.eigh(tangent[:free, :free])
        if not stiffnesses[0] > 0.0:
            return None
        move = ways @ ((loads - forces[:free]) @ ways / stiffnesses)
        length = np.abs(move @ section.concrete.farthest[:free]).max()
        if not length < _NEAR:
            return None
        plane[:free] += move
        if length < _THERE:
            return plane
    return None


def restraint_of(case: Case, across: bool = False) -> str:
    """The case's, unless the member's own supports decide it."""
    role, given = case.role, case.mechanics.restraint
    if isinstance(role, Ring):  # along a tunnel, the rings hold each other straight
        return "no-bending" if across else "free"
    if role.spans and role.spans.cross:
        return "no-bending" if "fixed" in (*role.spans.ends, *role.spans.cross.ends) else "free"
    if role.spans:
        return "free"
    return "no-bending" if given == "free" and is_held_straight(role.storey) else given


class Mechanics:
    """The load stays on the original centroid, so spalling of one side makes it eccentric.

    `across` is the member's other direction along its faces, which has no bars and no moment.
    """

    def __init__(self, case: Case, original: Grid, across: bool = False) -> None:
        table, area = case.mechanics, original.total(original.weights.sum())
        self._case, self._restraint = case, restraint_of(case, across)
        is_a_frame = case.role.is_whole and not (case.role.spans and case.role.spans.cross)
        self._is_bent = (case.is_bent or is_a_frame) and not across
        self._centroid, self._copies = (
            original.total(original.weights @ original.x) / area,
            original.copies,
        )
        mirrored = [1 + axis for axis, _ in original.mirrors]
        mirrored += [1] if original.is_revolved else []
        self._parts = [part for part in range(1 + original.dim) if part not in mirrored]
        """Those of a plane that symmetry leaves."""
        squash = case.least_strength * area
        ends = (
            -original.greatest(-original.x.min(axis=0)),
            original.greatest(original.x.max(axis=0)),
        )
        self._box = np.array([*product(*np.transpose(ends))])
        arms = np.append(1.0, ends[1] - ends[0])
        self._tolerance = (_BALANCED * squash * arms)[self._parts]
        force = 1e6 * table.transverse_load_MPa * case.area if across else case.force
        moments = case.moments[-original.dim :] if self._is_bent else np.zeros(original.dim)
        self._loads = np.append(-force, moments)[self._parts] * area / case.area
        self._bars = Bars(case, () if across else None)
        self.bar_temperatures, self._bar_levers = self._bars.start, self._levers(self._bars.x)

    def carry(self, N: float, M: float) -> None:
        """From now on, these forces of a whole member."""
        self._loads = (
            np.array([N, *np.zeros(len(self._centroid) - 1), M])[self._parts] / self._copies
        )

    def _levers(self, x: Array) -> Array:
        return levers(x, self._centroid)[self._parts]

    def concrete(self, T: Array, grid: Grid) -> Fibres:
        """The same in both directions."""
        material = FittedConcreteFibres(self._case.material_of(grid.regions), T)
        fibres = material, self._levers(grid.x), grid.weights
        if grid.share:
            return SharedFibres(*fibres, grid.share, self._levers(self._box))
        return Fibres(*fibres)

    def _section(self, concrete: Fibres) -> FibreSection:
        if not len(self._bars.x):
            return FibreSection(concrete)
        material = self._bars.fibres(self.bar_temperatures)
        areas = np.where(self._bars.is_cross, 0.0, self._bars.areas / self._copies)
        return FibreSection(concrete, Fibres(material, self._bar_levers, areas))

    def _balance(self, concrete: Fibres, guess: Array, bends: bool) -> Array:
        """A member that is held against bending keeps the curvature of `guess`."""
        section, arms = self._section(concrete), concrete.levers
        plane, free = concrete.nearest_plane(guess), len(arms) if bends else 1
        loads = self._loads[:free]
        if (found := _from_nearby(section, plane, loads)) is not None:
            return found @ arms
        elastic = section.elastic_stiffness[:free, :free]
        system = _Held(section, plane[free:], loads, self._tolerance[:free], elastic)
        try:
            found = balance(system, plane[None, :free], float(loads.any()))
        except Unsettled:  # NaN has the step tried again, smaller
            return np.full(len(guess), np.nan)
        if found is None:
            raise Collapse
        return np.concatenate([found[0], plane[free:]]) @ arms

    def initial(self, T: Array, grid: Grid) -> Array:
        """Restraint locks the member once it is loaded."""
        unstrained, has_bars = np.zeros(len(grid.x)), len(self._bars.x) > 0
        if self._restraint == "full" and not (self._loads.any() or has_bars):
            return unstrained
        bends = self._is_bent or (has_bars and self._restraint == "free")
        return self._balance(self.concrete(T, grid), unstrained, bends)

    def strain(self, T: Array, grid: Grid, guess: Array) -> Array:
        """The total strain at the nodes. Raises Collapse."""
        return self.strain_of(self.concrete(T, grid), guess)

    def strain_of(self, concrete: Fibres, guess: Array) -> Array:
        if self._restraint != "full":
            return self._balance(concrete, guess, bends=self._restraint == "free")
        if self._loads[0]:  # the supports hold it in place, but do not carry its load
            self._balance(concrete, guess, bends=False)
        return guess
