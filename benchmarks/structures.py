"""Fire resistance against EN 1992-1-2's tables and two furnace tests, as in docs/validation.md.

python -m benchmarks.structures [PART…]
"""

import sys

from scipy.stats import qmc

from spall_fenics import Case, load_case, run
from spall_fenics.structure.member import Member

SLABS = {30: (60, 10), 60: (80, 20), 90: (100, 30), 120: (120, 40), 180: (150, 55), 240: (175, 65)}
BEAMS = {
    30: (160, 15),
    60: (200, 30),
    90: (300, 40),
    120: (300, 55),
    180: (400, 65),
    240: (500, 75),
}
"""By class in min: the thickness or the width, and the axis distance, in mm."""
COLUMNS = {"nrc-fixed": 218, "nrc-pinned": 221}
ORDINARY_COLUMNS = [
    (250, 2, 600, 2), (300, 2, 1000, 2), (300, 3, 1000, 3),
    (350, 3, 1700, 2), (400, 3, 2600, 2), (400, 3, 1800, 4),
]  # fmt: skip
"""The side in mm, the bars to a side, the load in kN and the buckling length in m."""
METHOD_A_SCOPE = (200, 25, 2, 0.2, 0), (450, 80, 6, 0.7, 1)
"""The side, the axis distance, the length, μ_fi, and whether it has eight bars."""
LOAD_LEVEL, STEEL_FACTOR, CONCRETE_FACTOR = 0.6, 1.15, 1.5
FIRE = {"fire": "iso834"}


def _loaded(minutes: int, member: dict, factored: bool) -> Case:
    """C30/37 and B500, under LOAD_LEVEL of the cold capacity, or of its `factored` value."""
    concrete = {"concrete": {"compressive_strength_MPa": 30}, "initial": {"moisture_percent": 1.5}}
    rest = {"mechanics": {"restraint": "free"}, "time": {"duration_min": 2 * minutes}}
    case = load_case({"physics": "conduction"} | concrete | member | rest)
    design = {
        "concrete.compressive_strength_MPa": 30 / CONCRETE_FACTOR,
        "reinforcement.0.yield_MPa": 500 / STEEL_FACTOR,
    }
    cold = Member(load_case(case, design if factored else {}))
    resistance = cold.load_factor_afresh(cold.as_cast)
    return load_case(case, {"mechanics.moment_kNm": LOAD_LEVEL * resistance})


def slab(minutes: int, factored: bool = False) -> Case:
    thickness, axis = SLABS[minutes]
    bars = {"diameter_mm": 10, "yield_MPa": 500, "depth_mm": axis, "spacing_mm": 150}
    faces = {"exposed": FIRE, "unexposed": {}}
    member = {"geometry": {"thickness_mm": thickness}, "faces": faces, "reinforcement": [bars]}
    return _loaded(minutes, member, factored)


def beam(minutes: int, factored: bool = False) -> Case:
    """Twice as deep as it is wide, with a row of bars about 70 mm apart."""
    width, axis = BEAMS[minutes]
    count = max(3, round((width - 2 * axis) / 70) + 1)
    bars = {"diameter_mm": 16, "yield_MPa": 500, "depth_mm": axis, "bars": [count, 1]}
    geometry = {"shape": "rectangle", "width_mm": width, "height_mm": 2 * width}
    faces = {"left": FIRE, "right": FIRE, "bottom": FIRE, "top": {"insulated": True}}
    return _loaded(
        minutes, {"geometry": geometry, "faces": faces, "reinforcement": [bars]}, factored
    )


def column(side: int, bars: int, load: float, length: float) -> Case:
    """A square of C30/37 with ∅20 bars, `bars` to a side, in ISO 834."""
    steel = {"diameter_mm": 20, "yield_MPa": 500, "depth_mm": 45, "bars": [bars, bars]}
    geometry = {"shape": "rectangle", "width_mm": side, "height_mm": side, "surface_cell_mm": 4}
    return load_case(
        {
            "physics": "conduction",
            "concrete": {"grade": "C30/37"},
            "geometry": geometry,
            "faces": dict.fromkeys(("left", "right", "bottom", "top"), FIRE),
            "reinforcement": [steel],
            "mechanics": {"load_kN": load, "buckling_length_m": length},
            "time": {"duration_min": 360},
        }
    )


def shortest_fatal_heating(case: Case, resistance: float) -> float:
    """In min, to 1 min: of Annex A's fire with Γ = 1, which then cools."""
    survived, failed = 20.0, 1.05 * resistance
    while failed - survived > 1.0:
        minutes = 0.5 * (survived + failed)
        fire = {"curve": "parametric", "opening_factor_m05": 0.04, "thermal_inertia_J_m2s05K": 1160}
        face = {"fire": fire | {"fire_load_MJ_m2": minutes / 0.3}, "convection_W_m2K": 25}
        changes = {"faces": dict.fromkeys(case.faces, face), "criteria.burnout": True}
        stands = run(load_case(case, changes)).summary["passed"]
        survived, failed = (minutes, failed) if stands else (survived, minutes)
    return failed


def burnout() -> None:
    for inputs in ORDINARY_COLUMNS:
        resistance = run(case := column(*inputs)).summary["collapse_time_min"]
        heating, rule = shortest_fatal_heating(case, resistance), 0.72 * resistance - 3.0
        print(inputs, f"R {resistance:.0f}, heating {heating:.0f}, rule {rule:.0f} min", flush=True)


def method_a() -> None:
    """Thirty columns across its scope, in a seeded Latin hypercube."""
    shares = qmc.LatinHypercube(5, seed=0).random(30)
    for side, axis, length, level, many in qmc.scale(shares, *METHOD_A_SCOPE):
        case = column(10 * round(side / 10), 2 + (many > 0.5), 100, round(length, 1))
        changes = {"reinforcement.0.depth_mm": round(min(axis, 0.22 * side))}
        changes |= {"criteria.rating": "R30", "reinforcement.0.diameter_mm": 2 * round(side / 36)}
        cold = Member(
            case := load_case(case, changes), design=(30e6 / CONCRETE_FACTOR, STEEL_FACTOR)
        )
        load = 100 * level * cold.load_factor_afresh(cold.as_cast)
        summary = run(load_case(case, {"mechanics.load_kN": load}), allowance=False).summary
        ours, theirs = summary["end_time_min"], summary["second_opinions"][0]["minutes"]
        bars = case.reinforcement[0]
        cells = (case.geometry.width_mm, len(case.bars[0].x), bars.diameter_mm, bars.depth_mm)
        print(
            *(f"{c:g}" for c in (*cells, round(length, 1), round(level, 2))), sep=" | ", end=" | "
        )
        print(f"{ours:.0f} | {theirs:.0f} | {ours / theirs:.2f}", flush=True)


def tables() -> None:
    for build in (slab, beam):
        for minutes in SLABS:
            rating = run(build(minutes)).summary["rating"]
            reached = {
                letter: entry["minutes"] for letter, entry in rating.items() if letter != "E"
            }
            shown = (f"{k} {v:.0f} min ({v / minutes:.2f})" for k, v in reached.items())
            lighter = run(build(minutes, factored=True)).summary["end_time_min"]
            print(build.__name__, minutes, *shown, f"factored: R {lighter:.0f} min", flush=True)


def furnace() -> None:
    wet = {"physics": "hygrothermal", "spalling.model": "flaking"}
    for name, tested in COLUMNS.items():
        for changes in ({}, wet):
            minutes = run(load_case(name, changes)).summary["end_time_min"]
            print(name, changes, f"{minutes:.0f} min ({minutes / tested - 1:+.0%})", flush=True)


if __name__ == "__main__":
    parts = {part.__name__: part for part in (tables, furnace, burnout, method_a)}
    for name in sys.argv[1:] or parts:
        parts[name]()
