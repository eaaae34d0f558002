"""Finding points in a mesh of triangles, recovering gradients, and moving its inner nodes."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from spall_fenics.geometry.grid import Grid, Stencil, cross
from spall_fenics.physics.ops import Array, Indices

_LONGEST_WALK = 80  # cells
_WORST, _SKEW = 0.37, 0.7
"""The share of its first area, and the radians of shear, at which a cell has degraded."""


@dataclass(frozen=True, eq=False)
class Topology:
    """What stays the same while the nodes move."""

    cells: Indices
    outline_next: Indices
    sliding: Any
    """Flags for the points of the outline that lie along a straight, unheated edge."""
    as_built: Array

    @cached_property
    def boundary(self) -> Indices:
        return np.arange(len(self.outline_next))

    @cached_property
    def nodes(self) -> int:
        return int(self.cells.max()) + 1

    @cached_property
    def _edges(self) -> tuple[Indices, Indices]:
        """The edge opposite each corner of each cell."""
        return self.cells[:, [1, 2, 0]].ravel(), self.cells[:, [2, 0, 1]].ravel()

    @cached_property
    def neighbours(self) -> Indices:
        """The cell opposite each corner, or −1."""
        a, b = self._edges
        owner = sparse.csr_array((np.arange(len(a)) // 3 + 1, (a, b)), (self.nodes, self.nodes))
        return owner[b, a].reshape(-1, 3) - 1

    @cached_property
    def cells_of_nodes(self) -> Any:
        cell = np.arange(self.cells.size) // 3
        return sparse.csr_array((np.ones(len(cell)), (self.cells.ravel(), cell)))

    @cached_property
    def _springs(self) -> tuple[Indices, Any, Any]:
        """Short edges are stiff, so that thin layers keep their thickness. A sliding point
        hangs between its two neighbours on the outline, and so stays on their line."""
        a, b = self._edges
        inside, slid = a >= len(self.boundary), np.flatnonzero(self.sliding)
        previous = np.argsort(self.outline_next)
        a = np.concatenate([a[inside], slid, slid])
        b = np.concatenate([b[inside], self.outline_next[slid], previous[slid]])
        stiffness = 1.0 / ((self.as_built[a] - self.as_built[b]) ** 2).sum(axis=1)
        links = sparse.csr_array((stiffness, (a, b)), (self.nodes, self.nodes))
        free = np.unique(a)
        laplacian = (sparse.diags_array(links.sum(axis=1)) - links).tocsr()[free]
        # Its diagonal dominates, so it needs no pivoting, which would take four times as long.
        quickly = {"diag_pivot_thresh": 0.0, "options": {"SymmetricMode": True}}
        matrix = laplacian[:, free].tocsc()
        factors = splu(matrix, "MMD_AT_PLUS_A", **quickly) if len(free) else None
        return free, factors, laplacian[:, self.boundary]

    def spread(self, boundary_move: Array) -> Array:
        """A move of every node, from that of the outline's points that do not slide."""
        free, factors, coupling = self._springs
        move = np.zeros((self.nodes, 2))
        move[self.boundary] = boundary_move
        if factors:
            move[free] = factors.solve(-(coupling @ boundary_move))
        return move

    @cached_property
    def _first_shapes(self) -> tuple[Array, Array]:
        return Grid(self.as_built, self.cells, {}).sizes, _widest_angles(self.as_built, self.cells)

    def has_kept_its_shape(self, grid: Grid) -> bool:
        sizes, angles = self._first_shapes
        growth, opening = grid.sizes / sizes, _widest_angles(grid.x, self.cells) - angles
        return bool(min(growth.min(), 1.0 / growth.max()) > _WORST and opening.max() < _SKEW)


def _widest_angles(x: Array, cells: Indices) -> Array:
    corners = (x @ [1.0, 1.0j])[cells]
    edges = corners[:, [1, 2, 0]] - corners
    return np.pi - np.abs(np.angle(edges * edges[:, [2, 0, 1]].conj())).min(axis=1)


def gradient(grid: Grid, topology: Topology, values: Array) -> Array:
    """At each node, the mean by area of its cells' gradients."""
    a, b, c = grid.cells.T
    by_node = np.ascontiguousarray(values.T)
    ab, ac = by_node[b] - by_node[a], by_node[c] - by_node[a]
    (bx, by), (cx, cy) = (grid.x[b] - grid.x[a]).T[..., None], (grid.x[c] - grid.x[a]).T[..., None]
    sums = [topology.cells_of_nodes @ part for part in (ab * cy - ac * by, ac * bx - ab * cx)]
    return np.array([total.T for total in sums]) / (6.0 * grid.weights)


def locate(grid: Grid, topology: Topology, points: Array, start: Indices) -> Stencil:
    """Walk from the cells `start` towards each point, until it is reached or the mesh ends."""
    cell, weights = start.copy(), np.empty((len(points), 3))
    active = np.arange(len(points))
    for steps_left in range(_LONGEST_WALK, -1, -1):
        here = cell[active]
        arms = grid.x[grid.cells[here]] - points[active, None]
        found = cross(arms[:, [1, 2, 0]], arms[:, [2, 0, 1]]) / (2.0 * grid.sizes[here, None])
        weights[active] = found
        beyond = np.where(topology.neighbours[here] >= 0, found, 0.0)
        onward = beyond.min(axis=1) < -1e-10
        active = active[onward]
        if not len(active) or not steps_left:
            break
        cell[active] = topology.neighbours[here[onward], beyond[onward].argmin(axis=1)]
    weights = np.maximum(weights, 0.0)
    weights /= weights.sum(axis=1, keepdims=True)
    nodes = grid.cells[cell]
    gap = (grid.x[nodes] * weights[..., None]).sum(axis=1) - points
    return Stencil(nodes.T, weights.T, -np.hypot(*gap.T))
