"""The boundary of a section: rings of points with a face on each edge, and cutting into it."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import shapely

from spall_fenics.physics.ops import Array, Indices

_LONGEST_MITRE = 2.5
_THINNEST = 0.3  # fin that is kept, in surface cells


@dataclass(frozen=True, eq=False)
class Outline:
    """The concrete lies to the left of each edge. The first ring is the outer one."""

    points: Array
    faces: Indices
    """Of the edge that leaves each point."""
    ends: Indices
    """Where each ring stops."""

    @classmethod
    def of(cls, rings: list[tuple[Array, Indices]]) -> "Outline":
        oriented = []
        for number, (points, faces) in enumerate(rings):
            if shapely.LinearRing(points).is_ccw != (number == 0):
                points, faces = points[::-1], np.roll(faces[::-1], -1)
            oriented.append((points, faces))
        all_points, all_faces = (np.concatenate(part) for part in zip(*oriented, strict=True))
        return cls(all_points, all_faces, np.cumsum([len(faces) for _, faces in rings]))

    def rings(self) -> list[tuple[Array, Indices]]:
        cuts = self.ends[:-1]
        return list(zip(np.split(self.points, cuts), np.split(self.faces, cuts), strict=True))

    @cached_property
    def next(self) -> Indices:
        following = np.arange(1, len(self.points) + 1)
        following[self.ends - 1] = [0, *self.ends[:-1]]
        return following

    @cached_property
    def previous(self) -> Indices:
        return np.argsort(self.next)

    @cached_property
    def edges(self) -> Array:
        return self.points[self.next] - self.points

    @cached_property
    def polygon(self) -> Any:
        outer, *holes = (points for points, _ in self.rings())
        return shapely.Polygon(outer, holes)

    @cached_property
    def lengths(self) -> Array:
        return np.hypot(*self.edges.T)

    @cached_property
    def turns(self) -> Array:
        """At each point, in radians; positive where the concrete is convex."""
        heading = self.edges @ [1.0, 1.0j]
        return np.angle(heading / heading[self.previous])

    @cached_property
    def normals(self) -> Array:
        """Of the edges, inwards."""
        return self.edges @ [[0.0, 1.0], [-1.0, 0.0]] / self.lengths[:, None]

    def slides(self, heated: Any) -> Any:
        """The ends of heated faces at which the unheated one leads inwards."""
        hot = heated[self.faces]
        return (hot != hot[self.previous]) & (self.turns > 0.3)

    def bends(self, heated: Any) -> Array:
        """The turn of the heated faces at each point. An end turns by its lean from square."""
        hot = heated[self.faces]
        at_ends = (self.turns - 0.5 * np.pi) * self.slides(heated)
        return np.where(hot & hot[self.previous], self.turns, at_ends)

    def directions(self, heated: Any) -> Array:
        """How each point moves when its heated edges recede by one; zero if it stays."""
        after = self.edges / self.lengths[:, None]
        hot_after, hot_before = heated[self.faces], heated[self.faces[self.previous]]
        normal = self.normals + self.normals[self.previous]
        normal /= np.maximum(np.hypot(*normal.T), 1e-12)[:, None]
        normal /= np.maximum(np.cos(0.5 * self.turns.clip(0.0)), 1.0 / _LONGEST_MITRE)[:, None]
        slide = np.where(hot_before[:, None], after, -after[self.previous])
        slide /= np.maximum(np.sin(self.turns), 0.3)[:, None]
        return normal * (hot_after & hot_before)[:, None] + slide * self.slides(heated)[:, None]

    def lines(self, chosen: Any) -> Any:
        """The edges of the faces that are flagged."""
        ends = np.stack([self.points, self.points[self.next]], axis=1)
        return shapely.multilinestrings(shapely.linestrings(ends[chosen[self.faces]]))

    def cut(self, move: Array, heated: Any, cell: float) -> list[Any]:
        """The pieces left, largest first, once the heated edges have swept through `move`."""
        start, end = self.points, self.points + move
        swept = np.stack([start, start[self.next], end[self.next], end], axis=1)
        swept = swept[heated[self.faces] & (move.any(axis=1) | move[self.next].any(axis=1))]
        slices = shapely.convex_hull(shapely.multipoints(swept))
        left = self.polygon.difference(shapely.union_all(slices[shapely.area(slices) > 0.0]))
        # Shrinking and growing again drops the slivers of rounding, and fins too thin to mesh.
        radius = 0.5 * _THINNEST * cell
        opened = left.buffer(-radius, join_style="mitre").buffer(radius, join_style="mitre")
        pieces = [piece for piece in shapely.get_parts(opened) if not piece.is_empty]
        return sorted(pieces, key=lambda piece: -piece.area)

    def traced(self, polygon: Any, move: Array, cell: float) -> "Outline":
        """A cut polygon's outline. Each edge takes the face of the nearest edge as moved."""
        end = self.points + move
        joints = shapely.multipoints(end[self.faces != self.faces[self.previous]])
        tree = shapely.STRtree(shapely.linestrings(np.stack([end, end[self.next]], axis=1)))
        rings = []
        for number, ring in enumerate(shapely.get_rings(polygon)):
            if number and shapely.Polygon(ring).area < (_THINNEST * cell) ** 2:
                continue
            ring = ring if joints.is_empty else shapely.snap(ring, joints, 1e-3 * cell)
            points = shapely.get_coordinates(ring)
            points = points[:-1][np.hypot(*np.diff(points, axis=0).T) > 1e-6 * cell]
            middles = shapely.points(0.5 * (points + np.roll(points, -1, axis=0)))
            rings.append((points, self.faces[tree.nearest(middles)]))
        return Outline.of(rings)
