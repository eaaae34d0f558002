"""This rank's part of the DOLFINx mesh of a grid, and which of the grid's nodes it has.

Every rank has the whole grid of a wall or a section, and DOLFINx shares out its cells. The grid of
a solid is itself only this rank's part.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from dolfinx import fem, mesh

from spall_fenics.geometry.grid import Grid
from spall_fenics.physics.ops import Array, Flags, Indices
from spall_fenics.runtime.ranks import Comm
from spall_fenics.solver.kernels import linear_element

_FACETS = {
    1: [[0], [1]],
    2: [[1, 2], [0, 2], [0, 1]],
    3: [[1, 2, 3], [0, 2, 3], [0, 1, 3], [0, 1, 2]],
}
"""The corners of each facet of a cell, as DOLFINx numbers them."""


@dataclass(frozen=True, eq=False)
class NodalField:
    function: Any
    nodes: Indices
    """The grid's node for each of its own."""
    values: Array
    """Its nodes × components: a view of the function's."""


class LocalMesh:
    def __init__(self, comm: Comm, grid: Grid) -> None:
        self._dim, self._count, self._is_fixed = grid.dim, len(grid.x), grid.share is not None
        if grid.share:
            self.mesh, self._cell_nodes = grid.share.mesh, grid.cells
        else:
            mine, element = slice(None if comm.rank == 0 else 0), linear_element(grid.dim, grid.dim)
            self.mesh = mesh.create_mesh(comm, grid.cells[mine], element, grid.x[mine])
            self._x = self.mesh.geometry.x
            self._x_nodes = np.array(self.mesh.geometry.input_global_indices)
            self._cell_nodes = self._x_nodes[self.mesh.geometry.dofmaps[0]]
        topology = self.mesh.topology
        topology.create_entities(grid.dim - 1)
        topology.create_connectivity(grid.dim - 1, grid.dim)
        owned = topology.index_map(grid.dim).size_local
        self.cells = (
            np.arange(owned) if grid.share else np.array(topology.original_cell_index[:owned])
        )
        """The grid's cell for each that this rank owns."""

    def field(self, size: int) -> NodalField:
        made = fem.Function(fem.functionspace(self.mesh, linear_element(self._dim, size)))
        values = made.x.array.reshape(-1, size)
        nodes = np.empty(len(values), dtype=np.int64)
        nodes[made.function_space.dofmap.list] = self._cell_nodes
        return NodalField(made, nodes, values)

    def constant(self, size: int) -> Any:
        return fem.Constant(self.mesh, np.zeros(size))

    def move_to(self, grid: Grid) -> None:
        if not self._is_fixed:
            self._x[:, : grid.dim] = grid.x.take(self._x_nodes, axis=0)

    def facets(self, wanted: Indices) -> Indices:
        """The (cell, local facet) pairs of these facets, among this rank's cells."""

        def keys(facets: Indices) -> Indices:
            return np.sort(facets, axis=-1) @ self._count ** np.arange(self._dim)

        cell_nodes = self._cell_nodes[: len(self.cells)]
        near = np.flatnonzero(np.isin(cell_nodes, wanted).sum(axis=1) >= self._dim)
        pairs = np.argwhere(np.isin(keys(cell_nodes[near][:, _FACETS[self._dim]]), keys(wanted)))
        return np.column_stack([near[pairs[:, 0]], pairs[:, 1]])

    def corners(self, among: Flags) -> Indices:
        """A (cell, local vertex) pair for each node of the cells that are flagged."""
        cells = np.flatnonzero(among)
        first = np.sort(np.unique(self._cell_nodes[cells], return_index=True)[1])
        cell, corner = np.divmod(first, self._dim + 1)
        return np.column_stack([cells[cell], corner])
