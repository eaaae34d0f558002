"""The values that a row of a schedule will use, in an engineer's words."""

from collections.abc import Iterator

from spall_fenics.case.reinforcement import ReinforcementTable
from spall_fenics.case.schema import Case
from spall_fenics.report.code_answer import code_answer
from spall_fenics.verdict.wording import asked_for, rests_on_a_template


def _size(case: Case) -> str:
    shape = case.geometry
    if shape.thickness_mm:
        return f"{shape.thickness_mm:g} mm thick"
    if shape.diameter_mm:
        return f"Ø{shape.diameter_mm:g} mm"
    width, depth = (shape.width_mm, shape.height_mm) if shape.width_mm else shape.sides_mm
    return f"{width:g} × {depth:g} mm"


def _supports(case: Case) -> Iterator[str]:
    if spans := case.role.spans:
        cross = f" by {spans.cross.length_m:g} m" if spans.cross else ""
        yield f"{' + '.join(f'{length:g}' for length in spans.lengths_m)} m{cross}"
    if storey := case.role.storey:
        yield f"{storey.height_m:g} m high"
    if held := case.role.spans or case.role.storey:
        yield f"{' and '.join(dict.fromkeys(held.ends))} ends"
    elif case.force:
        yield f"buckling length {case.mechanics.buckling_length_m:g} m"


def _bars(table: ReinforcementTable, count: int) -> str:
    size = f"Ø{table.diameter_mm:g}"
    parts = [f"{size} at {table.spacing_mm:g} mm" if table.spacing_mm else f"{count} {size}"]
    parts += filter(None, [table.face, table.direction])
    if table.cover_mm:
        parts.append(f"cover {table.cover_mm:g} mm")
    elif table.depth_mm:
        parts.append(f"axis distance {table.depth_mm:g} mm")
    if table.to_m:
        parts.append(f"from {table.from_m or 0:g} to {table.to_m:g} m")
    return ", ".join(parts)


def _forces(case: Case) -> Iterator[str]:
    role, table = case.role, case.mechanics
    if role.is_whole:
        yield f"{case.measured_load[1]:g} {role.spread_unit}"
    if case.force:
        yield f"{1e-3 * case.force:g} {role.unit('kN')}"
    if table.moment_kNm:
        yield f"{table.moment_kNm:g} {role.unit('kNm')}"
    if table.shear_kN:
        yield f"a shear of {table.shear_kN:g} {role.unit('kN')}"


def preview(case: Case) -> Iterator[tuple[str, str]]:
    """Labelled lines, with the code's answer last."""
    yield case.role.noun.capitalize(), ", ".join([_size(case), *_supports(case)])
    if concrete := case.concrete:
        grade = concrete.grade or f"a mean strength of {concrete.compressive_strength_MPa:g} MPa"
        fibres = f"{concrete.pp_fibres_kg_m3:g} kg/m³ of" if concrete.pp_fibres_kg_m3 else "no"
        yield "Concrete", f"{grade}, {case.bulk[1]:.2g} % of moisture, {fibres} fibres"
    steel = [_bars(t, len(g.x)) for t, g in zip(case.reinforcement or (), case.bars, strict=True)]
    if links := case.links:
        steel.append(f"links Ø{links.diameter_mm:g} at {links.spacing_mm:g} mm")
    yield "Bars", "; ".join(steel) or "none"
    yield "Asked for", asked_for(case) or "nothing"
    if not case.role.loads:
        yield "Load in the fire", ", ".join(_forces(case)) or "none"
    yield from code_answer(case)
    if lacks := rests_on_a_template(case):
        yield "Cannot pass", lacks
