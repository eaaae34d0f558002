"""Taking a fire's log, or a drawing of a section, into a member."""

from pathlib import Path
from typing import Any
from urllib.parse import urlencode

import numpy as np
from starlette.responses import JSONResponse, Response

from spall_fenics.case.overrides import Data
from spall_fenics.errors import InputError
from spall_fenics.readers.columns import read_sheet
from spall_fenics.readers.rings import MILLIMETRES
from spall_fenics.web.exchange import Ask, address, go_to, page
from spall_fenics.web.face_fields import faces_of, refit_faces, set_fire
from spall_fenics.web.tables import put, value_at
from spall_fenics.web.uploads import keep_upload, upload_named
from spall_fenics.web.wording import in_words

_SHOWN_ROWS, _SHOWN_COLUMNS = 5, 200
_CIRCLES = {"bars": False, "holes": True}
"""Whether they are holes."""


def upload(ask: Ask) -> Response:
    path = keep_upload(ask.query.get("name", ""), ask.body)
    is_drawing = ask.query.get("as") == "drawing"
    place = f"{address(ask.project, ask.member)}/{'drawing' if is_drawing else 'log'}"
    return JSONResponse(
        {"send" if is_drawing else "go": f"{place}?{urlencode({'file': path.name})}"}
    )


def show_log(ask: Ask) -> Response:
    sheet = read_sheet(path := upload_named(ask.query.get("file", "")))
    head = sheet.head(_SHOWN_ROWS)
    columns = [(c.number, c.label, head.cells(c)) for c in sheet.columns[:_SHOWN_COLUMNS]]
    return page("log.html", project=ask.project, member=ask.member, name=path.name, columns=columns)


def take_log(ask: Ask) -> Response:
    """It takes the place of the fire on every heated face."""
    path, column = upload_named(ask.query.get("file", "")), ask.form.get("column", "")
    with ask.project.changing(ask.path["member"]) as member:
        set_fire(
            member.data, {"file": path.name, "column": int(column) if column.isdecimal() else 0}
        )
        member.settle()
    return go_to(address(ask.project, member))


def _by_direction(corners: Any) -> list[str]:
    """Each edge is named for the way that it faces."""
    x, y = np.transpose(corners)
    dx, dy = np.roll(x, -1) - x, np.roll(y, -1) - y
    side = np.sign((x * dy - y * dx).sum())
    names = []
    for out_x, out_y in zip(side * dy, -side * dx, strict=True):
        sideways, upright = "right" if out_x > 0 else "left", "top" if out_y > 0 else "bottom"
        names.append(sideways if abs(out_x) > abs(out_y) else upright)
    return names


def with_a_drawing(data: Data, path: Path, unit: str | None, circles: str) -> list[str]:
    """Its outline and its bars replace the member's. Returns what the user should know.

    The faces are its layers, or with one layer the four directions.
    """
    from spall_fenics.readers.drawing import Choices, read_drawing

    notes: list[str] = []
    keys, bars = read_drawing(path, Choices(unit, (), [], _CIRCLES.get(circles), True), notes)
    if len(set(keys["edges"])) == 1:
        keys["edges"] = _by_direction(keys["vertices_mm"])
        for hole in keys.get("holes") or ():
            hole["edges"] = ["void"] * len(hole["edges"])
    faces: Data = {name: {} for hole in keys.get("holes") or () for name in hole["edges"]}
    faces |= {name: {"fire": True} for name in keys["edges"]}
    if new := [name for name in dict.fromkeys(keys["edges"]) if name not in faces_of(data)]:
        notes.append(f"These faces are new, and start in the fire: {', '.join(new)}.")
    data["geometry"] = {key: value for key, value in keys.items() if value}
    refit_faces(data, faces)
    places: dict[float, list[list[float]]] = {}
    for bar in bars:
        places.setdefault(float(bar.diameter), []).append([float(bar.x), float(bar.y)])
    strength = value_at(data, ("reinforcement", 0, "yield_MPa"))
    steel = {"yield_MPa": strength} if strength else {}
    groups = [steel | {"diameter_mm": size, "at_mm": at} for size, at in places.items()]
    put(data, ("reinforcement",), groups or None)
    if not bars:
        notes.append("The drawing shows no bars, so the member has none. Draw each as a circle.")
    return notes


def take_drawing(ask: Ask) -> Response:
    """Where the drawing leaves a doubt, its page asks."""
    path, member = upload_named(ask.query.get("file", "")), ask.member
    unit = unit if (unit := ask.form.get("unit")) in MILLIMETRES else None
    try:
        notes = with_a_drawing(member.data, path, unit, ask.form.get("circles", ""))
    except InputError as error:
        content = {"problem": in_words(str(error)), "units": MILLIMETRES, "chosen": ask.form}
        return page("drawing.html", project=ask.project, member=member, **content)
    with ask.project.changing(member.id) as kept:
        for name in ("geometry", "faces", "reinforcement"):
            put(kept.data, (name,), member.data.get(name))
        kept.notes = notes
        kept.settle()
    return go_to(address(ask.project, member))
