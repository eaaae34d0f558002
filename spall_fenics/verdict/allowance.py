"""The allowance: the greatest mean depth, lost early and fast, with which all criteria hold.

It is found by trials at whole millimetres. The next trial is placed by the secant method on the
trials' margins, inside a bracket that is halved where that method is slow.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from math import ceil, floor, inf, isfinite, log

from spall_fenics.case.load_cases import GIVEN_LOAD
from spall_fenics.case.schema import Case
from spall_fenics.spalling.base import pit_of_a_rough_face
from spall_fenics.verdict.odds import Odds

_ONSET_MIN, _SPEED_MM_MIN = 3.0, 10.0
"""Furnace specimens start later and lose 1 to 4.5 mm/min. Earlier and faster is the safe side."""
_LATEST_ONSET, _LONGEST_LOSS = 0.1, 0.2
"""Of a short run, so that the loss is over within its first third."""
_FASTEST = 1000.0  # mm/min, the most that `prescribed` takes
_BEYOND_THE_RATING = 1.3
"""A trial goes on for this many times the required minutes, so that it shows its margin."""

# These place the trials. They change how many are needed, and never the allowance.
_SHORTER_PER_MM = 0.05  # of the time of failure, in ordinary members
_NEAR_THE_LIMIT = 0.35  # a margin from which one trial alone points to the limit
_STRIDE = 1.5  # times the deepest that holds: a far deeper trial would be slow, and tell little
_SECANT_TRIALS = 5  # after so many have shown a margin, every other trial halves the bracket


@dataclass(frozen=True)
class Trial:
    depth_mm: float
    holds: bool
    minutes: float
    """Until a criterion's limit was reached, or else the end of the trial."""
    failed: bool
    """Whether that limit was reached, be it after the required time."""
    load_case: str = GIVEN_LOAD
    margin: float = inf
    """Positive if it holds, and of the order of 1. Infinite where the run does not show it."""


@dataclass(frozen=True)
class Allowance:
    depth_mm: float | None
    """None if the member fails even without spalling."""
    trials: tuple[Trial, ...] = ()


def trial_minutes(case: Case) -> float:
    others = case.limits.keys() - {"spalling_depth_mm"} or case.until_cold
    if others or not case.required_minutes:
        return case.time.duration_min
    return min(case.time.duration_min, _BEYOND_THE_RATING * max(case.required_minutes.values()))


def early_and_fast(case: Case, depth_mm: float) -> dict[str, float]:
    """The keys of `prescribed`."""
    minutes = min([case.time.duration_min, *case.required_minutes.values()])
    return {
        "onset_min": min(_ONSET_MIN, _LATEST_ONSET * minutes),
        "speed_mm_min": min(max(_SPEED_MM_MIN, depth_mm / (_LONGEST_LOSS * minutes)), _FASTEST),
        "final_depth_mm": depth_mm,
    }


def _by_the_margins(case: Case, trials: Sequence[Trial]) -> float | None:
    """The depth at which the margin would be 0, from the trials that came nearest to that."""
    known = sorted((t for t in trials if isfinite(t.margin)), key=lambda t: abs(t.margin))
    if len(known) == 1 and abs((only := known[0]).margin) < _NEAR_THE_LIMIT:
        if case.required_minutes and only.failed:
            return only.depth_mm + log(1.0 + only.margin) / _SHORTER_PER_MM
        return only.depth_mm * (1.0 + only.margin)
    if len(known) < 2 or known[0].margin == known[1].margin:
        return None
    near, far = known[:2]
    return near.depth_mm - near.margin * (far.depth_mm - near.depth_mm) / (far.margin - near.margin)


def _next_guess(case: Case, trials: Sequence[Trial], holding: float, failing: float) -> float:
    outlasting = (t.depth_mm for t in trials if t.holds and not isfinite(t.margin))
    # Just past a trial that showed no failure at all, the margins say nothing of the limit.
    lowest = max(holding - 1.0, max(outlasting, default=-inf) + 1.0)
    stride = max(_STRIDE * holding, holding + log(_BEYOND_THE_RATING) / _SHORTER_PER_MM)
    secant = _by_the_margins(case, trials)
    with_a_margin = sum(isfinite(trial.margin) for trial in trials)
    must_halve = with_a_margin > _SECANT_TRIALS and len(trials) % 2 == 0
    if secant is not None and lowest < secant < failing + 1.0 and not must_halve:
        return min(secant, _STRIDE * stride) if holding else secant
    if any(not trial.holds for trial in trials):
        return 0.5 * (holding + failing)
    is_bound_in_reach = failing < _STRIDE * stride  # one trial just short of it may settle all
    return failing if is_bound_in_reach else stride


def beyond_hope(case: Case) -> float:
    """The least whole depth that needs no trial: past its limit, or with a pit right through."""
    size = case.geometry.sides_mm[0]
    depth = floor(min(case.limits.get("spalling_depth_mm", inf), size)) + 1.0
    if case.role.is_strip and case.required_minutes.keys() & {"E", "I"}:
        while pit_of_a_rough_face(depth - 1.0) >= size:
            depth -= 1.0
    return depth


def depth_asked(case: Case, odds: Odds, chance: float) -> float | None:
    """The least allowance that gives this chance of passing. None if that is beyond hope."""
    depths = map(float, range(int(beyond_hope(case))))
    return next((depth for depth in depths if odds.within(depth) >= chance), None)


def on_the_way_to(case: Case, depth_mm: float) -> float:
    """The depth that must hold before this one can count, or else this one itself.

    A greater loss is worse, with one exception. A hot bar that is still buried pushes a slender
    wall or column into its bow, and a bare one has yielded and does not. Such a member can fail
    just before its bars are laid bare, and stand with more lost.
    """
    if not (case.force and case.bars and (cover := case.least_cover_mm)):
        return depth_mm
    return min(depth_mm, float(floor(cover)))


def search(
    case: Case,
    known: Sequence[Trial],
    failing: float,
    trial: Callable[[float], Trial],
    likely: float,
) -> list[Trial]:
    """More trials, until one that holds is 1 mm short of one that does not.

    The first of those that are `known` is the member without spalling, and holds. If it is the
    only one, the search starts at the `likely` depth.
    """
    trials, holding = [*known], 0.0
    while failing - holding > 1.0:
        guess = likely if len(trials) == 1 else _next_guess(case, trials, holding, failing)
        depth = min(max(floor(guess), floor(holding) + 1), ceil(failing) - 1)
        first = on_the_way_to(case, float(depth))
        trials.append(tried := trial(first if first > holding else float(depth)))
        if tried.holds:
            holding = tried.depth_mm
        else:
            failing = tried.depth_mm
    return sorted(trials, key=lambda tried: tried.depth_mm)


def allowance_of(trials: Sequence[Trial]) -> Allowance:
    depth = max((trial.depth_mm for trial in trials if trial.holds), default=None)
    return Allowance(depth, tuple(trials))
