"""The lines that a DXF drawing shows, by the format's own rules for blocks, layers and splines."""

import io
import logging
import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import ezdxf
import numpy as np
from ezdxf import path as paths
from ezdxf import recover
from ezdxf.math import Matrix44

from spall_fenics.errors import InputError
from spall_fenics.physics.ops import Array
from spall_fenics.readers.rings import MILLIMETRES
from spall_fenics.readers.text import read_bytes, read_text

_UNITS = {1: "in", 2: "ft", 4: "mm", 5: "cm", 6: "m"}  # by $INSUNITS
_CURVES = ("LINE", "ARC", "CIRCLE", "ELLIPSE", "SPLINE", "LWPOLYLINE", "POLYLINE")
_MOST_ENTITIES, _DEEPEST_BLOCK = 20_000, 30
_SAG = 0.03  # mm, between a curve and its chords
_FRAME = 16  # the flag of a polyline's vertex that only steers its spline
type Line = tuple[str, Array]
"""A layer, and points in mm."""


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
        if kind not in (*_CURVES, "INSERT") or entity.dxf.get("invisible", 0):
            continue
        name = within.layer if name == "0" else name
        layer = drawing.layers.get(name) if drawing.layers.has_entry(name) else None
        name = layer.dxf.name if layer else name  # as the table spells it
        is_thawed = within.is_shown and not (layer and layer.is_frozen())
        is_on = not (layer and layer.is_off()) and name.lower() != "defpoints"
        is_buried = not within.is_shown and name != within.layer
        yield _Placed(entity, name, is_thawed and is_on, within.to_world, is_buried)
        if kind == "INSERT" and (block := entity.block()) is not None and depth < _DEEPEST_BLOCK:
            entity.dxf.zscale = 1.0  # a flat drawing has no use for it, and some programs write 0
            for insert in entity.multi_insert() if entity.mcount > 1 else [entity]:
                yield (
                    inner := _Placed(insert, name, is_thawed, insert.matrix44() @ within.to_world)
                )
                yield from _placed(drawing, block, inner, depth + 1)


def _points(placed: _Placed, scale: float) -> Array:
    entity = placed.entity
    if entity.dxftype() == "POLYLINE":
        if entity.is_polygon_mesh or entity.is_poly_face_mesh:
            return np.zeros((0, 3))
        entity.vertices[:] = [v for v in entity.vertices if not v.dxf.flags & _FRAME]
    if entity.dxftype() == "SPLINE":  # exactly, by its knots and its weights
        curve = entity.construction_tool().transform(placed.to_world)
        corners = np.array([point.xyz for point in curve.control_points])
    else:
        curve = paths.make_path(entity, segments=8).transform(placed.to_world)
        corners = np.array([point.xyz for point in curve.control_vertices()]).reshape(-1, 3)
    if not (len(corners) and (size := float(np.linalg.norm(np.ptp(corners, axis=0))))):
        return np.zeros((0, 3))
    # In a wrong unit, a fixed sag could take millions of points.
    points = curve.flattening(max(_SAG / scale, 1e-5 * size), segments=2)
    return scale * np.array([point.xyz for point in points])


def read_lines(path: Path, drawing: Any, scale: float, wanted: Collection[str]) -> list[Line]:
    """Those that are shown, or that lie on a layer which is `wanted`. Text, dimensions and
    hatching are no part of them. Points have three coordinates."""
    found, wanted = [], {name.casefold() for name in wanted}
    everything = _placed(drawing, drawing.modelspace(), _Placed(None, "0", True, Matrix44()))
    try:
        for count, placed in enumerate(everything):
            if count > _MOST_ENTITIES:
                limit = f"{_MOST_ENTITIES:,} curves"
                raise InputError(f"{path}: has over {limit}. Save the section alone.")
            is_asked_for = placed.layer.casefold() in wanted and not placed.is_in_frozen_block
            is_read = placed.is_shown or is_asked_for
            if is_read and placed.entity.dxftype() in _CURVES:
                found.append((placed.layer, _points(placed, scale)))
    except (ezdxf.DXFError, ArithmeticError, IndexError, ValueError) as error:
        if isinstance(error, InputError):
            raise
        raise InputError(f"{path}: has a curve or a block that is damaged ({error}).") from None
    if not all(np.isfinite(points).all() for _, points in found):
        raise InputError(f"{path}: has a coordinate that is no number. Save it again.")
    return [(layer, points) for layer, points in found if len(points) > 1]
