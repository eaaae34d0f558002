"""How a case's member is held and loaded in the fire, as SVG."""

import math

import numpy as np
from markupsafe import Markup

from spall_fenics.case.member import MemberTable
from spall_fenics.case.schema import Case
from spall_fenics.codes.steps import number
from spall_fenics.member.supports import CrossSpan, End, Ends, Spans
from spall_fenics.report.colours import CONCRETE, FIRE, GREY, WATER
from spall_fenics.report.section_drawing import bars_in_words, rings_mm
from spall_fenics.report.svg import Drawing, Point

_WIDTH, _HEIGHT = 360, 190
_LEFT, _RIGHT, _TOP, _SOFFIT = 22.0, 338.0, 78.0, 94.0  # px, of a span's elevation
_ARROW_GAP, _HATCH_GAP, _ROW = 16.0, 5.0, 12.0  # px
_MOST_BAR_ROWS = 4


def _clamp(drawing: Drawing, start: Point, end: Point, outwards: Point) -> None:
    """A fixed edge, hatched on the side of its support."""
    drawing.line(start, end, width=1.5)
    for x, y in np.linspace(start, end, int(math.dist(start, end) / _HATCH_GAP) + 1):
        slant = outwards[0] - outwards[1], outwards[0] + outwards[1]
        drawing.line((x, y), (x + 4.0 * slant[0], y + 4.0 * slant[1]))


def _pin(drawing: Drawing, at: Point) -> None:
    x, y = at
    drawing.polygon(at, (x - 6.0, y + 10.0), (x + 6.0, y + 10.0), fill="#fff")


def _along(spans: Spans, at_m: float) -> float:
    length = spans.edges_m[-1]
    return _LEFT + (_RIGHT - _LEFT) * min(at_m, length) / length


def _supports(drawing: Drawing, spans: Spans) -> None:
    clamps = {0.0: (spans.ends[0], -1.0), spans.edges_m[-1]: (spans.ends[1], 1.0)}
    for support in spans.supports_m:
        x, (end, outwards) = _along(spans, support), clamps.get(support, ("pinned", 0.0))
        if end == "fixed":
            _clamp(drawing, (x, _TOP - 8.0), (x, _SOFFIT + 8.0), (outwards, 0.0))
        else:
            _pin(drawing, (x, _SOFFIT))
    for start, length in zip(spans.edges_m, spans.lengths_m, strict=False):
        left, right, y = _along(spans, start), _along(spans, start + length), _SOFFIT + 28.0
        drawing.dimension((left, y), (right, y), f"{length:g} m")


def _span_loads(drawing: Drawing, case: Case, spans: Spans) -> None:
    for start, length, load in zip(spans.edges_m, spans.lengths_m, spans.loads_kN_m, strict=False):
        left, right = _along(spans, start), _along(spans, start + length)
        if load:
            top = _TOP - 6.0 - 10.0 * load / max(spans.loads_kN_m)
            drawing.line((left, top), (right, top), colour=WATER)
            for x in np.linspace(left, right, int((right - left) / _ARROW_GAP) + 2).tolist():
                drawing.arrow((x, top), (x, _TOP - 1.0), WATER)
    spread = " and ".join(dict.fromkeys(number(load) for load in spans.loads_kN_m))
    above = 8.0 if spans.points else _TOP - 25.0
    drawing.text((_LEFT, above), f"{spread} {case.role.spread_unit} in the fire", "start", WATER)
    for count, point in enumerate(sorted(spans.points, key=lambda point: point.at_m)):
        x, top = _along(spans, point.at_m), 28.0 + _ROW * (count % 3)
        drawing.arrow((x, top), (x, _TOP - 1.0), WATER, width=1.6)
        anchor = "start" if x < 70.0 else "end" if x > _WIDTH - 70.0 else "middle"
        text = f"{number(point.kN, 3)} {case.role.unit('kN')} at {point.at_m:g} m"
        drawing.text((x, top - 6.0), text, anchor, WATER)


def _bars_along(drawing: Drawing, case: Case, spans: Spans) -> None:
    """In the member, and those that stop again below it, with their ends."""
    outline, _ = rings_mm(case)[0]
    low, high = 1e-3 * outline[:, 1].min(), 1e-3 * outline[:, 1].max()
    rows = iter(_SOFFIT + 44.0 + _ROW * np.arange(_MOST_BAR_ROWS))
    for table, group in zip(case.reinforcement or (), case.bars, strict=True):
        start, end = table.extent[0], min(table.extent[1], spans.edges_m[-1])
        left, right = _along(spans, start), _along(spans, end)
        for level in set(group.x[:, -1].round(3)):
            y = _SOFFIT - (_SOFFIT - _TOP) * (level - low) / (high - low)
            drawing.line((left, y), (right, y), width=1.1)
        if (table.from_m or table.to_m) and (y := next(rows, None)):
            text = f"{bars_in_words(table, group)}, {start:g} to {end:g} m"
            drawing.line((left, y + 6.0), (right, y + 6.0), colour=GREY, width=1.1)
            drawing.text((min(max(0.5 * (left + right), 75.0), _WIDTH - 75.0), y), text)


def _elevation(drawing: Drawing, case: Case, spans: Spans) -> None:
    drawing.rectangle((_LEFT, _TOP), (_RIGHT, _SOFFIT), CONCRETE)
    _bars_along(drawing, case, spans)
    _supports(drawing, spans)
    _span_loads(drawing, case, spans)


def _plan(drawing: Drawing, case: Case, spans: Spans, cross: CrossSpan) -> None:
    """A pinned edge has a dashed line inside it."""
    span = spans.lengths_m[0]
    scale = min(250.0 / span, 140.0 / cross.length_m)
    left, top = 0.5 * (_WIDTH - scale * span), 85.0 - 0.5 * scale * cross.length_m
    right, bottom = left + scale * span, top + scale * cross.length_m
    drawing.rectangle((left, top), (right, bottom), CONCRETE)
    edges = (
        (spans.ends[0], (left, top), (left, bottom), (-1.0, 0.0)),
        (spans.ends[1], (right, top), (right, bottom), (1.0, 0.0)),
        (cross.ends[0], (left, bottom), (right, bottom), (0.0, 1.0)),
        (cross.ends[1], (left, top), (right, top), (0.0, -1.0)),
    )
    for held, start, end, outwards in edges:
        if held == "fixed":
            _clamp(drawing, start, end, outwards)
        elif held == "pinned":
            inside = ((x - 4.0 * outwards[0], y - 4.0 * outwards[1]) for x, y in (start, end))
            drawing.line(*inside, dashes="4 3")
    drawing.dimension((left, bottom + 22.0), (right, bottom + 22.0), f"{span:g} m, main bars")
    drawing.dimension((left - 12.0, top), (left - 12.0, bottom), f"{cross.length_m:g} m")
    load = f"{number(spans.loads_kN_m[0])} {case.role.spread_unit}"
    drawing.text((0.5 * _WIDTH, 79.0), load, colour=WATER)
    drawing.text((0.5 * _WIDTH, 91.0), "in the fire", colour=WATER)


def forces_in_words(case: Case) -> list[str]:
    """On one section, a column or a wall."""
    table, unit = case.mechanics, case.role.unit
    sense = "" if case.force else ", hogging" if table.moment_kNm < 0.0 else ", sagging"
    parts = {
        f"{number(1e-3 * case.force)} {unit('kN')} of compression": case.force,
        f"{number(table.eccentricity_mm)} mm off centre": table.eccentricity_mm,
        f"{number(abs(table.moment_kNm))} {unit('kNm')}{sense}": table.moment_kNm,
        f"{number(table.shear_kN or 0.0)} {unit('kN')} of shear": table.shear_kN,
        f"{number(table.side_eccentricity_mm)} mm to the side": table.side_eccentricity_mm,
        f"{number(table.side_moment_kNm)} {unit('kNm')} sideways": table.side_moment_kNm,
        f"{number(table.transverse_load_MPa)} MPa across": table.transverse_load_MPa,
    }
    return [words for words, given in parts.items() if given]


def _end(drawing: Drawing, held: End, at: Point, outwards: float) -> None:
    x, y = at
    if held == "fixed":
        _clamp(drawing, (x - 20.0, y), (x + 20.0, y), (0.0, outwards))
    elif held == "pinned":
        drawing.polygon(at, (x + 12.0, y - 6.0), (x + 12.0, y + 6.0), fill="#fff")
        drawing.circle(at, 2.5, "#fff", GREY)
    drawing.text((x + 26.0, y), held, "start")


def _upright(drawing: Drawing, case: Case) -> None:
    storey, x, head, foot = case.role.storey, 130.0, 42.0, 176.0
    length = storey.height_m if storey else case.mechanics.buckling_length_m
    ends: Ends = storey.ends if storey else ("pinned", "pinned")
    drawing.rectangle((x - 6.0, head), (x + 6.0, foot), CONCRETE)
    _end(drawing, ends[0], (x, foot), 1.0)
    _end(drawing, ends[1], (x, head), -1.0)
    drawing.dimension((x - 34.0, head), (x - 34.0, foot), f"{length:g} m")
    if case.force:
        drawing.arrow((x, head - 36.0), (x, head - 6.0), WATER, width=1.6)
    for row, words in enumerate(forces_in_words(case)):
        drawing.text((x + 26.0, head + 30.0 + _ROW * row), words, "start", WATER)


def _one_section(drawing: Drawing, case: Case) -> None:
    """A short piece, with its forces at both cuts."""
    moment, middle, y = case.mechanics.moment_kNm, 0.5 * _WIDTH, 60.0
    drawing.rectangle((middle - 50.0, y - 14.0), (middle + 50.0, y + 14.0), CONCRETE)
    for side in (-1.0, 1.0):
        cut = middle + 52.0 * side
        if case.force:
            drawing.arrow((cut + 50.0 * side, y), (cut, y), WATER, width=1.6)
        if moment:  # a sagging one presses the top
            angles = np.linspace(1.2, -1.2, 12) * np.sign(moment)
            arc = [(cut + 20.0 * side * math.cos(a), y + 20.0 * math.sin(a)) for a in angles]
            drawing.line(*arc, colour=WATER, width=1.2)
            drawing.arrow(arc[-2], arc[-1], WATER)
    for row, words in enumerate(forces_in_words(case)):
        drawing.text((middle, y + 40.0 + _ROW * row), words, colour=WATER)


def _ring(drawing: Drawing, table: MemberTable) -> None:
    x, y, radius = 130.0, 112.0, 58.0

    def at(from_the_crown: float, distance: float) -> Point:
        angle = math.radians(from_the_crown)
        return x + distance * math.sin(angle), y - distance * math.cos(angle)

    drawing.circle((x, y), radius + 4.0, CONCRETE, GREY)
    drawing.circle((x, y), radius - 4.0, "#fff", GREY)
    for angle in range(0, 360, 15):
        drawing.line(at(angle, radius + 4.0), at(angle, radius + 12.0), dashes="1 1", width=3.0)
    heated = table.heated_deg or 360.0
    for turn in np.linspace(-0.5 * heated, 0.5 * heated, int(heated / 20.0) + 2):
        drawing.arrow(at(turn, radius - 17.0), at(turn, radius - 6.0), FIRE)
    for offset in np.linspace(-radius, radius, 7):
        drawing.arrow((x + offset, 20.0), (x + offset, 36.0), WATER)
        drawing.arrow((x + radius + 32.0, y + offset), (x + radius + 16.0, y + offset), WATER)
    drawing.text((x, 10.0), f"{table.vertical_kPa:g} kPa", colour=WATER)
    drawing.text((x + radius + 36.0, y), f"{table.horizontal_kPa:g} kPa", "start", WATER)
    drawing.dimension((x, y), (x + radius, y), "")
    drawing.text((x + 6.0, y - 8.0), f"r = {table.radius_m:g} m")


def member_drawing(case: Case) -> Markup | None:
    """None if it has neither supports nor a load."""
    drawing, role = Drawing(_WIDTH, _HEIGHT, "The supports and the loads"), case.role
    if role.spans and role.spans.cross:
        _plan(drawing, case, role.spans, role.spans.cross)
    elif role.spans:
        _elevation(drawing, case, role.spans)
    elif role.is_whole and case.member:
        _ring(drawing, case.member)
    elif role.storey or case.mechanics.buckling_length_m:
        _upright(drawing, case)
    elif forces_in_words(case):
        _one_section(drawing, case)
    else:
        return None
    return drawing.svg
