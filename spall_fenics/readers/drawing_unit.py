"""Whether a drawing's unit gives a section that could be built. CAD templates often state one
unit while their users draw in another."""

from pathlib import Path
from typing import Any

import numpy as np
import shapely

from spall_fenics.errors import InputError
from spall_fenics.readers.circles import THICKEST_BAR, as_circle, is_closed
from spall_fenics.readers.rings import MILLIMETRES, Line

_ONLY_IN_MM = 300.0
_NARROWEST, _SHORTEST, _LARGEST = 40.0, 60.0, 20_000.0  # mm, of a section
_THINNEST_USUAL_BAR = 4.5  # mm
_SMALL, _MASSIVE = 300.0, 1500.0  # mm; beyond these, the size of the circles is looked at
_USUAL_BARS = (6.0, 40.0)  # mm
_FIX = 'Set geometry.length_unit to "mm", "cm", "m", "in" or "ft"'


def take_as_millimetres(path: Path, lines: list[Line], notes: list[str]) -> None:
    """For a drawing without a unit. Only a size that rules the others out settles it."""
    size = np.ptp(np.concatenate([points for _, points in lines]), axis=0).max()
    if size < _ONLY_IN_MM:
        raise InputError(f"{path}: does not state its unit. {_FIX}.")
    notes.append(
        f"{path.name} does not state its unit. It is read in mm: in any other it would be at "
        f"least {size / 100:.1f} m across. geometry.length_unit says otherwise."
    )


def _diameters(shell: Any, lines: list[Line]) -> list[float]:
    """Of the circles within it."""
    circles = (as_circle([line]) for line in lines if is_closed(line))
    return [
        circle.diameter
        for circle in circles
        if circle and shell.contains_properly(shapely.LineString(circle.lines[0][1]))
    ]


def check_size(path: Path, shell: Any, lines: list[Line], scale: float, is_confirmed: bool) -> None:
    """`shell` is the area within the outline, and `scale` the mm in the drawing's unit."""
    if shell.is_empty:
        return
    narrow, wide = sorted(np.ptp(shapely.get_coordinates(shell), axis=0))
    unit = next(name for name, millimetres in MILLIMETRES.items() if millimetres == scale)
    size = f"{wide / 1e3:.4g} m" if wide >= _MASSIVE else f"{wide:.4g} mm"
    doubt = f"{path}: read in {unit}, it is {size} across"
    if wide > _LARGEST:
        raise InputError(f"{doubt}. {_FIX}.")
    if is_confirmed:
        return
    question = f"Is that its unit? {_FIX}, also to confirm it."
    if narrow < _NARROWEST or wide < _SHORTEST:
        raise InputError(f"{doubt} and {narrow:.4g} mm thick. {question}")
    if (wide >= _SMALL and narrow < _MASSIVE) or not (diameters := _diameters(shell, lines)):
        return
    usual = float(np.median(diameters))
    is_shrunk = wide < _SMALL and usual < _THINNEST_USUAL_BAR
    would_be_bars = len(diameters) > 1 and _USUAL_BARS[0] <= usual / scale <= _USUAL_BARS[1]
    if is_shrunk or (wide >= _SMALL and usual > THICKEST_BAR and would_be_bars):
        raise InputError(f"{doubt}, with circles of ∅{usual:g} mm. {question}")
