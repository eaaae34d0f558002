"""A cross-section: its mesh follows the heated faces, and is rebuilt when it has degraded."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, cast

import numpy as np
import shapely
from scipy.spatial import KDTree

from spall_fenics.case.schema import Case
from spall_fenics.case.shape import AXIS, Cells
from spall_fenics.geometry import front, triangles
from spall_fenics.geometry.fitting import fitted, held_on_joints
from spall_fenics.geometry.grid import (
    LEFT_WHEN_CONSUMED,
    Grid,
    Mirrors,
    Rays,
    Stencil,
    cross,
    folded,
)
from spall_fenics.geometry.mesher import triangulate
from spall_fenics.geometry.outline import Outline
from spall_fenics.geometry.ray_caster import RayCaster
from spall_fenics.geometry.regions import Patches, patches_of
from spall_fenics.geometry.spacing import spaced
from spall_fenics.geometry.symmetry import low_part, mirrors_of
from spall_fenics.physics.ops import Array, Indices
from spall_fenics.runtime.ranks import Comm, in_shares, on_root

_CLOSER = 2.0  # corner cells
_OFF_THE_MIRROR = 1e-9  # m, so that rounding puts no point on a mirror outside


@dataclass(frozen=True, eq=False)
class Plan:
    """What stays the same while a section spalls."""

    names: tuple[str, ...]
    heated: Any
    """A flag for each name, and then for the mirror across each axis."""
    cells: Cells
    mirrors: Mirrors
    original: Outline
    comm: Comm
    is_revolved: bool = False
    patches: Patches | None = None
    """If it has regions."""

    @cached_property
    def real(self) -> Any:
        return np.arange(len(self.heated)) < len(self.names)

    @cached_property
    def heated_lines(self) -> Any:
        return shapely.simplify(shapely.line_merge(self.original.lines(self.heated)), 1e-13)

    def ties(self, outline: Outline) -> int:
        """Its rings and its contacts with the mirrors. With one fewer, it has been cut through."""
        starts = ~self.real[outline.faces] & (outline.faces != outline.faces[outline.previous])
        return len(outline.ends) + int(starts.sum())

    def section(self, outline: Outline, x: Array, cells: Indices, as_built: Array) -> "Section":
        cold, first = (
            ~self.heated[outline.faces],
            replace(outline, points=as_built[: len(outline.faces)]),
        )
        sliding = cold & (outline.faces == outline.faces[outline.previous])
        sliding &= np.abs(first.turns) < 1e-6
        topology = triangles.Topology(cells, outline.next, sliding, as_built)
        return Section(self, outline, x, topology, np.zeros(len(outline.points)))

    def mesh(self, outline: Outline) -> "Section":
        meshed, x, cells = on_root(self.comm, lambda: self._triangulated(outline))
        return self.section(meshed, x, cells, x)

    def _triangulated(self, outline: Outline) -> tuple[Outline, Array, Indices]:
        if not self.patches:
            return triangulate(outline, self.heated, self.cells)
        meshed, x, cells = triangulate(outline, self.heated, self.cells, self.patches.corners)
        x = fitted(meshed, x, cells, self.patches)
        return replace(meshed, points=x[: len(meshed.points)]), x, cells


@dataclass(frozen=True, eq=False)
class Section:
    """The points of the outline are the first nodes, and `last_move` has an entry for each."""

    plan: Plan
    outline: Outline
    x: Array
    topology: triangles.Topology
    last_move: Array

    @cached_property
    def grid(self) -> Grid:
        facets = np.column_stack([self.topology.boundary, self.outline.next])
        faces = {name: facets[self.outline.faces == i] for i, name in enumerate(self.plan.names)}
        return Grid(self.x, self.topology.cells, faces, self.plan.mirrors, self.plan.is_revolved)

    @property
    def middles_as_built(self) -> Array:
        return self.topology.as_built[self.topology.cells].mean(axis=1)

    @cached_property
    def _lost(self) -> tuple[Array, Array]:
        """For the points of the heated faces: their depths, and their shares of those faces."""
        lengths = self.plan.heated[self.outline.faces] * self.outline.lengths
        if self.plan.is_revolved:
            lengths = lengths * (self.outline.points + 0.5 * self.outline.edges)[:, 0]
        shares = lengths + lengths[self.outline.previous]
        return self.depth_of(self.outline.points[shares > 0.0]), shares[shares > 0.0]

    @property
    def crater_depth(self) -> float:
        depths, shares = self._lost
        return float(depths**2 @ shares / (depths @ shares + 1e-30))

    @cached_property
    def _directions(self) -> Array:
        return self.outline.directions(self.plan.heated)

    @cached_property
    def spalling_depth(self) -> float:
        depth = float(self._lost[0].max(initial=0.0))
        return depth if depth > 1e-10 else 0.0

    @property
    def longest_move(self) -> float:
        return 0.75 * self.plan.cells.corner

    @property
    def layer_cell(self) -> float:
        return self.plan.cells.corner

    @cached_property
    def _heated_lines(self) -> Any:
        return self.outline.lines(self.plan.heated)

    def clearance(self, points: Array) -> Array:
        points = folded(points, self.plan.mirrors)
        inside = shapely.intersects_xy(self.outline.polygon, *(points - _OFF_THE_MIRROR).T)
        distances = shapely.distance(shapely.points(points), self._heated_lines)
        return np.where(inside, distances, -distances)

    @cached_property
    def _found(self) -> dict[tuple[str, bytes], Any]:
        return {}

    def _once[T](self, what: str, points: Array, find: Callable[[], T]) -> T:
        """Bars, probes and fibres are sought at every step, mostly in a section that is at rest."""
        if (key := (what, points.tobytes())) not in self._found:
            self._found[key] = find()
        return cast(T, self._found[key])

    def towards_fire(self, points: Array, distance: float) -> Array:
        return self._once(f"{distance} nearer", points, lambda: self._nearer(points, distance))

    def _nearer(self, points: Array, distance: float) -> Array:
        points = folded(points, self.plan.mirrors)
        ways = shapely.shortest_line(self._heated_lines, shapely.points(points))
        ways = shapely.get_coordinates(ways)[::2] - points
        return points + ways * np.minimum(distance / (np.hypot(*ways.T) + 1e-30), 1.0)[:, None]

    def behind(self, faces: Collection[str]) -> tuple[Array, Array, Array]:
        outline = self.outline
        own = np.isin(outline.faces, [self.plan.names.index(name) for name in faces])
        points, normals = (outline.points + 0.5 * outline.edges)[own], outline.normals[own]
        thickness, opposite = front.exits(outline.points, outline.edges, points, normals)
        hot = self.plan.heated[outline.faces[opposite]] & (thickness > 0.0)
        return points[hot], normals[hot], thickness[hot]

    def by_rows(self, count: int, work: Callable[[slice], Array]) -> Array:
        return in_shares(self.plan.comm, count, work)

    def depth_of(self, points: Array) -> Array:
        return shapely.distance(
            shapely.points(folded(points, self.plan.mirrors)), self.plan.heated_lines
        )

    def cover_points(self, cover: float) -> Array:
        band = self.plan.heated_lines.buffer(cover)
        line = band.boundary.intersection(self.plan.original.polygon)
        return shapely.get_coordinates(shapely.segmentize(line, self.plan.cells.corner))

    def locate(self, points: Array) -> Stencil:
        return self._once("stencil", points, lambda: self._located(points))

    def _located(self, points: Array) -> Stencil:
        points = folded(points, self.plan.mirrors)
        known, start = self.topology.last_found.get(len(points), (np.inf, None))
        if not np.abs(points - known).max(initial=0.0) < self.longest_move:
            start = None
        cells = triangles.find(self.plan.comm, self.grid, self.topology, points, start)
        self.topology.last_found[len(points)] = points.copy(), cells
        return triangles.stencil(self.grid, points, cells)

    def locate_nodes(self, left: "Section") -> Stencil:
        start = self.topology.a_cell_of_each_node if left.topology is self.topology else None
        cells = triangles.find(self.plan.comm, self.grid, self.topology, left.x, start)
        return triangles.stencil(self.grid, left.x, cells)

    def gradient(self, values: Array) -> Array:
        return triangles.gradient(self.grid, self.topology, values)

    @cached_property
    def _caster(self) -> RayCaster:
        plan = self.plan
        return RayCaster(
            self.grid, self.topology, self.outline, plan.heated, plan.real, plan.cells, plan.comm
        )

    def rays(self, watched: Any) -> Rays:
        return self._caster.reaching(watched)

    def holes(self) -> list[tuple[Indices, list[str]]]:
        rings = np.split(np.arange(len(self.outline.faces)), self.outline.ends[:-1])[1:]
        return [(ring, [self.plan.names[i] for i in self.outline.faces[ring]]) for ring in rings]

    def shared(self, distances: Array, width: float) -> Array:
        return (
            front.shared(self.outline, self.plan.heated, distances, width) if width else distances
        )

    def recede(self, distances: Array) -> "Section | None":
        plan, move = self.plan, distances[:, None] * self._directions
        x = self.x + self.topology.spread(move)
        if plan.patches:
            inner = slice(len(move), None)
            x[inner] = held_on_joints(plan.patches, self.x[inner], x[inner])
        outline = replace(self.outline, points=x[: len(move)])
        moved = replace(self, outline=outline, x=x, last_move=distances)
        least = LEFT_WHEN_CONSUMED * plan.original.polygon.area
        if self.topology.has_kept_its_shape(moved.grid) and outline.polygon.is_valid:
            return moved if moved.grid.sizes.sum() > least else None
        pieces = self.outline.cut(move, plan.heated, plan.cells.corner)
        # Crumbs fall off with the rest of the spalled concrete; a larger piece is a split.
        if sum(piece.area > least for piece in pieces) != 1:
            return None
        if not (
            outline.polygon.is_valid and np.isclose(outline.polygon.area, pieces[0].area, 1e-5, 0)
        ):
            outline = self.outline.traced(pieces[0], move, plan.cells.corner)
        if not plan.heated[outline.faces].any() or plan.ties(outline) < plan.ties(self.outline):
            return None
        rebuilt = plan.mesh(spaced(outline, plan.heated, plan.cells, slack=np.inf))
        # A weighted mean, since a new point often lies midway between two old ones.
        gaps, nearest = KDTree(moved.outline.points).query(rebuilt.outline.points, 2)
        last_move = (distances[nearest] * gaps[:, ::-1]).sum(axis=1) / gaps.sum(axis=1)
        return replace(rebuilt, last_move=last_move)

    def slices(self, left: "Section") -> tuple[Array, Array]:
        if left.topology is self.topology:  # each edge has swept two triangles
            hot = np.flatnonzero(self.plan.heated[self.outline.faces])
            a, b = self.x[hot], self.x[self.outline.next[hot]]
            d, c = left.x[hot], left.x[self.outline.next[hot]]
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
        return centres, areas

    def arrays(self) -> dict[str, Any]:
        return {
            "x": self.x,
            "cells": self.topology.cells,
            "as_built": self.topology.as_built,
            "mirrors": np.array(self.plan.mirrors),
            "faces": self.outline.faces,
            "ends": self.outline.ends,
            "last_move": self.last_move,
        }

    def restored(self, arrays: Mapping[str, Any]) -> "Section":
        x, cells, count = arrays["x"], arrays["cells"], len(arrays["faces"])
        outline = Outline(x[:count], arrays["faces"], arrays["ends"])
        section = self.plan.section(outline, x, cells, arrays["as_built"])
        return replace(section, last_move=arrays["last_move"])


def initial_section(case: Case, comm: Comm, refinement: int = 1, fold: bool = False) -> Section:
    geometry = case.geometry
    names, cells = geometry.face_names, geometry.cell_sizes(case.is_wet).refined(refinement)
    if case.regions:  # a joint may cross the columns, and wants them closer
        cells = replace(cells, along=min(cells.along, _CLOSER * cells.corner))
    heated = np.append(np.isin(names, case.heated), [False, False])
    numbered = (*names, AXIS)  # it is much as a mirror across x is
    rings = [(ring, np.array([*map(numbered.index, faces)])) for ring, faces in geometry.rings()]
    outline, mirrors = Outline.of(rings), mirrors_of(case) if fold else ()
    if mirrors and (part := low_part(outline, mirrors, len(names))) and heated[part.faces].any():
        outline = part
    else:
        mirrors = ()
    outline = spaced(outline, heated, cells, slack=0.1 * cells.across)
    patches = patches_of(case) if case.regions and not patches_of(case).joints.is_empty else None
    plan = Plan(names, heated, cells, mirrors, outline, comm, geometry.is_revolved, patches)
    return plan.mesh(outline)
