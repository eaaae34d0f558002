"""The load cases that a member is tried under, beside the load that was given."""

from dataclasses import dataclass
from typing import Any

from spall_fenics.case.schema import Case

GIVEN_LOAD, OWN_WEIGHT = "given load", "own weight"
_GRAVITY = 9.81  # m/s²


@dataclass(frozen=True)
class LoadCase:
    name: str
    changes: dict[str, Any]
    """The dotted keys that turn the case into it."""

    @property
    def words(self) -> str:
        return in_words(self.name)


def in_words(name: str) -> str:
    """As in "under its own weight alone"."""
    return "its own weight alone" if name == OWN_WEIGHT else name


GIVEN = LoadCase(GIVEN_LOAD, {})


def own_weight_kN_m(case: Case) -> float:
    return round(1e-3 * _GRAVITY * case.bulk[0] * case.area, 2)


def other_load_cases(case: Case) -> list[LoadCase]:
    """A span's own weight. Less load can be worse: the fire's hogging then reaches further.

    It is left out only where it cannot govern: on one free span that carries more than its weight.
    """
    member = case.member
    if not (member and member.spans_m and member.load_kN_m):
        return []
    weight = own_weight_kN_m(case)
    if weight == member.load_kN_m or (member.is_simple and weight < member.load_kN_m):
        return []
    return [LoadCase(OWN_WEIGHT, {"member.load_kN_m": weight})]
