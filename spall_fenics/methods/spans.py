"""A member's spans as the tables see them: their moments, and whether continuity counts."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from spall_fenics.case.schema import Case
from spall_fenics.codes.en1992_1_2_2004 import continuity
from spall_fenics.codes.en1992_1_2_2004.load_level import TABULATED_LEVEL
from spall_fenics.codes.steps import Step, compute
from spall_fenics.member.statics import Span, each_span, hogging_moments
from spall_fenics.member.supports import Spans
from spall_fenics.methods.section import Bar, cold_bending, height_mm, steel_area

_NEAR = 0.01  # m: a bar that stops this short of a place reaches it
_ROUNDING = 1e-6


def moment_of(span: Span, unit: str, left: float = 0.0, right: float = 0.0) -> Step:
    """The greatest that sags between these hogging moments, or that at a cantilever's root."""
    w, length = Step("w", span.load), Step("l", span.length)
    if span.points:
        moment = span.greatest_sagging(left, right) if span.free_end is None else span.root_moment
        return Step("M_Ed,fi", moment, unit, meaning="By statics, with the point loads")
    if span.free_end is not None:
        return compute("M_Ed,fi = w × l^2/2", unit, w, length)
    if not (left or right):
        return compute("M_Ed,fi = w × l^2/8", unit, w, length)
    if abs(left - right) >= 0.5 * span.load * span.length**2:
        return Step("M_Ed,fi", 0.0, unit, meaning="It hogs throughout")
    return compute(
        "M_Ed,fi = max(w × l^2/8 − (M_l + M_r)/2 + (M_l − M_r)^2/(2 × w × l^2), 0)",
        unit,
        *(w, length, Step("M_l", left), Step("M_r", right)),
        meaning="Between the elastic hogging moments at its left and right supports",
    )


@dataclass(frozen=True)
class Continuity:
    moments: tuple[float, ...] = ()
    """That hog at each support in the fire, in kNm. Empty if continuity does not count."""
    fault: str = ""
    """Why it does not count. With `moments`, why it counts only under R 90."""


def _fire_over_cold(case: Case) -> float:
    """η_fi of the loads. Where only the fire's load is given, the most that the tables allow."""
    load = case.role.loads and case.role.loads.main
    if load and load.when_cold.value:
        return load.in_fire.value / load.when_cold.value or TABULATED_LEVEL
    return TABULATED_LEVEL


def _bars_at(bars: Sequence[Bar], along_m: float) -> list[Bar]:
    return [bar for bar in bars if bar.is_at(along_m)]


def _reach_far_enough(
    top: Sequence[Bar], support: float, far_end: float, needed_mm2: float
) -> bool:
    """(5.11), just past the end of each bar that stops within its reach."""
    length, way = abs(far_end - support), np.sign(far_end - support)
    ends = (way * (end - support) + _NEAR for bar in top for end in bar.extent)
    for x in (x for x in ends if 0.0 < x < continuity.TOP_BARS_REACH * length):
        inputs = Step("A_s,req", needed_mm2), Step("x", x), Step("l_eff", length)
        left = steel_area(_bars_at(top, support + way * x))
        if left.value < continuity.top_steel_at(*inputs).value:
            return False
    return True


def _has_too_little_for_a_slab(case: Case, spans: Spans, over: Sequence[Bar]) -> bool:
    is_cold_worked = any(bar.kind == "cold-worked" for bar in over)
    has_two_free_spans = len(spans.lengths_m) == 2 and spans.ends == ("pinned", "pinned")
    if not continuity.slab_needs_least_top_steel(is_cold_worked, has_two_free_spans):
        return False
    least = continuity.least_top_steel(Step("A_c", 1e6 * case.area))
    return steel_area(over).value < least.value - _ROUNDING


def continuity_of(case: Case, spans: Spans, bars: Sequence[Bar]) -> Continuity:
    """One support that breaks a rule takes the continuity from all the spans."""
    level, roots = (
        _fire_over_cold(case),
        [s.root for s in each_span(spans) if s.free_end is not None],
    )
    top = [bar for bar in bars if bar.level > 0.5 * height_mm(case) + _ROUNDING]
    supports = spans.edges_m
    elastic = hogging_moments(spans)
    moments, needed = dict.fromkeys(supports, 0.0), {}
    for support, moment in zip(supports, elastic, strict=True):
        # What a cantilever lends the span behind it is left out: its load may not be there.
        if moment <= _ROUNDING or support in roots:
            continue
        place = f"over the support at {support:g} m"
        over = _bars_at(top, min(max(support, _NEAR), supports[-1] - _NEAR))
        if not over:
            return Continuity(fault=f"it has no top bars {place}")
        designed, M_Rd = moment / level, cold_bending(case, over, sags=False)[-1].value
        if M_Rd < continuity.LEAST_MOMENT_SHARE * designed:
            return Continuity(fault=f"over 15 % of the moment {place} is redistributed")
        is_inner = supports[0] < support < supports[-1]
        if case.role.is_strip and is_inner and _has_too_little_for_a_slab(case, spans, over):
            return Continuity(fault=f"its top steel {place} is under 0.5 % of the concrete")
        moments[support] = min(moment, level * M_Rd)
        needed[support] = steel_area(over).value * min(designed / M_Rd, 1.0)
    for left, right in pairwise(supports):
        for support, far_end in ((left, right), (right, left)):
            if support in needed and not _reach_far_enough(top, support, far_end, needed[support]):
                fault = f"its top bars stop within 0.3 of a span from the support at {support:g} m"
                return Continuity(tuple(moments.values()), fault)
    return Continuity(tuple(moments.values()))
