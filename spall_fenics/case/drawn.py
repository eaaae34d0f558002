"""The tables of a section that is drawn in a file: its outline, and perhaps its bars."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

from spall_fenics.case.schema import Case
from spall_fenics.errors import InputError

if TYPE_CHECKING:
    from spall_fenics.readers.bar_choice import Pick
    from spall_fenics.readers.circles import Circle


def _pick(table: dict[str, Any]) -> "Pick":
    from spall_fenics.readers.bar_choice import Pick

    if table.keys() & {"at_mm", "bars", "depth_mm"}:
        raise InputError("from_drawing places the bars. Remove at_mm, bars and depth_mm beside it.")
    layer = table["from_drawing"]
    return Pick(None if layer is True else layer, table.get("diameter_mm"))


def _groups(path: Path, table: dict[str, Any], bars: "list[Circle]") -> list[dict[str, Any]]:
    """A table for each size of the bars that this one asks for."""
    rest = {key: value for key, value in table.items() if key != "from_drawing"}
    if not table.get("from_drawing"):
        return [rest]
    pick = _pick(table)
    places: dict[float, list[list[float]]] = {}
    for bar in filter(pick.takes, bars):
        places.setdefault(pick.diameter or bar.diameter, []).append([bar.x, bar.y])
    if not places:
        fix = "Draw each as a circle, a donut or a round hatch of 3 to 50 mm"
        raise InputError(f"{path}: has no such bars as from_drawing asks for. {fix}.")
    return [rest | {"diameter_mm": diameter, "at_mm": at} for diameter, at in places.items()]


def read_section(case: Case, data: dict[str, Any], notes: list[str]) -> dict[str, Any]:
    kept = case.geometry.given()
    path, unit = Path(kept.pop("file")), kept.pop("length_unit", None)
    kept.pop("as_read", None)
    layers, circles = kept.pop("drawing_layers", ()), kept.pop("small_circles", None)
    if not case.geometry.is_drawing:
        from spall_fenics.case.solid_file import as_read
        from spall_fenics.readers.gmsh_file import read_outline
        from spall_fenics.readers.tetrahedra import read_tetrahedra

        if mesh := read_tetrahedra(path, unit, list(case.regions or ()), notes):
            found = {"file": str(path.absolute()), "as_read": as_read(case, path, mesh)}
            return {"geometry": data["geometry"] | found}
        named = [name for name, region in (case.regions or {}).items() if not region.outlines_mm]
        polygon, outlines = read_outline(path, unit, notes, named)
        for name, own in outlines.items():
            data["regions"][name]["outlines_mm"] = own
        return {"geometry": kept | polygon}
    from spall_fenics.readers.bar_choice import VOID
    from spall_fenics.readers.drawing import Choices, read_drawing

    picks = [_pick(table) for table in data.get("reinforcement") or () if table.get("from_drawing")]
    asked = Choices(
        unit, layers, list(case.faces), circles and circles == "holes", bool(picks), picks
    )
    outline, bars = read_drawing(path, asked, notes)
    tables: dict[str, Any] = {"geometry": kept | outline}
    has_ducts = any(VOID in hole["edges"] for hole in outline.get("holes", ()))
    if has_ducts and VOID not in map(str.casefold, case.faces):
        tables["faces"] = data["faces"] | {VOID: {}}
    if picks:
        groups = (_groups(path, table, bars) for table in data["reinforcement"])
        tables["reinforcement"] = [table for group in groups for table in group]
    return tables
