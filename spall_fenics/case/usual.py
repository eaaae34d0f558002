"""What a member's kind lets its case leave out: its shape, its heated faces and its restraint."""

from copy import deepcopy
from typing import Any

from spall_fenics.case.overrides import Data
from spall_fenics.keys import spelt
from spall_fenics.spalling import RECOMMENDED

_FIRE, _AIR = {"fire": "iso834"}, dict[str, Any]()
_UNDER_A_SLAB = {"insulated": True, "sealed": True}
_FACES: dict[tuple[str, str], dict[str, Any]] = {
    ("slab", "wall"): {"exposed": _FIRE, "unexposed": _AIR},
    ("wall", "wall"): {"exposed": _FIRE, "unexposed": _AIR},
    ("ring", "wall"): {"exposed": _FIRE, "unexposed": {"sealed": True}},
    ("beam", "rectangle"): {"bottom": _FIRE, "left": _FIRE, "right": _FIRE, "top": _UNDER_A_SLAB},
    ("column", "rectangle"): dict.fromkeys(("bottom", "left", "right", "top"), _FIRE),
    ("column", "circle"): {"around": _FIRE},
}
_KINDS = ("slab", "beam", "column", "wall", "ring")
_SIDES = 4


def _table(data: Data, name: str) -> Data:
    """Empty where it is missing or is no table. The schema says what is wrong with that."""
    return table if isinstance(table := data.get(name), dict) else {}


def _kind(data: Data) -> str:
    kind = spelt(_table(data, "member").get("kind"), _KINDS)
    return kind if kind in _KINDS else ""


def _shape(geometry: Data) -> str:
    if isinstance(shape := geometry.get("shape"), str):
        return shape.lower()
    by_key = {
        "file": "mesh",
        "vertices_mm": "polygon",
        "diameter_mm": "circle",
        "width_mm": "rectangle",
        "height_mm": "rectangle",
    }
    return next((shape for name, shape in by_key.items() if name in geometry), "wall")


def add_usual_faces(data: Data) -> list[str]:
    """For each face that has no table. One that has only layers still gets its fire.

    Returns the dotted keys that it has set.
    """
    usual = _FACES.get((_kind(data), _shape(_table(data, "geometry"))), {})
    if not usual or not isinstance(faces := data.setdefault("faces", {}), dict):
        return []
    added = []
    for name, keys in usual.items():
        own = faces.get(name := spelt(name, faces))
        if own is None or (isinstance(own, dict) and own.keys() == {"layers"}):
            faces[name] = deepcopy(keys) | (own or {})
            added += [f"faces.{name}.{key}" for key in keys]
    return added


def _count_bars(data: Data) -> None:
    """`bars = 4` is a row in a beam, and goes round a column."""
    kind, is_round = _kind(data), _shape(_table(data, "geometry")) == "circle"
    groups = data.get("reinforcement")
    for group in groups if isinstance(groups, list) else ():
        count = group.get("bars") if isinstance(group, dict) else None
        if isinstance(count, list) and len(count) == 1:
            count = count[0]
        if type(count) is not int:
            continue
        if is_round:
            group["bars"] = [count]
        elif kind != "column":
            group["bars"] = [count, 1]
        elif count >= _SIDES and count % 2 == 0:
            across = count // _SIDES + 1
            group["bars"] = [count // 2 + 2 - across, across]


def add_usual(data: Data) -> list[str]:
    """Returns the dotted keys that it has set."""
    _count_bars(data)
    if not (kind := _kind(data)):
        return []
    usual: dict[str, Any] = {}
    if (shape := _shape(_table(data, "geometry"))) != "mesh":
        usual["geometry.shape"] = shape
    if kind != "ring":
        usual["mechanics.restraint"] = "free"
    if spelt(data.get("physics"), ["conduction"]) != "conduction":
        usual["spalling.model"] = RECOMMENDED
    added = add_usual_faces(data)
    for key, value in usual.items():
        name, inner = key.split(".")
        if isinstance(table := data.setdefault(name, {}), dict) and inner not in table:
            table[inner] = value
            added.append(key)
    return added
