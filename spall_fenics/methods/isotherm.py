"""A section's capacity by the 500 °C isotherm method, on the analysis's heat and spalling."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from spall_fenics.case.schema import Case
from spall_fenics.codes.en1992_1_2_2004 import STANDARD, high_strength, isotherm
from spall_fenics.codes.en1992_1_2_2004.steel import proof_share
from spall_fenics.codes.scope import OutOfScope, need
from spall_fenics.codes.steps import Step, compute
from spall_fenics.member.statics import Span, each_span, hogging_moments
from spall_fenics.member.supports import Spans
from spall_fenics.methods import section
from spall_fenics.methods.method_result import Method, MethodResult
from spall_fenics.methods.spans import moment_of
from spall_fenics.structure.reduced import Reduced
from spall_fenics.verdict.check import State
from spall_fenics.verdict.rating import curves, standard_fire

ISOTHERM = Method(
    "The 500 °C isotherm method (Annex B.1)", "isotherm", "Capacity of the section", isotherm.CLAUSE
)
_WIDTH_PASSES = 3
"""The stress block's depth sets where its width is taken, and the width sets its depth."""
_UPPER_BOUND = "it is of the section alone, without eccentricity or buckling"
_SECTIONS_ALONE = "only its resistances are given, because the fire redistributes its moments"
_SAMPLES, _NO_SHEAR = 401, 1e-9  # along a span; kN


@dataclass(frozen=True)
class HotSection:
    """At the required time."""

    reduced: Reduced
    bars_C: tuple[float, ...]
    bars_MPa: tuple[float, ...]
    """Each bar's strength at 2 % of strain."""

    @classmethod
    def of(cls, found: Mapping[str, Sequence[float]]) -> Self | None:
        """From `Findings.reduced`, which is empty if that time was not reached."""
        if not found:
            return None
        reduced = Reduced(np.array(found["levels"]), np.array(found["widths"]))
        return cls(reduced, tuple(found["bars_C"]), tuple(found["bars_MPa"]))


@dataclass(frozen=True)
class _Place:
    """Of a section in bending."""

    sags: bool
    along_m: float | None = None
    """None where the case is one section."""

    def has(self, bar: section.Bar) -> bool:
        return not bar.is_cross and (self.along_m is None or bar.is_at(self.along_m))

    @property
    def words(self) -> str:
        if self.along_m is None:
            return ""
        return f" where it {'sags' if self.sags else 'hogs'} at {self.along_m:.3g} m"


def _least_width(case: Case, minutes: float) -> Step:
    if standard_fire(case):
        return isotherm.least_width(minutes)
    need(curves(case) == {"parametric"}, "the fire is neither the standard nor a parametric one")
    fires = [face.fire for face in case.faces.values() if face.fire]
    opening = min(fire.opening_factor_m05 or 0.0 for fire in fires)
    need(opening >= isotherm.LEAST_OPENING_FACTOR, "the fire's opening factor is under 0.14 m^½")
    fire_load = max(fire.fire_load_MJ_m2 or 0.0 for fire in fires)
    return isotherm.least_width_in_a_parametric_fire(fire_load)


def _outside_its_scope(case: Case, minutes: float) -> Iterator[str]:
    if case.role.is_whole and not case.role.spans:
        yield "it is a ring, whose forces move in the fire"
        return
    try:
        if case.geometry.sides_mm[0] < _least_width(case, minutes).value:
            yield "it is thinner than Table B.1 allows"
    except OutOfScope as reason:
        yield str(reason)
    strength_class = high_strength.strength_class(section.concrete_strength(case).value)
    if strength_class == high_strength.WITHOUT_RULES:
        yield high_strength.TOO_STRONG
    if case.moments[0]:
        yield "it is bent sideways"
    if case.force and section.is_prestressed(section.bars_of(case)):
        yield "it is a prestressed member in compression"


def _temperatures(celsius: Sequence[float]) -> str:
    return ", ".join(dict.fromkeys(f"{T:.0f}" for T in sorted(celsius, reverse=True))) + " °C"


def _moment_factor(case: Case, sags: bool) -> Step | None:
    if not section.depth_factor(case):
        return None
    is_tension_heated = ("exposed" if sags else "unexposed") in case.heated
    slab_mm = case.geometry.thickness_mm if is_tension_heated else None
    return high_strength.moment_factor(section.concrete_strength(case).value, slab_mm)


def _in_bending(case: Case, hot: HotSection, place: _Place) -> tuple[Step, ...]:
    """The last step is M_Rd,fi."""
    reduced, sags = hot.reduced, place.sags
    middle = 500.0 * (reduced.levels[0] + reduced.levels[-1])  # mm
    heated = zip(section.bars_of(case), hot.bars_C, hot.bars_MPa, strict=True)
    there = [(bar, T, f) for bar, T, f in heated if place.has(bar)]
    pulled = [(bar, T, f) for bar, T, f in there if (bar.level < middle) == sags]
    edge, inwards = reduced.edge(is_top=sags), -1.0 if sags else 1.0
    if edge is None or not pulled:
        raise OutOfScope("it has no bars in tension, or no cool concrete")
    temperatures = _temperatures([T for _, T, _ in pulled])
    F_s = isotherm.steel_force(
        [(bar.area, f) for bar, _, f in pulled],
        f"The bars in tension{place.words}, simulated at {temperatures}",
        f"{STANDARD}, 4.2.4.3",
    )
    level = sum(bar.area * f * bar.level for bar, _, f in pulled) / (1e3 * F_s.value)
    d_fi = Step("d_fi", inwards * (level - 1e3 * edge), "mm", meaning="To the cool concrete's edge")
    need(d_fi.value > 0.0, "no cool concrete is left to be compressed")
    f_ck, width = section.concrete_strength(case), float(reduced.widths.max())
    first_row = 0.5 * float(reduced.levels[1] - reduced.levels[0])  # spent bars need less than it
    for _ in range(_WIDTH_PASSES):
        block = isotherm.block_depth(f_ck, F_s, Step("b_fi", 1e3 * width))
        width = reduced.mean_width(edge, edge + inwards * max(1e-3 * block.value, first_row))
    b_fi = Step("b_fi", 1e3 * width, "mm", meaning="Of the cool concrete in compression")
    resistance = isotherm.bending_resistance(f_ck, F_s, b_fi, d_fi, _moment_factor(case, sags))
    unit = case.role.unit("kNm")
    per_metre = (replace(step, unit=unit) if step.unit == "kNm" else step for step in resistance)
    return (F_s, b_fi, d_fi, *per_metre)


def _where_it_sags_most(span: Span, left: float, right: float) -> float:
    """In m from the member's left end: where the shear, between these hogging moments, is 0."""
    shear = 0.5 * span.load * span.length + (left - right) / span.length
    shear += sum(point.kN * (1.0 - point.at_m / span.length) for point in span.points)
    x = np.linspace(0.0, span.length, _SAMPLES)
    passed = sum(point.kN * (x >= point.at_m) for point in span.points)
    return span.start + float(x[np.argmax(shear - span.load * x - passed <= _NO_SHEAR)])


def _of_a_determinate_member(case: Case, hot: HotSection, spans: Spans) -> tuple[Step, ...]:
    """At the more used of its span and its cantilevers' roots. The last step is w_Rd,fi."""
    hogging, worked = hogging_moments(spans), []
    for number, span in enumerate(each_span(spans)):
        ends = hogging[number : number + 2]
        if span.free_end is None:
            place = _Place(sags=True, along_m=_where_it_sags_most(span, *ends))
        else:
            place = _Place(sags=False, along_m=span.root)
        if (moment := moment_of(span, case.role.unit("kNm"), *ends)).value:
            worked.append((moment, *_in_bending(case, hot, place)))
    need(worked, "it is not bent")
    M_Ed, *_, M_Rd = steps = min(worked, key=lambda steps: steps[-1].value / steps[0].value)
    load = Step("w_Ed,fi", case.measured_load[1], case.role.spread_unit)
    definition, meaning = "w_Rd,fi = w_Ed,fi × M_Rd,fi/M_Ed,fi", "With all loads in proportion"
    return (*steps, load, compute(definition, load.unit, load, M_Rd, M_Ed, meaning=meaning))


def _of_its_sections(case: Case, hot: HotSection, spans: Spans) -> tuple[Step, ...]:
    """Over the support that hogs most when cold, and in the middle of the longest span."""
    moment, support = max(zip(hogging_moments(spans), spans.edges_m, strict=True))
    places = [_Place(sags=False, along_m=support)] if moment > 0.0 else []
    if held := [span for span in each_span(spans) if span.free_end is None]:
        places.append(_Place(sags=True, along_m=max(held, key=lambda span: span.length).middle))
    steps: list[Step] = []
    for place in places:
        with suppress(OutOfScope):  # a support without top bars is a hinge
            steps += _in_bending(case, hot, place)
    need(steps, "it has no section with bars in tension that would yield")
    return tuple(steps)


def _in_compression(case: Case, hot: HotSection) -> tuple[Step, ...]:
    heated = zip(section.bars_of(case), hot.bars_C, strict=True)
    F_s = isotherm.steel_force(
        [(bar.area, bar.strength * proof_share(T).value) for bar, T in heated],
        f"The bars at their proof strength, simulated at {_temperatures(hot.bars_C)}",
        f"{STANDARD}, Figure 4.2a, curve 3",
    )
    area = Step("A_c,fi", 1e6 * hot.reduced.area, "mm²", meaning="Of the cool concrete")
    return (F_s, area, *isotherm.axial_resistance(section.concrete_strength(case), area, F_s))


def _first_steps(case: Case, minutes: float) -> tuple[Step, ...]:
    f_ck, k = section.concrete_strength(case), section.depth_factor(case)
    meaning = f"Concrete that the analysis finds hotter at {minutes:g} min, or spalled, is left out"
    clause = k.clause if k else isotherm.CLAUSE
    limit = Step("θ_c", isotherm.isotherm_C(f_ck.value), "°C", meaning=meaning, clause=clause)
    return tuple(step for step in (_least_width(case, minutes), f_ck, k, limit) if step)


def _is_determinate(spans: Spans) -> bool:
    return not (spans.redundants or spans.axial_stiffness_kN_m or spans.cross)


def _steps(case: Case, hot: HotSection) -> tuple[Step, ...]:
    if spans := case.role.spans:
        work = _of_a_determinate_member if _is_determinate(spans) else _of_its_sections
        return work(case, hot, spans)
    if case.force:
        return _in_compression(case, hot)
    return _in_bending(case, hot, _Place(sags=case.mechanics.moment_kNm > 0.0))


def method_result(case: Case, hot: HotSection | None) -> MethodResult:
    """For a loaded case that asks for R. `hot` is None if the analysis did not get that far."""
    minutes = case.required_minutes["R"]
    if reasons := list(_outside_its_scope(case, minutes)):
        return ISOTHERM.out_of_scope("; and ".join(reasons))
    if hot is None:
        reason = f"it does not last the {minutes:g} min"
        return MethodResult(ISOTHERM.name, ISOTHERM.check(State.NOT_SHOWN, reason))
    try:
        steps = (*_first_steps(case, minutes), *_steps(case, hot))
    except OutOfScope as outside:
        return ISOTHERM.out_of_scope(str(outside))
    capacity, (unit, load), spans = steps[-1].value, case.measured_load, case.role.spans
    if spans and not _is_determinate(spans):
        check = ISOTHERM.check(State.NOT_SHOWN, _SECTIONS_ALONE)
        check = replace(check, resistance=capacity, unit=steps[-1].unit)
        return MethodResult(ISOTHERM.name, replace(check, time_min=minutes, steps=steps))
    unit = case.role.spread_unit if spans else case.role.unit(unit)
    doubt = _UPPER_BOUND if case.force else ""
    check = ISOTHERM.against(abs(load), capacity, unit, doubt)
    check = replace(check, time_min=minutes, steps=steps)
    notes = (f"This is an upper bound: {doubt}.",) if doubt else ()
    return MethodResult(ISOTHERM.name, check, capacity=capacity, notes=notes)
