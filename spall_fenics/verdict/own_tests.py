"""The user's own furnace tests shift and narrow the odds: by much for the same set-up, and by
little for another.

A specimen's error in ln(depth + OFFSET) has a part that all specimens of its mix share, a part
that those of its set-up share, and its own luck. All three are normal, so the member's depth,
given the specimens', is normal too.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from math import isclose, log, sqrt
from statistics import NormalDist

import numpy as np

from spall_fenics.case.schema import Case
from spall_fenics.verdict.odds import OFFSET, Odds, load_level

_OF_THE_MIX, _OF_THE_SET_UP = 0.30, 0.82
"""The shares of the variance that two specimens have in common, with another set-up and with the
same. From pairs of tests in the RILEM database."""
_WEIGHT_OF_THE_MODEL = 0.5  # specimens, in the chance of spalling
_LONG_ENOUGH = 30.0  # min; nearly all spalling has begun by then
_DRIER, _LOAD_LEVEL = 0.5, 0.02  # per cent of moisture, and a share of the strength


@dataclass(frozen=True)
class Specimen:
    case: Case
    expected: float
    """The centre of its own odds."""
    depth_mm: float


def _heating(case: Case) -> set[object]:
    return {(case.faces[name].fire, case.faces[name].layers) for name in case.heated}


def _restraint(case: Case) -> str:
    """A ring, or a span that is continuous or held, is like a specimen that cannot bend."""
    if not (table := case.member):
        return case.mechanics.restraint
    is_simple = len(table.spans_m or ()) == 1 and table.ends != "fixed"
    return "free" if is_simple and not table.axial_stiffness_kN_m else "no-bending"


def is_same_mix(a: Case, b: Case) -> bool:
    strengths, fibres = zip(
        *((c.material.compressive_strength, c.material.fibre_gain) for c in (a, b)), strict=True
    )
    return isclose(*strengths, rel_tol=0.2) and isclose(*fibres, rel_tol=0.1)


def is_same_set_up(specimen: Case, member: Case) -> bool:
    """The same thickness, fire, load and restraint; and neither much drier nor soon over."""
    return (
        is_same_mix(specimen, member)
        and specimen.is_wall == member.is_wall
        and isclose(specimen.geometry.sides_mm[0], member.geometry.sides_mm[0], rel_tol=0.05)
        and _heating(specimen) == _heating(member)
        and abs(load_level(specimen) - load_level(member)) <= _LOAD_LEVEL
        and _restraint(specimen) == _restraint(member)
        and specimen.bulk[1] >= member.bulk[1] - _DRIER
        and specimen.time.duration_min >= min(member.time.duration_min, _LONG_ENOUGH)
    )


def _shared(a: Case, b: Case) -> float:
    return _OF_THE_SET_UP if is_same_set_up(a, b) else _OF_THE_MIX


def updated(odds: Odds, member: Case, specimens: Sequence[Specimen]) -> Odds:
    """Intact specimens tell of the chance alone, and only in the member's own set-up."""
    alike = [s.depth_mm > 0.0 for s in specimens if is_same_set_up(s.case, member)]
    spalling = _WEIGHT_OF_THE_MODEL * odds.probability + sum(alike)
    odds = replace(odds, probability=spalling / (_WEIGHT_OF_THE_MODEL + len(alike)))
    if not (spalled := [s for s in specimens if s.depth_mm > 0.0]):
        return odds
    with_member = np.array([_shared(s.case, member) for s in spalled])
    between = np.array([[_shared(a.case, b.case) for a in spalled] for b in spalled])
    # Two that are each like the member are like each other, whatever the tolerances say.
    between = np.maximum(np.maximum(between, between.T), np.minimum.outer(with_member, with_member))
    np.fill_diagonal(between, 1.0)
    weights = np.linalg.solve(between, with_member)
    surprises = [log(s.depth_mm + OFFSET) - s.expected for s in spalled]
    left = max(1.0 - float(weights @ with_member), 1.0 - _OF_THE_SET_UP)
    spread = NormalDist(
        odds.spread.mean + float(weights @ surprises), odds.spread.stdev * sqrt(left)
    )
    return replace(odds, spread=spread)


def with_one_more(odds: Odds, member: Case, specimens: Sequence[Specimen]) -> Odds:
    """If one more specimen, in the member's own set-up, lost what is now expected."""
    now = updated(odds, member, specimens)
    another = Specimen(member, odds.spread.mean, now.depth_if_spalled(0.5))
    more = updated(odds, member, [*specimens, another])
    return replace(now, spread=NormalDist(now.spread.mean, more.spread.stdev))
