"""A section in an engineer's drawing: its outline, with its layers as faces, and its bars."""

from collections.abc import Collection
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from spall_fenics.errors import InputError
from spall_fenics.readers.dxf_file import Line, millimetres_per_unit, open_drawing, read_lines
from spall_fenics.readers.rings import Ring, as_polygon, shift_to_origin

_GAP = 0.02  # mm, between ends that meet
_THINNEST_BAR, _THICKEST_BAR = 3.0, 50.5  # mm
_LINK, _COVER = 16.0, 100.0
"""mm. A link lies this near to one of the bars inside it, and this near to the outline."""
_ONLY_IN_MM = 300.0
_CHOOSE = "Name the layers of the outline alone in geometry.drawing_layers"


@dataclass(frozen=True)
class Bar:
    layer: str
    x: float
    y: float
    diameter: float


@dataclass(frozen=True)
class Choices:
    """What the user has said about reading a drawing."""

    unit: str | None = None
    layers: Collection[str] = ()
    """Of the outline."""
    faces: Collection[str] = ()
    circles_are_holes: bool | None = None
    takes_bars: bool = False


def _as_millimetres(path: Path, lines: list[Line], notes: list[str]) -> None:
    """For a drawing without a unit. Only a size that rules the others out settles it."""
    size = np.ptp(np.concatenate([points for _, points in lines]), axis=0).max()
    if size < _ONLY_IN_MM:
        fix = 'Set geometry.length_unit to "mm", "cm", "m", "in" or "ft"'
        raise InputError(f"{path}: does not state its unit. {fix}.")
    notes.append(
        f"{path.name} does not state its unit. It is read in mm: in any other it would be at "
        f"least {size / 100:.1f} m across. geometry.length_unit says otherwise."
    )


def _join_ends(lines: list[Line]) -> None:
    ends = np.array([points[end] for _, points in lines for end in (0, -1)])
    spots = shapely.points(ends)
    near, other = shapely.STRtree(spots).query(spots, "dwithin", _GAP)
    first = np.arange(len(ends))
    np.minimum.at(first, near, other)
    for (_, points), pair in zip(lines, ends[first].reshape(-1, 2, 2), strict=True):
        points[[0, -1]] = pair


def _pieces(lines: list[Line]) -> list[list[Line]]:
    """Lines that touch or cross belong to one piece."""
    shapes = [shapely.LineString(points) for _, points in lines]
    piece = np.arange(len(lines))
    for a, b in shapely.STRtree(shapes).query(shapes, "dwithin", _GAP).T:
        if piece[a] != piece[b]:
            piece[piece == piece[b]] = piece[a]
    return [[lines[i] for i in np.flatnonzero(piece == number)] for number in np.unique(piece)]


def _as_bar(piece: list[Line]) -> Bar | None:
    """A small circle, however it is drawn: whole, in arcs, or as a polyline or a spline."""
    hull = shapely.MultiPoint(np.concatenate([points for _, points in piece])).convex_hull
    if not hull.area:
        return None
    diameter = 2.0 * shapely.minimum_bounding_radius(hull)
    is_round = hull.area > 0.94 * 0.25 * np.pi * diameter**2
    if not (is_round and _THINNEST_BAR <= diameter <= _THICKEST_BAR):
        return None
    x, y = hull.centroid.coords[0]
    return Bar(piece[0][0], round(x, 2), round(y, 2), round(float(diameter), 1))


def _bars(lines: list[Line]) -> tuple[list[Bar], list[Line]]:
    """And the other lines. A bar that touches its link is still a closed line of its own."""
    whole = [
        _as_bar([line]) if np.abs(line[1][0] - line[1][-1]).max() < _GAP else None for line in lines
    ]
    bars, rest = [bar for bar in whole if bar], list[Line]()
    others = [line for line, bar in zip(lines, whole, strict=True) if not bar]
    for piece in _pieces(others) if others else ():
        bars += [bar] if (bar := _as_bar(piece)) else []
        rest += [] if bar else piece
    # A bar may be drawn twice, or with a ring inside it.
    once: list[Bar] = []
    for bar in sorted(bars, key=lambda bar: -bar.diameter):
        if all(np.hypot(bar.x - b.x, bar.y - b.y) > 0.25 * b.diameter for b in once):
            once.append(bar)
    return once, rest


def _without_links(lines: list[Line], bars: list[Bar]) -> tuple[list[Line], int]:
    """A piece that hugs a bar under the outline's cover is no hole. Also how many there were."""
    pieces = _pieces(lines)
    shapes = [shapely.MultiLineString([points for _, points in piece]) for piece in pieces]
    outer = max(shapes, key=lambda shape: shape.convex_hull.area)
    centres = shapely.points([(bar.x, bar.y) for bar in bars])
    radii = 0.5 * np.array([bar.diameter for bar in bars])

    def is_link(shape: Any) -> bool:
        hugged = (shape.distance(centres) <= radii + _LINK) & shape.convex_hull.covers(centres)
        return bool(shape is not outer and hugged.any() and shape.distance(outer) <= _COVER)

    kept = [piece for piece, shape in zip(pieces, shapes, strict=True) if not is_link(shape)]
    return [line for piece in kept for line in piece], len(pieces) - len(kept)


def _section(path: Path, lines: list[Line], notes: list[str]) -> Any:
    network = shapely.union_all([shapely.LineString(points) for _, points in lines], grid_size=1e-6)
    areas, *strays = shapely.polygonize_full(shapely.get_parts(network))
    if not (pieces := sorted(areas.geoms, key=lambda piece: -shapely.Polygon(piece.exterior).area)):
        loose = shapely.get_coordinates(shapely.line_merge(network).boundary)[:1]
        place = "".join(f" near {x:.5g}, {y:.5g} mm" for x, y in loose)
        raise InputError(f"{path}: its outline is not closed{place}. Join the ends.")
    if len(pieces) != 1 + len(pieces[0].interiors):
        names = sorted({name for name, _ in lines})
        fix = f"{_CHOOSE}: {', '.join(names)}"
        if len(names) == 1:
            fix = "Move all else to another layer, and name the outline's in drawing_layers"
        raise InputError(f"{path}: shows more than one section with its holes. {fix}.")
    if loose_lines := sum(len(part.geoms) for part in strays):
        notes.append(f"{path.name}: {loose_lines} lines that enclose nothing are left out.")
    return pieces[0]


def _named(path: Path, ring: Any, lines: list[Line]) -> Ring:
    """A line on a layer of its own may be drawn over an outline on layer 0."""
    points = shapely.get_coordinates(ring)
    middles = shapely.points(0.5 * (points[1:] + points[:-1]))
    tree = shapely.STRtree([shapely.LineString(line) for _, line in lines])
    layers: list[set[str]] = [set() for _ in middles]
    for edge, line in tree.query(middles, "dwithin", 1e-4).T:
        layers[edge].add(lines[line][0])
    names = [sorted(found - {"0"}) or ["0"] for found in layers]
    for both in (found for found in names if len(found) > 1):
        raise InputError(f"{path}: an edge is on both {both[0]!r} and {both[1]!r}. Keep it on one.")
    return points[:-1], np.array([name for (name,) in names])


def _flat_lines(path: Path, asked: Choices, notes: list[str]) -> list[Line]:
    """In mm, near the origin."""
    drawing = open_drawing(path)
    scale = millimetres_per_unit(path, drawing, asked.unit, notes)
    lines = read_lines(path, drawing, scale or 1.0, asked.layers)
    outline = _of_layers(lines, asked.layers)
    seen = {name.casefold(): name for name, _ in lines}
    for name in (name for name in asked.layers if name.casefold() not in seen):
        names = ", ".join(sorted(seen.values()))
        raise InputError(f"{path}: has nothing on {name!r}. Its layers are {names}.")
    if not outline:
        raise InputError(f"{path}: has no lines, arcs or polylines. Draw the section's outline.")
    points = np.concatenate([points for _, points in outline])
    if np.ptp(points[:, 2]) > _GAP:
        raise InputError(f"{path}: is 3-D, or not in the x–y plane. Draw the section at z = 0.")
    if scale is None:
        _as_millimetres(path, outline, notes)
    shift = shift_to_origin(path, points[:, :2], notes)
    return [
        (name, (points[:, :2] - shift).round(6 if shift.any() else 12)) for name, points in lines
    ]


def _of_layers(lines: list[Line], layers: Collection[str]) -> list[Line]:
    wanted = {name.casefold() for name in layers}
    return [line for line in lines if not wanted or line[0].casefold() in wanted]


def _outline(path: Path, lines: list[Line], asked: Choices, notes: list[str]) -> list[Line]:
    """Without bars and links. Small circles on a layer of their own that is a face are holes."""
    bars, rest = _bars(lines)
    if not (bars and rest) or asked.circles_are_holes:
        return lines
    ducts = {name.casefold() for name in asked.faces} - {name.casefold() for name, _ in rest}
    holes = [] if asked.circles_are_holes is False or not ducts else _of_layers(lines, ducts)
    if not (bars := [bar for bar in bars if all(bar.layer != name for name, _ in holes)]):
        return lines
    rest, links = _without_links(rest, bars)
    if links or not asked.takes_bars:
        also = f", and {links} shapes round them as links" * bool(links)
        take = " To use the bars, give [[reinforcement]] from_drawing = true." * (
            not asked.takes_bars
        )
        notes.append(
            f"{path.name}: {len(bars)} small circles are left out of the outline as bars{also}."
            f'{take} If they are holes, set geometry.small_circles = "holes".'
        )
    return rest + holes


def read_drawing(path: Path, asked: Choices, notes: list[str]) -> tuple[dict[str, Any], list[Bar]]:
    """The keys of the same section as a polygon, and the bars that lie in it."""
    drawn = _flat_lines(path, asked, notes)
    _join_ends(drawn)
    lines = _outline(path, _of_layers(drawn, asked.layers), asked, notes)
    section = _section(path, lines, notes)
    keys = as_polygon(path, [_named(path, ring, lines) for ring in shapely.get_rings(section)], 1.0)
    inside = [bar for bar in _bars(drawn)[0] if section.contains(shapely.Point(bar.x, bar.y))]
    return keys, sorted(inside, key=lambda bar: (bar.y, bar.x))
