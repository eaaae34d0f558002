"""The fire resistance that a run reached, and whether it meets its criteria."""

from collections.abc import Mapping
from typing import Any

from spall_fenics.case.schema import Case
from spall_fenics.results.odds import Odds

CLASSES = (0, 15, 20, 30, 45, 60, 90, 120, 180, 240, 360)  # min; EN 13501-2, recalled
_PEAKS = {"surface_C": "surface_peak_C", "steel_C": "steel_peak_C"}
_ROUNDING = 1e-6


def rating(case: Case, summary: Mapping[str, Any], hole_min: float | None) -> dict[str, Any]:
    """For each of R, E and I that applies: whether it failed, its minutes, and its class.

    One that has not failed lasts at least to the end of the run. A member that has spalled
    through or collapsed has lost all three.
    """
    end, gone = summary["end_time_min"], summary["status"] in ("consumed", "collapsed")
    failures = {
        "R": (None, case.is_loaded),
        "E": (hole_min, case.meets_air),
        "I": (summary["insulation_failure_min"], case.meets_air),
    }
    found = {}
    for letter, (failure, applies) in failures.items():
        if applies or letter in case.required_minutes:
            minutes = min(
                end if t is None else t for t in (failure, hole_min if letter == "I" else None)
            )
            reached = max(c for c in CLASSES if c <= minutes + _ROUNDING)
            found[letter] = {"failed": gone or minutes < end, "minutes": minutes, "class": reached}
    return found


def judge(
    case: Case, summary: Mapping[str, Any], events: Mapping[str, float], odds: Odds | None
) -> dict[str, Any]:
    """Each criterion's limit, value and margin. `passed` is None where the run ended too soon."""
    found, whole = {}, summary["status"] == "completed"
    gone = summary["status"] in ("consumed", "collapsed")
    for name, limit in case.limits.items():
        value = summary[_PEAKS.get(name, name)]
        failed = value > limit + _ROUNDING
        when = events.get(name, 60.0 * summary["end_time_min"]) / 60.0 if failed else None
        found[name] = {"limit": limit, "value": value, "margin": limit - value}
        found[name] |= {"passed": False if failed else whole or None, "failed_at_min": when}
    for letter, limit in case.required_minutes.items():
        minutes, failed = (summary["rating"][letter][key] for key in ("minutes", "failed"))
        passed = True if minutes >= limit - _ROUNDING else False if failed else None
        found[letter] = {"limit": limit, "value": minutes, "margin": minutes - limit}
        found[letter] |= {"passed": passed, "failed_at_min": minutes if passed is False else None}
    verdicts = [entry["passed"] for entry in found.values()]
    passed = None if None in verdicts or not verdicts else True
    if False in verdicts or (gone and None in verdicts):
        passed = False
    chance = None
    if passed and odds:
        # Of a depth limit the allowance is known. Any other is sure only if no more spalls.
        only_depth = found.keys() == {"spalling_depth_mm"}
        chance = odds.within(
            case.limits["spalling_depth_mm"] if only_depth else summary["spalling_depth_mm"]
        )
    return {"passed": passed, "pass_probability": chance, "criteria": found}
