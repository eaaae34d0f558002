"""The heated faces of a section as one front: how neighbours share a speed, and its depth."""

from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import spsolve

from spall_fenics.geometry.grid import Mirrors, cross, reflected
from spall_fenics.geometry.outline import Outline
from spall_fenics.physics.ops import Array, Indices

_GRAZING, _MOST_GRAZES = np.radians(30.0), 20


def shared(outline: Outline, heated: Any, distances: Array, width: float) -> Array:
    """Each point's move δ (1 + width κ), where δ is the mean over a flake's width.

    A flake under a convex face has less concrete behind each part of its heated surface, and
    less to hold it. So corners round off, and a notch waits for its neighbours. Both steps are
    implicit, and smooth in the distances and the outline.
    """
    moves = outline.directions(heated).any(axis=1)
    hot, own = heated[outline.faces], np.arange(len(distances))
    links = hot / outline.lengths
    share = 0.5 * (hot * outline.lengths + (hot * outline.lengths)[outline.previous])
    share = np.where(moves, share, 1.0)

    def solve(stiffness: Array, links: Array, load: Array) -> Array:
        after, before = stiffness * links, stiffness * links[outline.previous]
        entries = np.concatenate([share + after + before, -after, -before])
        columns = np.concatenate([own, outline.next, outline.previous])
        return spsolve(sparse.csc_array((entries, (np.tile(own, 3), columns))), load)

    mean = (
        solve(
            np.where(moves, width**2, 0.0), links * (moves & moves[outline.next]), share * distances
        )
        * moves
    )
    bent = mean * (share + width * outline.bends(heated))
    return np.maximum(solve(width * mean, links, bent), 0.0) * moves


def exits(starts: Array, edges: Array, origins: Array, ways: Array) -> tuple[Array, Indices]:
    """How far each ray runs before it leaves the section, and through which edge."""
    runs, through = [], []
    for part in np.array_split(np.arange(len(origins)), 1 + len(origins) // 64):
        d, (x, y) = ways[part, None], np.moveaxis(starts - origins[part, None], 2, 0)
        slant = cross(d, edges)
        leaving = slant > 1e-7 * np.hypot(*edges.T)
        slant = np.where(leaving, slant, 1.0)
        run = (x * edges[:, 1] - y * edges[:, 0]) / slant
        along = (x * d[..., 1] - y * d[..., 0]) / slant
        run[~(leaving & (run > 1e-9) & (np.abs(along - 0.5) < 0.5 + 1e-4))] = np.inf
        runs.append(run.min(axis=1))
        through.append(run.argmin(axis=1))
    return np.nan_to_num(np.concatenate(runs), posinf=0.0), np.concatenate(through)


def depths(
    outline: Outline, real: Any, heated: Any, mirrors: Mirrors, origins: Array, ways: Array
) -> Array:
    """The whole section's depth along each ray. `real` flags the faces that are no mirror.

    A ray that grazes an unheated face follows it. Otherwise the slightest tilt of a strip's
    front would cut its depth short.
    """
    kept = real[outline.faces]
    ends = np.stack([outline.points, outline.points[outline.next]])[:, kept]
    for mirror in mirrors:
        ends = np.concatenate([ends, reflected(ends, *mirror)[::-1]], axis=1)
    cold, edges = np.tile(~heated[outline.faces[kept]], 2 ** len(mirrors)), ends[1] - ends[0]
    total, active = np.zeros(len(origins)), np.arange(len(origins))
    for _ in range(_MOST_GRAZES):
        run, edge = exits(ends[0], edges, origins, ways)
        total[active] += run
        tangent = edges[edge] / np.hypot(*edges[edge].T)[:, None]
        cosine = (tangent * ways).sum(axis=1) / np.hypot(*ways.T)
        grazes = (run > 0.0) & cold[edge] & (np.abs(cosine) > np.cos(_GRAZING))
        if not grazes.any():
            break
        active, origins = active[grazes], (origins + run[:, None] * ways)[grazes]
        ways = (np.sign(cosine)[:, None] * tangent)[grazes]
    return total
