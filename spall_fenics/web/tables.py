"""Reading and changing a case's tables by paths, in which a name may hold any character."""

from collections.abc import Iterator
from contextlib import suppress
from copy import deepcopy
from typing import Any

from spall_fenics.case.load import DEFAULT, USUAL, case_data
from spall_fenics.case.overrides import Data, holder_of
from spall_fenics.case.schema import Case
from spall_fenics.case.usual import add_usual_faces

type Place = tuple[str | int, ...]
_KEPT_IF_EMPTY = ("faces", "regions")
_NOT_THEIR_DEFAULT = (
    "mechanics.restraint",
    "mechanics.strength",
    "mechanics.buckling_length_m",
    "output.critical_temperature_C",
)
"""Left out, these may come to another value than their default."""


def dotted(place: Place) -> str:
    return ".".join(map(str, place))


def value_at(data: Any, place: Place) -> Any:
    """None if it is not there."""
    try:
        for part in place:
            if isinstance(data, str):
                return None
            data = data[part]
    except (LookupError, TypeError):
        return None
    return data


def table_at(data: Any, *place: str | int) -> Data:
    """Empty, and no part of the case, if there is no table there."""
    return found if isinstance(found := value_at(data, place), dict) else {}


def put(data: Data, place: Place, value: Any) -> None:
    """None removes it, and any table that is then empty, but for a face's or one in a list."""
    holders: list[Any] = [data]
    for part in place[:-1]:
        if not isinstance(value_at(holders[-1], (part,)), dict | list):
            if value is None:
                return
            holders[-1][part] = {}
        holders.append(holders[-1][part])
    if value is not None:
        holders[-1][place[-1]] = value
        return
    with suppress(LookupError):
        del holders[-1][place[-1]]
    for depth in range(len(place) - 1, 0, -1):
        is_kept = isinstance(place[depth - 1], int) or (depth == 2 and place[0] in _KEPT_IF_EMPTY)
        if holders[depth] or is_kept:
            break
        del holders[depth - 1][place[depth - 1]]


def values_in(data: Any, place: Place = ()) -> Iterator[tuple[Place, Any]]:
    """All that are neither a table nor a list of tables."""
    if isinstance(data, dict):
        for name, value in data.items():
            yield from values_in(value, (*place, name))
    elif isinstance(data, list) and data and all(isinstance(item, dict) for item in data):
        for number, item in enumerate(data):
            yield from values_in(item, (*place, number))
    else:
        yield place, data


def with_its_faces(data: Data) -> Data:
    """With those that its kind gives it, so that the form can show and change them."""
    add_usual_faces(data := deepcopy(data))
    return data


def usual_faces(data: Data) -> Data:
    shape = {name: table_at(data, name) for name in ("member", "geometry")}
    return table_at(with_its_faces(shape), "faces")


def without_usual_faces(data: Data) -> Data:
    """As an engineer would write it. The calculation then says that they are the usual ones."""
    data, usual = deepcopy(data), usual_faces(data)
    for name in (name for name, face in usual.items() if value_at(data, ("faces", name)) == face):
        put(data, ("faces", name), None)
    return data


def as_typed(case: Case) -> Data:
    """A checked case's tables, without the defaults and what follows from other keys."""
    data, whole = case.model_dump(exclude_defaults=True, mode="json"), case_data(case)
    for key in _NOT_THEIR_DEFAULT:
        table, name = holder_of(whole, key)
        if name in table and (case.member or key != "mechanics.restraint"):
            put(data, tuple(key.split(".")), table[name])
    implied = [key for key, origin in case._origins.items() if origin in (DEFAULT, USUAL)]
    for key in (*case.derived_keys, *(key for key in implied if not key.startswith("faces."))):
        table, name = holder_of(data, key)
        table.pop(name, None)
    for owner in (data, *table_at(data, "regions").values()):
        if "grade" in table_at(owner, "concrete"):
            del owner["concrete"]["compressive_strength_MPa"]
    for name, face in whole["faces"].items():
        own = data["faces"][name]
        own.pop("fire", None)
        own |= {key: face[key] for key in ("fire", "surface_temperature") if key in face}
    return {name: table for name, table in data.items() if table != {}}
