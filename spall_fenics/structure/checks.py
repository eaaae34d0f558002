"""The checks at single places of a member, each with the steps of its calculation."""

from collections.abc import Iterator, Mapping
from dataclasses import asdict
from math import pi
from typing import Any

import numpy as np

from spall_fenics.case.member import LinksTable
from spall_fenics.case.schema import Case
from spall_fenics.codes import yield_lines
from spall_fenics.codes.en1992_1_1_2004 import STANDARD as COLD
from spall_fenics.codes.en1992_1_1_2004 import shear as clauses
from spall_fenics.codes.en1992_1_2_2004 import STANDARD as HOT
from spall_fenics.codes.steps import Step, compute
from spall_fenics.structure.findings import LocalCheck
from spall_fenics.structure.frame import AXIAL, BENDING, Frame
from spall_fenics.structure.frame_models import is_determinate
from spall_fenics.structure.member import Equilibrium, Member
from spall_fenics.structure.panel import Panel
from spall_fenics.structure.reduced import Reduced, characteristic_MPa

SHEAR, BARS_THAT_STOP, UNDER_THE_PIT = "shear", "bars that stop", "hoop force under the deepest pit"
LOAD, YIELD_LINES = "load", "yield lines"
"""Each is the check of the member's whole load, with the steps that lie behind it."""
ADVANCED = f"{HOT}, 4.3.3"
_SHIFT_RULE = f"{COLD}, 6.2.3(7) and 9.2.1.3"
_SLIGHT = 0.02  # of the greatest moment, which is not worth stating
_YIELDED = 1.03  # M_Rd,fi over M_Ed,fi


def _of_links(
    links: LinksTable, found: Mapping[str, Any], f_ck: Step, b_w: Step, d: Step, unit: str
) -> tuple[Step, ...]:
    """The last two are the resistances of the links and of the struts."""
    A_sw = Step("A_sw", links.legs * 0.25 * pi * links.diameter_mm**2, "mm²", meaning="Of all legs")
    s = Step("s", links.spacing_mm, "mm", meaning="Between the links")
    meaning = f"The legs' mean 0.2 % proof strength, at up to {found['links_C']:.0f} °C"
    f_yw = Step("f_yw,θ", found["f_yw_MPa"], "MPa", meaning=meaning)
    cot = Step("cot θ", found["cot_theta"], meaning="The slope of the struts that carries most")
    eased = Step("β", found.get("strut_share", 1.0), meaning="V_Ed,fi over the struts' shear")
    of_links = clauses.links_resistance(A_sw, s, d, f_yw, cot, unit)
    of_struts = clauses.struts_resistance(f_ck, b_w, d, cot, eased, unit)
    return A_sw, s, f_yw, cot, eased, of_links, of_struts


def _shear_steps(case: Case, found: Mapping[str, Any], unit: str) -> Iterator[Step]:
    origin = "From the analysis" if case.role.is_whole else "As given"
    if case.role.spans:
        origin += f", without the spread load within d of a support ({COLD}, 6.2.1(8))"
    yield Step("V_Ed,fi", found["V_Ed_kN"], unit, meaning=origin)
    if "d_mm" not in found:
        yield Step("V_Rd,fi", 0.0, unit, meaning="No cool concrete is left")
        return
    f_ck = Step("f_ck", characteristic_MPa(case), "MPa")
    b_w = Step("b_w", found["b_w_mm"], "mm", meaning="The least width of the reduced section")
    d = Step("d", found["d_mm"], "mm", meaning="Its effective depth")
    meaning = "The bars that cross the crack, by the strength that is left"
    A_sl = Step("A_sl", found["A_sl_mm2"], "mm²", meaning=meaning)
    sigma_cp = Step("σ_cp", round(found["sigma_cp_MPa"], 5), "MPa", meaning="The mean compression")
    concrete = clauses.steps_without_links(f_ck, b_w, d, A_sl, sigma_cp, unit)
    yield from (f_ck, b_w, d, A_sl, sigma_cp, *concrete)
    if case.links and "V_Rd_s_kN" in found:
        links = _of_links(case.links, found, f_ck, b_w, d, unit)
        yield from links
        definition = "V_Rd,fi = max(V_Rd,c, min(V_Rd,s, V_Rd,max))"
        yield compute(definition, unit, concrete[-1], *links[-2:])


def shear(case: Case, found: Mapping[str, Any]) -> LocalCheck:
    """From the figures of `Member.shear_check`, with their time."""
    unit = case.role.unit("kN")
    return LocalCheck(
        name=SHEAR,
        clause=f"{HOT}, Annex D; {COLD}, 6.2",
        effect=found["V_Ed_kN"],
        resistance=found["V_Rd_kN"],
        unit=unit,
        time_min=found["time_min"],
        place=found.get("place", ""),
        steps=tuple(_shear_steps(case, found, unit)),
    )


def _most_used(member: Member, equilibrium: Equilibrium, sign: float) -> tuple[int, float] | None:
    """The station where it sags (`sign` is 1) or hogs (−1), and M_Rd,fi over M_Ed,fi there."""
    own = sign * equilibrium.forces[:, BENDING]
    greatest: dict[bytes, int] = {}  # for each set of bars
    for station in np.argsort(-own).tolist():
        if own[station] > _SLIGHT * np.abs(own).max():
            greatest.setdefault(member.bar_areas[station].tobytes(), station)
    if not (stations := list(greatest.values())):
        return None
    factors = member.section_factors(equilibrium, stations).clip(1.0, None)  # it does carry them
    return stations[factors.argmin()], float(factors.min())


def _moment_steps(
    member: Member, equilibrium: Equilibrium, frame: Frame, time: float
) -> Iterator[Step]:
    role, readings = member.case.role, member.readings
    assert role.spans and readings
    unit = role.unit("kNm")
    for sign, M, word in ((1.0, "M", "Sagging"), (-1.0, "M′", "Hogging")):
        if not (found := _most_used(member, equilibrium, sign)):
            if sign > 0.0 and len(role.spans.supports_m) > 1:
                meaning = f"It hogs throughout, by the analysis at {time / 60.0:.0f} min"
                yield Step("M_Ed,fi", 0.0, unit, meaning=meaning)
            continue
        station, factor = found
        moment = 1e-3 * abs(float(equilibrium.forces[station, BENDING]))
        place = readings.place(float(frame.model.along[station]))
        meaning = f"{word}, {place}, by the analysis at {time / 60.0:.0f} min"
        yield Step(f"{M}_Ed,fi", moment, unit, meaning=meaning)
        meaning = "Of the hot section there"
        if (member.bar_areas[station] < member.bars.areas).any() and sign < 0.0:
            meaning += ". Top bars count only up to d short of their ends, by the shift rule"
        if role.spans.axial_stiffness_kN_m:
            thrust = -1e-3 * float(equilibrium.forces[station, AXIAL])
            meaning += f", as its thrust of {thrust:z.0f} {role.unit('kN')} grows with the moment"
        if factor < _YIELDED and not is_determinate(role.spans):
            meaning += ". It has yielded, and further load goes elsewhere until its bars break"
        yield Step(f"{M}_Rd,fi", factor * moment, unit, meaning=meaning)


def moments(member: Member, equilibrium: Equilibrium, time: float) -> dict[str, Any]:
    """The steps that state a span's moments where it is most used, as plain data. They decide
    nothing, since a hinge may have yielded while the member stands."""
    assert isinstance(equilibrium.trial, Frame)
    steps = _moment_steps(member, equilibrium, equilibrium.trial, time)
    return {"time_min": time / 60.0, "steps": [asdict(step) for step in steps]}


def load_of_a_panel(panel: Panel, time: float) -> LocalCheck:
    capacity = panel.steps[-1]
    return LocalCheck(
        name=YIELD_LINES,
        clause=yield_lines.CLAUSE,
        effect=panel.load,
        resistance=capacity.value,
        unit=capacity.unit,
        time_min=time / 60.0,
        steps=panel.steps,
    )


def bars_that_stop(member: Member, equilibrium: Equilibrium, time: float) -> LocalCheck | None:
    """The most used of the places where bottom bars stop and the member sags.

    The shift rule is part of the member's equilibrium. So this check never exceeds 1: at 1 there
    is a hinge, and the member falls unless other places can take the moment.
    """
    frame, readings = equilibrium.trial, member.readings
    sagging = [station for station in member.cut_offs if equilibrium.forces[station, BENDING] > 0.0]
    if not (sagging and readings and isinstance(frame, Frame)):
        return None
    factors = member.section_factors(equilibrium, sagging).clip(1.0, None)
    station, unit = sagging[factors.argmin()], member.case.role.unit("kNm")
    moment = 1e-3 * float(equilibrium.forces[station, BENDING])
    resistance = moment * float(factors.min())
    steps = (
        Step("a_l", 1e3 * member.shift, "mm", meaning="The shift, which is d", clause=_SHIFT_RULE),
        Step("M_Ed,fi", moment, unit, meaning="At a_l from the end of the bars that stop"),
        Step("M_Rd,fi", resistance, unit, meaning="Of the hot section, with the bars that go on"),
    )
    place = readings.place(float(frame.model.along[station]))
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
    p = Step("p", max(ring.vertical_kPa or 0.0, ring.horizontal_kPa or 0.0), "kPa")
    r, f_c = Step("r", ring.radius_m, "m"), Step("f_c", 1e-6 * case.resisting_strength, "MPa")
    cool = Step("h_fi", 1e3 * reduced.area, "mm", meaning="The cool concrete behind the mean face")
    pit = Step("Δ", beyond, "mm", meaning="By how much the deepest pit goes further")
    effect = compute("N_Ed,fi = p × r", "kN/m", p, r)
    resistance = compute("N_Rd,fi = f_c × max(h_fi − Δ, 0)", "kN/m", f_c, cool, pit)
    steps = (p, r, effect, f_c, cool, pit, resistance)
    return LocalCheck(
        UNDER_THE_PIT, "", effect.value, resistance.value, "kN/m", time / 60.0, steps=steps
    )
