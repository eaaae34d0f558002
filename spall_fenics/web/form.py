"""The page on which a case is described, and drawn as it is typed."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from nicegui import ui

from spall_fenics.case.cautions import input_warnings
from spall_fenics.case.schema import Case
from spall_fenics.case.write import estimates
from spall_fenics.errors import InputError, KeyInputError, RunError
from spall_fenics.report.previews import fire_curves, with_face_names
from spall_fenics.web.draft import Draft
from spall_fenics.web.fields import LISTS, Field, fields_of, heading, tables, text_of
from spall_fenics.web.layout import Shown
from spall_fenics.web.uploads import pick_a_column, take_a_drawing, upload_button

_NEW: dict[str, dict[str, Any]] = {
    "reinforcement": {"diameter_mm": 12, "yield_MPa": 500, "depth_mm": 40},
    "layers": {"material": "calcium-silicate", "thickness_mm": 20},
}
_ALWAYS = (".fire.curve", "criteria.rating", "concrete.pp_fibres_kg_m3", "time.duration_min")
_NONE = "none"


class Form:
    """The keys that the case gives are shown, and the others folded away."""

    def __init__(self, draft: Draft, run: Callable[[Draft], None]) -> None:
        self._draft, self._inputs = draft, dict[str, Any]()
        self._fires: Any = None
        self._notes: list[str] = []
        with ui.row(wrap=False).classes("w-full items-start"):
            self._tables = ui.column().classes("gap-1 w-3/5")
            with ui.column().classes("gap-1 w-2/5 sticky top-14"):
                with ui.row().classes("gap-2"):
                    self._run = ui.button("Run", on_click=lambda: run(draft)).classes("px-8")
                    logs = ".csv,.txt,.tsv,.dat,.log,.xlsx"
                    upload_button("Use a fire log", logs, self._take_log)
                    upload_button("Use a drawing", ".dxf", self._take_drawing)
                self._problem = ui.label().classes("text-negative").props("role=alert")
                self._member = Shown("The member", "max-height: 270px")
                self._fire = Shown("The fire", "max-height: 130px")
                self._remarks = ui.column().classes("gap-0 text-xs overflow-auto max-h-40")
        self._lay_out()

    def _take_log(self, path: Path) -> None:
        pick_a_column(self._draft, path, self._lay_out)

    def _take_drawing(self, path: Path) -> None:
        self._notes = take_a_drawing(self._draft, path)
        self._lay_out()

    def _input(self, field: Field) -> None:
        def change(event: Any) -> None:
            is_none = field.key.endswith(".curve") and event.value == _NONE
            if is_none:
                self._draft.set(field.key.removesuffix(".curve"), None)
            else:
                self._draft.set(field.key, field.value(event.value))
            self._show()

        text = text_of(self._draft.get(field.key))
        element: Any
        if options := field.choices:
            if field.key.endswith(".curve"):
                fire = self._draft.get(field.key.removesuffix(".curve"))
                options, text = [_NONE, *options], text if fire else _NONE
            options = [*dict.fromkeys([*options, *filter(None, [text])])]
            element = ui.select(options, label=field.label, value=text or None, on_change=change)
        else:
            element = ui.input(field.label, value=text, on_change=change).props("debounce=60")
        element.props("dense outlined hide-bottom-space no-error-icon").classes("w-52")
        element.props.update({"hint": field.help, "hide-hint": True, "name": field.key})
        self._inputs[field.key] = element.without_auto_validation()

    def _fold(self, label: str, fill: Callable[[], None]) -> None:
        """It is filled only when it is opened."""

        def opened() -> None:
            if not fold.default_slot.children:
                with fold:
                    fill()

        fold = ui.expansion(label, on_value_change=opened).props(
            "dense dense-toggle switch-toggle-side"
        )
        fold.classes("w-full text-gray-600")

    def _inputs_of(self, fields: list[Field]) -> None:
        with ui.row().classes("gap-2 items-start"):
            for field in fields:
                self._input(field)

    def _add(self, key: str) -> None:
        new = dict(_NEW[key.rpartition(".")[2]])
        if key == "reinforcement":
            new |= (
                {"spacing_mm": 150}
                if self._draft.get("geometry.thickness_mm")
                else {"bars": [2, 1]}
            )
        self._draft.set(key, [*(self._draft.get(key) or ()), new])
        self._lay_out()

    def _remove(self, prefix: str) -> None:
        key, _, number = prefix.rpartition(".")
        self._draft.set(
            key, [t for n, t in enumerate(self._draft.get(key)) if n != int(number)] or None
        )
        self._lay_out()

    def _table(self, prefix: str, shown: list[Field], folded: list[Field]) -> None:
        def fill() -> None:
            self._inputs_of(folded)

        def button(label: str, action: Callable[[str], None], key: str) -> None:
            ui.button(label, on_click=partial(action, key)).props("flat dense size=sm")

        with ui.row().classes("items-center gap-2 mt-1"):
            ui.label(heading(prefix)).classes("font-bold").props("role=heading aria-level=2")
            if prefix.rpartition(".")[0].rpartition(".")[2] in LISTS:
                button("Remove", self._remove, prefix)
            elif prefix.startswith("faces."):
                button(f"Add {LISTS['layers']}", self._add, f"{prefix}.layers")
        self._inputs_of(shown)
        if folded:
            self._fold("More", fill)

    def _lay_out(self) -> None:
        self._tables.clear()
        self._inputs.clear()
        with self._tables:
            unused = []
            for prefix in tables(self._draft.data):
                fields = fields_of(prefix)
                shown = [
                    field
                    for field in fields
                    if self._draft.get(field.key) is not None or field.key.endswith(_ALWAYS)
                ]
                if shown:
                    self._table(prefix, shown, [field for field in fields if field not in shown])
                else:
                    unused.append((prefix, fields))
            ui.button("Add bars", on_click=partial(self._add, "reinforcement")).props("flat dense")
            for prefix, fields in unused:
                self._fold(heading(prefix), partial(self._inputs_of, fields))
        self._show()

    def _draw(self, case: Case) -> None:
        self._member.show(with_face_names(case))
        if (fires := ([face.fire for face in case.faces.values()], case.time)) != self._fires:
            self._fires = fires
            self._fire.show(fire_curves(case))
        self._remarks.clear()
        with self._remarks:
            for remark in (*self._notes, *input_warnings(case)):
                ui.label(remark).classes("text-amber-900")
            values = ((Field(f"concrete.{key}").label, v) for key, v in estimates(case).items())
            listed = (f"{name} {v if isinstance(v, str) else f'{v:.4g}'}" for name, v in values)
            if text := "; ".join(listed):
                ui.label(f"Estimated: {text}.").classes("text-gray-600")

    def _show(self) -> None:
        """The member as it now is, or else what is wrong, beside its field."""
        key, problem = "", ""
        try:
            self._draw(self._draft.case())
        except KeyInputError as error:
            key, problem = error.key, error.problem
        except (InputError, RunError) as error:
            problem = str(error)
        for name, element in self._inputs.items():
            if (own := problem if name == key else None) != element.error:
                element.error = own
        place = f"{heading(key.rpartition('.')[0])}, {key.rpartition('.')[2]}: " * bool(key)
        self._problem.text = place + problem
        self._run.set_enabled(not problem)
