"""The fields of the fire, the protection and the faces. They act on all heated faces at once."""

from copy import deepcopy
from functools import partial
from typing import Any

from spall_fenics.case.overrides import Data
from spall_fenics.case.shipped import materials
from spall_fenics.physics.fires import STANDARD
from spall_fenics.verdict.rating import FIRE_NAMES
from spall_fenics.web.fields import Field, name_for, number, text_of
from spall_fenics.web.tables import Place, put, table_at, usual_faces, value_at
from spall_fenics.web.wording import capital

_FIRES = {"rabt-train": "RABT, train", "rabt-car": "RABT, car"}
_OWN, _MIXED = "own", "mixed"
_OF_A_FIRE = ("curve", "file", "column", "time_s", "temperature_C")
_ROLES = {
    "fire": "In the fire",
    "air": "In the air",
    "closed": "Insulated and sealed",
    "sealed": "Sealed",
    "insulated": "Insulated",
}
_USUAL_BOARD_MM = 20
_NO_PROTECTION = ("steel", "screed")


def faces_of(data: Data) -> dict[str, Data]:
    return {name: face for name, face in table_at(data, "faces").items() if isinstance(face, dict)}


def heated_faces(data: Data) -> dict[str, Data]:
    return {name: face for name, face in faces_of(data).items() if face.get("fire")}


def a_heated_face(data: Data) -> Data:
    """Its fire and its layers, for another to take."""
    face = next(iter(heated_faces(data).values()), {"fire": "iso834"})
    return deepcopy({key: face[key] for key in ("fire", "layers") if key in face})


def refit_faces(data: Data, usual: Data | None = None) -> None:
    """For a new outline. A face that keeps its name stays as it was, and the others are as is
    usual, in the member's own fire and behind its protection."""
    heated, old = a_heated_face(data), faces_of(data)
    data["faces"] = {
        name: old[name] if name in old else deepcopy(heated) if face.get("fire") else face
        for name, face in (usual_faces(data) if usual is None else usual).items()
    }


def _curve_of(fire: Any) -> str:
    return text_of(fire if isinstance(fire, str) else table_at(fire).get("curve")) or _OWN


def set_fire(data: Data, fire: str | Data) -> None:
    for face in heated_faces(data).values() or [*faces_of(data).values()][:1]:
        face["fire"] = deepcopy(fire)


def fire(data: Data) -> Field:
    def read(data: Data) -> str:
        fires = [face["fire"] for face in heated_faces(data).values()]
        if any(other != fires[0] for other in fires):
            return _MIXED
        return _curve_of(fires[0]) if fires else ""

    def write(data: Data, text: str) -> None:
        if text not in ("", _OWN, _MIXED, read(data)):
            set_fire(data, text)

    choices = {name: (FIRE_NAMES | _FIRES).get(name, capital(name)) for name in STANDARD}
    log = table_at(a_heated_face(data), "fire").get("file")
    others = {_OWN: f"The log {log}" if log else "Its own curve", _MIXED: "Differs by face"}
    if (now := read(data)) in others:
        choices = {now: others[now], **choices}
    places: list[Place] = []
    for name, face in heated_faces(data).items():
        inner = [(key,) for key in _OF_A_FIRE] if isinstance(face["fire"], dict) else [()]
        places += [("faces", name, "fire", *key) for key in inner]
    return Field("fire", "Fire", tuple(places), read, write, choices=choices)


def _boards(data: Data) -> list[Data] | None:
    """That of each heated face, or none. None if their layers are anything else."""
    stacks = [face.get("layers") or [] for face in heated_faces(data).values()]
    if not any(stacks):
        return []
    first = stacks[0]
    is_one_board = len(first) == 1 and table_at(first, 0).keys() == {"material", "thickness_mm"}
    is_alike = all(stack == first for stack in stacks)
    return [stack[0] for stack in stacks] if is_one_board and is_alike else None


def _of_the_board(key: str, data: Data) -> str:
    return text_of(boards[0][key]) if (boards := _boards(data)) else ""


def _set_material(data: Data, material: str) -> None:
    thickness = (_boards(data) or [{}])[0].get("thickness_mm", _USUAL_BOARD_MM)
    for name in heated_faces(data):
        board = [{"material": material, "thickness_mm": thickness}]
        put(data, ("faces", name, "layers"), board if material else None)


def _set_thickness(data: Data, text: str) -> None:
    for board in _boards(data) or ():
        board["thickness_mm"] = number(text)


def protection(data: Data) -> list[Field]:
    """None where the layers are more than one board, whose keys then have fields of their own."""
    if (boards := _boards(data)) is None:
        return []

    def field(key: str, label: str, write: Any, **more: Any) -> Field:
        places = tuple(("faces", name, "layers", 0, key) for name in heated_faces(data))
        return Field(f"board {key}", label, places, partial(_of_the_board, key), write, **more)

    names = (name for name in materials() if name not in _NO_PROTECTION)
    choices = {"": "None", **{name: capital(name.replace("-", " ")) for name in names}}
    found = [field("material", "Protection", _set_material, choices=choices)]
    if boards:
        more = {"unit": "mm", "is_needed": True, "is_a_number": True}
        found.append(field("thickness_mm", "Its thickness", _set_thickness, **more))
    return found


def role(name: str) -> Field:
    """What one face meets."""

    def read(data: Data) -> str:
        face = table_at(data, "faces", name)
        if face.get("fire") or face.get("surface_temperature"):
            return "fire"
        kept = [key for key in ("insulated", "sealed") if face.get(key)]
        return "closed" if kept[1:] else kept[0] if kept else "air"

    def write(data: Data, text: str) -> None:
        if text == read(data):
            return
        heated, face = a_heated_face(data), table_at(data, "faces", name)
        for key in ("fire", "surface_temperature", "insulated", "sealed"):
            face.pop(key, None)
        if face.get("layers") == heated.get("layers"):
            face.pop("layers", None)
        face |= heated | face if text == "fire" else {}
        face |= {key: True for key in ("insulated", "sealed") if text in (key, "closed")}

    places = (("faces", name, "insulated"), ("faces", name, "sealed"))
    label = capital(name) if name.endswith("face") else f"{capital(name)} face"
    return Field(name_for(("faces", name)), label, places, read, write, choices=_ROLES)


def has_a_fire(data: Data) -> bool:
    return not any(value_at(face, ("surface_temperature",)) for face in faces_of(data).values())
