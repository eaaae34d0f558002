"""Keys and values in words, with their units."""

import re
from typing import Any

_UNITS = {
    "kg_m3": "kg/m³", "W_mK": "W/(m K)", "W_m2K": "W/(m² K)", "J_kgK": "J/(kg K)", "kW_m2": "kW/m²",
    "MJ_m2": "MJ/m²", "MJ_m3": "MJ/m³", "m3_kg": "m³/kg", "m2_s": "m²/s", "m_s": "m/s",
    "mm_min": "mm/min", "mm2": "mm²", "m2": "m²", "um": "µm", "percent": "%", "kN_m": "kN/m",
    "C": "°C",
    **{unit: unit for unit in ("mm", "m", "MPa", "kPa", "Pa", "kN", "kNm", "min", "s")},
}  # fmt: skip
_WORDS = {
    "pp fibres": "fibres",
    "pp fibre diameter": "fibre diameter",
    "falls off": "time of falling off",
}


def name_and_unit(key: str) -> tuple[str, str]:
    *tables, last = key.split(".")
    suffix = next((unit for unit in _UNITS if last.endswith(f"_{unit}")), "")
    name = (last.removesuffix(f"_{suffix}") if suffix else last).replace("_", " ")
    name = _WORDS.get(name, name)
    if found := re.search(r"(layers|reinforcement)\.(\d+)", key):
        owner = "layer" if found[1] == "layers" else "bar"
        name = f"{owner} {name}" if found[2] == "0" else f"{name} of {owner} {int(found[2]) + 1}"
    elif tables[:1] == ["faces"] and tables[1:2] not in (["exposed"], []):
        name = f"{name}, {tables[1]}"
    return name, _UNITS.get(suffix, "")


def label(key: str) -> str:
    """As in "Fibres (kg/m³)"."""
    name, unit = name_and_unit(key)
    name = name[:1].upper() + name[1:]
    return f"{name} ({unit})" if unit else name


def show_value(value: Any) -> str:
    return "–" if value is None else f"{value:.4g}" if isinstance(value, float) else str(value)


def amount(key: str, value: Any) -> str:
    return f"{show_value(value)} {name_and_unit(key)[1]}".strip()


def setting(key: str, value: Any) -> str:
    """As in "fibres 2 kg/m³"."""
    return f"{name_and_unit(key)[0]} {amount(key, value)}"
