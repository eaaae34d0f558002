"""What a case keeps of a gmsh file of tetrahedra, so that a stored run opens without the file."""

import hashlib
from pathlib import Path
from typing import Any

import numpy as np

from spall_fenics.case.schema import Case
from spall_fenics.errors import InputError
from spall_fenics.keys import spelt
from spall_fenics.readers.tetrahedra import Tetrahedra, cells_near, pieces_of
from spall_fenics.readers.text import read_bytes

_OUTSIDE = 0.05
"""Of a cell's size: a probe on a curved face lies so far outside its flat triangles."""


def _check_probes(case: Case, path: Path, mesh: Tetrahedra) -> None:
    for name, point in case.probes.items():
        if len(point) == 3:  # or else the case's own checks speak
            cells, _, gaps = cells_near(mesh.x, mesh.cells, np.array(point))
            size = np.ptp(mesh.x[mesh.cells[cells[gaps.argmin()]]], axis=0).max()
            if gaps.min() > _OUTSIDE * size:
                raise InputError(f"{path}: output.points_mm.{name} lies outside it. Move that.")


def _check_voids(case: Case, path: Path, mesh: Tetrahedra) -> None:
    """Each skin but the outermost lies round a void."""
    triangles = np.concatenate([*mesh.faces.values()])
    skins = pieces_of(triangles, len(mesh.x))
    outermost = skins[triangles.ravel()[mesh.x[triangles.ravel(), 0].argmin()]]
    for name, own in mesh.faces.items():
        face = case.faces.get(spelt(name, case.faces))
        is_said = not face or face.fire or face.open or (face.insulated and face.sealed)
        if not is_said and (skins[own] != outermost).any():
            raise InputError(
                f"{path}: the face {name} lies round a closed void, whose radiation is not worked "
                "out in a solid. Give it a fire, or open = true, or both insulated and sealed."
            )


def as_read(case: Case, path: Path, mesh: Tetrahedra) -> dict[str, Any]:
    _check_probes(case, path, mesh)
    _check_voids(case, path, mesh)
    bounds = 1e3 * np.array([mesh.x.min(axis=0), mesh.x.max(axis=0)])
    return {
        "faces": list(mesh.faces),
        "bounds_mm": bounds.round(9).tolist(),
        "digest": hashlib.sha256(read_bytes(path)).hexdigest(),
    }
