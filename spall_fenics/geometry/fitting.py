"""Fitting a section's mesh to the joints between its regions, by moving nodes on to them.

Where an edge crosses a joint, its nearer end moves along it to the crossing. That keeps the thin
layers under a heated face. If no end may move, as in a sliver between a joint and a face, the cell
goes to the region that has its middle.
"""

from typing import Any

import numpy as np
import shapely

from spall_fenics.geometry.grid import Grid
from spall_fenics.geometry.outline import Outline
from spall_fenics.geometry.regions import Patches
from spall_fenics.physics.ops import Array, Flags, Indices

_ON = 2e-8  # m from a joint
_LEAST_LEFT = 0.15  # of a cell's area
_NO_CORNER = 0.2  # radians
_PASSES = 3  # a move can make another edge cross
_LEAN = 0.04
"""Of an edge, in favour of its lower end. A joint midway between two columns then takes one."""


def lies_on(joints: Any, points: Array) -> Flags:
    shapely.prepare(joints)
    return np.asarray(shapely.dwithin(joints, shapely.points(points), _ON))


class _Fitter:
    def __init__(self, outline: Outline, x: Array, cells: Indices, joints: Any) -> None:
        self._outline, self._cells, self._joints = outline, cells, joints
        self.x, self._is_on = x.copy(), lies_on(joints, x)
        self._least = _LEAST_LEFT * Grid(x, cells, {}).sizes
        sides = np.sort(cells[:, [[0, 1], [1, 2], [2, 0]]].reshape(-1, 2), axis=1)
        self._edges = np.unique(sides, axis=0)

    def _is_of_the_outline(self, a: int, b: int) -> bool:
        outline = self._outline
        return a < len(outline.points) and b in (outline.next[a], outline.previous[a])

    def _may_move(self, node: int, towards: int) -> bool:
        outline = self._outline
        if node >= len(outline.points):
            return True
        is_within_a_face = outline.faces[node] == outline.faces[outline.previous[node]]
        is_smooth = is_within_a_face and abs(outline.turns[node]) < _NO_CORNER
        return bool(is_smooth) and self._is_of_the_outline(node, towards)

    def _moves(self, node: int, place: Array) -> bool:
        """Unless that would crush one of its cells."""
        before, around = self.x[node].copy(), (self._cells == node).any(axis=1)
        self.x[node] = place
        if (Grid(self.x, self._cells[around], {}).sizes < self._least[around]).any():
            self.x[node] = before
            return False
        self._is_on[node] = True
        return True

    def _fit(self, a: int, b: int) -> None:
        hits = shapely.get_coordinates(shapely.LineString(self.x[[a, b]]) & self._joints)
        if self._is_on[a] or self._is_on[b] or not len(hits):
            return
        if self.x[a].sum() > self.x[b].sum():
            a, b = b, a
        share = np.hypot(*(hits[0] - self.x[a])) / np.hypot(*(self.x[b] - self.x[a]))
        for node, other in ((a, b), (b, a)) if share < 0.5 + _LEAN else ((b, a), (a, b)):
            if self._may_move(node, other) and self._moves(node, hits[0]):
                return

    def fit_crossing_edges(self) -> None:
        """Those of the outline first, and then the short ones, whose ends have less far to go."""
        edges = self._edges[~self._is_on[self._edges].any(axis=1)]
        lines = shapely.linestrings(self.x[edges])
        crossing = shapely.dwithin(self._joints, lines, _ON)
        lengths, pairs = shapely.length(lines[crossing]).round(9), edges[crossing].tolist()
        is_inner = [not self._is_of_the_outline(a, b) for a, b in pairs]
        for number in np.lexsort((lengths, is_inner)):
            self._fit(*pairs[number])


def fitted(outline: Outline, x: Array, cells: Indices, patches: Patches) -> Array:
    """The nodes, of which some have moved on to the joints."""
    fitter = _Fitter(outline, x, cells, patches.joints)
    for _ in range(_PASSES):
        fitter.fit_crossing_edges()
    return fitter.x


def held_on_joints(patches: Patches, before: Array, after: Array) -> Array:
    """Nodes that move with a receding face. Those on a joint slide along it, or keep its corner."""
    on = np.flatnonzero(lies_on(patches.joints, before))
    held = after.copy()
    nearest = shapely.shortest_line(patches.joints, shapely.points(after[on]))
    held[on] = shapely.get_coordinates(nearest)[::2]
    corners = on[lies_on(shapely.multipoints(patches.corners), before[on])]
    held[corners] = before[corners]
    return held
