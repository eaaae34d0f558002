"""The outline of a user's gmsh mesh, with its physical curves as faces.

The cells themselves are not kept: a section is meshed again as it spalls.
"""

import re
import tempfile
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np

from spall_fenics.errors import InputError
from spall_fenics.libraries import gmsh_model
from spall_fenics.physics.ops import Array
from spall_fenics.readers.text import read_bytes

UNNAMED = "unnamed"
_MILLIMETRES = {"m": 1e3, "cm": 10.0, "mm": 1.0, "in": 25.4}
type Edge = tuple[int, int]


def _elements(gmsh: Any, dim: int, entity: int = -1) -> list[list[int]]:
    """The corner nodes of each element, whatever its order."""
    corners = []
    for kind, _, nodes in zip(*gmsh.model.mesh.getElements(dim, entity), strict=True):
        *_, count, _, primary = gmsh.model.mesh.getElementProperties(kind)
        corners += nodes.reshape(-1, count)[:, :primary].tolist()
    return corners


def _read(gmsh: Any, path: Path, notes: list[str]) -> tuple[dict[int, Array], dict[Edge, str]]:
    """The nodes, and the face of each edge of the boundary."""
    if _elements(gmsh, 3):
        raise InputError(f"{path}: is a 3-D mesh. Mesh the cross-section alone, in 2-D.")
    boundary: set[Edge] = set()
    for cell in {tuple(cell) for cell in _elements(gmsh, 2)}:
        boundary ^= {(min(e), max(e)) for e in zip(cell, cell[1:] + cell[:1], strict=True)}
    groups = gmsh.model.getPhysicalGroups(1)
    if not groups:
        raise InputError(
            f"{path}: has no physical groups on its edges. Name each face in gmsh, as in "
            'Physical Curve("bottom") = {1}; and the section with a Physical Surface.'
        )
    if not boundary:
        raise InputError(f"{path}: has no 2-D cells. Add a Physical Surface and mesh in 2-D.")
    faces: dict[Edge, str] = {}
    for _, tag in groups:
        name = gmsh.model.getPhysicalName(1, tag) or str(tag)
        for entity in gmsh.model.getEntitiesForPhysicalGroup(1, tag):
            for edge in boundary & {(min(e), max(e)) for e in _elements(gmsh, 1, entity)}:
                if faces.setdefault(edge, name) != name:
                    both = f"{faces[edge]!r} and {name!r}"
                    raise InputError(f"{path}: an edge is in both {both}. Keep it in one group.")
    if len(gmsh.model.getPhysicalGroups(2)) > 1:
        notes.append(f"{path.name} has several regions. All are taken as the one concrete.")
    tags, coordinates, _ = gmsh.model.mesh.getNodes()
    points = coordinates.reshape(-1, 3)
    if np.ptp(points[:, 2]) > 1e-6 * np.ptp(points, axis=0).max():
        raise InputError(f"{path}: is 3-D, or not in the x–y plane. Draw the section at z = 0.")
    return dict(zip(tags.tolist(), points[:, :2], strict=True)), {
        edge: faces.get(edge, UNNAMED) for edge in sorted(boundary)
    }


def _rings(path: Path, nodes: dict[int, Array], faces: dict[Edge, str]) -> list[dict[str, Any]]:
    """The outline and then its holes, without the nodes that lie along a straight face."""
    import shapely

    neighbours: dict[int, list[int]] = {}
    for a, b in faces:
        neighbours.setdefault(a, []).append(b)
        neighbours.setdefault(b, []).append(a)
    if any(len(pair) != 2 for pair in neighbours.values()):
        raise InputError(f"{path}: its outline touches itself. Mesh one connected section.")
    rings = []
    while neighbours:
        loop = [start := min(neighbours), neighbours.pop(start)[0]]
        while loop[-1] != start:
            loop.append(next(n for n in neighbours.pop(loop[-1]) if n != loop[-2]))
        points = np.array([nodes[node] for node in loop])
        names = np.array([faces[min(e), max(e)] for e in pairwise(loop)])
        after = np.diff(points, axis=0) @ [1.0, 1.0j]
        kept = (np.abs(np.angle(after / np.roll(after, 1))) > 1e-7) | (names != np.roll(names, 1))
        rings.append(
            {"vertices_mm": points[:-1][kept].round(9).tolist(), "edges": names[kept].tolist()}
        )
    rings.sort(key=lambda ring: -shapely.Polygon(ring["vertices_mm"]).area)
    outline, *holes = (ring["vertices_mm"] for ring in rings)
    if not shapely.Polygon(outline, holes).is_valid:
        raise InputError(f"{path}: is in several pieces. Join them, or mesh one section.")
    return rings


def read_outline(path: Path, unit: str, notes: list[str]) -> dict[str, Any]:
    """The keys of the same section as a polygon."""
    data = read_bytes(path).removeprefix(b"\xef\xbb\xbf")
    # gmsh runs anything else as a script, and also runs a ".opt" file that lies beside a mesh.
    if not re.match(rb"\$MeshFormat\s", data):
        raise InputError(f"{path}: is not a gmsh mesh. In gmsh, mesh in 2-D and save as .msh.")
    with tempfile.TemporaryDirectory() as folder, gmsh_model() as gmsh:
        (copy := Path(folder, "section.msh")).write_bytes(data)
        try:
            gmsh.merge(str(copy))
        except Exception:  # gmsh raises nothing narrower
            raise InputError(f"{path}: is damaged or cut short. Save it again.") from None
        nodes, faces = _read(gmsh, path, notes)
    scale = _MILLIMETRES[unit]
    outline, *holes = _rings(path, {tag: scale * point for tag, point in nodes.items()}, faces)
    size = np.ptp(outline["vertices_mm"], axis=0).max()
    if not 5.0 <= size <= 20_000.0:
        raise InputError(f"{path}: is {size:g} mm across. Check geometry.length_unit.")
    return {"shape": "polygon"} | outline | ({"holes": holes} if holes else {})
