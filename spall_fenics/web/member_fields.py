"""The fields that stand for several keys, or that say one in an engineer's way."""

import re
from dataclasses import replace
from functools import partial
from typing import Any

from spall_fenics.case.initial import MOISTURE_KEYS
from spall_fenics.case.overrides import Data
from spall_fenics.codes.en1990_2002.combinations import CATEGORIES
from spall_fenics.web.face_fields import refit_faces
from spall_fenics.web.fields import Field, Mistake, field_at, number, text_of
from spall_fenics.web.tables import Place, put, table_at, value_at

_GRADES = (
    "C20/25", "C25/30", "C28/35", "C30/37", "C32/40", "C35/45", "C40/50", "C45/55", "C50/60",
    "C55/67", "C60/75", "C70/85", "C80/95", "C90/105",
)  # fmt: skip
_MINUTES = (30, 60, 90, 120, 180, 240)
_STANDARDS = {"nfpa502": "NFPA 502", "ztv-ing": "ZTV-ING"}
_OF_A_SPAN = {
    "pinned pinned": "Simply supported",
    "fixed fixed": "Fixed at both ends",
    "fixed pinned": "Left end fixed",
    "pinned fixed": "Right end fixed",
    "fixed free": "Cantilever",
    "pinned free": "The last span overhangs",
}
_OF_A_STOREY = {
    "fixed fixed": "Fixed at foot and head",
    "fixed pinned": "Fixed foot, pinned head",
    "pinned pinned": "Pinned at foot and head",
    "fixed free": "Fixed foot, free head",
}
_MOST_SPANS = 8
_USUAL_SIDE_MM, _USUAL_COVER_MM = 350, 35
_OUTLINE = ("shape", "vertices_mm", "edges", "holes")


def _in_place_of(field: Field, *rivals: Place) -> Field:
    """A value in it removes the other ways to say the same."""

    def write(data: Data, text: str) -> None:
        field.write(data, text)
        for rival in rivals if text else ():
            put(data, rival, None)

    return replace(field, write=write)


def mark() -> Field:
    def write(data: Data, text: str) -> None:
        data["title"] = text

    return replace(field_at(("title",), "Mark", hint="", is_needed=True), write=write)


def grade() -> Field:
    choices = {name: name for name in _GRADES}
    field = field_at(("concrete", "grade"), "Concrete grade", hint="", choices=choices)
    return _in_place_of(field, ("concrete", "compressive_strength_MPa"))


def moisture() -> Field:
    hint = "2.5 indoors; 4 outdoors or young"
    field = field_at(("initial", "moisture_percent"), "Moisture", hint=hint, is_needed=True)
    return _in_place_of(field, *(("initial", k) for k in MOISTURE_KEYS if k != "moisture_percent"))


def fibres() -> Field:
    return field_at(("concrete", "pp_fibres_kg_m3"), "Fibres", hint="Polypropylene; empty for none")


def use() -> Field:
    choices = {name: f"{letter}: {name}" for letter, (name, _) in CATEGORIES.items()}
    field = field_at(("loads", "category"), "Use", hint="", choices=choices)

    def read(data: Data) -> str:
        return CATEGORIES.get(given := field.read(data), (given,))[0]

    return replace(field, read=read)


def rating(letters: tuple[str, ...], has_standards: bool = False) -> Field:
    """With a tunnel's standards, if it is a lining."""
    choices = {f"{kind}{time}": f"{kind} {time}" for kind in letters for time in _MINUTES}
    choices |= _STANDARDS if has_standards else {}
    places: tuple[Place, ...] = (("criteria", "rating"), ("criteria", "standard"))

    def read(data: Data) -> str:
        given = text_of(value_at(data, places[0])).upper().replace(" ", "")
        return given or (text_of(value_at(data, places[1])) if has_standards else "")

    def write(data: Data, text: str) -> None:
        put(data, places[0], None if text in _STANDARDS else text or None)
        if has_standards:
            put(data, places[1], text if text in _STANDARDS else None)

    own = places if has_standards else places[:1]
    return Field("rating", "Fire rating", own, read, write, choices=choices | {"": "None"})


def spans_in(text: str) -> list[float]:
    """ "5,5 4,5" is two spans, and so are "6, 6", "5.5,4.5", "6 + 6" and "2 x 6"."""
    text = re.sub(r"\s*[x×*]\s*", "x", text.strip("[] ").lower())
    separators = r"[\s;+,]+" if "." in text else r",?[\s;+]+"
    found: list[float] = []
    for part in filter(None, re.split(separators, text)):
        count, _, length = part.rpartition("x")
        if not re.fullmatch(r"[1-8]?", count) or not re.fullmatch(r"\d*[.,]?\d+", length):
            raise Mistake("must be lengths with a space between them, such as 6 or 5.5 4.5.")
        found += [number(length)] * int(count or 1)
    if not 0 < len(found) <= _MOST_SPANS:
        raise Mistake(f"must be 1 to {_MOST_SPANS} lengths.")
    return found


def spans() -> Field:
    place = ("member", "spans_m")

    def read(data: Data) -> str:
        value = value_at(data, place)
        return " ".join(map(text_of, value if isinstance(value, list) else [value]))

    def write(data: Data, text: str) -> None:
        put(data, place, spans_in(text))

    hint = "For two spans, type 6 6 and add top bars"
    return Field("spans", "Spans", (place,), read, write, "m", hint, is_needed=True)


def supports(is_upright: bool, key: str = "ends", label: str = "Supports") -> Field:
    place, choices = ("member", key), _OF_A_STOREY if is_upright else _OF_A_SPAN
    if key != "ends":
        choices = {"": "As for the main span", **choices}

    def read(data: Data) -> str:
        ends = value_at(data, place) or ("pinned" if key == "ends" else [])
        return " ".join(map(text_of, ends if isinstance(ends, list) else [ends, ends])).lower()

    def write(data: Data, text: str) -> None:
        ends = text.split()
        put(data, place, ends[0] if len(set(ends)) == 1 else ends or None)

    return Field(key, label, (place,), read, write, choices=choices)


def shape_of(data: Data) -> str:
    geometry = table_at(data, "geometry")
    if geometry.keys() & {"vertices_mm", "file"}:
        return "drawn"
    return "round" if "diameter_mm" in geometry else "rectangular"


def bars_in(data: Data) -> list[Data]:
    groups = data.get("reinforcement")
    return [g for g in groups if isinstance(g, dict)] if isinstance(groups, list) else []


def _reshape(data: Data, shape: str) -> None:
    """It keeps its size, its fire and its protection, and its bars where they can stay."""
    if shape == shape_of(data) or shape == "drawn":
        return
    old, is_a_column = table_at(data, "geometry"), value_at(data, ("member", "kind")) == "column"
    side = old.get("width_mm") or old.get("diameter_mm") or _USUAL_SIDE_MM
    sizes = {"diameter_mm": side} if shape == "round" else {"width_mm": side, "height_mm": side}
    data["geometry"] = sizes
    refit_faces(data)
    for group in bars_in(data):
        if (counts := group.get("bars")) and isinstance(counts, list) and len(counts) == 2:
            group["bars"] = 2 * sum(counts) - 4  # all round
    if drawn := [group for group in bars_in(data) if group.keys() & {"at_mm", "from_drawing"}]:
        diameter = drawn[0].get("diameter_mm", 20)
        count = 8 if is_a_column else 3
        data["reinforcement"] = [
            {"diameter_mm": diameter, "bars": count, "cover_mm": _USUAL_COVER_MM}
        ]


def section(data: Data) -> Field:
    choices = {"rectangular": "Rectangular"}
    if value_at(data, ("member", "kind")) == "column":
        choices["round"] = "Round"
    if shape_of(data) == "drawn":
        choices["drawn"] = "As drawn"
    places = tuple(("geometry", name) for name in _OUTLINE)
    return Field("section", "Section", places, shape_of, _reshape, choices=choices)


def _count_of(place: Place, data: Data) -> str:
    counts: Any = value_at(data, place)
    if not isinstance(counts, list):
        return text_of(counts)
    return " × ".join(map(text_of, counts[:1] if counts[1:] == [1] else counts))


def _set_count(place: Place, data: Data, text: str) -> None:
    if not re.fullmatch(r"\d{1,3}(\s*[x×]\s*\d{1,3})?", text):
        raise Mistake("must be a whole number, or across × up.")
    counts = [int(count) for count in re.findall(r"\d+", text)]
    goes_round = value_at(data, ("member", "kind")) == "column" and shape_of(data) != "round"
    if goes_round and len(counts) == 1 and (counts[0] < 4 or counts[0] % 2):
        raise Mistake("must be even, and 4 or more, to go round a rectangle.")
    put(data, place, counts if counts[1:] else counts[0])


def bar_count(group: int) -> Field:
    place = ("reinforcement", group, "bars")
    field = field_at(place, "Number", hint="", is_needed=True)
    return replace(field, read=partial(_count_of, place), write=partial(_set_count, place))
