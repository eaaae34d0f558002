"""The outline of a section in a DXF drawing, with its layers as faces."""

import io
import logging
import re
from collections.abc import Collection
from pathlib import Path
from typing import Any

import ezdxf
import numpy as np
import shapely
from ezdxf import disassemble, recover
from ezdxf import path as paths

from spall_fenics.errors import InputError
from spall_fenics.physics.ops import Array
from spall_fenics.readers.rings import MILLIMETRES, Ring, as_polygon
from spall_fenics.readers.text import read_bytes, read_text

_UNITS = {1: "in", 2: "ft", 4: "mm", 5: "cm", 6: "m"}  # by $INSUNITS
_CURVES = ("LINE", "ARC", "CIRCLE", "ELLIPSE", "SPLINE", "LWPOLYLINE", "POLYLINE")
_MOST_CURVES = 20_000
_GAP, _SAG = 0.02, 0.03  # mm: between ends that meet, and between an arc and its chords
_BAR = 45.0  # mm; a smaller hole may be a bar
_ONLY_IN_MM = 300.0
_CHOOSE = "Name the layers of the outline alone in geometry.drawing_layers"
type Line = tuple[str, Array]


def _with_subclasses(data: bytes) -> bytes:
    """Scripts write polylines without the markers and the version that ezdxf needs."""
    bare = rb"(?m)^(LWPOLYLINE\s*\n)((?:[ \t]*(?:5|6|8|62)\s*\n.*\n)*)(?=[ \t]*(?:90|70|10)\s*\n)"
    marked = re.sub(bare, rb"\g<1>100\nAcDbEntity\n\g<2>100\nAcDbPolyline\n", data)
    if b"LWPOLYLINE" not in data or b"$ACADVER" in data:
        return marked
    start = b"" if re.search(rb"(?m)^HEADER\s", data) else b"0\nSECTION\n2\nHEADER\n0\nENDSEC\n"
    return re.sub(
        rb"(?m)^HEADER\s*\n", b"HEADER\n9\n$ACADVER\n1\nAC1015\n", start + marked, count=1
    )


def _open(path: Path) -> Any:
    data = read_bytes(path)
    logging.getLogger("ezdxf").setLevel(logging.CRITICAL)
    try:
        if data.startswith(b"AutoCAD Binary DXF"):
            return ezdxf.readfile(path)
        if (
            b"\x00" in data
            or data.startswith(b"\xef\xbb\xbf")
            or b"\r" in data.replace(b"\r\n", b"")
        ):
            data = read_text(path).encode()  # an editor has saved it; ezdxf knows CAD's code pages
        data = b"\n".join(line.rstrip() for line in data.strip().split(b"\n")) + b"\n"
        return recover.read(io.BytesIO(_with_subclasses(data)))[0]
    except InputError:
        raise
    except Exception:  # ezdxf passes on whatever a damaged file causes
        raise InputError(f"{path}: is not a DXF drawing, or is damaged. Save it as DXF.") from None


def _scale(path: Path, drawing: Any, unit: str | None, notes: list[str]) -> float | None:
    # ezdxf makes up a header, in metres, for a file that has none.
    has_one = b"$INSUNITS" in read_bytes(path).replace(b"\x00", b"")
    own = _UNITS.get(drawing.header.get("$INSUNITS", 0)) if has_one else None
    if not (chosen := unit or own):
        return None
    if own and own != chosen:
        notes.append(f"{path.name} says that it is in {own}. It is read in {unit}, as asked.")
    return MILLIMETRES[chosen]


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


def _lines(path: Path, drawing: Any, scale: float, layers: Collection[str]) -> list[Line]:
    """In mm. Text, dimensions, hatching and layers that are switched off are no part of it."""
    hidden = {layer.dxf.name for layer in drawing.layers if layer.is_off() or layer.is_frozen()}
    found, seen = [], set()
    drawn = drawing.modelspace().query(" ".join([*_CURVES, "INSERT"]))
    for count, entity in enumerate(disassemble.recursive_decompose(drawn)):
        if count > _MOST_CURVES:
            raise InputError(f"{path}: has over {_MOST_CURVES:,} curves. Save the section alone.")
        seen.add(name := entity.dxf.layer)
        if entity.dxftype() in _CURVES and (name in layers if layers else name not in hidden):
            curve = paths.make_path(entity, segments=8)
            size = paths.bbox([curve], fast=True).size.magnitude if len(curve) else 0.0
            if size:  # in a wrong unit, a fixed sag could take millions of points
                points = curve.flattening(max(_SAG / scale, 1e-5 * size), segments=2)
                found.append((name, scale * np.array([point.xyz for point in points])))
    for name in set(layers) - seen:
        raise InputError(
            f"{path}: has nothing on {name!r}. Its layers are {', '.join(sorted(seen))}."
        )
    if not found:
        raise InputError(f"{path}: has no lines, arcs or polylines. Draw the section's outline.")
    if np.ptp(np.concatenate([points[:, 2] for _, points in found])) > _GAP:
        raise InputError(f"{path}: is 3-D, or not in the x–y plane. Draw the section at z = 0.")
    return [(name, points[:, :2]) for name, points in found]


def _join_ends(lines: list[Line]) -> None:
    ends = np.array([points[end] for _, points in lines for end in (0, -1)])
    spots = shapely.points(ends)
    near, other = shapely.STRtree(spots).query(spots, "dwithin", _GAP)
    first = np.arange(len(ends))
    np.minimum.at(first, near, other)
    for (_, points), pair in zip(lines, ends[first].reshape(-1, 2, 2), strict=True):
        points[[0, -1]] = pair


def _section(path: Path, lines: list[Line], notes: list[str]) -> Any:
    network = shapely.union_all([shapely.LineString(points) for _, points in lines], grid_size=1e-6)
    areas, *strays = shapely.polygonize_full(shapely.get_parts(network))
    if not (pieces := sorted(areas.geoms, key=lambda piece: -shapely.Polygon(piece.exterior).area)):
        loose = shapely.get_coordinates(shapely.line_merge(network).boundary)[:1]
        place = "".join(f" near {x:.5g}, {y:.5g} mm" for x, y in loose)
        raise InputError(f"{path}: its outline is not closed{place}. Join the ends.")
    section, holes = pieces[0], [shapely.Polygon(ring) for ring in pieces[0].interiors]
    if len(pieces) != 1 + len(holes):
        names = ", ".join(sorted({name for name, _ in lines}))
        raise InputError(f"{path}: shows more than one section with its holes. {_CHOOSE}: {names}.")
    if loose_lines := sum(len(part.geoms) for part in strays):
        notes.append(f"{path.name}: {loose_lines} lines that enclose nothing are left out.")
    if small := sum(hole.length < np.pi * _BAR for hole in holes):
        notes.append(
            f"{path.name}: {small} small shapes are read as holes. Are they bars? {_CHOOSE}."
        )
    return section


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


def read_drawing(
    path: Path, unit: str | None, layers: Collection[str], notes: list[str]
) -> dict[str, Any]:
    """The keys of the same section as a polygon."""
    drawing = _open(path)
    scale = _scale(path, drawing, unit, notes)
    lines = _lines(path, drawing, scale or 1.0, layers)
    if scale is None:
        _as_millimetres(path, lines, notes)
    _join_ends(lines)
    rings = shapely.get_rings(_section(path, lines, notes))
    return as_polygon(path, [_named(path, ring, lines) for ring in rings], 1.0)
