"""What a member can carry, as it heats and spalls."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from spall_fenics.case.schema import Case
from spall_fenics.errors import OverloadError
from spall_fenics.geometry.grid import Domain, Grid
from spall_fenics.physics import eurocode
from spall_fenics.physics.ops import Array
from spall_fenics.structure.bars import Bars
from spall_fenics.structure.bending import STRAINS, Bending, ConcreteLaw, Fibres
from spall_fenics.structure.column import Column
from spall_fenics.structure.mechanics import Collapse

_LOOKS = 20
"""At least this many times in a run, the capacity is worked out."""
_SPENT = 1.03
_THIRDS = [(i + shift, j + shift) for shift in (1 / 3, 2 / 3) for i in range(4) for j in range(4)]
_IN_A_TRIANGLE = np.array([(a / 4, b / 4, 1 - (a + b) / 4) for a, b in _THIRDS if a + b < 3.9])
_IN_AN_INTERVAL = np.array([(s, 1 - s) for s in (np.arange(4) + 0.5) / 4])


@dataclass(frozen=True)
class Capacity:
    """Plain data, for a checkpoint."""

    time: float
    factor: float
    """By which all the loads could grow."""
    deflection: float
    depth: float
    bars: list[float]
    """With `depth`, the spalling and the bars' temperatures that it was found for."""


def _fibres(grid: Grid, T: Array) -> Fibres:
    """The whole member: a small cell as one fibre, and a large one as several."""
    whole, source = grid.unfolded()
    corners, heat = whole.x[whole.cells], T[source][whole.cells]
    large = (np.ptp(corners, axis=1) > np.ptp(whole.x, axis=0) / 30.0).any(axis=1) | (grid.dim == 1)
    shares = _IN_A_TRIANGLE if grid.dim == 2 else _IN_AN_INTERVAL
    x = np.concatenate([corners[~large].mean(axis=1), *(shares @ corners[large]).swapaxes(0, 1)])
    areas = np.append(whole.sizes[~large], np.tile(whole.sizes[large] / len(shares), len(shares)))
    return Fibres(x, areas, np.append(heat[~large].mean(axis=1), shares @ heat[large].T))


def _fibres_as_cast(case: Case) -> Fibres:
    """Without a mesh."""
    if case.is_wall:
        x, areas = (np.arange(400)[:, None] + 0.5) * case.area / 400, np.full(400, case.area / 400)
    else:
        import shapely

        polygon = case.geometry.polygon()
        across, up = np.linspace(polygon.bounds[:2], polygon.bounds[2:], 61).T
        boxes = shapely.box(across[:-1, None], up[:-1], across[1:, None], up[1:]).ravel()
        parts = shapely.intersection(boxes, polygon)
        parts = parts[shapely.area(parts) > 0.0]
        x, areas = shapely.get_coordinates(shapely.centroid(parts)), shapely.area(parts)
    return Fibres(x, areas, np.full(len(x), case.initial.temperature))


class Member:
    """It is statically determinate: restraint adds nothing to its strength, and no load."""

    def __init__(self, case: Case) -> None:
        table, concrete = case.mechanics, case.material
        if table.strength == "characteristic":
            strength = concrete.compressive_strength - eurocode.MEAN_MARGIN
            concrete = replace(concrete, compressive_strength=strength)
        self._law, self.bars, self._case = ConcreteLaw(concrete), Bars(case), case
        self._centroid = np.array([0.5 * case.area])
        if not case.is_wall:
            self._centroid = np.array(case.geometry.polygon().centroid.coords[0])
        length = table.buckling_length_m
        bow = length / 400.0 if table.imperfection_mm is None else 1e-3 * table.imperfection_mm
        moment = 1e3 * table.moment_kNm if case.is_loaded else 1.0
        eccentricity = 1e-3 * table.eccentricity_mm
        self._column = Column(case.force, moment, eccentricity, length, bow, table.moment_shape)
        held = table.restraint != "free"
        self._is_straight = bool(case.force) and held and not (case.is_bent or length or bow)
        self.unit, self.load = ("kN", 1e-3 * case.force) if case.force else ("kNm", 1e-3 * moment)
        """The load that a factor multiplies."""

    def _section(self, fibres: Fibres, bars: Array, buried: Any, axis: int = -1) -> Bending:
        """The concrete is net of the bars that are still in it."""
        x = np.concatenate([fibres.x, self.bars.x[buried]])
        areas, T = (
            np.append(fibres.areas, -self.bars.areas[buried]),
            np.append(fibres.T, bars[buried]),
        )
        forces = self.bars.forces(bars, STRAINS[:, None]).T
        y, bar_y = ((at - self._centroid)[:, axis] for at in (x, self.bars.x))
        return Bending(self._law, y, Fibres(x, areas, T), bar_y, forces)

    def _left(self, domain: Domain, T: Array, bars: Array) -> tuple[Fibres, Array, Any]:
        return _fibres(domain.grid, T), bars, self.bars.bare_share(domain) < 0.5

    def _carried(self, fibres: Fibres, bars: Array, buried: Any) -> tuple[float, float]:
        """The load factor, and the deflection. A section is tried about each axis in turn."""
        section, column = self._section(fibres, bars, buried), self._column
        if self._is_straight:
            return section.squash_load(straight=True) / column.force, np.nan
        factor = column.load_factor(section)
        if column.force and not self._case.is_wall:
            sideways = replace(column, moment=0.0, eccentricity=0.0)
            other = self._section(fibres, bars, buried, axis=0)
            if not sideways.stands(other, factor):
                factor = min(factor, sideways.load_factor(other))
        return factor, column.deflection(section) if column.force and column.length else np.nan

    def capacity(self, domain: Domain, T: Array, bars: Array, time: float) -> Capacity:
        found = self._carried(*self._left(domain, T, bars))
        return Capacity(time, *found, domain.spalling_depth, bars.tolist())

    def checked(
        self, last: Capacity, domain: Domain, T: Array, bars: Array, time: float
    ) -> Capacity:
        """The capacity, worked out again if it may have changed much. Raises Collapse."""
        end, spare = self._case.time.duration, 1.0 - 1.0 / max(last.factor, 1.0)
        changes = np.array(
            [
                (time - last.time) * _LOOKS / end,
                np.abs(bars - last.bars).max(initial=0.0) / 80.0,
                (domain.spalling_depth - last.depth) / 6e-3,
            ]
        )
        # More often as the load is approached. Hot steel can lose 1 % of its strength a kelvin.
        allowed = (
            np.minimum(spare * np.array([3.0, 1.2, 3.0]), 1.0) if self._case.is_loaded else 1.0
        )
        if time < end and (changes < allowed).all():
            return last
        found = self.capacity(domain, T, bars, time)
        if self._case.is_loaded and found.factor < 1.0:
            raise Collapse
        return found

    def is_spent(self, domain: Domain, T: Array, bars: Array) -> bool:
        return self._case.is_loaded and self.capacity(domain, T, bars, 0.0).factor < _SPENT

    def interaction(self, domain: Domain, T: Array, bars: Array) -> tuple[Array, Array]:
        """N and M of the section alone, in kN and kNm."""
        N, M = self._section(*self._left(domain, T, bars)).interaction()
        return 1e-3 * N, 1e-3 * M

    def cold_factor(self) -> float:
        return self._carried(_fibres_as_cast(self._case), self.bars.start, self.bars.start > 0.0)[0]


def refuse_overload(case: Case) -> None:
    if not (case.is_structural and case.is_loaded):
        return
    member = Member(case)
    if (factor := member.cold_factor()) < 1.0:
        key = "moment_kNm" if member.unit == "kNm" else "load_kN"
        key = "load_MPa" if case.mechanics.load_MPa else key
        raise OverloadError(
            f"{case._name}: mechanics.{key}: the member cannot carry {member.load:.5g} "
            f"{member.unit} before the fire. Its cold capacity is {factor * member.load:.4g} "
            f"{member.unit}. Lower the load, or add [[reinforcement]]."
        )
