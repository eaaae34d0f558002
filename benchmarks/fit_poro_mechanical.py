"""Fit the poro-mechanical model to a RILEM database, and score it with each study left out.

    mpirun -n 2 python -m benchmarks.fit_poro_mechanical DATABASE.csv

Verdict and onset do not depend on how fast the face then recedes. So the constants of F and the
fibres' gain come first, from runs without recession, and the flaking time then from the depths.
"""

import re
import sys
from functools import cache
from pathlib import Path
from statistics import median
from typing import Any

import numpy as np

from spall_fenics import Case, load_case
from spall_fenics.physics.concrete import HotConcrete
from spall_fenics.report.study_tables import score_table
from spall_fenics.results.scores import Row, score
from spall_fenics.runtime.ranks import alone, world
from spall_fenics.solver.loop import Simulation
from spall_fenics.studies.folder import study_folder
from spall_fenics.studies.identity import run_digest
from spall_fenics.studies.pool import Pool
from spall_fenics.studies.validate import Validation

BIOTS = np.arange(0.5, 1.605, 0.01).round(2)
POWERS = (0.1, 0.25, 0.5, 1.0)
GAINS = (1.0, 2.0, 3.0, 5.0, 10.0, 30.0)
FLAKING_TIMES = (4000.0, 6000.0, 8000.0, 11_000.0, 16_000.0)
_FREE = {"mechanics.restraint": "free"}
KNOWN = [
    ("iso834", _FREE, True),
    ("kalifa", _FREE, False),
    ("mindeguia", _FREE, False),
    ("iso834", {"concrete.pp_fibres_kg_m3": 2.0}, False),
    ("iso834", {"initial.saturation": 0.15}, False),
]
"""Verdicts that every fit must get right: the paper's three tests, fibres, and dry concrete."""


def with_constants(case: Case, gain: float, **constants: float) -> Case:
    changes = {f"spalling.{key}": value for key, value in constants.items()}
    has_fibres = case.concrete and case.concrete.pp_fibres_kg_m3  # else the runs can be shared
    return load_case(case, changes | {"spalling.fibre_gain_m3_kg": gain if has_fibres else 0.0})


def onsets(case: Case) -> np.ndarray:
    """In min, POWERS × BIOTS; NaN where it does not spall."""
    times, peaks = [0.0], [[0.0] * len(POWERS)]
    with Simulation(case, alone()) as simulation:
        simulation.stepper.law = None
        for state in simulation.states(simulation.start):
            hot = HotConcrete(case.material, *(state.fields[k] for k in ("P", "T", "strain")))
            opening = hot.P / hot.tensile_strength * hot.wetness
            times.append(state.time / 60.0)
            peaks.append([(opening * hot.utilisation**power).max() for power in POWERS])
    so_far = np.maximum.accumulate(peaks).T
    return np.array([np.interp(1.0 / BIOTS, peak, times, right=np.nan) for peak in so_far])


def onset_table(cases: list[Case]) -> np.ndarray:
    """Cases × GAINS × POWERS × BIOTS."""
    comm, grid = world(), [[with_constants(case, gain) for case in cases] for gain in GAINS]
    distinct = list({run_digest(case): case for row in grid for case in row}.items())
    mine = [(key, onsets(case)) for key, case in distinct[comm.rank :: comm.size]]
    found = dict(comm.allreduce(mine))
    return np.array([[found[run_digest(case)] for case in row] for row in grid]).swapaxes(0, 1)


def best_criterion(table: np.ndarray, tests: list[Any], used: list[int]) -> tuple[float, ...]:
    """The most verdicts right on the worse of the two kinds of test, less 2 % per minute of
    median onset error; averaged over neighbouring Biot coefficients, so as not to sit on an edge.
    """
    merit = np.zeros(table.shape[1:])
    for point in np.ndindex(merit.shape):
        said = [(tests[i], table[i][point]) for i in used]
        shares = [
            np.mean([np.isfinite(onset) == kind for test, onset in said if test.spalled == kind])
            for kind in (True, False)
        ]
        errors = [abs(t - test.onset) for test, t in said if test.onset and np.isfinite(t)]
        merit[point] = min(shares) - 0.02 * median(errors or [60.0])
    merit = np.apply_along_axis(np.convolve, -1, merit, np.array([1, 2, 3, 2, 1]) / 9, "same")
    expected = np.reshape([spalls for *_, spalls in KNOWN], (-1, 1, 1, 1))
    allowed = (np.isfinite(table[len(tests) :]) == expected).all(axis=0)
    g, p, b = np.unravel_index(np.where(allowed, merit, -np.inf).argmax(), merit.shape)
    return float(BIOTS[b]), POWERS[p], GAINS[g]


def main() -> None:
    def say(*parts: Any) -> None:
        if world().rank == 0:
            print(*parts, flush=True)

    plan = Validation.plan(Path(sys.argv[1]), {"spalling.model": "poro-mechanical"})
    tests = [t for t, case in zip(plan.tests, plan.cases, strict=True) if isinstance(case, Case)]
    known = [load_case(name, keys | {"spalling.model": plan.model}) for name, keys, _ in KNOWN]
    table = onset_table(plan.valid + known)
    with study_folder(world(), None, plan) as place:

        @cache
        def rows_for(biot: float, power: float, gain: float, flaking: float) -> list[Row]:
            constants = {"biot": biot, "stress_power": power, "flaking_time_s": flaking}
            cases = [with_constants(case, gain, **constants) for case in plan.valid]
            return Validation(tests, [*cases], plan.model).run(Pool(world(), place.path))

        def fit(used: list[int]) -> list[Row]:
            best = best_criterion(table, tests, used)
            say("  biot {}, stress power {}, fibre gain {} m³/kg".format(*best))
            scores = [score([rows_for(*best, t)[i] for i in used]) for t in FLAKING_TIMES]
            flaking = FLAKING_TIMES[np.argmax([s["depth_within_factor_2"] for s in scores])]
            say(f"  flaking time {flaking} s")
            return rows_for(*best, flaking)

        def show(rows: list[Row]) -> None:
            say(*("\n  " + " | ".join(line) for line in score_table(score(rows))))

        say("Fitted on all tests")
        show(fit(list(range(len(tests)))))
        unseen = []
        studies = [re.split(r"[\W\d]", test.study)[0] for test in tests]  # by first author
        for study in dict.fromkeys(studies):
            say("Without", study)
            rows = fit([i for i, name in enumerate(studies) if name != study])
            unseen += [row for row, name in zip(rows, studies, strict=True) if name == study]
            show(unseen[-studies.count(study) :])
        say("Each study as predicted by the others")
        show(unseen)


if __name__ == "__main__":
    main()
