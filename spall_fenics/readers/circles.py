"""The small circles of a drawing, however they are drawn. They may be bars, ducts or labels."""

from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np
import shapely

from spall_fenics.errors import InputError
from spall_fenics.readers.rings import GAP, Line

THINNEST_BAR, THICKEST_BAR = 3.0, 50.5  # mm
SAME_SIZE = 0.6  # mm
MOST_BARS = 1000


@dataclass(frozen=True)
class Circle:
    layer: str
    x: float
    y: float
    diameter: float
    is_filled: bool = False
    lines: list[Line] = field(default_factory=list, compare=False)

    def __str__(self) -> str:
        return f"∅{self.diameter:g} on {self.layer!r} at ({self.x:g}, {self.y:g})"


def too_many_bars(path: Path, count: int) -> InputError:
    limit = f"the limit is {MOST_BARS:,} bars"
    return InputError(f"{path}: has {count:,} small circles, and {limit}. Save one section alone.")


def pieces_of(lines: list[Line]) -> list[list[Line]]:
    """Lines that touch or cross belong to one piece."""
    shapes = [shapely.LineString(points) for _, points in lines]
    piece = np.arange(len(lines))
    for a, b in shapely.STRtree(shapes).query(shapes, "dwithin", GAP).T:
        if piece[a] != piece[b]:
            piece[piece == piece[b]] = piece[a]
    return [[lines[i] for i in np.flatnonzero(piece == number)] for number in np.unique(piece)]


def as_circle(piece: list[Line], is_filled: bool = False) -> Circle | None:
    """Of any size: whole, in arcs, or as a polyline or a spline."""
    hull = shapely.LineString(np.concatenate([points for _, points in piece])).convex_hull
    if not hull.area:
        return None
    diameter = 2.0 * float(shapely.minimum_bounding_radius(hull))
    if hull.area <= 0.94 * 0.25 * np.pi * diameter**2:
        return None
    x, y = (round(place, 2) or 0.0 for place in hull.centroid.coords[0])  # never -0
    return Circle(piece[0][0], x, y, round(diameter, 1), is_filled, piece)


def _as_small(piece: list[Line], is_filled: bool) -> Circle | None:
    circle = as_circle(piece, is_filled)
    return circle if circle and THINNEST_BAR <= circle.diameter <= THICKEST_BAR else None


def is_closed(line: Line) -> bool:
    return bool(np.abs(line[1][0] - line[1][-1]).max() < GAP)


def circles_in(lines: list[Line], is_filled: bool = False) -> tuple[list[Circle], list[Line]]:
    """And the other lines. A bar that touches its link is still a closed line of its own."""
    whole = [_as_small([line], is_filled) if is_closed(line) else None for line in lines]
    circles, rest = [circle for circle in whole if circle], list[Line]()
    others = [line for line, circle in zip(lines, whole, strict=True) if not circle]
    for piece in pieces_of(others) if others else ():
        if circle := _as_small(piece, is_filled):
            circles.append(circle)
        else:
            rest += piece
    return circles, rest


def round_hatches(hatches: list[list[Line]]) -> tuple[list[Circle], list[list[Line]]]:
    """The circles of the hatches that have nothing else, and the other hatches."""
    circles, others = list[Circle](), []
    for loops in hatches:
        found = [circle for loop in loops if (circle := _as_small([loop], True))]
        if len(found) < len(loops):
            others.append(loops)
            continue
        rings = {circle for pair in overlapping(found) for circle in pair}  # hollow, as a pipe is
        circles += [replace(circle, is_filled=circle not in rings) for circle in found]
    return circles, others


def overlapping(circles: list[Circle]) -> list[tuple[Circle, Circle]]:
    """Pairs of which the first, the larger, holds the centre of the second."""
    if not circles:
        return []
    centres = shapely.points([(circle.x, circle.y) for circle in circles])
    radii = [0.5 * circle.diameter for circle in circles]
    pairs = shapely.STRtree(centres).query(centres, "dwithin", radii).T
    return [(circles[a], circles[b]) for a, b in pairs if (radii[a], b) > (radii[b], a)]


def once(path: Path, circles: list[Circle]) -> list[Circle]:
    """A bar may be drawn twice, or as a circle with a hatch in it."""
    circles = list(dict.fromkeys(circles))
    doubles, filled = set[Circle](), set[Circle]()
    for a, b in overlapping(circles):
        is_centred = np.hypot(a.x - b.x, a.y - b.y) <= 0.25 * a.diameter
        if is_centred and a.diameter - b.diameter <= SAME_SIZE:
            kept, double = (b, a) if a.is_filled and not b.is_filled else (a, b)
            doubles.add(double)
            filled |= {kept} if double.is_filled else set()
    circles = [
        replace(c, is_filled=True) if c in filled else c for c in circles if c not in doubles
    ]
    if (count := len(circles) - len({inner for _, inner in overlapping(circles)})) > MOST_BARS:
        raise too_many_bars(path, count)
    return circles
