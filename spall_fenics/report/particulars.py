"""The inputs that a calculation shows on its first page, each with its origin, and its loads."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from spall_fenics.case.member import MemberTable
from spall_fenics.case.schema import Case
from spall_fenics.case.write import estimates
from spall_fenics.codes.en1990_2002.combinations import UNIT_WEIGHT
from spall_fenics.codes.steps import Step, number
from spall_fenics.member.loads import Loads
from spall_fenics.member.supports import Ends
from spall_fenics.report.inputs import HELD, entries, fire_in_words, layers_in_words
from spall_fenics.report.member_drawing import forces_in_words
from spall_fenics.report.region_notes import regions_in_words
from spall_fenics.report.section_drawing import bars_in_words
from spall_fenics.report.working import Line, Working
from spall_fenics.structure.mechanics import restraint_of

type Said = Iterator[tuple[str, str]]
"""Inputs in words, each with its key."""


@dataclass(frozen=True)
class Input:
    words: str
    origin: str
    """Empty if the user gave it."""


def _ends(ends: Ends) -> str:
    return f"{' and '.join(dict.fromkeys(ends))} ends"


def _size(case: Case) -> Said:
    shape, noun = case.geometry, case.role.noun
    if shape.thickness_mm:
        yield f"a {noun}, {shape.thickness_mm:g} mm thick", "geometry.thickness_mm"
    elif shape.diameter_mm:
        yield f"a round {noun} of Ø{shape.diameter_mm:g} mm", "geometry.diameter_mm"
    elif shape.width_mm:
        yield f"a {noun}, {shape.width_mm:g} mm wide", "geometry.width_mm"
        yield f"{shape.height_mm:g} mm deep", "geometry.height_mm"
    else:
        yield f"a {noun} as drawn, of {1e6 * case.area:,.0f} mm²", "geometry.vertices_mm"


def _ring(table: MemberTable) -> Said:
    yield f"a ring of radius {table.radius_m:g} m", "member.radius_m"
    yield f"{table.joints or 'no'} joints", "member.joints"
    yield f"in ground of {table.ground_modulus_MPa:g} MPa", "member.ground_modulus_MPa"
    yield f"heated over {table.heated_deg or 360:g}°", "member.heated_deg"


def _supports(case: Case) -> Said:
    role, table = case.role, case.mechanics
    if spans := role.spans:
        lengths = " + ".join(f"{length:g}" for length in spans.lengths_m)
        yield f"spanning {lengths} m", "member.spans_m"
        yield _ends(spans.ends), "member.ends"
        if cross := spans.cross:
            yield (
                f"and {cross.length_m:g} m across, with {_ends(cross.ends)}",
                "member.cross_span_m",
            )
        spring = f"an axial spring of {number(spans.axial_stiffness_kN_m)} kN/m"
        held = spring if spans.axial_stiffness_kN_m else "free to lengthen"
        yield held, "member.axial_stiffness_kN_m"
        return
    if role.is_whole and case.member:
        yield from _ring(case.member)
        return
    if storey := role.storey:
        yield f"{storey.height_m:g} m high", "member.height_m"
        yield f"{storey.ends[0]} foot and {storey.ends[1]} head", "member.ends"
    if length := table.buckling_length_m:
        yield f"buckling length {length:.3g} m", "mechanics.buckling_length_m"
    if (side := table.side_buckling_length_m) is not None:
        yield f"{side:.3g} m sideways", "mechanics.side_buckling_length_m"
    if case.predicts_spalling:
        yield f"for its spalling, {HELD[restraint_of(case)]}", "mechanics.restraint"


def _concrete(case: Case) -> Said:
    if not (concrete := case.concrete):
        return
    if concrete.grade:
        yield concrete.grade, "concrete.grade"
    strength = f"mean strength {concrete.compressive_strength_MPa:g} MPa"
    yield strength, "concrete.compressive_strength_MPa"
    if aggregate := concrete.aggregate or estimates(case).get("aggregate"):
        yield f"{aggregate} aggregate", "concrete.aggregate"
    yield f"{case.bulk[1]:.2g} % of moisture", "initial.moisture_percent"
    fibres = concrete.pp_fibres_kg_m3
    yield f"{fibres:.3g} kg/m³ of fibres" if fibres else "no fibres", "concrete.pp_fibres_kg_m3"


def _bars(case: Case, place: int) -> Said:
    table, key = (case.reinforcement or ())[place], f"reinforcement.{place}"
    yield bars_in_words(table, case.bars[place]), f"{key}.diameter_mm"
    if table.face:
        yield (
            "at both faces" if table.face == "both" else f"at the {table.face} face",
            f"{key}.face",
        )
    if table.direction == "cross":
        yield "across", f"{key}.direction"
    if table.from_m or table.to_m:
        end = f"{table.to_m:g} m" if table.to_m else "the end"
        yield f"from {table.from_m or 0:g} m to {end}", ""
    if table.cover_mm:
        yield f"cover {table.cover_mm:g} mm", f"{key}.cover_mm"
    if table.depth_mm:
        yield f"axis at {table.depth_mm:.3g} mm", f"{key}.depth_mm"
    yield table.kind, f"{key}.kind"
    yield f"{table.yield_MPa:g} MPa", f"{key}.yield_MPa"
    if table.prestress_MPa:
        yield f"stressed to {table.prestress_MPa:g} MPa", f"{key}.prestress_MPa"


def _links(case: Case) -> Said:
    if links := case.links:
        yield f"Ø{links.diameter_mm:g} at {links.spacing_mm:g}", "links.diameter_mm"
        yield f"{links.legs:g} legs", "links.legs"
        yield f"{links.yield_MPa:g} MPa", "links.yield_MPa"


def _on_faces(case: Case, words: dict[str, str], key: str) -> Said:
    """Faces that are alike are named together."""
    for said in dict.fromkeys(filter(None, words.values())):
        names = [name for name in words if words[name] == said]
        if len(names) == 1:
            faces = f"the {names[0]} face"
        else:
            faces = "all faces" if len(names) == len(case.faces) else ", ".join(names)
        yield f"{said} on {faces}", f"faces.{names[0]}.{key}"


def _given_forces(case: Case) -> Said:
    """Where no characteristic loads are given."""
    role, table = case.role, case.member
    if role.loads:
        return
    if role.spans:
        load = f"{number(max(role.spans.loads_kN_m))} {role.spread_unit}"
        yield f"{load}, with its own weight", "member.load_kN_m"
    elif role.is_whole and table:
        yield f"{table.vertical_kPa:g} kPa vertically", "member.vertical_kPa"
        yield f"{table.horizontal_kPa:g} kPa horizontally", "member.horizontal_kPa"
    else:
        key = "mechanics.load_kN" if case.force else "mechanics.moment_kNm"
        forces = ", ".join(forces_in_words(case))
        yield forces or "none", key if forces else ""


def _load_origins(case: Case, origins: dict[str, str]) -> Said:
    """The loads stand in lines of their own. This names those that the user did not give."""
    for key in case.loads.given() if case.loads else ():
        if origins.get(f"loads.{key}") and key != "own_weight":
            name, _, _ = key.partition("_")
            yield {"psi": "ψ", "category": "the use"}.get(name, f"{name} load"), f"loads.{key}"


def particulars(case: Case) -> list[tuple[str, list[Input]]]:
    origins = {key: origin for key, _, origin in entries(case)}
    fires = {name: fire_in_words(f.fire) if f.fire else "" for name, f in case.faces.items()}
    layers = {name: layers_in_words(face) for name, face in case.faces.items()}
    rows = [
        ("Member", [*_size(case), *_supports(case)]),
        ("Concrete", [*_concrete(case)]),
        *(("Region", [(f"{name}: {words}", "")]) for name, words in regions_in_words(case)),
        *(("Bars", [*_bars(case, place)]) for place in range(len(case.bars))),
        ("Links", [*_links(case)]),
        ("Protection", [*_on_faces(case, layers, "layers.0.thickness_mm")]),
        ("Fire", [*_on_faces(case, fires, "fire")]),
        ("Fire's load", [*_given_forces(case)]),
        ("Loads", [*_load_origins(case, origins)]),
    ]

    def origin(key: str) -> str:
        """A key that the case lacks has its default."""
        return origins.get(key, case.origin_of(key) or "default") if key else ""

    return [
        (name, [Input(words, origin(key)) for words, key in said]) for name, said in rows if said
    ]


def _sizes(case: Case) -> list[Step]:
    """Those that give the own weight."""
    storey = case.role.storey
    return [
        Step("h", case.area, "m", meaning="The thickness"),
        Step("A_c", case.area, "m²", meaning="The section"),
        Step("H", storey.height_m if storey else 0.0, "m", meaning="The height"),
    ]


def load_lines(case: Case, loads: Loads, working: Working) -> list[Line]:
    lines = working.lines([loads.main.psi])
    for load in loads.each:
        place = "" if load.at_m is None else f"At {load.at_m:g} m"
        steps = [
            *(step for step in load.dead if step.formula),
            replace(load.in_fire, meaning=place),
        ]
        lines += working.lines(steps, [*load.dead, load.imposed, UNIT_WEIGHT, *_sizes(case)])
    return lines
