"""A section in an engineer's drawing: its outline, with its layers as faces, and its bars."""

from collections.abc import Collection
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from spall_fenics.errors import InputError
from spall_fenics.physics.ops import Array
from spall_fenics.readers.bar_choice import VOID, Pick, bars_among, ducts_among, is_for_labels
from spall_fenics.readers.circles import Circle, circles_in, once, pieces_of, round_hatches
from spall_fenics.readers.drawing_unit import check_size, take_as_millimetres
from spall_fenics.readers.dxf_file import Shown, millimetres_per_unit, open_drawing, read_shown
from spall_fenics.readers.rings import GAP, Line, Ring, as_polygon, shift_to_origin

_LINK, _COVER = 16.0, 100.0
"""mm. A link lies this near to one of the bars inside it, and this near to the outline."""
_SAME_LINE = 0.1  # mm; one curve, traced twice, differs by less
_CHOOSE = "Name the layers of the outline alone in geometry.drawing_layers"


@dataclass(frozen=True)
class Choices:
    """What the user has said about reading a drawing."""

    unit: str | None = None
    layers: Collection[str] = ()
    """Of the outline."""
    faces: Collection[str] = ()
    circles_are_holes: bool | None = None
    takes_bars: bool = False
    picks: Collection[Pick] = (Pick(),)
    """Which of the bars it takes."""


def _join_ends(lines: list[Line]) -> None:
    ends = np.array([points[end] for _, points in lines for end in (0, -1)])
    spots = shapely.points(ends)
    near, other = shapely.STRtree(spots).query(spots, "dwithin", GAP)
    first = np.arange(len(ends))
    np.minimum.at(first, near, other)
    for (_, points), pair in zip(lines, ends[first].reshape(-1, 2, 2), strict=True):
        points[[0, -1]] = pair


def _without_links(lines: list[Line], bars: list[Circle]) -> tuple[list[Line], int]:
    """A piece that hugs a bar under the outline's cover is no hole. Also how many there were."""
    pieces = pieces_of(lines)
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


def _of_layers(lines: list[Line], layers: Collection[str]) -> list[Line]:
    wanted = {name.casefold() for name in layers}
    return [line for line in lines if not wanted or line[0].casefold() in wanted]


def _flat(path: Path, asked: Choices, notes: list[str]) -> tuple[Shown, float | None]:
    """In mm, near the origin. Also the mm in its unit, if it has one."""
    drawing = open_drawing(path)
    scale = millimetres_per_unit(path, drawing, asked.unit, notes)
    shown = read_shown(path, drawing, scale or 1.0, asked.layers)
    loops = [loop for hatch in shown.hatches for loop in hatch]
    seen = {name.casefold(): name for name, _ in shown.lines + shown.donuts + loops}
    for name in (name for name in asked.layers if name.casefold() not in seen):
        names = ", ".join(sorted(seen.values()))
        raise InputError(f"{path}: has nothing on {name!r}. Its layers are {names}.")
    if not (outline := _of_layers(shown.lines, asked.layers) or _of_layers(loops, asked.layers)):
        raise InputError(f"{path}: has no lines, arcs or polylines. Draw the section's outline.")
    points = np.concatenate([points for _, points in outline])
    if np.ptp(points[:, 2]) > GAP:
        raise InputError(f"{path}: is 3-D, or not in the x–y plane. Draw the section at z = 0.")
    if scale is None:
        take_as_millimetres(path, outline + _of_layers(loops, asked.layers), notes)
    shift = shift_to_origin(path, points[:, :2], notes)

    def moved(points: Array) -> Array:
        return (points[..., :2] - shift).round(6 if shift.any() else 12)

    def all_moved(lines: list[Line]) -> list[Line]:
        return [(name, moved(points)) for name, points in lines]

    hatches, texts = [*map(all_moved, shown.hatches)], [*map(moved, shown.texts)]
    return Shown(all_moved(shown.lines), all_moved(shown.donuts), hatches, texts), scale


def _enclosed(lines: list[Line]) -> Any:
    """The largest area that these lines enclose, with all that is inside it."""
    network = shapely.union_all([shapely.LineString(points) for _, points in lines], grid_size=1e-6)
    areas = shapely.union_all(shapely.polygonize(shapely.get_parts(network)).geoms)
    shells = [shapely.Polygon(part.exterior) for part in shapely.get_parts(areas)]
    return max(shells, key=lambda shell: shell.area, default=shapely.Polygon())


def _hatched_outline(
    hatches: list[list[Line]], lines: list[Line], bars: list[Circle]
) -> list[Line]:
    """The boundaries of the largest hatch, if it is the concrete and no line is drawn round it."""
    if not hatches:
        return []
    loops = max(hatches, key=lambda loops: max(shapely.Polygon(p).area for _, p in loops))
    shell, *islands = sorted((shapely.Polygon(p) for _, p in loops), key=lambda area: -area.area)
    drawn = _enclosed(lines)
    if not drawn.is_empty:
        is_within = shell.buffer(_SAME_LINE).covers(drawn) and drawn.area < 0.99 * shell.area
        # The ground round a tunnel is hatched too, but then the bars lie in its island.
        holds_bars = any(
            island.contains(shapely.Point(bar.x, bar.y)) and island.area > 4.0 * bar.diameter**2
            for island in islands
            for bar in bars
        )
        if holds_bars or not is_within:
            return []
    curves = [points for _, points in lines] + [p for bar in bars for _, p in bar.lines]
    traced = shapely.MultiLineString(curves).buffer(_SAME_LINE)
    return [loop for loop in loops if not traced.covers(shapely.LineString(loop[1]))]


def _without_labels(path: Path, lines: list[Line], asked: Choices, notes: list[str]) -> list[Line]:
    """Their rings and leaders are no holes, unless the user has named their layer."""
    named = {name.casefold() for name in (*asked.layers, *asked.faces)}
    labels = {name for name, _ in lines if is_for_labels(name) and name.casefold() not in named}
    if labels:
        notes.append(f"{path.name}: the lines on {', '.join(sorted(labels))} are taken for labels.")
    return [line for line in lines if line[0] not in labels]


def _parts(
    path: Path, shown: Shown, asked: Choices, notes: list[str]
) -> tuple[list[Line], list[Circle]]:
    """The lines that may be the outline, and the small circles of every layer."""
    if shown.lines:
        _join_ends(shown.lines)
    circles, rest = circles_in(shown.lines)
    circles += circles_in(shown.donuts, is_filled=True)[0]
    filled, hatches = round_hatches(shown.hatches)
    lines = _without_labels(path, _of_layers(rest, asked.layers), asked, notes)
    hatches = [loops for loops in hatches if _of_layers(loops, asked.layers)]
    if loops := _hatched_outline(hatches, lines, circles + filled):
        notes.append(f"{path.name}: the outline is the edge of the hatch on {loops[0][0]!r}.")
        islands, loops = circles_in(loops)
        lines, circles = lines + loops, circles + islands
    circles = once(path, circles + filled)
    if not lines:  # a round specimen, no larger than a bar
        return _of_layers([line for c in circles for line in c.lines], asked.layers), []
    return lines, circles


def _holes(circles: list[Circle], lines: list[Line], asked: Choices) -> list[Circle]:
    """The circles that the user has called holes, or has given a face of their own."""
    if asked.circles_are_holes is False:
        return []
    circles = [circle for circle in circles if _of_layers(circle.lines, asked.layers)]
    of_outline = {name.casefold() for name, _ in lines}
    faces = {name.casefold() for name in asked.faces}
    if not asked.circles_are_holes:
        return [c for c in circles if c.layer.casefold() in faces - of_outline]
    if asked.takes_bars and not asked.layers:  # the bars' own layers are not meant
        return [c for c in circles if c.layer.casefold() in faces | of_outline]
    return circles


def _note_left_out(path: Path, circles: int, links: int, asked: Choices, notes: list[str]) -> None:
    note = f"{path.name}: {circles} small circles are left out of the outline as bars"
    note += f", and {links} shapes round them as links." if links else "."
    if not asked.takes_bars:
        note += " To use the bars, give [[reinforcement]] from_drawing = true."
    if links or not asked.takes_bars:
        notes.append(f'{note} If they are holes, set geometry.small_circles = "holes".')


def read_drawing(
    path: Path, asked: Choices, notes: list[str]
) -> tuple[dict[str, Any], list[Circle]]:
    """The keys of the same section as a polygon, and the bars in it that were asked for."""
    shown, scale = _flat(path, asked, notes)
    lines, circles = _parts(path, shown, asked, notes)
    if not lines:
        raise InputError(f"{path}: has no lines, arcs or polylines. Draw the section's outline.")
    shell = _enclosed(lines)
    check_size(path, shell, shown.lines + shown.donuts, scale or 1.0, is_confirmed=bool(asked.unit))
    holes = _holes(circles, lines, asked)
    circles = [circle for circle in circles if circle not in holes]
    ducts: list[Circle] = []
    if asked.circles_are_holes is None:
        inside = [c for c in circles if shell.contains(shapely.Point(c.x, c.y))]
        layers = {
            name
            for name, points in lines
            if shell.exterior.dwithin(shapely.LineString(points), GAP)
        }
        picks = asked.picks if asked.takes_bars else ()
        ducts = ducts_among(path, inside, layers, picks, asked.layers, notes)
        circles = [circle for circle in circles if circle not in ducts]
    if left_out := [circle for circle in circles if _of_layers(circle.lines, asked.layers)]:
        lines, links = _without_links(lines, left_out)
        _note_left_out(path, len(left_out), links, asked, notes)
    lines += [line for hole in holes for line in hole.lines]
    lines += [(VOID, points) for duct in ducts for _, points in duct.lines]
    section = _section(path, lines, notes)
    keys = as_polygon(path, [_named(path, ring, lines) for ring in shapely.get_rings(section)], 1.0)
    if not asked.takes_bars:
        return keys, []
    inside = [c for c in circles if section.contains(shapely.Point(c.x, c.y))]
    is_settled = asked.circles_are_holes is False
    return keys, bars_among(path, inside, asked.picks, shown.texts, is_settled, notes)
