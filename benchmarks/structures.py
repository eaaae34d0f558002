"""Fire resistance against EN 1992-1-2's tables and two furnace tests, as in docs/validation.md.

python -m benchmarks.structures
"""

from spall_fenics import Case, load_case, run
from spall_fenics.structure.resistance import Member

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
    resistance = 1e-3 * Member(load_case(case, design if factored else {})).cold_factor()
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


def main() -> None:
    for build in (slab, beam):
        for minutes in SLABS:
            rating = run(build(minutes)).summary["rating"]
            reached = {
                letter: entry["minutes"] for letter, entry in rating.items() if letter != "E"
            }
            shown = (f"{k} {v:.0f} min ({v / minutes:.2f})" for k, v in reached.items())
            lighter = run(build(minutes, factored=True)).summary["end_time_min"]
            print(build.__name__, minutes, *shown, f"factored: R {lighter:.0f} min", flush=True)
    wet = {"physics": "hygrothermal", "spalling.model": "flaking"}
    for name, tested in COLUMNS.items():
        for changes in ({}, wet):
            minutes = run(load_case(name, changes)).summary["end_time_min"]
            print(name, changes, f"{minutes:.0f} min ({minutes / tested - 1:+.0%})", flush=True)


if __name__ == "__main__":
    main()
