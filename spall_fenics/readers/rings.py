"""The rings of a mesh or a drawing, as the keys of a polygon."""

from pathlib import Path
from typing import Any

import numpy as np

from spall_fenics.errors import InputError
from spall_fenics.physics.ops import Array

MILLIMETRES = {"m": 1e3, "cm": 10.0, "mm": 1.0, "in": 25.4, "ft": 304.8}
FARTHEST = 1e7  # mm from the origin
GAP = 0.02  # mm, between ends that meet
type Line = tuple[str, Array]
"""A layer of a drawing, and points in mm."""
type Ring = tuple[Array, Any]
"""Its corners, and the face of the edge after each."""


def shift_to_origin(path: Path, points_mm: Array, notes: list[str]) -> Array:
    """What to take off coordinates that are a site's, which are too large to compute with."""
    if np.abs(points_mm).max() <= FARTHEST:
        return np.zeros(2)
    x, y = shift = points_mm.min(axis=0)
    notes.append(
        f"{path.name} is in site coordinates. It is moved to the origin, by {-x:,.1f} mm in x and "
        f"{-y:,.1f} mm in y. Bars and probes count from there."
    )
    return shift


def as_polygon(path: Path, rings: list[Ring], scale: float) -> dict[str, Any]:
    """The outline and then its holes, without the points that lie along a straight face."""
    import shapely

    tables = []
    for points, names in sorted(rings, key=lambda ring: -shapely.Polygon(ring[0]).area):
        after = (np.roll(points, -1, axis=0) - points) @ [1.0, 1.0j]
        kept = (np.abs(np.angle(after / np.roll(after, 1))) > 1e-7) | (names != np.roll(names, 1))
        corners = (scale * points[kept]).round(9).tolist()
        tables.append({"vertices_mm": corners, "edges": names[kept].tolist()})
    outline, *holes = tables
    if not shapely.Polygon(outline["vertices_mm"], [h["vertices_mm"] for h in holes]).is_valid:
        raise InputError(f"{path}: is in several pieces. Join them, or keep one section alone.")
    size = np.ptp(outline["vertices_mm"], axis=0).max()
    if not 5.0 <= size <= 20_000.0:
        raise InputError(f"{path}: is {size:g} mm across. Check geometry.length_unit.")
    return {"shape": "polygon"} | outline | ({"holes": holes} if holes else {})
