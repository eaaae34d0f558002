"""A section of fibres, which gives its forces and their tangent at any strain plane.

A plane is (ε, κ) in a wall and (ε, κ_side, κ) in a section, about the centroid as cast. Tension
is positive. A positive κ stretches a wall's exposed face or a section's bottom, and a positive
κ_side its left. The forces (N, M_side, M) are signed alike. All units are SI.

Nothing here is changed in place. `response` is a trial and leaves no trace; `committed` gives a
new section whose fibres remember that plane. Planes may be stacked along leading axes, as for
the stations of a member, and each then has its own memory.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np

from spall_fenics.geometry.share import Share
from spall_fenics.physics.ops import Array


def levers(points: Array, centroid: Array) -> Array:
    """The strain at each point for a unit of each part of a plane: parts × points."""
    return np.concatenate([np.ones((1, len(points))), centroid[:, None] - points.T])


@dataclass(frozen=True, eq=False)
class Fibres:
    """Those of one material."""

    material: Any
    """With `stress(strain)`, `modulus` and `free_strain`; with `committed` if it has a memory."""
    levers: Array
    areas: Array
    """For each fibre, or for each station and fibre."""

    @property
    def farthest(self) -> Array:
        """Levers among which are those of the greatest strains."""
        return self.levers

    @cached_property
    def _lever_products(self) -> Array:
        return (self.levers[:, None] * self.levers).reshape(len(self.levers) ** 2, -1).T

    @cached_property
    def _least_squares(self) -> Array:
        return np.linalg.inv(self.levers @ self.levers.T) @ self.levers

    def nearest_plane(self, strains: Array) -> Array:
        return self._least_squares @ strains

    def stiffness(self, moduli: Array) -> Array:
        sums, parts = (moduli * self.areas) @ self._lever_products, len(self.levers)
        return sums.reshape(*sums.shape[:-1], parts, parts)

    def response(self, planes: Array) -> tuple[Array, Array]:
        stress, tangent = self.material.stress(planes @ self.levers)
        return (stress * self.areas) @ self.levers.T, self.stiffness(tangent)

    def committed(self, planes: Array) -> Self:
        return replace(self, material=self.material.committed(planes @ self.levers))


@dataclass(frozen=True, eq=False)
class SharedFibres(Fibres):
    """One rank's part of a solid's. Every rank gets the same sums, and so takes the same steps."""

    share: Share
    of_corners: Array
    """The levers of the corners of a box round the solid."""

    @property
    def farthest(self) -> Array:
        return self.of_corners

    def nearest_plane(self, strains: Array) -> Array:
        sums = self.share.total(self.levers @ np.vstack([self.levers, strains]).T)
        return np.asarray(np.linalg.solve(sums[:, :-1], sums[:, -1]))

    def stiffness(self, moduli: Array) -> Array:
        return np.asarray(self.share.total(super().stiffness(moduli)))

    def response(self, planes: Array) -> tuple[Array, Array]:
        forces, tangent = super().response(planes)
        return self.share.total(forces), tangent


@dataclass(frozen=True, eq=False)
class FibreSection:
    concrete: Fibres
    steel: Fibres | None = None

    def response(self, planes: Array) -> tuple[Array, Array]:
        """The forces, and their derivatives with respect to the plane."""
        forces, tangent = self.concrete.response(planes)
        if self.steel is None:
            return forces, tangent
        of_steel = self.steel.response(planes)
        return forces + of_steel[0], tangent + of_steel[1]

    def committed(self, planes: Array) -> Self:
        steel = self.steel and self.steel.committed(planes)
        return replace(self, concrete=self.concrete.committed(planes), steel=steel)

    @cached_property
    def elastic_stiffness(self) -> Array:
        """Of the uncracked concrete."""
        return self.concrete.stiffness(self.concrete.material.modulus)

    @property
    def slack_strain(self) -> float:
        """The least uniform strain at which no concrete is compressed."""
        return float(self.concrete.material.free_strain.max())
