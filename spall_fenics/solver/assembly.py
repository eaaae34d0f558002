"""Compiled forms on a distributed DOLFINx mesh, whose nodes can move."""

from typing import Any

import numpy as np
from dolfinx import cpp, fem, la, mesh
from petsc4py import PETSc

from spall_fenics.geometry.grid import Grid
from spall_fenics.models.surroundings import Exposure
from spall_fenics.physics.ops import Array, Indices
from spall_fenics.runtime.ranks import Comm, any_rank, joined
from spall_fenics.solver.bound_form import BoundForm
from spall_fenics.solver.kernels import Kernels, linear_element


def _facets(cell_nodes: Indices, wanted: Indices, nodes: int) -> Any:
    """The (cell, local facet) pairs of these facets, among this rank's cells."""

    def keys(facets: Indices) -> Indices:
        return facets.min(axis=-1) * nodes + facets.max(axis=-1)

    local = [[0], [1]] if cell_nodes.shape[1] == 2 else [[1, 2], [0, 2], [0, 1]]
    return np.argwhere(np.isin(keys(cell_nodes[:, local]), keys(wanted)))


def _a_corner_of_each_node(cell_nodes: Indices, among: Any) -> Any:
    """A (cell, local vertex) pair for each node of the cells that are flagged."""
    cells = np.flatnonzero(among)
    first = np.sort(np.unique(cell_nodes[cells], return_index=True)[1])
    cell, corner = np.divmod(first, cell_nodes.shape[1])
    return np.column_stack([cells[cell], corner])


class Assembler:
    """It holds communicators, of which MPI has few: `close` it when the mesh is rebuilt."""

    def __init__(self, comm: Comm, kernels: Kernels, exposure: Exposure) -> None:
        self.comm, self.patches, grid = comm, exposure.patches, exposure.mesh
        self._kernels, mine = kernels, slice(None) if comm.rank == 0 else slice(0)
        element = linear_element(grid.dim, grid.dim)
        self._mesh = mesh.create_mesh(comm, grid.cells[mine], element, grid.x[mine])
        geometry, topology = self._mesh.geometry, self._mesh.topology
        topology.create_entities(grid.dim - 1)
        topology.create_connectivity(grid.dim - 1, grid.dim)
        self._x, self._x_nodes = geometry.x, np.array(geometry.input_global_indices)
        cell_nodes = self._x_nodes[geometry.dofmaps[0]]
        self._data: dict[str, Any] = {}

        def function(name: str) -> tuple[Any, Indices, Array]:
            """A function, the grid's node for each of its own, and its values by node."""
            size = kernels.sizes[name]
            made = fem.Function(fem.functionspace(self._mesh, linear_element(grid.dim, size)))
            values, self._data[name] = made.x.array.reshape(-1, size), made
            nodes = np.empty(len(values), dtype=np.int64)
            nodes[made.function_space.dofmap.list] = cell_nodes
            return made, nodes, values

        self._u, self._u_nodes, self._u_values = function("unknowns")
        _, self._known_nodes, self._known_values = function("known")
        _, self._before_nodes, self._before_values = function("before")
        space = self._u.function_space
        self.owned = self._u_nodes[: space.dofmap.index_map.size_local]
        self._places = joined(comm, self.owned).argsort()
        self._b = la.vector(space.dofmap.index_map, space.dofmap.index_map_bs)
        self._b_values, self._u_flat = self._b.array, self._u.x.array
        self.numbers = self._data["numbers"] = self._constant("numbers")

        owned_cells = topology.index_map(grid.dim).size_local
        cell_nodes = cell_nodes[:owned_cells]
        original = np.array(topology.original_cell_index[:owned_cells])
        self._laws: BoundForm | None = None
        if "laws" in kernels.forms:
            field, (kernel,) = function("laws")[0], kernels.forms["laws"]
            corners = _a_corner_of_each_node(cell_nodes, original < len(exposure.grid.cells))
            self._laws = BoundForm(kernel, [field.function_space], "vertex", corners, self._data)
            self._law_values = field.x.array
        bound = self._bind_forms(exposure, cell_nodes, original)
        self._residuals, self._jacobians = bound[::2], bound[1::2]
        forms = [*bound, self._laws] if self._laws else bound
        self._copies = {
            name: [f.copies[name] for f in forms if name in f.copies] for name in self._data
        }
        self._is_evaluated = False
        everywhere = self._bind("cell", "cell", np.arange(owned_cells), {})[1]
        # Blocks are quicker to fill and to factorise, but not every preconditioner takes them.
        in_blocks = grid.dim > 1 and not any("pc_" in name for name in PETSc.Options().getAll())
        self.matrix = cpp.fem.petsc.create_matrix(everywhere.form, "baij" if in_blocks else None)

    def _constant(self, name: str) -> Any:
        return fem.Constant(self._mesh, np.zeros(self._kernels.sizes[name]))

    def _bind(self, part: str, kind: str, entities: Any, constants: Any) -> list[Any]:
        """Each residual of a part, and then its Jacobian."""
        space, data = self._u.function_space, self._data | constants
        bound: list[BoundForm] = []
        for number, kernel in enumerate(self._kernels.forms[part]):
            is_jacobian = number % 2
            spaces, twin = ([space, space], bound[-1]) if is_jacobian else ([space], None)
            bound.append(BoundForm(kernel, spaces, kind, entities, data, twin))
        return bound

    def _bind_forms(self, exposure: Exposure, cell_nodes: Indices, original: Indices) -> list[Any]:
        """The concrete, each layer and each patch, with constants of its own."""
        self.layer_numbers: dict[tuple[str, int], Any] = {}
        self.face_numbers: dict[tuple[str, str], Any] = {}
        end = len(exposure.grid.cells)
        in_concrete = original < end
        bound = self._bind("cell", "cell", np.flatnonzero(in_concrete), {})
        for layer, cells in exposure.cover.cells.items() if exposure.cover else ():
            own = np.flatnonzero((end <= original) & (original < end + len(cells)))
            end += len(cells)
            numbers = self.layer_numbers[layer] = self._constant("layer_numbers")
            bound += self._bind("layer", "cell", own, {"layer_numbers": numbers})
        for patch, wanted in self.patches.items():
            is_outer, facets = (
                patch[1] == "outer",
                _facets(cell_nodes, wanted, len(exposure.mesh.x)),
            )
            facets = facets[in_concrete[facets[:, 0]] != is_outer]
            numbers = self.face_numbers[patch] = self._constant("face_numbers")
            part = "outer" if is_outer else "face"
            bound += self._bind(part, "exterior_facet", facets, {"face_numbers": numbers})
        return bound

    def _hand_over(self, name: str) -> None:
        """Have the forms take up the present values of a coefficient."""
        for copy in self._copies[name]:
            copy()

    def load_levels(self, before: Array) -> None:
        """What the layers' forms need of the past (fields × nodes). Before `load`."""
        self._before_values[:] = before.T[self._before_nodes]

    def load(self, grid: Grid, known: Array) -> None:
        """Move the nodes, and set the known fields (fields × nodes)."""
        self._x[:, : grid.dim] = grid.x.take(self._x_nodes, axis=0)
        self._known_values[:], self._is_evaluated = known.T[self._known_nodes], False
        self._hand_over("known")
        self._hand_over("before")

    def _evaluate(self, owned: Array) -> None:
        """Hand the forms these unknowns, and the laws that follow from them."""
        self._u_flat[: len(owned)] = owned
        if self.comm.size > 1:
            self._u.x.scatter_forward()
        self._hand_over("unknowns")
        if self._laws:
            self._law_values[:] = 0.0
            self._laws.add_to_vector(self._law_values)
            self._hand_over("laws")
        self._is_evaluated = True

    def residual(self, owned: Array) -> Array:
        self._evaluate(owned)
        self._b_values[:] = 0.0
        for form in self._residuals:
            form.add_to_vector(self._b_values)
        if self.comm.size > 1:
            self._b.scatter_reverse(la.InsertMode.add)
        return self._b_values[: len(owned)]

    def jacobian(self, owned: Array) -> None:
        """Assemble into `matrix`. Newton asks for it where it has just had the residual."""
        is_the_same = self._is_evaluated and (self._u_flat[: len(owned)] == owned).all()
        if any_rank(self.comm, not is_the_same):
            self._evaluate(owned)
        self.matrix.zeroEntries()
        for form in self._jacobians:
            form.add_to_matrix(self.matrix)
        self.matrix.assemble()

    def gather(self, owned: Array) -> Array:
        """Unknowns × nodes of the whole grid, on every rank."""
        by_node = joined(self.comm, owned.reshape(len(self.owned), self._u_values.shape[1]))
        return by_node.T.take(self._places, axis=1)

    def close(self) -> None:
        self.matrix.destroy()
