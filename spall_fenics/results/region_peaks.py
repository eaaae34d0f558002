"""The peaks of each region of a member, where they lie, and a failure behind a joint."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from spall_fenics.case.schema import Case
from spall_fenics.geometry.regions import patches_of, strata_of
from spall_fenics.physics.water import ZERO_CELSIUS
from spall_fenics.results.answer import Answer, BuriedFailure, RegionPeak

if TYPE_CHECKING:  # a verdict is shown without loading the solver
    from spall_fenics.solver.state import State

_TOUCHING_MM = 0.5  # half of the thinnest flake: a face this near to an inert region has met it
_THICKEST_FLAKE_MM = 10.0
"""F peaks up to this far ahead of the face in a single concrete too. So a failure behind a joint
that is nearer than this is an ordinary flake."""


class Peak(NamedTuple):
    """Plain data, for a checkpoint."""

    value: float
    time: float
    place: list[float]


type Peaks = dict[str, Peak]
"""By the number of a region and the name of a field."""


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
    found = dict(peaks)
    for of_a_rank in grid.share.comm.allgather(now) if grid.share else [now]:
        found |= {k: p for k, p in of_a_rank.items() if k not in found or p.value > found[k].value}
    return found


def buried_failure(
    noted: BuriedFailure | None, peaks: Peaks, case: Case, state: "State"
) -> BuriedFailure | None:
    """As it stands at this state, given the one that was `noted` at the last.

    It is forgotten once the face comes within a flake of its joint. One that began behind a sound
    layer is not, since that layer would have come off before it was worn away.
    """
    if case.is_solid or not case.predicts_spalling:
        return None

    def is_reached(number: int) -> bool:
        ahead_of_the_face = _shallowest_mm(case, number) - 1e3 * state.domain.spalling_depth
        return ahead_of_the_face <= _THICKEST_FLAKE_MM

    if noted and (noted.is_behind_a_sound_layer or not is_reached(noted.region)):
        return noted
    of_F = {number: peaks.get(f"{number} F") for number in range(len(case.is_concrete))}
    failed = {number: peak for number, peak in of_F.items() if peak and peak.value > 1.0}
    depths_mm = {
        number: _depth_mm(case, tuple(1e3 * x for x in peak.place))
        for number, peak in failed.items()
        if not is_reached(number)
    }
    if not depths_mm:
        return None
    shallowest = min(depths_mm, key=lambda number: depths_mm[number])
    return BuriedFailure(
        minutes=failed[shallowest].time / 60.0,
        depth_mm=depths_mm[shallowest],
        region=shallowest,
        is_behind_a_sound_layer=not any(map(is_reached, failed)),
    )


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
