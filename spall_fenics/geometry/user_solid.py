"""A solid from a user's gmsh file: how deep its points lie, and the layers that it is cut into."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from spall_fenics.case.schema import Case
from spall_fenics.errors import InputError
from spall_fenics.geometry.slicing import Slicer, halved
from spall_fenics.physics.ops import Array, Indices
from spall_fenics.readers.tetrahedra import SIDES, Tetrahedra, read_tetrahedra, same_rows
from spall_fenics.runtime.libraries import load_fenics
from spall_fenics.runtime.ranks import alone

NO_FACE = -1
_BULGES = 0.25
"""An edge is halved first if its middle lies deeper than its ends suggest, by this share of its
length. Those across a corner do, and no layers could be cut between their ends."""


@dataclass(frozen=True, eq=False)
class Surface:
    """The faces as the user meshed them."""

    corners: dict[str, Array]
    """Triangles × corners × axes, in m."""

    def distances(self, points: Array, faces: Collection[str]) -> Array:
        """From the nearest of these faces."""
        load_fenics()
        import basix.ufl
        from dolfinx import geometry, mesh

        if not len(points):
            return np.zeros(0)
        x = np.concatenate([self.corners[name] for name in faces]).reshape(-1, 3)
        element = basix.ufl.element("P", "triangle", 1, shape=(3,))
        triangles = mesh.create_mesh(alone(), np.arange(len(x)).reshape(-1, 3), element, x)
        each, points = np.arange(len(x) // 3, dtype=np.int32), np.ascontiguousarray(points)
        trees = geometry.bb_tree(triangles, 2), geometry.create_midpoint_tree(triangles, 2, each)
        nearest = geometry.compute_closest_entity(*trees, triangles, points)
        return np.asarray(np.sqrt(geometry.squared_distance(triangles, 2, nearest, points)))


def read_solid(case: Case) -> Tetrahedra:
    path, unit = Path(case.geometry.file or ""), case.geometry.length_unit or ""
    if not (mesh := read_tetrahedra(path, unit, list(case.regions or ()), [])):
        raise InputError(f"{path}: has changed since it was read. Start again.")
    return mesh


def _edges_across_corners(mesh: Tetrahedra, surface: Surface, faces: Collection[str]) -> Indices:
    """Those whose ends lie on these faces, but whose middle lies well under them."""
    is_on_them = np.zeros(len(mesh.x), dtype=bool)
    for name in faces:
        is_on_them[mesh.faces[name]] = True
    edges = mesh.cells[:, np.transpose(np.triu_indices(4, 1))].reshape(-1, 2)
    edges = np.unique(np.sort(edges[is_on_them[edges].all(axis=1)], axis=1), axis=0)
    first, second = mesh.x[edges.T]
    depths = surface.distances(0.5 * (first + second), faces)
    return edges[depths > _BULGES * np.linalg.norm(second - first, axis=1)]


def slicer_of(case: Case, refinement: int = 1) -> tuple[Slicer, Surface]:
    """For the layers under the heated faces. The far fewer under other faces that let water out
    are cut first: a thick cell there would drain at once, and overstate the loss of mass."""
    mesh, cells = read_solid(case), case.geometry.cell_sizes(case.is_wet).refined(refinement)
    surface = Surface({name: mesh.x[triangles] for name, triangles in mesh.faces.items()})

    def under(faces: Collection[str], mesh: Tetrahedra, is_cold: bool) -> Slicer:
        mesh = halved(mesh, _edges_across_corners(mesh, surface, faces))
        depths = surface.distances(mesh.x, faces)
        return Slicer(mesh, depths, cells.depths(depths.max(), is_cold))

    drying = [name for name, face in case.faces.items() if not (face.fire or face.sealed)]
    if drying and case.is_wet:
        mesh = under(drying, mesh, is_cold=True).sliced()
    return under(case.heated, mesh, is_cold=False), surface


def side_faces(cells: Indices, faces: Mapping[str, Indices], names: Sequence[str]) -> Indices:
    """For each side of each cell, the place of its face among these names."""
    triangles = np.concatenate([faces[name] for name in names])
    of_triangles = np.arange(len(names)).repeat([len(faces[name]) for name in names])
    near = np.flatnonzero(np.isin(cells, triangles).sum(axis=1) >= 3)
    numbers = same_rows(np.concatenate([triangles, cells[near][:, SIDES].reshape(-1, 3)]))
    by_number = np.full(numbers.max() + 1, NO_FACE)
    by_number[numbers[: len(triangles)]] = of_triangles
    found = np.full(cells.shape, NO_FACE)
    found[near] = by_number[numbers[len(triangles) :]].reshape(-1, 4)
    return found
