"""The fields for ParaView. PVD, unlike XDMF, lets the mesh change from one time to the next."""

import zlib
from base64 import b64encode
from collections.abc import Callable
from html import escape
from pathlib import Path
from typing import Any

import numpy as np

from spall_fenics.physics.ops import Indices
from spall_fenics.results.files import write_text
from spall_fenics.results.result import Profile

type Writer = Callable[..., str]
_KINDS = {2: 3, 3: 5, 4: 10}
"""VTK's numbers for a line, a triangle and a tetrahedron, by their corners."""
_PACKED = 'byte_order="LittleEndian" header_type="UInt64" compressor="vtkZLibDataCompressor"'


def _packed(name: str, values: Any, components: int = 1) -> str:
    """The arrays of a section or a solid are too long for text. Each is one block of zlib's."""
    kind, stored = ("Int32", "<i4") if values.dtype.kind == "i" else ("Float32", "<f4")
    kind, stored = ("UInt8", "u1") if name == "types" else (kind, stored)
    plain = values.astype(stored).tobytes()
    block = zlib.compress(plain, level=1)
    header = np.array([1, len(plain), len(plain), len(block)], dtype="<u8").tobytes()
    return (
        f'<DataArray type="{kind}" Name="{escape(name)}" NumberOfComponents="{components}" '
        f'format="binary">{(b64encode(header) + b64encode(block)).decode()}</DataArray>\n'
    )


def _as_text(name: str, values: Any, components: int = 1) -> str:
    whole = values.dtype.kind == "i"
    numbers = (("%d " if whole else "%.7g ") * values.size) % tuple(values.ravel().tolist())
    kind = "UInt8" if name == "types" else "Int64" if whole else "Float64"
    return (
        f'<DataArray type="{kind}" Name="{escape(name)}" NumberOfComponents="{components}" '
        f'format="ascii">{numbers}</DataArray>\n'
    )


def _file(kind: str, body: str, packing: str = "") -> str:
    return (
        f'<?xml version="1.0"?>\n<VTKFile type="{kind}" version="0.1"{packing}>\n'
        f"<{kind}>\n{body}</{kind}>\n</VTKFile>\n"
    )


def _points(profile: Profile, array: Writer) -> str:
    points = np.zeros((len(profile.x_mm), 3))
    points[:, : profile.cells.shape[1] - 1] = profile.x_mm.reshape(len(points), -1)
    return array("x_mm", points, 3)


def _cells(cells: Indices, array: Writer) -> str:
    count, corners = cells.shape
    return (
        array("connectivity", cells)
        + array("offsets", corners * np.arange(1, count + 1))
        + array("types", np.full(count, _KINDS[corners]))
    )


def _piece(profile: Profile, points: str, cells: str, array: Writer) -> str:
    return (
        f'<Piece NumberOfPoints="{len(profile.x_mm)}" NumberOfCells="{len(profile.cells)}">\n'
        f"<Points>{points}</Points>\n<Cells>{cells}</Cells>\n<PointData>"
        + "".join(array(name, values) for name, values in profile.fields.items())
        + "</PointData>\n</Piece>\n"
    )


def write_fields(folder: Path, profiles: list[Profile]) -> None:
    entries, is_a_wall = [], profiles[0].cells.shape[1] == 2
    array, packing = (_as_text, "") if is_a_wall else (_packed, f" {_PACKED}")
    for number, profile in enumerate(profiles):
        before = profiles[number - 1]
        if not (number and np.array_equal(profile.cells, before.cells)):
            cells = _cells(profile.cells, array)
        if not (number and profile.x_mm is before.x_mm):
            points = _points(profile, array)
        name, piece = f"fields/fields_{number:04d}.vtu", _piece(profile, points, cells, array)
        write_text(folder / name, _file("UnstructuredGrid", piece, packing))
        entries.append(f'<DataSet timestep="{profile.time_s:.12g}" part="0" file="{name}"/>\n')
    write_text(folder / "fields.pvd", _file("Collection", "".join(entries)))
