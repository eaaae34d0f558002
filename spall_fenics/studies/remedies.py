"""What may mend a member: more cover, fibres or a board, in values that can be built.

Nothing here runs a case, so a page can ask it without the solver's libraries.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice
from math import floor
from typing import Any

from spall_fenics.case.faces import FaceTable
from spall_fenics.case.load import case_data, load_case
from spall_fenics.case.reinforcement import BarGroup, ReinforcementTable
from spall_fenics.case.schema import Case
from spall_fenics.errors import InputError
from spall_fenics.verdict.criteria import asks_for_burnout, has_criteria

COVER, FIBRES, BOARD = "cover", "fibres", "board"
UNITS = {COVER: "mm", FIBRES: "kg/m³", BOARD: "mm"}
DOSE_KEY = "concrete.pp_fibres_kg_m3"

_COVER_STEP_MM, _COVER_STEPS = 5.0, 8
_DEEPEST_BARS = 0.35  # of the least side: further in, they are no longer the bars of a face
_DOSES = (0.5, 1.0, 1.5, 2.0, 2.5, 3.0, 3.5, 4.0)  # kg/m³
_BOARDS_MM = (10.0, 15.0, 20.0, 25.0, 30.0, 40.0, 50.0, 60.0)
_USUAL_BOARD = "calcium-silicate"
_INSULATES_BELOW = 0.3  # W/(m K): boards and sprays do, and screeds and liners do not
_ROUNDING = 1e-6  # m

type Changes = dict[str, Any]


@dataclass(frozen=True)
class Remedy:
    """One value of a remedy, and the case that has it."""

    value: float
    changes: Changes
    case: Case


@dataclass(frozen=True)
class _Bars:
    """A group on the fire's side."""

    number: int
    table: ReinforcementTable
    axis_mm: float
    """From the heated face to their centres."""
    is_measured_from_it: bool = True
    """False where the depth is written from the far face of a slab or a wall."""


def _in_a_strip(case: Case, number: int, table: ReinforcementTable) -> _Bars | None:
    thickness, depth = case.geometry.thickness_mm or 0.0, table.depth_mm or 0.0
    if table.face == "both":
        return _Bars(number, table, depth)
    own, other = ("unexposed", "exposed") if table.is_on_top else ("exposed", "unexposed")
    if depth < 0.5 * thickness:
        return _Bars(number, table, depth) if own in case.heated else None
    return _Bars(number, table, thickness - depth, False) if other in case.heated else None


def _in_a_section(
    case: Case, number: int, table: ReinforcementTable, group: BarGroup
) -> _Bars | None:
    """A beam's top bars count, as they lie in the corners of links that move."""
    import shapely

    centres = shapely.MultiPoint(group.x)
    to_the_fire = case.geometry.lines(case.heated).distance(centres)
    if to_the_fire > case.geometry.polygon().boundary.distance(centres) + _ROUNDING:
        return None
    return _Bars(number, table, table.depth_mm or 1e3 * to_the_fire)


def _on_the_fires_side(case: Case) -> list[_Bars]:
    found = []
    for number, (table, group) in enumerate(zip(case.reinforcement or (), case.bars, strict=True)):
        if case.is_wall:
            found.append(_in_a_strip(case, number, table))
        else:
            found.append(_in_a_section(case, number, table, group))
    return [bars for bars in found if bars]


def _moved_in(case: Case, groups: list[_Bars], by_mm: float) -> Changes:
    changes: Changes = {}
    tables = case_data(case)["reinforcement"]
    for bars in groups:
        name = "cover_mm" if bars.table.cover_mm else "depth_mm"
        step = by_mm if bars.is_measured_from_it else -by_mm
        changes[f"reinforcement.{bars.number}.{name}"] = round(getattr(bars.table, name) + step, 3)
        if bars.table.face == "both" and case.is_wall and len(case.heated) == 1:
            # The mat of the cold face stays, so it becomes a group of its own.
            cold = "unexposed" if case.heated == ("exposed",) else "exposed"
            changes[f"reinforcement.{bars.number}.face"] = case.heated[0]
            changes[f"reinforcement.{len(tables)}"] = tables[bars.number] | {"face": cold}
            tables.append({})
    return changes


def _covers(case: Case) -> Iterator[tuple[float, Changes]]:
    """The value is the nominal cover of the outermost bars, which is to the links if any."""
    is_asked = "R" in case.required_minutes or "steel_C" in case.limits or asks_for_burnout(case)
    groups = _on_the_fires_side(case) if is_asked else []
    if not groups or any(bars.table.at_mm for bars in groups):
        return
    links = case.links.diameter_mm if case.links else 0.0
    now = round(min(bars.axis_mm - 0.5 * bars.table.diameter_mm - links for bars in groups), 3)
    room = _DEEPEST_BARS * case.geometry.sides_mm[0] - min(bars.axis_mm for bars in groups)
    for steps in range(1, _COVER_STEPS + 1):
        cover = _COVER_STEP_MM * (floor(now / _COVER_STEP_MM) + steps)
        if cover - now <= room:
            yield cover, _moved_in(case, groups, cover - now)


def _doses(case: Case) -> Iterator[tuple[float, Changes]]:
    if case.concrete and case.predicts_spalling:
        now = case.concrete.pp_fibres_kg_m3
        yield from ((dose, {DOSE_KEY: dose}) for dose in _DOSES if dose > now)


def protection_mm(face: FaceTable) -> float:
    """The thickness of its outermost layer, if that is a board or a spray; otherwise 0."""
    if not face.layers:
        return 0.0
    outer = face.layers[-1]
    conductivity = outer.values()["conductivity_W_mK"]
    cold = conductivity if isinstance(conductivity, int | float) else conductivity[0][1]
    return outer.thickness_mm if cold < _INSULATES_BELOW else 0.0


def _boarded(case: Case, thickness_mm: float) -> Changes:
    """A face's own protection is made thicker. Any other face gets a board, outside its layers."""
    faces = case_data(case)["faces"]
    for name in case.heated:
        layers = faces[name].setdefault("layers", [])
        if now := protection_mm(case.faces[name]):
            layers[-1]["thickness_mm"] = max(now, thickness_mm)
        else:
            layers.append({"material": _USUAL_BOARD, "thickness_mm": thickness_mm})
    if any("." in name for name in case.heated):  # no dotted key can name such a face
        return {"faces": faces}
    return {f"faces.{name}.layers": faces[name]["layers"] for name in case.heated}


def _boards(case: Case) -> Iterator[tuple[float, Changes]]:
    if case.fires():
        now = min(protection_mm(case.faces[name]) for name in case.heated)
        yield from ((board, _boarded(case, board)) for board in _BOARDS_MM if board > now)


def values_of(case: Case, by: str) -> Iterator[Remedy]:
    """In rising order, from the first above what the case has, for as long as they fit it."""
    if not has_criteria(case):
        return
    for value, changes in {COVER: _covers, FIBRES: _doses, BOARD: _boards}[by](case):
        try:
            yield Remedy(value, changes, load_case(case, changes))
        except InputError:  # such as bars that would overlap
            return


def remedies_for(case: Case) -> list[str]:
    """Those of "cover", "fibres" and "board" that can apply to this case."""
    return [by for by in UNITS if list(islice(values_of(case, by), 1))]
