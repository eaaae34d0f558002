"""`make stress`: random valid walls, each of which must end cleanly with sound fields."""

import argparse
import random
import sys
import time
from collections import Counter
from typing import Any

import numpy as np

from spall_fenics import Case, Result, load_case, run
from spall_fenics.parallel import alone, wait_for_all, world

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


def faults(result: Result) -> list[str]:
    summary, profiles = result.summary, result.profiles
    thickness = [np.ptp(profile.x_mm) for profile in profiles]
    checks = {
        summary["status"]: summary["status"] in ("completed", "consumed", "collapsed"),
        "not finite": all(np.isfinite(v).all() for p in profiles for v in p.fields.values()),
        "saturation": all(0 <= p["S_w"].min() <= p["S_w"].max() <= 1 for p in profiles),
        "the thickness grew": np.diff(thickness).max(initial=0.0) <= 1e-9,
        "the depth fell": np.diff(result.history["spalling_depth_mm"]).min(initial=0.0) >= -1e-9,
        "water is not closed": summary["water_balance_error"] <= 0.005,
    }
    return [fault for fault, sound in checks.items() if not sound]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cases", type=int, default=200)
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    parser.add_argument("--step", type=float, help="the paper's scheme, at this step in s")
    options, comm, rows = parser.parse_args(), world(), []
    for seed in range(options.first, options.first + options.cases)[comm.rank :: comm.size]:
        start = time.perf_counter()
        result = run(random_case(seed, options.step), comm=alone())
        summary, found = result.summary, faults(result)
        rows.append((summary["status"], summary["water_balance_error"], bool(found)))
        print(
            f"seed {seed}: {summary['status']}, {summary['steps']} steps, "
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
