"""What every table of a case is made of: keys with a meaning, a range and their usual slips."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from math import isfinite
from typing import Any, Literal, get_args, get_origin

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, model_validator


def spelt(typed: Any, names: Iterable[str]) -> Any:
    """The one of these names that is meant, whatever its capitals, spaces and hyphens."""

    def bare(name: str) -> str:
        return re.sub(r"[\s_-]", "", name.casefold())

    if not isinstance(typed, str) or typed in (names := list(names)):
        return typed
    meant = [name for name in names if bare(name) == bare(typed)]
    return meant[0] if len(meant) == 1 else typed


def choices(annotation: Any) -> list[str]:
    """The values that a key may have, if it is a choice."""
    annotation = getattr(annotation, "__value__", annotation)
    if get_origin(annotation) is Literal:
        return list(get_args(annotation))
    return list(dict.fromkeys(one for inner in get_args(annotation) for one in choices(inner)))


class Table(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, defer_build=True)

    @model_validator(mode="before")
    @classmethod
    def _in_any_capitals(cls, value: Any) -> Any:
        if not isinstance(value, dict):
            return value
        fields = cls.model_fields
        return {
            name: spelt(item, choices(fields[name].annotation))
            if isinstance(item, str) and name in fields
            else item
            for name, item in value.items()
        }

    def given(self) -> dict[str, Any]:
        """The keys that have a value."""
        return {
            key: value
            for key in type(self).model_fields
            if (value := getattr(self, key)) is not None
        }

    def derive(self, name: str, value: Any) -> None:
        """Fill in a key that follows from others. It stays marked as not given, so that a changed
        copy of the case derives it anew."""
        vars(self)[name] = value

    def is_given(self, name: str) -> bool:
        return name in self.model_fields_set

    def __getstate__(self) -> dict[Any, Any]:
        """Without what is cached, which other ranks work out again."""
        own = {key: getattr(self, key) for key in type(self).model_fields}
        return super().__getstate__() | {"__dict__": own}


class KeyProblem(ValueError):
    """What is wrong with `key`, a dotted path below the table that raises it."""

    def __init__(self, key: str, message: str) -> None:
        super().__init__(message)
        self.key = key


@dataclass(frozen=True, eq=False)  # annotations must be hashable in Python 3.12
class Range:
    low: float
    high: float
    slips: Mapping[str, tuple[float, float]]
    """What the user may have had in mind, and the factor and offset that convert it."""
    hint: str = ""

    def __call__(self, value: Any) -> Any:
        if isinstance(value, bool) or not isinstance(value, int | float):
            raise ValueError(f"must be a number, without quotes or a unit, not {value!r:.60}")
        if isinstance(value, float) and not isfinite(value):
            raise ValueError(f"must be a finite number, not {value}")
        if self.low <= value <= self.high:
            return value
        shown = f"{value:g}" if abs(value) < 1e300 else "this"
        raise ValueError(f"{shown} is outside the range {self}. {self._slip(value)}".strip())

    def _slip(self, value: float) -> str:
        for meant, (factor, offset) in self.slips.items():
            if abs(value) < 1e300 and self.low <= (fixed := value * factor + offset) <= self.high:
                return f"If that is {meant}, write {fixed:g}."
        return self.hint

    def __str__(self) -> str:
        return f"{self.low:g} to {self.high:g}"


def within(low: float, high: float, slips: Mapping[str, Any] | None = None, hint: str = "") -> Any:
    """An annotation for a number. A slip is a factor, or a factor and an offset."""
    pairs = {k: v if isinstance(v, tuple) else (v, 0.0) for k, v in (slips or {}).items()}
    return BeforeValidator(Range(low, high, pairs, hint))


def ranges(annotations: Iterable[Any]) -> list[Range]:
    """Every range among these annotations, however deep."""
    found = []
    for annotation in annotations:
        if isinstance(validator := getattr(annotation, "func", None), Range):
            found.append(validator)
        alias = getattr(annotation, "__value__", None)
        found += ranges([alias] if alias else get_args(annotation))
    return found


def key(meaning: str, default: Any = None, absent: str = "") -> Any:
    """A key's entry in the reference. `absent` says what happens when it has no default value."""
    return Field(default, description=meaning, json_schema_extra={"absent": absent})


PER_CENT = {"per cent": 0.01}
METRES = {"in metres": 1e3}
KELVIN = {"in kelvin": (1.0, -273.15)}
