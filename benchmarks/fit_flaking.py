"""Fit `flaking` to a RILEM database, and score it with each study left out.

    mpirun -n 2 python -m benchmarks.fit_flaking DATABASE.csv

The constants come from least squares on an emulator. The scores, and the scatter behind each
run's probability and range, come from the real solver with the constants of the other studies.
"""

import re
import sys
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from scipy.optimize import least_squares

from benchmarks.emulator import Emulator
from benchmarks.fit_odds import Result, report
from spall_fenics import Case, load_case
from spall_fenics.runtime.ranks import world
from spall_fenics.studies.folder import study_folder
from spall_fenics.studies.pool import Pool
from spall_fenics.studies.validate import Validation
from spall_fenics.verdict.odds import OFFSET

START = {
    "pressure_factor": 1.15,
    "compression_power": 0.16,
    "brittleness_power": 0.25,
    "saturation_power": 0.15,
    "flake_heat_MJ_m3": 750.0,
    "fibre_venting_m3_kg": 2.0,
    "drainage_time_min": 20.0,
    "crater_depth_mm": 130.0,
}
SERIES = ("0005", "0009", "0001", "0003")
"""Mróz: free, in a ring, loaded one way, loaded both ways."""


def conditions() -> dict[str, Case]:
    """Cases that every fit must treat as engineers know them to go."""
    slab = {
        "concrete": {"compressive_strength_MPa": 50},
        "geometry": {"thickness_mm": 200},
        "initial": {"moisture_percent": 4},
        "faces": {"exposed": {"fire": "iso834"}, "unexposed": {}},
        "spalling": {"model": "flaking"},
        "mechanics": {"restraint": "no-bending"},
        "time": {"duration_min": 60},
    }
    loaded = {"mechanics.load_MPa": 8, "time.duration_min": 120}
    found = {
        f"{fire}{h}": load_case(
            slab, loaded | {"geometry.thickness_mm": h, "faces.exposed.fire": fire}
        )
        for fire in ("iso834", "rws")
        for h in (400, 1200)
    }
    found |= {
        f"fib{d}": load_case(found["rws400"], {"concrete.pp_fibres_kg_m3": d}) for d in (0.2, 2)
    }
    ordinary = {"concrete.compressive_strength_MPa": 33, "initial.moisture_percent": 2.5}
    free = {"spalling.model": "flaking", "mechanics.restraint": "free", "geometry.cells": None}
    return found | {"ordinary": load_case(slab, ordinary), "paper": load_case("iso834", free)}


def breaches(depth: dict[str, float], peak: dict[str, float]) -> np.ndarray:
    size = {name: np.log(d + 0.5) for name, d in depth.items()}
    return np.maximum(
        0.0,
        [
            *(np.log([1.45, 1.45, 1.95]) - np.diff([size[name] for name in SERIES])),
            3.0 * np.log(1.1 / peak[SERIES[0]]),
            *(abs(size[f"{fire}1200"] - size[f"{fire}400"]) - 0.12 for fire in ("iso834", "rws")),
            size["iso834400"] - size["rws400"] + 0.15,
            np.log(0.6) + size["rws400"] - size["fib0.2"],
            (depth["fib2"] - 3.0) / 5.0,
            6.0 * np.log(peak["ordinary"] / 0.82),
            max((depth["paper"] - 24.0) / 10.0, (4.0 - depth["paper"]) / 4.0),
        ],
    )


class Fit:
    def __init__(self, tests: list[Any], cases: list[Case], folder: Path) -> None:
        known = conditions()
        self.emulator = Emulator([*cases, *known.values()], folder)
        self.names = [test.name[-4:] for test in tests] + [*known]
        self.studies = np.array([study_of(test) for test in tests])
        facts = [(t.spalled, t.mean_depth, t.depth, t.last_event) for t in tests]
        self.spalled, mean, pit, self.last = np.array(facts, dtype=float).T
        # Where only the deepest pit was measured, it gives the mean.
        from_pit = np.where(pit > 40.0, (pit - 23.0) / 1.6, pit / 3.7)
        self.depth = np.where(np.isnan(mean), np.where(self.spalled == 0, 0.0, from_pit), mean)
        self.depth[pit >= 399.0] = np.nan  # a hole that fell through says nothing of the mean
        sizes = np.array([(self.studies == study).sum() for study in self.studies])
        self.weights = (len(tests) / len(set(self.studies)) / sizes) ** 0.3

    def residuals(self, logs: np.ndarray, used: np.ndarray) -> np.ndarray:
        depth, peak, last = self.emulator(self.constants(logs))
        count = len(used)
        margin = np.log(peak[:count]) / 0.1 * (2.0 * self.spalled - 1.0)
        errors = [
            np.log((depth[:count] + OFFSET) / (self.depth + OFFSET)),
            1.1 / (1.0 + np.exp(margin.clip(-30.0, 30.0))),
            0.35 * np.log((last[:count] + 5.0) / (self.last + 5.0)),
        ]
        broken = breaches(*(dict(zip(self.names, row, strict=True)) for row in (depth, peak)))
        weighed = (np.nan_to_num(errors) * self.weights)[:, used].ravel()
        return np.concatenate([weighed, 5.0 * broken, 0.3 * (logs - 10.0)])

    def constants(self, logs: np.ndarray) -> dict[str, float]:
        """From 10 at the start, so that the optimiser's relative nudge is about 2 %."""
        return dict(zip(START, np.exp(logs - 10.0) * [*START.values()], strict=True))

    def without(self, study: str) -> dict[str, float]:
        start, used = np.full(len(START), 10.0), self.studies != study
        best = least_squares(
            self.residuals, start, diff_step=2e-3, ftol=1e-3, max_nfev=30, args=(used,)
        )
        return {name: float(f"{value:.3g}") for name, value in self.constants(best.x).items()}


def study_of(test: Any) -> str:
    return re.split(r"[\W\d]", test.study)[0] + " 2013" * ("Bostrom 2013" in test.study)


def main() -> None:
    comm, plan = world(), Validation.plan(Path(sys.argv[1]), {})
    tests = [t for t, case in zip(plan.tests, plan.cases, strict=True) if isinstance(case, Case)]
    fit = Fit(tests, plan.valid, Path("results", "flaking-records"))
    left_out = ["", *dict.fromkeys(fit.studies.tolist())]
    mine = [(study, fit.without(study)) for study in left_out[comm.rank :: comm.size]]
    fits = dict(comm.allreduce(mine))
    cases = [
        load_case(c, {"spalling": fits[s]}) for c, s in zip(plan.valid, fit.studies, strict=True)
    ]
    unseen = replace(plan, tests=tests, cases=cases)
    with study_folder(comm, None, unseen) as place:
        rows = unseen.run(Pool(comm, place.path))
    if not comm.rank:
        print(*(f"Without {study or 'none'}: {fits[study]}" for study in left_out), sep="\n")
        report([*map(Result, rows, cases, fit.studies.tolist())])


if __name__ == "__main__":
    main()
