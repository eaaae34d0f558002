"""One rank's part of a solid, and the sums that take in all the others."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from spall_fenics.physics.ops import Array
from spall_fenics.runtime.libraries import load_mpi
from spall_fenics.runtime.ranks import Comm


@dataclass(frozen=True, eq=False)
class Share:
    """Its nodes are those of a linear space on the mesh: first its own, and then its neighbours'.
    All ranks must call each method."""

    mesh: Any
    """DOLFINx's, with no ghost cells."""

    @property
    def comm(self) -> Comm:
        return self.mesh.comm

    @cached_property
    def nodes(self) -> Any:
        """Their index map."""
        from dolfinx import fem

        return fem.functionspace(self.mesh, ("P", 1)).dofmap.index_map

    @property
    def owned(self) -> int:
        return int(self.nodes.size_local)

    def _reduced(self, value: Any, operation: Any) -> Any:
        mine = np.array(value, dtype=float)
        whole = np.empty_like(mine)
        self.comm.Allreduce(mine, whole, operation)
        return whole if whole.ndim else float(whole)

    def total(self, value: Any) -> Any:
        return self._reduced(value, load_mpi().SUM)

    def greatest(self, value: Any) -> Any:
        return self._reduced(value, load_mpi().MAX)

    def summed(self, values: Array) -> Array:
        """At each node, the sum of what every rank has there."""
        from dolfinx import la

        vector = la.vector(self.nodes)
        vector.array[:] = values
        vector.scatter_reverse(la.InsertMode.add)
        vector.scatter_forward()
        return np.array(vector.array)
