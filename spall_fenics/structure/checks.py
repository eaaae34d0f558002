"""The checks at single places of a member, each with the steps of its calculation."""

from collections.abc import Iterator, Mapping
from typing import Any

from spall_fenics.case.schema import Case
from spall_fenics.codes.steps import Step
from spall_fenics.structure.findings import LocalCheck
from spall_fenics.structure.frame import BENDING, Frame
from spall_fenics.structure.member import Member, Stance
from spall_fenics.structure.reduced import Reduced

SHEAR, BARS_THAT_STOP, UNDER_THE_PIT = "shear", "bars that stop", "hoop force under the deepest pit"
_SHIFT_RULE = "EN 1992-1-1, 6.2.3(7) and 9.2.1.3"
_SHEAR_FIGURES = {  # symbol, unit, meaning
    "b_w_mm": ("b_w", "mm", "The least width of the reduced section"),
    "d_mm": ("d", "mm", "Its effective depth"),
    "A_sl_mm2": ("A_sl", "mm²", "The bars that cross the crack, by the strength that is left"),
    "sigma_cp_MPa": ("σ_cp", "MPa", "The mean compression"),
    "links_C": ("θ_w", "°C", "Of the hottest leg of the links"),
    "f_yw_MPa": ("f_yw,θ", "MPa", "The legs' mean 0.2 % proof strength"),
    "cot_theta": ("cot θ", "", "The slope of the struts that carries most"),
}


def _per_metre(case: Case, unit: str) -> str:
    return f"{unit}/m" if case.is_wall else unit


def _shear_steps(found: Mapping[str, Any], unit: str) -> Iterator[Step]:
    for key, (symbol, own_unit, meaning) in _SHEAR_FIGURES.items():
        if key in found:
            yield Step(symbol, found[key], own_unit, meaning=meaning)
    concrete, links = found.get("V_Rd_c_kN"), found.get("V_Rd_s_kN")
    if concrete is not None:
        yield Step("V_Rd,c", concrete, unit, meaning="Without links", clause="EN 1992-1-1, (6.2)")
    if links is not None:
        clause = "EN 1992-1-1, (6.8) and (6.9)"
        yield Step("V_Rd,s", links, unit, meaning="The links, or their struts", clause=clause)
        numbers = f"max({concrete:.1f}, {links:.1f})"
        yield Step("V_Rd,fi", found["V_Rd_kN"], unit, "max(V_Rd,c, V_Rd,s)", numbers)


def shear(case: Case, found: Mapping[str, Any]) -> LocalCheck:
    """From the figures of `Member.shear_check`, with their time."""
    unit = _per_metre(case, "kN")
    return LocalCheck(
        name=SHEAR,
        clause="EN 1992-1-2, Annex D; EN 1992-1-1, 6.2",
        effect=found["V_Ed_kN"],
        resistance=found["V_Rd_kN"],
        unit=unit,
        time_min=found["time_min"],
        place=found.get("place", ""),
        steps=tuple(_shear_steps(found, unit)),
    )


def bars_that_stop(member: Member, stance: Stance, time: float) -> LocalCheck | None:
    """The most used of the places where bottom bars stop and the member sags.

    The shift rule is part of the member's equilibrium. So this check never exceeds 1: at 1 there
    is a hinge, and the member falls unless other places can take the moment.
    """
    frame, readings = stance.trial, member.readings
    sagging = [station for station in member.cut_offs if stance.forces[station, BENDING] > 0.0]
    if not (sagging and readings and isinstance(frame, Frame)):
        return None
    factors = member.section_factors(stance, sagging).clip(1.0, None)
    station, unit = sagging[factors.argmin()], _per_metre(member.case, "kNm")
    moment = 1e-3 * float(stance.forces[station, BENDING])
    resistance = moment * float(factors.min())
    steps = (
        Step("a_l", 1e3 * member.shift, "mm", "d", meaning="The shift", clause=_SHIFT_RULE),
        Step("M_Ed,fi", moment, unit, meaning="At a_l from the end of the bars that stop"),
        Step("M_Rd,fi", resistance, unit, meaning="Of the hot section, with the bars that go on"),
    )
    place = readings.place(float(frame.plan.along[station]))
    return LocalCheck(
        BARS_THAT_STOP, _SHIFT_RULE, moment, resistance, unit, time / 60.0, place, steps
    )


def under_the_pit(case: Case, reduced: Reduced, depth: float, time: float) -> LocalCheck | None:
    """Whether the cool concrete behind a ring's deepest pit carries the ground's hoop force.

    A slab sheds its load round a pit, but a lining must hold the ground everywhere. `depth` is
    that of the mean face, in m. The fire's own thrust is left out, since crushing would relieve it.
    """
    ring, beyond = case.member, 1e3 * case.spalling_model.pit_beyond(depth)
    if not (ring and ring.radius_m and ring.load and beyond):
        return None
    pressure = max(ring.vertical_kPa or 0.0, ring.horizontal_kPa or 0.0)
    cool, strength = 1e3 * reduced.area, 1e-6 * case.resisting_strength
    left = max(cool - beyond, 0.0)
    effect, resistance = pressure * ring.radius_m, strength * left
    steps = (
        Step("N_Ed,fi", effect, "kN/m", "p r", f"{pressure:g} × {ring.radius_m:g}"),
        Step("h_fi", cool, "mm", meaning="The cool concrete behind the mean face"),
        Step("Δ", beyond, "mm", meaning="By how much the deepest pit goes further"),
        Step("h_pit", left, "mm", "max(h_fi − Δ, 0)", f"max({cool:.1f} − {beyond:.1f}, 0)"),
        Step("N_Rd,fi", resistance, "kN/m", "f_c h_pit", f"{strength:g} × {left:.1f}"),
    )
    return LocalCheck(UNDER_THE_PIT, "", effect, resistance, "kN/m", time / 60.0, steps=steps)
