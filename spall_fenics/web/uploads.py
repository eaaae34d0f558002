"""Taking a log or a drawing into the form."""

from collections.abc import Awaitable, Callable
from pathlib import Path
from typing import Any

import numpy as np
from nicegui import ui

from spall_fenics.errors import InputError, RunError
from spall_fenics.readers.columns import read_sheet
from spall_fenics.web.draft import Draft, keep_upload
from spall_fenics.web.guard import LARGEST_UPLOAD

_SHOWN_ROWS, _SHOWN_COLUMNS = 5, 200


def complain(problem: object) -> None:
    ui.notify(str(problem), type="negative", multi_line=True, close_button="Close", timeout=0)


def upload_button(label: str, accept: str, use: Callable[[Path], None]) -> None:
    async def take(event: Any) -> None:
        try:
            use(keep_upload(event.file.name, await event.file.read()))
        except (InputError, RunError) as error:
            complain(error)
        upload.reset()

    handler: Callable[[Any], Awaitable[None]] = take
    too_large = f"That file is of another kind, or above {LARGEST_UPLOAD // 10**6} MB."
    upload = ui.upload(
        on_upload=handler,
        on_rejected=lambda: complain(too_large),
        auto_upload=True,
        max_file_size=LARGEST_UPLOAD,
    ).classes("hidden")
    upload.props.update(accept=accept)
    ui.button(label).props("outline").on(
        "click", js_handler=f"() => getHtmlElement({upload.id}).querySelector('input').click()"
    )


def pick_a_column(draft: Draft, path: Path, changed: Callable[[], None]) -> None:
    """The log takes the place of the fire on every heated face."""
    sheet = read_sheet(path)
    columns = sheet.columns[:_SHOWN_COLUMNS]

    def use(number: int) -> None:
        faces = draft.data.get("faces", {})
        for name in [name for name in faces if draft.get(f"faces.{name}.fire")] or [*faces][:1]:
            draft.set(f"faces.{name}.fire", {"file": path.name, "column": number})
        dialog.close()
        changed()

    with ui.dialog(value=True) as dialog, ui.card().style("max-width: 90vw"):
        ui.label(f"Which column of {path.name} is the fire?").classes("text-lg")
        with ui.row(wrap=False).classes("overflow-auto max-w-full"):
            for column in columns:
                with ui.column().classes("gap-0 shrink-0"):
                    ui.button(column.label, on_click=lambda n=column.number: use(n))
                    for cell in sheet.head(_SHOWN_ROWS).cells(column):
                        ui.label(cell or "–")


def _by_direction(corners: Any) -> list[str]:
    """Each edge is named for the way that it faces."""
    x, y = np.transpose(corners)
    dx, dy = np.roll(x, -1) - x, np.roll(y, -1) - y
    side = np.sign((x * dy - y * dx).sum())
    return [
        ("right" if out_x > 0 else "left")
        if abs(out_x) > abs(out_y)
        else "top"
        if out_y > 0
        else "bottom"
        for out_x, out_y in zip(side * dy, -side * dx, strict=True)
    ]


def take_a_drawing(draft: Draft, path: Path) -> list[str]:
    """Its outline and bars replace the draft's, and its faces start in the draft's fire. Returns
    the reader's notes. The faces are its layers, or with one layer the four directions."""
    from spall_fenics.readers.drawing import Choices, read_drawing

    notes: list[str] = []
    keys, bars = read_drawing(path, Choices(None, (), [], None, True), notes)
    if len(set(keys["edges"])) == 1:
        keys["edges"] = _by_direction(keys["vertices_mm"])
        for hole in keys.get("holes") or ():
            hole["edges"] = ["void"] * len(hole["edges"])
    fires = (draft.get(f"faces.{name}.fire") for name in draft.data.get("faces", {}))
    fire = next(filter(None, fires), "iso834")
    voids = [name for hole in keys.get("holes") or () for name in hole["edges"]]
    draft.data["geometry"] = {key: value for key, value in keys.items() if value}
    draft.data["faces"] = {name: {} for name in voids} | {
        name: {"fire": dict(fire) if isinstance(fire, dict) else fire} for name in keys["edges"]
    }
    places: dict[float, list[list[float]]] = {}
    for bar in bars:
        places.setdefault(bar.diameter, []).append([bar.x, bar.y])
    steel = {"yield_MPa": draft.get("reinforcement.0.yield_MPa") or 500}
    groups = [steel | {"diameter_mm": size, "at_mm": at} for size, at in places.items()]
    draft.set("reinforcement", groups or None)
    return notes + ["The drawing shows no bars. Add them in the form."] * (not bars)
