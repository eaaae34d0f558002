"""The minutes for which a member keeps R, E and I, and the class that they earn."""

from collections.abc import Mapping
from dataclasses import dataclass
from math import inf
from typing import Annotated

from pydantic import Field

from spall_fenics.case.schema import Case
from spall_fenics.codes.en13501_2_2016 import class_of

ROUNDING = 1e-6
GONE = ("consumed", "collapsed")
FIRE_NAMES = {"iso834": "ISO 834", "astm-e119": "ASTM E119", "rws": "RWS", "hcm": "HCM"}
_COLDEST_START = 10.0  # °C; a furnace test starts at 20 ± 10 °C, recalled


@dataclass(frozen=True)
class Resistance:
    """Of one letter. One that has not failed lasts at least these minutes."""

    failed: bool
    minutes: float
    class_: Annotated[int | None, Field(validation_alias="class")]
    """None outside a standard fire."""


type Rating = dict[str, Resistance]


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
    if not names:
        return "no fire"
    return f"the {' and '.join(names)} {'fires' if len(names) > 1 else 'fire'}"


def is_rated_as_load_bearing(case: Case) -> bool:
    """Whether E and I end when R does, as EN 1363-1, 11.4 has it (recalled).

    A member that is asked for E or I without R is rated as one that only separates. It must still
    stand, but the limits on deflection are a part of R, and are not held against it.
    """
    asked = case.required_minutes
    return case.is_loaded and ("R" in asked or not asked)


def rating(case: Case, end_min: float, is_gone: bool, failures: Mapping[str, float]) -> Rating:
    """For each of R, E and I that applies, given the minutes at which those that failed did so.

    A member that has spalled through or collapsed is gone, and has lost all three. A fire counts
    only until it is let cool.
    """
    let_cool = min((fire.let_cool for fire in case.fires().values()), default=inf) / 60.0
    if end_min > let_cool + ROUNDING:
        end_min, is_gone = let_cool, False
    applies = {
        "R": case.is_loaded,
        "E": case.meets_air or "E" in case.required_minutes,
        "I": case.meets_air,
    }
    end_of_R = failures.get("R", inf) if is_rated_as_load_bearing(case) else inf
    found = {}
    for letter in (letter for letter in applies if applies[letter]):
        minutes = min(end_min, end_of_R, failures.get(letter, inf))
        reached = class_of(minutes)
        found[letter] = Resistance(
            is_gone or minutes < end_min, minutes, reached if standard_fire(case) else None
        )
    return found


def rating_label(found: Rating) -> str:
    """Such as "REI 90", or "R 120, E 120, I 90"."""
    classes = {letter: entry.class_ or 0 for letter, entry in found.items()}
    if not any(classes.values()):
        return "no class"
    if len(set(classes.values())) == 1:
        return f"{''.join(classes)} {max(classes.values())}"
    return ", ".join(f"{letter} {minutes}" for letter, minutes in classes.items())
