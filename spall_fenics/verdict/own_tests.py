"""The user's own furnace tests shift and narrow the odds: by much for the same set-up, and by
little for another.

A specimen's error in ln(depth + OFFSET) has a part that all specimens of its mix share, a part
that those of its set-up share, and its own luck. All three are normal, so the member's depth,
given the specimens', is normal too.

A specimen that is narrower or less loaded than the member spalls less. If it stays whole, that
says little of the member. If it spalls all the same, that says much.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from math import isclose, log, sqrt
from statistics import NormalDist, mean

import numpy as np

from spall_fenics.case.schema import Case
from spall_fenics.verdict.odds import OFFSET, Odds, OddsFigures, load_level, width_mm

_OF_THE_MIX, _OF_THE_SET_UP = 0.30, 0.82
"""The shares of the variance that two specimens have in common, with another set-up and with the
same. From pairs of tests in the RILEM database."""
_ERROR_BEFORE, _ERROR_AFTER = 0.56, 0.46
"""Measured on those pairs, before and after one test in the same set-up."""
_REALLY_EXPLAINED = (1.0 - (_ERROR_AFTER / _ERROR_BEFORE) ** 2) / _OF_THE_SET_UP**2
"""Of the variance that tests would explain by those shares alone."""
_AS_WIDE, _SMALL = 0.75, 0.5
"""Of the member's width. By the odds' own term for it, the first changes the depth by less than
twin specimens differ."""
_WEIGHT_OF_THE_MODEL = 0.5  # specimens, in the chance of spalling
_LONG_ENOUGH = 30.0  # min; nearly all spalling has begun by then
_DRIER, _LOAD_LEVEL = 0.5, 0.02  # per cent of moisture, and a share of the strength


@dataclass(frozen=True)
class Specimen:
    case: Case
    expected: float
    """The centre of its own odds."""
    depth_mm: float


@dataclass(frozen=True)
class OwnTest:
    title: str
    spalled_mm: tuple[float, ...]
    same_set_up: bool


@dataclass(frozen=True)
class OwnTests:
    """As in summary.json."""

    tests: tuple[OwnTest, ...]
    before: OddsFigures
    with_one_more: OddsFigures


def _heating(case: Case) -> set[object]:
    return {(case.faces[name].fire, case.faces[name].layers) for name in case.heated}


def _restraint(case: Case) -> str:
    """A ring, or a span that is continuous or held, is like a specimen that cannot bend."""
    if not case.role.is_whole:
        return case.mechanics.restraint
    return "free" if case.role.spans and case.role.spans.is_simple else "no-bending"


def is_same_mix(a: Case, b: Case) -> bool:
    strengths, fibres = zip(
        *((c.material.compressive_strength, c.material.fibre_gain) for c in (a, b)), strict=True
    )
    return isclose(*strengths, rel_tol=0.2) and isclose(*fibres, rel_tol=0.1)


def is_same_set_up(specimen: Case, member: Case) -> bool:
    """The same thickness, fire, load and restraint; and not much narrower, drier or sooner over."""
    return (
        is_same_mix(specimen, member)
        and specimen.role.is_strip == member.role.is_strip
        and isclose(specimen.geometry.sides_mm[0], member.geometry.sides_mm[0], rel_tol=0.05)
        and width_mm(specimen) >= _AS_WIDE * width_mm(member)
        and _heating(specimen) == _heating(member)
        and abs(load_level(specimen) - load_level(member)) <= _LOAD_LEVEL
        and _restraint(specimen) == _restraint(member)
        and specimen.bulk[1] >= member.bulk[1] - _DRIER
        and specimen.time.duration_min >= min(member.time.duration_min, _LONG_ENOUGH)
    )


def _shared(a: Case, b: Case) -> float:
    return _OF_THE_SET_UP if is_same_set_up(a, b) else _OF_THE_MIX


def is_small(specimen: Case, member: Case) -> bool:
    return width_mm(specimen) < _SMALL * width_mm(member)


def _is_milder(specimen: Case, member: Case) -> bool:
    """Whether it is of the member's mix, and narrower or less loaded."""
    is_narrower = width_mm(specimen) < _AS_WIDE * width_mm(member)
    is_less_loaded = load_level(specimen) < load_level(member) - _LOAD_LEVEL
    return is_same_mix(specimen, member) and (is_narrower or is_less_loaded)


def _chance(before: float, member: Case, specimens: Sequence[Specimen]) -> float:
    """Those in the member's own set-up count either way; milder ones only if they spalled."""
    outcomes = [s.depth_mm > 0.0 for s in specimens if is_same_set_up(s.case, member)]
    outcomes += [True for s in specimens if s.depth_mm > 0.0 and _is_milder(s.case, member)]
    return (_WEIGHT_OF_THE_MODEL * before + sum(outcomes)) / (_WEIGHT_OF_THE_MODEL + len(outcomes))


def _conditioned(before: NormalDist, member: Case, spalled: Sequence[Specimen]) -> NormalDist:
    """The member's distribution, given the depths of these specimens."""
    if not spalled:
        return before
    with_member = np.array([_shared(s.case, member) for s in spalled])
    between = np.array([[_shared(a.case, b.case) for a in spalled] for b in spalled])
    # Two that are each like the member are like each other, whatever the tolerances say.
    between = np.maximum(np.maximum(between, between.T), np.minimum.outer(with_member, with_member))
    np.fill_diagonal(between, 1.0)
    weights = np.linalg.solve(between, with_member)
    surprises = [log(s.depth_mm + OFFSET) - s.expected for s in spalled]
    explained = _REALLY_EXPLAINED * min(float(weights @ with_member), _OF_THE_SET_UP)
    return NormalDist(before.mean + float(weights @ surprises), before.stdev * sqrt(1 - explained))


def updated(odds: Odds, member: Case, specimens: Sequence[Specimen]) -> Odds:
    """Intact specimens tell of the chance alone. Small ones can only deepen what is expected."""
    spalled = [s for s in specimens if s.depth_mm > 0.0]
    spread = _conditioned(odds.spread, member, [s for s in spalled if not is_small(s.case, member)])
    centre = max(spread.mean, _conditioned(odds.spread, member, spalled).mean)
    is_tested_as_it_is = any(is_same_set_up(s.case, member) for s in spalled)
    milder = [log(s.depth_mm + OFFSET) for s in spalled if _is_milder(s.case, member)]
    if milder and not is_tested_as_it_is:  # it is expected to lose no less than they did
        centre = max(centre, mean(milder))
    chance = _chance(odds.probability, member, specimens)
    return replace(odds, probability=chance, spread=NormalDist(centre, spread.stdev))


def with_one_more(odds: Odds, member: Case, specimens: Sequence[Specimen]) -> Odds:
    """If one more specimen, in the member's own set-up, lost what is now expected."""
    now = updated(odds, member, specimens)
    another = Specimen(member, odds.spread.mean, now.depth_if_spalled(0.5))
    more = updated(odds, member, [*specimens, another])
    return replace(now, spread=NormalDist(now.spread.mean, more.spread.stdev))


def doubts_of(specimen: Case, member: Case) -> Iterator[str]:
    test = f"The furnace test “{specimen.title}”"
    if not is_same_mix(specimen, member):
        yield (
            f"{test} has another strength or other fibres than this member. It counts as another "
            "set-up. Remove it if it is another mix."
        )
    if (
        specimen is not member
        and specimen.role.is_strip
        and not specimen.geometry.specimen_width_mm
    ):
        yield (
            f"{test} is taken to be at least 1200 mm wide. A narrower one spalls less than the "
            "member will: give its geometry.specimen_width_mm."
        )
    if is_small(specimen, member):
        yield (
            f"{test} is only {width_mm(specimen):g} mm wide. So small a specimen spalls far less "
            "than the member will, and cannot improve its odds."
        )
