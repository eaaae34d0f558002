"""A section's lines of symmetry, and the part of it that stands for the whole."""

import numpy as np
import shapely

from spall_fenics.case.schema import Case
from spall_fenics.geometry.grid import Mirrors, reflected
from spall_fenics.geometry.outline import Outline

_SAME = 1e-8  # m


def _is_symmetric(case: Case, axis: int, position: float) -> bool:
    table = case.mechanics
    bending = (
        (table.side_moment_kNm, table.side_eccentricity_mm),
        (table.moment_kNm, table.eccentricity_mm),
    )
    if any(bending[axis]) or (case.role.is_whole and axis == 1):
        return False
    bars = [(group.steel, group.area, x) for group in case.bars for x in group.x]
    for steel, area, x in bars:
        image = reflected(x, axis, position)
        if not any((s, a) == (steel, area) and abs(at - image).max() < _SAME for s, a, at in bars):
            return False
    for face in case.faces.values():
        lines = case.geometry.lines([name for name, other in case.faces.items() if other == face])
        image = shapely.transform(lines, lambda points: reflected(points, axis, position))
        if not lines.buffer(_SAME).covers(image):
            return False
    return True


def mirrors_of(case: Case) -> Mirrors:
    """Those that are parallel to x or y, and that the faces, the bars and the loads share."""
    if case.voids or case.regions:  # a void's radiation crosses the mirror
        return ()
    centre = np.reshape(case.geometry.polygon().bounds, (2, 2)).mean(axis=0)
    candidates = ((axis, float(position)) for axis, position in enumerate(centre))
    if case.geometry.is_revolved:
        candidates = (mirror for mirror in candidates if mirror[0] == 1)
    return tuple(mirror for mirror in candidates if _is_symmetric(case, *mirror))


def low_part(whole: Outline, mirrors: Mirrors, first_face: int) -> Outline | None:
    """The edges on a mirror get the face `first_face` + its axis. None if it is in pieces."""
    low, high = whole.points.min(axis=0) - 1.0, whole.points.max(axis=0) + 1.0
    for axis, position in mirrors:
        high[axis] = position
    part = whole.polygon.intersection(shapely.box(*low, *high))
    if part.geom_type != "Polygon":
        return None
    outline = whole.traced(part, np.zeros_like(whole.points), 100.0 * _SAME)
    faces = outline.faces.copy()
    for axis, position in mirrors:
        on = np.abs(outline.points[:, axis] - position) < _SAME
        faces[on & on[outline.next]] = first_face + axis
    return Outline(outline.points, faces, outline.ends)
