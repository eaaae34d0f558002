"""A field of a form: what it shows of a case's tables, and what it writes into them."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import partial
from math import isfinite
from typing import Any, get_args
from urllib.parse import quote, unquote

import tomli_w

from spall_fenics.case.contents import BUILT_IN_PHYSICS
from spall_fenics.case.faces import CURVES
from spall_fenics.case.overrides import Data, parse_value
from spall_fenics.case.shipped import materials, shipped
from spall_fenics.keys import choices
from spall_fenics.spalling import MODELS
from spall_fenics.web.tables import Place, put, value_at
from spall_fenics.web.wording import capital, in_words, key_of, name_of, schema

type Choices = Mapping[str, str]
"""What each is sent as, and its words."""
YES_OR_NO = {"true": "Yes", "false": "No"}
USUAL = "As usual"
_LARGEST_WHOLE = 1e15


class Mistake(Exception):
    """What was typed cannot be put into the case. The message follows the field's label."""


@dataclass(frozen=True)
class Field:
    name: str
    label: str
    places: tuple[Place, ...]
    """The keys that it stands for."""
    read: Callable[[Data], str]
    write: Callable[[Data, str], None]
    unit: str = ""
    hint: str = ""
    choices: Choices = field(default_factory=dict)
    is_needed: bool = False
    is_a_number: bool = False
    is_unknown: bool = False
    """Of a key that the program does not have."""

    def take(self, data: Data, text: str) -> None:
        """Raises Mistake."""
        if self.is_needed and not text.strip():
            raise Mistake("is needed.")
        self.write(data, text.strip())

    def options(self, data: Data) -> Choices:
        """With what the case has now, even if that is none of the usual ones."""
        now = self.read(data)
        return self.choices if now in self.choices else {now: now or "Choose…", **self.choices}


def number(text: str) -> float | int:
    """With a decimal point or a decimal comma."""
    if re.fullmatch(r"-?[1-9]\d{0,2},\d{3}", text):
        either = f"{text.replace(',', '')} or {text.replace(',', '.')}"
        raise Mistake(f"could be {either}. Write one of those.")
    try:
        value = float(re.sub(r"(?<=\d)\s(?=\d{3}\b)", "", text).replace(",", ".").replace("−", "-"))
    except ValueError:
        raise Mistake("must be a number, without its unit.") from None
    if not isfinite(value):
        raise Mistake("must be a number.")
    return int(value) if value.is_integer() and abs(value) < _LARGEST_WHOLE else value


def text_of(value: Any) -> str:
    if value is None or isinstance(value, str):
        return value or ""
    if isinstance(value, float):
        return f"{value:.12g}"
    if isinstance(value, list):
        return f"[{', '.join(_quoted(item) for item in value)}]"
    return _quoted(value)


def _quoted(value: Any) -> str:
    if isinstance(value, list | float):
        return text_of(value)
    return tomli_w.dumps({"v": value}).removeprefix("v = ").strip()


def name_for(place: Place) -> str:
    """A place in a list is marked, since a face may be named by a number."""
    return "/".join(f"#{part}" if isinstance(part, int) else quote(part, safe="") for part in place)


def place_of(name: str) -> Place:
    parts = name.split("/")
    return tuple(int(p[1:]) if re.fullmatch(r"#\d{1,4}", p) else unquote(p) for p in parts)


def _kinds(annotation: Any) -> set[Any]:
    annotation = getattr(annotation, "__value__", annotation)
    if getattr(annotation, "__origin__", None) in (tuple, dict):
        return {annotation.__origin__}
    if hasattr(annotation, "__metadata__"):
        return _kinds(annotation.__origin__)
    inner = [_kinds(part) for part in get_args(annotation) if not isinstance(part, str)]
    return set().union(*inner) - {type(None)} if get_args(annotation) else {annotation}


def _choices(key: str) -> Choices:
    named = {
        "physics": BUILT_IN_PHYSICS,
        "faces.NAME.fire.curve": CURVES,
        "faces.NAME.layers.material": materials(),
        "spalling.model": MODELS,
        "concrete.base": shipped("concretes"),
    }
    annotation = schema()[key].annotation
    if _kinds(annotation) == {bool}:
        return {"": USUAL, **YES_OR_NO}
    names = [*named.get(key, ())] or choices(annotation)
    return {"": USUAL, **{name: capital(name.replace("-", " ")) for name in names}} if names else {}


def _hint(key: str) -> str:
    entry = schema()[key]
    absent = (entry.json_schema_extra or {}).get("absent")
    if not absent and type(entry.default) in (int, float, str, bool):
        absent = text_of(entry.default)
    absent = YES_OR_NO.get(absent or "", absent)
    return in_words(". ".join(filter(None, [entry.description, absent and f"Usually: {absent}"])))


def _read(place: Place, data: Data) -> str:
    return text_of(value_at(data, place))


def _write(place: Place, parse: Callable[[str], Any], data: Data, text: str) -> None:
    put(data, place, parse(text) if text else None)


def _anything(text: str) -> Any:
    try:
        return number(text)
    except Mistake:
        return parse_value(text)


def field_at(place: Place, label: str = "", **more: Any) -> Field:
    """Of one key, as the schema has it. `more` replaces what that says."""
    key = key_of(place)
    name, unit = name_of(key)
    kinds = _kinds(schema()[key].annotation) if key in schema() else set()
    is_a_number = bool(kinds) and kinds <= {int, float}
    parse = number if is_a_number else str if kinds == {str} else _anything
    found: dict[str, Any] = {"unit": unit, "is_a_number": is_a_number}
    if key in schema():
        found |= {"hint": _hint(key), "choices": _choices(key)}
    else:
        found["is_unknown"] = True
    ways = partial(_read, place), partial(_write, place, parse)
    return Field(name_for(place), label or capital(name), (place,), *ways, **found | more)


def is_a_setting(key: str) -> bool:
    """Whether a field of its own can add it to any case: one value, in a table that has no name."""
    is_a_table = any(other.startswith(f"{key}.") for other in schema())
    is_elsewhere = key.startswith(("project.", "reinforcement.", "title", "format", "constants"))
    is_in_a_list = "NAME" in key or key.count(".") > 1 or key.endswith("file")
    return not (
        is_a_table or is_elsewhere or is_in_a_list or dict in _kinds(schema()[key].annotation)
    )
