"""Finding points in a mesh of triangles, recovering gradients, and moving its inner nodes."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu
from scipy.spatial import KDTree

from spall_fenics.geometry.grid import Grid, Stencil
from spall_fenics.physics.ops import Array, Indices
from spall_fenics.runtime.ranks import Comm, in_shares

_LONGEST_WALK = 80  # cells
_WORTH_SHARING = 500  # points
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
    def a_cell_of_each_node(self) -> Indices:
        table = self.cells_of_nodes
        return table.indices[table.indptr[:-1]].astype(np.int64)

    @cached_property
    def _centres(self) -> Any:
        centres = self.as_built.take(self.cells.T, axis=0).mean(axis=0)
        return KDTree(centres, balanced_tree=False, compact_nodes=False)

    def cells_near(self, points: Array) -> Indices:
        """As they were built, which is near enough to start a walk."""
        return self._centres.query(points)[1]

    @cached_property
    def cells_of_rays(self) -> dict[int, Indices]:
        """Rays × samples, by the number of rays: where they were last. They move with the mesh."""
        return {}

    @cached_property
    def last_found(self) -> dict[int, tuple[Array, Indices]]:
        """Points and their cells, by their number. Bars and probes are sought at every step."""
        return {}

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
    """Each is opposite the longest side, and follows from the law of cosines."""
    a, b, c = (x @ [1.0, 1.0j]).take(cells.T)
    squares = np.array([side.real**2 + side.imag**2 for side in (b - a, c - b, a - c)])
    longest = squares.max(axis=0)
    cosine = (0.5 * squares.sum(axis=0) - longest) / np.sqrt(squares.prod(axis=0) / longest)
    return np.arccos(cosine.clip(-1.0, 1.0))


def gradient(grid: Grid, topology: Topology, values: Array) -> Array:
    """At each node, the mean by area of its cells' gradients."""
    x, y = grid.axes.take(grid.cells, axis=1)
    after, before = [1, 2, 0], [2, 0, 1]
    found = np.empty((2, *values.shape))
    twice_the_areas = 2.0 * (topology.cells_of_nodes @ grid.sizes)[:, None]
    # Twice a cell's area times a corner's gradient is the opposite side, turned by a right angle.
    for axis, turned in enumerate((y[:, after] - y[:, before], x[:, before] - x[:, after])):
        rows = np.arange(0, turned.size + 1, 3)
        in_cells = sparse.csr_array((turned.ravel(), grid.cells.ravel(), rows)) @ values
        np.divide(topology.cells_of_nodes @ in_cells, twice_the_areas, found[axis])
    return found


def _shares(grid: Grid, cells: Indices, points: Array) -> Array:
    """Corners × points: the weights of each point's cell, negative across from a side that it is
    beyond."""
    corners = grid.cells.take(cells, axis=0).T
    (ax, bx, cx), (ay, by, cy) = grid.axes.take(corners, axis=1) - points.T[:, None]
    areas = np.array([bx * cy - by * cx, cx * ay - cy * ax, ax * by - ay * bx])
    return areas / areas.sum(axis=0)


def _walk(grid: Grid, topology: Topology, points: Array, start: Indices) -> Indices:
    """From the cells `start` towards each point, until it is reached or the mesh ends."""
    cells, active = start.copy(), np.arange(len(points))
    for _ in range(_LONGEST_WALK):
        here = cells[active]
        beside = topology.neighbours.take(here, axis=0).T
        beyond = _shares(grid, here, points.take(active, axis=0)) * (beside >= 0)
        onward = np.flatnonzero(beyond.min(axis=0) < -1e-10)
        if not len(onward):
            break
        active = active[onward]
        cells[active] = beside[beyond[:, onward].argmin(axis=0), onward]
    return cells


def find(
    comm: Comm, grid: Grid, topology: Topology, points: Array, start: Indices | None = None
) -> Indices:
    """The cell of each point. `start` has a cell near each, if one is known."""

    def of_some(part: slice) -> Indices:
        near = topology.cells_near(points[part]) if start is None else start[part]
        return _walk(grid, topology, points[part], near)

    if len(points) < _WORTH_SHARING:
        return of_some(slice(None))
    return in_shares(comm, len(points), of_some)


def stencil(grid: Grid, points: Array, cells: Indices) -> Stencil:
    weights = np.maximum(_shares(grid, cells, points), 0.0)
    weights /= weights.sum(axis=0)
    nodes = np.ascontiguousarray(grid.cells.take(cells, axis=0).T)
    gap = (grid.axes.take(nodes, axis=1) * weights).sum(axis=1) - points.T
    return Stencil(nodes, weights, -np.sqrt((gap * gap).sum(axis=0)), cells)
