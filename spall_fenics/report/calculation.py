"""A run with criteria as a calculation of three pages. It shows the verdict, and works out none."""

import hashlib
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from markupsafe import Markup

from spall_fenics.case.project import ProjectTable
from spall_fenics.case.schema import Case
from spall_fenics.case.write import case_toml
from spall_fenics.report import answers, headline
from spall_fenics.report.answers import Finding
from spall_fenics.report.member_drawing import member_drawing
from spall_fenics.report.odds_drawing import odds_drawing
from spall_fenics.report.particulars import Input, load_lines, particulars
from spall_fenics.report.section_drawing import section_drawing
from spall_fenics.report.spalling_notes import spalling_notes
from spall_fenics.report.typeset import with_editions, without_keys
from spall_fenics.report.worked_checks import WorkedCheck, worked_checks
from spall_fenics.report.working import Line, Working
from spall_fenics.results.result import Record
from spall_fenics.verdict.check import of_analysis
from spall_fenics.verdict.wording import left_out

type Basis = tuple[str, str]
"""How a part of the simulation works, and its clause."""

_HEAT = {
    "conduction": "Heat is conducted, by default with the Eurocode's properties.",
    "hygrothermal": "Heat and moisture move together, after Beneš and Štefan.",
    "multiphase": "Heat, water and air move together.",
}
_OF_THE_WHOLE_RUN = ("The concrete reached", "The member is still weakening")
"""Routine warnings start so with what happens after the required time."""


@dataclass(frozen=True)
class Calculation:
    """What sheets.html prints."""

    title: str
    project: ProjectTable
    date: str
    verdict: str
    tone: str
    drawings: list[Markup]
    particulars: list[tuple[str, list[Input]]]
    loads: list[Line]
    checks: list[WorkedCheck]
    criteria: list[list[str]]
    """In place of the checks, which earlier releases did not store."""
    basis: list[Basis]
    spalling: list[Finding]
    odds: Markup | None
    not_checked: list[str]
    warnings: list[str]
    versions: str
    fingerprint: str

    @property
    def head(self) -> str:
        project = self.project
        revision = project.revision and f"rev. {project.revision}"
        parts = (project.number, project.name, project.member or self.title, revision)
        return " · ".join(filter(None, parts))


def fingerprint(case: Case) -> str:
    """The start of the SHA-256 of the case.toml that the run has written."""
    return hashlib.sha256(case_toml(case).encode("utf-8", "replace")).hexdigest()[:16]


def _structure(case: Case) -> Iterator[Basis]:
    strength = f"{case.mechanics.strength} strength of {case.resisting_strength / 1e6:g} MPa"
    text = f"Concrete has its {strength}, and carries no tension. Partial factors are 1."
    yield text, "EN 1992-1-2, 2.3, 3.2"
    if case.role.spans and case.role.spans.cross:
        text = "Yield lines give its capacity, from the moments that its hot sections resist."
        yield text, "EN 1992-1-2, 4.3.3"
        return
    model = "Beam elements of fibres are" if case.role.is_whole else "A section of fibres is"
    text = f"{model} followed through the fire, with thermal strains and large displacements."
    yield text, "EN 1992-1-2, 4.3.3"
    if case.role.spans:
        text = "Deflection is limited to L²/400d with a rate of L²/9000d a minute, or 1.5 L²/400d."
        yield text, "EN 1363-1, 11.1"
    elif case.role.is_whole:
        text = "The ground is radial springs. With n > 4 joints, the stiffness is (4/n)² of EI."
        yield text, "Muir Wood (1975)"
    if case.force:
        text = (
            f"A bow of {1e3 * case.imperfection:.3g} mm and a least eccentricity of "
            f"{case.min_eccentricity_mm:.3g} mm lie in the worst direction."
        )
        yield text, "EN 1992-1-1, 5.2(7), 6.1(4)"


def _steel_temperature(result: Record) -> str:
    """At the required time, if the run got so far."""
    due, history = max(result.case.required_minutes.values(), default=None), result.history
    if due is None or "steel_C" not in history or history["time_s"][-1] < 60.0 * due - 1e-3:
        return ""
    celsius = np.interp(60.0 * due, history["time_s"], history["steel_C"])
    bared = result.answer.cover_exposed_min
    where = ", under the deepest pit" if result.answer.has_pits else ""
    if bared is not None and bared <= due:
        where = ", where a pit has bared it"
    said = f" At {due:g} min the hottest steel is at {celsius:.0f} °C{where}."
    return said if np.isfinite(celsius) else ""


def _basis(result: Record) -> Iterator[Basis]:
    case = result.case
    heat = _HEAT.get(case.physics, "The temperatures are by the user's own physics.")
    yield heat + _steel_temperature(result), "EN 1992-1-2, 4.3.2"
    if case.is_structural:
        yield from _structure(case)
    if result.answer.allowance:
        yield "The allowance is found to 1 mm, by runs that lose given depths early and fast.", ""


def _not_checked(result: Record) -> Iterator[str]:
    case = result.case
    if missing := left_out(of_analysis(result.answer.checks)):
        yield f"Not assessed: {without_keys(missing)}."
    if case.is_structural and case.is_loaded:
        yield from (f"{words}." for words in answers.not_computed(result))
        if case.role.loads:
            yield "Shear and service when cold."
        else:
            yield "The combination of the loads, and the cold design."
    else:
        yield "Whether it carries any load."
    if not case.predicts_spalling:
        yield "Whether, and how far, this concrete spalls."
    if not case.until_cold:
        yield "The cooling after the fire, in which a member weakens further."


def _warnings(result: Record) -> Iterator[str]:
    answer = result.answer
    yield from (with_editions(without_keys(warning)) for warning in answer.chief_warnings)
    if caveat := answers.model_caveat(result):
        yield caveat
    routine = (
        sentence
        for warning in answer.routine_warnings
        for sentence in warning.removesuffix(".").split(". ")
        if not (sentence.startswith(_OF_THE_WHOLE_RUN) or "until_cold" in sentence)
    )
    if said := ". ".join(routine):
        yield f"As in any hot run, some laws are taken beyond their range. {said}."


def calculation(result: Record) -> Calculation:
    case, answer, working = result.case, result.answer, Working()
    loads = load_lines(case, case.role.loads, working) if case.role.loads else []
    return Calculation(
        title=case.title,
        project=case.project or ProjectTable(),
        date=answer.date,
        verdict=without_keys(" ".join([headline.statement(result), *headline.doubts(result)])),
        tone=headline.tone(result),
        drawings=list(filter(None, [section_drawing(case), member_drawing(case)])),
        particulars=particulars(case),
        loads=loads,
        checks=worked_checks(result, working),
        criteria=[] if answer.checks else answers.criteria_rows(answer),
        basis=[(text, with_editions(clause)) for text, clause in _basis(result)],
        spalling=list(spalling_notes(result)),
        odds=odds_drawing(result),
        not_checked=list(_not_checked(result)),
        warnings=list(_warnings(result)),
        versions=", ".join(f"{name} {version}" for name, version in answer.versions.items()),
        fingerprint=fingerprint(case),
    )
