"""`make stress`: random valid walls and sections, each of which must end cleanly with sound
fields."""

import argparse
import random
import sys
import time
from collections import Counter
from typing import Any

import numpy as np

from spall_fenics import Case, Result, load_case, run
from spall_fenics.case.shipped import materials
from spall_fenics.results.answer import FINISHED
from spall_fenics.runtime.ranks import alone, wait_for_all, world

CURVES = (
    "iso834",
    "hydrocarbon",
    "hcm",
    "external",
    "rws",
    "rabt-train",
    "rabt-car",
    "astm-e119",
    "parametric",
)
_STRENGTHS = {"NSC": (20, 55), "HSC1": (55, 70), "HSC2": (70, 90), "HSC3": (90, 130)}


def _fire(chance: random.Random, curve: str) -> Any:
    if curve != "parametric":
        return curve
    return {
        "curve": curve,
        "opening_factor_m05": chance.uniform(0.02, 0.2),
        "thermal_inertia_J_m2s05K": chance.uniform(500, 2200),
        "fire_load_MJ_m2": chance.uniform(50, 500),
    }


def random_case(seed: int, step_s: float | None = None) -> Case:
    """Consecutive seeds go through every fire and strength class, and often hit a range's end."""
    chance = random.Random(seed)

    def between(low: float, high: float) -> float:
        return min(high, max(low, low + (high - low) * chance.uniform(-0.1, 1.1)))

    curve, strength_class = CURVES[seed % len(CURVES)], [*_STRENGTHS][seed % len(_STRENGTHS)]
    strength = between(*_STRENGTHS[strength_class])
    back: Any = chance.choice(
        [{}, {}, {"sealed": True}, {"insulated": True, "sealed": True}, {"fire": "iso834"}]
    )
    return load_case(
        "iso834",
        {
            "title": f"seed {seed}",
            "concrete.base": chance.choice(["b60", "m100", "ordinary"]),
            "concrete.strength_class": strength_class,
            "concrete.compressive_strength_MPa": strength,
            "concrete.tensile_strength_MPa": None,
            "concrete.aggregate": chance.choice(["siliceous", "calcareous"]),
            "concrete.permeability_m2": 10 ** between(-21, -16),
            "concrete.pp_fibres_kg_m3": chance.choice([0, 0, 0, 0.5, 2]),
            "geometry.thickness_mm": round(30 * (1000 / 30) ** between(0, 1)),
            "geometry.cells": None,
            "initial.saturation": between(0.05, 1),
            "initial.temperature_C": chance.choice([20, 20, 5, 35]),
            "faces.exposed.fire": _fire(chance, curve),
            "faces.unexposed": back or {"emissivity": 0.7},
            "spalling.model": chance.choice(["benes-stefan", "poro-mechanical", "none"]),
            "spalling.characteristic_time_s": chance.choice([1, 10, 10, 100]),
            "mechanics.restraint": chance.choice(["full", "full", "no-bending", "free"]),
            "mechanics.load_MPa": chance.choice([0, 0, 0.2 * strength]),
            "time.duration_min": chance.choice([30, 65, 120, 180]),
            "time.step_s": step_s,
        },
    )


def varied_wall(seed: int) -> Case:
    """The same walls with flaking, in turn with dry air, behind layers, and as they are."""
    chance, case = random.Random(-seed), random_case(seed)
    changes: dict[str, Any] = {"spalling.model": "flaking", "spalling.characteristic_time_s": None}
    changes["mechanics.transverse_load_MPa"] = chance.choice([0, case.mechanics.load_MPa])
    if seed % 3 == 0:
        changes["physics"] = "multiphase"
        changes["spalling.model"] = chance.choice(
            ["flaking", "poro-mechanical", "benes-stefan", "none"]
        )
        changes["initial.saturation"] = chance.choice([1.0, case.initial.saturation])
    if seed % 3 == 1:
        names = sorted(materials().keys() - {"steel"})
        changes["faces.exposed.layers"] = [
            {"material": chance.choice(names), "thickness_mm": chance.uniform(2, 30)}
            | chance.choice([{}, {"falls_off_min": chance.uniform(0, 40)}])
            for _ in range(chance.choice([1, 2]))
        ]
    return load_case(case, changes)


def _outline(kind: str, w: float, h: float, t: float) -> dict[str, Any]:
    """The first edge is the top. `t` is the thickness of a web, a flange or a wall."""
    if kind == "circle":
        return {"shape": "circle", "diameter_mm": w}
    a, b = 0.5 * (w - t), 0.5 * (w + t)
    corners = {
        "T": [[0, h - t], [a, h - t], [a, 0], [b, 0], [b, h - t], [w, h - t]],
        "I": [
            [0, h - t],
            [a, h - t],
            [a, t],
            [0, t],
            [0, 0],
            [w, 0],
            [w, t],
            [b, t],
            [b, h - t],
            [w, h - t],
        ],
    }.get(kind, [[0, 0], [w, 0]])
    edges = ["top", "left", *["around"] * len(corners)]
    found = {"shape": "polygon", "vertices_mm": [[w, h], [0, h], *corners], "edges": edges}
    hole = {"vertices_mm": [[t, t], [w - t, t], [w - t, h - t], [t, h - t]], "edges": ["void"] * 4}
    return found | ({"holes": [hole]} if kind == "hollow" else {})


def random_section(seed: int, cell_mm: float | None = None) -> Case:
    """Consecutive seeds go through every shape, fire and model."""
    chance, kind = random.Random(seed), ("rectangle", "circle", "T", "I", "hollow")[seed % 5]
    width, height, strength = (
        chance.uniform(160, 320),
        chance.uniform(200, 400),
        chance.uniform(30, 100),
    )
    geometry = _outline(
        kind, round(width), round(height), round(chance.uniform(0.22, 0.36) * width)
    )
    fire = {"fire": _fire(chance, CURVES[seed % len(CURVES)])}
    faces = {"around": fire}
    if kind != "circle":
        faces["top"] = chance.choice([fire, {}, {"insulated": True, "sealed": True}])
        faces["left"] = chance.choice([fire, fire, fire, {}])
    model = (
        "flaking",
        "benes-stefan",
        "flaking",
        "poro-mechanical",
        "prescribed",
        "flaking",
        "none",
    )[seed % 7]
    prescribed = {"onset_min": 5, "speed_mm_min": chance.uniform(1, 4), "final_depth_mm": 35}
    return load_case(
        {
            "title": f"section {seed}",
            "concrete": {"compressive_strength_MPa": strength},
            "geometry": geometry | {"surface_cell_mm": cell_mm},
            "initial": {"saturation": chance.uniform(0.5, 0.95)},
            "faces": faces | ({"void": {}} if kind == "hollow" else {}),
            "spalling": {"model": model} | (prescribed if model == "prescribed" else {}),
            "mechanics": {
                "restraint": chance.choice(["full", "no-bending", "free"]),
                "load_MPa": chance.choice([0, 0.2 * strength]),
            },
            "time": {"duration_min": chance.choice([20, 30, 45])},
        }
    )


def faults(result: Result) -> list[str]:
    summary, profiles = result.summary, result.profiles
    thickness = [np.ptp(profile.x_mm, axis=0).sum() for profile in profiles]
    checks = {
        summary["status"]: summary["status"] in FINISHED,
        "not finite": all(np.isfinite(v).all() for p in profiles for v in p.fields.values()),
        "saturation": all(0 <= p["S_w"].min() <= p["S_w"].max() <= 1 for p in profiles),
        "the thickness grew": np.diff(thickness).max(initial=0.0) <= 1e-9,
        "the depth fell": np.diff(result.history["spalling_depth_mm"]).min(initial=0.0) >= -1e-9,
        "water is not closed": summary["water_balance_error"] <= 0.005,
        "air is not closed": summary.get("air_balance_error", 0.0) <= 0.001,
    }
    return [fault for fault, sound in checks.items() if not sound]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cases", type=int, default=200)
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    parser.add_argument("--step", type=float, help="the paper's scheme, at this step in s")
    parser.add_argument("--varied", action="store_true", help="flaking, layers and dry air")
    parser.add_argument("--sections", action="store_true")
    parser.add_argument("--cell", type=float, help="a section's surface_cell_mm")
    options, comm, rows = parser.parse_args(), world(), []
    for seed in range(options.first, options.first + options.cases)[comm.rank :: comm.size]:
        start = time.perf_counter()
        if options.sections:
            case = random_section(seed, options.cell)
        else:
            case = varied_wall(seed) if options.varied else random_case(seed, options.step)
        result = run(case, comm=alone())
        summary, found = result.summary, faults(result)
        rows.append((summary["status"], summary["water_balance_error"], bool(found)))
        print(
            f"seed {seed}: {summary['status']}, {summary['steps']} steps, "
            f"{summary['spalling_depth_mm']:.0f} mm, "
            f"{time.perf_counter() - start:.1f} s, water {summary['water_balance_error']:.0e}",
            *(["FAULT:", *found, *summary["warnings"][:1]] if found else []),
            flush=True,
        )
    wait_for_all(comm)
    statuses, errors, failed = zip(*comm.allreduce(rows), strict=True)
    if comm.rank == 0:
        print(f"{dict(Counter(statuses))}; worst water {max(errors):.1e}; faults {sum(failed)}")
    sys.exit(any(failed))


if __name__ == "__main__":
    main()
