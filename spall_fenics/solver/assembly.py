"""Compiled forms on a distributed DOLFINx mesh, whose nodes can move."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from dolfinx import cpp, la
from petsc4py import PETSc

from spall_fenics.geometry.grid import Grid
from spall_fenics.models.surroundings import Exposure
from spall_fenics.physics.ops import Array, Flags, Indices
from spall_fenics.runtime.ranks import Comm, any_rank, joined
from spall_fenics.solver.bound_form import BoundForm
from spall_fenics.solver.kernels import Kernels
from spall_fenics.solver.local_mesh import LocalMesh, NodalField


class RegionForms:
    """The forms of one concrete, with its own numbers and its own side of the fields at a joint."""

    def __init__(
        self, mesh: LocalMesh, kernels: Kernels, unknowns: NodalField, cells: Flags
    ) -> None:
        self._mesh, self._kernels, self._space = mesh, kernels, unknowns.function.function_space
        self.known, self.before = (mesh.field(kernels.sizes[name]) for name in ("known", "before"))
        self.numbers = self.constant("numbers")
        self._data = {"unknowns": unknowns.function, "numbers": self.numbers}
        self._data |= {"known": self.known.function, "before": self.before.function}
        self.residuals: list[BoundForm] = []
        self.jacobians: list[BoundForm] = []
        self._copies: dict[str, list[Any]] = {}
        self.laws: BoundForm | None = None
        if "laws" in kernels.forms:
            field = self._data["laws"] = mesh.field(kernels.sizes["laws"]).function
            (kernel,), self._law_values = kernels.forms["laws"], field.x.array
            corners = mesh.corners(cells)
            self.laws = BoundForm(kernel, [field.function_space], "vertex", corners, self._data)
            self._keep_up(self.laws)
        self.add("cell", "cell", np.flatnonzero(cells), {})

    def constant(self, name: str) -> Any:
        return self._mesh.constant(self._kernels.sizes[name])

    def _keep_up(self, form: BoundForm) -> None:
        for name, copy in form.copies.items():
            self._copies.setdefault(name, []).append(copy)

    def add(self, part: str, kind: str, entities: Indices, constants: dict[str, Any]) -> None:
        """Each residual of a part, and its Jacobian, on these cells or facets."""
        space, data, kernels = self._space, self._data | constants, self._kernels.forms[part]
        for of_residual, of_jacobian in zip(kernels[::2], kernels[1::2], strict=True):
            residual = BoundForm(of_residual, [space], kind, entities, data)
            jacobian = BoundForm(of_jacobian, [space, space], kind, entities, data, residual)
            self.residuals.append(residual)
            self.jacobians.append(jacobian)
            self._keep_up(residual)
            self._keep_up(jacobian)

    def pattern(self) -> Any:
        """A form over all of the cells, from which to lay out the matrix."""
        cells, space = np.arange(len(self._mesh.cells)), self._space
        return BoundForm(
            self._kernels.forms["cell"][1], [space, space], "cell", cells, self._data
        ).form

    def hand_over(self, name: str) -> None:
        """Have the forms take up the present values of a coefficient."""
        for copy in self._copies.get(name, ()):
            copy()

    def take_up_the_unknowns(self) -> None:
        """And the laws that follow from them."""
        self.hand_over("unknowns")
        if self.laws:
            self._law_values[:] = 0.0
            self.laws.add_to_vector(self._law_values)
            self.hand_over("laws")


class Assembler:
    """It holds communicators, of which MPI has few: `close` it when the mesh is rebuilt.

    `kernels` are by the number of each region of concrete. Those of region 0 serve the faces, the
    layers and the inert regions too.
    """

    def __init__(self, comm: Comm, kernels: Mapping[int, Kernels], exposure: Exposure) -> None:
        self.comm, self.patches, grid = comm, exposure.patches, exposure.mesh
        self._mesh, self._is_shared = LocalMesh(comm, grid), grid.share is not None
        self._u = self._mesh.field(kernels[0].sizes["unknowns"])
        dofmap = self._u.function.function_space.dofmap
        self.owned = self._u.nodes[: dofmap.index_map.size_local]
        self.node_count = int(dofmap.index_map.size_global)
        """On all ranks together."""
        self._b = la.vector(dofmap.index_map, dofmap.index_map_bs)
        self._b_values, self._u_flat = self._b.array, self._u.function.x.array
        gathered = self._u.nodes if self._is_shared else joined(comm, self.owned)
        places = np.zeros(len(grid.x), dtype=np.int64)
        places[gathered] = np.arange(len(gathered))
        self._places = places[exposure.plain_nodes]

        of_cells = exposure.cell_regions[self._mesh.cells]
        self.regions = {
            number: RegionForms(self._mesh, own, self._u, of_cells == number)
            for number, own in kernels.items()
        }
        self._known_nodes = {
            number: exposure.nodes_in(number)[own.known.nodes]
            for number, own in self.regions.items()
        }
        self._add_layers_and_faces(exposure)
        self._is_evaluated = False
        # Blocks are quicker to fill and to factorise, but not every preconditioner takes them.
        in_blocks = grid.dim == 2 and not any("pc_" in name for name in PETSc.Options().getAll())
        pattern = self.regions[0].pattern()
        self.matrix = cpp.fem.petsc.create_matrix(pattern, "baij" if in_blocks else None)

    def _add_layers_and_faces(self, exposure: Exposure) -> None:
        """Each with constants of its own."""
        self.layer_numbers: dict[tuple[str, int], Any] = {}
        self.face_numbers: dict[tuple[str, str], Any] = {}
        forms, mine = self.regions[0], self._mesh.cells
        for layer, cells in exposure.conducting_cells.items():
            numbers = self.layer_numbers[layer] = forms.constant("layer_numbers")
            own = np.flatnonzero(np.isin(mine, cells))
            forms.add("layer", "cell", own, {"layer_numbers": numbers})
        is_in_a_layer = mine >= len(exposure.grid.cells)
        for patch, wanted in self.patches.items():
            is_outer, facets = patch[1] == "outer", self._mesh.facets(wanted)
            facets = facets[is_in_a_layer[facets[:, 0]] == is_outer]
            numbers = self.face_numbers[patch] = forms.constant("face_numbers")
            part = "outer" if is_outer else "face"
            forms.add(part, "exterior_facet", facets, {"face_numbers": numbers})

    def load_levels(self, before: Array) -> None:
        """What the layers' forms need of the past (fields × nodes)."""
        forms = self.regions[0]
        forms.before.values[:] = before.T[forms.before.nodes]
        forms.hand_over("before")

    def load(self, grid: Grid, known: Array) -> None:
        """Move the nodes, and set the known fields (fields × nodes)."""
        self._mesh.move_to(grid)
        for number, forms in self.regions.items():
            forms.known.values[:] = known.T[self._known_nodes[number]]
            forms.hand_over("known")
        self._is_evaluated = False

    def _spread(self, owned: Array) -> None:
        self._u_flat[: len(owned)] = owned
        if self.comm.size > 1:
            self._u.function.x.scatter_forward()

    def _evaluate(self, owned: Array) -> None:
        self._spread(owned)
        for forms in self.regions.values():
            forms.take_up_the_unknowns()
        self._is_evaluated = True

    def residual(self, owned: Array) -> Array:
        self._evaluate(owned)
        self._b_values[:] = 0.0
        for forms in self.regions.values():
            for form in forms.residuals:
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
        for forms in self.regions.values():
            for form in forms.jacobians:
                form.add_to_matrix(self.matrix)
        self.matrix.assemble()

    def gather(self, owned: Array) -> Array:
        """Unknowns × nodes of the grid that this rank has."""
        if self._is_shared:
            self._spread(owned)
            by_node, self._is_evaluated = self._u.values, False
        else:
            by_node = joined(self.comm, owned.reshape(len(self.owned), self._u.values.shape[1]))
        return by_node.T.take(self._places, axis=1)

    def close(self) -> None:
        self.matrix.destroy()
