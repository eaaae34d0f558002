"""The corners of a section that the fire reaches from two sides."""

from math import radians

import numpy as np

from spall_fenics.case.described import Described
from spall_fenics.physics.ops import Array

_SHARP = radians(30.0)
"""The least turn of the outline that is a corner. A chamfer has two, and a circle none."""
_REACH, _OF_THE_SIDE = 0.1, 0.4
"""m: about as deep as heat goes while concrete spalls. And at most this share of the shorter side,
so that the middle of each face of a rectangle is flat."""


def heated_corners(case: Described) -> Array:
    """Rows of [x, y] in m: where two heated edges meet, and the concrete is convex."""
    import shapely

    found = [np.zeros((0, 2))]
    for number, (points, faces) in enumerate(
        [] if case.is_wall or case.is_solid else case.geometry.rings()
    ):
        headings = (np.roll(points, -1, axis=0) - points) @ [1.0, 1.0j]
        turns = np.angle(headings / np.roll(headings, 1))
        is_outline = number == 0
        if shapely.LinearRing(points).is_ccw != is_outline:  # the concrete lies to the right
            turns = -turns
        is_heated = np.isin(faces, case.heated)
        found.append(points[(turns > _SHARP) & is_heated & np.roll(is_heated, 1)])
    return np.concatenate(found)


def corner_reach(case: Described) -> float:
    """m from a corner, beyond which a face is as flat as a slab's."""
    return min(_REACH, _OF_THE_SIDE * 1e-3 * case.geometry.sides_mm[0])
