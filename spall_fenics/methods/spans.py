"""A [member]'s spans as the tables see them: their moments, and whether continuity counts.

A case gives the fire's load alone. The cold design load is taken as that over 0.7, which is the
least that the tables allow.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import accumulate, pairwise

import numpy as np

from spall_fenics.case.member import MemberTable
from spall_fenics.case.schema import Case
from spall_fenics.codes.en1992_1_2_2004 import continuity
from spall_fenics.codes.en1992_1_2_2004.load_level import TABULATED_LEVEL
from spall_fenics.codes.steps import Step, compute
from spall_fenics.methods.section import Bar, cold_bending, height_mm, steel_area

_NEAR = 0.01  # m: a bar that stops this short of a place reaches it
_ROUNDING = 1e-6


@dataclass(frozen=True)
class Span:
    start: float
    length: float
    """Both in m."""
    load: float
    """kN/m, in the fire."""

    @property
    def middle(self) -> float:
        return self.start + 0.5 * self.length

    def moment(self, left: float = 0.0, right: float = 0.0) -> Step:
        """The greatest that sags, between these hogging moments in kNm."""
        w, length = Step("w", self.load), Step("l", self.length)
        if not (left or right):
            return compute("M_Ed,fi = w × l^2/8", "kNm", w, length)
        if abs(left - right) >= 0.5 * self.load * self.length**2:
            return Step("M_Ed,fi", 0.0, "kNm", meaning="It hogs throughout")
        return compute(
            "M_Ed,fi = max(w × l^2/8 − (M_l + M_r)/2 + (M_l − M_r)^2/(2 × w × l^2), 0)",
            "kNm",
            *(w, length, Step("M_l", left), Step("M_r", right)),
        )


@dataclass(frozen=True)
class Continuity:
    moments: tuple[float, ...] = ()
    """That hog at each support in the fire, in kNm. Empty if continuity does not count."""
    fault: str = ""
    """Why it does not count. With `moments`, why it counts only under R 90."""


def spans_of(table: MemberTable) -> list[Span]:
    lengths = table.spans_m or ()
    starts = accumulate(lengths, initial=0.0)
    return [Span(start, length, table.load) for start, length in zip(starts, lengths, strict=False)]


def elastic_support_moments(spans: Sequence[Span], has_fixed_ends: bool) -> list[float]:
    """By the three-moment equation, with the load on every span. Hogging is positive."""
    count = len(spans) + 1
    flexibility, rotations = np.zeros((count, count)), np.zeros(count)
    for left, span in enumerate(spans):
        ends = slice(left, left + 2)
        flexibility[ends, ends] += span.length * np.array([[2.0, 1.0], [1.0, 2.0]])
        rotations[ends] += span.load * span.length**3 / 4.0
    held = slice(None) if has_fixed_ends else slice(1, -1)
    moments = np.zeros(count)
    moments[held] = np.linalg.solve(flexibility[held, held], rotations[held])
    return moments.tolist()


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


def _has_too_little_for_a_slab(case: Case, table: MemberTable, over: Sequence[Bar]) -> bool:
    is_cold_worked = any(bar.kind == "cold-worked" for bar in over)
    has_two_free_spans = len(table.spans_m or ()) == 2 and table.ends != "fixed"
    if not continuity.slab_needs_least_top_steel(is_cold_worked, has_two_free_spans):
        return False
    least = continuity.least_top_steel(Step("A_c", 1e6 * case.area))
    return steel_area(over).value < least.value - _ROUNDING


def continuity_of(case: Case, table: MemberTable, bars: Sequence[Bar]) -> Continuity:
    """One support that breaks a rule takes the continuity from all the spans."""
    spans = spans_of(table)
    top = [bar for bar in bars if bar.level > 0.5 * height_mm(case) + _ROUNDING]
    supports = list(accumulate((span.length for span in spans), initial=0.0))
    elastic = elastic_support_moments(spans, table.ends == "fixed")
    moments, needed = dict.fromkeys(supports, 0.0), {}
    for support, moment in zip(supports, elastic, strict=True):
        if moment <= 0.0:
            continue
        place = f"over the support at {support:g} m"
        over = _bars_at(top, min(max(support, _NEAR), supports[-1] - _NEAR))
        if not over:
            return Continuity(fault=f"it has no top bars {place}")
        designed, M_Rd = moment / TABULATED_LEVEL, cold_bending(case, over, sags=False)[-1].value
        if M_Rd < continuity.LEAST_MOMENT_SHARE * designed:
            return Continuity(fault=f"over 15 % of the moment {place} is redistributed")
        is_inner = supports[0] < support < supports[-1]
        if case.is_wall and is_inner and _has_too_little_for_a_slab(case, table, over):
            return Continuity(fault=f"its top steel {place} is under 0.5 % of the concrete")
        moments[support] = min(moment, TABULATED_LEVEL * M_Rd)
        needed[support] = steel_area(over).value * min(designed / M_Rd, 1.0)
    for left, right in pairwise(supports):
        for support, far_end in ((left, right), (right, left)):
            if support in needed and not _reach_far_enough(top, support, far_end, needed[support]):
                fault = f"its top bars stop within 0.3 of a span from the support at {support:g} m"
                return Continuity(tuple(moments.values()), fault)
    return Continuity(tuple(moments.values()))
