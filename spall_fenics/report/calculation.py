"""The parts that make a report a calculation: its block, its method, its checks and its limits."""

import hashlib
from collections.abc import Iterator
from typing import Any

from spall_fenics.case.load_cases import GIVEN_LOAD, in_words
from spall_fenics.case.project import ProjectTable
from spall_fenics.case.schema import Case
from spall_fenics.case.write import case_toml
from spall_fenics.report import answers
from spall_fenics.report.inputs import entries
from spall_fenics.results.result import Record
from spall_fenics.verdict.check import Check, State, of_analysis
from spall_fenics.verdict.wording import amount, left_out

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
    if case.role.is_whole:
        text = "Beam elements of fibres, with large displacements, are followed through the fire."
        yield "Member", text, "EN 1992-1-2, 4.3.3"
        if case.role.spans:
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
        yield from _structure(case, bool(result.answer.shear))
    if case.required_minutes.keys() & {"E", "I"}:
        text = "No pit goes through. The far face warms by under 140 K, and 180 K at any point."
        yield "E and I", text, "EN 1992-1-2, 2.1.2"
    if result.answer.allowance:
        text = "The run is repeated with given depths lost early and fast, to the nearest 1 mm."
        yield "Allowance", text, ""


def _check(check: Check) -> Row:
    name = check.name
    if check.load_case != GIVEN_LOAD:
        name += f", under {in_words(check.load_case)}"
    if check.with_spalling:
        name += ", as the model's run spalls"
    when = "" if check.time_min is None else f"{check.time_min:.0f} min"
    effect, resistance = (
        "–" if value is None else amount(value, check.unit)
        for value in (check.effect, check.resistance)
    )
    used = "–" if check.utilisation is None else f"{check.utilisation:.2f}"
    state = check.state.upper() if check.state is State.NOT_MET else check.state.value
    return name, when, effect, resistance, used, state


def _checks(result: Record) -> list[Row]:
    heading = "Check", "At", "Effect", "Resistance or limit", "Utilisation", "Result"
    return [heading, *map(_check, of_analysis(result.answer.checks))]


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
    if missing := left_out(of_analysis(result.answer.checks)):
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
    case, answer, project = result.case, result.answer, result.case.project or ProjectTable()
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
        "checks": _checks(result),
        "shear_steps": _shear_steps(answer.shear or {}),
        "opinions": answer.second_opinions or [],
        "allowance": answers.spalling_findings(result),
        "not_checked": list(_not_checked(result)),
        "fingerprint": fingerprint(case),
    }
