"""The load cases that a member is tried under, beside the one with all of its load."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from spall_fenics.case.schema import Case
from spall_fenics.codes.en1990_2002.combinations import UNIT_WEIGHT

GIVEN_LOAD, OWN_WEIGHT = "given load", "own weight"
_GRAVITY = 9.81  # m/s²


def in_words(name: str) -> str:
    """As in "under its own weight alone"."""
    return "its own weight alone" if name == OWN_WEIGHT else f"the {name}"


@dataclass(frozen=True)
class LoadCase:
    name: str
    changes: dict[str, Any]
    """The dotted keys that turn the case into it."""

    @property
    def words(self) -> str:
        return in_words(self.name)


GIVEN = LoadCase(GIVEN_LOAD, {})


def own_weight_kN_m(case: Case) -> float:
    """By the design's unit weight where [loads] uses that, and otherwise by the density."""
    unit_weight = UNIT_WEIGHT.value if case.loads else 1e-3 * _GRAVITY * case.bulk[0]
    return round(unit_weight * case.area, 2)


def _patterns(count: int) -> Iterator[tuple[int, ...]]:
    """EN 1992-1-1, 5.1.3: the imposed load on alternate spans, and on each two that meet."""
    if count > 1:
        yield from (tuple(range(first, count + 1, 2)) for first in (1, 2))
    if count > 2:
        yield from ((left, left + 1) for left in range(1, count))


def _of_a_pattern(spans: tuple[int, ...]) -> LoadCase:
    *some, last = spans
    named = f"spans {', '.join(map(str, some))} and {last}" if some else f"span {last}"
    return LoadCase(f"imposed load on {named}", {"loads.imposed_on": list(spans)})


def other_load_cases(case: Case) -> list[LoadCase]:
    """Less load can be worse for a span: the fire's hogging then reaches further.

    Its own weight is left out only where it cannot govern: on one free span, or one panel on four
    edges, that carries more than its weight.
    """
    spans, loads, found = case.role.spans, case.loads, list[LoadCase]()
    if not (spans and spans.is_loaded):
        return []
    if loads and loads.has_imposed and loads.fire_factor.value and loads.imposed_on is None:
        found += map(_of_a_pattern, _patterns(len(spans.lengths_m)))
    weight = own_weight_kN_m(case)
    is_the_same = set(spans.loads_kN_m) == {weight} and not spans.points
    cannot_govern = (spans.is_simple or spans.cross) and weight < min(spans.loads_kN_m)
    if not (is_the_same or cannot_govern):
        found.append(LoadCase(OWN_WEIGHT, {"member.load_kN_m": weight}))
    return found
