"""The number that a study fits, draws or searches for."""

from dataclasses import dataclass
from math import exp, log
from typing import Any

import numpy as np

from spall_fenics.case.explain import general_key, unknown_key, walk_keys
from spall_fenics.case.laws import LawTable
from spall_fenics.case.load import case_data
from spall_fenics.case.schema import Case
from spall_fenics.case.write import estimates
from spall_fenics.errors import InputError
from spall_fenics.keys import Range, ranges

_WIDE = 1e30
"""Nothing bounds the constant of a law or of a physics file. One that starts positive stays so."""


def _is_a_constant(key: str) -> bool:
    table, _, name = general_key(key).rpartition(".")
    return table == "constants" or (table == "laws.NAME" and name not in LawTable.model_fields)


def check_key(key: str, flag: str) -> Any:
    """Its field. A constant has none, and is checked when the case is built with it."""
    if _is_a_constant(key):
        return None
    if (entry := dict(walk_keys()).get(general_key(key))) is None:
        raise InputError(f"{flag} {key}: {unknown_key(key)}")
    return entry


def value_of(case: Case, key: str) -> Any:
    """As the case runs with it, be it given, estimated or a material's."""
    value: Any = case_data(case)
    value["concrete"] = estimates(case) | (case.concrete.given() if case.concrete else {})
    for name, face in case.faces.items():
        layers = {"layers": [layer.values() for layer in face.layers or ()]}
        value["faces"][name] = face.defaults() | value["faces"][name] | layers
    for part in key.split("."):
        if isinstance(value, list):
            value = {str(place): item for place, item in enumerate(value)}
        value = value.get(part) if isinstance(value, dict) else None
    return value


@dataclass(frozen=True)
class Parameter:
    """A key as the optimiser sees it: 1 at the start, and logarithmic if it must be positive."""

    key: str
    start: float
    low: float
    high: float

    @classmethod
    def of(cls, case: Case, key: str) -> "Parameter":
        entry, value = check_key(key, "--fit"), value_of(case, key)
        valid: Range | None
        if entry is not None:
            valid = next(iter(ranges([entry.annotation, *entry.metadata])), None)
        else:
            value = None if value is None else float(value)
            valid = Range(1.0 / _WIDE if (value or 0.0) > 0.0 else -_WIDE, _WIDE, {})
        if ".layers." in key and key.endswith("conductivity_W_mK") and value is not None:
            # One number takes the place of a table. conductivity_factor keeps the table's shape.
            value = float(value if isinstance(value, int | float) else np.mean(value, axis=0)[1])
            valid = Range(1e-3, 1e3, {})
        if (
            valid is None
            or key.startswith(("time.", "output."))
            or not isinstance(value, float | None)
        ):
            raise InputError(
                f"--fit {key}: only a physical quantity given by a number can be fitted."
            )
        if value is None:
            raise InputError(f"--fit {key}: has no value to start from. Give one with --set.")
        return cls(key, value, valid.low, valid.high)

    @property
    def _scale(self) -> float:
        return abs(self.start) or (1.0 if self.high == _WIDE else 0.05 * (self.high - self.low))

    def value(self, x: float) -> float:
        value = (
            self.start * exp(x - 1.0) if self.low > 0.0 else self.start + (x - 1.0) * self._scale
        )
        return min(max(value, self.low), self.high)

    def position(self, value: float) -> float:
        return 1.0 + (
            log(value / self.start) if self.low > 0.0 else (value - self.start) / self._scale
        )

    def slope(self, x: float) -> float:
        return self.value(x) if self.low > 0.0 else self._scale
