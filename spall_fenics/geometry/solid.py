"""A solid, of which each rank holds only its own cells. Its faces stay put."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, ClassVar, Protocol, Self

import numpy as np

from spall_fenics.case.schema import Case
from spall_fenics.geometry.block import Lattice, lattice_of
from spall_fenics.geometry.grid import Grid, Stencil, folded
from spall_fenics.geometry.joints import jointed
from spall_fenics.geometry.share import Share
from spall_fenics.geometry.user_solid import Surface, side_faces, slicer_of
from spall_fenics.physics.ops import Array, Indices
from spall_fenics.readers.tetrahedra import SIDES, cells_near
from spall_fenics.runtime.ranks import Comm, fetched, on_root

_AS_NEAR = 1e-9  # m: a point on a joint lies in the cells of both sides


class Outside(Protocol):
    def distances(self, points: Array, faces: Collection[str]) -> Array:
        """m from the nearest of these faces."""


@dataclass(frozen=True, eq=False)
class Solid:
    """Of a `Domain` it has what is asked of one without recession, bars or layers."""

    grid: Grid
    plain_numbers: Indices
    """Of the plain nodes, in the whole solid. They are the same on any number of ranks."""
    outside: Outside
    heated: tuple[str, ...]
    region_count: int = 1

    spalling_depth: ClassVar[float] = 0.0
    crater_depth: ClassVar[float] = 0.0

    @property
    def comm(self) -> Comm:
        assert self.grid.share
        return self.grid.share.comm

    @cached_property
    def numbers(self) -> Indices:
        """The same for all of its nodes, twins included."""
        plain = self.grid.plain(np.arange(len(self.grid.x)))
        return self.plain_numbers[plain] * self.region_count + self.grid.regions

    def depth_of(self, points: Array) -> Array:
        return self.outside.distances(points, self.heated)

    def holes(self) -> list[tuple[Indices, list[str]]]:
        return []

    def locate(self, points: Array) -> Stencil:
        """Only one rank has weights for each point, so `grid.total` gives its values. A point on a
        joint counts to the later region. All ranks must call it."""
        grid, count = self.grid, len(points)
        nodes, weights = np.zeros((4, count), dtype=np.int64), np.zeros((4, count))
        margins = np.zeros(count)
        for number, point in enumerate(folded(points, grid.mirrors)):
            cells, shares, gaps = cells_near(grid.x, grid.cells, point)
            margins[number] = grid.greatest(-gaps.min())
            is_nearest = gaps < _AS_NEAR - margins[number]
            regions = np.where(is_nearest, grid.regions[grid.cells[cells, 0]], -1)
            if np.argmax(self.comm.allgather(regions.max())) == self.comm.rank:
                nodes[:, number] = grid.cells[cells[regions.argmax()]]
                weights[:, number] = shares[regions.argmax()]
        return Stencil(nodes, weights, margins)

    def arrays(self) -> dict[str, Any]:
        return {"mirrors": np.array(self.grid.mirrors), "numbers": self.numbers}

    def restored(self, arrays: Mapping[str, Any]) -> Self:
        return self


def _stay(comm: Comm, ranks: int, kinds: Any, cells: list[Indices]) -> Any:
    """A partitioner that leaves each cell on the rank that made it."""
    from dolfinx import graph

    count = cells[0].size // 4
    return graph.adjacencylist(np.full((count, 1), comm.rank, dtype=np.int32))._cpp_object


@dataclass(frozen=True, eq=False)
class _Part:
    """This rank's part of a DOLFINx mesh, with its nodes in the order of a linear space."""

    share: Share
    x: Array
    cells: Indices
    numbers: Indices

    @classmethod
    def of(cls, comm: Comm, x: Array, cells: Indices, partitioner: Any = None) -> Self:
        """Each rank gives some of the cells, and the next of the nodes."""
        import basix.ufl
        from dolfinx import fem, mesh

        element = basix.ufl.element("P", "tetrahedron", 1, shape=(3,))
        made = mesh.create_mesh(comm, cells, element, x, partitioner if comm.size > 1 else None)
        geometry, own = made.geometry, fem.functionspace(made, ("P", 1)).dofmap.list
        in_geometry = np.empty(own.max() + 1, dtype=np.int64)
        in_geometry[own] = geometry.dofmaps[0]
        numbers = np.array(geometry.input_global_indices)[in_geometry]
        return cls(Share(made), geometry.x[in_geometry], own.astype(np.int64), numbers)


def _block(case: Case, comm: Comm, lattice: Lattice) -> Solid:
    def mine(count: int) -> Indices:
        return np.arange(count * comm.rank // comm.size, count * (comm.rank + 1) // comm.size)

    x, cells = lattice.x(mine(lattice.node_count)), lattice.tetrahedra(mine(lattice.box_count))
    part = _Part.of(comm, x, cells, _stay)
    faces = lattice.faces(part.numbers, part.cells)
    grid = Grid(part.x, part.cells, faces, lattice.mirrors, share=part.share)
    return Solid(grid, part.numbers, lattice, case.heated)


def _from_its_file(case: Case, comm: Comm, refinement: int) -> Solid:
    """Rank 0 has the whole mesh only until it is shared out."""
    names = case.geometry.face_names
    x, cells, tags = np.zeros((0, 3)), np.zeros((0, 4), dtype=np.int64), np.zeros((0, 5))

    def read() -> Surface:
        nonlocal x, cells, tags
        slicer, surface = slicer_of(case, refinement)
        whole = slicer.sliced()
        x, cells = whole.x, np.sort(whole.cells, axis=1)
        tags = np.column_stack([whole.regions, side_faces(cells, whole.faces, names)])
        return surface

    surface = on_root(comm, read)
    part = _Part.of(comm, x, cells)
    own = fetched(comm, tags, np.array(part.share.mesh.topology.original_cell_index))
    in_order = np.take_along_axis(part.cells, part.numbers[part.cells].argsort(axis=1), axis=1)
    sides, regions, of_sides = in_order[:, SIDES], own[:, 0], own[:, 1:]
    faces = {name: sides[of_sides == number] for number, name in enumerate(names)}
    grid = Grid(part.x, part.cells, faces, share=part.share)
    grid = jointed(grid, regions) if case.regions else grid
    return Solid(grid, part.numbers, surface, case.heated, len(case.by_region))


def node_count(case: Case, refinement: int = 1, fold: bool = True) -> int:
    """Of the mesh, without making it."""
    if case.geometry.shape == "block":
        return lattice_of(case, refinement, fold).node_count
    return slicer_of(case, refinement)[0].node_count


def initial_solid(case: Case, comm: Comm, refinement: int = 1, fold: bool = True) -> Solid:
    if case.geometry.shape == "block":
        return _block(case, comm, lattice_of(case, refinement, fold))
    return _from_its_file(case, comm, refinement)
