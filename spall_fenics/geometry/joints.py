"""A domain of several regions, whose nodes are doubled on the joints between them.

Each node then lies in one region, so that a field may jump at a joint, as the water content does.
The solver gives twins the same unknowns.
"""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from spall_fenics.geometry.grid import Domain, Grid, Joints, Rays, Stencil
from spall_fenics.geometry.regions import RegionMap
from spall_fenics.physics.ops import Array, Indices

_INSIDE = 1e-9  # of the way to the middle of its cell, which puts a node on its own side


def _cells_of_facets(cells: Indices, facets: Indices) -> Indices:
    """Of facets on the boundary, which have one cell each."""
    corners = cells.shape[1]
    near = np.flatnonzero(np.isin(cells, facets).sum(axis=1) >= corners - 1)
    sides = np.concatenate([np.delete(cells[near], corner, axis=1) for corner in range(corners)])
    rows = np.sort(np.concatenate([sides, facets]), axis=1)
    first, same = np.unique(rows, axis=0, return_index=True, return_inverse=True)[1:]
    return np.tile(near, corners)[first[same.ravel()[len(sides) :]]]


def jointed(plain: Grid, cell_regions: Indices) -> Grid:
    """The plain nodes keep their numbers, each in the first region that it touches."""
    count = int(cell_regions.max(initial=0)) + 1
    nodes, regions = np.divmod(np.unique(plain.cells * count + cell_regions[:, None]), count)
    is_twin = np.diff(nodes, prepend=-1) == 0
    source = np.concatenate([nodes[~is_twin], nodes[is_twin]])
    of_nodes = np.concatenate([regions[~is_twin], regions[is_twin]])
    in_region = np.tile(np.arange(len(plain.x)), (count, 1))
    in_region[of_nodes, source] = np.arange(len(source))
    faces = {
        name: in_region[cell_regions[_cells_of_facets(plain.cells, facets), None], facets]
        for name, facets in plain.faces.items()
    }
    cells = in_region[cell_regions[:, None], plain.cells]
    joints = Joints(source, of_nodes, cell_regions, in_region)
    return replace(plain, x=plain.x[source], cells=cells, faces=faces, joints=joints)


def nodal_gradient(grid: Grid, values: Array) -> Array:
    """At each node, the mean by size of its cells' gradients: dimensions × nodes × fields."""
    first, others = grid.cells[:, :1], grid.cells[:, 1:]
    in_cells = np.linalg.solve(grid.x[others] - grid.x[first], values[others] - values[first])
    sums = np.zeros((len(grid.x), *in_cells.shape[1:]))
    for corner in grid.cells.T:
        np.add.at(sums, corner, in_cells * grid.sizes[:, None, None])
    sizes = np.bincount(grid.cells.ravel(), grid.sizes.repeat(grid.dim + 1))
    return (sums / sizes[:, None, None]).swapaxes(0, 1)


@dataclass(frozen=True, eq=False)
class Jointed:
    """A `Domain` round a wall or a section whose nodes lie on the joints."""

    plain: Domain
    regions: RegionMap
    earlier: "tuple[Indices, Grid] | None" = None
    """The plain cells and the grid before the last move, which may serve again."""

    @cached_property
    def grid(self) -> Grid:
        plain = self.plain.grid
        cell_regions = self.regions.at(self.plain.middles_as_built)
        if self.earlier and self.earlier[0] is plain.cells:
            grid = self.earlier[1]
            if grid.joints and np.array_equal(grid.joints.of_cells, cell_regions):
                return replace(grid, x=plain.x[grid.joints.source])
        return jointed(plain, cell_regions)

    @property
    def _joints(self) -> Joints:
        assert self.grid.joints
        return self.grid.joints

    def _on_its_side(self, stencil: Stencil) -> Stencil:
        nodes = self._joints.in_region[self._joints.of_cells[stencil.cells], stencil.nodes]
        return replace(stencil, nodes=nodes)

    def locate(self, points: Array) -> Stencil:
        return self._on_its_side(self.plain.locate(points))

    def locate_nodes(self, left: "Jointed") -> Stencil:
        """A node is given the values of its own region, wherever a new mesh has put it."""
        grid, regions = left.grid, left._joints.of_nodes
        middles = np.empty_like(grid.x)
        middles[grid.cells] = grid.x[grid.cells].mean(axis=1)[:, None]
        stencil = self.locate(grid.x + _INSIDE * (middles - grid.x))
        nodes = stencil.nodes.copy()
        for stray in np.flatnonzero(self._joints.of_cells[stencil.cells] != regions):
            if len(own := np.flatnonzero(self._joints.of_nodes == regions[stray])):
                nodes[:, stray] = own[
                    ((self.grid.x[own] - grid.x[stray]) ** 2).sum(axis=1).argmin()
                ]
        return replace(stencil, nodes=nodes)

    def gradient(self, values: Array) -> Array:
        return nodal_gradient(self.grid, values)

    def rays(self, watched: Any) -> Rays:
        rays = self.plain.rays(np.bincount(self._joints.source, watched) > 0)
        return replace(rays, stencil=self._on_its_side(rays.stencil))

    def recede(self, distances: Array) -> "Jointed | None":
        if (left := self.plain.recede(distances)) is None:
            return None
        return Jointed(left, self.regions, (self.plain.grid.cells, self.grid))

    def slices(self, left: "Jointed") -> tuple[Array, Array]:
        return self.plain.slices(left.plain)

    def restored(self, arrays: Mapping[str, Any]) -> "Jointed":
        return Jointed(self.plain.restored(arrays), self.regions)

    # All the rest is of its outline, in which regions play no part.

    @property
    def middles_as_built(self) -> Array:
        return self.plain.middles_as_built

    @property
    def last_move(self) -> Array:
        return self.plain.last_move

    @property
    def spalling_depth(self) -> float:
        return self.plain.spalling_depth

    @property
    def crater_depth(self) -> float:
        return self.plain.crater_depth

    @property
    def longest_move(self) -> float:
        return self.plain.longest_move

    @property
    def layer_cell(self) -> float:
        return self.plain.layer_cell

    def clearance(self, points: Array) -> Array:
        return self.plain.clearance(points)

    def towards_fire(self, points: Array, distance: float) -> Array:
        return self.plain.towards_fire(points, distance)

    def behind(self, faces: Collection[str]) -> tuple[Array, Array, Array]:
        return self.plain.behind(faces)

    def by_rows(self, count: int, work: Callable[[slice], Array]) -> Array:
        return self.plain.by_rows(count, work)

    def depth_of(self, points: Array) -> Array:
        return self.plain.depth_of(points)

    def cover_points(self, cover: float) -> Array:
        return self.plain.cover_points(cover)

    def shared(self, distances: Array, width: float) -> Array:
        return self.plain.shared(distances, width)

    def holes(self) -> list[tuple[Indices, list[str]]]:
        return self.plain.holes()

    def arrays(self) -> dict[str, Any]:
        return self.plain.arrays()
