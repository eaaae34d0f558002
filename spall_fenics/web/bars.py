"""The fields of a member's bars, and the buttons that add bars, links and point loads."""

from collections.abc import Iterator
from dataclasses import replace

from spall_fenics.case.overrides import Data
from spall_fenics.web.fields import Field, field_at
from spall_fenics.web.member_fields import bar_count, bars_in, shape_of
from spall_fenics.web.tables import Place, put, table_at, value_at

_DIAMETERS_MM = (6, 8, 10, 12, 14, 16, 20, 25, 28, 32, 40)
_CLEAR_MM = 25  # between two layers of bars: room for the aggregate
_USUAL = {"diameter_mm": 12, "cover_mm": 30}
_USUAL_SPACING_MM, _USUAL_COUNT, _ROUND_A_COLUMN = 150, 2, 4
_LINKS = {"diameter_mm": 8, "spacing_mm": 200}
_SIDES = {
    "slab": ("bottom", "top"),
    "beam": ("bottom", "top"),
    "wall": ("fire-side", "far-side"),
    "ring": ("inner", "outer"),
}


def _beyond_the_middle(data: Data, group: Data) -> float | None:
    """The axis distance from the far face, of a mat that is placed there by its depth alone."""
    thickness, depth = value_at(data, ("geometry", "thickness_mm")), group.get("depth_mm")
    are_numbers = isinstance(thickness, int | float) and isinstance(depth, int | float)
    return thickness - depth if are_numbers and depth > 0.5 * thickness else None


def _is_far(data: Data, group: Data) -> bool:
    """From the fire."""
    return group.get("face") in ("top", "unexposed") or _beyond_the_middle(data, group) is not None


def _is_cross(group: Data) -> bool:
    return group.get("direction") == "cross"


def _kind(data: Data) -> str:
    return str(value_at(data, ("member", "kind"))).lower()


def bars_heading(data: Data, number: int) -> str:
    def words(group: Data) -> str:
        if group.get("face") == "both":
            return "Bars at both faces"
        if "at_mm" in group or _kind(data) not in _SIDES:
            return "Bars"
        near, far = _SIDES[_kind(data)]
        side = (far if _is_far(data, group) else near).capitalize()
        return f"{side} cross bars" if _is_cross(group) else f"{side} bars"

    headings = [words(group) for group in bars_in(data)]
    own = headings[number]
    return f"{own} {headings[: number + 1].count(own)}" if headings.count(own) > 1 else own


def bar_fields(data: Data, number: int) -> list[Field]:
    group = bars_in(data)[number]

    def field(key: str, label: str, hint: str = "") -> Field:
        return field_at(("reinforcement", number, key), label, hint=hint, is_needed=True)

    sizes = {str(size): f"{size} mm" for size in _DIAMETERS_MM}
    diameter = replace(field("diameter_mm", "Bar diameter"), choices=sizes, unit="")
    said = (("reinforcement", number, key) for key in ("face", "direction", "at_mm"))
    fields = [replace(diameter, places=(*diameter.places, *said))]
    if group.keys() & {"at_mm", "from_drawing"}:
        return fields
    is_a_mat = "thickness_mm" in table_at(data, "geometry")
    fields.append(field("spacing_mm", "Spacing") if is_a_mat else bar_count(number))
    if "depth_mm" in group:
        hint = f"From {'their' if 'face' in group else 'the heated'} face to their centres"
        return [*fields, field("depth_mm", "Axis distance", hint)]
    return [*fields, field("cover_mm", "Cover", "To the links" if "links" in data else "")]


def more_of_the_bars(data: Data) -> Iterator[Place]:
    """Their keys for "Advanced"."""
    keys = ["yield_MPa", "kind"] + (["from_m", "to_m"] if _kind(data) in ("slab", "beam") else [])
    return (("reinforcement", n, key) for n in range(len(bars_in(data))) for key in keys)


def ways_to_add(kind: str, data: Data) -> dict[str, str]:
    found = {}
    if shape_of(data) != "drawn" and kind in _SIDES:
        near, far = _SIDES[kind]
        found = {"add near": f"Add {near} bars", "add far": f"Add {far} bars"}
    elif shape_of(data) != "drawn":
        found = {"add near": "Add bars"}
    if value_at(data, ("member", "cross_span_m")):
        found |= {"add cross": "Add cross bars", "add far cross": "Add top cross bars"}
    if kind in ("beam", "column") and "links" not in data:
        found["add links"] = "Add links"
    if kind in ("slab", "beam"):
        found["add point"] = "Add a point load"
    return found


def _inside(data: Data, others: list[Data]) -> float:
    """The cover of a layer that clears all of these."""
    links_mm = table_at(data, "links").get("diameter_mm", 0)

    def reach(group: Data) -> float:
        diameter = group.get("diameter_mm", 0)
        if "depth_mm" in group:
            return float(
                (_beyond_the_middle(data, group) or group["depth_mm"]) + 0.5 * diameter - links_mm
            )
        return float(group.get("cover_mm", 0) + diameter)

    return round(max(map(reach, others)) + _CLEAR_MM)


def add_bars(data: Data, is_far: bool, is_cross: bool) -> None:
    """Like the first ones, and inside any that lie there already."""
    groups = bars_in(data)
    like = _USUAL | (groups[0] if groups else {})
    new = {key: like[key] for key in _USUAL}
    if "thickness_mm" in table_at(data, "geometry"):
        new["spacing_mm"] = like.get("spacing_mm", _USUAL_SPACING_MM)
    else:
        new["bars"] = _ROUND_A_COLUMN if _kind(data) == "column" else _USUAL_COUNT
    there = [g for g in groups if _is_far(data, g) == is_far or g.get("face") == "both"]
    if there := [group for group in there if _is_cross(group) == is_cross]:
        new["cover_mm"] = _inside(data, there)
    if is_far:
        new["face"] = "top" if _kind(data) in ("slab", "beam") else "unexposed"
    data["reinforcement"] = [*groups, new | ({"direction": "cross"} if is_cross else {})]


def act(data: Data, action: str) -> None:
    """What one of the form's buttons does."""
    match action.split():
        case ["add", "links"]:
            data["links"] = dict(_LINKS)
        case ["add", "point"]:
            spans = value_at(data, ("member", "spans_m")) or 1
            middle = 0.5 * (spans[0] if isinstance(spans, list) else spans)
            points = value_at(data, ("loads", "points")) or []
            put(data, ("loads", "points"), [*points, {"at_m": middle, "dead_kN": 10}])
        case ["add", *where]:
            add_bars(data, "far" in where, "cross" in where)
        case ["remove", "links"]:
            data.pop("links", None)
        case ["remove", name, number]:
            place = ("loads", "points") if name == "points" else (name,)
            kept = [item for n, item in enumerate(value_at(data, place)) if n != int(number)]
            put(data, place, kept or None)
