"""The minutes for which a member keeps R, E and I, and the class that they earn."""

from collections.abc import Mapping
from math import inf
from typing import Any

from spall_fenics.case.schema import Case

CLASSES = (0, 15, 20, 30, 45, 60, 90, 120, 180, 240, 360)  # min; EN 13501-2, recalled
ROUNDING = 1e-6
GONE = ("consumed", "collapsed")
FIRE_NAMES = {"iso834": "ISO 834", "astm-e119": "ASTM E119", "rws": "RWS", "hcm": "HCM"}
_COLDEST_START = 10.0  # °C; a furnace test starts at 20 ± 10 °C, recalled


def curves(case: Case) -> set[str]:
    """The named curves on its faces. Any other fire, or a curve that is shifted down, is ""."""
    fires = (face.fire for face in case.faces.values() if face.fire)
    return {
        "" if fire.start_C is not None and fire.start_C < _COLDEST_START else fire.curve or ""
        for fire in fires
    }


def standard_fire(case: Case) -> bool:
    """Whether its fire is one that earns a class."""
    return bool(found := curves(case)) and found <= {"iso834", "astm-e119"}


def fire_name(case: Case) -> str:
    """As in "90 min of the hydrocarbon fire"."""
    names = sorted(FIRE_NAMES.get(curve, curve or "given") for curve in curves(case))
    return f"the {' and '.join(names)} fire{'s' * (len(names) > 1)}" if names else "no fire"


def rating(case: Case, summary: Mapping[str, Any], hole_min: float | None) -> dict[str, Any]:
    """For each of R, E and I that applies: whether it failed, its minutes, and its class.

    One that has not failed lasts at least to the end of the run. A member that has spalled
    through or collapsed has lost all three. A fire counts only until it is let cool.
    """
    end, gone, is_standard = summary["end_time_min"], summary["status"] in GONE, standard_fire(case)
    let_cool = min((fire.let_cool for fire in case.fires().values()), default=inf) / 60.0
    if end > let_cool + ROUNDING:
        end, gone = let_cool, False
    failures = {
        "R": [failure["minutes"]] if (failure := summary.get("failure")) else [],
        "E": [hole_min],
        "I": [hole_min, summary["insulation_failure_min"]],
    }
    applies = {"R": case.is_loaded, "E": case.meets_air or "E" in case.required_minutes}
    found = {}
    for letter, times in failures.items():
        if applies.get(letter, case.meets_air):
            minutes = min([end, *(time for time in times if time is not None)])
            reached = max(c for c in CLASSES if c <= minutes + ROUNDING) if is_standard else None
            found[letter] = {"failed": gone or minutes < end, "minutes": minutes, "class": reached}
    return found


def rating_label(found: Mapping[str, Any]) -> str:
    """Such as "REI 90", or "R 120, E 120, I 90"."""
    classes = {letter: entry["class"] for letter, entry in found.items()}
    if not any(classes.values()):
        return "no class"
    if len(set(classes.values())) == 1:
        return f"{''.join(classes)} {max(classes.values())}"
    return ", ".join(f"{letter} {minutes}" for letter, minutes in classes.items())
