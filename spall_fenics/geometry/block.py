"""The mesh of a block: a graded lattice of boxes, each cut into six tetrahedra.

These are Kuhn's six, which share the box's long diagonal. None has an obtuse angle between two of
its faces however flat the box is, so that neither heat nor water flows uphill in it.
"""

from collections.abc import Callable, Collection
from dataclasses import dataclass
from functools import partial
from itertools import permutations
from math import ceil, prod

import numpy as np

from spall_fenics.case.faces import FaceTable
from spall_fenics.case.schema import Case
from spall_fenics.case.shape import Cells
from spall_fenics.geometry.grid import Mirrors
from spall_fenics.geometry.wall import DOUBLING_DEPTH
from spall_fenics.physics.ops import Array, Indices

ENDS = (("left", "right"), ("bottom", "top"), ("front", "back"))
"""The faces at the low and the high end of each axis."""
_SAMPLES = 4001  # along an axis, to count its cells
_FEWEST_CELLS = 2


def _sizes_under(face: FaceTable, depth: Array, cells: Cells, is_a_slab: bool) -> Array:
    """Of the cells, across a face. Nothing changes across one that neither heat nor water pass."""
    if face.fire and is_a_slab:
        return np.minimum(cells.across * (1.0 + depth / DOUBLING_DEPTH), cells.core)
    if face.fire:
        return np.asarray(cells.thickness(depth))
    if face.insulated and face.sealed:
        return np.full(len(depth), np.inf)
    return np.asarray(cells.thickness_if_cold(depth))


def _planes(
    length: float,
    low: FaceTable,
    high: FaceTable | None,
    sizes_under: Callable[[FaceTable, Array], Array],
    refinement: int,
) -> Array:
    """Where the nodes stand along one axis. Without a `high` face it ends at a mirror."""
    x = 0.5 * length * (1.0 - np.cos(np.linspace(0.0, np.pi, _SAMPLES)))  # closest at the ends
    middles = 0.5 * (x[1:] + x[:-1])
    sizes = sizes_under(low, middles)
    if high:
        sizes = np.minimum(sizes, sizes_under(high, length - middles))
    cells_so_far = np.append(0.0, np.cumsum(np.diff(x) / np.minimum(sizes, length)))
    count = refinement * max(_FEWEST_CELLS, ceil(cells_so_far[-1] - 1e-6))
    return np.interp(np.linspace(0.0, cells_so_far[-1], count + 1), cells_so_far, x)


@dataclass(frozen=True, eq=False)
class Lattice:
    """Its nodes and its boxes are numbered in rows along the axis that has the most of them. A
    rank takes whole rows, so that thin cells, which are the most strongly tied, stay together."""

    sides: tuple[float, ...]
    """m, of the whole block."""
    planes: tuple[Array, ...]
    mirrors: Mirrors

    @property
    def node_count(self) -> int:
        return prod(map(len, self.planes))

    @property
    def box_count(self) -> int:
        return prod(len(planes) - 1 for planes in self.planes)

    @property
    def _slowest_first(self) -> list[int]:
        return sorted(range(3), key=lambda axis: len(self.planes[axis]))

    def _places(self, numbers: Indices, fewer: int = 0) -> Indices:
        """Axes × items: the planes of nodes, or with one `fewer` the lowest planes of boxes."""
        order = self._slowest_first
        places = np.unravel_index(numbers, [len(self.planes[axis]) - fewer for axis in order])
        return np.array([places[order.index(axis)] for axis in range(3)])

    def _numbers(self, places: Indices) -> Indices:
        order = self._slowest_first
        counts = [len(self.planes[axis]) for axis in order]
        return np.asarray(np.ravel_multi_index(tuple(places[order]), counts))

    def x(self, nodes: Indices) -> Array:
        places = zip(self.planes, self._places(nodes), strict=True)
        return np.column_stack([planes[place] for planes, place in places])

    def tetrahedra(self, boxes: Indices) -> Indices:
        """Each goes from a corner of its box to the opposite one, along one axis after another.

        One axis is gone backwards. The row of nodes where two mirrors meet, on which gauges usually
        lie, then has as much of the boxes above each node as of those below it.
        """
        backwards = np.arange(3) == self._slowest_first[0]
        lowest, found = self._places(boxes, fewer=1), []
        for way in permutations(np.eye(3, dtype=np.int64)):
            corners = np.cumsum([np.zeros(3, dtype=np.int64), *way], axis=0)
            corners = np.where(backwards, 1 - corners, corners)
            found.append([self._numbers(lowest + corner[:, None]) for corner in corners])
        return np.transpose(found, (2, 0, 1)).reshape(-1, 4)

    def faces(self, nodes: Indices, cells: Indices) -> dict[str, Indices]:
        """The triangles of each face among some cells, whose corners index these nodes."""
        found, places = {}, self._places(nodes)
        for axis, names in enumerate(ENDS):
            is_mirrored = axis in dict(self.mirrors)
            last = -1 if is_mirrored else len(self.planes[axis]) - 1
            for name, plane in zip(names, (0, last), strict=True):
                is_on_it = (places[axis] == plane)[cells]
                touching = is_on_it.sum(axis=1) == 3
                found[name] = cells[touching][is_on_it[touching]].reshape(-1, 3)
        return found

    def distances(self, points: Array, faces: Collection[str]) -> Array:
        """From the nearest of these faces."""
        found = np.full(len(points), np.inf)
        for along, side, (low, high) in zip(points.T, self.sides, ENDS, strict=True):
            if low in faces:
                found = np.minimum(found, along)
            if high in faces:
                found = np.minimum(found, side - along)
        return found


def lattice_of(case: Case, refinement: int = 1, fold: bool = True) -> Lattice:
    """With `fold`, only the low half along each axis whose two faces are alike."""
    sides = tuple(1e-3 * side for side in np.ptp(case.geometry.bounds_mm, axis=0).tolist())
    # Heated along one axis, it can afford a wall's cells across it. Others have a section's.
    is_a_slab = any(set(case.heated) <= set(names) for names in ENDS)
    sizes = partial(_sizes_under, cells=case.geometry.cell_sizes(case.is_wet), is_a_slab=is_a_slab)
    planes, mirrors = [], []
    for axis, (side, names) in enumerate(zip(sides, ENDS, strict=True)):
        low, high = (case.faces[name] for name in names)
        if fold and low == high:
            mirrors.append((axis, 0.5 * side))
            planes.append(_planes(0.5 * side, low, None, sizes, refinement))
        else:
            planes.append(_planes(side, low, high, sizes, refinement))
    return Lattice(sides, tuple(planes), tuple(mirrors))
