"""A compiled form on some cells of a mesh, with its coefficients kept ready for assembly."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from dolfinx import cpp, fem

from spall_fenics.physics.ops import Array, Indices
from spall_fenics.solver.kernels import Kernel


class BoundForm:
    """DOLFINx copies every coefficient to every cell at each assembly, which costs more than the
    kernel. Here only those that have changed are copied, and without its Python wrappers.

    `entities` are cells, or rows of a cell and its facet or vertex. `data` holds the functions and
    constants, by name. A `twin` on the same entities lends its copies, if it takes the same.
    """

    def __init__(
        self,
        kernel: Kernel,
        spaces: list[Any],
        kind: str,
        entities: Indices,
        data: dict[str, Any],
        twin: "BoundForm | None" = None,
    ) -> None:
        self.form = cpp.fem.create_form_float64(
            kernel.address,
            [space._cpp_object for space in spaces],
            {f"w{n}": data[name]._cpp_object for n, name in enumerate(kernel.coefficients)},
            {f"c{n}": data[name]._cpp_object for n, name in enumerate(kernel.constants)},
            {fem.IntegralType[kind]: [(1, entities.astype(np.int32).ravel())]},
            [],
            spaces[0].mesh._cpp_object,
        )
        self.copies: dict[str, Callable[[], Any]] = {}
        """For each coefficient, what takes up its present values."""
        self._takes: list[str] = kernel.coefficients
        if twin and twin._takes == self._takes:
            self._packed: Any = twin._packed
            return
        self._packed = cpp.fem.pack_coefficients(self.form)
        cells, start = entities if entities.ndim == 1 else entities[:, 0], 0
        for name in kernel.coefficients if len(cells) else ():
            dofmap = data[name].function_space.dofmap
            values, nodes = data[name].x.array.reshape(-1, dofmap.bs), dofmap.list[cells]
            [by_cell] = self._packed.values()
            end = start + nodes.shape[1] * dofmap.bs
            place = by_cell[:, start:end].reshape(*nodes.shape, dofmap.bs)  # a view
            # In this mode NumPy needs no buffer.
            self.copies[name] = partial(values.take, nodes.astype(np.int64), 0, place, "clip")
            start = end

    def add_to_vector(self, values: Array) -> None:
        cpp.fem.assemble_vector(values, self.form, cpp.fem.pack_constants(self.form), self._packed)

    def add_to_matrix(self, matrix: Any) -> None:
        constants = cpp.fem.pack_constants(self.form)
        cpp.fem.petsc.assemble_matrix(matrix, self.form, constants, self._packed, [], False)
