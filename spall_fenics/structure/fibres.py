"""Where a member's fibres lie. They belong to the concrete as cast, and not to any mesh."""

from dataclasses import dataclass
from math import ceil

import numpy as np

from spall_fenics.case.schema import Case
from spall_fenics.physics.ops import Array

_IN_A_WALL = 160
_IN_A_SECTION, _FEWEST_ROWS = 800, 20
"""With these, a capacity is within about half a per cent of the exact integral."""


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


def lay_out(case: Case) -> Layout:
    return _of_wall(case.area) if case.is_wall else _of_section(case)
