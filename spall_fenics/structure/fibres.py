"""Where a member's fibres lie. They belong to the concrete as cast, and not to any mesh."""

from dataclasses import dataclass, replace
from math import ceil

import numpy as np

from spall_fenics.case.schema import Case
from spall_fenics.physics.ops import Array, Flags

_IN_A_WALL = 160
_IN_A_SECTION, _FEWEST_ROWS = 800, 20
"""With these, a capacity is within about half a per cent of the exact integral."""
_SAME_PLACE = 1e-4  # of a fibre's width


@dataclass(frozen=True, eq=False)
class Layout:
    x: Array
    """The fibres' centres, in m."""
    areas: Array
    size: float
    """The width of a fibre."""
    centroid: Array
    axis: float
    """The angle of the section's longer side to x."""
    depth: float
    """That side's length, or a wall's thickness."""


def _of_wall(thickness: float) -> Layout:
    size = thickness / _IN_A_WALL
    x = size * (np.arange(_IN_A_WALL)[:, None] + 0.5)
    return Layout(x, np.full(_IN_A_WALL, size), size, np.array([0.5 * thickness]), 0.0, thickness)


def _of_section(case: Case) -> Layout:
    """A grid along the sides of the smallest rectangle round it, so that it turns with it."""
    import shapely

    polygon = case.geometry.polygon()
    first, second, _, fourth = np.array(shapely.oriented_envelope(polygon).exterior.coords)[:4]
    short, long = sorted([second - first, fourth - first], key=np.linalg.norm)
    size = np.sqrt(polygon.area / _IN_A_SECTION)
    rows, columns = (max(ceil(np.linalg.norm(side) / size), _FEWEST_ROWS) for side in (short, long))
    cell = np.array([0.0 * long, long / columns, long / columns + short / rows, short / rows])
    starts = [first + i * cell[1] + j * cell[3] for i in range(columns) for j in range(rows)]
    parts = shapely.intersection(shapely.polygons(np.array(starts)[:, None] + cell), polygon)
    parts = parts[shapely.area(parts) > 1e-6 * size * size]  # without the slivers of rounding
    return Layout(
        x=shapely.get_coordinates(shapely.centroid(parts)),
        areas=shapely.area(parts),
        size=float(size),
        centroid=np.array(polygon.centroid.coords[0]),
        axis=float(np.arctan2(long[1], long[0])),
        depth=float(np.linalg.norm(long)),
    )


def halved(layout: Layout, mirror: float) -> Layout:
    """Of a section that is symmetric about x = `mirror`, and cannot bend sideways. Each fibre on
    the left stands for its image too. A grid that is not itself symmetric is left whole."""
    beyond, tolerance = layout.x[:, 0] - mirror, _SAME_PLACE * layout.size
    is_left, is_right = beyond < -tolerance, beyond > tolerance

    def sorted_side(own: Flags) -> Array:
        rows = np.column_stack([np.abs(beyond), layout.x[:, 1], np.sqrt(layout.areas)])[own]
        return np.sort(rows, axis=0)

    left, right = sorted_side(is_left), sorted_side(is_right)
    if left.shape != right.shape or not np.allclose(left, right, rtol=0.0, atol=tolerance):
        return layout
    areas = np.where(is_left, 2.0 * layout.areas, layout.areas)
    return replace(layout, x=layout.x[~is_right], areas=areas[~is_right])


def lay_out(case: Case) -> Layout:
    return _of_wall(case.area) if case.is_wall else _of_section(case)
