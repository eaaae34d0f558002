"""How a member is detailed, and what can be said against that before it runs."""

from collections.abc import Iterator
from itertools import accumulate
from math import ceil

import numpy as np

from spall_fenics.case.load_cases import own_weight_kN_m
from spall_fenics.case.schema import Case
from spall_fenics.codes.en1992_1_1_2004.detailing import GREATEST_SPACING
from spall_fenics.codes.en1992_1_2_2004.continuity import (
    HIGHEST_CLASS_WITH_SHORT_BARS,
    TOP_BARS_REACH,
    top_steel_at,
)
from spall_fenics.codes.steps import Step

_DEEP_BARS_MM = 70.0  # of axis distance; EN 1992-1-2, 4.5.2, recalled
_TRACE = 0.01
_JUST_PAST = 1e-3  # m


def bottom_and_top(case: Case) -> tuple[float, float]:
    """In m. A slab's bottom is its exposed face."""
    if case.is_wall:
        return 0.0, case.area
    if case.is_solid:
        low, high = 1e-3 * case.geometry.bounds_mm[:, 1]
        return low, high
    _, bottom, _, top = case.geometry.polygon().bounds
    return float(bottom), float(top)


def depth_of(case: Case) -> float:
    """In m, from its bottom to its top."""
    bottom, top = bottom_and_top(case)
    return top - bottom


def _face(case: Case, is_low: bool) -> tuple[float, float]:
    """The area of the main bars in the lower or the upper half, and d to their centroid."""
    bottom, top = bottom_and_top(case)
    area = moment = 0.0
    for group in (group for group in case.bars if not group.is_cross):
        for level in group.x[:, -1].tolist():
            if (level < 0.5 * (bottom + top)) == is_low:
                area += group.area
                moment += group.area * (top - level if is_low else level - bottom)
    return area, moment / area if area else 0.0


def effective_depth(case: Case, is_low: bool) -> float:
    """d in m, of the bottom or of the top bars; 0 without any."""
    return _face(case, is_low)[1]


def greater_effective_depth(case: Case) -> float:
    """Of the two. A face with only a trace of the steel has none."""
    faces = [_face(case, is_low) for is_low in (True, False)]
    steel = sum(area for area, _ in faces)
    return max(d for area, d in faces if area >= _TRACE * steel)


def greatest_link_spacing_mm(case: Case) -> int:
    return ceil(round(1e3 * GREATEST_SPACING * greater_effective_depth(case), 6))


def links_too_far_apart(case: Case) -> str:
    """Why its links do not count, with the fix. Empty if they do, or if it has none."""
    if not case.links or case.links.spacing_mm <= (most := greatest_link_spacing_mm(case)):
        return ""
    return (
        f"The links do not count: they are {case.links.spacing_mm:g} mm apart, so a crack can "
        f"pass between them. Lower links.spacing_mm to 0.75 d, which is {most} mm."
    )


def lacks_a_length(case: Case) -> bool:
    """Whether it is compressed, and nothing was said of its buckling."""
    return bool(case.force) and not (
        case.role.storey or case.mechanics.is_given("buckling_length_m")
    )


def _own_weight(case: Case) -> Iterator[str]:
    load, weight = case.member and case.member.load_kN_m, own_weight_kN_m(case)
    if load and load < weight:
        unit = case.role.spread_unit
        fix = "remove loads.own_weight" if case.loads else "include it in member.load_kN_m"
        yield (
            f"The load of {load:g} {unit} is less than the member's own weight of {weight:.1f} "
            f"{unit}. The weight has not been added: {fix}."
        )


def _no_bars(case: Case) -> Iterator[str]:
    if case.role.spans and not case.bars:
        yield (
            "This span has no bars, so it rests wholly on the thrust of its supports, and falls "
            "if they give way. Add its [[reinforcement]], or make sure of "
            "member.axial_stiffness_kN_m."
        )


def _top_steel(case: Case, along: float) -> float:
    """m² at this distance from the left end."""
    middle = 0.5 * sum(bottom_and_top(case))
    return sum(
        group.area * int((group.x[:, -1] >= middle).sum())
        for table, group in zip(case.reinforcement or (), case.bars, strict=True)
        if table.extent[0] <= along <= table.extent[1]
    )


def _top_bars_stop_early(case: Case, support: float, span: float, way: float) -> bool:
    """In the span to the left of a support (`way` is −1), or to its right (1)."""
    for end in (end for table in case.reinforcement or () for end in table.extent):
        distance = way * (end - support) + _JUST_PAST
        if 0.0 < distance < TOP_BARS_REACH * span:
            over = Step("A_s,req", _top_steel(case, support))
            needed = top_steel_at(over, Step("x", distance), Step("l_eff", span)).value
            if _top_steel(case, support + way * distance) < needed:
                return True
    return False


def _short_top_bars(case: Case) -> Iterator[str]:
    spans = case.role.spans and case.role.spans.lengths_m
    if not spans or case.required_minutes.get("R", 0.0) <= HIGHEST_CLASS_WITH_SHORT_BARS:
        return
    for at, left, right in zip(accumulate(spans), spans, spans[1:], strict=False):
        if _top_bars_stop_early(case, at, left, -1.0) or _top_bars_stop_early(case, at, right, 1.0):
            yield (
                f"The top bars over the support at {at:g} m are shorter than EN 1992-1-2 asks "
                f"from R 90. Run them from {at - TOP_BARS_REACH * left:.2f} to "
                f"{at + TOP_BARS_REACH * right:.2f} m, which is 0.3 of each span."
            )


def _least_axis_distance_mm(case: Case) -> float:
    centres = np.concatenate([group.x for group in case.bars])
    if case.is_wall:
        faces = [0.0 if name == "exposed" else case.area for name in case.heated]
        return 1e3 * float(np.abs(centres - faces).min())
    import shapely

    return 1e3 * float(case.geometry.lines(case.heated).distance(shapely.MultiPoint(centres)))


def _deep_bars(case: Case) -> Iterator[str]:
    if not (case.bars and case.fires()):
        return
    if (distance := round(_least_axis_distance_mm(case), 3)) >= _DEEP_BARS_MM:
        yield (
            f"The bars' axis distance is {distance:.0f} mm. From 70 mm the cover may fall off "
            "late in a fire, which is not modelled. Add a surface mesh of 4 mm wires at 100 mm, as "
            "EN 1992-1-2, 4.5.2 asks, or see that the member can lose its cover."
        )


def detailing_warnings(case: Case) -> Iterator[str]:
    is_sheared = case.role.is_whole or case.mechanics.shear_kN
    if is_sheared and (why := links_too_far_apart(case)):
        yield why
    for rule in (_own_weight, _no_bars, _short_top_bars, _deep_bars):
        yield from rule(case)
