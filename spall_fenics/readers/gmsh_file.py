"""The outline of a user's gmsh mesh, with its physical curves as faces.

The cells themselves are not kept: a section is meshed again as it spalls.
"""

import re
import tempfile
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np

from spall_fenics.errors import InputError
from spall_fenics.keys import spelt
from spall_fenics.physics.ops import Array
from spall_fenics.readers.rings import MILLIMETRES, Ring, as_polygon, shift_to_origin
from spall_fenics.readers.text import read_bytes, read_text
from spall_fenics.runtime.libraries import gmsh_model

UNNAMED = "unnamed"
_PIECES = 8  # of a curved edge
_STRAIGHT = 1e-8  # of a region's size
_NODES = {1: 2, 2: 3, 3: 4, 4: 4, 8: 3, 9: 6, 10: 9, 11: 10, 15: 1, 16: 8, 21: 10, 26: 4}
"""By kind of element."""
type Edge = tuple[int, int]


def _elements(gmsh: Any, dim: int, entity: int = -1) -> list[list[int]]:
    """The corner nodes of each element, whatever its order."""
    corners = []
    for kind, _, nodes in zip(*gmsh.model.mesh.getElements(dim, entity), strict=True):
        *_, count, _, primary = gmsh.model.mesh.getElementProperties(kind)
        corners += nodes.reshape(-1, count)[:, :primary].tolist()
    return corners


def _curves(gmsh: Any, nodes: dict[int, Array]) -> dict[Edge, Array]:
    """Points along each edge of higher order, from its first node up to its last."""
    found = {}
    for kind in gmsh.model.mesh.getElementTypes(2):
        if (order := gmsh.model.mesh.getElementProperties(kind)[2]) > 1:
            shares = np.linspace(0.0, 1.0, order + 1)
            fit = np.vander(np.linspace(0, 1, _PIECES + 1), order + 1) @ np.linalg.inv(
                np.vander(shares)
            )
            for a, b, *inner in (
                gmsh.model.mesh.getElementEdgeNodes(kind).reshape(-1, order + 1).tolist()
            ):
                points = fit @ [nodes[node] for node in (a, *inner, b)]
                found[a, b], found[b, a] = points[:-1], points[:0:-1]
    return found


def _tagged_by_entity(data: bytes) -> bytes:
    """MSH 2 gives each element its group, but gmsh reads groups by entity, which may all be 0."""
    start, end = data.find(b"$Elements"), data.rfind(b"$EndElements")
    if not (version := re.match(rb"\$MeshFormat\s+2\S*\s+(\d)", data)) or not 0 < start < end:
        return data
    start = data.index(b"\n", data.index(b"\n", start) + 1) + 1
    if version[1] == b"0":
        tags = rb"(?m)^([ \t]*\d+[ \t]+\d+[ \t]+[2-9][ \t]+)([1-9]\d*)[ \t]+\d+"
        return data[:start] + re.sub(tags, rb"\1\2 \2", data[start:end]) + data[end:]
    words, at = np.frombuffer(data, "<i4", (end - start) // 4, start).copy(), 0
    while at + 3 <= len(words) and words[at] in _NODES:
        kind, count, tags_each = words[at : at + 3].tolist()
        size = count * (1 + tags_each + _NODES[kind])
        if count < 1 or tags_each < 2:
            break
        block = words[at + 3 : at + 3 + size].reshape(count, -1)
        block[:, 2] = np.where(block[:, 1] > 0, block[:, 1], block[:, 2])
        at += 3 + size
    return data[:start] + words.tobytes() + data[start + words.nbytes :]


def _mesh_bytes(path: Path) -> bytes:
    data = read_bytes(path)
    if not re.search(rb"\$MeshFormat\s+\S+\s+1", data[:100_000]):  # text, however it was saved
        data = read_text(path).encode()
    # gmsh runs anything else as a script, and also runs a ".opt" file that lies beside a mesh.
    if not (
        found := re.match(rb"(?s)\s*(?:\$Comments\s.*?\$EndComments\s+)*(?=\$MeshFormat\s)", data)
    ):
        raise InputError(f"{path}: is not a gmsh mesh. In gmsh, mesh it and save as .msh.")
    return data[found.end() :]


def _read(gmsh: Any, path: Path) -> tuple[dict[int, Array], dict[Edge, str]]:
    """The nodes, and the face of each edge of the boundary."""
    boundary: set[Edge] = set()
    for cell in {tuple(cell) for cell in _elements(gmsh, 2)}:
        boundary ^= {(min(e), max(e)) for e in zip(cell, cell[1:] + cell[:1], strict=True)}
    groups = gmsh.model.getPhysicalGroups(1)
    if not groups:
        raise InputError(
            f"{path}: has no physical groups on its edges. Name each face in gmsh, as in "
            'Physical Curve("bottom") = {1}; and the section with a Physical Surface. '
            "If it is a solid, give it a Physical Volume and mesh it in 3-D."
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
    tags, coordinates, _ = gmsh.model.mesh.getNodes()
    points = coordinates.reshape(-1, 3)
    if np.ptp(points[:, 2]) > 1e-6 * np.ptp(points, axis=0).max():
        raise InputError(f"{path}: is 3-D, or not in the x–y plane. Draw the section at z = 0.")
    return dict(zip(tags.tolist(), points[:, :2], strict=True)), {
        edge: faces.get(edge, UNNAMED) for edge in sorted(boundary)
    }


def _rings(
    path: Path, nodes: dict[int, Array], faces: dict[Edge, str], curves: dict[Edge, Array]
) -> list[Ring]:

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
        parts = [curves.get(edge, nodes[edge[0]][None]) for edge in pairwise(loop)]
        names = [faces[min(e), max(e)] for e in pairwise(loop)]
        rings.append((np.concatenate(parts), np.repeat(names, [len(part) for part in parts])))
    return rings


def _outlines(
    gmsh: Any, tag: int, nodes: dict[int, Array], curves: dict[Edge, Array]
) -> list[Array]:
    """Of a physical surface: the rings of its pieces, and of their holes."""
    import shapely

    def polygon(cell: list[int]) -> Any:
        edges = pairwise([*cell, cell[0]])
        return shapely.Polygon(np.concatenate([curves.get(e, nodes[e[0]][None]) for e in edges]))

    entities = gmsh.model.getEntitiesForPhysicalGroup(2, tag)
    whole = shapely.union_all([polygon(c) for one in entities for c in _elements(gmsh, 2, one)])
    whole = shapely.simplify(whole, _STRAIGHT * np.sqrt(whole.area))
    return [shapely.get_coordinates(r)[:-1] for r in shapely.get_rings(shapely.get_parts(whole))]


def region_tags(
    gmsh: Any, path: Path, wanted: Collection[str], notes: list[str], dim: int = 2
) -> dict[str, int]:
    """The tags of the physical surfaces or volumes of these names."""
    groups = {
        gmsh.model.getPhysicalName(dim, tag) or str(tag): tag
        for _, tag in gmsh.model.getPhysicalGroups(dim)
    }
    meant = {name: spelt(name, groups) for name in wanted}
    for name in (name for name in wanted if meant[name] not in groups):
        kind, has = "surface" if dim == 2 else "volume", ", ".join(groups) or "none"
        raise InputError(f"{path}: has no physical {kind} for regions.{name}. It has {has}.")
    if len(others := [name for name in groups if name not in meant.values()]) > 1:
        notes.append(
            f"{path.name} has the regions {', '.join(others)}, which are taken as the one "
            "concrete. A [regions.NAME] table gives one its own."
        )
    return {name: groups[meant[name]] for name in wanted}


@contextmanager
def opened(path: Path) -> Iterator[Any]:
    """gmsh, with this mesh in it."""
    data = _mesh_bytes(path)
    with tempfile.TemporaryDirectory() as folder, gmsh_model() as gmsh:
        try:
            (copy := Path(folder, "section.msh")).write_bytes(_tagged_by_entity(data))
            gmsh.merge(str(copy))
        except Exception:  # gmsh raises nothing narrower
            raise InputError(f"{path}: is damaged or cut short. Save it again.") from None
        yield gmsh


def read_outline(
    path: Path, unit: str, notes: list[str], regions: Collection[str] = ()
) -> tuple[dict[str, Any], dict[str, list[Any]]]:
    """The keys of the same section as a polygon, and the outlines in mm of these regions."""
    with opened(path) as gmsh:
        nodes, faces = _read(gmsh, path)
        rings = _rings(path, nodes, faces, curves := _curves(gmsh, nodes))
        tags = region_tags(gmsh, path, regions, notes)
        outlines = {name: _outlines(gmsh, tag, nodes, curves) for name, tag in tags.items()}
    scale = MILLIMETRES[unit]
    shift = (
        shift_to_origin(path, scale * np.concatenate([ring for ring, _ in rings]), notes) / scale
    )
    in_mm = {
        name: [(scale * (ring - shift)).round(9).tolist() for ring in own]
        for name, own in outlines.items()
    }
    return as_polygon(path, [(points - shift, names) for points, names in rings], scale), in_mm
