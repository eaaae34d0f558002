"""Changing the keys of a case by their dotted names, as --set does."""

import os
import re
import tomllib
from collections.abc import Iterable, Mapping
from copy import deepcopy
from functools import cache
from typing import Any

from spall_fenics.case.explain import Origin, general_key, unknown_key, walk_keys
from spall_fenics.case.initial import MOISTURE_KEYS
from spall_fenics.case.laws import WAYS
from spall_fenics.errors import InputError
from spall_fenics.keys import spelt

_LISTS = ("layers", "reinforcement", "holes", "tests", "points")
_HEATING = ("fire", "surface_temperature")
_RIVALS = {
    "concrete.grade": "compressive_strength_MPa",
    "concrete.compressive_strength_MPa": "grade",
    "faces.NAME.fire": "surface_temperature",
    "faces.NAME.surface_temperature": "fire",
    "mechanics.load_kN": "load_MPa",
    "mechanics.load_MPa": "load_kN",
    "reinforcement.depth_mm": "cover_mm",
    "reinforcement.cover_mm": "depth_mm",
}
"""An override of one of these replaces the other way to say the same."""
_OF_SPANS = ("loads", "member.spans_m", "member.ends", "member.load_kN_m")
_RIVALS_ELSEWHERE = {
    "mechanics.load_kN": ("loads",),
    "mechanics.load_MPa": ("loads",),
    "member.load_kN_m": ("loads",),
    "mechanics.buckling_length_m": ("member.height_m", "member.ends"),
    "member.height_m": ("mechanics.buckling_length_m",),
    "loads": ("member.load_kN_m", "mechanics.load_kN", "mechanics.load_MPa"),
}
"""The same, where that lies in another table."""
type Data = dict[str, Any]
type Overrides = Mapping[str, Any] | Iterable[str] | None


def parse_value(text: str) -> Any:
    """A TOML value, or else the text itself. Nothing at all removes the key."""
    text = text.strip()
    try:
        return tomllib.loads(f"value = {text}")["value"]
    except (ValueError, RecursionError):
        return float(text) if re.fullmatch(r"-?(\.\d+|\d+\.)", text) else text or None


def parse_overrides(overrides: Overrides) -> Data:
    if isinstance(overrides, Mapping):
        return dict(overrides)
    parsed = {}
    for item in [overrides] if isinstance(overrides, str) else overrides or ():
        key, equals, value = item.partition("=")
        if not equals or not key.strip():
            raise InputError(f"--set {item}: write KEY=VALUE, such as time.duration_min=30.")
        parsed[key.strip()] = parse_value(value)
        if key.strip() == "title" and not isinstance(parsed["title"], str):
            parsed["title"] = value
    return parsed


def plain(value: Any) -> Any:
    """NumPy numbers and paths as TOML would give them."""
    if isinstance(value, Mapping):
        return {key: plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    return value.tolist() if hasattr(value, "tolist") else value


def _position(items: list[Any], part: str, key: str, origin: Origin) -> int:
    """In a list. The one after its last adds a table."""
    if not part.isdecimal() or int(part) > len(items):
        has = f"numbers 0 to {len(items) - 1}" if items else "nothing yet, so start at 0"
        raise origin.error(key, f"{part!r} is not a place in its list, which has {has}")
    if int(part) == len(items):
        items.append({})
    return int(part)


def holder_of(data: Data, key: str) -> tuple[Data, str]:
    """The table that has this dotted key, and its name there. Empty if there is no such table."""
    *parents, name = key.split(".")
    table: Any = data
    for parent in parents:
        if isinstance(table, list) and parent.isdecimal() and int(parent) < len(table):
            table = table[int(parent)]
        else:
            table = table.get(parent) if isinstance(table, dict) else None
    return table if isinstance(table, dict) else {}, name


def _drop_rivals_elsewhere(data: Data, key: str, origin: Origin) -> None:
    kind = holder_of(data, "member.kind")[0].get("kind")
    rivals = _RIVALS_ELSEWHERE.get("loads" if key.startswith("loads.") else key, ())
    if kind in ("slab", "beam") and key.startswith("mechanics."):
        rivals = _OF_SPANS if key == "mechanics.moment_kNm" else ()
    elif kind in ("span", "ring") and key.startswith("mechanics."):
        rivals = ()
    for rival in rivals:
        if not any(f"{changed}.".startswith(f"{rival}.") for changed in origin.overridden):
            table, name = holder_of(data, rival)
            table.pop(name, None)


@cache
def _known_keys() -> frozenset[str]:
    return frozenset(key for key, _ in walk_keys())


def override(data: Data, key: str, value: Any, origin: Origin) -> None:
    *parents, name = key.split(".")
    if key == "faces" and isinstance(value, dict) and any("." in face for face in value):
        data["faces"] = deepcopy(value)  # no dotted key can name such a face, so all are given
        return
    is_table = not parents or parents == ["faces"]
    if isinstance(value, dict) and value and is_table:
        for inner, item in value.items():
            override(data, f"{key}.{inner}", item, origin)
        return
    table: Any = data
    for parent in parents:
        if parent == "surface_temperature" and isinstance(table, dict):
            table.pop("fire", None)
        if isinstance(table, list):
            table = table[_position(table, parent, key, origin)]
        else:
            if parent in _HEATING and isinstance(table.get(parent), str):
                table[parent] = {"curve": table[parent]}
            if parents[0] == "laws" and isinstance(table.get(parent), str):
                table[parent] = {"name": table[parent]}
            if parents[0] == "faces" and table is data.get("faces"):
                parent = spelt(parent, data["faces"])
            table = table.setdefault(parent, [] if parent in _LISTS else {})
        if not isinstance(table, dict | list):
            raise origin.error(key, f"{parent} is a value, so it has no keys")
    if isinstance(table, list):
        position = _position(table, name, key, origin)
        table[position : position + 1] = [] if value is None else [value]
        return
    if value is None:
        if name not in table and general_key(key) not in _known_keys():
            raise origin.error(key, unknown_key(key))
        table.pop(name, None)
        return
    rivals: Iterable[str] = ()
    if parents == ["initial"] and name in MOISTURE_KEYS:
        rivals = MOISTURE_KEYS
    elif general_key(key) in _RIVALS:
        rivals = [_RIVALS[general_key(key)]]
    elif key == "concrete.base" and "base" not in table:  # or the old values would hide the new
        rivals = table.keys() - {"pp_fibres_kg_m3", "pp_fibre_diameter_um"}
    elif parents[:1] == ["laws"] and name in (*WAYS, "function") and table.get(name) != value:
        rivals = table.keys() - ({"file", "source"} if name == "function" else set())
    elif parents and parents[-1] in _HEATING and name in ("curve", "file", "time_s", "flux_kW_m2"):
        rivals = ("curve", "file", "time_s", "temperature_C", "flux_kW_m2")
    for rival in rivals:
        if ".".join([*parents, rival]) not in origin.overridden:
            table.pop(rival, None)
    table[name] = value
    _drop_rivals_elsewhere(data, key, origin)
