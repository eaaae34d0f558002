"""A mesh of simplices as arrays, and what a wall and a section have in common."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Protocol, Self

import numpy as np

from spall_fenics.geometry.share import Share
from spall_fenics.physics.ops import Array, Indices

type Mirrors = tuple[tuple[int, float], ...]
"""Lines of symmetry: an axis, and a position on it."""

LEFT_WHEN_CONSUMED = 0.02
"""The share of the thickness or area at which a member counts as spalled through."""
SAMPLES_PER_CELL = 4
"""Along a ray. F has a narrow peak near 500 °C, which the nodes alone can miss."""
_TURNED_OVER = {2: [2, 1, 0], 3: [2, 1, 0, 3]}
"""The corners of a mirror image, so that they go round as they did."""


def cross(a: Array, b: Array) -> Array:
    return a[..., 0] * b[..., 1] - a[..., 1] * b[..., 0]


def reflected(points: Array, axis: int, position: float) -> Array:
    return np.where(np.arange(points.shape[-1]) == axis, 2.0 * position - points, points)


def folded(points: Array, mirrors: Mirrors) -> Array:
    """Each point's image on the low side of every mirror."""
    for axis, position in mirrors:
        points = np.minimum(points, reflected(points, axis, position))
    return points


@dataclass(frozen=True, eq=False)
class Joints:
    """Of a grid whose nodes are doubled between regions. The twins follow the plain nodes."""

    source: Indices
    """For each node, the plain one at its place."""
    of_nodes: Indices
    of_cells: Indices
    """Their regions."""
    in_region: Indices
    """Regions × plain nodes: the node that stands for each there."""


@dataclass(frozen=True, eq=False)
class Grid:
    x: Array
    """Nodes × dimensions, in m."""
    cells: Indices
    """The same object for as long as the nodes only move."""
    faces: Mapping[str, Indices]
    """The nodes of each facet, by face."""
    mirrors: Mirrors = ()
    """If the member is this grid and its mirror images."""
    is_revolved: bool = False
    """If it is turned about x = 0. Its weights are then of volumes, and of areas of faces."""
    joints: Joints | None = None
    share: Share | None = None
    """If it is only this rank's part of a solid."""

    def total(self, value: Any) -> Any:
        """The sum over the ranks that share it, of a number or an array. All must call it."""
        return self.share.total(value) if self.share else value

    def greatest(self, value: Any) -> Any:
        return self.share.greatest(value) if self.share else value

    def peak(self, field: Array) -> tuple[float, Array]:
        """A field's greatest value over the ranks, and its place. All must call it."""
        node = field.argmax()
        own = float(field[node]), self.x[node]
        return max(self.share.comm.allgather(own), key=lambda p: p[0]) if self.share else own

    @cached_property
    def regions(self) -> Indices:
        """Of the nodes."""
        return self.joints.of_nodes if self.joints else np.zeros(len(self.x), dtype=np.int64)

    def plain(self, nodes: Indices) -> Indices:
        """With each twin replaced by the plain node at its place."""
        return self.joints.source[nodes] if self.joints else nodes

    @property
    def copies(self) -> int:
        return 2 ** len(self.mirrors)

    def unfolded(self) -> tuple["Grid", Indices]:
        """The whole member, and the node here that each of its nodes is an image of."""
        x, cells, source = self.x, self.cells, np.arange(len(self.x))
        for axis, position in self.mirrors:
            off = np.abs(x[:, axis] - position) > 1e-9
            image = np.where(off, len(x) + off.cumsum() - 1, np.arange(len(x)))
            x = np.concatenate([x, reflected(x[off], axis, position)])
            cells = np.concatenate([cells, image[cells][:, _TURNED_OVER[self.dim]]])
            source = np.concatenate([source, source[off]])
        return Grid(x, cells, {}), source

    @property
    def dim(self) -> int:
        return self.x.shape[1]

    @cached_property
    def axes(self) -> Array:
        """Dimensions × nodes: `x` in the order that is quicker to gather from."""
        return np.ascontiguousarray(self.x.T)

    @cached_property
    def sizes(self) -> Array:
        """Lengths, areas or volumes; negative for an interval or a triangle turned inside out."""
        if self.dim == 1:
            return self.x[self.cells[:, 1], 0] - self.x[self.cells[:, 0], 0]
        a, b, c, *apex = self.x.take(self.cells.T, axis=0)
        if apex:
            return np.abs((np.cross(b - a, c - a) * (apex[0] - a)).sum(axis=1)) / 6.0
        return 0.5 * cross(b - a, c - a)

    def _shared_out(self, sizes: Array, corners: Indices) -> Array:
        """For each corner of these cells or facets, the integral of its linear function."""
        count = corners.shape[1]
        shares = (sizes / count).repeat(count)
        if not self.is_revolved:
            return shares
        radii = self.x[corners, 0]
        mean_radii = (radii + radii.sum(axis=1, keepdims=True)) / (count + 1)
        return 2.0 * np.pi * mean_radii.ravel() * shares

    @cached_property
    def weights(self) -> Array:
        """Each node's share of the volume: `field @ weights` integrates a linear field."""
        shares = self._shared_out(np.abs(self.sizes), self.cells)
        return np.bincount(self.cells.ravel(), shares, len(self.x))

    @cached_property
    def face_weights(self) -> dict[str, tuple[Indices, Array]]:
        """The same for each face: nodes, and their shares of it."""
        found = {}
        for name, facets in self.faces.items():
            found[name] = facets.ravel(), self._shared_out(self._facet_sizes(facets), facets)
        return found

    def _facet_sizes(self, facets: Indices) -> Array:
        if self.dim == 1:
            return np.ones(len(facets))
        edges = self.x[facets[:, 1:]] - self.x[facets[:, :1]]
        if self.dim == 2:
            return np.asarray(np.hypot(*edges[:, 0].T))
        return 0.5 * np.asarray(np.linalg.norm(np.cross(edges[:, 0], edges[:, 1]), axis=1))

    def crossings(self, field: Array, level: float) -> Array:
        """The points on the edges of cells at which a field passes a level."""
        a, b = (self.cells[:, ends].ravel() for ends in np.triu_indices(self.dim + 1, 1))
        passes = (field[a] >= level) != (field[b] >= level)
        a, b = a[passes], b[passes]
        share = (level - field[a]) / (field[b] - field[a])
        return self.x[a] + share[:, None] * (self.x[b] - self.x[a])

    def spikes(self, field: Array, before: Array) -> Array:
        """How far each inner node lies beyond both its neighbours and its own value `before`."""
        low, high = before.copy(), before.copy()
        for shift in range(1, self.dim + 1):
            nodes, beside = self.cells.ravel(), field[np.roll(self.cells, shift, axis=1).ravel()]
            np.minimum.at(low, nodes, beside)
            np.maximum.at(high, nodes, beside)
        beyond = np.maximum(field - high, low - field)
        for facets in self.faces.values():
            beyond[facets] = 0.0
        return beyond

    def area_below(self, field: Array, level: float) -> float:
        """The area of the triangles in which a field is below a level."""
        low, middle, high = np.sort(field[self.cells], axis=1).T
        span = np.maximum(high - low, 1e-12)
        lower = np.maximum(level - low, 0.0) ** 2 / (span * np.maximum(middle - low, 1e-12))
        upper = np.maximum(high - level, 0.0) ** 2 / (span * np.maximum(high - middle, 1e-12))
        return float(np.where(level <= middle, lower, 1.0 - upper) @ self.sizes)


@dataclass(frozen=True)
class Stencil:
    """Where some points lie in a grid. One outside it is given the nearest values."""

    nodes: Indices
    weights: Array
    """Corners × points, like `nodes`."""
    margin: Any
    """m; negative for a point outside."""
    cells: Any = None
    """That each lies in."""

    def __call__(self, values: Array) -> Array:
        return (values.take(self.nodes, axis=-1) * self.weights).sum(axis=-2)


@dataclass(frozen=True)
class Rays:
    """The inward normals of the points that may recede, each through its nearest material."""

    which: Indices
    """Among the entries of the domain's `last_move`."""
    nodes: Indices
    """Where each starts."""
    depth: Array
    """ℓ: the depth of the member along each."""
    distance: Array
    """Of the samples, from 0 at the face. A ray that ends sooner repeats its last sample."""
    stencil: Stencil
    length: Array | float = np.inf
    """Where each ends."""

    @cached_property
    def _gaps(self) -> Array:
        """Between the samples, for the trapezoidal rule."""
        along = np.minimum(self.distance, np.asarray(self.length)[..., None])
        return along[..., 1:] - along[..., :-1]

    def zone_mean(self, values: Array, power: float) -> Array:
        """For each ray, the mean of a nodal field weighted by this power of itself.

        Unlike the highest value, it hardly depends on where the nodes stand in a sharp peak.
        """
        top = max(float(values.max()), 1e-30)
        weights = (np.maximum(values, 0.0) / top) ** power
        samples = self.sample(np.array([weights * values, weights]))
        above, below = ((samples[..., 1:] + samples[..., :-1]) * self._gaps).sum(axis=-1)
        return above / np.maximum(below, 1e-300)

    def sample(self, values: Array) -> Array:
        """Fields × rays × samples."""
        return self.stencil(values).reshape(len(values), len(self.depth), len(self.distance))

    def shifted(self, samples: Array, moves: Array) -> Array:
        """Fields × rays × moves × samples: the same, from a face that has moved in."""
        count = len(self.distance)
        position = np.interp(moves[:, None] + self.distance, self.distance, np.arange(count))
        before = np.minimum(position.astype(np.int64), count - 2)
        near = samples[..., before]
        return near + (position - before) * (samples[..., before + 1] - near)


class Domain(Protocol):
    """The concrete that is left. Receding gives a new one."""

    @property
    def grid(self) -> Grid: ...

    @property
    def middles_as_built(self) -> Array:
        """Of the cells, which keep their region while the nodes only move."""

    @property
    def last_move(self) -> Array:
        """How far each ray receded to make this domain."""

    @property
    def spalling_depth(self) -> float:
        """Of the deepest point, under the original heated faces."""

    @property
    def crater_depth(self) -> float:
        """The mean depth where the faces have spalled, each point weighed by its own."""

    @property
    def longest_move(self) -> float:
        """The recession that one step should not exceed."""

    @property
    def layer_cell(self) -> float:
        """The thickness of the cells of a board or a spray on it."""

    def clearance(self, points: Array) -> Array:
        """Distances from the heated faces as they are now; negative where the concrete has gone."""

    def towards_fire(self, points: Array, distance: float) -> Array:
        """The points, moved this far towards the nearest heated face, but not past it."""

    def behind(self, faces: Collection[str]) -> tuple[Array, Array, Array]:
        """Points of these faces that have a heated face opposite them, the inward normals there,
        and the thickness between."""

    def by_rows(self, count: int, work: Callable[[slice], Array]) -> Array:
        """An array of `count` rows, which ranks may work out between them. All must call it."""

    def depth_of(self, points: Array) -> Array:
        """Distances from the original heated faces."""

    def cover_points(self, cover: float) -> Array:
        """Points at which reinforcement with this cover may lie."""

    def locate(self, points: Array) -> Stencil: ...

    def locate_nodes(self, left: Self) -> Stencil:
        """Those of what is left of it."""

    def gradient(self, values: Array) -> Array:
        """Dimensions × nodes × fields, recovered from nodes × fields."""

    def rays(self, watched: Any) -> Rays:
        """Rays that reach the nodes flagged in `watched`."""

    def shared(self, distances: Array, width: float) -> Array:
        """The rays' recession as neighbours share it, when flakes are this wide."""

    def holes(self) -> list[tuple[Indices, list[str]]]:
        """The nodes round each hole, and the face of the edge after each."""

    def recede(self, distances: Array) -> Self | None:
        """With each ray moved in. None if the member is then spalled through."""

    def slices(self, left: Self) -> tuple[Array, Array]:
        """The middles and the sizes of the pieces that `left` no longer has."""

    def arrays(self) -> dict[str, Any]:
        """What a checkpoint must keep."""

    def restored(self, arrays: Mapping[str, Any]) -> Self: ...
