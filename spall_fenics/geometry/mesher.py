"""Triangles inside an outline, by gmsh: fine at the heated faces and coarser with depth."""

from typing import Any

import numpy as np

from spall_fenics.errors import MeshError
from spall_fenics.geometry.grid import Grid
from spall_fenics.geometry.outline import Outline
from spall_fenics.libraries import gmsh_model
from spall_fenics.physics.ops import Array, Indices


def _draw(gmsh: Any, outline: Outline, hot: Any, sizes: tuple[float, float, float]) -> None:
    """In units of the surface cell, so that gmsh's tolerances suit a section of any size."""
    surface, doubling, core = sizes
    geo, fields = gmsh.model.geo, gmsh.model.mesh.field
    for tag, (x, y) in enumerate((outline.points - outline.points[0]) / surface, 1):
        geo.addPoint(x, y, 0.0, tag=tag)
    for edge, end in enumerate(outline.next):
        geo.addLine(edge + 1, end + 1, edge + 1)
        if hot[edge]:
            geo.mesh.setTransfiniteCurve(edge + 1, 2)
    rings = np.split(np.arange(1, len(hot) + 1), outline.ends[:-1])
    geo.addPlaneSurface([geo.addCurveLoop(ring.tolist()) for ring in rings])
    geo.synchronize()
    distance, size = fields.add("Distance"), fields.add("Threshold")
    fields.setNumbers(distance, "PointsList", np.flatnonzero(hot | hot[outline.previous]) + 1)
    growth = {"InField": distance, "SizeMin": 1.0, "SizeMax": core / surface, "DistMin": 0.5}
    for name, value in growth.items():
        fields.setNumber(size, name, value)
    fields.setNumber(size, "DistMax", 0.501 + (core / surface - 1.0) * doubling / surface)
    fields.setAsBackgroundMesh(size)
    options = {"MeshSizeExtendFromBoundary": 0, "MeshSizeFromPoints": 0, "Algorithm": 6}
    for name, value in (options | {"LcIntegrationPrecision": 1e-4}).items():
        gmsh.option.setNumber(f"Mesh.{name}", value)


def triangulate(
    outline: Outline, heated: Any, sizes: tuple[float, float, float]
) -> tuple[Outline, Array, Indices]:
    """The outline with the points that gmsh added, the nodes, and anticlockwise cells.

    The outline's points are the first nodes, in their order.
    """
    hot = heated[outline.faces]
    with gmsh_model() as gmsh:
        try:
            _draw(gmsh, outline, hot, sizes)
            gmsh.model.mesh.generate(2)
        except Exception as error:  # gmsh raises nothing narrower
            raise MeshError(f"gmsh could not mesh the section: {error}") from None
        mesh = gmsh.model.mesh
        tags, coordinates, _ = mesh.getNodes()
        triangles = mesh.getElementsByType(2)[1]
        chains = [mesh.getNodes(0, edge + 1)[0] for edge in range(len(hot))]
        for edge in np.flatnonzero(~hot):
            between, _, along = mesh.getNodes(1, edge + 1)
            chains[edge] = np.concatenate([chains[edge], between[along.argsort()]])
    boundary = np.concatenate(chains)
    order = np.concatenate([boundary, np.setdiff1d(triangles, boundary)])
    number = np.full(int(tags.max()) + 1, -1)
    number[order] = np.arange(len(order))
    x = np.empty((len(order), 2))
    used = number[tags] >= 0
    x[number[tags[used]]] = outline.points[0] + sizes[0] * coordinates.reshape(-1, 3)[used, :2]
    counts = np.array([len(chain) for chain in chains])
    x[counts.cumsum() - counts] = outline.points
    cells = number[triangles].reshape(-1, 3)
    areas = Grid(x, cells, {}).sizes
    cells[areas < 0.0] = cells[areas < 0.0, ::-1]
    if not (np.isclose(np.abs(areas).sum(), outline.polygon.area, atol=0.0) and areas.all()):
        raise MeshError("gmsh did not fill the section")
    ends = counts.cumsum()[outline.ends - 1]
    return Outline(x[: len(boundary)], outline.faces.repeat(counts), ends), x, cells
