"""The figures of a member's checks, of its forces, and of how it fails."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from spall_fenics.case.schema import Case
from spall_fenics.codes.en1363_1_2020 import deflection
from spall_fenics.codes.steps import Step
from spall_fenics.member.kinds import Ring
from spall_fenics.structure import checks
from spall_fenics.structure.findings import Failure, Findings, LocalCheck, Uplift
from spall_fenics.structure.overload import load_unit
from spall_fenics.structure.readings import COURSE, FACE_STRESS, SAG, SAG_AT, sag_unit

_SAME_TIME = 1e-4  # min


@dataclass(frozen=True)
class Extremes:
    """Of a whole member, over the whole run. Compression and sagging are positive."""

    force_kN: float
    max_moment_kNm: float
    min_moment_kNm: float
    deflection_mm: float


@dataclass(frozen=True)
class ShearFigures:
    capacity_kN: float
    """At the end of the run."""
    worst: dict[str, Any]
    """The figures of the worst check that it stood up to the required time, as released."""


@dataclass(frozen=True)
class MemberFigures:
    failure: Failure | None
    checks: tuple[LocalCheck, ...]
    """The worst of each kind up to the required time, or without one in the whole run. One that
    ended the run by then is among them."""
    shear: ShearFigures | None
    extremes: Extremes | None
    deflection_utilisation: float | None
    """Of a span, up to the required time."""
    uplift: Uplift | None
    shapes: tuple[dict[str, Any], ...]


def _deflection_failure(case: Case, findings: Findings) -> Failure | None:
    if not findings.course:
        return None
    course = np.transpose(findings.course)
    times, sags = course[0] / 60.0, course[SAG]
    if not (minutes := deflection.failure_minutes(times, sags)):
        return None
    past = int(np.searchsorted(times, minutes - 1e-8))  # the first reading beyond the limit
    at, when = float(course[SAG_AT, past]), float(times[past])
    place = f"{at:.2f} m from the left end"
    limit = deflection.deciding_limit(times[: past + 1], sags[: past + 1])
    mm = 1e3 * sag_unit(case, at)
    effect, resistance = mm * limit.value, mm * limit.allowed
    unit = "mm/min" if limit.is_rate else "mm"
    name = "rate of deflection" if limit.is_rate else "deflection"
    check = LocalCheck(name, deflection.CLAUSE, effect, resistance, unit, when, place)
    return Failure(minutes, "the limits on deflection", place, check)


def _collapse(findings: Findings, minutes: float) -> Failure:
    found = findings.collapse
    check = LocalCheck.from_plain(found["check"]) if found.get("check") else None
    manner, place = found.get("manner", "loss of equilibrium"), found.get("place", "")
    return Failure(minutes, manner, place, check)


def _load_of_a_span(case: Case, findings: Findings) -> Iterator[LocalCheck]:
    """With its moments when R was due, or else as it fell, when its capacity was its load."""
    for found in findings.moments[:1]:
        load, minutes, factor = case.measured_load[1], found["time_min"], 1.0
        for seconds, own, _ in findings.capacities:
            if abs(seconds / 60.0 - minutes) < _SAME_TIME:
                factor = own
        steps, unit = tuple(Step(**step) for step in found["steps"]), load_unit(case)
        yield LocalCheck(
            checks.LOAD, checks.ADVANCED, load, factor * load, unit, minutes, steps=steps
        )


def _worst_of_each_kind(found: list[LocalCheck]) -> tuple[LocalCheck, ...]:
    """Of equal ones, the latest."""
    worst: dict[str, LocalCheck] = {}
    for check in found:
        if check.name not in worst or check.utilisation >= worst[check.name].utilisation:
            worst[check.name] = check
    return tuple(worst.values())


def _extremes(findings: Findings) -> Extremes | None:
    if not findings.course:
        return None
    course = dict(zip(COURSE, np.transpose(findings.course)[1:].tolist(), strict=False))
    return Extremes(
        force_kN=max(course["force_kN"], key=abs),
        max_moment_kNm=max(course["max_moment_kNm"]),
        min_moment_kNm=min(course["min_moment_kNm"]),
        deflection_mm=max(course["deflection_mm"]),
    )


def _deflection_utilisation(case: Case, findings: Findings, due_min: float) -> float | None:
    if not (findings.course and case.role.spans):
        return None
    seconds, sags = np.transpose(findings.course)[[0, SAG]]
    shares = deflection.share_of_limits(seconds / 60.0, sags)
    return float(shares[seconds / 60.0 <= due_min].max())


def member_figures(
    case: Case, findings: Findings, end_min: float, has_collapsed: bool
) -> MemberFigures:
    due = max(case.required_minutes.values(), default=end_min) + _SAME_TIME
    collapse = _collapse(findings, end_min) if has_collapsed else None
    shears = [found for found in findings.shears if found["time_min"] <= due]
    made, shear = list(_load_of_a_span(case, findings)), None
    if shears:
        worst = max(reversed(shears), key=lambda found: found["utilisation"])
        shear = ShearFigures(findings.shears[-1]["V_Rd_kN"], worst)
        made.append(checks.shear(case, worst))
    made += [LocalCheck.from_plain(found) for found in findings.checks if found]
    if collapse and collapse.check:
        made.append(collapse.check)
    return MemberFigures(
        failure=_deflection_failure(case, findings) or collapse,
        checks=_worst_of_each_kind([check for check in made if check.time_min <= due]),
        shear=shear,
        extremes=_extremes(findings),
        deflection_utilisation=_deflection_utilisation(case, findings, due),
        uplift=Uplift(**findings.uplift) if findings.uplift else None,
        shapes=tuple(findings.shapes),
    )


def uplift_warning(case: Case, uplift: Uplift) -> str:
    unit = case.role.unit("kN")
    return (
        f"The support at {uplift.support_m:g} m pulls the member down, with up to "
        f"{uplift.force_kN:.1f} {unit} at {uplift.time_min:.0f} min. The analysis takes it to "
        "hold. Tie the member down there, or it will lift off."
    )


def member_warnings(case: Case, findings: Findings) -> Iterator[str]:
    if isinstance(case.role, Ring):
        yield "Rings are verified against closed forms, but no test of a ring validates them."
    if case.role.spans and case.role.spans.cross:
        yield "Yield lines give no deflection, so R is not held against the limits on that."
    if findings.uplift:
        yield uplift_warning(case, Uplift(**findings.uplift))
    if not (findings.course and case.predicts_spalling and case.spalling_model.fitted):
        return
    course, most = np.transpose(findings.course), case.spalling_model.fitted["load"][1]
    shares = course[FACE_STRESS] / case.material.compressive_strength
    if shares.max() > most:
        yield (
            f"From {course[0, (shares > most).argmax()] / 60:.0f} min, the member's forces press "
            f"its heated face with up to {shares.max():.2f} of the strength. The spalling model "
            f"was fitted on loads of up to {most:g}, so its depth is an extrapolation."
        )
