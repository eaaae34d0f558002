"""Seeded walls, cantilevers and slabs on four edges, given as an engineer gives them.

They are designed and detailed as those of the generator are. Sizes are in mm, and spans in m.
"""

from dataclasses import dataclass, field
from random import Random

from tests.ordinary import cold_design as cold
from tests.ordinary.generator import GRADES, SLABS, TOP_BARS, WEIGHT, _mat, _up
from tests.ordinary.members import BEYOND_THE_CLASS

USES = [(2.0, "home"), (3.0, "office"), (4.0, "shop"), (5.0, "assembly"), (7.5, "storage")]
"""The imposed load in kN/m², and its category."""
WALLS = {30: (120, 10), 60: (130, 10), 90: (140, 25), 120: (160, 35)}
"""Table 5.4 for μ_fi = 0.7 and a fire on one side: the thickness and the axis distance."""
TWO_WAY = {30: (10, 10), 60: (10, 15), 90: (15, 20), 120: (20, 25)}
"""Table 5.8: the axis distance where the spans' ratio is up to 1.5, and up to 2."""
STRIPS = {0: (5, 1 / 8, 0), 1: (2, 9 / 128, 1 / 8), 2: (1, 1 / 24, 1 / 12)}
"""By its fixed ends: a strip's deflection in w l⁴/384 EI, and its sagging and hogging in w l²."""
ENDS = {0: ["pinned", "pinned"], 1: ["fixed", "pinned"], 2: ["fixed", "fixed"]}


@dataclass(frozen=True)
class Drawn:
    name: str
    seed: int
    minutes: int
    data: dict = field(compare=False)

    def case(self):
        return self.data


def _bars(diameter, spacing, cover, face, **more):
    return {"diameter_mm": diameter, "spacing_mm": spacing, "cover_mm": cover, "face": face} | more


def _mat_for(moment, depth, cover, diameter, f_ck, face, **more):
    """None if no mat of these bars carries this moment, in kNm/m."""
    steel = cold.tension_steel(1e6 * moment, 1e3, depth - cover - diameter / 2, f_ck)
    spacing = steel and _mat(steel, depth, diameter)
    return spacing and _bars(diameter, spacing, cover, face, **more)


def _wall(rng, f_ck, minutes, imposed):
    """It is fixed to both floors, or to one. It uses 70 to 100 % of its cold resistance."""
    thinnest, axis = WALLS[minutes]
    depth, height = thinnest + rng.choice((0, 0, 20, 40, 60)), round(rng.uniform(2.6, 3.6), 1)
    diameter, spacing = rng.choice((8, 10, 12)), rng.choice((150, 200, 250))
    cover = max(rng.choice((20, 25, 30)), axis - diameter / 2)
    fixed_ends, in_a_square = rng.choice((2, 2, 1)), cold.bar_area(diameter) * depth / spacing
    if 2 * in_a_square < 0.002 * depth**2:  # EN 1992-1-1, 9.6.2
        return None
    rows = [(cover + diameter / 2, in_a_square), (depth - cover - diameter / 2, in_a_square)]
    cold_length = (0.75 if fixed_ends == 2 else 0.85) * 1e3 * height
    N_Rd = cold.column_resistance(depth, rows, f_ck, cold_length, 0) / depth
    own_weight, floor_weight = WEIGHT * depth * height, rng.uniform(6, 9)
    from_floors = rng.uniform(0.7, 1) * N_Rd - cold.ultimate(own_weight, 0)
    carried = from_floors / cold.ultimate(floor_weight, imposed)
    return {
        "member": {"kind": "wall", "height_m": height, "ends": ENDS[fixed_ends]},
        "geometry": {"thickness_mm": depth},
        "loads": {"dead_kN_m": carried * floor_weight, "imposed_kN_m": carried * imposed},
        "reinforcement": [_bars(diameter, spacing, cover, "both")],
    }


def _cantilever(rng, f_ck, minutes, imposed):
    """A slab that is built in, or that overhangs the end of a simple span."""
    (thinnest, axis, _), length = SLABS[minutes], round(rng.uniform(1.2, 2.5), 1)
    behind = round(length * rng.uniform(2.5, 3), 1) if rng.random() < 0.5 else 0
    depth = _up(1e3 * max(length / rng.uniform(8, 11), behind / 27) + 25, 10)
    depth, finishes = max(depth, thinnest), rng.uniform(0.5, 3)
    cover, diameter = rng.choice((20, 25, 30)), rng.choice((10, 12, 16))
    dead = WEIGHT * depth + finishes
    load, light = cold.ultimate(dead, imposed), cold.ultimate(dead, 0)
    member, top, bottom = {"spans_m": [length], "ends": ["fixed", "free"]}, {}, []
    if behind:
        member = {"spans_m": [behind, length], "ends": ["pinned", "free"]}
        hogs_over = load * length**2 / (light * behind) + 1e-3 * depth
        top = {"from_m": round(behind - max(hogs_over, TOP_BARS * behind), 2)}
        reaction = load * behind / 2 - light * length**2 / (2 * behind)
        low_cover = max(cover, axis - diameter / 2)
        bottom = [_mat_for(reaction**2 / (2 * load), depth, low_cover, diameter, f_ck, "bottom")]
    mats = [_mat_for(load * length**2 / 2, depth, cover, diameter, f_ck, "top", **top), *bottom]
    return all(mats) and {
        "member": {"kind": "slab"} | member,
        "geometry": {"thickness_mm": depth},
        "loads": {"dead_kPa": finishes, "imposed_kPa": imposed},
        "reinforcement": mats,
    }


def _marcus(span, other, fixed, other_fixed, load):
    """The sagging and the hogging along `span`, by Marcus's crossing strips with their torsion."""
    (own, sags, hogs), crossing = STRIPS[fixed], STRIPS[other_fixed][0]
    share = crossing * other**4 / (own * span**4 + crossing * other**4)
    torsion = 1 - 5 / 6 * (span / other) ** 2 * 8 * sags * share
    return torsion * sags * share * load * span**2, hogs * share * load * span**2


def _two_way(rng, f_ck, minutes, imposed):
    """The cross span is the shorter, and its bars lie outermost."""
    short = round(rng.uniform(4, 7), 1)
    long, fixed = round(short * rng.uniform(1, 2), 1), rng.choices((0, 0, 1, 2), k=2)
    slenderness = rng.uniform(30, 38) if any(fixed) else rng.uniform(25, 32)
    depth, finishes = max(_up(1e3 * short / slenderness + 25, 10), 120), rng.uniform(0.5, 3)
    diameter, top_cover = rng.choice((8, 10, 12)), rng.choice((15, 20, 25))
    cover = max(top_cover, TWO_WAY[minutes][long > 1.5 * short] - diameter / 2)
    load, mats = cold.ultimate(WEIGHT * depth + finishes, imposed), []
    ways = [("main", long, short, fixed, diameter), ("cross", short, long, fixed[::-1], 0)]
    for way, span, other, (own, crossing), inside in ways:
        sagging, hogging = _marcus(span, other, own, crossing, load)
        reach = round(TOP_BARS * short, 2)
        low = _mat_for(sagging, depth, cover + inside, diameter, f_ck, "bottom", direction=way)
        mats += [low] + [
            _mat_for(hogging, depth, top_cover + inside, 12, f_ck, "top", direction=way, **extent)
            for extent in [{"to_m": reach}, {"from_m": round(span - reach, 2)}][:own]
        ]
    spans = {"spans_m": long, "cross_span_m": short}
    return all(mats) and {
        "member": {"kind": "slab", "ends": ENDS[fixed[0]], "cross_ends": ENDS[fixed[1]]} | spans,
        "geometry": {"thickness_mm": depth},
        "loads": {"dead_kPa": finishes, "imposed_kPa": imposed},
        "reinforcement": mats,
    }


DESIGNS = {"Walls": _wall, "Cantilevers": _cantilever, "Slabs on four edges": _two_way}


def drawn(name, seed):
    rng = Random(f"{name} {seed}")
    minutes = rng.choice(list(SLABS))
    while True:
        grade, (imposed, category) = rng.choice(list(GRADES)), rng.choice(USES)
        if data := DESIGNS[name](rng, GRADES[grade], minutes, imposed):
            data["loads"]["category"] = category
            data |= {
                "physics": "conduction",
                "concrete": {"grade": grade},
                "criteria": {"rating": f"R{minutes}"},
                "time": {"duration_min": BEYOND_THE_CLASS * minutes},
            }
            return Drawn(name, seed, minutes, data)
