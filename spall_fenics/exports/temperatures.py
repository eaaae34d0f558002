"""The temperature at fixed points of the section as cast, in each saved field."""

import numpy as np

from spall_fenics.physics.ops import Array
from spall_fenics.physics.water import ZERO_CELSIUS
from spall_fenics.results.result import Profile, Record

_ON_THE_FACE = 1e-6  # mm


def _in_profile(profile: Profile, points_mm: Array) -> Array:
    """NaN where the concrete has gone."""
    x, T = profile.x_mm, profile["T_C"]
    if x.ndim == 1:
        depths = points_mm[:, 0]
        is_left = (x[0] - _ON_THE_FACE <= depths) & (depths <= x[-1] + _ON_THE_FACE)
        return np.where(is_left, np.interp(depths, x, T), np.nan)
    import shapely

    triangles = shapely.STRtree(shapely.polygons(x[profile.cells]))
    which, cells = triangles.query(shapely.points(points_mm), "dwithin", _ON_THE_FACE)
    corners = profile.cells[cells]
    sides = (x[corners[:, 1:]] - x[corners[:, :1]]).transpose(0, 2, 1)
    shares = np.linalg.solve(sides, (points_mm[which] - x[corners[:, 0]])[..., None])[..., 0]
    found = np.full(len(points_mm), np.nan)
    found[which] = T[corners[:, 0]] + ((T[corners[:, 1:]] - T[corners[:, :1]]) * shares).sum(axis=1)
    return found


def concrete_C(result: Record, points: Array, spent_C: float) -> Array:
    """Times × points, which are in m. What has spalled is at `spent_C`, the most of all."""
    found = np.array([_in_profile(profile, 1e3 * points) for profile in result.profiles])
    return np.minimum(np.nan_to_num(found, nan=spent_C), spent_C)


def bars_C(result: Record, spent_C: float) -> Array:
    """Times × bars. They lie under the mean face. One that is bare has the fire's temperature."""
    case, times = result.case, [profile.time_s for profile in result.profiles]
    if not case.bars:
        return np.zeros((len(times), 0))
    points = 1e3 * np.concatenate([group.x for group in case.bars])
    found = np.array([_in_profile(profile, points) for profile in result.profiles])
    fires = [max((fire(t) for fire in case.fires().values()), default=0.0) for t in times]
    found = np.where(np.isnan(found), np.array(fires)[:, None] - ZERO_CELSIUS, found)
    return np.minimum(found, spent_C)
