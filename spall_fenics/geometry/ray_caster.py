"""A section's rays: the inward normals of its heated faces, and the samples along them."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
import shapely
from scipy.spatial import KDTree

from spall_fenics.case.shape import Cells
from spall_fenics.geometry import front, triangles
from spall_fenics.geometry.grid import Grid, Rays, folded
from spall_fenics.geometry.outline import Outline
from spall_fenics.physics.ops import Array, Indices
from spall_fenics.runtime.ranks import Comm, in_shares

_SAMPLES_PER_LAYER = 2
_NEARER = 0.85
"""Another point owns material if it is this much nearer: a face's slight waves do not count."""


@dataclass(frozen=True, eq=False)
class RayCaster:
    """For one position of the nodes. `heated` and `real` are flags for the faces."""

    grid: Grid
    topology: triangles.Topology
    outline: Outline
    heated: Any
    real: Any
    cells: Cells
    comm: Comm
    _by_samples: dict[int, Rays] = field(default_factory=dict)

    @cached_property
    def _fire(self) -> Any:
        """The heated faces as points, at most a corner's cell apart."""
        lines = shapely.segmentize(self.outline.lines(self.heated), 1.01 * self.cells.corner)
        return KDTree(shapely.get_coordinates(lines))

    def _depth_under_the_face(self, points: Array) -> Array:
        points = folded(points, self.grid.mirrors)
        return in_shares(self.comm, len(points), lambda part: self._fire.query(points[part])[0])

    @cached_property
    def _normals(self) -> tuple[Indices, Array, Array]:
        """The points that may recede, their unit normals, and the member's depth along those."""
        directions = self.outline.directions(self.heated)
        which = np.flatnonzero(directions.any(axis=1))
        origins, ways = self.outline.points[which], directions[which]
        ways = ways / np.hypot(*ways.T)[:, None]
        axis = ((0, 0.0),) if self.grid.is_revolved else ()  # a ray goes on beyond it
        shape = (self.outline, self.real, self.heated, self.grid.mirrors + axis)
        depth = in_shares(
            self.comm, len(which), lambda part: front.depths(*shape, origins[part], ways[part])
        )
        return which, ways, depth

    def _sample_depths(self, watched: Any) -> Array:
        """From the face to past the deepest watched node."""
        layers = self.cells.depths(self._depth_under_the_face(self.grid.x[watched]).max())
        layers = np.append(layers, layers[-1] + self.cells.thickness(layers[-1]))
        steps = np.arange(_SAMPLES_PER_LAYER * (len(layers) - 1) + 1) / _SAMPLES_PER_LAYER
        return np.interp(steps, np.arange(len(layers)), layers)

    def _own_length(self, samples: Array, distance: Array, depth: Array) -> Array:
        """A ray ends where it leaves the section, or where another heated point is nearer."""
        spare = self._depth_under_the_face(samples) - _NEARER * distance + 0.5 * self.cells.corner
        ended = np.logical_or.accumulate(spare < 0.0, axis=1)
        rows, after = np.arange(len(spare)), np.maximum(ended.argmax(axis=1), 1)
        high, low = spare[rows, after - 1], spare[rows, after]
        share = high / np.maximum(high - low, 1e-30)
        end = distance[after - 1] + np.diff(distance)[after - 1] * share
        return np.minimum(np.where(ended[:, -1], end, np.inf), depth)

    def _sampled_at(self, distance: Array) -> Rays:
        which, ways, depth = self._normals
        origins, ways = self.outline.points[which, None], ways[:, None]
        coarse = distance[::_SAMPLES_PER_LAYER]
        length = self._own_length(origins + coarse[:, None] * ways, coarse, depth)
        samples = origins + np.minimum(distance, length[:, None])[..., None] * ways
        points, last = (
            folded(samples.reshape(-1, 2), self.grid.mirrors),
            self.topology.cells_of_rays,
        )
        if (start := last.get(len(which))) is not None:
            start = start.take(np.arange(len(distance)), axis=1, mode="clip").ravel()
        cells = triangles.find(self.comm, self.grid, self.topology, points, start)
        last[len(which)] = cells.reshape(len(which), len(distance))
        stencil = triangles.stencil(self.grid, points, cells)
        return Rays(which, which, depth, distance, stencil, length)

    def reaching(self, watched: Any) -> Rays:
        distance = self._sample_depths(watched)
        if len(distance) not in self._by_samples:
            self._by_samples[len(distance)] = self._sampled_at(distance)
        return self._by_samples[len(distance)]
