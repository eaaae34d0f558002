"""From the [member] and [loads] tables to the member that they describe."""

from bisect import bisect_left
from dataclasses import dataclass, replace

from spall_fenics.case.loads import LoadsTable, NationalTable
from spall_fenics.case.member import MemberTable
from spall_fenics.codes.steps import Step
from spall_fenics.member.kinds import KINDS, Beam, Column, Role, Slab, Wall
from spall_fenics.member.loads import Load, Loads, with_own_weight
from spall_fenics.member.supports import CrossSpan, PointLoad, Spans, Storey

MAIN_LOADS = {
    "slab": ("kPa", "w", "kN/m²"),
    "beam": ("kN_m", "w", "kN/m"),
    "wall": ("kN_m", "N", "kN/m"),
    "column": ("kN", "N", "kN"),
}
"""For each kind: the end of its keys in [loads], the symbol and the unit."""


@dataclass(frozen=True)
class Size:
    area: float
    """m², or of a strip its thickness in m."""
    is_strip: bool


def _kind(table: MemberTable | None, size: Size, is_pressed: bool) -> type[Role]:
    """A case that names none is taken by its shape and its load."""
    if table and table.kind in KINDS:
        return KINDS[table.kind]
    if is_pressed and not table:
        return Wall if size.is_strip else Column
    return Slab if size.is_strip else Beam


def _loads(role: Role, table: LoadsTable, national: NationalTable, size: Size) -> Loads:
    def load(symbol: str, dead: float | None, imposed: float | None, unit: str) -> Load:
        permanent = Step("G_k", dead or 0.0, unit, meaning="Permanent")
        variable = Step("Q_k", imposed or 0.0, unit, meaning="Imposed")
        return Load(symbol, (permanent,), variable, table.fire_factor, national.of_loads)

    ending, symbol, unit = MAIN_LOADS[role.noun]
    main = load(symbol, getattr(table, f"dead_{ending}"), getattr(table, f"imposed_{ending}"), unit)
    if table.own_weight is not False and (role.spans or role.storey):
        section = Step("h", size.area, "m") if size.is_strip else Step("A_c", size.area, "m²")
        height = Step("H", role.storey.height_m, "m") if role.storey else None
        added = replace(main.dead[0], symbol="G_1", meaning="Other permanent load")
        main = replace(main, dead=with_own_weight(added, section, height))
    moment = None
    if table.dead_kNm or table.imposed_kNm:
        moment = load("M", table.dead_kNm, table.imposed_kNm, role.unit("kNm"))
    points = tuple(
        replace(load("P", point.dead_kN, point.imposed_kN, role.unit("kN")), at_m=point.at_m)
        for point in table.points or ()
    )
    return Loads(main, moment, points)


def _loaded(spans: Spans, loads: Loads, imposed_on: tuple[int, ...] | None) -> Spans:
    numbers = range(1, len(spans.lengths_m) + 1)
    is_imposed = {number: imposed_on is None or number in imposed_on for number in numbers}
    points = []
    for point in loads.points:
        at = point.at_m or 0.0
        number = bisect_left(spans.edges_m[1:-1], at) + 1
        points.append(PointLoad(at, point.fire_value(is_imposed[number])))
    spread = tuple(loads.main.fire_value(is_imposed[number]) for number in numbers)
    return replace(spans, loads_kN_m=spread, points=tuple(points))


def _spans(table: MemberTable) -> Spans | None:
    if not table.spans_m:
        return None
    cross = CrossSpan(table.cross_span_m, table.both_cross_ends) if table.cross_span_m else None
    loads = (table.load_kN_m or 0.0,) * len(table.spans_m)
    return Spans(
        table.spans_m, table.both_ends, loads, (), table.axial_stiffness_kN_m or 0.0, cross
    )


def role_of(
    member: MemberTable | None,
    loads: LoadsTable | None,
    national: NationalTable,
    size: Size,
    is_pressed: bool,
) -> Role:
    role = _kind(member, size, is_pressed)()
    if not member:
        return role
    storey = Storey(member.height_m, member.both_ends) if member.height_m else None
    role = replace(role, spans=_spans(member), storey=storey)
    if not loads or role.noun not in MAIN_LOADS:
        return role
    found = _loads(role, loads, national, size)
    spans = _loaded(role.spans, found, loads.imposed_on) if role.spans else None
    return replace(role, spans=spans, loads=found)
