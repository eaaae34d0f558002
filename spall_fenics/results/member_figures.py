"""The summary's figures of shear, of a whole member, and of how it fails."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from spall_fenics.case.schema import Case
from spall_fenics.codes.deflection import failure_minutes, share_of_limits
from spall_fenics.structure.readings import COURSE, FACE_STRESS, SAG, SAG_AT
from spall_fenics.structure.watch import Findings


def _failure(findings: Findings, summary: dict[str, Any]) -> dict[str, Any] | None:
    if findings.course:
        course = np.transpose(findings.course)
        if minutes := failure_minutes(course[0] / 60.0, course[SAG]):
            at = course[SAG_AT, np.searchsorted(course[0], 60.0 * minutes - 1e-6)]
            place = f"{at:.2f} m from the left end"
            return {"minutes": minutes, "manner": "the limits on deflection", "place": place}
    if summary["status"] == "collapsed":
        unknown = {"manner": "loss of equilibrium", "place": ""}
        return {"minutes": summary["end_time_min"]} | (findings.collapse or unknown)
    return None


def member_figures(case: Case, findings: Findings, summary: dict[str, Any]) -> dict[str, Any]:
    found: dict[str, Any] = {"failure": _failure(findings, summary)}
    if shears := findings.shears:
        due = max(case.required_minutes.values(), default=summary["end_time_min"])
        until_then = [check for check in shears if check["time_min"] <= due + 1e-4]
        worst = max(reversed(until_then), key=lambda check: check["utilisation"])
        found |= {"shear_capacity_kN": shears[-1]["V_Rd_kN"], "shear": worst}
        if summary["utilisation"] is not None:
            found["utilisation"] = max(summary["utilisation"], worst["utilisation"])
    if findings.course:
        readings = zip(COURSE, np.transpose(findings.course)[1:], strict=False)
        for name, values in readings:
            ends = {"max_moment_kNm": values.max(), "min_moment_kNm": values.min()}
            found[name] = float(ends.get(name, values[np.abs(values).argmax()]))
        times, course = np.transpose(findings.course)[[0, SAG]]
        if case.member and case.member.kind == "span":
            until_then = times <= max(case.required_times, default=times[-1]) + 1e-3
            shares = share_of_limits(times / 60.0, course)[until_then]
            found["deflection_utilisation"] = float(shares.max())
        found["shapes"] = [*findings.shapes]
    return found


def member_warnings(case: Case, findings: Findings) -> Iterator[str]:
    if case.member and case.member.kind == "ring":
        yield "Rings are verified against closed forms, but no test of a ring validates them."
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
