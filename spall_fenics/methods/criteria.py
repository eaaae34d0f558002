"""How far one run comes towards each criterion of its case."""

from collections.abc import Mapping

from spall_fenics.case.cautions import is_heated
from spall_fenics.case.detailing import lacks_a_length
from spall_fenics.case.schema import Case
from spall_fenics.results.answer import Answer
from spall_fenics.verdict.criteria import Criterion, asks_for_burnout
from spall_fenics.verdict.rating import ROUNDING, Rating, Resistance, standard_fire


def _why_not_assessed(case: Case, name: str, answer: Answer) -> str:
    if not is_heated(case):
        return "nothing is heated"
    if name in ("R", "burnout") and not (case.is_loaded and case.is_structural):
        return "it carries no load"
    is_predicted = case.spalling_model.predicts and answer.peak_failure is not None
    if name == "spalling_depth_mm" and not (is_predicted or case.spalling_model.schedule()):
        return "spalling was not computed"
    return ""


def _of_limit(name: str, limit: float, answer: Answer, events: Mapping[str, float]) -> Criterion:
    values = {
        "surface_C": answer.surface_peak_C,
        "steel_C": answer.steel_peak_C,
        "spalling_depth_mm": answer.lost_mm,
    }
    if (value := values[name]) is None:
        return Criterion(limit, not_assessed="it was not computed")
    if value > limit + ROUNDING:
        when = events.get(name, 60.0 * answer.end_time_min) / 60.0
        return Criterion(limit, value, limit - value, False, False, when)
    met = answer.status == "completed" or None
    return Criterion(limit, value, limit - value, met, met)


def _of_letter(case: Case, letter: str, reached: Resistance) -> Criterion:
    limit, minutes = case.required_minutes[letter], reached.minutes
    if minutes >= limit - ROUNDING:
        is_earned = standard_fire(case) and not (letter == "R" and lacks_a_length(case))
        return Criterion(limit, minutes, minutes - limit, True, is_earned or None)
    if reached.failed:
        return Criterion(limit, minutes, minutes - limit, False, False, minutes)
    return Criterion(limit, minutes, minutes - limit)


def with_the_letters_of(
    case: Case, criteria: Mapping[str, Criterion], rating: Rating
) -> dict[str, Criterion]:
    """These criteria, with R, E and I as this rating has them."""
    letters = (name for name in case.required_minutes if not criteria[name].not_assessed)
    return {**criteria, **{name: _of_letter(case, name, rating[name]) for name in letters}}


def _of_burnout(case: Case, answer: Answer) -> Criterion:
    """Its value is the least capacity over the load."""
    if answer.is_gone:
        return Criterion(1.0, 1.0, 0.0, False, False, answer.end_time_min)
    load = case.measured_load[1]
    least = ((answer.capacity and answer.capacity.least) or load) / load
    met = (answer.status == "completed" and answer.has_cooled) or None
    return Criterion(1.0, least, least - 1.0, met, None if lacks_a_length(case) else met)


def criteria_of(case: Case, answer: Answer, events: Mapping[str, float]) -> dict[str, Criterion]:
    """`events` has the time in s at which each limit was reached."""
    limits = case.limits | case.required_minutes
    if asks_for_burnout(case):
        limits["burnout"] = 1.0
    found = {}
    for name, limit in limits.items():
        if why := _why_not_assessed(case, name, answer):
            found[name] = Criterion(limit, not_assessed=why)
        elif name == "burnout":
            found[name] = _of_burnout(case, answer)
        elif name in case.limits:
            found[name] = _of_limit(name, limit, answer, events)
        else:
            found[name] = _of_letter(case, name, (answer.rating or {})[name])
    return found
