"""The boundary of a section: rings of points with a face on each edge, and cutting into it."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import shapely

from spall_fenics.geometry.grid import cross
from spall_fenics.physics.ops import Array, Indices

_SHORTEST, _LONGEST = 0.55, 1.4  # heated edges, in surface cells
_CORNER = np.radians(40.0)
_GRAZING, _MOST_GRAZES = np.radians(30.0), 20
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

    def moved(self, move: Array) -> "Outline":
        return Outline(self.points + move, self.faces, self.ends)

    def directions(self, heated: Any) -> Array:
        """How each point moves when its heated edges recede by one; zero if it stays."""
        after = self.edges / np.hypot(*self.edges.T)[:, None]
        before = after[self.previous]
        hot_after, hot_before = heated[self.faces], heated[self.faces[self.previous]]
        normal = (after + before) @ [[0.0, 1.0], [-1.0, 0.0]]
        normal /= np.maximum(np.hypot(*normal.T), 1e-12)[:, None]
        # The end of a heated face slides along the unheated one, if that leads inwards.
        sine = cross(before, after)
        slide = np.where(hot_before[:, None], after, -before) / np.maximum(sine, 0.3)[:, None]
        slides = (hot_after != hot_before) & (sine > 0.3)
        return normal * (hot_after & hot_before)[:, None] + slide * slides[:, None]

    def smoothed(self, distances: Array, heated: Any, passes: int) -> Array:
        """Each point's recession averaged with its neighbours', except across a corner."""
        hot, heading = heated[self.faces], self.edges @ [1.0, 1.0j]
        turn = np.abs(np.angle(heading / heading[self.previous]))
        plain = hot & hot[self.previous] & (turn < _CORNER)
        # A sliding end belongs to its face.
        plain |= (hot != hot[self.previous]) & self.directions(heated).any(axis=1)
        links = 0.25 * (hot & plain & plain[self.next])
        for _ in range(passes):
            shared = links * (distances[self.next] - distances)
            distances = distances + shared - shared[self.previous]
        return distances

    def _exits(self, origins: Array, directions: Array) -> tuple[Array, Indices]:
        """How far each ray runs before it leaves the section, and through which edge."""
        runs, edges = [], []
        for part in np.array_split(np.arange(len(origins)), 1 + len(origins) // 64):
            d, (x, y) = directions[part, None], np.moveaxis(self.points - origins[part, None], 2, 0)
            slant = cross(d, self.edges)
            leaving = slant > 1e-7 * np.hypot(*self.edges.T)
            slant = np.where(leaving, slant, 1.0)
            run = (x * self.edges[:, 1] - y * self.edges[:, 0]) / slant
            along = (x * d[..., 1] - y * d[..., 0]) / slant
            run[~(leaving & (run > 1e-9) & (np.abs(along - 0.5) < 0.5 + 1e-4))] = np.inf
            runs.append(run.min(axis=1))
            edges.append(run.argmin(axis=1))
        return np.nan_to_num(np.concatenate(runs), posinf=0.0), np.concatenate(edges)

    def depths(self, origins: Array, directions: Array, heated: Any) -> Array:
        """The section's depth along each ray from its boundary.

        A ray that grazes an unheated face follows it. Otherwise the slightest tilt of a strip's
        front would cut its depth short.
        """
        total, active = np.zeros(len(origins)), np.arange(len(origins))
        for _ in range(_MOST_GRAZES):
            run, edge = self._exits(origins, directions)
            total[active] += run
            tangent = self.edges[edge] / np.hypot(*self.edges[edge].T)[:, None]
            cosine = (tangent * directions).sum(axis=1) / np.hypot(*directions.T)
            grazes = (run > 0.0) & ~heated[self.faces[edge]] & (np.abs(cosine) > np.cos(_GRAZING))
            if not grazes.any():
                break
            active, origins = active[grazes], (origins + run[:, None] * directions)[grazes]
            directions = (np.sign(cosine)[:, None] * tangent)[grazes]
        return total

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

    def spaced(self, heated: Any, cell: float, slack: float) -> "Outline":
        """With heated edges about a cell long, and no point along a straight unheated one.

        As few points as possible change, and none that stands more than `slack` off its
        neighbours' line: every change rounds the section a little.
        """
        thinned = Outline.of([_thin(*ring, heated, cell, slack) for ring in self.rings()])
        outline = thinned if thinned.polygon.is_valid else self
        lengths = np.hypot(*outline.edges.T) / cell
        split = heated[outline.faces] & (lengths > _LONGEST)
        parts = np.where(split, np.maximum(np.rint(lengths + 1e-6), 2), 1).astype(np.int64)
        edge = np.arange(len(parts)).repeat(parts)
        share = (np.arange(len(edge)) - (parts.cumsum() - parts)[edge]) / parts[edge]
        points = outline.points[edge] + share[:, None] * outline.edges[edge]
        return Outline(points, outline.faces[edge], parts.cumsum()[outline.ends - 1])


def _thin(
    points: Array, faces: Indices, heated: Any, cell: float, slack: float
) -> tuple[Array, Indices]:
    while len(points) > 3:
        after = np.roll(points, -1, axis=0) - points
        before = np.roll(after, 1, axis=0)
        offset = np.abs(cross(before, after)) / np.maximum(np.hypot(*(before + after).T), 1e-12)
        short = np.minimum(np.hypot(*before.T), np.hypot(*after.T)) < _SHORTEST * cell
        spare = np.where(heated[faces], short & (offset <= slack), offset < 1e-6 * cell)
        spare &= faces == np.roll(faces, 1)
        if not spare.any():
            break
        # Drop the least telling of neighbouring points; ties go by turns.
        cost = np.where(spare, offset + 1e-5 * cell * (np.arange(len(points)) % 2), np.inf)
        drop = spare & (cost < np.roll(cost, 1)) & (cost < np.roll(cost, -1))
        drop[cost.argmin()] = True
        if len(points) - drop.sum() < 3:
            break
        points, faces = points[~drop], faces[~drop]
    return points, faces
