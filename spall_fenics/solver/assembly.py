"""Compiled forms on a distributed DOLFINx mesh, whose nodes can move."""

from typing import Any

import numpy as np
from dolfinx import cpp, fem, la, mesh
from dolfinx.fem.petsc import create_matrix

from spall_fenics.geometry.grid import Grid
from spall_fenics.models.surroundings import Exposure
from spall_fenics.physics.ops import Array, Indices
from spall_fenics.runtime.ranks import Comm
from spall_fenics.solver.compiler import Kernels


def _facets(cell_nodes: Indices, wanted: Indices, nodes: int) -> Any:
    """The (cell, local facet) pairs of these facets, among this rank's cells."""

    def keys(facets: Indices) -> Indices:
        return facets.min(axis=-1) * nodes + facets.max(axis=-1)

    local = [[0], [1]] if cell_nodes.shape[1] == 2 else [[1, 2], [0, 2], [0, 1]]
    return np.argwhere(np.isin(keys(cell_nodes[:, local]), keys(wanted)))


class Assembler:
    """It holds communicators, of which MPI has few: `close` it when the mesh is rebuilt."""

    def __init__(self, comm: Comm, kernels: Kernels, exposure: Exposure) -> None:
        self.comm, self.patches, grid = comm, exposure.patches, exposure.mesh
        mine = slice(None) if comm.rank == 0 else slice(0)
        element = kernels.geometry.ufl_coordinate_element()
        self._mesh = mesh.create_mesh(comm, grid.cells[mine], element, grid.x[mine])
        geometry, topology = self._mesh.geometry, self._mesh.topology
        topology.create_entities(grid.dim - 1)
        topology.create_connectivity(grid.dim - 1, grid.dim)
        self._x, self._x_nodes = geometry.x, np.array(geometry.input_global_indices)
        cell_nodes = self._x_nodes[geometry.dofmaps[0]]

        def function(symbol: Any) -> tuple[Any, Indices, Array]:
            """A function, the grid's node for each of its own, and its values by node."""
            made = fem.Function(fem.functionspace(self._mesh, symbol.ufl_element()))
            values = made.x.array.reshape(-1, symbol.ufl_shape[0])
            nodes = np.empty(len(values), dtype=np.int64)
            nodes[made.function_space.dofmap.list] = cell_nodes
            return made, nodes, values

        self._u, self._u_nodes, self._u_values = function(kernels.unknowns)
        known, self._known_nodes, self._known_values = function(kernels.known)
        before, self._before_nodes, self._before_values = function(kernels.before)
        space = self._u.function_space
        self.owned = self._u_nodes[: space.dofmap.index_map.size_local]
        self._everyones = comm.allgather(self.owned)
        self._b = la.vector(space.dofmap.index_map, space.dofmap.index_map_bs)
        self._b_values, self._u_flat = self._b.array, self._u.x.array
        coefficients = {kernels.unknowns: self._u, kernels.known: known, kernels.before: before}
        centres = fem.Function(fem.functionspace(self._mesh, kernels.centres.ufl_element()))
        coefficients[kernels.centres] = centres
        self._centres = centres.x.array.reshape(-1, grid.dim)
        self._corners = cell_nodes[centres.function_space.dofmap.list[:, 0].argsort()].T

        self._coefficients = coefficients
        owned_cells = topology.index_map(grid.dim).size_local
        original = np.array(topology.original_cell_index[:owned_cells])
        bound = self._bind_forms(kernels, exposure, cell_nodes[:owned_cells], original)
        everywhere = self._bind(kernels.cell[:1], "cell", np.arange(owned_cells), {})
        self.matrix = create_matrix(everywhere[0][1])
        # DOLFINx's Python wrappers cost more than assembling a wall does.
        self._residuals, self._jacobians = ([pair[i]._cpp_object for pair in bound] for i in (0, 1))

    def _constant(self, symbol: Any) -> Any:
        return fem.Constant(self._mesh, np.zeros(symbol.ufl_shape))

    def _bind(self, pairs: list[Any], kind: str, entities: Any, constants: Any) -> list[Any]:
        subdomains = {fem.IntegralType[kind]: [(1, entities.astype(np.int32))]}
        data = (self._mesh, subdomains, self._coefficients, self._constants | constants)
        space = self._u.function_space
        return [
            [fem.create_form(form, [space] * rank, *data) for rank, form in enumerate(pair, 1)]
            for pair in pairs
        ]

    def _bind_forms(
        self, kernels: Kernels, exposure: Exposure, cell_nodes: Indices, original: Indices
    ) -> list[Any]:
        """The concrete, each layer and each patch, with constants of its own."""
        self.numbers = self._constant(kernels.numbers)
        self._constants = {kernels.numbers: self.numbers}
        self.layer_numbers: dict[tuple[str, int], Any] = {}
        self.face_numbers: dict[tuple[str, str], Any] = {}
        end = len(exposure.grid.cells)
        in_concrete = original < end
        bound = self._bind(kernels.cell, "cell", np.flatnonzero(in_concrete), {})
        for layer, cells in exposure.cover.cells.items() if exposure.cover else ():
            own = np.flatnonzero((end <= original) & (original < end + len(cells)))
            end += len(cells)
            numbers = self.layer_numbers[layer] = self._constant(kernels.layer_numbers)
            bound += self._bind(kernels.layer, "cell", own, {kernels.layer_numbers: numbers})
        for patch, wanted in self.patches.items():
            is_outer, facets = (
                patch[1] == "outer",
                _facets(cell_nodes, wanted, len(exposure.mesh.x)),
            )
            facets = facets[in_concrete[facets[:, 0]] != is_outer].ravel()
            numbers = self.face_numbers[patch] = self._constant(kernels.face_numbers)
            pairs = kernels.outer if is_outer else kernels.face
            bound += self._bind(pairs, "exterior_facet", facets, {kernels.face_numbers: numbers})
        return bound

    def load_levels(self, before: Array) -> None:
        """What the layers' forms need of the past (fields × nodes)."""
        self._before_values[:] = before.T[self._before_nodes]

    def load(self, grid: Grid, known: Array) -> None:
        """Move the nodes, and set the known fields (fields × nodes)."""
        self._x[:, : grid.dim] = grid.x[self._x_nodes]
        self._centres[:] = grid.x[self._corners].sum(axis=0) / len(self._corners)
        self._known_values[:] = known.T[self._known_nodes]

    def _set_unknowns(self, owned: Array) -> None:
        self._u_flat[: len(owned)] = owned
        if self.comm.size > 1:
            self._u.x.scatter_forward()

    def residual(self, owned: Array) -> Array:
        self._set_unknowns(owned)
        self._b_values[:] = 0.0
        for form in self._residuals:
            packed = cpp.fem.pack_constants(form), cpp.fem.pack_coefficients(form)
            cpp.fem.assemble_vector(self._b_values, form, *packed)
        if self.comm.size > 1:
            self._b.scatter_reverse(la.InsertMode.add)
        return self._b_values[: len(owned)]

    def jacobian(self, owned: Array) -> None:
        """Assemble into `matrix`."""
        self._set_unknowns(owned)
        self.matrix.zeroEntries()
        for form in self._jacobians:
            packed = cpp.fem.pack_constants(form), cpp.fem.pack_coefficients(form)
            cpp.fem.petsc.assemble_matrix(self.matrix, form, *packed, [], False)
        self.matrix.assemble()

    def gather(self, owned: Array) -> Array:
        """Unknowns × nodes of the whole grid, on every rank."""
        whole = np.empty((self._u_values.shape[1], sum(map(len, self._everyones))))
        parts = self.comm.allgather(owned) if self.comm.size > 1 else [owned]
        for nodes, part in zip(self._everyones, parts, strict=True):
            whole[:, nodes] = part.reshape(-1, len(whole)).T
        return whole

    def close(self) -> None:
        self.matrix.destroy()
