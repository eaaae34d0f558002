"""A case in words: what will run, with every default and derived value."""

from typing import Any

from spall_fenics.case.faces import FireTable
from spall_fenics.case.schema import Case
from spall_fenics.case.thermal import ThermalTable
from spall_fenics.case.write import estimates
from spall_fenics.geometry.wall import initial_wall
from spall_fenics.physics import water

type Entry = tuple[str, str, str]
"""A dotted key, its value, and where that came from if not from the user."""


def _show(value: Any) -> str:
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, float):
        return f"{value:.6g}"
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(_show, value))}]" if len(value) <= 12 else f"{len(value)} values"
    if isinstance(value, FireTable) and value.time_s:
        peak = max(value.temperature_C or ())
        return (
            f"{len(value.time_s)} points over {value.time_s[-1] / 60:.4g} min, peak {peak:.0f} °C"
        )
    if isinstance(value, FireTable) and len(value.given()) == 1:
        return str(value.curve)
    if isinstance(value, dict) or hasattr(value, "given"):
        items = value if isinstance(value, dict) else value.given()
        return ", ".join(f"{key} = {_show(item)}" for key, item in items.items())
    return str(value)


def _derived(case: Case) -> dict[str, dict[str, tuple[Any, str]]]:
    """What the case leaves to a rule, by table."""
    found: dict[str, dict[str, tuple[Any, str]]] = {
        "concrete": {key: (value, "estimated") for key, value in estimates(case).items()},
        "time": {"step_s": ("adaptive", "default")},
        "output": {"field_interval_s": (case.field_interval, "default")},
    }
    found["concrete"]["steam"] = (case.spalling_model.steam, "default")
    for name, face in case.faces.items():
        found[f"faces.{name}"] = {"fire": ("none: air at the initial state", "default")}
        found[f"faces.{name}"] |= {key: (v, "default") for key, v in face.defaults().items()}
    for name in {name for void in case.voids for name in void}:
        found[f"faces.{name}"]["fire"] = ("none: a closed void, where it is in a hole", "default")
    if case.concrete and case.initial.has_moisture:
        hot = case.initial_state
        moisture = {
            "saturation": hot.saturation,
            "relative_humidity": hot.P / water.saturation_pressure(hot.T),
            "moisture_percent": case.bulk[1],
            "vapour_pressure_Pa": hot.P,
        }
        found["initial"] = {key: (float(value), "derived") for key, value in moisture.items()}
    if case.is_wall:
        found["geometry"] = {"cells": (len(initial_wall(case).grid.cells), "chosen")}
        depths = [1e3 * p[0] for n, p in case.probes.items() if n not in case.output.points_mm]
        found["output"]["depths_mm"] = (depths, "default")
    else:
        cells = case.geometry.cell_sizes(case.is_wet)
        sizes = {"surface_cell_mm": 1e3 * cells.corner, "core_cell_mm": 1e3 * cells.core}
        found["geometry"] = {key: (value, "chosen") for key, value in sizes.items()}
        found["geometry"]["area_mm2"] = (1e6 * case.geometry.polygon().area, "derived")
    density, moisture_percent = case.bulk
    peak = f"a peak for {moisture_percent:.2g} % of moisture"
    peak = peak if (case.thermal or ThermalTable()).has_moisture_peak else "no moisture peak"
    found["thermal"] = {
        "density_kg_m3": (f"EN 1992-1-2, from {density:.0f}", "default"),
        "specific_heat_J_kgK": (f"EN 1992-1-2, with {peak}", "default"),
    }
    return found


def entries(case: Case) -> list[Entry]:
    derived, conduction = _derived(case), case.physics == "conduction"
    tables = {
        "concrete": case.concrete,
        "thermal": case.thermal or (ThermalTable() if conduction else None),
        "geometry": case.geometry,
        "initial": case.initial,
        **{f"faces.{name}": face for name, face in case.faces.items()},
        "spalling": None if conduction else case.spalling,
        "mechanics": None if conduction else case.mechanics,
        "time": case.time,
        "output": case.output,
    }
    unused = {"tolerance"} if case.time.step_s else set()
    unused |= case.spalling.unused() if case.spalling else set()
    rows = [("title", case.title, ""), ("physics", case.physics.rpartition("/")[2], "")]
    for prefix, table in tables.items():
        if table is None:
            continue
        fields = type(table).model_fields
        values = derived.get(prefix, {}) | {
            key: (value, "default" if value == fields[key].default else "")
            for key, value in table.given().items()
            if value != {} and key not in unused
        }
        for key in filter(values.__contains__, dict.fromkeys([*fields, *values])):
            rows.append((f"{prefix}.{key}", _show(values[key][0]), values[key][1]))
    return rows
