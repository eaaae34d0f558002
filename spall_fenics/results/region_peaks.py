"""The peaks of each region of a member, and where they lie."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from spall_fenics.case.schema import Case
from spall_fenics.geometry.regions import patches_of, strata_of
from spall_fenics.physics.water import ZERO_CELSIUS
from spall_fenics.results.answer import Answer, RegionPeak

if TYPE_CHECKING:  # a verdict is shown without loading the solver
    from spall_fenics.solver.state import State

_TOUCHING_MM = 0.5


class Peak(NamedTuple):
    """Plain data, for a checkpoint."""

    value: float
    time: float
    place: list[float]


type Peaks = dict[str, Peak]
"""By the number of a region and the name of a field."""
_BEHIND_A_SOUND_LAYER = "buried"
"""The key of the first F above 1 in a region that lay under one which had never failed."""


def raised(peaks: Peaks, case: Case, state: "State") -> Peaks:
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
    if _BEHIND_A_SOUND_LAYER not in found and not case.is_solid:
        found |= _first_buried(found, case, state)
    return found


def _first_buried(peaks: Peaks, case: Case, state: "State") -> Peaks:
    grid = state.domain.grid
    outer = {int(n) for name in case.heated for n in grid.regions[grid.faces[name]].ravel()}
    of_F = {n: peaks[f"{n} F"] for n in range(len(case.is_concrete)) if f"{n} F" in peaks}
    failed = {number for number, peak in of_F.items() if peak.value > 1.0}
    return {_BEHIND_A_SOUND_LAYER: of_F[min(failed)]} if failed and not failed & outer else {}


def behind_a_sound_layer(peaks: Peaks, case: Case) -> tuple[float, float] | None:
    """When F first passed 1 under a layer that had not failed, in min, and at what depth in mm."""
    if _BEHIND_A_SOUND_LAYER not in peaks or not case.predicts_spalling:
        return None
    peak = Peak(*peaks[_BEHIND_A_SOUND_LAYER])
    return peak.time / 60.0, _depth_mm(case, tuple(1e3 * x for x in peak.place))


def worn_inert_regions(case: Case, answer: Answer) -> list[str]:
    """The names of those that lie within the depth that was lost."""
    names = {peak.name for peak in answer.regions or ()}
    return [
        name
        for number, (name, region) in enumerate((case.regions or {}).items(), start=1)
        if region.inert and name in names and answer.spalling_depth_mm > 0.0
        if _shallowest_mm(case, number) < answer.spalling_depth_mm
    ]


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
                peak_failure_at_mm=tuple(1e3 * x for x in F.place) if F else None,
            )


def buried_failure_mm(case: Case, answer: Answer) -> float | None:
    """The depth at which F passed 1 in a region that the face never reached, if it did so in any.

    What lies over that would come off whole, but the models only wear a face away.
    """
    if case.is_solid or not case.predicts_spalling:
        return None
    depths = []
    for number, peak in ((_number_of(case, peak), peak) for peak in answer.regions or ()):
        is_unreached = _shallowest_mm(case, number) > answer.spalling_depth_mm + _TOUCHING_MM
        if peak.peak_failure_at_mm and (peak.peak_failure or 0.0) > 1.0 and is_unreached:
            depths.append(_depth_mm(case, peak.peak_failure_at_mm))
    return min(depths, default=None)


def _number_of(case: Case, peak: RegionPeak) -> int:
    return [None, *(case.regions or {})].index(peak.name)


def _depth_mm(case: Case, place: tuple[float, ...]) -> float:
    """Under the nearest heated face."""
    if thickness := case.geometry.thickness_mm:
        return min(place[0] if face == "exposed" else thickness - place[0] for face in case.heated)
    import shapely

    return 1e3 * float(
        case.geometry.lines(case.heated).distance(shapely.Point(1e-3 * np.array(place)))
    )


def _shallowest_mm(case: Case, number: int) -> float:
    """Of a region as it was cast."""
    if thickness := case.geometry.thickness_mm:
        strata = strata_of(case)
        layer, edges = (
            strata.numbers.tolist().index(number),
            [0.0, *(1e3 * strata.joints), thickness],
        )
        return min(_depth_mm(case, (edge,)) for edge in edges[layer : layer + 2])
    patches = patches_of(case)
    own = patches.polygons[number - 1] & patches.section if number else patches.section
    for later in patches.polygons[number:]:
        own = own - later
    return 1e3 * float(case.geometry.lines(case.heated).distance(own))
