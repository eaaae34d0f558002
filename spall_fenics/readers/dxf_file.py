"""The lines that a DXF drawing shows, by the format's own rules for blocks, layers and splines."""

import io
import logging
import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import ezdxf
import numpy as np
from ezdxf import path as paths
from ezdxf import recover
from ezdxf.math import Matrix44

from spall_fenics.errors import InputError
from spall_fenics.physics.ops import Array
from spall_fenics.readers.circles import MOST_BARS, THICKEST_BAR, too_many_bars
from spall_fenics.readers.rings import MILLIMETRES, Line
from spall_fenics.readers.text import read_bytes, read_text

_UNITS = {1: "in", 2: "ft", 4: "mm", 5: "cm", 6: "m"}  # by $INSUNITS
_CURVES = ("LINE", "ARC", "CIRCLE", "ELLIPSE", "SPLINE", "LWPOLYLINE", "POLYLINE")
_HATCHES, _TEXTS = ("HATCH", "MPOLYGON"), ("TEXT", "MTEXT", "ATTRIB")
_MOST_ENTITIES, _DEEPEST_BLOCK = 20_000, 30
_SAG = 0.03  # mm, between a curve and its chords
_FRAME = 16  # the flag of a polyline's vertex that only steers its spline
_CURVES_OF_A_BAR = 3  # at most: its circle, its hatch and a label's ring


@dataclass
class Shown:
    """What a drawing shows, in mm."""

    lines: list[Line] = field(default_factory=list)
    donuts: list[Line] = field(default_factory=list)
    """The outer edge of each."""
    hatches: list[list[Line]] = field(default_factory=list)
    """The boundaries of each."""
    texts: list[Array] = field(default_factory=list)
    """Where each is anchored."""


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


def open_drawing(path: Path) -> Any:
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


def millimetres_per_unit(
    path: Path, drawing: Any, unit: str | None, notes: list[str]
) -> float | None:
    # ezdxf makes up a header, in metres, for a file that has none.
    has_one = b"$INSUNITS" in read_bytes(path).replace(b"\x00", b"")
    own = _UNITS.get(drawing.header.get("$INSUNITS", 0)) if has_one else None
    if not (chosen := unit or own):
        return None
    if own and own != chosen:
        notes.append(f"{path.name} says that it is in {own}. It is read in {unit}, as asked.")
    return MILLIMETRES[chosen]


@dataclass(frozen=True)
class _Placed:
    entity: Any
    layer: str
    is_shown: bool
    to_world: Any
    is_in_frozen_block: bool = False


def _placed(drawing: Any, entities: Any, within: _Placed, depth: int = 0) -> Iterator[_Placed]:
    """What a block has on layer 0 takes the layer of its insert. A frozen insert hides all of its
    block, and one that is only switched off hides what takes its layer."""
    for entity in entities:
        kind, name = entity.dxftype(), entity.dxf.get("layer", "0")
        if kind not in (*_CURVES, *_HATCHES, *_TEXTS, "INSERT") or entity.dxf.get("invisible", 0):
            continue
        name = within.layer if name == "0" else name
        layer = drawing.layers.get(name) if drawing.layers.has_entry(name) else None
        name = layer.dxf.name if layer else name  # as the table spells it
        is_thawed = within.is_shown and not (layer and layer.is_frozen())
        is_on = not (layer and layer.is_off()) and name.lower() != "defpoints"
        is_buried = not within.is_shown and name != within.layer
        yield _Placed(entity, name, is_thawed and is_on, within.to_world, is_buried)
        if kind == "INSERT" and (block := entity.block()) is not None and depth < _DEEPEST_BLOCK:
            yield from _placed(drawing, entity.attribs, within, depth + 1)
            entity.dxf.zscale = 1.0  # a flat drawing has no use for it, and some programs write 0
            for insert in entity.multi_insert() if entity.mcount > 1 else [entity]:
                yield (
                    inner := _Placed(insert, name, is_thawed, insert.matrix44() @ within.to_world)
                )
                yield from _placed(drawing, block, inner, depth + 1)


def _flattened(curve: Any, corners: Any, scale: float) -> Array:
    corners = np.array([point.xyz for point in corners]).reshape(-1, 3)
    if not (len(corners) and (size := float(np.linalg.norm(np.ptp(corners, axis=0))))):
        return np.zeros((0, 3))
    # In a wrong unit, a fixed sag could take millions of points.
    points = curve.flattening(max(_SAG / scale, 1e-5 * size), segments=2)
    return scale * np.array([point.xyz for point in points])


def _points(placed: _Placed, scale: float) -> Array:
    entity = placed.entity
    if entity.dxftype() == "POLYLINE":
        if entity.is_polygon_mesh or entity.is_poly_face_mesh:
            return np.zeros((0, 3))
        entity.vertices[:] = [v for v in entity.vertices if not v.dxf.flags & _FRAME]
    if entity.dxftype() == "SPLINE":  # exactly, by its knots and its weights
        curve = entity.construction_tool().transform(placed.to_world)
        return _flattened(curve, curve.control_points, scale)
    curve = paths.make_path(entity, segments=8).transform(placed.to_world)
    return _flattened(curve, curve.control_vertices(), scale)


def _boundaries(placed: _Placed, scale: float) -> list[Line]:
    curves = [curve.transform(placed.to_world) for curve in paths.from_hatch(placed.entity)]
    loops = (_flattened(curve, curve.control_vertices(), scale) for curve in curves)
    return [(placed.layer, points) for points in loops if len(points) > 3]


def _width(placed: _Placed, scale: float) -> float:
    """Of the band that a polyline is drawn as, in mm."""
    entity, width = placed.entity, 0.0
    if entity.dxftype() == "LWPOLYLINE" and len(entity):
        width = entity.dxf.const_width or entity[0][2]
    elif entity.dxftype() == "POLYLINE" and entity.vertices:
        width = entity.vertices[0].dxf.start_width or entity.dxf.default_start_width
    return float(width * scale * placed.to_world.ux.magnitude)


def _donut(points: Array, width: float) -> Array | None:
    """The outer edge of a small round band that looks solid. A thin band is only a bold line."""
    centre = 0.5 * (points.min(axis=0) + points.max(axis=0))
    radii = np.linalg.norm(points - centre, axis=1)
    inner, outer = radii.max() - 0.5 * width, radii.max() + 0.5 * width
    is_round = len(points) > 8 and radii.min() > 0.95 * radii.max()
    if not is_round or inner > 0.501 * outer or 2.0 * outer > THICKEST_BAR:
        return None
    return np.asarray(centre + (points - centre) * outer / radii.max())


def _add(shown: Shown, placed: _Placed, scale: float) -> None:
    entity = placed.entity
    if entity.dxftype() in _TEXTS:
        anchor = entity.dxf.insert if entity.dxftype() == "MTEXT" else entity.get_placement()[1]
        shown.texts.append(scale * np.array(placed.to_world.transform(anchor).xyz))
    elif entity.dxftype() in _HATCHES:
        if loops := _boundaries(placed, scale):
            shown.hatches.append(loops)
    elif entity.dxftype() in _CURVES and len(points := _points(placed, scale)) > 1:
        if (width := _width(placed, scale)) and (edge := _donut(points, width)) is not None:
            shown.donuts.append((placed.layer, edge))
        else:
            shown.lines.append((placed.layer, points))


def _to_read(path: Path, drawing: Any, wanted: Collection[str]) -> list[_Placed]:
    found, wanted = [], {name.casefold() for name in wanted}
    everything = _placed(drawing, drawing.modelspace(), _Placed(None, "0", True, Matrix44()))
    for count, placed in enumerate(everything):
        if count > _MOST_ENTITIES:
            limit = f"{_MOST_ENTITIES:,} objects"
            raise InputError(f"{path}: has over {limit}. Save the section alone.")
        is_asked_for = placed.layer.casefold() in wanted and not placed.is_in_frozen_block
        if placed.is_shown or is_asked_for:
            found.append(placed)
    return found


def _is_small_circle(placed: _Placed, scale: float) -> bool:
    if placed.entity.dxftype() != "CIRCLE":
        return False
    radius = scale * placed.entity.dxf.radius * placed.to_world.ux.magnitude
    return bool(2.0 * radius <= THICKEST_BAR)


def read_shown(path: Path, drawing: Any, scale: float, wanted: Collection[str]) -> Shown:
    """What is shown, or lies on a layer which is `wanted`. Dimensions are no part of it.
    Points have three coordinates."""
    shown = Shown()
    try:
        found = _to_read(path, drawing, wanted)
        # Before the curves are traced, which takes most of the time.
        circles = sum(_is_small_circle(placed, scale) for placed in found)
        if circles > _CURVES_OF_A_BAR * MOST_BARS:
            raise too_many_bars(path, circles)
        for placed in found:
            _add(shown, placed, scale)
    except (ezdxf.DXFError, ArithmeticError, IndexError, TypeError, ValueError) as error:
        if isinstance(error, InputError):
            raise
        raise InputError(f"{path}: has a curve or a block that is damaged ({error}).") from None
    curves = [*shown.lines, *shown.donuts, *(loop for loops in shown.hatches for loop in loops)]
    if not all(np.isfinite(points).all() for _, points in curves):
        raise InputError(f"{path}: has a coordinate that is no number. Save it again.")
    return shown
