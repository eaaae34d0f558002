"""A wall: a graded interval mesh whose nodes move to the thickness that is left."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache
from typing import Any, Self

import numpy as np

from spall_fenics.case.schema import Case
from spall_fenics.geometry.grid import LEFT_WHEN_CONSUMED, SAMPLES_PER_CELL, Grid, Rays, Stencil
from spall_fenics.geometry.regions import strata_of
from spall_fenics.physics.ops import Array, Indices

SURFACE_CELL = 0.4e-3  # m
DOUBLING_DEPTH = 25e-3  # m
FEWEST_CELLS = 40
_SLIVER = 0.05e-3  # m: what is left of a layer then counts as the concrete behind it


def _paper_grading(cells: int) -> Array:
    """Half of the cells in the hot quarter, a quarter in the next, a quarter in the cold half."""
    if cells < 4:
        return np.linspace(0.0, 1.0, cells + 1)
    breaks = [0, cells // 2, cells // 2 + cells // 4, cells]
    return np.interp(np.arange(cells + 1), breaks, [0.0, 0.25, 0.5, 1.0])


def _chosen_grading(depth: float, refinement: int) -> Array:
    """Cells that grow in proportion to their depth, which follows the spread of heat."""
    growth = np.log1p(depth / DOUBLING_DEPTH)
    cells = refinement * max(FEWEST_CELLS, int(np.ceil(growth * DOUBLING_DEPTH / SURFACE_CELL)))
    return np.expm1(np.linspace(0.0, growth, cells + 1)) / np.expm1(growth)


@lru_cache(maxsize=8)
def _chains(last: int, heated: tuple[bool, bool]) -> Indices:
    """The nodes inwards from each heated face. With two, each answers for its half."""
    inwards = np.arange(last // sum(heated) + 1)
    return np.array([inwards, last - inwards])[list(heated)]


@lru_cache(maxsize=8)
def _samples(last: int, heated: tuple[bool, bool], cells: int) -> Stencil:
    """Along the first cells of each chain."""
    chains = _chains(last, heated)
    position = np.arange(SAMPLES_PER_CELL * cells + 1) / SAMPLES_PER_CELL
    cell = np.minimum(position.astype(np.int64), cells - 1)
    share = np.tile(position - cell, len(chains))
    nodes = np.array([chains[:, cell].ravel(), chains[:, cell + 1].ravel()])
    return Stencil(nodes, np.array([1.0 - share, share]), 0.0, nodes.min(axis=0))


def _on_the_joints(x: Array, joints: Array) -> Array:
    """The nodes, with the inner one nearest to each joint moved on to it."""
    x, node = x.copy(), 0
    for joint in joints[(x[0] + _SLIVER < joints) & (joints < x[-1] - _SLIVER)]:
        node = min(max(int(np.abs(x - joint).argmin()), node + 1), len(x) - 2)
        x[node] = joint
    return np.sort(x)


@dataclass(frozen=True, eq=False)
class Wall:
    """x is the depth under the original exposed face."""

    thickness: float
    grading: Array
    """The nodes, from 0 to 1."""
    cells: Indices
    heated: tuple[bool, bool]
    lost: Array = field(default_factory=lambda: np.zeros(2))
    """At the exposed face and at the other."""
    last_move: Array = field(default_factory=lambda: np.zeros(1))
    joints: Array = field(default_factory=lambda: np.zeros(0))
    """The depths at which one region meets the next."""

    @cached_property
    def left(self) -> float:
        return float(self.thickness - self.lost[0] - self.lost[1])

    @cached_property
    def grid(self) -> Grid:
        x = self.lost[0] + self.left * self.grading
        if len(self.joints):
            x = _on_the_joints(x, self.joints)
        return Grid(
            x[:, None],
            self.cells,
            {"exposed": self.cells[:1, :1], "unexposed": self.cells[-1:, 1:]},
        )

    @property
    def middles_as_built(self) -> Array:
        return 0.5 * (self.grid.x[1:] + self.grid.x[:-1])

    @property
    def spalling_depth(self) -> float:
        return float(max(self.lost))

    @property
    def crater_depth(self) -> float:
        return float(self.lost @ self.lost / max(self.lost.sum(), 1e-30))

    @property
    def longest_move(self) -> float:
        return 0.05 * self.left

    @property
    def layer_cell(self) -> float:
        return 2.0 * self.thickness * float(np.diff(self.grading).min())

    def clearance(self, points: Array) -> Array:
        ends = self.grid.x[[0, -1], 0]
        return np.array([points[:, 0] - ends[0], ends[1] - points[:, 0]])[list(self.heated)].min(0)

    def towards_fire(self, points: Array, distance: float) -> Array:
        ends = self.grid.x[[0, -1], 0][list(self.heated)]
        nearest = ends[np.abs(points - ends).argmin(axis=1), None]
        return points + np.clip(nearest - points, -distance, distance)

    def behind(self, faces: Collection[str]) -> tuple[Array, Array, Array]:
        chosen = np.array(["exposed" in faces, "unexposed" in faces]) & self.heated[::-1]
        normals = np.array([[1.0], [-1.0]])[chosen]
        return self.grid.x[[0, -1]][chosen], normals, np.full(len(normals), self.left)

    def by_rows(self, count: int, work: Callable[[slice], Array]) -> Array:
        return work(slice(0, count))

    def depth_of(self, points: Array) -> Array:
        return np.array([points[:, 0], self.thickness - points[:, 0]])[list(self.heated)].min(
            axis=0
        )

    def cover_points(self, cover: float) -> Array:
        return np.array([[cover], [self.thickness - cover]])[list(self.heated)]

    def locate(self, points: Array) -> Stencil:
        x, at = self.grid.x[:, 0], points[:, 0]
        cell = x[1:-1].searchsorted(at)
        share = np.minimum(np.maximum((at - x[cell]) / self.grid.sizes[cell], 0.0), 1.0)
        margin = np.minimum(at - x[0], x[-1] - at)
        return Stencil(np.array([cell, cell + 1]), np.array([1.0 - share, share]), margin, cell)

    def locate_nodes(self, left: Self) -> Stencil:
        return self.locate(left.grid.x)

    def gradient(self, values: Array) -> Array:
        h = self.grid.sizes[:, None]
        slope = (values[1:] - values[:-1]) / h
        bend = (slope[1:] - slope[:-1]) / (h[1:] + h[:-1])
        first, last = slope[:1] - h[0] * bend[:1], slope[-1:] + h[-1] * bend[-1:]
        return np.concatenate([first, slope[:-1] + h[:-1] * bend, last])[None]

    def rays(self, watched: Any) -> Rays:
        chains = _chains(len(self.cells), self.heated)
        deepest = int(watched[chains].nonzero()[1].max(initial=0))
        stencil = _samples(len(self.cells), self.heated, min(chains.shape[1] - 1, deepest + 2))
        x = stencil(self.grid.x[:, 0])[: stencil.nodes.shape[1] // len(chains)]
        which = np.arange(len(chains))
        return Rays(which, chains[:, 0], np.full(len(which), self.left), np.abs(x - x[0]), stencil)

    def shared(self, distances: Array, width: float) -> Array:
        return distances

    def holes(self) -> list[tuple[Indices, list[str]]]:
        return []

    def recede(self, distances: Array) -> Self | None:
        lost = self.lost.copy()
        lost[list(self.heated)] += distances
        if self.thickness - lost.sum() < LEFT_WHEN_CONSUMED * self.thickness:
            return None
        return replace(self, lost=lost, last_move=distances)

    def slices(self, left: Self) -> tuple[Array, Array]:
        x, (start, end) = self.grid.x[:, 0], left.grid.x[[0, -1], 0]
        sides = (np.append(x[x < start], start), np.append(end, x[x > end]))
        middles = np.concatenate([0.5 * (edges[1:] + edges[:-1]) for edges in sides])
        return middles[:, None], np.concatenate([edges[1:] - edges[:-1] for edges in sides])

    def arrays(self) -> dict[str, Any]:
        return {"grading": self.grading, "lost": self.lost, "last_move": self.last_move}

    def restored(self, arrays: Mapping[str, Any]) -> Self:
        return replace(self, cells=_chain(len(arrays["grading"])), **arrays)


def _chain(nodes: int) -> Indices:
    return np.arange(nodes - 1)[:, None] + np.arange(2)


def initial_wall(case: Case, refinement: int = 1) -> Wall:
    thickness, cells = 1e-3 * (case.geometry.thickness_mm or 0.0), case.geometry.cells
    heated = ("exposed" in case.heated, "unexposed" in case.heated)
    sides = sum(heated)
    if cells:
        grading = _paper_grading(-(-refinement * cells // sides))
    else:
        grading = _chosen_grading(thickness / sides, refinement)
    if sides == 2:
        grading = np.concatenate([0.5 * grading, 1.0 - 0.5 * grading[-2::-1]])
    elif heated[1]:
        grading = 1.0 - grading[::-1]
    cells_of_wall, joints = _chain(len(grading)), strata_of(case).joints
    return Wall(thickness, grading, cells_of_wall, heated, last_move=np.zeros(sides), joints=joints)
