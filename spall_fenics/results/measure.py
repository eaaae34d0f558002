"""From what a recorder has kept of one run, to its figures."""

from collections.abc import Iterator
from dataclasses import replace
from math import isfinite

import numpy as np

from spall_fenics.case.cautions import is_heated
from spall_fenics.case.schema import Case
from spall_fenics.case.write import estimates
from spall_fenics.models.base import Routine
from spall_fenics.physics.water import ZERO_CELSIUS
from spall_fenics.results.answer import (
    Answer,
    Balance,
    Capacity,
    Diagram,
    Isotherm,
    LayerPeak,
)
from spall_fenics.results.gauges import isotherm_depth
from spall_fenics.results.member_figures import member_figures
from spall_fenics.results.recorder import SAME_TIME, Recorder
from spall_fenics.results.region_peaks import region_peaks
from spall_fenics.results.run_warnings import run_warnings
from spall_fenics.results.solid_peaks import solid_figures
from spall_fenics.runtime.libraries import versions
from spall_fenics.solver.state import DEHYDRATED, SPALLED, THROUGH_FACES, State
from spall_fenics.structure.checks import BARS_THAT_STOP
from spall_fenics.verdict.rating import Rating, rating

_FALLING = 2e-3  # of the capacity: more than its own error
_COOLED = 20.0  # K below the peak
_BEYOND_ITS_RANGE = 5.0  # K, within which a layer's properties still count as known


def _minutes(seconds: float | None) -> float | None:
    return None if seconds is None else float(seconds / 60.0)


def _balances(recorder: Recorder, state: State) -> Iterator[Balance]:
    """Each term is computed on its own; none is taken as the remainder."""
    start, grid = recorder.start, state.domain.grid
    for balance, flows in zip(recorder.model.balances(), state.levels[0].flows, strict=True):
        terms = {
            "initial": grid.total(start.fields[balance.held] @ start.domain.grid.weights),
            "dehydrated": flows[DEHYDRATED],
            "through_faces": flows[THROUGH_FACES],
            "spalled": flows[SPALLED],
            "left": grid.total(state.fields[balance.held] @ grid.weights),
        }
        terms = {name: float(grid.copies * mass) for name, mass in terms.items()}
        supplied = terms["initial"] + terms["dehydrated"]
        gap = supplied - terms["through_faces"] - terms["spalled"] - terms["left"]
        supplied += max(-terms["through_faces"], 0.0)  # air enters as full pores dry
        unit = "kg" if recorder.case.is_specimen else "kg_m2" if grid.dim == 1 else "kg_m"
        yield Balance(balance.name, abs(gap) / supplied, unit, terms)


def _layers(case: Case, peaks: dict[str, float]) -> Iterator[LayerPeak]:
    """Those that were ever on."""
    for name, face in case.faces.items():
        for number, layer in enumerate(face.layers or ()):
            if (hottest := peaks.get(f"layer {number} {name}")) is not None:
                known = max(layer.valid_to, case.initial.temperature_C)
                yield LayerPeak(
                    face=name,
                    material=layer.material,
                    peak_C=hottest - ZERO_CELSIUS,
                    known_to_C=layer.valid_to if isfinite(known) else None,
                    within_range=hottest - ZERO_CELSIUS < known + _BEYOND_ITS_RANGE,
                )


def _isotherms(recorder: Recorder, state: State) -> Iterator[Isotherm]:
    """Of the highest temperature. A stored run may know of a deeper 500 °C than its fields do."""
    case, peaks, grid = recorder.case, recorder.notes.peaks, state.domain.grid
    for celsius in sorted({500.0, *(case.output.isotherms_C or ())}):
        stored = peaks.get("isotherm", 0.0) if celsius == 500.0 else 0.0
        depth = max(isotherm_depth(state, celsius), 1e-3 * peaks["depth"], stored)
        area = None
        if grid.dim == 2:
            below = grid.area_below(state.fields["T_max"], celsius + ZERO_CELSIUS)
            area = 1e6 * grid.copies * below
        yield Isotherm(celsius, 1e3 * depth, area)


def _with_capacity(recorder: Recorder, state: State, answer: Answer) -> Answer:
    case, analysis = recorder.case, recorder.analysis
    if not (rows := analysis.findings.capacities):
        return answer
    (unit, load), (times, factors, _) = case.measured_load, np.transpose(rows)
    is_completed = answer.status == "completed"
    is_cold = is_completed and answer.has_cooled
    due = max(case.required_times, default=state.time)
    until_then, rated = factors[times <= due + SAME_TIME], None
    if case.is_loaded and state.time >= due - SAME_TIME and until_then.size:
        rated = float(until_then.min())
    capacity = Capacity(
        unit,
        cold=float(load * factors[0]),
        last=float(load * factors[-1]),
        least=float(load * factors.min()),
        least_min=float(times[factors.argmin()] / 60.0),
        residual=float(load * factors[-1]) if is_cold else None,
        rated=None if rated is None else load * rated,
    )
    # Concrete loses strength as it cools, so a fire that has died down is not yet the end.
    is_falling = len(rows) > 1 and factors[-1] < (1.0 - _FALLING) * factors[-2]
    is_cooling = (state.fields["T_max"] - state.fields["T"]).max() > _COOLED
    diagrams = tuple(Diagram(**diagram) for diagram in analysis.findings.diagrams)
    is_on_four_edges = case.role.spans and case.role.spans.cross
    return replace(
        answer,
        capacity=capacity,
        utilisation=None if rated is None else 1.0 / rated,
        still_weakening=bool((is_falling or is_cooling) and is_completed and not is_cold),
        bars_C=(analysis.last.carrying.T - ZERO_CELSIUS).tolist(),
        interaction=None if is_on_four_edges and not diagrams else diagrams,
    )


def _with_member(recorder: Recorder, answer: Answer) -> Answer:
    findings = recorder.analysis.findings
    if not recorder.case.is_structural:
        return answer
    has_collapsed = answer.status == "collapsed"
    found = member_figures(recorder.case, findings, answer.end_time_min, has_collapsed)
    answer = replace(answer, failure=found.failure, local_checks=found.checks)
    if answer.utilisation is not None:  # the load's own has the bars that stop in it
        others = (check.utilisation for check in found.checks if check.name != BARS_THAT_STOP)
        answer = replace(answer, utilisation=max([answer.utilisation, *others]))
    if shear := found.shear:
        answer = replace(answer, shear_capacity_kN=shear.capacity_kN, shear=shear.worst)
    if extremes := found.extremes:
        answer = replace(
            answer,
            force_kN=extremes.force_kN,
            max_moment_kNm=extremes.max_moment_kNm,
            min_moment_kNm=extremes.min_moment_kNm,
            deflection_mm=extremes.deflection_mm,
            deflection_utilisation=found.deflection_utilisation,
            uplift=found.uplift,
            shapes=[*found.shapes],
        )
    return answer


def _rating(recorder: Recorder, answer: Answer) -> Rating:
    hole = _minutes(recorder.notes.events.get("hole"))
    times: dict[str, list[float | None]] = {
        "R": [answer.failure.minutes] if answer.failure else [],
        "E": [hole],
        "I": [hole, answer.insulation_failure_min],
    }
    known = {letter: [t for t in own if t is not None] for letter, own in times.items()}
    failures = {letter: min(own) for letter, own in known.items() if own}
    return rating(recorder.case, answer.end_time_min, answer.is_gone, failures)


def _of_the_concrete(recorder: Recorder, state: State, status: str) -> Answer:
    case, notes = recorder.case, recorder.notes
    peaks, events = notes.peaks, notes.events
    has_spalled, pit = peaks["depth"] > 0.0, case.spalling_model.deepest_pit(peaks["depth"])
    hottest = state.domain.grid.greatest(state.fields["T"].max())
    answer = Answer(
        status=status,
        title=case.title,
        end_time_min=state.time / 60.0,
        collapse_time_min=state.time / 60.0 if status == "collapsed" else None,
        spalling_depth_mm=peaks["depth"],
        spalling_onset_min=_minutes(state.onset) if has_spalled else None,
        spalling_end_min=_minutes(recorder.spalling_end(state)),
        deepest_pit_mm=min(pit, case.geometry.thickness_mm or pit),
        surface_peak_C=peaks.get("surface"),
        peak_pressure_MPa=peaks.get("pressure"),
        peak_gas_pressure_MPa=peaks.get("gas"),
        peak_failure=peaks.get("failure"),
        peak_face_failure=peaks.get("face_failure"),
        peak_pressure_min=_minutes(notes.peak_times.get("pressure")),
        peak_failure_min=_minutes(notes.peak_times.get("failure")),
        pore_pressure_share=notes.pressure_share if has_spalled else None,
        cover_exposed_min=_minutes(events.get("cover")),
        steel_critical_min=_minutes(events.get("steel")),
        steel_peak_C=peaks.get("steel"),
        insulation_failure_min=_minutes(events.get("insulation")),
        mean_warming_K=peaks.get("mean_warming"),
        peak_warming_K=peaks.get("peak_warming"),
        has_cooled=is_heated(case) and case.is_cold(state.time, hottest),
        isotherms=tuple(_isotherms(recorder, state)),
        layers=tuple(_layers(case, peaks)) or None,
        regions=tuple(region_peaks(notes.of_regions, case)) or None,
        buried_failure=notes.buried,
        steps=state.steps,
        balances=tuple(_balances(recorder, state)),
        estimated=estimates(case),
        versions=versions(),
    )
    if case.is_solid:
        solid = solid_figures(notes.places, state)
        onset = solid.first_failure_min if case.predicts_spalling else None
        return replace(
            answer,
            solid=solid,
            spalling_onset_min=onset,
            deepest_pit_mm=None,
            pore_pressure_share=notes.pressure_share,
        )
    if case.is_wall:
        return replace(answer, thickness_left_mm=1e3 * float(np.ptp(state.domain.grid.x)))
    mean_depth = float(recorder.gauges.mean_depth_mm(state))
    return replace(answer, spalled_area_mm2=1e6 * peaks["area_lost"], mean_depth_mm=mean_depth)


def measure(recorder: Recorder, state: State, status: str, reason: str = "") -> Answer:
    """What this one run shows. It is not yet held against its criteria."""
    case = recorder.case
    answer = _with_capacity(recorder, state, _of_the_concrete(recorder, state, status))
    answer = _with_member(recorder, answer)
    if case.is_structural or case.required_minutes:
        answer = replace(answer, rating=_rating(recorder, answer))
    warnings = [*filter(None, [reason]), *run_warnings(recorder, state, answer)]
    routine = tuple(str(warning) for warning in warnings if isinstance(warning, Routine))
    return replace(answer, routine_warnings=routine).warned(*map(str, warnings))
