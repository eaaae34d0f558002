"""The cells of the layers on the faces. They stand in columns on the concrete's own nodes."""

from collections.abc import Mapping
from dataclasses import dataclass
from math import ceil

import numpy as np

from spall_fenics.case.layers import LayerTable
from spall_fenics.geometry.grid import Grid, cross
from spall_fenics.physics.ops import Array, Indices

_FEWEST_CELLS, _MOST_CELLS = 4, 400  # across a layer
_CORNER = 0.5  # radians
type Stack = tuple[LayerTable, ...]


@dataclass(frozen=True, eq=False)
class Cover:
    """Its nodes are numbered on from the concrete's."""

    feet: Indices
    """The concrete's node that each stands on."""
    offsets: Array
    cells: dict[tuple[str, int], Indices]
    """By face and layer."""
    outer: dict[str, Indices]
    """The facets that meet the gas."""
    first: dict[str, Indices]
    """Rows of a node of the concrete, and the next one out."""


class _Builder:
    def __init__(self, grid: Grid, size: float) -> None:
        self._grid, self._size = grid, size
        self._feet: list[int] = []
        self._offsets: list[Array] = []
        self._cells: dict[tuple[str, int], list[Indices]] = {}
        self._outer: dict[str, list[list[int]]] = {}
        self._first: dict[str, list[Indices]] = {}

    def _counts(self, stack: Stack) -> list[int]:
        counts = (ceil(1e-3 * layer.thickness_mm / self._size - 1e-6) for layer in stack)
        return [min(max(count, _FEWEST_CELLS), _MOST_CELLS) for count in counts]

    def column(self, foot: int, way: Array, stack: Stack) -> Indices:
        counts, start = self._counts(stack), len(self._grid.x) + len(self._feet)
        steps = [1e-3 * layer.thickness_mm / n for layer, n in zip(stack, counts, strict=True)]
        self._feet += [foot] * sum(counts)
        self._offsets.append(np.repeat(steps, counts).cumsum()[:, None] * way)
        return np.array([foot, *range(start, start + sum(counts))])

    def fill(self, face: str, stack: Stack, *columns: Indices) -> None:
        """The intervals of one column, or the triangles between two."""
        a, b = columns[0], columns[-1]
        cells = np.array([[a[:-1], a[1:]]])
        if len(columns) == 2:
            cells = np.array([[a[:-1], a[1:], b[1:]], [a[:-1], b[1:], b[:-1]]])
        layer = np.arange(len(stack)).repeat(self._counts(stack))
        for number in range(len(stack)):
            rows = np.concatenate(cells[..., layer == number], axis=1).T
            # Between two columns on one foot, the first cell is a single triangle.
            self._cells.setdefault((face, number), []).append(rows[rows[:, 0] != rows[:, -1]])
        self._outer.setdefault(face, []).append([column[-1] for column in columns])
        self._first.setdefault(face, []).extend(column[:2] for column in columns)

    def done(self) -> Cover:
        return Cover(
            np.array(self._feet),
            np.concatenate(self._offsets),
            {key: np.concatenate(rows) for key, rows in self._cells.items()},
            {face: np.array(rows) for face, rows in self._outer.items()},
            {face: np.array(rows) for face, rows in self._first.items()},
        )


def _round_a_section(
    build: _Builder, grid: Grid, covered: Mapping[str, Indices], stacks: Mapping[str, Stack]
) -> None:
    """Like layers are joined, with a square corner where the concrete is convex. In a notch they
    overlap instead, which gives them more heated surface than they have: the safe side."""
    leaving = {int(a): (face, int(b)) for face, facets in covered.items() for a, b in facets}
    edges = {a: grid.x[b] - grid.x[a] for a, (_, b) in leaving.items()}
    normals = {a: edge[::-1] * [1.0, -1.0] / np.hypot(*edge) for a, edge in edges.items()}
    starts: dict[int, Indices] = {}
    ends: dict[int, Indices] = {}
    for a, (face, b) in leaving.items():
        stack = stacks[face]
        if b not in leaving or stacks[leaving[b][0]] != stack:
            continue
        turn = np.arctan2(cross(edges[a], edges[b]), edges[a] @ edges[b])
        mitre = (normals[a] + normals[b]) / max(1.0 + normals[a] @ normals[b], 0.3)
        squeeze = -turn * 1e-3 * sum(layer.thickness_mm for layer in stack)
        if turn >= _CORNER:
            fan = [build.column(b, way, stack) for way in (normals[a], mitre, normals[b])]
            ends[a], starts[b] = fan[0], fan[2]
            build.fill(face, stack, *fan[:2])
            build.fill(leaving[b][0], stack, *fan[1:])
        elif turn > -_CORNER and squeeze < 0.5 * min(np.hypot(*edges[a]), np.hypot(*edges[b])):
            ends[a] = starts[b] = build.column(b, mitre, stack)
    for a, (face, b) in leaving.items():
        stack = stacks[face]
        start = starts[a] if a in starts else build.column(a, normals[a], stack)
        build.fill(face, stack, start, ends[a] if a in ends else build.column(b, normals[a], stack))


def cover_of(
    grid: Grid, covered: Mapping[str, Indices], stacks: Mapping[str, Stack], size: float
) -> Cover:
    """For these facets of each face, in cells of about this thickness."""
    build = _Builder(grid, size)
    if grid.dim == 2:
        _round_a_section(build, grid, covered, stacks)
        return build.done()
    for face, ((node,),) in covered.items():
        column = build.column(node, np.array([1.0 if node else -1.0]), stacks[face])
        build.fill(face, stacks[face], column)
    return build.done()
