"""The numbers that are read off each state: the history's columns, and what events wait for."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from spall_fenics.case.corners import corner_reach, heated_corners
from spall_fenics.case.history_columns import GENERAL_COLUMNS, moisture_column, probe_columns
from spall_fenics.case.schema import Case
from spall_fenics.geometry.grid import Domain, Grid
from spall_fenics.physics.ops import Array
from spall_fenics.physics.water import ZERO_CELSIUS
from spall_fenics.solver.state import THROUGH_FACES, State
from spall_fenics.structure.bars import Bars
from spall_fenics.structure.snapshot import Snapshot

GONE = -1e-9  # m outside the concrete
_ON_A_JOINT = 1e-5  # m: far above the rounding of a mesh, and far below the size of a gauge


class Steel(NamedTuple):
    """Under the deepest pit."""

    hottest_C: float
    over_critical: float
    """K, of the bar that is nearest to its critical temperature."""
    cover_mm: float


def _face_mean(grid: Grid, faces: list[str], values: Array) -> float:
    parts = [grid.face_weights[name] for name in faces]
    length = grid.total(sum(weights.sum() for _, weights in parts))
    total = grid.total(sum(values[nodes] @ weights for nodes, weights in parts))
    return float(total / length) if length else np.nan


def _are_in_concrete(case: Case, domain: Domain, points: Array) -> NDArray[np.bool_]:
    """For each point, whether it lies in a concrete or on its joint. All ranks must call it."""
    grid = domain.grid
    if case.is_concrete.all() or not len(points):
        return np.ones(len(points), dtype=bool)
    at_the_nodes = case.is_concrete[grid.regions].astype(float)
    shifts = _ON_A_JOINT * np.vstack([np.eye(grid.dim), -np.eye(grid.dim)])
    around = [grid.total(domain.locate(points + shift)(at_the_nodes)) for shift in shifts]
    return np.max(around, axis=0) > 0.5


class Gauges:
    def __init__(self, case: Case, start: State) -> None:
        original, grid = start.domain, start.domain.grid
        self.columns = [*GENERAL_COLUMNS, *(c for name in case.probes for c in probe_columns(name))]
        self.probe_of = np.array(
            [-1] * len(GENERAL_COLUMNS) + [*np.arange(len(case.probes)).repeat(2)]
        )
        """For each column, the probe that it ends with, or −1."""
        self._has_air = "P_a" in start.names
        if self._has_air:
            self.columns += ["max_gas_pressure_MPa", *(f"Pg_{name}_MPa" for name in case.probes)]
            self.probe_of = np.append(self.probe_of, np.arange(-1, len(case.probes)))
        self._shows_steel = bool(case.bars) or "steel_C" in case.limits
        if self._shows_steel:
            self.columns.append("steel_C")
            self.probe_of = np.append(self.probe_of, -1)
        self._has_water = "m" in start.names
        if self._has_water:
            self.columns += map(moisture_column, case.probes)
            self.probe_of = np.append(self.probe_of, np.arange(len(case.probes)))
        self._case, self._critical = case, Bars(case).each(case.critical_temperatures_C)
        points = np.array([*case.probes.values()], dtype=float).reshape(-1, grid.dim)
        # A probe on a curved face may lie just outside the straight edges of the mesh.
        self._points = grid.total(original.locate(points)(grid.x.T)).T
        self._fixed = original.locate(self._points) if case.is_solid else None
        self._has_pores = _are_in_concrete(case, original, self._points)
        self._fires = list(case.fires().values())
        cover = case.output.cover_mm
        self._steel = original.cover_points(1e-3 * cover) if cover else None
        self._cold = [name for name, face in case.faces.items() if not face.fire]
        self._sides = (["exposed"], ["unexposed"]) if case.is_wall else ([*case.heated], self._cold)
        self._cold = [name for name in self._cold if not case.faces[name].insulated]
        in_voids = {name for void in case.voids for name in void}
        outer = case.geometry.edges or ()
        self._in_air = [name for name in self._cold if name in outer or name not in in_voids]
        self._volume = float(grid.weights.sum())
        self._perimeter = self._heated_perimeter(grid)
        self._corners, self._reach = heated_corners(case), corner_reach(case)

    @property
    def probes_without_pores(self) -> list[str]:
        """The names of those that lie in an inert region."""
        probes = zip(self._case.probes, self._has_pores, strict=True)
        return [name for name, has_pores in probes if not has_pores]

    def _in_pores(self, pressures: Array) -> Array:
        """Those at the probes. One in an inert region has none, like one that has spalled away."""
        return np.where(self._has_pores, pressures, np.nan)

    def row(self, state: State, steel: Steel) -> Array:
        """The columns, and then how far inside the concrete each probe still is."""
        fields, domain, grid = state.fields, state.domain, state.domain.grid
        celsius, absent = fields["T"] - ZERO_CELSIUS, np.full(len(fields["T"]), np.nan)
        pressure = fields["P"] / 1e6 if "P" in fields else absent
        lost = state.levels[0].flows[0, THROUGH_FACES] if "m" in fields else np.nan
        general = [
            1e3 * domain.spalling_depth,
            grid.greatest(fields.get("F", absent).max()),
            grid.greatest(pressure.max()),
            *(_face_mean(grid, faces, celsius) for faces in self._sides),
            lost / self._perimeter,
        ]
        probes = self._fixed or domain.locate(self._points)
        probes_C, probes_MPa = grid.total(probes(np.array([celsius, pressure])))
        parts = [general, np.column_stack([probes_C, self._in_pores(probes_MPa)]).ravel()]
        if self._has_air:
            gas = pressure + fields["P_a"] / 1e6
            parts += [[grid.greatest(gas.max())], self._in_pores(grid.total(probes(gas)))]
        if self._shows_steel:
            parts.append([steel.hottest_C])
        if self._has_water:
            parts.append(grid.total(probes(fields["m"])))
        return np.concatenate([*parts, probes.margin])

    def face_failure(self, state: State) -> float:
        """The highest F under the flat faces of a section, out of the reach of its corners."""
        if "F" not in state.fields or not len(self._corners):
            return np.nan
        x = state.domain.grid.x
        is_flat = np.ones(len(x), dtype=bool)
        for corner in self._corners:
            is_flat &= np.hypot(*(x - corner).T) > self._reach
        return float(state.fields["F"][is_flat if is_flat.any() else ~is_flat].max())

    def mean_depth_mm(self, state: State) -> float:
        """In a section, the volume lost over the area of the heated faces."""
        if self._case.is_wall or not state.domain.spalling_depth:
            return 1e3 * state.domain.spalling_depth
        lost = max(self._volume - float(state.domain.grid.weights.sum()), 0.0)
        perimeter = self._perimeter
        if self._case.spalling_model.schedule():  # or shared corners would hide a part of its depth
            perimeter = 0.5 * (perimeter + self._heated_perimeter(state.domain.grid))
        return 1e3 * lost / perimeter

    def _heated_perimeter(self, grid: Grid) -> float:
        return float(grid.total(sum(grid.face_weights[name][1].sum() for name in self._sides[0])))

    def unheated_C(self, state: State) -> tuple[float, float]:
        """The mean and the highest over the faces that meet the air, without a fire."""
        domain, T = state.domain, state.fields["T"] - ZERO_CELSIUS
        parts = [domain.grid.face_weights[name] for name in self._cold]
        if not parts or self._case.is_solid:  # whose insulation is not judged
            return np.nan, np.nan
        nodes, weights = (np.concatenate(part) for part in zip(*parts, strict=True))
        for ring, names in domain.holes():
            if self._case.is_closed(names):
                weights = weights * ~np.isin(nodes, ring)
        if not weights.any():
            return np.nan, np.nan
        return float(T[nodes] @ weights / weights.sum()), float(T[nodes[weights > 0.0]].max())

    def surface_C(self, state: State) -> float:
        """The hottest point of the concrete's heated faces."""
        grid = state.domain.grid
        nodes = np.concatenate([grid.faces[name].ravel() for name in self._case.heated])
        return float(grid.greatest(state.fields["T"][nodes].max(initial=0.0))) - ZERO_CELSIUS

    def _beyond(self, state: State) -> float:
        return self._case.spalling_model.pit_beyond(state.domain.spalling_depth)

    def under_a_pit(self, state: State) -> tuple[float, float]:
        """Where the deepest pit faces the air: the °C of that face, and the least mm left.

        With less behind it, the face is as warm as the concrete that much nearer to the fire. The
        heat that the missing concrete would have taken up at most doubles that gain.
        """
        beyond, domain = self._beyond(state), state.domain
        if not (beyond and self._in_air):
            return -np.inf, np.inf
        points, inwards, thickness = domain.behind(self._in_air)
        nearer = points + inwards * np.minimum(beyond, thickness)[:, None]
        if not len(points):
            return -np.inf, np.inf
        face, inside = (domain.locate(at)(state.fields["T"]) for at in (points, nearer))
        hottest = (face + 2.0 * (inside - face)).max() - ZERO_CELSIUS
        return float(hottest), 1e3 * float(thickness.min() - beyond)

    def steel(self, snapshot: Snapshot[State]) -> Steel:
        """Without bars, the hottest point at the cover's depth, or the fire once that is bare."""
        state, bars, case = snapshot.state, snapshot.under_pit, self._case
        if len(bars.T):
            celsius = bars.T - ZERO_CELSIUS
            excess = (celsius - self._critical).max()
            return Steel(float(celsius.max()), float(excess), 1e3 * float(bars.cover.min()) + 1e-6)
        if self._steel is None:
            return Steel(np.nan, np.nan, np.nan)
        beyond, domain = self._beyond(state), state.domain
        cover = (case.output.cover_mm or 0.0) - 1e3 * (domain.spalling_depth + beyond)
        points = domain.locate(domain.towards_fire(self._steel, beyond) if beyond else self._steel)
        is_bare = (cover < 0.0 and beyond > 0.0) or points.margin.min() < GONE
        fires = (fire(state.time) for fire in self._fires if is_bare)
        hottest = max([float(points(state.fields["T"]).max()), *fires]) - ZERO_CELSIUS
        return Steel(hottest, hottest - case.output.critical_temperature_C, cover)


def isotherm_depth(state: State, celsius: float) -> float:
    """m under the original heated faces, to the concrete that is left and has stayed cooler."""
    domain, T, level = state.domain, state.fields["T_max"], celsius + ZERO_CELSIUS
    grid = domain.grid
    if grid.greatest(T.max()) < level:
        return domain.spalling_depth
    edge = grid.crossings(T, level)
    deepest = grid.greatest(
        domain.depth_of(edge if grid.total(len(edge)) else grid.x).max(initial=0.0)
    )
    return max(domain.spalling_depth, float(deepest))
