"""The numbers that are read off each state: the history's columns, and what events wait for."""

import numpy as np

from spall_fenics.case.measured import GENERAL_COLUMNS, probe_columns
from spall_fenics.case.schema import Case
from spall_fenics.geometry.grid import Grid
from spall_fenics.physics.ops import Array
from spall_fenics.physics.water import ZERO_CELSIUS
from spall_fenics.solver.state import THROUGH_FACES, State
from spall_fenics.structure.bars import Bars

ISOTHERM = 500.0 + ZERO_CELSIUS
GONE = -1e-9  # m outside the concrete


def _face_mean(grid: Grid, faces: list[str], values: Array) -> float:
    parts = [grid.face_weights[name] for name in faces]
    length = sum(weights.sum() for _, weights in parts)
    total = sum(values[nodes] @ weights for nodes, weights in parts)
    return float(total / length) if length else np.nan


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
        self._case, self._bars = case, Bars(case)
        points = np.array([*case.probes.values()], dtype=float).reshape(-1, grid.dim)
        # A probe on a curved face may lie just outside the straight edges of the mesh.
        self._points = original.locate(points)(grid.x.T).T
        self._fires = list(case.fires().values())
        cover = case.output.cover_mm
        self._steel = original.cover_points(1e-3 * cover) if cover else None
        self._cold = [name for name, face in case.faces.items() if not face.fire]
        self._sides = (["exposed"], ["unexposed"]) if case.is_wall else ([*case.heated], self._cold)
        self._cold = [name for name in self._cold if not case.faces[name].insulated]
        self._perimeter = sum(grid.face_weights[name][1].sum() for name in self._sides[0])

    def row(self, state: State) -> Array:
        """The columns, and then how far inside the concrete each probe still is."""
        fields, domain = state.fields, state.domain
        celsius, absent = fields["T"] - ZERO_CELSIUS, np.full(len(fields["T"]), np.nan)
        pressure = fields["P"] / 1e6 if "P" in fields else absent
        lost = state.levels[0].flows[0, THROUGH_FACES] if "m" in fields else np.nan
        general = [
            1e3 * domain.spalling_depth,
            fields.get("F", absent).max(),
            pressure.max(),
            *(_face_mean(domain.grid, faces, celsius) for faces in self._sides),
            lost / self._perimeter,
        ]
        probes = domain.locate(self._points)
        parts = [general, probes(np.array([celsius, pressure])).T.ravel()]
        if self._has_air:
            gas = pressure + fields["P_a"] / 1e6
            parts += [[gas.max()], probes(gas)]
        if self._shows_steel:
            parts.append([self.steel_C(state, general[0], self.cover_left(state, general[0]))])
        return np.concatenate([*parts, probes.margin])

    def unheated_C(self, state: State) -> tuple[float, float]:
        """The mean and the highest over the faces that meet the air, without a fire."""
        domain, T = state.domain, state.fields["T"] - ZERO_CELSIUS
        parts = [domain.grid.face_weights[name] for name in self._cold]
        if not parts:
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
        faces = state.domain.grid.faces
        nodes = np.concatenate([faces[name].ravel() for name in self._case.heated])
        return float(state.fields["T"][nodes].max()) - ZERO_CELSIUS

    def cover_left(self, state: State, depth_mm: float) -> float:
        """mm of concrete over the nearest steel, at the bottom of the deepest pit."""
        pit = self._case.spalling_model.deepest_pit(depth_mm)
        if not len(self._bars.x):
            return (self._case.output.cover_mm or np.nan) - pit
        gaps = state.domain.clearance(self._bars.x) - self._bars.radii
        return 1e3 * float(gaps.min()) - (pit - depth_mm) + 1e-6

    def steel_C(self, state: State, depth_mm: float, cover_left: float) -> float:
        """The hottest bar, or without bars the hottest point at the cover's depth.

        Steel that is bare there, or bare in a pit, is taken to be as hot as the fire.
        """
        bare = cover_left < 0.0 and self._case.spalling_model.deepest_pit(depth_mm) > depth_mm
        if len(state.bars):
            hottest = float(state.bars.max())
        elif self._steel is not None:
            steel = state.domain.locate(self._steel)
            hottest, bare = float(steel(state.fields["T"]).max()), bare or steel.margin.min() < GONE
        else:
            return np.nan
        return max([hottest, *(fire(state.time) for fire in self._fires if bare)]) - ZERO_CELSIUS

    def isotherm_depth(self, state: State) -> float:
        """Under the original heated faces, to where concrete is left and is below 500 °C."""
        domain, T = state.domain, state.fields["T"]
        if T.max() < ISOTHERM:
            return domain.spalling_depth
        edge = domain.grid.crossings(T, ISOTHERM)
        return max(
            domain.spalling_depth, domain.depth_of(edge if len(edge) else domain.grid.x).max()
        )
