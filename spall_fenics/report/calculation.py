"""The parts that make a report a calculation: its block, its method, its checks and its limits."""

import hashlib
from collections.abc import Iterator
from typing import Any

import numpy as np

from spall_fenics.case.project import ProjectTable
from spall_fenics.case.schema import Case
from spall_fenics.case.write import case_toml
from spall_fenics.report import answers
from spall_fenics.report.inputs import entries
from spall_fenics.results.recorder import INSULATION_RISES
from spall_fenics.results.result import Record
from spall_fenics.verdict.statement import CRITERIA, left_out

type Row = tuple[str, ...]

_HEAT = {
    "conduction": (
        "Heat is conducted, with the properties of [thermal]; by default the Eurocode's.",
        "EN 1992-1-2, 3.3 and 4.3.2",
    ),
    "hygrothermal": (
        "Heat and moisture move together, and give the pore pressure.",
        "Beneš and Štefan; EN 1992-1-2, 4.3.2",
    ),
    "multiphase": ("Heat, water and air move together.", "EN 1992-1-2, 4.3.2"),
}


def fingerprint(case: Case) -> str:
    """The start of the SHA-256 of the case.toml that the run has written."""
    return hashlib.sha256(case_toml(case).encode("utf-8", "replace")).hexdigest()[:16]


def _structure(case: Case, has_shear: bool) -> Iterator[Row]:
    strength = f"the {case.mechanics.strength} strength, {case.resisting_strength / 1e6:g} MPa"
    yield (
        "Materials",
        f"Concrete has {strength}, carries no tension, and never recovers. Partial factors are 1.",
        "EN 1992-1-2, 2.3, 3.2.2 to 3.2.4, 6.1",
    )
    if case.member:
        text = "Beam elements of fibres, with large displacements, are followed through the fire."
        yield "Member", text, "EN 1992-1-2, 4.3.3"
        if case.member.kind == "span":
            text = "It fails at L²/400d with a rate of L²/9000d a minute, or at 1.5 L²/400d."
            yield "Deflection", text, "EN 1363-1, 11.1"
        else:
            text = "Radial springs of E_s/r. With n > 4 joints, the stiffness is (4/n)² of EI."
            yield "Ground and joints", text, "Muir Wood (1975)"
    else:
        text = "A section of fibres, with thermal strains, is followed through the fire."
        yield "Member", text, "EN 1992-1-2, 4.3.3"
    if case.force:
        text = (
            f"A bow of {1e3 * case.imperfection:.3g} mm and a least eccentricity of "
            f"{case.min_eccentricity_mm:.3g} mm lie in the worst direction."
        )
        yield "Second order", text, "EN 1992-1-1, 5.2(7), 6.1(4)"
    if has_shear:
        text = "On the cool, unspalled section. A link that is bared has the fire's temperature."
        yield "Shear", text, "EN 1992-1-2, Annex D; EN 1992-1-1, 6.2"


def _method(result: Record) -> Iterator[Row]:
    case = result.case
    yield "Step", "How", "Clause"
    yield "Fire", "The gas heats each face by convection and radiation.", "EN 1991-1-2, 3.1, 3.2"
    yield "Temperatures", *_HEAT.get(case.physics, ("By the user's own physics.", ""))
    if case.predicts_spalling or case.spalling_model.schedule():
        model = case.spalling and case.spalling.model
        text = f"Concrete is removed as it spalls, by the model “{model}”."
        yield "Spalling", text, "EN 1992-1-2, 4.5 and 6.2 ask for it"
    if case.is_structural:
        yield from _structure(case, "shear" in result.summary)
    if case.required_minutes.keys() & {"E", "I"}:
        text = "No pit goes through. The far face warms by under 140 K, and 180 K at any point."
        yield "E and I", text, "EN 1992-1-2, 2.1.2"
    if "spalling_allowance_mm" in result.summary:
        text = "The run is repeated with given depths lost early and fast, to the nearest 1 mm."
        yield "Allowance", text, ""


def _check(name: str, effect: float, resistance: float, unit: str) -> Row:
    digits = int(resistance < 100.0)
    used = f"{effect / resistance:.2f}" if resistance else "–"
    return name, f"{effect:,.{digits}f} {unit}", f"{resistance:,.{digits}f} {unit}", used


def _checks(result: Record) -> Iterator[Row]:
    """The worst up to the required time."""
    case, s, history = result.case, result.summary, result.history
    (unit, load), due = case.measured_load, max(case.required_times, default=case.latest_end)
    yield "Check", "Effect", "Resistance or limit", "Utilisation"
    name = "Load" if case.member else "Axial load, with its moments"
    if unit == "kNm":
        name = "Hogging moment" if load < 0.0 else "Sagging moment"
    if (capacity := s.get(f"rated_capacity_{unit}")) is not None:
        yield _check(name, abs(load), abs(capacity), answers.load_unit(case))
    elif failure := s.get("failure"):
        effect = f"{abs(load):,.1f} {answers.load_unit(case)}"
        yield name, effect, f"it has failed at {failure['minutes']:.0f} min", "over 1"
    if shear := s.get("shear"):
        yield _check("Shear", shear["V_Ed_kN"], shear["V_Rd_kN"], "kN" + "/m" * case.is_wall)
    if (share := s.get("deflection_utilisation")) is not None:
        yield "Deflection and its rate", "", "EN 1363-1's", f"{share:.2f}"
    if "I" in case.required_minutes and 60.0 * s["end_time_min"] >= due - 1e-3:
        hottest = np.nanmax(
            history["unexposed_C"][history["time_s"] <= due + 1e-3], initial=-np.inf
        )
        if np.isfinite(rise := hottest - case.initial.temperature_C):
            yield _check("Mean warming of the far face", rise, INSULATION_RISES[0], "K")
    for name, limit in case.limits.items():
        if (value := s["criteria"][name]["value"]) is not None:
            yield _check(CRITERIA[name][0], value, limit, CRITERIA[name][1])


def _shear_steps(shear: dict[str, Any]) -> list[Row]:
    names = {
        "b_w_mm": "b_w of the reduced section (mm)",
        "d_mm": "d (mm)",
        "A_sl_mm2": "A_sl, times its share of strength left (mm²)",
        "sigma_cp_MPa": "σ_cp (MPa)",
        "V_Rd_c_kN": "V_Rd,c by (6.2) (kN)",
        "links_C": "The links' temperature (°C)",
        "f_yw_MPa": "f_yw there (MPa)",
        "V_Rd_s_kN": "The lesser of V_Rd,s and V_Rd,max, at the best cot θ (kN)",
    }
    return [(name, f"{shear[key]:z,.1f}") for key, name in names.items() if key in shear]


def _not_checked(result: Record) -> Iterator[str]:
    case = result.case
    if missing := left_out(result.summary["criteria"]):
        yield f"Not assessed: {missing}."
    if case.is_structural and case.is_loaded:
        yield f"{', '.join(answers.unchecked(result)).capitalize()}."
        yield "The loads, which are taken as those of the fire's combination; and the cold design."
    else:
        yield "Whether it carries any load."
    if not case.predicts_spalling:
        yield "Whether, and how far, this concrete spalls."
    if not case.until_cold:
        yield "The cooling after the fire."
    if caveat := answers.model_caveat(result):
        yield caveat


def calculation(result: Record) -> dict[str, Any]:
    """For calculation.html. A run that an earlier release stored may lack some parts."""
    case, s, project = result.case, result.summary, result.case.project or ProjectTable()
    head = [project.number, project.name, project.member or case.title]
    head += [f"rev. {project.revision}"] * bool(project.revision)
    inputs = [(key, value, how or "given") for key, value, how in entries(case)]
    minutes = max(case.required_minutes.values(), default=None)
    return {
        "project": project,
        "head": " · ".join(filter(None, head)),
        "inputs": [("Key", "Value", "Origin"), *inputs],
        "method": list(_method(result)),
        "when": f"up to {minutes:g} min" if minutes else "in the whole run",
        "checks": list(_checks(result)),
        "shear_steps": _shear_steps(s.get("shear", {})),
        "opinions": s.get("second_opinions", []),
        "allowance": answers.spalling_findings(result),
        "not_checked": list(_not_checked(result)),
        "fingerprint": fingerprint(case),
    }
