"""A section's capacity by the 500 °C isotherm method, on the analysis's heat and spalling."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from spall_fenics.case.schema import Case
from spall_fenics.codes.en1992_1_2_2004 import STANDARD, high_strength, isotherm
from spall_fenics.codes.en1992_1_2_2004.steel import proof_share
from spall_fenics.codes.scope import OutOfScope, need
from spall_fenics.codes.steps import Step
from spall_fenics.methods import section
from spall_fenics.methods.opinion import Method, Opinion
from spall_fenics.structure.reduced import Reduced
from spall_fenics.verdict.check import State
from spall_fenics.verdict.rating import curves, standard_fire

ISOTHERM = Method(
    "The 500 °C isotherm method (Annex B.1)", "isotherm", "Capacity of the section", isotherm.CLAUSE
)
_WIDTH_PASSES = 3
"""The stress block's depth sets where its width is taken, and the width sets its depth."""
_UPPER_BOUND = "it is of the section alone, without eccentricity or buckling"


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
    if case.role.is_whole:
        yield "it is a whole member, whose forces move in the fire"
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


def _in_bending(case: Case, hot: HotSection) -> tuple[Step, ...]:
    reduced, sags = hot.reduced, case.mechanics.moment_kNm > 0.0
    middle = 500.0 * (reduced.levels[0] + reduced.levels[-1])  # mm
    heated = zip(section.bars_of(case), hot.bars_C, hot.bars_MPa, strict=True)
    pulled = [(bar, T, f) for bar, T, f in heated if (bar.level < middle) == sags]
    edge, inwards = reduced.edge(is_top=sags), -1.0 if sags else 1.0
    if edge is None or not pulled:
        raise OutOfScope("it has no bars in tension, or no cool concrete")
    F_s = isotherm.steel_force(
        [(bar.area, f) for bar, _, f in pulled],
        f"The bars in tension, at {_temperatures([T for _, T, _ in pulled])}",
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
    return (F_s, b_fi, d_fi, *resistance)


def _in_compression(case: Case, hot: HotSection) -> tuple[Step, ...]:
    heated = zip(section.bars_of(case), hot.bars_C, strict=True)
    F_s = isotherm.steel_force(
        [(bar.area, bar.strength * proof_share(T).value) for bar, T in heated],
        f"The bars at their proof strength, at {_temperatures(hot.bars_C)}",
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


def opinion(case: Case, hot: HotSection | None) -> Opinion:
    """For a loaded case that asks for R. `hot` is None if the analysis did not get that far."""
    minutes = case.required_minutes["R"]
    if reasons := list(_outside_its_scope(case, minutes)):
        return ISOTHERM.out_of_scope("; and ".join(reasons))
    if hot is None:
        reason = f"it does not last the {minutes:g} min"
        return Opinion(ISOTHERM.name, ISOTHERM.check(State.NOT_SHOWN, reason))
    try:
        steps = _in_compression(case, hot) if case.force else _in_bending(case, hot)
    except OutOfScope as outside:
        return ISOTHERM.out_of_scope(str(outside))
    capacity, (unit, load) = steps[-1].value, case.measured_load
    doubt = _UPPER_BOUND if case.force else ""
    check = ISOTHERM.against(abs(load), capacity, case.role.unit(unit), doubt)
    check = replace(check, time_min=minutes, steps=(*_first_steps(case, minutes), *steps))
    notes = (f"This is an upper bound: {doubt}.",) if doubt else ()
    return Opinion(ISOTHERM.name, check, capacity=capacity, notes=notes)
