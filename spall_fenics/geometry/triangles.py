"""Finding points in a mesh of triangles, recovering gradients, and moving its inner nodes."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from spall_fenics.geometry.grid import Grid, Stencil, cross
from spall_fenics.physics.ops import Array, Indices

_LONGEST_WALK = 50  # cells


@dataclass(frozen=True, eq=False)
class Topology:
    """What stays the same while the nodes move."""

    cells: Indices
    boundary: Indices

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
        links = sparse.csr_array((np.ones(self.cells.size), self._edges), (self.nodes, self.nodes))
        inner = np.setdiff1d(np.arange(self.nodes), self.boundary)
        laplacian = (sparse.diags_array(links.sum(axis=1)) - links).tocsr()[inner]
        factors = splu(laplacian[:, inner].tocsc(), "MMD_AT_PLUS_A") if len(inner) else None
        return inner, factors, laplacian[:, self.boundary]

    def spread(self, boundary_move: Array) -> Array:
        """A move of every node, each inner one by the mean of its neighbours'."""
        inner, factors, coupling = self._springs
        move = np.zeros((self.nodes, 2))
        move[self.boundary] = boundary_move
        if factors:
            move[inner] = factors.solve(-(coupling @ boundary_move))
        return move


def quality(grid: Grid) -> Array:
    """1 for an equilateral triangle, 0 for a flat one."""
    edges = grid.x[grid.cells] - grid.x[grid.cells[:, [1, 2, 0]]]
    return 4.0 * np.sqrt(3.0) * grid.sizes / (edges * edges).sum(axis=(1, 2))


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
