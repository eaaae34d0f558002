"""The peaks of each region of a member, and where they lie."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from spall_fenics.case.schema import Case
from spall_fenics.physics.water import ZERO_CELSIUS
from spall_fenics.results.answer import RegionPeak
from spall_fenics.solver.state import State


class Peak(NamedTuple):
    """Plain data, for a checkpoint."""

    value: float
    time: float
    place: list[float]


type Peaks = dict[str, Peak]
"""By the number of a region and the name of a field."""


def raised(peaks: Peaks, case: Case, state: State) -> Peaks:
    """With those of this state that are higher. All ranks must call it."""
    grid, fields, now = state.domain.grid, state.fields, dict[str, Peak]()
    for number, is_concrete in enumerate(case.is_concrete):
        nodes = np.flatnonzero(grid.regions == number)
        for name in ("T", "P", "F") if is_concrete else ("T",):
            if name in fields and len(nodes):
                node = nodes[fields[name][nodes].argmax()]
                peak = Peak(float(fields[name][node]), state.time, grid.x[node].tolist())
                now[f"{number} {name}"] = peak
    found = {key: Peak(*peak) for key, peak in peaks.items()}
    for of_a_rank in grid.share.comm.allgather(now) if grid.share else [now]:
        found |= {k: p for k, p in of_a_rank.items() if k not in found or p.value > found[k].value}
    return found


def region_peaks(peaks: Peaks, case: Case) -> Iterator[RegionPeak]:
    """Of the regions that have any cells."""
    peaks = {key: Peak(*peak) for key, peak in peaks.items()}  # a checkpoint has them as lists
    for number, name in enumerate([None, *(case.regions or {})]):
        T, P, F = (peaks.get(f"{number} {field}") for field in ("T", "P", "F"))
        if T:
            yield RegionPeak(
                name=name,
                peak_C=T.value - ZERO_CELSIUS,
                peak_pressure_MPa=P.value / 1e6 if P else None,
                peak_pressure_min=P.time / 60.0 if P else None,
                peak_pressure_at_mm=tuple(1e3 * x for x in P.place) if P else None,
                peak_failure=F.value if F else None,
            )
