"""A form's fields, made from the case's schema: their names, units, help, ranges and choices."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, get_args

import tomli_w

from spall_fenics.case.contents import BUILT_IN_PHYSICS
from spall_fenics.case.explain import general_key, walk_keys
from spall_fenics.case.faces import CURVES
from spall_fenics.case.overrides import Data, parse_value
from spall_fenics.case.shipped import materials, shipped
from spall_fenics.keys import choices, ranges
from spall_fenics.spalling import MODELS

KEYS = dict(walk_keys())
LISTS = {"reinforcement": "bars", "layers": "a layer of protection"}
_UNITS = {
    "kN_m": "kN/m", "kg_m3": "kg/m³", "W_m2K": "W/m²K", "W_mK": "W/mK", "J_kgK": "J/kgK",
    "kW_m2": "kW/m²", "MJ_m2": "MJ/m²", "MJ_m3": "MJ/m³", "m3_kg": "m³/kg", "mm_min": "mm/min",
    "m_s": "m/s", "percent": "%", "deg": "°", "C": "°C", "mm2": "mm²", "m2": "m²", "um": "µm",
    **{unit: unit for unit in ("mm", "m", "MPa", "kPa", "Pa", "kNm", "kN", "min", "s")},
}  # fmt: skip
_WORDS = {"curve": "Fire", "pp_fibres": "Polypropylene fibres", "yield": "Yield strength"}
_WORDS |= {"depth": "Axis distance", "model": "Spalling model", "physics": "Heat model"}
_HEADINGS = {"": "Case", "initial": "Before the fire", "mechanics": "Load", "faces": "Face"}
_HEADINGS |= {"reinforcement": "Bars", "layers": "layer", "member": "Supports and load"}

_NOT_IN_THE_FORM = ("format", "constants", "fire", "surface_temperature", "layers")


def _is_of(annotation: Any, kind: type) -> bool:
    annotation = getattr(annotation, "__value__", annotation)
    return annotation is kind or any(_is_of(inner, kind) for inner in get_args(annotation))


@dataclass(frozen=True)
class Field:
    key: str

    @property
    def _schema(self) -> Any:
        return KEYS[general_key(self.key)]

    @property
    def label(self) -> str:
        name, shown = self.key.rpartition(".")[2], ""
        if unit := next((unit for unit in _UNITS if name.endswith(f"_{unit}")), None):
            name, shown = name.removesuffix(f"_{unit}"), f" ({_UNITS[unit]})"
        return _WORDS.get(name, name.replace("_", " ").capitalize()) + shown

    @property
    def help(self) -> str:
        field = self._schema
        limits = [f"From {one}" for one in ranges([*field.metadata, field.annotation])[:1]]
        absent = (field.json_schema_extra or {}).get("absent")
        if not absent and isinstance(field.default, int | float | str):
            absent = text_of(field.default)
        return ". ".join(
            filter(None, [field.description, *limits, absent and f"If empty: {absent}"])
        )

    @property
    def choices(self) -> list[str]:
        named = {
            "physics": BUILT_IN_PHYSICS,
            "faces.NAME.fire.curve": CURVES,
            "faces.NAME.layers.material": materials(),
            "spalling.model": MODELS,
            "concrete.base": shipped("concretes"),
        }
        annotation = self._schema.annotation
        if _is_of(annotation, bool) and not _is_of(annotation, str):
            return ["true", "false"]
        return [*named.get(general_key(self.key), ())] or choices(annotation)

    def value(self, text: str | None) -> Any:
        """What was typed. None if that is nothing."""
        annotation, text = self._schema.annotation, (text or "").strip()
        others = (bool, int, float, dict)
        if _is_of(annotation, str) and not any(_is_of(annotation, k) for k in others):
            return (
                parse_value(text) if text.startswith("[") and "edges" in self.key else text or None
            )
        if re.fullmatch(r"-?\d*,(\d{1,2}|\d{4,})|-?0,\d+", text):  # 1,200 could be either
            text = text.replace(",", ".")
        return parse_value(text)


def text_of(value: Any) -> str:
    if value is None or isinstance(value, str):
        return value or ""
    if isinstance(value, dict):
        return "{ " + ", ".join(f"{k} = {_as_toml(v)}" for k, v in value.items()) + " }"
    if isinstance(value, list):
        return f"[{', '.join(map(_as_toml, value))}]"
    return _as_toml(value)


def _as_toml(value: Any) -> str:
    if isinstance(value, dict | list):
        return text_of(value)
    if isinstance(value, float):
        return f"{value:.12g}"
    return tomli_w.dumps({"v": value}).removeprefix("v = ").strip()


def heading(prefix: str) -> str:
    parts = prefix.split(".")
    words = (
        str(int(part) + 1)
        if part.isdecimal() and parts[n - 1] in LISTS
        else _HEADINGS.get(part, part)
        for n, part in enumerate(parts)
    )
    text = " ".join(words)
    return text[:1].upper() + text[1:]


def tables(data: Data) -> Iterator[str]:
    """The prefix of each table that the case has or could have, in the schema's order."""

    def listed(parent: Any, name: str, prefix: str) -> list[str]:
        items = parent.get(name) if isinstance(parent, dict) else None
        items = items if isinstance(items, list) else []
        return [f"{prefix}{name}.{n}" for n, item in enumerate(items) if isinstance(item, dict)]

    yield ""
    for name in (
        key for key in KEYS if "." not in key and any(k.startswith(f"{key}.") for k in KEYS)
    ):
        if name == "faces":
            for face, table in (data["faces"] if isinstance(data.get(name), dict) else {}).items():
                yield from [f"faces.{face}", *listed(table, "layers", f"faces.{face}.")]
        elif name != "laws":  # the browser runs no Python, and leaves the laws to a case file
            yield from listed(data, name, "") if name in LISTS else [name]


def fields_of(prefix: str) -> list[Field]:
    """A face's include those of its fire. Other lists of tables are typed as they are in a file."""
    general = general_key(prefix)
    found = []
    for key in KEYS:
        table, _, name = key.rpartition(".")
        if table == general and name not in _NOT_IN_THE_FORM:
            if general or not any(other.startswith(f"{key}.") for other in KEYS):
                found.append(f"{prefix}.{name}".lstrip("."))
        elif table == f"{general}.fire":
            found.append(f"{prefix}.fire.{name}")
    return [Field(key) for key in found]
