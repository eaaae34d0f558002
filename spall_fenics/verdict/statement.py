"""The verdict in words."""

from typing import Any

from spall_fenics.case.cautions import is_heated
from spall_fenics.case.schema import Case
from spall_fenics.verdict.criteria import Summary, meets_what_is_judged, named_standard
from spall_fenics.verdict.rating import fire_name, rating_label, standard_fire

CRITERIA = {
    "surface_C": ("Concrete surface", "°C"),
    "steel_C": ("Steel", "°C"),
    "spalling_depth_mm": ("Spalling depth", "mm"),
    "R": ("R: carries its load", "min"),
    "E": ("E: is not spalled through", "min"),
    "I": ("I: insulates", "min"),
    "burnout": ("Stands until it is cold", "× load"),
}
_SUBJECTS = {
    "surface_C": "the surface's temperature",
    "steel_C": "the steel's temperature",
    "spalling_depth_mm": "the spalling depth",
}


def asked_for(case: Case) -> str:
    """Such as "REI 90" or "NFPA 502", where the run's fire and limits allow that name."""
    minutes, names = case.required_minutes, [named_standard(case)]
    if minutes and standard_fire(case):
        names.append(f"{''.join(minutes)} {max(minutes.values()):g}")
    if case.criteria and case.criteria.burnout:
        names.append("the burnout check")
    if (case.limits and not names[0]) and any(names):
        names.append("its limits")
    return " and ".join(filter(None, names)) or "its criteria"


def left_out(criteria: dict[str, Any]) -> str:
    """Those that were not assessed, and why."""
    reasons: dict[str, list[str]] = {}
    for name, entry in criteria.items():
        if why := entry.get("not_assessed"):
            reasons.setdefault(why, []).append(_SUBJECTS.get(name, name))
    return "; ".join(f"{', '.join(names)}, as {why}" for why, names in reasons.items())


def _lasts(case: Case, rating: dict[str, Any]) -> str:
    first = min(rating.values(), key=lambda entry: entry["minutes"])
    least = "" if first["failed"] else "at least "
    return f"Lasts {least}{first['minutes']:.0f} min of {fire_name(case)}, which earns no class."


def _not_passed(case: Case, summary: Summary) -> str:
    name, missing = asked_for(case), left_out(summary["criteria"])
    if all(entry.get("not_assessed") for entry in summary["criteria"].values()):
        return f"Not assessed: {missing}."
    if not meets_what_is_judged(summary):
        return f"Undecided on {name}: the run ends too soon."
    if missing:
        return f"Undecided on {name}. Not assessed: {missing}. The rest is met."
    if case.required_minutes and not standard_fire(case):
        stands = " It stands until it is cold." * ("burnout" in summary["criteria"])
        return _lasts(case, summary["rating"]) + stands
    return "Undecided: it meets the limits, but not in the whole fire that their standard asks for."


def statement(case: Case, summary: Summary) -> str:
    rating = summary.get("rating")
    if not summary.get("criteria"):
        if not (rating and is_heated(case)):
            return ""
        return f"Reaches {rating_label(rating)}." if standard_fire(case) else _lasts(case, rating)
    if summary["passed"] is None:
        return _not_passed(case, summary)
    if not summary["passed"]:
        times = [c["failed_at_min"] for c in summary["criteria"].values() if c["passed"] is False]
        when = f"{min(times, default=summary['end_time_min']):.0f} min"
        fire = f" of {fire_name(case)}" * bool(case.required_minutes and not standard_fire(case))
        return f"Fails {asked_for(case)} at {when}{fire}."
    return f"Passes {asked_for(case)}."
