"""Seeded ordinary members: designed cold by EN 1992-1-1, and detailed by EN 1992-1-2's tables.

Both standards are recalled. Nothing here comes from the product. A draw that the cold design
rejects is drawn again; none is ever rejected for what it does in the fire.
"""

from itertools import accumulate
from math import ceil, floor, sqrt
from random import Random

import numpy as np

from tests.ordinary import cold_design as cold
from tests.ordinary.members import Bars, Beam, Column, Links, Slab

GRADES = {"C20/25": 20, "C25/30": 25, "C30/37": 30, "C35/45": 35, "C40/50": 40, "C50/60": 50}
USES = [(1.5, 0.3), (2.0, 0.3), (3.0, 0.3), (2.5, 0.6), (4.0, 0.6), (5.0, 0.6), (7.5, 0.8)]
"""The imposed load in kN/m², and its ψ2."""
WEIGHT = 25e-3  # kN/m² for each mm
TOP_BARS = 0.3  # of the span, from an inner support

SLABS = {30: (60, 10, 10), 60: (80, 20, 10), 90: (100, 30, 15), 120: (120, 40, 20)}
"""Table 5.8: the thickness, and the axis distance of a simple and of a continuous slab."""
SIMPLE_BEAMS = {  # Table 5.5: widths and axis distances
    30: [(80, 25), (120, 20), (160, 15), (200, 15)],
    60: [(120, 40), (160, 35), (200, 30), (300, 25)],
    90: [(150, 55), (200, 45), (300, 40), (400, 35)],
    120: [(200, 65), (240, 60), (300, 55), (500, 50)],
}
CONTINUOUS_BEAMS = {  # Table 5.6
    30: [(80, 15), (160, 12)],
    60: [(120, 25), (200, 12)],
    90: [(150, 35), (250, 25)],
    120: [(200, 45), (300, 35), (450, 35), (500, 30)],
}
COLUMNS = {  # Table 5.2a for μ_fi = 0.7: the side, the axis distance, and the fewest bars a side
    30: [(200, 32, 2), (300, 27, 2)],
    60: [(250, 46, 2), (350, 40, 2)],
    90: [(350, 53, 2), (450, 40, 3)],
    120: [(350, 57, 3), (450, 51, 3)],
}


def _up(value, step):
    return step * ceil(value / step)


def _spans(rng, shortest, longest, is_continuous):
    first = rng.uniform(shortest, longest)
    others = [first * rng.uniform(0.85, 1) for _ in range(rng.choice((1, 2)) * is_continuous)]
    return tuple(round(span, 1) for span in (first, *others))


def _over_supports(spans):
    """The extent of the top bars at each inner support."""
    return [
        (round(at - TOP_BARS * left, 3), round(at + TOP_BARS * right, 3))
        for at, left, right in zip(accumulate(spans), spans, spans[1:], strict=False)
    ]


def _forces(rng, spans, dead, imposed):
    """The tables allow 15 % of redistribution."""
    return cold.envelope([1e3 * s for s in spans], dead, imposed, rng.choice((0, 0.1, 0.15)))


def _mat(steel, depth, diameter):
    """The spacing that gives this area in a metre; None if the bars would be too close."""
    spacing = min(5 * floor(1e3 * cold.bar_area(diameter) / steel / 5), 2 * depth, 250)
    return spacing if spacing >= 75 else None


def _slab(rng, common, imposed, is_continuous):
    f_ck, (thinnest, *axes) = GRADES[common["grade"]], SLABS[common["minutes"]]
    spans = _spans(rng, 3, 7.5, is_continuous)
    slenderness = rng.uniform(26, 34) if is_continuous else rng.uniform(20, 27)
    depth = max(_up(1e3 * spans[0] / slenderness + 25, 10), thinnest)
    dead = WEIGHT * depth + rng.uniform(0.5, 3)
    steel = rng.choice(("hot-rolled", "hot-rolled", "cold-worked"))
    low, high = rng.choice((8, 10, 12, 16)), rng.choice((10, 12, 16))
    top_cover = rng.choice((20, 25, 30))
    cover = max(top_cover, axes[is_continuous] - low / 2)
    sagging, hogging, shear = _forces(rng, spans, dead, imposed)
    d = depth - cover - low / 2
    bottom = cold.tension_steel(sagging, 1e3, d, f_ck)
    top = cold.tension_steel(hogging, 1e3, depth - top_cover - high / 2, f_ck)
    if not (bottom and top) or shear > cold.shear_without_links(1e3, d, bottom, f_ck):
        return None
    if steel == "cold-worked" or len(spans) == 2:  # EN 1992-1-2, 5.7.3(3)
        top = max(top, 0.005 * 1e3 * depth)
    bars = [Bars("bottom", low, _mat(bottom, depth, low))]
    bars += [Bars("top", high, _mat(top, depth, high), extent=e) for e in _over_supports(spans)]
    if not all(row.spacing for row in bars):
        return None
    sizes = {"spans": spans, "depth": depth, "cover": cover, "top_cover": top_cover}
    return Slab(**common, **sizes, Gk=dead, Qk=imposed, steel=steel, bars=tuple(bars))


def _row(steel, diameter, width, side_axis):
    """Where the bars lie across a beam; None if one layer cannot hold them."""
    count = max(2, ceil(steel / cold.bar_area(diameter)))
    across = np.linspace(side_axis, width - side_axis, count).round(1)
    fits = across[1] - across[0] >= diameter + max(diameter, 25)
    is_thrifty = count * cold.bar_area(diameter) < 1.35 * steel
    return tuple(across.tolist()) if fits and is_thrifty else None


def _curtailed(row, span, needed, shift):
    """The inner bars of a simple span stop where the shifted moment no longer needs them."""
    left = 2 * cold.bar_area(row.diameter) / needed
    stop = round(span / 2 * (1 - sqrt(max(1 - left, 0))) - 1e-3 * shift, 2)
    if len(row.across) < 3 or left >= 1 or stop < 0.2:
        return [row]
    return [
        Bars("bottom", row.diameter, across=(row.across[0], row.across[-1])),
        Bars("bottom", row.diameter, across=row.across[1:-1], extent=(stop, span - stop)),
    ]


def _hangers(spans, across):
    """Two thin top bars wherever there are no others."""
    ends = [0, *(end for extent in _over_supports(spans) for end in extent), sum(spans)]
    extents = zip(ends[::2], ends[1::2], strict=True)
    return [Bars("top", 12, across=across, extent=extent) for extent in extents]


def _beam(rng, common, imposed, is_continuous):
    f_ck, spans = GRADES[common["grade"]], _spans(rng, 4, 9, is_continuous)
    depth = _up(1e3 * spans[0] / rng.uniform(10, 15), 50)
    width = rng.choice((200, 250, 300, 350, 400))
    if not 1.2 <= depth / width <= 3:
        return None
    carried = rng.uniform(2.5, 7)  # m of floor
    dead, imposed = carried * rng.uniform(4.5, 8) + 1e-3 * WEIGHT * width * depth, carried * imposed
    link, low, high = rng.choice((8, 8, 10)), *rng.choices((16, 20, 25, 32), k=2)
    pairs = (CONTINUOUS_BEAMS if is_continuous else SIMPLE_BEAMS)[common["minutes"]]
    tabulated = float(np.interp(width, *zip(*pairs, strict=True)))
    top_cover = rng.choice((25, 30, 35)) + link
    cover = max(top_cover, ceil(tabulated - low / 2))
    is_narrow = width <= pairs[1 if is_continuous else 2][0]
    side_axis = max(cover + low / 2, tabulated + (10 if is_narrow else 0))
    top_axis = side_axis + (high - low) / 2
    d, top_d = depth - cover - low / 2, depth - top_cover - high / 2

    sagging, hogging, shear = _forces(rng, spans, dead, imposed)
    bottom = cold.tension_steel(sagging, width, d, f_ck)
    top = cold.tension_steel(hogging, width, top_d, f_ck)
    cot = rng.choice((2.5, 2.5, 2.0, 1.5))
    per_mm = cold.links_per_mm(shear - cold.ultimate(dead, imposed) * d, width, d, f_ck, cot)
    if not (bottom and top and per_mm):
        return None
    spacing = 25 * floor(min(2 * cold.bar_area(link) / per_mm, 0.75 * min(d, top_d), 300) / 25)
    bars = [Bars("bottom", low, across=_row(bottom, low, width, side_axis))]
    over = _row(top, high, width, top_axis)
    bars += [Bars("top", high, across=over, extent=extent) for extent in _over_supports(spans)]
    if spacing < 75 or not all(row.across for row in bars):
        return None
    if not is_continuous and rng.random() < 0.4:
        bars = _curtailed(bars[0], spans[0], bottom, 0.9 * d * cot / 2)
    if rng.random() < 0.5:
        inset = side_axis + (12 - low) / 2
        bars += _hangers(spans, (inset, width - inset))
    sizes = {"spans": spans, "width": width, "depth": depth, "cover": cover, "top_cover": top_cover}
    links = Links(link, spacing)
    return Beam(**common, **sizes, Gk=dead, Qk=imposed, bars=tuple(bars), links=links)


def _column(rng, common, imposed, is_continuous):
    """Continuous columns are held by the cold storeys above and below: EN 1992-1-2, 5.3.2(2)."""
    side, height = rng.choice((250, 300, 350, 400, 450, 500)), round(rng.uniform(2.7, 4.2), 1)
    count, diameter = rng.choice((2, 3)), rng.choice((12, 16, 20, 25))
    axes = [a for b, a, fewest in COLUMNS[common["minutes"]] if side >= b and count >= fewest]
    ratio = (4 * count - 4) * cold.bar_area(diameter) / side**2
    if not axes or not 0.005 <= ratio <= (0.02 if count == 2 else 0.04):
        return None
    cover = max(min(axes) - diameter / 2, rng.choice((25, 30, 35)) + 8)
    levels = np.linspace(cover + diameter / 2, side - cover - diameter / 2, count)
    in_row = (count, *[2] * (count - 2), count)
    rows = [(y, n * cold.bar_area(diameter)) for y, n in zip(levels, in_row, strict=True)]
    eccentricity = round(rng.uniform(0, 0.15) * side)
    cold_length = (0.75 if is_continuous else 0.85) * 1e3 * height
    N_Rd = cold.column_resistance(side, rows, GRADES[common["grade"]], cold_length, eccentricity)
    floor_weight = rng.uniform(6, 9)
    floor_area = rng.uniform(0.7, 1) * 1e-3 * N_Rd / cold.ultimate(floor_weight, imposed)
    return Column(
        **common,
        Gk=floor_area * floor_weight,
        Qk=floor_area * imposed,
        cover=cover,
        side=side,
        diameter=diameter,
        bars_a_side=count,
        height=height,
        length_in_fire=(0.5 if is_continuous else 0.7) * height,
        eccentricity=eccentricity,
    )


def ordinary(seed):
    """Of every five seeds: a simple and a continuous slab, the same of beams, and a column."""
    rng = Random(seed)
    design, is_continuous = [
        (_slab, False),
        (_slab, True),
        (_beam, False),
        (_beam, True),
        (_column, rng.random() < 0.7),
    ][seed % 5]
    minutes = rng.choice(list(SLABS))
    while True:
        imposed, psi = rng.choice(USES)
        common = {"seed": seed, "grade": rng.choice(list(GRADES)), "minutes": minutes, "psi": psi}
        if member := design(rng, common, imposed, is_continuous):
            return member
