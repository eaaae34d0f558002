"""Where the regions of a wall or a section lie. They belong to the member as cast."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, Protocol

import numpy as np

from spall_fenics.case.schema import Case
from spall_fenics.physics.ops import Array, Indices

_STRAIGHT = 1e-7  # m, within which a point of an outline is no corner


_PAST_THE_FACE = 1e-5  # m


class RegionMap(Protocol):
    def at(self, points: Array) -> Indices:
        """The region of each point: 0 for the case's own concrete, and then those it lists."""


@dataclass(frozen=True, eq=False)
class Strata:
    """Layers through a wall."""

    joints: Array
    """The depths at which they end, rising."""
    numbers: Indices
    """Of each layer's region, and then 0 for the rest of the wall."""

    def at(self, points: Array) -> Indices:
        return self.numbers[self.joints.searchsorted(points[:, 0])]


@dataclass(frozen=True, eq=False)
class Patches:
    """Polygons in a section. Where two overlap, the later counts."""

    section: Any
    polygons: tuple[Any, ...]

    def at(self, points: Array) -> Indices:
        import shapely

        found = np.zeros(len(points), dtype=np.int64)
        for number, polygon in enumerate(self.polygons, 1):
            shapely.prepare(polygon)
            found[shapely.intersects_xy(polygon, *points.T)] = number
        return found

    @cached_property
    def joints(self) -> Any:
        """The lines between regions."""
        import shapely

        lines = shapely.MultiLineString()
        for polygon in self.polygons:
            lines = lines.difference(polygon).union(polygon.boundary)
        # What runs along the outline is no joint. The ends that this cuts off are put back.
        inside = lines.intersection(self.section.buffer(-_STRAIGHT, join_style="mitre"))
        parts = [part for part in shapely.get_parts(inside) if part.geom_type == "LineString"]
        merged = shapely.simplify(shapely.line_merge(shapely.MultiLineString(parts)), _STRAIGHT)
        return shapely.MultiLineString(
            [self._to_the_faces(line) for line in shapely.get_parts(merged)]
        )

    def _to_the_faces(self, line: Any) -> Array:
        import shapely

        points = shapely.get_coordinates(line)
        for end, before in ((0, 1), (-1, -2)):
            if self.section.boundary.distance(shapely.Point(points[end])) < 2.0 * _STRAIGHT:
                way = points[end] - points[before]
                points[end] += _PAST_THE_FACE * way / np.hypot(*way)
        return np.asarray(points)

    @cached_property
    def corners(self) -> Array:
        """Of the joints, and their ends."""
        import shapely

        return np.unique(shapely.get_coordinates(self.joints), axis=0)


def strata_of(case: Case) -> Strata:
    depths = np.array([1e-3 * (region.to_mm or 0.0) for region in (case.regions or {}).values()])
    order = depths.argsort()
    return Strata(depths[order], np.append(order + 1, 0))


def patches_of(case: Case) -> Patches:
    polygons = tuple(region.polygon() for region in (case.regions or {}).values())
    return Patches(case.geometry.polygon(), polygons)


def region_map(case: Case) -> RegionMap:
    return strata_of(case) if case.is_wall else patches_of(case)
