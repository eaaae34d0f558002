"""summary.json: the one place where an `Answer` becomes its keys, and is read from them again.

Most figures have the same name in both. The few that do not are spelt out here.
"""

import re
from collections.abc import Mapping
from dataclasses import fields, is_dataclass
from enum import Enum
from functools import cache
from typing import Any

from pydantic import TypeAdapter

from spall_fenics.results.answer import Answer, Capacity
from spall_fenics.verdict.allowance import Trial
from spall_fenics.verdict.check import Check
from spall_fenics.verdict.odds import OddsFigures

FORMAT = 1
"""Of summary.json, and with it of history.csv and fields.pvd."""
type Summary = dict[str, Any]

_LEFT_OUT_IF_NONE = {
    "stopped_in", "peak_gas_pressure_MPa", "peak_face_failure", "thickness_left_mm",
    "spalled_area_mm2", "mean_depth_mm", "if_propped", "own_tests", "mean_warming_K",
    "peak_warming_K", "layers", "still_weakening", "bars_C", "interaction", "shear_capacity_kN",
    "shear", "force_kN", "max_moment_kNm", "min_moment_kNm", "deflection_mm",
    "deflection_utilisation", "uplift", "shapes", "rating", "rating_without_spalling",
    "under_own_weight", "second_opinions", "measured", "convergence", "earlier_mechanics_min",
    "regions", "solid", "not_assessed", "fire_load_kN_m", "fire_load_kN", "tables",
    "buried_failure", "worst_load_case",
}  # fmt: skip
_OF_A_STRUCTURE = ("utilisation", "failure")
_NO_ODDS = dict.fromkeys(("spalling_probability", "depth_range_mm", "depth_if_spalled_mm"))
_CAPACITIES = {
    "cold": "cold_capacity_{}",
    "last": "capacity_{}",
    "least": "least_capacity_{}",
    "least_min": "least_capacity_min",
    "residual": "residual_capacity_{}",
    "rated": "rated_capacity_{}",
}
_FINER_RUN = ("finer_status", "finer_steps")


def plain(value: Any) -> Any:
    """As JSON has it."""
    if is_dataclass(value):
        return _of_fields(value)
    if isinstance(value, Enum):
        return value.value
    if isinstance(value, dict):
        return {key: plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    return value


def _of_fields(figures: Any) -> Summary:
    values = {field.name.rstrip("_"): getattr(figures, field.name) for field in fields(figures)}
    if isinstance(figures, Check):
        values["utilisation"] = figures.utilisation
    elif isinstance(figures, Trial):
        del values["margin"]  # it only steers the search, and may be infinite
    elif isinstance(figures, OddsFigures):
        values = {name: value for name, value in values.items() if value is not None}
    return {
        name: plain(value)
        for name, value in values.items()
        if value is not None or name not in _LEFT_OUT_IF_NONE
    }


def _capacity_keys(capacity: Capacity) -> Summary:
    keys = {key.format(capacity.unit): getattr(capacity, name) for name, key in _CAPACITIES.items()}
    if capacity.rated is None:
        del keys[f"rated_capacity_{capacity.unit}"]
    return keys


def _keys_of(answer: Answer, name: str, value: Any) -> Summary:
    """Those that one field of the answer gives."""
    found: Summary = {}
    match name:
        case "local_checks":
            pass
        case "spalling_depth_mm" if answer.solid:
            found = {name: None}
        case "odds":
            found = _NO_ODDS | (value or {})
        case "isotherms":
            for isotherm in answer.isotherms:
                found[f"isotherm_{isotherm.celsius:g}C_depth_mm"] = isotherm.depth_mm
                if isotherm.area_below_mm2 is not None:
                    found[f"area_below_{isotherm.celsius:g}C_mm2"] = isotherm.area_below_mm2
        case "balances":
            found = {"water_balance_error": None}
            for balance in answer.balances:
                found[f"{balance.name}_balance_error"] = balance.error
                found[f"{balance.name}_{balance.unit}"] = balance.terms
        case "capacity":
            found = _capacity_keys(answer.capacity) if answer.capacity else {}
        case "allowance":
            if value:
                found = {"spalling_allowance_mm": value["depth_mm"]}
                found["allowance_trials"] = value["trials"]
        case "convergence":
            found = {name: {key: value[key] for key in _FINER_RUN} | value["figures"]}
        case _ if name in _OF_A_STRUCTURE and value is None and not answer.capacity:
            pass
        case _:
            found = {name: value}
    return found


def summary_of(answer: Answer) -> Summary:
    summary: Summary = {"format": FORMAT}
    for name, value in _of_fields(answer).items():
        summary |= _keys_of(answer, name, value)
    return summary


def without_figures(answer: Answer) -> Summary:
    """Of a case that was not run."""
    summary = summary_of(answer)
    return {key: summary[key] for key in ("status", "verdict", "statement", "passed", "warnings")}


def _isotherms(summary: Mapping[str, Any]) -> list[Summary]:
    named = (re.fullmatch(r"isotherm_(.+)C_depth_mm", key) for key in summary)
    return [
        {
            "celsius": float(found[1]),
            "depth_mm": summary[found[0]],
            "area_below_mm2": summary.get(f"area_below_{found[1]}C_mm2"),
        }
        for found in named
        if found
    ]


def _balances(summary: Mapping[str, Any]) -> list[Summary]:
    named = (re.fullmatch(r"(.+)_(kg_m2?|kg)", key) for key in summary)
    return [
        {"name": found[1], "unit": found[2], "error": error, "terms": summary[found[0]]}
        for found in named
        if found and (error := summary.get(f"{found[1]}_balance_error")) is not None
    ]


def _capacity(summary: Mapping[str, Any]) -> Summary | None:
    for key in summary:
        if (unit := key.removeprefix("cold_capacity_")) != key:
            values = {name: summary.get(key.format(unit)) for name, key in _CAPACITIES.items()}
            return values | {"unit": unit}
    return None


@cache
def _reader() -> TypeAdapter[Answer]:
    return TypeAdapter(Answer)


def answer_of(summary: Mapping[str, Any]) -> Answer:
    """From the summary of this or of any earlier release. Raises ValueError if it is damaged."""
    grouped: Summary = {
        "isotherms": _isotherms(summary),
        "balances": _balances(summary),
        "capacity": _capacity(summary),
    }
    if summary.get("solid"):
        grouped["spalling_depth_mm"] = 0.0
    if summary.get("spalling_probability") is not None:
        grouped["odds"] = summary
    if "spalling_allowance_mm" in summary:
        depth, trials = summary["spalling_allowance_mm"], summary["allowance_trials"]
        grouped["allowance"] = {"depth_mm": depth, "trials": trials}
    if finer := summary.get("convergence"):
        figures = {key: value for key, value in finer.items() if key not in _FINER_RUN}
        grouped["convergence"] = finer | {"figures": figures}
    return _reader().validate_python({**summary, **grouped})
