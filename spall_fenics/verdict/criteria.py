"""Whether a run meets its criteria.

Each is `met` or not by the numbers alone. It has `passed` only if that also earns what was asked
for: a class needs the standard fire. One that was not computed is neither, and says why in
`not_assessed`.
"""

from collections.abc import Iterator, Mapping
from math import inf
from typing import Any

from spall_fenics.case.cautions import is_heated
from spall_fenics.case.criteria import STANDARD_FIRES, STANDARDS
from spall_fenics.case.schema import Case
from spall_fenics.verdict.rating import GONE, ROUNDING, curves, fire_name, standard_fire

STANDARD_NAMES = {"nfpa502": "NFPA 502", "ztv-ing": "ZTV-ING"}
_PEAKS = {"surface_C": "surface_peak_C", "steel_C": "steel_peak_C"}
type Summary = Mapping[str, Any]
type Entry = dict[str, Any]


def _standard(case: Case) -> str:
    return (case.criteria and case.criteria.standard) or ""


def _minutes_asked(case: Case) -> float:
    """For which the case's standard runs this case's fire; infinite if it asks for another."""
    wanted = STANDARD_FIRES[_standard(case)]
    return max((wanted.get(curve, inf) for curve in curves(case)), default=inf)


def _has_its_limits(case: Case) -> bool:
    own = STANDARDS.get(_standard(case))
    return bool(own and all(case.limits[name] == limit for name, limit in own.items()))


def named_standard(case: Case) -> str:
    """Its name, only if its own fire and limits are used."""
    is_followed = _has_its_limits(case) and _minutes_asked(case) < inf
    return STANDARD_NAMES[_standard(case)] if is_followed else ""


def has_criteria(case: Case) -> bool:
    return bool(case.limits or case.required_minutes or (case.criteria and case.criteria.burnout))


def why_not_assessed(case: Case, name: str, summary: Summary) -> str:
    if not is_heated(case):
        return "nothing is heated"
    if name in ("R", "burnout") and not (case.is_loaded and case.is_structural):
        return "it carries no load"
    predicted = case.spalling_model.predicts and summary["peak_failure"] is not None
    if name == "spalling_depth_mm" and not (predicted or case.spalling_model.schedule()):
        return "spalling was not computed"
    return ""


def _entry(limit: float, value: float | None, margin: float | None, met: bool | None) -> Entry:
    found = {"limit": limit, "value": value, "margin": margin, "met": met, "passed": met}
    return found | {"failed_at_min": None}


def _of_limit(case: Case, name: str, summary: Summary, events: Mapping[str, float]) -> Entry:
    limit, value = case.limits[name], summary[_PEAKS.get(name, name)]
    if value > limit + ROUNDING:
        when = events.get(name, 60.0 * summary["end_time_min"]) / 60.0
        return _entry(limit, value, limit - value, False) | {"failed_at_min": when}
    return _entry(limit, value, limit - value, summary["status"] == "completed" or None)


def _of_letter(case: Case, letter: str, summary: Summary) -> Entry:
    limit, reached = case.required_minutes[letter], summary["rating"][letter]
    minutes = reached["minutes"]
    met = True if minutes >= limit - ROUNDING else False if reached["failed"] else None
    entry = _entry(limit, minutes, minutes - limit, met)
    if met and not standard_fire(case):
        entry["passed"] = None
    return entry | {"failed_at_min": minutes if met is False else None}


def _of_burnout(case: Case, summary: Summary) -> Entry:
    """Its value is the least capacity over the load."""
    unit, load = case.measured_load
    least = summary.get(f"least_capacity_{unit}", load) / load
    if summary["status"] in GONE:
        return _entry(1.0, 1.0, 0.0, False) | {"failed_at_min": summary["end_time_min"]}
    is_over = summary["status"] == "completed" and summary["has_cooled"]
    return _entry(1.0, least, least - 1.0, is_over or None)


def _all(verdicts: list[bool | None]) -> bool | None:
    return False if False in verdicts else None if None in verdicts or not verdicts else True


def meets_what_is_judged(summary: Summary) -> bool | None:
    """As `passed`, by the numbers alone, and without the criteria that were not assessed."""
    if summary["status"] == "overloaded":
        return False
    judged = [e for e in (summary.get("criteria") or {}).values() if not e.get("not_assessed")]
    verdicts = [entry.get("met", entry["passed"]) for entry in judged]
    return False if summary["status"] in GONE and None in verdicts else _all(verdicts)


def is_sure_enough(case: Case, summary: Summary) -> bool | None:
    """The verdict on all the criteria, and on the confidence if the case asks for one."""
    verdicts = [entry["passed"] for entry in summary["criteria"].values()]
    if meets_what_is_judged(summary) is False:
        return False
    if _has_its_limits(case) and case.time.duration_min < _minutes_asked(case):
        verdicts.append(None)
    if verdicts and case.criteria and case.criteria.confidence:
        chance = summary["pass_probability"]
        verdicts.append(None if chance is None else chance >= case.criteria.confidence)
    return _all(verdicts)


def judge(case: Case, summary: Summary, events: Mapping[str, float]) -> dict[str, Any]:
    """`passed` is None where the run ended too soon, or did not show what was asked for."""
    limits = case.limits | case.required_minutes
    limits |= {"burnout": 1.0} if case.criteria and case.criteria.burnout else {}
    found: dict[str, Entry] = {}
    for name, limit in limits.items():
        if why := why_not_assessed(case, name, summary):
            found[name] = _entry(limit, None, None, None) | {"not_assessed": why}
        elif name == "burnout":
            found[name] = _of_burnout(case, summary)
        elif name in case.limits:
            found[name] = _of_limit(case, name, summary, events)
        else:
            found[name] = _of_letter(case, name, summary)
    judged = {"pass_probability": None, "criteria": found}
    return {"passed": is_sure_enough(case, judged | {"status": summary["status"]})} | judged


def verdict_warnings(case: Case) -> Iterator[str]:
    if standard := _standard(case):
        name, wanted = STANDARD_NAMES[standard], STANDARD_FIRES[standard]
        if case.time.duration_min < _minutes_asked(case):
            asked = " or ".join(f"{minutes:g} min of {curve}" for curve, minutes in wanted.items())
            yield f"{name} asks for {asked}. This run does not show that it is met."
        if not _has_its_limits(case):
            yield f"Some limits of {name} are replaced, so this run does not show that it is met."
    if case.required_minutes and curves(case) and not standard_fire(case):
        yield f"A class needs ISO 834 or ASTM E119. These are minutes of {fire_name(case)}."
