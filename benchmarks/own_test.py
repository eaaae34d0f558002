"""How much one furnace test of a mix narrows the error on the mix's other tests."""

from itertools import permutations
from typing import Any

import numpy as np

from spall_fenics import Case, load_case
from spall_fenics.studies.pool import Pool
from spall_fenics.verdict.odds import OFFSET

SUSCEPTIBILITIES = 1.12 ** np.arange(-4.0, 8.0)
"""What `calibrate --spalled-mm` searches for is interpolated between these."""


def _mix(case: Case) -> Any:
    return case.concrete.water_binder_ratio, case.concrete.pp_fibres_kg_m3


def _set_up(case: Case) -> Any:
    loads = round(case.mechanics.load_MPa), round(case.mechanics.transverse_load_MPa)
    return case.geometry.thickness_mm, case.mechanics.restraint, loads


def narrowing(cases: list[Case], measured: list[float], pool: Pool) -> tuple[int, float, float]:
    """The pairs of tests of one mix that are no twins, and the RMS of ln(depth + OFFSET) on the
    second of each, before and after a fit to the first."""
    grid = [
        load_case(c, {"concrete.susceptibility": float(s)}) for c in cases for s in SUSCEPTIBILITIES
    ]
    found = [outcome["summary"]["spalling_depth_mm"] for outcome in pool.finished(grid)]
    depths, errors = np.reshape(found, (len(cases), -1)), []
    for first, second in permutations(range(len(cases)), 2):
        a, b = cases[first], cases[second]
        if measured[first] > 0.0 and _mix(a) == _mix(b) and _set_up(a) != _set_up(b):
            fitted = np.interp(
                measured[first], np.maximum.accumulate(depths[first]), SUSCEPTIBILITIES
            )
            predicted = np.interp([1.0, fitted], SUSCEPTIBILITIES, depths[second])
            errors.append(np.log((predicted + OFFSET) / (measured[second] + OFFSET)))
    before, after = np.sqrt(np.mean(np.square(errors), axis=0))
    return len(errors), round(float(before), 2), round(float(after), 2)
