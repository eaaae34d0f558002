"""A case in words: what will run, with every default and derived value."""

from collections.abc import Callable
from typing import Any

import numpy as np

from spall_fenics.case.faces import FaceTable, FireTable
from spall_fenics.case.member import MemberTable
from spall_fenics.case.regions import OWN_TABLES, RegionTable
from spall_fenics.case.schema import Case
from spall_fenics.case.tables import TransportTable
from spall_fenics.case.thermal import ThermalTable
from spall_fenics.case.write import estimates
from spall_fenics.geometry.wall import initial_wall
from spall_fenics.keys import Table
from spall_fenics.physics import water
from spall_fenics.report.region_notes import concrete_in_words, regions_in_words
from spall_fenics.report.solid_notes import solid_in_words
from spall_fenics.structure.mechanics import restraint_of
from spall_fenics.verdict.rating import FIRE_NAMES

_OF_CAPACITY = {"moment_kNm", "eccentricity_mm", "buckling_length_m", "moment_shape", "strength"}
HELD = {"full": "fully restrained", "no-bending": "held against bending", "free": "unrestrained"}
type Entry = tuple[str, str, str]
"""A dotted key, its value, and where that came from if not from the user."""


def _show(value: Any) -> str:
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, float):
        return f"{value:.6g}"
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(_show, value))}]" if len(value) <= 12 else f"{len(value)} values"
    if isinstance(value, FireTable) and value.flux_kW_m2 and value.time_s:
        peak = f"{value.quantity or 'radiation'}, peak {max(value.flux_kW_m2):.4g} kW/m²"
        return f"{len(value.time_s)} points over {value.time_s[-1] / 60:.4g} min, {peak}"
    if isinstance(value, FireTable) and value.temperature_C and value.time_s:
        hottest = max(value.temperature_C)
        peak = f"peak {hottest:.0f} °C"
        return f"{len(value.time_s)} points over {value.time_s[-1] / 60:.4g} min, {peak}"
    if isinstance(value, FireTable) and value.given().keys() == {"curve"}:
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
    if case.is_structural and case.force:
        found["mechanics"] = {
            "min_eccentricity_mm": (case.min_eccentricity_mm, "default"),
            "imperfection_mm": (1e3 * case.imperfection, "default"),
        }
    if (acting := restraint_of(case)) != case.mechanics.restraint and not case.role.is_whole:
        found.setdefault("mechanics", {})["restraint"] = (acting, "from its ends")
    found["concrete"]["steam"] = (case.spalling_model.steam, "default")
    for name, face in case.faces.items():
        found[f"faces.{name}"] = {"fire": ("none: air at the initial state", "default")}
        found[f"faces.{name}"] |= {key: (v, "default") for key, v in face.defaults().items()}
    for name, face in case.faces.items():
        for number, layer in enumerate(face.layers or ()):
            own = {key: (value, str(layer.material)) for key, value in layer.values().items()}
            found[f"faces.{name}.layers.{number}"] = own
    found["criteria"] = {key: (limit, "the standard's") for key, limit in case.limits.items()}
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
        if not case.is_solid:
            found["geometry"]["area_mm2"] = (1e6 * case.area, "derived")
    density, moisture_percent = case.bulk
    peak = f"a peak for {moisture_percent:.2g} % of moisture"
    peak = peak if (case.thermal or ThermalTable()).has_moisture_peak else "no moisture peak"
    found["thermal"] = {
        "density_kg_m3": (f"EN 1992-1-2, from {density:.0f}", "default"),
        "specific_heat_J_kgK": (f"EN 1992-1-2, with {peak}", "default"),
    }
    return found


def _tables_of(region: RegionTable) -> dict[str, Table | None]:
    """Itself and those within it, by the ends of their keys."""
    names = ("concrete", "initial", "thermal", "inert")
    return {"": region} | {f".{name}": getattr(region, name) for name in names}


def entries(case: Case) -> list[Entry]:
    derived, conduction = _derived(case), case.physics == "conduction"
    tables = {
        "concrete": case.concrete,
        "thermal": case.thermal or (ThermalTable() if conduction else None),
        "transport": case.transport or (TransportTable() if case.physics == "multiphase" else None),
        "geometry": case.geometry,
        "initial": case.initial,
        **{
            f"regions.{name}{part}": table
            for name, region in (case.regions or {}).items()
            for part, table in _tables_of(region).items()
        },
        "conditioning": case.conditioning,
        **{f"faces.{name}": face for name, face in case.faces.items()},
        **{
            f"faces.{name}.layers.{number}": layer
            for name, face in case.faces.items()
            for number, layer in enumerate(face.layers or ())
        },
        "spalling": None if conduction and case.spalling_model.predicts else case.spalling,
        **{f"reinforcement.{n}": table for n, table in enumerate(case.reinforcement or ())},
        "mechanics": case.mechanics if case.is_wet or case.is_structural else None,
        "links": case.links,
        "member": case.member,
        "loads": case.loads,
        "national": case.national,
        "criteria": case.criteria,
        "time": case.time,
        "output": case.output,
    }
    unused = {"layers", "tests", "inert", "as_read", *OWN_TABLES} | (
        {"tolerance"} if case.time.step_s else set()
    )
    unused |= set() if case.is_structural else _OF_CAPACITY
    if case.role.is_strip or not case.is_structural:
        unused |= {"side_moment_kNm", "side_eccentricity_mm"}
    if case.role.is_whole:
        unused |= {"restraint", "load_MPa", "side_moment_kNm", "side_eccentricity_mm"}
        unused |= _OF_CAPACITY - {"strength"}
    elif restraint_of(case) != case.mechanics.restraint:
        unused.add("restraint")
    unused |= case.spalling.unused() if case.spalling else set()
    rows = [("title", case.title, ""), ("physics", case.physics.rpartition("/")[2], "")]

    def origin(key: str, table: Table, name: str) -> str:
        """Empty for what the user gave."""
        if found := case.origin_of(key):
            return found
        if key in case.derived_keys:
            is_default = getattr(table, name) == type(table).model_fields[name].default
            return "default" if is_default or name == "yield_MPa" else "derived"
        if key == "concrete.compressive_strength_MPa" and case.concrete and case.concrete.grade:
            return "derived"
        return ""

    for prefix, table in tables.items():
        if table is None:
            continue
        fields = type(table).model_fields
        values = derived.get(prefix, {}) | {
            key: (value, origin(f"{prefix}.{key}", table, key))
            for key, value in table.given().items()
            if value != {} and key not in unused
        }
        for key in filter(values.__contains__, dict.fromkeys([*fields, *values])):
            rows.append((f"{prefix}.{key}", _show(values[key][0]), values[key][1]))
    if case.initial.profile:
        rows.append(("initial", f"a profile against mm: {_show(case.initial.profile)}", ""))
    for name in (name for name, face in case.faces.items() if face.surface_temperature):
        idle = [f"faces.{name}.{key}" for key in ("fire", "convection_W_m2K", "emissivity")]
        rows = [row for row in rows if row[0] not in idle]
    rows += [(f"constants.{name}", _show(v), "") for name, v in (case.constants or {}).items()]
    for prefix, own in case.by_prefix.items():
        if prefix and own.concrete is not case.concrete:
            found = estimates(own).items()
            rows += [(f"{prefix}concrete.{key}", _show(value), "estimated") for key, value in found]
        for kind, law in own.own_laws.items():
            rows.append((f"{prefix}laws.{kind}", law.described(kind), ""))
            constants = law.constants | ({"delay_s": law.delay_s} if law.delay_s else {})
            rows += [
                (f"{prefix}laws.{kind}.{k}", _show(value), "") for k, value in constants.items()
            ]
    for number, test in enumerate(case.concrete.tests or () if case.concrete else ()):
        specimen = test.case["title"] if test.case else "this case"
        rows.append((f"concrete.tests.{number}", f"{specimen}: {_show(test.spalled_mm)} mm", ""))
    return rows


def fire_in_words(fire: FireTable) -> str:
    if fire.kind == "flux":
        return f"a radiant flux of up to {max(np.ravel(fire.flux_kW_m2)):g} kW/m²"
    return (
        FIRE_NAMES.get(fire.curve or "", f"{fire.curve} fire")
        if fire.curve
        else f"a curve of {_show(fire)}"
    )


def _heating_in_words(face: FaceTable) -> str:
    words = fire_in_words(face.fire) if face.fire else ""
    return f"{words}, on the surface itself" if face.surface_temperature else words


def _faces_in_words(case: Case, describe: Callable[[FaceTable], str]) -> str:
    """Faces that are alike are named together."""
    groups: dict[str, list[str]] = {}
    for name, face in case.faces.items():
        if words := describe(face):
            groups.setdefault(words, []).append(name)
    return "; ".join(f"{words} ({', '.join(names)})" for words, names in groups.items())


def layers_in_words(face: FaceTable) -> str:
    return " + ".join(
        f"{layer.thickness_mm:.3g} mm of {layer.material or 'a layer'}"
        + ("" if layer.falls_off_min is None else f" until {layer.falls_off_min:g} min")
        for layer in face.layers or ()
    )


def _member_in_words(table: MemberTable, unit: str) -> str:
    if table.kind == "ring":
        return (
            f"{table.vertical_kPa:g} kPa vertically and {table.horizontal_kPa:g} horizontally, on "
            f"a ring of radius {table.radius_m:g} m with {table.joints or 'no'} joints, in "
            f"ground of {table.ground_modulus_MPa:g} MPa; heated over {table.heated_deg or 360:g}°"
        )
    spans, spring = (
        " + ".join(f"{span:g}" for span in table.spans_m or ()),
        table.axial_stiffness_kN_m,
    )
    held = f"an axial spring of {spring:g} kN/m" if spring else "free to lengthen"
    ends = " and ".join(dict.fromkeys(table.both_ends))
    return f"{table.load_kN_m:.4g} {unit} on {spans} m; {ends} ends, {held}"


def _loads_in_words(case: Case) -> str:
    if case.member and case.role.is_whole:
        return _member_in_words(case.member, case.role.spread_unit)
    table, kN, kNm = case.mechanics, case.role.unit("kN"), case.role.unit("kNm")
    sense = "" if case.force else ", hogging" if table.moment_kNm < 0.0 else ", sagging"
    stress = f"{1e-6 * case.force / case.area:.3g} MPa"
    parts = {
        stress if case.is_solid else f"{1e-3 * case.force:,.0f} {kN} ({stress})": case.force,
        f"{table.transverse_load_MPa:g} MPa across": table.transverse_load_MPa,
        f"{table.eccentricity_mm:g} mm off centre": table.eccentricity_mm,
        f"{abs(table.moment_kNm):g} {kNm}{sense}": table.moment_kNm,
        f"a shear of {table.shear_kN or 0:g} {kN}": table.shear_kN,
        f"{table.side_eccentricity_mm:g} mm to the side": table.side_eccentricity_mm,
        f"{table.side_moment_kNm:g} kNm sideways": table.side_moment_kNm,
        f"buckling length {table.buckling_length_m:g} m": table.buckling_length_m,
    }
    loads = ", ".join(words for words, given in parts.items() if given) or "none"
    return f"{loads}; {HELD[restraint_of(case)]}" if case.is_wet else loads


def outline(case: Case) -> list[tuple[str, str]]:
    """What was analysed, in a few lines."""
    shape = case.geometry
    if case.role.is_strip:
        member = f"a wall or slab, {shape.thickness_mm:g} mm thick"
    elif shape.is_solid:
        member = solid_in_words(case)
    elif shape.is_revolved:
        radius, height = 1e3 * shape.polygon().bounds[2], 1e3 * np.ptp(shape.rings()[0][0][:, 1])
        kind = "a cylinder" if shape.shape == "cylinder" else "a body of revolution"
        member = f"{kind}, Ø{2.0 * radius:.4g} × {height:.4g} mm"
    else:
        width, height = 1e3 * np.ptp(shape.rings()[0][0], axis=0)
        kind = {"rectangle": "a rectangular", "circle": "a circular"}.get(shape.shape, "a")
        member = f"{kind} section, {width:.4g} × {height:.4g} mm"
        if voids := len(shape.holes or ()):
            member += f", with {voids} voids" if voids > 1 else ", with 1 void"
    steel = (
        (
            f"Ø{t.diameter_mm:g} every {t.spacing_mm:g} mm"
            if t.spacing_mm
            else f"{len(g.x)} Ø{t.diameter_mm:g}"
        )
        + (f", {t.depth_mm:.3g} mm to the centre" if t.depth_mm else "")
        + (f", from {t.from_m:g} m" if t.from_m else "")
        + (f", to {t.to_m:g} m" if t.to_m else "")
        for t, g in zip(case.reinforcement or (), case.bars, strict=True)
    )
    links = [f"links Ø{t.diameter_mm:g} every {t.spacing_mm:g} mm" for t in [case.links] if t]
    fires = _faces_in_words(case, _heating_in_words)
    lines = {
        "Member": member,
        "Concrete": concrete_in_words(case),
        "Regions": "; ".join(f"{name}: {words}" for name, words in regions_in_words(case)),
        "Steel": "; ".join([*steel, *links]),
        "Protection": _faces_in_words(case, layers_in_words),
        "Fire": f"{case.time.duration_min:g} min of {fires}" if fires else "none",
        "Load": _loads_in_words(case) if case.is_wet or case.is_structural else "",
        "Model": case.physics.rpartition("/")[2]
        + (f", {case.spalling.model}" if case.spalling else ""),
    }
    return [(label, text) for label, text in lines.items() if text]
