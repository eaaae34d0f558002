"""A section under its moment, or a column or a wall between its ends.

A column has the same section throughout. The unknowns are the strain planes of its stations, less
one curvature for each plane in which it has fixed ends. The curvatures hold the thermal bowing,
and the load acts on the deflection that follows.

An imperfection and the minimum eccentricity may lie in any direction. So a loaded column is
followed through the fire once for each of several, and the weakest decides.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
from numpy.polynomial import Polynomial

from spall_fenics.case.schema import Case
from spall_fenics.codes.en1992_1_1_2004.imperfections import initial_bow
from spall_fenics.geometry.grid import Mirrors
from spall_fenics.physics.ops import Array, Flags, Value
from spall_fenics.structure.bowing import SECTION_ALONE, Bowing, Freedoms, between_floors, pinned
from spall_fenics.structure.fibres import Layout
from spall_fenics.structure.section import FibreSection

_MOMENT_SHAPES = {
    "uniform": Polynomial([1.0]),
    "parabolic": Polynomial([1.0, 0.0, -1.0]),
    "cantilever": Polynomial([1.0, -2.0, 1.0]),
}
_DIRECTIONS = 16
"""The worst is then at most 11° from one of them, which takes 2 % off its eccentricity."""
_LEAST_ECCENTRICITY = 1e-4
"""Of the depth. A member that is perfectly straight would never show that it is unstable."""
CRUSHED = 0.06  # a mean shortening past ε_cu1 at every temperature
TORN = 0.15  # a strain across the depth at which the bars are about to break
BALANCED = 1e-7
"""Of the squash load: a force that counts as nothing."""


def _directions(layout: Layout, mirrors: Mirrors) -> Array:
    """Unit vectors, counted from the section's own sides; without mirror images of each other."""
    if len(layout.centroid) == 1:
        return np.array([[1.0], [-1.0]])
    angles = layout.axis + 2.0 * np.pi * np.arange(_DIRECTIONS) / _DIRECTIONS
    ways = np.column_stack([np.cos(angles), np.sin(angles)])
    for axis, _ in mirrors:
        ways[:, axis] = np.abs(ways[:, axis])
    return np.unique(ways.round(9), axis=0)


def _bowings(case: Case, axes: int) -> tuple[Bowing, ...]:
    """Sideways, if it is a section, and in the main plane."""
    table, storey = case.mechanics, case.role.storey
    if not (case.force and (table.buckling_length_m or table.side_buckling_length_m)):
        return (SECTION_ALONE,) * axes
    main = between_floors(storey) if storey else pinned(table.buckling_length_m)
    if table.side_buckling_length_m is None or axes == 1:
        return (main,) * axes
    return pinned(table.side_buckling_length_m, beside=main), main


def _initial_bows(case: Case) -> Array:
    """In m, sideways and in the main plane."""
    table, side = case.mechanics, case.imperfection
    if table.side_buckling_length_m is not None and table.imperfection_mm is None:
        side = initial_bow(table.side_buckling_length_m)
    return np.array([side, case.imperfection])


def _first_order_moments(
    case: Case, layout: Layout, bowings: tuple[Bowing, ...], ways: Array
) -> Array:
    """Directions × stations × axes, in N m.

    Fixed ends would take up the whole of a uniform moment, and the column would never feel it. So
    each quarter wave gets the moments of a pinned column, with the sign of its buckled shape.
    """
    table, N, axes, places = case.mechanics, case.force, len(bowings), bowings[-1].places
    moments = 1e3 * np.array([table.side_moment_kNm, table.moment_kNm])[-axes:]
    offsets = 1e-3 * np.array([table.side_eccentricity_mm, table.eccentricity_mm])[-axes:]
    given = _MOMENT_SHAPES[table.moment_shape](places)[:, None] * moments + N * offsets
    bows, least = _initial_bows(case)[-axes:], 1e-3 * case.min_eccentricity_mm
    # The minimum is no addition: the given moment counts towards what the bow leaves of it.
    counted = N * np.maximum(least - bows, 0.0)
    given *= np.maximum(1.0 - counted / (np.linalg.norm(given[0]) or 1.0), 0.0)
    least = max(least, _LEAST_ECCENTRICITY * layout.depth)
    accidental = np.maximum(bows * np.cos(0.5 * np.pi * places)[:, None], least)
    signs = np.column_stack([bowing.signs for bowing in bowings])
    return signs * (given + N * accidental * ways[:, None])


@dataclass(frozen=True, eq=False)
class Column:
    """A `System`, per unit of its length."""

    section: FibreSection
    loads: Array
    """Directions × stations × (N, moments), of the first order."""
    depth: float
    squash_load: float
    bowings: tuple[Bowing, ...] = (SECTION_ALONE,)
    freedoms: Freedoms | None = None

    @classmethod
    def of(cls, case: Case, layout: Layout, section: FibreSection, mirrors: Mirrors) -> Self:
        """A member without a load gets a unit of sagging moment, to measure its capacity by."""
        N, axes = case.force, len(layout.centroid)
        bowings = _bowings(case, axes)
        ways = _directions(layout, mirrors) if N else np.zeros((1, axes))
        moments = _first_order_moments(case, layout, bowings, ways)
        if not case.is_loaded:
            moments[..., -1] = 1e3
        loads = np.concatenate([np.full((*moments.shape[:2], 1), -N), moments], axis=-1)
        return cls(section, loads, layout.depth, case.squash_load, bowings, Freedoms.of(bowings))

    def made_of(self, section: FibreSection) -> Self:
        return replace(self, section=section)

    @property
    def _shares(self) -> Array:
        return self.bowings[-1].shares

    def planes(self, x: Array) -> Array:
        return (x @ self.freedoms.spread if self.freedoms else x).reshape(self.loads.shape)

    def _of_unknowns(self, values: Array) -> Array:
        return values[..., self.freedoms.free] if self.freedoms else values

    def _forces(self, of_stations: Array) -> Array:
        """On the unknowns."""
        forces = (self._shares[:, None] * of_stations).reshape(len(of_stations), -1)
        return forces @ self.freedoms.spread.T if self.freedoms else forces

    def _stiffness(self, of_planes: Array) -> Array:
        """Against the unknowns."""
        if not self.freedoms:
            return of_planes
        return self.freedoms.spread @ of_planes @ self.freedoms.spread.T

    def slack(self) -> Array:
        """A state from which the first equilibrium is sought."""
        planes = np.zeros(self.loads.shape)
        planes[..., 0] = self.section.slack_strain
        return self._of_unknowns(planes.reshape(len(planes), -1))

    @cached_property
    def _arms(self) -> Array:
        """The depth over which each part of a plane acts."""
        return np.array([1.0, self.depth, self.depth])[: self.loads.shape[-1]]

    @cached_property
    def tolerance(self) -> Array:
        arms = np.outer(self._shares, self._arms).ravel()
        return BALANCED * self.squash_load * self._of_unknowns(arms)

    @cached_property
    def elastic(self) -> Array:
        of_planes = np.kron(np.diag(self._shares), self.section.elastic_stiffness)
        return self._stiffness(of_planes.astype(float))

    @cached_property
    def _first_order(self) -> Array:
        return self._forces(self.loads)

    @cached_property
    def _second_order(self) -> Array:
        parts = len(self._arms)
        drawing_in = np.zeros((parts * len(self._shares),) * 2)
        for part, bowing in enumerate(self.bowings, start=1):
            drawing_in[part::parts, part::parts] = bowing.drawing_in
        return self._stiffness(-self.loads[0, 0, 0] * drawing_in)

    def resistance(self, x: Array) -> tuple[Array, Array]:
        forces, tangents = self.section.response(self.planes(x))
        parts = len(self._arms)
        size = parts * len(self._shares)
        whole = np.zeros((len(x), size, size))
        for station, share in enumerate(self._shares):
            own = slice(parts * station, parts * (station + 1))
            whole[:, own, own] = share * tangents[:, station]
        return self._forces(forces), self._stiffness(whole)

    def loading(self, x: Array) -> tuple[Value, Array, Value]:
        first, second = self._first_order, x @ self._second_order
        return ((first + 0.5 * second) * x).sum(axis=-1), first + second, self._second_order

    def strain_of(self, move: Array) -> Array:
        # Half of the depth would do for a symmetric section.
        return (np.abs(self.planes(move)) @ self._arms).max(axis=-1)

    def has_run_away(self, x: Array) -> Flags:
        planes = self.planes(x)
        bending = self.depth * np.linalg.norm(planes[..., 1:], axis=-1)
        return ((planes[..., 0] < -CRUSHED) | (bending > TORN)).any(axis=-1)

    def deflection(self, x: Array) -> float:
        """At the crest and in the direction in which it is greatest."""
        planes = self.planes(x)
        by_axis = [
            np.abs(planes[..., part] @ bowing.deflections.T).max(axis=-1)
            for part, bowing in enumerate(self.bowings, start=1)
        ]
        return float(np.linalg.norm(by_axis, axis=0).max())
