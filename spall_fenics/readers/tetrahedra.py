"""A user's gmsh mesh of a solid: its physical surfaces are faces, and its volumes regions."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from spall_fenics.errors import InputError
from spall_fenics.physics.ops import Array, Indices
from spall_fenics.readers.gmsh_file import UNNAMED, opened, region_tags
from spall_fenics.readers.rings import MILLIMETRES

SIDES = [[1, 2, 3], [0, 2, 3], [0, 1, 3], [0, 1, 2]]
"""The corners of a tetrahedron's triangles, each opposite the corner of its number."""
_FLAT = 1e-10  # of the cube of a cell's longest edge
_SMALLEST_MM, _LARGEST_MM = 5.0, 20_000.0


@dataclass(frozen=True, eq=False)
class Tetrahedra:
    x: Array
    """m."""
    cells: Indices
    regions: Indices
    """Of the cells: 0, or the place from 1 of its group among those that were asked for."""
    faces: dict[str, Indices]
    """The triangles of each."""


def same_rows(rows: Indices) -> Indices:
    """A number for each row, which it shares with those that hold the same nodes in any order."""
    ordered = np.sort(rows, axis=1)
    order = np.lexsort(ordered.T)
    numbers = np.zeros(len(rows), dtype=np.int64)
    numbers[order[1:]] = np.diff(ordered[order], axis=0).any(axis=1).cumsum()
    return numbers


def _corners(gmsh: Any, path: Path, dim: int, entities: Sequence[int]) -> Indices:
    """gmsh's tags of the corners of each triangle or tetrahedron, whatever its order."""
    found = [np.zeros((0, dim + 1), dtype=np.int64)]
    for entity in entities:
        for kind, _, nodes in zip(*gmsh.model.mesh.getElements(dim, entity), strict=True):
            name, _, _, count, _, primary = gmsh.model.mesh.getElementProperties(kind)
            if primary != dim + 1:
                fix = "Mesh it with tetrahedra alone, without Recombine"
                raise InputError(f"{path}: has cells of the kind {name!r}. {fix}.")
            found.append(nodes.reshape(-1, count)[:, :primary].astype(np.int64))
    return np.concatenate(found)


def _cells(
    gmsh: Any, path: Path, regions: Sequence[str], notes: list[str]
) -> tuple[Indices, Indices]:
    """With the region of each. MSH 2 lists a cell once for each group that has it."""
    parts = [_corners(gmsh, path, 3, [-1])]
    for tag in region_tags(gmsh, path, regions, notes, dim=3).values():
        parts.append(_corners(gmsh, path, 3, gmsh.model.getEntitiesForPhysicalGroup(3, tag)))
    listed = np.concatenate(parts)
    numbers = same_rows(listed)
    first = np.sort(np.unique(numbers, return_index=True)[1])
    of_each = np.zeros(len(first), dtype=np.int64)
    np.maximum.at(of_each, numbers, np.arange(len(parts)).repeat([len(part) for part in parts]))
    return listed[first], of_each[numbers[first]]


def _faces(gmsh: Any, path: Path, cells: Indices) -> dict[str, Indices]:
    """Only what lies on the outside. A group may also hold the joints between regions."""
    if not (groups := gmsh.model.getPhysicalGroups(2)):
        raise InputError(
            f"{path}: has no physical groups on its surfaces. Name each face in gmsh, as in "
            'Physical Surface("bottom") = {1}; and the solid with a Physical Volume.'
        )
    sides = cells[:, SIDES].reshape(-1, 3)
    numbers = same_rows(sides)
    if (uses := np.bincount(numbers)).max() > 2:
        raise InputError(f"{path}: its cells overlap. Join its volumes with BooleanFragments.")
    outside = sides[uses[numbers] == 1]
    names = np.full(len(outside), "", dtype=object)
    for _, tag in groups:
        name = gmsh.model.getPhysicalName(2, tag) or str(tag)
        own = _corners(gmsh, path, 2, gmsh.model.getEntitiesForPhysicalGroup(2, tag))
        numbers = same_rows(np.concatenate([outside, own]))
        is_in_it = np.isin(numbers[: len(outside)], numbers[len(outside) :])
        for other in set(names[is_in_it]) - {"", name}:
            both = f"{other!r} and {name!r}"
            raise InputError(f"{path}: a surface is in both {both}. Keep it in one group.")
        names[is_in_it] = name
    names[names == ""] = UNNAMED
    return {name: outside[names == name] for name in sorted(set(names))}


def pieces_of(simplices: Indices, nodes: int) -> Indices:
    """For each node a number, which it shares with all that these simplices tie it to."""
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    ends = simplices[:, 0].repeat(simplices.shape[1] - 1), simplices[:, 1:].ravel()
    ties = coo_array((np.ones(len(ends[0])), ends), shape=(nodes, nodes))
    return np.asarray(connected_components(ties, directed=False)[1])


def _check(path: Path, mesh: Tetrahedra) -> None:
    if not _SMALLEST_MM <= (size := 1e3 * np.ptp(mesh.x, axis=0).max()) <= _LARGEST_MM:
        limits = f"{_SMALLEST_MM:g} to {_LARGEST_MM:g}"
        raise InputError(f"{path}: is {size:g} mm across, outside {limits}. Check length_unit.")
    edges = mesh.x[mesh.cells[:, 1:]] - mesh.x[mesh.cells[:, :1]]
    is_flat = np.abs(np.linalg.det(edges)) <= _FLAT * np.abs(edges).max(axis=(1, 2)) ** 3
    if is_flat.any():
        place = ", ".join(f"{1e3 * c:.4g}" for c in mesh.x[mesh.cells[is_flat.argmax(), 0]])
        raise InputError(f"{path}: has a cell without volume at [{place}] mm. Mesh it again.")
    if (pieces := pieces_of(mesh.cells, len(mesh.x)).max() + 1) > 1:
        fix = "Volumes that touch must share their nodes: join them with BooleanFragments"
        raise InputError(f"{path}: is in {pieces} separate pieces. {fix}.")


def read_tetrahedra(
    path: Path, unit: str, regions: Sequence[str], notes: list[str]
) -> Tetrahedra | None:
    """None if the mesh is not 3-D. Cells of a higher order are taken as straight."""
    with opened(path) as gmsh:
        if not len(gmsh.model.mesh.getElementTypes(3)):
            return None
        cells, of_cells = _cells(gmsh, path, regions, notes)
        faces = _faces(gmsh, path, cells)
        tags, coordinates, _ = gmsh.model.mesh.getNodes()
    used, by_tag = np.unique(cells), tags.argsort()
    rows = by_tag[tags[by_tag].astype(np.int64).searchsorted(used)]
    mesh = Tetrahedra(
        x=1e-3 * MILLIMETRES[unit] * coordinates.reshape(-1, 3)[rows],
        cells=used.searchsorted(cells),
        regions=of_cells,
        faces={name: used.searchsorted(triangles) for name, triangles in faces.items()},
    )
    _check(path, mesh)
    return mesh


def cells_near(x: Array, cells: Indices, point: Array) -> tuple[Indices, Array, Array]:
    """The cells that a point may lie in, the weights of their corners at about the nearest place in
    each, and the distances to those places."""
    corners = x[cells]
    gaps = np.maximum(corners.min(axis=1) - point, point - corners.max(axis=1)).max(axis=1)
    near = np.flatnonzero(gaps <= np.linalg.norm(corners[:, 0] - point, axis=1).min())
    corners = corners[near]
    edges = (corners[:, 1:] - corners[:, :1]).swapaxes(1, 2)
    shares = np.linalg.solve(edges, (point - corners[:, 0])[..., None])[..., 0]
    weights = np.maximum(np.column_stack([1.0 - shares.sum(axis=1), shares]), 0.0)
    weights /= weights.sum(axis=1, keepdims=True)
    places = (weights[..., None] * corners).sum(axis=1)
    return near, weights, np.linalg.norm(places - point, axis=1)
