"""Heat exchange inside a closed void: grey, diffuse radiation across it, and well-mixed air.

Hottel's crossed strings give the view factors of a long cavity exactly where it is convex.
Elsewhere an edge sees another wholly or not at all, as their middles do.
"""

import numpy as np

from spall_fenics.physics.ops import Array
from spall_fenics.physics.water import STEFAN_BOLTZMANN


class Cavity:
    """A ring of points, with α_c and the emissivity of the edge after each."""

    def __init__(self, points: Array, convection: Array, emissivity: Array) -> None:
        import shapely

        gaps = np.hypot(*(points[:, None] - points).T)
        ahead = np.roll(gaps, -1, axis=0)
        lengths = np.diag(ahead)
        seen = 0.5 * (gaps + np.roll(ahead, -1, axis=1) - ahead - ahead.T).clip(0.0)
        outline = shapely.Polygon(points)
        if outline.convex_hull.area > outline.area * (1.0 + 1e-9):
            middles = 0.5 * (points + np.roll(points, -1, axis=0))
            sights = shapely.linestrings(
                np.stack(np.broadcast_arrays(middles[:, None], middles), 2)
            )
            shapely.prepare(room := outline.buffer(1e-6 * lengths.min()))
            seen *= shapely.covers(room, sights)
        # What an edge is not found to see, it sees of itself: so no heat is gained or lost.
        views = (seen + np.diag(lengths - seen.sum(axis=1))) / lengths[:, None]
        emissivity = np.maximum(emissivity, 1e-9)
        bounces = np.eye(len(points)) - (1.0 - emissivity)[:, None] * views
        self._irradiation = views @ np.linalg.solve(bounces, np.diag(emissivity))
        self._radiant = STEFAN_BOLTZMANN * emissivity * lengths
        self._convective = convection * lengths

    def surroundings(self, T: Array) -> Array:
        """For each point, the gas temperature (K) that would give it the heat that it gets."""

        def at_points(of_edges: Array) -> Array:
            return 0.5 * (of_edges + np.roll(of_edges, 1))

        radiant, convective = at_points(self._radiant), at_points(self._convective)
        arriving = self._irradiation @ (0.5 * (T**4 + np.roll(T, -1) ** 4))
        air = convective @ T / max(convective.sum(), 1e-30)
        wanted, gas = (
            at_points(self._radiant * arriving) + convective * air,
            np.full_like(T, T.max()),
        )
        for _ in range(12):
            gas -= (radiant * gas**4 + convective * gas - wanted) / (
                4 * radiant * gas**3 + convective
            )
        return gas
