"""The class of a slab, a beam or a wall by the tables of EN 1992-1-2. It needs no run.

A load level above the tables' 0.7 adds to what they ask. A lower one earns nothing.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from spall_fenics.case.schema import Case
from spall_fenics.codes.en1992_1_2_2004 import STANDARD, load_level, tables, tabulated
from spall_fenics.codes.en1992_1_2_2004.continuity import HIGHEST_CLASS_WITH_SHORT_BARS
from spall_fenics.codes.en1992_1_2_2004.method_a import utilisation
from spall_fenics.codes.scope import OutOfScope, need
from spall_fenics.codes.steps import Step, compute
from spall_fenics.member.statics import Span, each_span
from spall_fenics.member.supports import Spans
from spall_fenics.methods import section, spans
from spall_fenics.methods.method_result import Method, MethodResult
from spall_fenics.methods.section import Bar

TABLES = Method("The tables (5.4 to 5.7)", "tables", "Tabulated class", f"{STANDARD}, section 5")
_ROUNDING = 1e-6


@dataclass(frozen=True)
class _Reading:
    """One table, held against one place of the member."""

    table: tables.Table
    provided: tabulated.Provided
    additions: tabulated.Additions
    steps: tuple[Step, ...]
    """Those that lead to the additions."""
    notes: tuple[str, ...] = ()
    highest: int = tables.CLASSES[-1]
    """The last row that may be used."""

    @property
    def reached(self) -> int:
        return min(tabulated.highest_class(self.table, self.provided, self.additions), self.highest)

    def noting(self, note: str) -> "_Reading":
        return replace(self, notes=(*self.notes, note))


def _is_low(case: Case, bar: Bar) -> bool:
    return bar.level <= 0.5 * section.height_mm(case) + _ROUNDING


def _low_bars(case: Case, bars: Sequence[Bar]) -> list[Bar]:
    low = [bar for bar in bars if _is_low(case, bar)]
    need(low, "it has no bars on its heated side")
    return low


def _corner_bar(case: Case, bars: Sequence[Bar]) -> Step | None:
    """Of a beam whose bars lie in one layer, if a side is heated."""
    sides = {"left": 0.0, "right": case.geometry.width_mm or 0.0}
    heated = [across for name, across in sides.items() if name in case.heated]
    levels = [bar.level for bar in bars]
    if not heated or max(levels) - min(levels) >= max(bar.diameter for bar in bars):
        return None
    distance = min(abs(bar.across - side) for bar in bars for side in heated)
    return Step("a_sd", distance, "mm", meaning="Of the corner bars, from the side")


def _provided(case: Case, bars: Sequence[Bar]) -> tabulated.Provided:
    if case.role.is_strip:
        size = Step("b", section.height_mm(case), "mm", meaning="The thickness")
    else:
        size = Step("b", case.geometry.width_mm or 0.0, "mm", meaning="The width")
    mean = tabulated.mean_axis_distance([(bar.area, bar.axis_distance) for bar in bars])
    nearest = Step("a_min", min(bar.axis_distance for bar in bars), "mm", meaning="The least")
    is_uneven = nearest.value < mean.value
    return tabulated.Provided(size, mean, nearest if is_uneven else None, _corner_bar(case, bars))


def _reading(
    case: Case, table: tables.Table, bars: Sequence[Bar], steps: Sequence[Step], theta: Step | None
) -> _Reading:
    """`theta` is the critical temperature, where it is not that of the tables."""
    more_a = more_b = None
    if theta:
        more_a = load_level.more_axis_distance(theta)
        if not case.role.is_strip and (widening := load_level.more_width(theta)).value:
            more_b = widening
    k = section.depth_factor(case)
    added = tuple(step for step in (theta, more_a, more_b, k) if step)
    additions = tabulated.Additions(more_a, more_b, k)
    return _Reading(table, _provided(case, bars), additions, (*steps, *added))


def _of_a_strand(bars: Sequence[Bar]) -> Step | None:
    is_strand = section.is_prestressed(bars)
    return load_level.usual_critical_temperature(is_strand) if is_strand else None


def _load_level(case: Case, bars: Sequence[Bar], moment: Step) -> tuple[Step, ...]:
    """The last step is η_fi. The bars are those in tension."""
    cold = section.cold_bending(case, bars, sags=_is_low(case, bars[0]))
    return (moment, *cold, load_level.load_level(moment, cold[-1]))


def _simply_supported(case: Case, bars: Sequence[Bar], moment: Step) -> _Reading:
    table = tables.ONE_WAY_SLABS if case.role.is_strip else tables.SIMPLE_BEAMS
    steps, is_strand = _load_level(case, bars, moment), section.is_prestressed(bars)
    if load_level.is_tabulated(steps[-1].value):
        return _reading(case, table, bars, steps, _of_a_strand(bars))
    ratio = load_level.stress_ratio(steps[-1], is_strand, case.national_values.of_materials)
    theta = load_level.critical_temperature(ratio, is_strand)
    return _reading(case, table, bars, (*steps, ratio), theta)


def _continuous(case: Case, bars: Sequence[Bar], moment: Step) -> _Reading:
    """The rule of the critical temperature is not meant for a continuous span."""
    steps = _load_level(case, bars, moment)
    level = steps[-1].value
    is_within = load_level.is_tabulated(level)
    need(is_within, f"its load level as a continuous span is {level:.2f}, above the tables' 0.7")
    table = tables.CONTINUOUS_SLABS if case.role.is_strip else tables.CONTINUOUS_BEAMS
    return _reading(case, table, bars, steps, _of_a_strand(bars))


def _of_a_span(
    case: Case, bars: Sequence[Bar], span: Span, hogging: Sequence[float], fault: str
) -> _Reading:
    """The better of its two readings. `hogging` and `fault` are as in a `Continuity`."""
    unit = case.role.unit("kNm")
    low, readings = _low_bars(case, [bar for bar in bars if bar.is_at(span.middle)]), []
    if any(hogging):
        try:
            continuous = _continuous(case, low, spans.moment_of(span, unit, *hogging))
        except OutOfScope as reason:
            fault = str(reason)
        else:
            if not fault:
                return continuous
            limited = replace(continuous, highest=HIGHEST_CLASS_WITH_SHORT_BARS)
            readings.append(limited.noting(f"Continuity counts only up to R 60: {fault}."))
    try:
        simple = _simply_supported(case, low, spans.moment_of(span, unit))
    except OutOfScope as reason:
        if not readings:
            why = f"{fault}, and as a simple span {reason}" if fault else str(reason)
            raise OutOfScope(why) from None
    else:
        readings.append(simple.noting(f"It counts as a simple span: {fault}.") if fault else simple)
    return max(readings, key=lambda reading: reading.reached)


def _of_a_cantilever(case: Case, bars: Sequence[Bar], span: Span) -> _Reading:
    top = [bar for bar in bars if bar.is_at(span.root) and not _is_low(case, bar)]
    need(top, "its cantilever has no top bars")
    reading = _simply_supported(case, top, spans.moment_of(span, case.role.unit("kNm")))
    return reading.noting(
        "A cantilever has no table. It is read as a simple span, by its top bars."
    )


def _on_four_edges(case: Case, bars: Sequence[Bar], span: float, cross_span: float) -> _Reading:
    """By its lowest mat."""
    low = _low_bars(case, bars)
    is_cross_lowest = min(low, key=lambda bar: bar.level).is_cross
    l_x, l_y = Step("l_x", min(span, cross_span), "m"), Step("l_y", max(span, cross_span), "m")
    ratio = compute("r = l_y/l_x", "", l_y, l_x)
    w = Step("w_Ed,fi", case.measured_load[1], "kN/m²")
    meaning = "By yield lines at 20 °C, with design strengths"
    w_Rd = Step("w_Rd", w.value * section.cold_load_factor(case), "kN/m²", meaning=meaning)
    need(w_Rd.value, "it carries nothing when cold")
    level = compute("η_fi = w_Ed,fi/w_Rd", "", w, w_Rd)
    is_within = load_level.is_tabulated(level.value)
    need(is_within, f"its load level is {level.value:.2f}, above the tables' 0.7")
    lowest = [bar for bar in low if bar.is_cross == is_cross_lowest]
    table = tables.two_way_slabs(ratio.value)
    return _reading(case, table, lowest, (ratio, w_Rd, level), _of_a_strand(lowest))


def _of_the_worst_span(case: Case, member: Spans, bars: Sequence[Bar]) -> _Reading:
    continuity, all_spans = spans.continuity_of(case, member, bars), each_span(member)
    readings = []
    for number, span in enumerate(all_spans):
        hogging = continuity.moments[number : number + 2]
        if span.free_end is None:
            reading = _of_a_span(case, bars, span, hogging, continuity.fault)
        else:
            reading = _of_a_cantilever(case, bars, span)
        if len(all_spans) > 1:
            reading = reading.noting(f"Span {number + 1} governs.")
        readings.append(reading)
    return min(readings, key=lambda reading: reading.reached)


def _of_a_wall(case: Case, bars: Sequence[Bar]) -> _Reading:
    most = tables.MOST_WALL_SLENDERNESS * section.height_mm(case)
    storey = case.role.storey
    need(not (storey and "free" in storey.ends), "it is not braced")
    height = storey.height_m if storey else case.mechanics.buckling_length_m
    need(1e3 * height <= most, "it is over 40 times as high as thick")
    N_Ed_fi, N_Rd = section.axial_load(case), section.cold_axial_resistance(case)
    mu_fi, sides = utilisation(N_Ed_fi, N_Rd), len(case.heated)
    table = tables.walls(max(mu_fi.value, load_level.TABULATED_LEVEL), sides)
    heated = bars if sides == 2 else _low_bars(case, bars)
    return _reading(case, table, heated, (N_Ed_fi, N_Rd, mu_fi), _of_a_strand(heated))


def _read(case: Case) -> _Reading:
    section.need_the_scope_of_section_5(case)
    need(not (case.member and case.member.kind == "ring"), "it is a ring")
    need(not section.is_column(case), "it is a column, which Method A covers")
    bars = section.bars_of(case)
    if case.force and case.role.is_strip and "exposed" in case.heated:
        return _of_a_wall(case, bars)
    if case.role.is_strip:
        need(case.heated == ("exposed",), "it is not heated on its exposed face alone")
    else:
        need(case.geometry.shape == "rectangle", "it is not a rectangle")
        need(not case.force, "it is a beam under an axial load")
        need("top" not in case.heated, "its top is heated")
    if (held := case.role.spans) and held.cross:
        return _on_four_edges(case, bars, held.lengths_m[0], held.cross.length_m)
    if held:
        return _of_the_worst_span(case, held, bars)
    need(case.mechanics.moment_kNm >= 0.0, "it hogs")
    need(not case.mechanics.side_moment_kNm, "it is bent sideways")
    moment = Step("M_Ed,fi", case.mechanics.moment_kNm, case.role.unit("kNm"))
    return _simply_supported(case, _low_bars(case, bars), moment)


def method_result(case: Case) -> MethodResult:
    """Its steps show the row that is asked for, or else the one that is reached."""
    try:
        reading = _read(case)
    except OutOfScope as reason:
        return TABLES.out_of_scope(str(reason))
    asked, reached = case.required_minutes.get("R"), reading.reached
    row = min((c for c in tables.CLASSES if c >= (asked or reached)), default=tables.CLASSES[-1])
    required = tabulated.required(reading.table, row, reading.provided, reading.additions)
    clause = reading.table.clause
    result = Step("R", reached, "min", meaning="The highest class that it meets", clause=clause)
    steps = (*reading.provided.steps, *reading.steps, *required.steps, result)
    check = replace(TABLES.against(asked, reached, "min"), clause=clause, steps=steps)
    return MethodResult(TABLES.name, check, rating_class=reached, notes=reading.notes)
