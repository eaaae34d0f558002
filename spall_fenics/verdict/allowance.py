"""The allowance: the greatest mean depth, lost early and fast, with which all criteria hold."""

from collections.abc import Callable
from dataclasses import dataclass
from math import ceil, floor, inf, isfinite
from typing import Any

from spall_fenics.case.schema import Case
from spall_fenics.verdict.criteria import Summary, meets_what_is_judged
from spall_fenics.verdict.odds import Odds
from spall_fenics.verdict.rating import GONE

_ONSET_MIN, _SPEED_MM_MIN = 3.0, 10.0
"""Furnace specimens start later and lose 1 to 4.5 mm/min. Earlier and faster is the safe side."""
_BEYOND_THE_RATING = 1.3
"""A trial goes on for this many times the required minutes, so that it shows its margin."""


@dataclass(frozen=True)
class Trial:
    depth_mm: float
    holds: bool
    minutes: float
    """Until a criterion's limit was reached, or else the end of the trial."""
    failed: bool
    """Whether that limit was reached, be it after the required time."""
    margin: float
    """Positive if it holds, and of the order of 1. Infinite where the run does not show it."""


def trial_minutes(case: Case) -> float:
    others = case.limits.keys() - {"spalling_depth_mm"} or case.until_cold
    if others or not case.required_minutes:
        return case.time.duration_min
    return min(case.time.duration_min, _BEYOND_THE_RATING * max(case.required_minutes.values()))


def early_and_fast(case: Case, depth_mm: float, own_onset_min: float | None) -> dict[str, float]:
    """The keys of `prescribed`. In a short run, the loss is over within its first third."""
    minutes = min([case.time.duration_min, *case.required_minutes.values()])
    return {
        "onset_min": min(_ONSET_MIN, own_onset_min or inf, 0.1 * minutes),
        "speed_mm_min": min(max(_SPEED_MM_MIN, depth_mm / (0.2 * minutes)), 1000.0),
        "final_depth_mm": depth_mm,
    }


def trial_of(case: Case, depth_mm: float, summary: Summary) -> Trial:
    """A limit on the depth itself is left to the search."""
    end, is_gone = summary["end_time_min"], summary["status"] in GONE
    judged = {
        name: entry
        for name, entry in summary["criteria"].items()
        if name != "spalling_depth_mm" and not entry.get("not_assessed")
    }
    failures, margins = [end] * is_gone, []
    for name, entry in judged.items():
        if name in case.required_minutes and summary["rating"][name]["failed"]:
            failures.append(entry["value"])
            margins.append(entry["margin"] / entry["limit"])
        elif entry["met"] is False:
            failures.append(entry["failed_at_min"])
            margins.append(min(entry["failed_at_min"] / case.time.duration_min - 1.0, -0.01))
        elif entry["met"] and name not in case.required_minutes:
            margins.append(entry["margin"] / entry["limit"])
    holds = bool(meets_what_is_judged({"status": summary["status"], "criteria": judged}))
    margin = min(margins, default=inf)
    if (margin >= 0.0) != holds:
        margin = inf if holds else -inf
    return Trial(depth_mm, holds, min(failures, default=end), bool(failures), margin)


def _first_guess(case: Case) -> float:
    """Half of what would bare the steel. Behind a layer, any loss at all may be too much."""
    if any(case.faces[name].layers for name in case.heated) or "surface_C" in case.limits:
        return 1.0
    cover = case.least_cover_mm or 0.2 * case.geometry.sides_mm[0]
    bares_sooner = not case.is_wall or "steel_C" in case.limits
    return cover / (6.0 if bares_sooner and case.spalling_model.pit_beyond(1e-3) else 2.0)


def _next_depth(case: Case, trials: list[Trial], holding: float, failing: float) -> float:
    """Along the line through the two trials that are nearest to the limit, or else by halving."""
    known = sorted((t for t in trials if isfinite(t.margin)), key=lambda t: abs(t.margin))[:2]
    doubled = 2.0 * holding + 2.0
    guess = min(0.5 * (holding + failing), doubled)
    if all(trial.holds for trial in trials) and 2.0 * doubled > failing:
        guess = failing
    if not any(trial.depth_mm for trial in trials):
        guess = _first_guess(case)
    elif len(known) == 2 and (slope := known[1].margin - known[0].margin):
        near, far = known
        root = near.depth_mm - near.margin * (far.depth_mm - near.depth_mm) / slope
        is_slow = len(trials) > 5 and len(trials) % 2 == 0
        if holding - 1.0 < root < failing + 1.0 and not is_slow:
            guess = min(root, max(2.0 * doubled, 0.0 if holding else failing - 1.0))
    elif len(known) == 1 and abs(known[0].margin) < 0.3:
        guess = known[0].depth_mm * (1.0 + known[0].margin) + known[0].holds
    return min(max(floor(guess), floor(holding) + 1), ceil(failing) - 1)


def _beyond_hope(case: Case) -> float:
    """The least whole depth that needs no trial: past its limit, or with a pit right through."""
    size, pit = case.geometry.sides_mm[0], case.spalling_model.deepest_pit
    depth = floor(min(case.limits.get("spalling_depth_mm", inf), size)) + 1.0
    while case.is_wall and case.required_minutes.keys() & {"E", "I"} and pit(depth - 1.0) >= size:
        depth -= 1.0
    return depth


def search(case: Case, intact: Trial, trial: Callable[[float], Trial]) -> list[Trial]:
    """Trials, until one that holds and one that does not are 1 mm apart."""
    trials = [intact]
    holding, failing = 0.0, _beyond_hope(case)
    while intact.holds and failing - holding > 1.0:
        trials.append(tried := trial(float(_next_depth(case, trials, holding, failing))))
        holding, failing = (tried.depth_mm, failing) if tried.holds else (holding, tried.depth_mm)
    return sorted(trials, key=lambda tried: tried.depth_mm)


def figures(case: Case, trials: list[Trial], odds: Odds | None) -> dict[str, Any]:
    """As in summary.json. There is no allowance if it fails even without spalling."""
    allowance = max((trial.depth_mm for trial in trials if trial.holds), default=None)
    if not trials:  # the depth is the only criterion
        allowance = min(case.limits["spalling_depth_mm"], case.geometry.sides_mm[0])
    chance = None if odds is None else 0.0 if allowance is None else odds.within(allowance)
    keys = ("depth_mm", "holds", "minutes", "failed")
    return {
        "spalling_allowance_mm": allowance,
        "allowance_trials": [{key: getattr(trial, key) for key in keys} for trial in trials],
        "pass_probability": chance,
    }
