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


def members(case: Case) -> str:
    """What an engineer would call several of them."""
    if (case.criteria and case.criteria.standard) or (case.member and case.member.radius_m):
        return "linings"
    if case.is_wall:
        return "walls" if case.force else "slabs"
    return "columns" if case.force else "beams"


def in_a_hundred(chance: float) -> int:
    """Rounded down. No fit to a hundred tests can tell more than 99 in 100."""
    return min(int(100.0 * chance + 1e-9), 99)


def _condition(case: Case, summary: Summary) -> str:
    """On which a run that meets its criteria does so, with how many such members keep to it."""
    chance = summary.get("pass_probability")
    if "spalling_allowance_mm" not in summary:
        if chance is not None:  # from a release that knew only a bound
            return f", with a probability of at least {in_a_hundred(chance)} %."
        if summary["spalling_depth_mm"]:
            return " if it spalls no more than in this run."
        return " if it does not spall."
    allowance = summary["spalling_allowance_mm"]
    such = "" if chance is None else f" {in_a_hundred(chance)} in 100 such {members(case)} do"
    if not allowance:
        is_lined = any(case.faces[name].layers for name in case.heated)
        why = ", which would take its protection with it" * is_lined
        return f" only if it does not spall{why}.{such}" + " not." * bool(such)
    return f" if it loses at most {allowance:g} mm.{such}" + "." * bool(such)


def _not_passed(case: Case, summary: Summary) -> str:
    name, missing = asked_for(case), left_out(summary["criteria"])
    if all(entry.get("not_assessed") for entry in summary["criteria"].values()):
        return f"Not assessed: {missing}."
    if not meets_what_is_judged(summary):
        return f"Undecided on {name}: the run ends too soon."
    condition = _condition(case, summary)
    if missing:
        return f"Undecided on {name}. Not assessed: {missing}. The rest is met{condition}"
    if case.required_minutes and not standard_fire(case):
        stands = ", and stands until it is cold," * ("burnout" in summary["criteria"])
        minutes = max(case.required_minutes.values())
        return f"{_lasts(case, summary['rating'])} It keeps {minutes:g} min{stands}{condition}"
    if case.criteria and case.criteria.confidence and summary["pass_probability"] is None:
        return f"Undecided on {name}: its probability has not been worked out."
    return "Undecided: it meets the limits, but not in the whole fire that their standard asks for."


def _failed(case: Case, summary: Summary) -> str:
    name = asked_for(case)
    if meets_what_is_judged(summary) and case.criteria and case.criteria.confidence:
        asked = f"{100 * case.criteria.confidence:g} %"
        return f"Fails {name} at a confidence of {asked}. It holds{_condition(case, summary)}"
    times = [c["failed_at_min"] for c in summary["criteria"].values() if c["passed"] is False]
    when = f"{min(times, default=summary['end_time_min']):.0f} min"
    fire = f" of {fire_name(case)}" * bool(case.required_minutes and not standard_fire(case))
    if "spalling_allowance_mm" not in summary:
        return f"Fails {name} at {when}{fire}."
    if summary["spalling_allowance_mm"] is None:
        return f"Fails {name} at {when}{fire}" + (
            ", and would even without spalling." if summary["spalling_depth_mm"] else "."
        )
    return f"Fails {name} at {when}{fire}. It would hold{_condition(case, summary)}"


def statement(case: Case, summary: Summary) -> str:
    rating = summary.get("rating")
    if not summary.get("criteria"):
        if not (rating and is_heated(case)):
            return ""
        return f"Reaches {rating_label(rating)}." if standard_fire(case) else _lasts(case, rating)
    if summary["passed"] is None:
        return _not_passed(case, summary)
    if not summary["passed"]:
        return _failed(case, summary)
    return f"Passes {asked_for(case)}{_condition(case, summary)}"
