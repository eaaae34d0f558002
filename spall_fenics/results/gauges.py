"""The numbers that are read off each state: the history's columns, and what events wait for."""

import numpy as np

from spall_fenics.case.measured import GENERAL_COLUMNS, probe_columns
from spall_fenics.case.schema import Case
from spall_fenics.geometry.grid import Domain, Grid
from spall_fenics.physics.ops import Array
from spall_fenics.physics.water import ZERO_CELSIUS
from spall_fenics.solver.state import THROUGH_FACES, State

ISOTHERM = 500.0 + ZERO_CELSIUS
GONE = -1e-9  # m outside the concrete


def _face_mean(grid: Grid, faces: list[str], values: Array) -> float:
    parts = [grid.face_weights[name] for name in faces]
    length = sum(weights.sum() for _, weights in parts)
    total = sum(values[nodes] @ weights for nodes, weights in parts)
    return float(total / length) if length else np.nan


class Gauges:
    def __init__(self, case: Case, original: Domain) -> None:
        grid = original.grid
        self.columns = [*GENERAL_COLUMNS, *(c for name in case.probes for c in probe_columns(name))]
        points = np.array([*case.probes.values()], dtype=float).reshape(-1, grid.dim)
        # A probe on a curved face may lie just outside the straight edges of the mesh.
        self._points = original.locate(points)(grid.x.T).T
        self._fires = list(case.fires().values())
        cover = case.output.cover_mm
        self._steel = original.cover_points(1e-3 * cover) if cover else None
        self._cold = [name for name, face in case.faces.items() if not face.fire]
        self._sides = (["exposed"], ["unexposed"]) if case.is_wall else ([*case.heated], self._cold)
        self._cold = [name for name in self._cold if not case.faces[name].insulated]
        self._is_closed = case.is_closed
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
        return np.concatenate(
            [general, probes(np.array([celsius, pressure])).T.ravel(), probes.margin]
        )

    def unheated_C(self, state: State) -> tuple[float, float]:
        """The mean and the highest over the faces that meet the air, without a fire."""
        domain, T = state.domain, state.fields["T"] - ZERO_CELSIUS
        parts = [domain.grid.face_weights[name] for name in self._cold]
        if not parts:
            return np.nan, np.nan
        nodes, weights = (np.concatenate(part) for part in zip(*parts, strict=True))
        for ring, names in domain.holes():
            if self._is_closed(names):
                weights = weights * ~np.isin(nodes, ring)
        if not weights.any():
            return np.nan, np.nan
        return float(T[nodes] @ weights / weights.sum()), float(T[nodes[weights > 0.0]].max())

    def steel_C(self, state: State) -> float:
        """The hottest point at the cover's depth. Bare steel is taken to be as hot as the fire."""
        if self._steel is None:
            return np.nan
        steel = state.domain.locate(self._steel)
        hottest = float(steel(state.fields["T"]).max())
        if steel.margin.min() < GONE:
            hottest = max([hottest, *(fire(state.time) for fire in self._fires)])
        return hottest - ZERO_CELSIUS

    def isotherm_depth(self, state: State) -> float:
        """Under the original heated faces, to where concrete is left and is below 500 °C."""
        domain, T = state.domain, state.fields["T"]
        if T.max() < ISOTHERM:
            return domain.spalling_depth
        edge = domain.grid.crossings(T, ISOTHERM)
        return max(
            domain.spalling_depth, domain.depth_of(edge if len(edge) else domain.grid.x).max()
        )
