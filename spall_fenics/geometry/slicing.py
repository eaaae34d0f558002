"""Tetrahedra are cut into thin layers under the heated faces, and stay as wide as they were.

Halving them until they were as thin would take hundreds of times as many nodes. Each node is given
the number of the level that is nearest to its depth, and each edge gets a new node at every level
that it passes. Between two levels, a tetrahedron is then a prism or a box, of which some corners
may coincide. Each of these, and each of their sides, is divided from its lowest-numbered corner, so
that neighbours agree. The faces and the joints between regions stay exactly where they were.
"""

from dataclasses import replace
from itertools import combinations, product

import numpy as np

from spall_fenics.physics.ops import Array, Indices
from spall_fenics.readers.tetrahedra import Tetrahedra

RINGS = {
    1: [(0, 1), (0, 2), (0, 3)],
    2: [(0, 2), (0, 3), (1, 3), (1, 2)],
    3: [(0, 3), (1, 3), (2, 3)],
}
"""The edges that pass through a layer, in their order round it, by how many corners lie above."""
_PAIRS = {1: [(0, 1), (0, 2)], 2: [(0, 2), (1, 2)]}
"""The same for a triangle."""


def _fan(polygons: Indices) -> list[Indices]:
    """The triangles of each, from its lowest-numbered corner."""
    corners = polygons.shape[1]
    turns = (polygons.argmin(axis=1)[:, None] + np.arange(corners)) % corners
    turned = np.take_along_axis(polygons, turns, axis=1)
    return [turned[:, [0, second, second + 1]] for second in range(1, corners - 1)]


def _has_distinct_corners(simplices: Indices) -> Indices:
    return np.flatnonzero(np.diff(np.sort(simplices, axis=1), axis=1).all(axis=1))


def _divided(upper: Indices, lower: Indices) -> list[Indices]:
    """The triangles between two lines, or the tetrahedra between two polygons."""
    corners = upper.shape[1]
    if corners == 2:
        return _fan(np.hstack([upper, lower[:, ::-1]]))
    sides = [upper, lower]
    for first in range(corners):
        second = (first + 1) % corners
        sides.append(np.hstack([upper[:, [first, second]], lower[:, [second, first]]]))
    apex = np.minimum(upper.min(axis=1), lower.min(axis=1))
    return [np.column_stack([apex, triangle]) for side in sides for triangle in _fan(side)]


def _counted(counts: Indices) -> tuple[Indices, Indices]:
    """Each item as often as its count, and beside it 0, 1, 2 and so on."""
    items = np.arange(len(counts)).repeat(counts)
    return items, np.arange(len(items)) - (counts.cumsum() - counts)[items]


class Slicer:
    def __init__(self, mesh: Tetrahedra, depths: Array, levels: Array) -> None:
        """`depths` are those of the nodes, and `levels` those that layers should have, from 0."""
        self._mesh, self._depths = mesh, levels
        nearest = np.rint(np.interp(depths, levels, np.arange(len(levels))))
        self._levels = nearest.astype(np.int64)
        cells = self._downwards(mesh.cells)
        pairs = combinations(cells.T, 2)
        self._edges = np.unique(np.concatenate([self._key(top, foot) for top, foot in pairs]))
        self._tops, self._feet = np.divmod(self._edges, len(mesh.x))
        self._cuts = np.maximum(self._levels[self._feet] - self._levels[self._tops] - 1, 0)
        self._first_cut = len(mesh.x) + self._cuts.cumsum() - self._cuts

    @property
    def node_count(self) -> int:
        """Once it is sliced."""
        return len(self._mesh.x) + int(self._cuts.sum())

    def _key(self, top: Indices, foot: Indices) -> Indices:
        return top * len(self._mesh.x) + foot

    def _downwards(self, simplices: Indices) -> Indices:
        """With their corners by level, and within one level by number."""
        order = self._key(self._levels[simplices], simplices).argsort(axis=1)
        return np.take_along_axis(simplices, order, axis=1)

    def _node_at(self, level: Indices, top: Indices, foot: Indices) -> Indices:
        edge = self._edges.searchsorted(self._key(top, foot))
        cut = self._first_cut[edge] + level - self._levels[top] - 1
        return np.select(
            [level == self._levels[top], level == self._levels[foot]], [top, foot], cut
        )

    def _new_nodes(self) -> Array:
        edge, number = _counted(self._cuts)
        top, foot, x = self._tops[edge], self._feet[edge], self._mesh.x
        start, end = self._depths[self._levels[top]], self._depths[self._levels[foot]]
        share = (self._depths[self._levels[top] + number + 1] - start) / (end - start)
        return x[top] + share[:, None] * (x[foot] - x[top])

    def _pieces(self, simplices: Indices) -> tuple[Indices, Indices]:
        """Of triangles or tetrahedra, and which one each piece comes from."""
        simplices = self._downwards(simplices)
        levels = self._levels[simplices]
        within_a_level = np.flatnonzero(levels[:, 0] == levels[:, -1])
        pieces, origins = [simplices[within_a_level]], [within_a_level]
        for above, edges in (RINGS if simplices.shape[1] == 4 else _PAIRS).items():
            origin, layer = _counted(levels[:, above] - levels[:, above - 1])
            corners, level = simplices[origin].T, levels[origin, above - 1] + layer
            nodes = [
                self._node_at(at, corners[top], corners[foot])
                for at, (top, foot) in product((level, level + 1), edges)
            ]
            for piece in _divided(*np.hsplit(np.column_stack(nodes), 2)):
                kept = _has_distinct_corners(piece)
                pieces.append(piece[kept])
                origins.append(origin[kept])
        return np.concatenate(pieces), np.concatenate(origins)

    def sliced(self) -> Tetrahedra:
        mesh = self._mesh
        cells, origins = self._pieces(mesh.cells)
        return replace(
            mesh,
            x=np.concatenate([mesh.x, self._new_nodes()]),
            cells=cells,
            regions=mesh.regions[origins],
            faces={name: self._pieces(triangles)[0] for name, triangles in mesh.faces.items()},
        )


def _split(simplices: Indices, edges: Indices, count: int) -> tuple[Indices, Indices]:
    """Each at the first of these edges that it has, and its halves again. The middle of edge n is
    the node `count` + n. Returns the pieces, and which one each comes from."""
    pairs = np.transpose(np.triu_indices(simplices.shape[1], 1))
    place = np.array([count + len(edges), 1])
    keys, origins = edges @ place, np.arange(len(simplices))
    while True:
        own = np.sort(simplices[:, pairs], axis=2) @ place
        numbers = np.where(np.isin(own, keys), keys.searchsorted(own), len(keys))
        if not len(cut := np.flatnonzero(numbers.min(axis=1) < len(keys))):
            return simplices, origins
        middles, ends = count + numbers[cut].min(axis=1), pairs[numbers[cut].argmin(axis=1)]
        simplices = np.concatenate([simplices, simplices[cut]])
        simplices[cut, ends[:, 0]] = middles
        simplices[len(origins) + np.arange(len(cut)), ends[:, 1]] = middles
        origins = np.append(origins, origins[cut])


def halved(mesh: Tetrahedra, edges: Indices) -> Tetrahedra:
    """With a node in the middle of each of these edges, which are sorted, as are their ends."""
    cells, origins = _split(mesh.cells, edges, len(mesh.x))
    faces = {name: _split(own, edges, len(mesh.x))[0] for name, own in mesh.faces.items()}
    x = np.concatenate([mesh.x, mesh.x[edges].mean(axis=1)])
    return Tetrahedra(x, cells, mesh.regions[origins], faces)
