"""What the Eurocode's simple methods say of the same member, with the numbers on the way.

They never change the verdict. Each raises ValueError, with the reason, outside its scope.
"""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from spall_fenics.case.schema import Case
from spall_fenics.codes import isotherm, method_a, tables
from spall_fenics.structure.bars import Bars
from spall_fenics.structure.member import Member
from spall_fenics.structure.reduced import Reduced, characteristic_MPa
from spall_fenics.verdict.rating import standard_fire

_MUCH_LONGER, _MUCH_STRONGER = 1.3, 1.15
_MOST_STEEL, _MOST_ECCENTRICITY, _LONGEST_SIDE = 0.04, 0.15, 1.5  # Method A's scope
type Summary = dict[str, Any]
type Opinion = dict[str, Any]
type Steps = list[tuple[str, str]]


def _need(condition: Any, reason: str) -> None:
    if not condition:
        raise ValueError(reason)


def _plain(case: Case) -> None:
    """What the tables and Method A both ask."""
    _need(standard_fire(case), "the fire is not the standard one")
    _need(not any(face.layers for face in case.faces.values()), "it is protected by a layer")
    _need(characteristic_MPa(case) <= tables.STRONGEST_MPA + 1e-6, "it is stronger than C50/60")
    _need(case.bars, "it has no bars")


def _axis_distances(case: Case) -> Any:
    """Of each bar from the nearest heated face, in mm, to the hundredth."""
    bars = Bars(case)
    if case.is_wall:
        return np.round(1e3 * bars.x[:, 0], 2)
    import shapely

    return np.round(
        1e3 * shapely.distance(shapely.points(bars.x), case.geometry.lines(case.heated)), 2
    )


def _tabulated(case: Case, summary: Summary) -> Opinion:
    _plain(case)
    _need(not (case.member and case.member.kind == "ring"), "it is a ring")
    _need(case.force or case.mechanics.moment_kNm >= 0.0, "it hogs")
    bars, distances, height = Bars(case), _axis_distances(case), case.geometry.height_mm or 0.0
    if case.is_wall:
        _need(case.heated == ("exposed",), "it is not heated on its exposed face alone")
        size = height = 1e3 * case.area
        table, name = (tables.WALLS, "5.4, walls") if case.force else (tables.SLABS, "5.8, slabs")
        _need(
            case.mechanics.buckling_length_m <= 0.04 * size, "it is over 40 times as high as thick"
        )
    else:
        _need(case.geometry.shape == "rectangle", "it is not a rectangle")
        _need("top" not in case.heated, "its top is heated")
        size, table, name = case.geometry.width_mm or 0.0, tables.BEAMS, "5.5, beams"
    low = 1e3 * bars.x[:, -1] <= 0.5 * height + 1e-6
    _need(low.any(), "it has no bars on its heated side")
    a = float(np.average(distances[low], weights=bars.areas[low]))
    more = tables.MORE_FOR_STRAND * any(group.steel.kind == "tendon" for group in case.bars)
    reached = tables.tabulated_class(table, size, round(a - more, 2))
    required = case.required_minutes["R"]
    steps = [("Thickness or width", f"{size:g} mm"), ("Mean axis distance a", f"{a:.1f} mm")]
    steps += [("Less, for strand", f"{more:g} mm")] * bool(more)
    if asked := min((c for c in table if c >= required), default=None):
        rows = " or ".join(f"{b:g}/{least:g}" for b, least in table[asked])
        steps.append((f"Table {name}: size/a for R {asked}", f"{rows} mm"))
    ours = summary["rating"]["R"]["minutes"]
    return {
        "steps": steps,
        "answer": f"R {reached}" if reached else "no class",
        "minutes": reached,
        "ours_is_higher": reached < required <= ours + 1e-6,
    }


def _method_a(case: Case, summary: Summary) -> Opinion:
    _plain(case)
    shape, bars, sides = case.geometry, Bars(case), case.geometry.sides_mm
    _need(shape.shape in ("rectangle", "circle"), "it is neither a rectangle nor a circle")
    _need(all(group.steel.kind != "tendon" for group in case.bars), "it is prestressed")
    _need(sides[1] <= _LONGEST_SIDE * sides[0] + 1e-6, "one side is over 1.5 times the other")
    _need(bars.areas.sum() < _MOST_STEEL * case.area, "it has 4 % of steel or more")
    across = np.array([shape.width_mm or sides[0], shape.height_mm or sides[0]])
    eccentricities = 1e3 * np.abs(case.moments) / case.force
    _need((eccentricities <= _MOST_ECCENTRICITY * across + 1e-6).all(), "e is above 0.15 h")
    f_cd = method_a.ALPHA_CC * characteristic_MPa(case) / method_a.GAMMA_C
    steel = bars.areas @ bars.fibres(bars.start).strength / method_a.GAMMA_S
    cold = Member(case, design=(1e6 * f_cd, method_a.GAMMA_S))
    N_Rd = 1e-3 * case.force * cold.load_factor_afresh(cold.as_cast)
    method = method_a.MethodA(
        mu_fi=1e-3 * case.force / N_Rd,
        omega=float(steel / (1e6 * f_cd * case.area)),
        axis_distance_mm=float(np.average(_axis_distances(case), weights=bars.areas)),
        length_m=case.mechanics.buckling_length_m,
        width_mm=shape.diameter_mm or 2e6 * case.area / sum(sides),
        bars=len(bars.x),
    )
    steps = [
        ("N_Rd, cold, by our column with f_ck/1.5, f_yk/1.15 and the same l_0", f"{N_Rd:,.0f} kN"),
        ("μ_fi = N_Ed,fi/N_Rd", f"{method.mu_fi:.3f}"),
        ("ω = A_s f_yd/(A_c f_cd), with α_cc = 1", f"{method.omega:.3f}"),
        ("a; l_0,fi", f"{method.axis_distance_mm:.1f} mm; {method.length_m:g} m"),
        ("b′ = 2 A_c/(b + h), or the diameter", f"{method.width_mm:.0f} mm"),
        *((name, f"{value:.1f}") for name, value in method.terms.items()),
        ("R = 120 (ΣR/120)^1.8", f"{method.minutes:.0f} min"),
    ]
    ours, required = summary["rating"]["R"]["minutes"], case.required_minutes["R"]
    return {
        "steps": steps,
        "answer": f"{method.minutes:.0f} min",
        "minutes": method.minutes,
        "ours_is_higher": bool(
            ours > _MUCH_LONGER * method.minutes or method.minutes < required <= ours + 1e-6
        ),
    }


def _in_bending(case: Case, hot: dict[str, Any], reduced: Reduced) -> tuple[Steps, float]:
    bars, sags, f_ck = Bars(case), case.mechanics.moment_kNm > 0.0, characteristic_MPa(case)
    levels, middle = bars.x[:, -1], 0.5 * (reduced.levels[0] + reduced.levels[-1])
    forces = 1e6 * bars.areas * np.array(hot["bars_MPa"]) * ((levels < middle) == sags)
    edge, inwards = reduced.edge(is_top=sags), -1.0 if sags else 1.0
    if edge is None or not forces.any():
        raise ValueError("it has no bars in tension, or no cool concrete")
    d, tension = 1e3 * inwards * (forces @ levels / forces.sum() - edge), float(forces.sum())
    _need(d > 0.0, "no cool concrete is left to be compressed")
    b = 1e3 * float(reduced.widths.max())
    for _ in range(3):  # the block's depth sets where its width is taken
        moment, block = isotherm.bending_resistance(f_ck, b, d, tension)
        b = 1e3 * reduced.mean_width(edge, edge + inwards * 1e-3 * block)
    moment, block = isotherm.bending_resistance(f_ck, b, d, tension)
    return [
        ("F_s = Σ A_s f_y(θ), of the bars in tension", f"{1e-3 * tension:,.1f} kN"),
        ("b_fi; d_fi", f"{b:.0f} mm; {d:.1f} mm"),
        (
            f"λx = F_s/(η f_ck b_fi), with η = {isotherm.stress_block(f_ck)[1]:.3g}",
            f"{block:.1f} mm",
        ),
        ("M_Rd,fi = F_s (d_fi − λx/2)", f"{1e-6 * moment:,.1f} kNm"),
    ], 1e-6 * moment


def _in_compression(case: Case, hot: dict[str, Any], reduced: Reduced) -> tuple[Steps, float]:
    f_ck = characteristic_MPa(case)
    steel, eta = 1e3 * float(Bars(case).areas @ hot["bars_MPa"]), isotherm.stress_block(f_ck)[1]
    force = 1e3 * eta * f_ck * reduced.area + steel
    return [
        ("A_c,fi", f"{1e6 * reduced.area:,.0f} mm²"),
        ("Σ A_s f_y(θ)", f"{steel:,.0f} kN"),
        (f"N = η f_ck A_c,fi + Σ A_s f_y(θ), with η = {eta:.3g}", f"{force:,.0f} kN"),
        ("This is the section alone, without eccentricity or buckling", "an upper bound"),
    ], force


def _isotherm_method(case: Case, summary: Summary, hot: dict[str, Any]) -> Opinion:
    required, (unit, _) = case.required_minutes["R"], case.measured_load
    _need(not case.member, "it is a whole member, whose forces move in the fire")
    _need(hot, f"it does not last the {required:g} min")
    _need(not case.moments[0], "it is bent sideways")
    least = isotherm.least_width(required)
    _need(least and case.geometry.sides_mm[0] >= least, "it is thinner than Table B.1 allows")
    reduced = Reduced(np.array(hot["levels"]), np.array(hot["widths"]))
    steps, capacity = (_in_compression if case.force else _in_bending)(case, hot, reduced)
    pairs = zip(hot["bars_C"], hot["bars_MPa"], strict=True)
    bars = ", ".join(dict.fromkeys(f"{T:.0f} °C: {f:.0f} MPa" for T, f in sorted(pairs)[::-1][:12]))
    f_ck = characteristic_MPa(case)
    first = [
        (
            f"Our temperatures and spalling at {required:g} min; concrete is left out above",
            f"{isotherm.isotherm_C(f_ck):g} °C",
        ),
        ("f_ck", f"{f_ck:g} MPa"),
        ("The bars' θ and f_y(θ)", bars or "none"),
    ]
    return {
        "steps": first + steps,
        "answer": f"{capacity:,.{int(capacity < 100)}f} {unit}{'/m' * case.is_wall}",
        "capacity": capacity,
        "ours_is_higher": bool(abs(summary[f"rated_capacity_{unit}"]) > _MUCH_STRONGER * capacity),
    }


def second_opinions(case: Case, summary: Summary, hot: dict[str, Any]) -> list[Opinion]:
    """`hot` is the reduced section at the required time, and empty if that was not reached."""
    if not ("R" in case.required_minutes and case.is_loaded and case.is_structural):
        return []
    methods: dict[str, Callable[[], Opinion]]
    methods = {"The tables (5.4 to 5.7)": lambda: _tabulated(case, summary)}
    if case.force and not case.is_wall:
        methods = {"Method A (5.3.2)": lambda: _method_a(case, summary)}
    methods["The 500 °C isotherm method (Annex B.1)"] = lambda: _isotherm_method(case, summary, hot)
    found = []
    for name, method in methods.items():
        try:
            opinion = method()
            opinion["steps"] = [list(step) for step in opinion["steps"]]
        except ValueError as reason:
            opinion = {"out_of_scope": str(reason)}
        found.append({"method": name} | opinion)
    return found


def disagreements(summary: Summary) -> Iterator[str]:
    for opinion in summary.get("second_opinions", ()):
        if opinion.get("ours_is_higher"):
            method = opinion["method"].replace("The ", "the ")
            yield (
                f"This calculation is much more favourable than {method} of EN 1992-1-2, by which "
                f"the member has {opinion['answer']}. See that the difference is earned."
            )
