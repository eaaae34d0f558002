"""A cross-section: its mesh follows the heated faces, and is rebuilt when it has degraded."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import shapely
from scipy.spatial import KDTree

from spall_fenics.case.schema import Case
from spall_fenics.geometry import triangles
from spall_fenics.geometry.grid import (
    LEFT_WHEN_CONSUMED,
    SAMPLES_PER_CELL,
    Grid,
    Rays,
    Stencil,
    cross,
)
from spall_fenics.geometry.mesher import triangulate
from spall_fenics.geometry.outline import Outline
from spall_fenics.parallel import Comm, in_shares, on_root
from spall_fenics.physics.ops import Array, Indices

_WORST = 0.45
"""The share of its first area or quality at which a cell has the mesh rebuilt."""
_MOST_PASSES = 5000
_NEARER = 0.85
"""Another point owns material if it is this much nearer: a face's slight waves do not count."""


@dataclass(frozen=True, eq=False)
class Plan:
    """What stays the same while a section spalls."""

    names: tuple[str, ...]
    heated: Any
    """A flag for each name."""
    sizes: tuple[float, float, float]
    polygon: Any
    heated_lines: Any
    comm: Comm

    def mesh(self, outline: Outline, slack: float) -> "Section":
        spaced = outline.spaced(self.heated, self.sizes[0], slack * self.sizes[0])
        meshed, x, cells = on_root(self.comm, lambda: triangulate(spaced, self.heated, self.sizes))
        topology = triangles.Topology(cells, np.arange(len(meshed.points)))
        return Section(self, meshed, x, topology, Grid(x, cells, {}), np.zeros(len(meshed.points)))


@dataclass(frozen=True, eq=False)
class Section:
    """The points of the outline are the first nodes, and `last_move` has an entry for each."""

    plan: Plan
    outline: Outline
    x: Array
    topology: triangles.Topology
    as_built: Grid
    last_move: Array

    @cached_property
    def grid(self) -> Grid:
        facets = np.column_stack([self.topology.boundary, self.outline.next])
        faces = {name: facets[self.outline.faces == i] for i, name in enumerate(self.plan.names)}
        return Grid(self.x, self.topology.cells, faces)

    @cached_property
    def _heated_points(self) -> Array:
        hot = self.plan.heated[self.outline.faces]
        return self.outline.points[hot | hot[self.outline.previous]]

    @cached_property
    def _directions(self) -> Array:
        return self.outline.directions(self.plan.heated)

    @cached_property
    def spalling_depth(self) -> float:
        depth = float(self.depth_of(self._heated_points).max(initial=0.0))
        return depth if depth > 1e-12 else 0.0

    @property
    def longest_move(self) -> float:
        return 0.75 * self.plan.sizes[0]

    def by_rows(self, count: int, work: Callable[[slice], Array]) -> Array:
        return np.concatenate(in_shares(self.plan.comm, count, work))

    def depth_of(self, points: Array) -> Array:
        return shapely.distance(shapely.points(points), self.plan.heated_lines)

    def cover_points(self, cover: float) -> Array:
        band = self.plan.heated_lines.buffer(cover)
        line = band.boundary.intersection(self.plan.polygon)
        return shapely.get_coordinates(shapely.segmentize(line, self.plan.sizes[0]))

    @cached_property
    def _centres(self) -> Any:
        centres = self.x[self.topology.cells].mean(axis=1)
        return KDTree(centres, balanced_tree=False, compact_nodes=False)

    def locate(self, points: Array) -> Stencil:
        def find(part: slice) -> Stencil:
            start = self._centres.query(points[part])[1]
            return triangles.locate(self.grid, self.topology, points[part], start)

        parts = in_shares(self.plan.comm, len(points), find)
        arrays = zip(*((part.nodes, part.weights, part.margin) for part in parts), strict=True)
        return Stencil(*(np.concatenate(array, axis=-1) for array in arrays))

    def gradient(self, values: Array) -> Array:
        return triangles.gradient(self.grid, self.topology, values)

    def rays(self, watched: Any) -> Rays:
        cell, points, heated = self.plan.sizes[0], self.outline.points, self.plan.heated
        to_heat = KDTree(self._heated_points)
        reach = to_heat.query(self.x[watched])[0].max() + cell
        growth = cell / SAMPLES_PER_CELL / self.plan.sizes[1]  # as the cells grow with depth
        count = 2 + int(np.log1p(reach / self.plan.sizes[1]) / growth)
        distance = self.plan.sizes[1] * np.expm1(growth * np.arange(count))
        near = KDTree(self.x[watched]).query(points, distance_upper_bound=reach + cell)[0] < np.inf
        which = np.flatnonzero(near & self._directions.any(axis=1))
        origins, directions = points[which], self._directions[which]
        depth = self.by_rows(
            len(which), lambda part: self.outline.depths(origins[part], directions[part], heated)
        )
        # A ray ends where it leaves the section, or where another heated point is nearer.
        samples = origins[:, None] + distance[:, None] * directions[:, None]
        clearance = self.by_rows(len(which), lambda part: to_heat.query(samples[part])[0])
        own = (distance <= depth[:, None]) & (clearance >= _NEARER * distance - 0.5 * cell)
        length = distance[np.logical_and.accumulate(own, axis=1).sum(axis=1) - 1]
        along = np.minimum(distance, length[:, None])[..., None] * directions[:, None]
        return Rays(
            which, which, depth, distance, self.locate((origins[:, None] + along).reshape(-1, 2))
        )

    def holes(self) -> list[tuple[Indices, list[str]]]:
        rings = np.split(np.arange(len(self.outline.faces)), self.outline.ends[:-1])[1:]
        return [(ring, [self.plan.names[i] for i in self.outline.faces[ring]]) for ring in rings]

    def shared(self, distances: Array, thickness: float) -> Array:
        """A flake takes the face with it for twice its thickness each way, corners included.

        Point by point, a notch would be nearest to all the failed material and deepen alone,
        a dry corner would never go, and the errors of the mesh would make a sawtooth.
        """
        if thickness > self.plan.sizes[0]:
            pairs = KDTree(self.outline.points).query_pairs(2.0 * thickness, output_type="ndarray")
            own, distances = distances, distances.copy()
            np.maximum.at(distances, pairs.ravel(), own[pairs[:, ::-1].ravel()])
        passes = 1 + round(2.0 * (thickness / self.plan.sizes[0]) ** 2)
        return self.outline.smoothed(distances, self.plan.heated, min(passes, _MOST_PASSES))

    def recede(self, distances: Array) -> "Section | None":
        plan, move = self.plan, distances[:, None] * self._directions
        cell, least = plan.sizes[0], LEFT_WHEN_CONSUMED * plan.polygon.area
        x = self.x + self.topology.spread(move)
        moved = replace(self, outline=self.outline.moved(move), x=x, last_move=distances)
        if moved._is_sound():
            return moved if moved.grid.sizes.sum() > least else None
        pieces = self.outline.cut(move, plan.heated, cell)
        # Crumbs fall off with the rest of the spalled concrete; a larger piece is a split.
        if sum(piece.area > least for piece in pieces) != 1:
            return None
        outline = self.outline.traced(pieces[0], move, cell)
        if not plan.heated[outline.faces].any():
            return None
        rebuilt = plan.mesh(outline, slack=np.inf)
        nearest = KDTree(moved.outline.points).query(rebuilt.outline.points)[1]
        return replace(rebuilt, last_move=distances[nearest])

    def _is_sound(self) -> bool:
        growth = self.grid.sizes / self.as_built.sizes
        shape = triangles.quality(self.grid) / triangles.quality(self.as_built)
        worst = min(growth.min(), 1.0 / max(growth.max(), 1.0), shape.min())
        return bool(worst > _WORST and self.outline.polygon.is_valid)

    def removed(self, left: "Section", values: Array) -> Array:
        if left.topology is self.topology:  # each edge has swept two triangles
            a, d = self.outline.points, left.outline.points
            b, c = a[self.outline.next], d[self.outline.next]
            areas = 0.5 * np.concatenate([cross(b - a, c - a), cross(c - a, d - a)])
            centres = np.concatenate([a + b + c, a + c + d]) / 3.0
        else:
            shapely.prepare(polygon := left.outline.polygon)

            def cut_off(part: slice) -> Array:
                cells = shapely.polygons(self.x[self.topology.cells[part]])
                slices = shapely.difference(
                    cells[~shapely.contains_properly(polygon, cells)], polygon
                )
                slices = slices[shapely.area(slices) > 0.0]
                middles = shapely.get_coordinates(shapely.centroid(slices))
                return np.column_stack([shapely.area(slices), middles])

            found = self.by_rows(len(self.topology.cells), cut_off)
            areas, centres = found[:, 0], found[:, 1:]
        return self.locate(centres)(values) @ areas

    def arrays(self) -> dict[str, Any]:
        return {
            "x": self.x,
            "cells": self.topology.cells,
            "as_built": self.as_built.x,
            "faces": self.outline.faces,
            "ends": self.outline.ends,
            "last_move": self.last_move,
        }

    def restored(self, arrays: Mapping[str, Any]) -> "Section":
        x, cells, count = arrays["x"], arrays["cells"], len(arrays["faces"])
        outline = Outline(x[:count], arrays["faces"], arrays["ends"])
        topology = triangles.Topology(cells, np.arange(count))
        as_built = Grid(arrays["as_built"], cells, {})
        return Section(self.plan, outline, x, topology, as_built, arrays["last_move"])


def initial_section(case: Case, comm: Comm, refinement: int = 1) -> Section:
    geometry = case.geometry
    names = geometry.face_names
    surface, doubling, core = geometry.cell_sizes()
    sizes = (surface / refinement, doubling, core / refinement)
    heated = np.isin(names, case.heated)
    plan = Plan(names, heated, sizes, geometry.polygon(), geometry.lines(case.heated), comm)
    rings = [(points, np.array([*map(names.index, faces)])) for points, faces in geometry.rings()]
    return plan.mesh(Outline.of(rings), slack=1e-9)
