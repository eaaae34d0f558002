"""What the simplified methods read from a case: its bars, its strengths and its cold resistance.

In mm and MPa. A wall or a slab is a metre wide.
"""

from collections.abc import Sequence
from dataclasses import dataclass

from spall_fenics.case.schema import Case
from spall_fenics.codes.en1992_1_1_2004 import bending, materials
from spall_fenics.codes.en1992_1_2_2004 import high_strength
from spall_fenics.codes.scope import need
from spall_fenics.codes.steps import Step
from spall_fenics.member.kinds import Column
from spall_fenics.structure.member import Member
from spall_fenics.structure.reduced import characteristic_MPa
from spall_fenics.verdict.rating import standard_fire

_METRE = 1000.0  # mm


@dataclass(frozen=True)
class Bar:
    area: float
    diameter: float
    strength: float
    """f_yk, or a tendon's f_pk."""
    kind: str
    across: float
    """A section's x."""
    level: float
    """A section's y, or the depth under a wall's exposed face."""
    axis_distance: float
    """From the nearest heated face, to the hundredth."""
    extent: tuple[float, float]
    """Along a span, in m."""
    is_cross: bool = False

    def is_at(self, along_m: float) -> bool:
        return self.extent[0] <= along_m <= self.extent[1]


def _axis_distance(case: Case, centre: Sequence[float]) -> float:
    if case.is_wall:
        faces = {"exposed": 0.0, "unexposed": case.area}
        return round(1e3 * min(abs(centre[0] - faces[name]) for name in case.heated), 2)
    import shapely

    return round(1e3 * case.geometry.lines(case.heated).distance(shapely.Point(centre)), 2)


def bars_of(case: Case) -> list[Bar]:
    """In the order of the analysis."""
    return [
        Bar(
            area=1e6 * group.area,
            diameter=table.diameter_mm,
            strength=table.yield_MPa,
            kind=table.kind,
            across=1e3 * centre[0],
            level=1e3 * centre[-1],
            axis_distance=_axis_distance(case, centre),
            extent=table.extent,
            is_cross=group.is_cross,
        )
        for table, group in zip(case.reinforcement or (), case.bars, strict=True)
        for centre in group.x.tolist()
    ]


def height_mm(case: Case) -> float:
    """Of a wall or a rectangle."""
    return case.geometry.thickness_mm or case.geometry.height_mm or 0.0


def is_column(case: Case) -> bool:
    return isinstance(case.role, Column)


def is_prestressed(bars: Sequence[Bar]) -> bool:
    return any(bar.kind == "tendon" for bar in bars)


def steel_area(bars: Sequence[Bar]) -> Step:
    return Step("A_s", sum(bar.area for bar in bars), "mm²")


def concrete_strength(case: Case) -> Step:
    return Step("f_ck", round(characteristic_MPa(case), 6), "MPa")


def concrete_design_strength(case: Case) -> Step:
    national = case.national_values.of_materials
    return materials.concrete_design_strength(concrete_strength(case), national)


def depth_factor(case: Case) -> Step | None:
    """k, if it is of high strength."""
    f_ck = concrete_strength(case).value
    is_normal = high_strength.strength_class(f_ck) == high_strength.NORMAL
    return None if is_normal else high_strength.depth_factor(f_ck)


def steel_design_strength(case: Case, bars: Sequence[Bar]) -> Step:
    """Of bars of several steels, the mean by area."""

    national = case.national_values.of_materials

    def of(bar: Bar) -> Step:
        if bar.kind == "tendon":
            return materials.tendon_design_strength(Step("f_pk", bar.strength), national)
        return materials.steel_design_strength(Step("f_yk", bar.strength), national)

    if len({of(bar) for bar in bars}) == 1:
        return of(bars[0])
    mean = sum(bar.area * of(bar).value for bar in bars) / steel_area(bars).value
    return Step("f_yd", mean, "MPa", meaning="The mean by area")


def cold_bending(case: Case, bars: Sequence[Bar], sags: bool) -> tuple[Step, ...]:
    """Of a slab or a rectangle with these bars in tension. The last step is M_Rd."""
    f_ck, f_cd = concrete_strength(case), concrete_design_strength(case)
    f_yd, A_s = steel_design_strength(case, bars), steel_area(bars)
    level = sum(bar.area * bar.level for bar in bars) / A_s.value
    b = Step("b", case.geometry.width_mm or _METRE, "mm")
    d = Step("d", height_mm(case) - level if sags else level, "mm")
    return (f_cd, f_yd, A_s, d, *bending.bending_resistance(f_ck, f_cd, f_yd, A_s, b, d))


def axial_load(case: Case) -> Step:
    return Step("N_Ed,fi", 1e-3 * case.force, "kN")


def cold_load_factor(case: Case) -> float:
    """By which its loads could grow at 20 °C, with design strengths."""
    gamma_s = case.national_values.of_materials.gamma_s.value
    cold = Member(case, design=(1e6 * concrete_design_strength(case).value, gamma_s))
    return cold.load_factor_afresh(cold.as_cast)


def cold_axial_resistance(case: Case) -> Step:
    """N_Rd, with the load's eccentricity and the buckling length of the fire."""
    force = axial_load(case).value * cold_load_factor(case)
    return Step("N_Rd", force, "kN", meaning="By the analysis at 20 °C, with f_cd and f_yd")


def need_the_scope_of_section_5(case: Case) -> None:
    """What the tables and Method A both ask."""
    need(standard_fire(case), "the fire is not the standard one")
    need(not any(face.layers for face in case.faces.values()), "it is protected by a layer")
    need(case.bars, "it has no bars")
    need(case.concrete, "its concrete is not given")
    need(not case.regions, "it is of more than one material")
