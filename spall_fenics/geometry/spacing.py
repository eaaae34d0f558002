"""The points of a section's outline: close at heated corners, and level with the layers."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import shapely

from spall_fenics.case.shape import Cells
from spall_fenics.geometry.grid import cross
from spall_fenics.geometry.outline import Outline
from spall_fenics.physics.ops import Array

_SHORTEST, _LONGEST = 0.52, 1.43  # heated edges, of the length wanted
_GRADING = 0.3
_CORNER = 0.5  # radians
_CURVE = 12e-3  # m: a face with this radius or less has the cells of a corner
_TIE = 1e-6  # so that rounding decides nothing in a section of round numbers


def _wanted(outline: Outline, heated: Any, cells: Cells) -> Array:
    """The length for the heated edges at each point."""
    hot, bends = heated[outline.faces], np.abs(outline.bends(heated))
    radius = 0.5 * (outline.lengths + outline.lengths[outline.previous]) / np.maximum(bends, 1e-9)
    sizes = np.clip(cells.corner * radius / _CURVE, cells.corner, cells.along)
    sizes[(bends > _CORNER) | (hot != hot[outline.previous]) & ~outline.slides(heated)] = (
        cells.corner
    )
    for ring in np.split(np.arange(len(sizes)), outline.ends[:-1]):
        lengths, own = _GRADING * np.tile(outline.lengths[ring], 3), np.tile(sizes[ring], 3)
        way = lengths.cumsum() - lengths
        onward = np.minimum.accumulate(own - way) + way
        backward = np.minimum.accumulate((own + way)[::-1])[::-1] - way
        sizes[ring] = np.minimum(onward, backward)[len(ring) : 2 * len(ring)]
    return sizes


def _thinned(outline: Outline, heated: Any, cells: Cells, slack: float) -> Outline:
    """As few points as possible go, and none that stands more than `slack` off its neighbours'
    line: each takes a little of the section with it."""
    while True:
        after, before = outline.edges, outline.edges[outline.previous]
        offset = np.abs(cross(before, after)) / np.maximum(np.hypot(*(before + after).T), 1e-12)
        nearest = np.minimum(outline.lengths, outline.lengths[outline.previous])
        short = (nearest < _SHORTEST * _wanted(outline, heated, cells)) & (offset <= slack)
        spare = np.where(heated[outline.faces], short, offset < _TIE * cells.corner)
        spare &= outline.faces == outline.faces[outline.previous]
        # Drop the least telling of neighbouring points; ties go by turns.
        index = np.arange(len(spare))
        cost = (
            np.rint(offset / (1e-3 * cells.corner) + 0.123) + index % 2 / 2 + index / len(index) / 4
        )
        cost[~spare] = np.inf
        drop = (cost < cost[outline.next]) & (cost < cost[outline.previous])
        ends = (~drop).cumsum()[outline.ends - 1]
        if not drop.any() or np.diff(ends, prepend=0).min() < 3:
            return outline
        fewer = Outline(outline.points[~drop], outline.faces[~drop], ends)
        if not fewer.polygon.is_valid:
            return outline
        outline = fewer


def divided(outline: Outline, shares: Sequence[Array]) -> Outline:
    """With points at these shares of each edge, which start at 0."""
    counts = np.array([len(part) for part in shares])
    edge = np.arange(len(counts)).repeat(counts)
    points = outline.points[edge] + np.concatenate(shares)[:, None] * outline.edges[edge]
    return Outline(points, outline.faces[edge], counts.cumsum()[outline.ends - 1])


def _evenly(shares: Array, cells: Array) -> Array:
    """The shares at which whole cells end, given the count of cells up to each."""
    count = 1 if cells[-1] < _LONGEST else max(2, round(cells[-1] + 0.01))
    return np.interp(np.arange(count) * cells[-1] / count, cells, shares)


def _heated_shares(length: float, first: float, last: float, longest: float) -> Array:
    if length < _LONGEST * min(first, last):
        return np.zeros(1)
    shares = np.linspace(0.0, 1.0, 8 + int(3.0 * length / min(first, last) + 0.01))
    way = _GRADING * length * 0.5 * (shares[1:] + shares[:-1])
    sizes = np.minimum(np.minimum(first + way, last + way[::-1]), longest)
    return _evenly(shares, np.cumsum([0.0, *(length * shares[1] / sizes)]))


def _unheated_shares(start: Array, edge: Array, fire: Any, cells: Cells) -> Array:
    """Where the layers cross the edge, and more where it runs along them."""
    length = float(np.hypot(*edge))
    shares = np.linspace(0.0, 1.0, 2 + int(length / cells.corner + 0.01))
    depth = shapely.distance(shapely.points(start + shares[:, None] * edge), fire)
    layers = cells.depths(depth.max())[1:]
    above = depth[:, None] > layers
    sample, layer = np.nonzero(above[1:] != above[:-1])
    crossings = (
        shares[sample] + shares[1] * (layers[layer] - depth[sample]) / np.diff(depth)[sample]
    )
    kept = [0.0]
    for share, room in sorted(zip(crossings, 0.45 * cells.thickness(layers[layer]), strict=True)):
        if min(share - kept[-1], 1.0 - share) * length > room:
            kept.append(share)
    found = []
    for gap in np.column_stack([kept, [*kept[1:], 1.0]]):
        size = max(cells.along, cells.thickness(np.interp(gap.mean(), shares, depth)))
        found.append(_evenly(gap, (gap - gap[0]) * length / size))
    return np.concatenate(found)


def spaced(outline: Outline, heated: Any, cells: Cells, slack: float) -> Outline:
    outline = _thinned(outline, heated, cells, slack)
    wanted, fire = _wanted(outline, heated, cells), outline.lines(heated)
    return divided(
        outline,
        [
            _heated_shares(outline.lengths[i], wanted[i], wanted[outline.next[i]], cells.along)
            if hot
            else _unheated_shares(outline.points[i], outline.edges[i], fire, cells)
            for i, hot in enumerate(heated[outline.faces])
        ],
    )
