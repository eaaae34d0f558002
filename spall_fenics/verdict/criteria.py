"""What a case asks of its member, and how far one run comes towards each of those criteria."""

from collections.abc import Iterator
from dataclasses import dataclass
from math import inf

from spall_fenics.case.schema import Case
from spall_fenics.codes.tunnels import TUNNEL_STANDARDS
from spall_fenics.verdict.rating import curves, fire_name, standard_fire


@dataclass(frozen=True)
class Criterion:
    limit: float
    value: float | None = None
    margin: float | None = None
    met: bool | None = None
    """By the numbers alone. None if the run ends too soon, or it is not assessed."""
    passed: bool | None = None
    """As `met`, but true only if that also earns what was asked for, such as a class."""
    failed_at_min: float | None = None
    not_assessed: str | None = None
    """Why it could not be computed."""


def _standard(case: Case) -> str:
    return (case.criteria and case.criteria.standard) or ""


def _minutes_asked(case: Case) -> float:
    """For which the case's standard runs this case's fire; infinite if it asks for another."""
    wanted = TUNNEL_STANDARDS[_standard(case)].fires
    return max((wanted.get(curve, inf) for curve in curves(case)), default=inf)


def _has_its_limits(case: Case) -> bool:
    own = TUNNEL_STANDARDS.get(_standard(case))
    return bool(own and all(case.limits[name] == limit for name, limit in own.limits.items()))


def named_standard(case: Case) -> str:
    """Its name, only if its own fire and limits are used."""
    is_followed = _has_its_limits(case) and _minutes_asked(case) < inf
    return TUNNEL_STANDARDS[_standard(case)].name if is_followed else ""


def asks_for_burnout(case: Case) -> bool:
    return bool(case.criteria and case.criteria.burnout)


def has_criteria(case: Case) -> bool:
    return bool(case.limits or case.required_minutes or asks_for_burnout(case))


def _fire_asked(case: Case) -> str:
    standard = _standard(case)
    fires = (
        f"{minutes:g} min of {curve}" for curve, minutes in TUNNEL_STANDARDS[standard].fires.items()
    )
    return f"{TUNNEL_STANDARDS[standard].name} asks for {' or '.join(fires)}."


def beyond_this_fire(case: Case) -> Iterator[str]:
    """What is asked for, and no run in this case's fire can show; each with its remedy."""
    if _has_its_limits(case) and case.time.duration_min < _minutes_asked(case):
        yield f"{_fire_asked(case)} Run the whole of that fire."
    if case.required_minutes and curves(case) and not standard_fire(case):
        yield f"A class needs ISO 834 or ASTM E119, and this is {fire_name(case)}."


def criteria_warnings(case: Case) -> Iterator[str]:
    if standard := _standard(case):
        name = TUNNEL_STANDARDS[standard].name
        if case.time.duration_min < _minutes_asked(case):
            yield f"{_fire_asked(case)} This run does not show that it is met."
        if not _has_its_limits(case):
            yield f"Some limits of {name} are replaced, so this run does not show that it is met."
    if case.required_minutes and curves(case) and not standard_fire(case):
        yield f"A class needs ISO 834 or ASTM E119. These are minutes of {fire_name(case)}."
