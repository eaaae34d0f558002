"""The tables of a section that is drawn in a file: its outline, and perhaps its bars."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

from spall_fenics.case.schema import Case
from spall_fenics.errors import InputError

if TYPE_CHECKING:
    from spall_fenics.readers.drawing import Bar

_SAME_SIZE = 0.6  # mm


def _groups(path: Path, table: dict[str, Any], bars: "list[Bar]") -> list[dict[str, Any]]:
    """A table for each size of the bars that this one asks for."""
    table = dict(table)
    if not (layer := table.pop("from_drawing", None)):
        return [table]
    if table.keys() & {"at_mm", "bars", "depth_mm"}:
        raise InputError("from_drawing places the bars. Remove at_mm, bars and depth_mm beside it.")
    size = table.get("diameter_mm")
    chosen = [bar for bar in bars if layer is True or bar.layer.casefold() == layer.casefold()]
    if not (chosen := [b for b in chosen if size is None or abs(b.diameter - size) <= _SAME_SIZE]):
        drawn = ", ".join(sorted({f"∅{bar.diameter:g} on {bar.layer!r}" for bar in bars}))
        raise InputError(
            f"{path}: has no such bars as from_drawing asks for. "
            + (f"It has {drawn}." if drawn else "Draw each as a circle of 3 to 50 mm.")
        )
    places: dict[float, list[list[float]]] = {}
    for bar in chosen:
        places.setdefault(size or bar.diameter, []).append([bar.x, bar.y])
    return [table | {"diameter_mm": diameter, "at_mm": at} for diameter, at in places.items()]


def read_section(case: Case, data: dict[str, Any], notes: list[str]) -> dict[str, Any]:
    kept = case.geometry.given()
    path, unit = Path(kept.pop("file")), kept.pop("length_unit", None)
    layers, circles = kept.pop("drawing_layers", ()), kept.pop("small_circles", None)
    if not case.geometry.is_drawing:
        from spall_fenics.readers.gmsh_file import read_outline

        return {"geometry": kept | read_outline(path, unit, notes)}
    from spall_fenics.readers.drawing import Choices, read_drawing

    takes_bars = any(table.from_drawing for table in case.reinforcement or ())
    asked = Choices(unit, layers, list(case.faces), circles and circles == "holes", takes_bars)
    outline, bars = read_drawing(path, asked, notes)
    if not takes_bars:
        return {"geometry": kept | outline}
    groups = [group for table in data["reinforcement"] for group in _groups(path, table, bars)]
    return {"geometry": kept | outline, "reinforcement": groups}
