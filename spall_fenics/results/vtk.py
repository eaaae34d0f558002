"""The fields for ParaView. PVD, unlike XDMF, lets the mesh change from one time to the next."""

from html import escape
from pathlib import Path
from typing import Any

import numpy as np

from spall_fenics.physics.ops import Indices
from spall_fenics.results.files import write_text
from spall_fenics.results.result import Profile

_LINE, _TRIANGLE = 3, 5


def _array(name: str, values: Any, components: int = 1) -> str:
    whole = values.dtype.kind == "i"
    numbers = (("%d " if whole else "%.7g ") * values.size) % tuple(values.ravel().tolist())
    kind = "UInt8" if name == "types" else "Int64" if whole else "Float64"
    return (
        f'<DataArray type="{kind}" Name="{escape(name)}" NumberOfComponents="{components}" '
        f'format="ascii">{numbers}</DataArray>\n'
    )


def _file(kind: str, body: str) -> str:
    return (
        f'<?xml version="1.0"?>\n<VTKFile type="{kind}" version="0.1">\n'
        f"<{kind}>\n{body}</{kind}>\n</VTKFile>\n"
    )


def _cells(cells: Indices) -> str:
    count, corners = cells.shape
    return (
        _array("connectivity", cells)
        + _array("offsets", corners * np.arange(1, count + 1))
        + _array("types", np.full(count, _LINE if corners == 2 else _TRIANGLE))
    )


def _piece(profile: Profile, cells: str) -> str:
    count, corners = profile.cells.shape
    points = np.zeros((len(profile.x_mm), 3))
    points[:, : corners - 1] = profile.x_mm.reshape(len(points), -1)
    return (
        f'<Piece NumberOfPoints="{len(points)}" NumberOfCells="{count}">\n'
        f"<Points>{_array('x_mm', points, 3)}</Points>\n<Cells>{cells}</Cells>\n<PointData>"
        + "".join(_array(name, values) for name, values in profile.fields.items())
        + "</PointData>\n</Piece>\n"
    )


def write_fields(folder: Path, profiles: list[Profile]) -> None:
    entries = []
    for number, profile in enumerate(profiles):
        if not (number and np.array_equal(profile.cells, profiles[number - 1].cells)):
            cells = _cells(profile.cells)
        name = f"fields/fields_{number:04d}.vtu"
        write_text(folder / name, _file("UnstructuredGrid", _piece(profile, cells)))
        entries.append(f'<DataSet timestep="{profile.time_s:.12g}" part="0" file="{name}"/>\n')
    write_text(folder / "fields.pvd", _file("Collection", "".join(entries)))
