"""The minutes of a braced column by Method A of EN 1992-1-2. It needs no run."""

from collections.abc import Sequence
from dataclasses import replace

from spall_fenics.case.detailing import lacks_a_length
from spall_fenics.case.schema import Case
from spall_fenics.codes.en1992_1_2_2004 import high_strength, method_a, tabulated
from spall_fenics.codes.scope import OutOfScope, need
from spall_fenics.codes.steps import Step
from spall_fenics.methods import section
from spall_fenics.methods.method_result import Method, MethodResult
from spall_fenics.methods.section import Bar

METHOD_A = Method("Method A (5.3.2)", "method A", "Fire resistance", method_a.CLAUSE)
_ROUNDING = 1e-6


def _need_its_scope(case: Case, bars: Sequence[Bar]) -> None:
    need(section.is_column(case), "it is not a column")
    need(not (case.role.storey and "free" in case.role.storey.ends), "it is not braced")
    section.need_the_scope_of_section_5(case)
    shape, (short, long) = case.geometry, case.geometry.sides_mm
    need(shape.shape in ("rectangle", "circle"), "it is neither a rectangle nor a circle")
    need(not section.is_prestressed(bars), "it is prestressed")
    need(long <= method_a.LONGEST_SIDE * short + _ROUNDING, "one side is over 1.5 times the other")
    steel = section.steel_area(bars).value
    need(steel < method_a.MOST_STEEL * 1e6 * case.area, "it has 4 % of steel or more")
    sides = (shape.width_mm or short, shape.height_mm or short)
    for moment, side in zip(case.moments, sides, strict=True):
        eccentricity = 1e3 * abs(moment) / case.force
        need(eccentricity <= method_a.MOST_ECCENTRICITY * side + _ROUNDING, "e is above 0.15 h")


def _sizes(case: Case, bars: Sequence[Bar], A_c: Step) -> tuple[Step, ...]:
    """The last two steps are a and b′."""
    k = section.depth_factor(case)
    a_m = tabulated.mean_axis_distance([(bar.area, bar.axis_distance) for bar in bars])
    symbol, (b, h) = "b_m" if k else "b′", case.geometry.sides_mm
    if diameter := case.geometry.diameter_mm:
        width = Step(symbol, diameter, "mm", meaning="The diameter")
    else:
        width = method_a.width_of_a_rectangle(A_c, Step("b", b), Step("h", h), symbol)
    if k:
        return (a_m, width, k, *high_strength.column_as_of_normal_strength(k, a_m, width))
    return replace(a_m, symbol="a"), width


def _steps(case: Case) -> tuple[Step, ...]:
    bars = section.bars_of(case)
    _need_its_scope(case, bars)
    A_c, A_s = Step("A_c", round(1e6 * case.area, 3), "mm²"), section.steel_area(bars)
    *_, a, width = sizes = _sizes(case, bars, A_c)
    N_Ed_fi, N_Rd = section.axial_load(case), section.cold_axial_resistance(case)
    mu_fi = method_a.utilisation(N_Ed_fi, N_Rd)
    f_cd = section.concrete_design_strength(case)
    f_yd = section.steel_design_strength(case, bars)
    omega = method_a.mechanical_ratio(A_s, f_yd, A_c, f_cd)
    lengths = (case.mechanics.buckling_length_m, case.mechanics.side_buckling_length_m or 0.0)
    length = Step("l_0,fi", max(lengths), "m")
    terms = method_a.fire_resistance(
        mu_fi, omega, a, length, width, len(bars), case.national_values.of_materials
    )
    return (N_Ed_fi, N_Rd, mu_fi, f_cd, f_yd, A_s, A_c, omega, *sizes, length, *terms)


def method_result(case: Case) -> MethodResult:
    try:
        steps = _steps(case)
    except OutOfScope as reason:
        return METHOD_A.out_of_scope(str(reason))
    doubt, notes = "", []
    if lacks_a_length(case):
        doubt = "its buckling length is not given"
        notes.append("No buckling length is given, so this is an upper bound.")
    minutes = steps[-1].value
    check = METHOD_A.against(case.required_minutes.get("R"), minutes, "min", doubt)
    return MethodResult(
        METHOD_A.name, replace(check, steps=steps), minutes=minutes, notes=tuple(notes)
    )
