"""A statically determinate member: a slab or a beam under its moment, or a pinned column.

With a buckling length it has the same section throughout, and three stations along half of that
length. Its curvature is the parabola through theirs, thermal bowing included, and the load acts
on the deflection that follows. The unknowns are the stations' strain planes.

An imperfection and the minimum eccentricity may lie in any direction. So a loaded column is
followed through the fire once for each of several, and the weakest decides.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
from numpy.polynomial import Polynomial

from spall_fenics.case.schema import Case
from spall_fenics.geometry.grid import Mirrors
from spall_fenics.physics.ops import Array, Flags, Value
from spall_fenics.structure.fibres import Layout
from spall_fenics.structure.section import FibreSection

_STATIONS = np.array([0.0, 0.6 - 0.1 * 6**0.5, 0.6 + 0.1 * 6**0.5])
"""Radau's points, from the critical section (0) to the end (1)."""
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


def _along(stations: Array) -> tuple[Array, Array]:
    """Each station's share of the length, and the integrals of the products of the slopes that
    their curvatures cause. With the latter, ½ ∫ w′² is by how much the ends draw together."""
    slopes = [
        Polynomial.fit(stations, unit, len(stations) - 1, domain=[-1, 1]).integ()
        for unit in np.eye(len(stations))
    ]
    products = [[(a * b).integ()(1.0) for b in slopes] for a in slopes]
    return np.array([slope(1.0) for slope in slopes]), np.array(products)


def _directions(layout: Layout, mirrors: Mirrors) -> Array:
    """Unit vectors, counted from the section's own sides; without mirror images of each other."""
    if len(layout.centroid) == 1:
        return np.array([[1.0], [-1.0]])
    angles = layout.axis + 2.0 * np.pi * np.arange(_DIRECTIONS) / _DIRECTIONS
    ways = np.column_stack([np.cos(angles), np.sin(angles)])
    for axis, _ in mirrors:
        ways[:, axis] = np.abs(ways[:, axis])
    return np.unique(ways.round(9), axis=0)


def _first_order_moments(case: Case, layout: Layout, stations: Array, ways: Array) -> Array:
    """Directions × stations × axes, in N m."""
    table, N, axes = case.mechanics, case.force, len(layout.centroid)
    moments = 1e3 * np.array([table.side_moment_kNm, table.moment_kNm])[-axes:]
    offsets = 1e-3 * np.array([table.side_eccentricity_mm, table.eccentricity_mm])[-axes:]
    given = _MOMENT_SHAPES[table.moment_shape](stations)[:, None] * moments + N * offsets
    bow, least = case.imperfection, 1e-3 * case.min_eccentricity_mm
    # The minimum is no addition: the given moment counts towards what the bow leaves of it.
    counted = N * max(least - bow, 0.0)
    given *= max(1.0 - counted / (np.linalg.norm(given[0]) or 1.0), 0.0)
    least = max(least, _LEAST_ECCENTRICITY * layout.depth)
    accidental = np.maximum(bow * np.cos(0.5 * np.pi * stations), least)
    return given + N * accidental[:, None] * ways[:, None]


@dataclass(frozen=True, eq=False)
class Column:
    """A `System`, per unit of its length."""

    section: FibreSection
    loads: Array
    """Directions × stations × (N, moments), of the first order."""
    depth: float
    squash_load: float
    length: float = 0.0

    @classmethod
    def of(cls, case: Case, layout: Layout, section: FibreSection, mirrors: Mirrors) -> Self:
        """A member without a load gets a unit of sagging moment, to measure its capacity by."""
        N, axes = case.force, len(layout.centroid)
        length = case.mechanics.buckling_length_m if N else 0.0
        stations = _STATIONS if length else _STATIONS[:1]
        ways = _directions(layout, mirrors) if N else np.zeros((1, axes))
        moments = _first_order_moments(case, layout, stations, ways)
        if not case.is_loaded:
            moments[..., -1] = 1e3
        loads = np.concatenate([np.full((*moments.shape[:2], 1), -N), moments], axis=-1)
        return cls(section, loads, layout.depth, case.squash_load, length)

    def made_of(self, section: FibreSection) -> Self:
        return replace(self, section=section)

    @property
    def _integrals(self) -> tuple[Array, Array]:
        return _OF_THREE if self.length else _OF_ONE

    def planes(self, x: Array) -> Array:
        return x.reshape(self.loads.shape)

    def slack(self) -> Array:
        """A state from which the first equilibrium is sought."""
        planes = np.zeros(self.loads.shape)
        planes[..., 0] = self.section.slack_strain
        return planes.reshape(len(planes), -1)

    @cached_property
    def _arms(self) -> Array:
        """The depth over which each part of a plane acts."""
        return np.array([1.0, self.depth, self.depth])[: self.loads.shape[-1]]

    @cached_property
    def tolerance(self) -> Array:
        return BALANCED * self.squash_load * np.outer(self._integrals[0], self._arms).ravel()

    @cached_property
    def elastic(self) -> Array:
        return np.kron(np.diag(self._integrals[0]), self.section.elastic_stiffness).astype(float)

    @cached_property
    def _second_order(self) -> Array:
        curvatures = np.diag([0.0, 1.0, 1.0][: len(self._arms)])
        N, half = -self.loads[0, 0, 0], 0.5 * self.length
        return N * half**2 * np.kron(self._integrals[1], curvatures)

    def resistance(self, x: Array) -> tuple[Array, Array]:
        (forces, tangents), shares = self.section.response(self.planes(x)), self._integrals[0]
        whole, parts = np.zeros((*x.shape, x.shape[1])), len(self._arms)
        for station, share in enumerate(shares):
            own = slice(parts * station, parts * (station + 1))
            whole[:, own, own] = share * tangents[:, station]
        return (shares[:, None] * forces).reshape(x.shape), whole

    def loading(self, x: Array) -> tuple[Value, Array, Value]:
        first = (self._integrals[0][:, None] * self.loads).reshape(x.shape)
        second = x @ self._second_order
        return ((first + 0.5 * second) * x).sum(axis=-1), first + second, self._second_order

    def strain_of(self, move: Array) -> Array:
        # Half of the depth would do for a symmetric section.
        return (np.abs(self.planes(move)) @ self._arms).max(axis=-1)

    def has_run_away(self, x: Array) -> Flags:
        planes = self.planes(x)
        bending = self.depth * np.linalg.norm(planes[..., 1:], axis=-1)
        return ((planes[..., 0] < -CRUSHED) | (bending > TORN)).any(axis=-1)

    def deflection(self, x: Array) -> float:
        """At the critical section, in the direction in which it is greatest."""
        if not self.length:
            return 0.0
        arms = (0.5 * self.length) ** 2 * self._integrals[0] * (1.0 - _STATIONS)
        return float(np.linalg.norm(arms @ self.planes(x)[..., 1:], axis=-1).max())


_OF_ONE, _OF_THREE = (np.ones(1), np.zeros((1, 1))), _along(_STATIONS)
