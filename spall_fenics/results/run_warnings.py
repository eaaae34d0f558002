"""What can be said against a run once its figures are known."""

from collections.abc import Iterator

from spall_fenics.case.cautions import input_warnings
from spall_fenics.case.schema import Case
from spall_fenics.models.base import Routine
from spall_fenics.results.answer import Answer
from spall_fenics.results.member_figures import member_warnings
from spall_fenics.results.recorder import Recorder
from spall_fenics.results.region_peaks import worn_inert_regions
from spall_fenics.solver.state import State
from spall_fenics.verdict.criteria import criteria_warnings
from spall_fenics.verdict.rating import is_rated_as_load_bearing, standard_fire

WORST_BALANCE = 0.01


def _layers(answer: Answer) -> Iterator[str]:
    for layer in answer.layers or ():
        if not layer.within_range:
            yield (
                f"The {layer.material or 'layer'} reached {layer.peak_C:.0f} °C, but its "
                f"properties are known only to {layer.known_to_C:g} °C and are held above that. "
                "That flatters it: get the maker's tested values for this fire."
            )


def _specimen(case: Case, answer: Answer) -> Iterator[str]:
    if not (case.is_specimen and case.predicts_spalling):
        return
    if 1e6 * (answer.peak_pressure_MPa or 0.0) > case.material.tensile_strength:
        yield (
            "The pore pressure passed the cold tensile strength. A specimen can then burst from "
            "its core, which is not computed: F describes only flakes from a compressed face."
        )
    if case.geometry.as_read:
        yield (
            "On a mesh of your own, F scatters from node to node, since its peak is only a few "
            "cells thick. The place where it first reaches 1 may be any of many."
        )


def _regions(recorder: Recorder, answer: Answer) -> Iterator[str]:
    case = recorder.case
    if buried := answer.buried_failure:
        yield (
            f"F passes 1 after {buried.minutes:.1f} min, about {buried.depth_mm:.0f} mm under the "
            "original face and behind a joint. All that lies over it may then come off in one "
            "piece. The model only wears it away, so it loses that too late, or not at all."
        )
    for name in worn_inert_regions(case, answer):
        yield (
            f"The face has worn into the inert region {name} as if that were concrete, and the "
            "depths count it. Steel or stone would hold, or come off whole. A plate on a face is "
            "better given as one of that face's layers."
        )
    if (probes := recorder.gauges.probes_without_pores) and answer.peak_pressure_MPa is not None:
        yield f"An inert region has no pores, so no pressure is given at {', '.join(probes)}."
    peaks = {peak.name: peak.peak_C for peak in answer.regions or ()}
    for name, region in (case.regions or {}).items():
        if name not in peaks:
            yield f"The region {name} is smaller than a cell, and was left out. Use finer cells."
        elif region.inert and peaks[name] > region.inert.valid_to:
            yield (
                f"The region {name} reached {peaks[name]:.0f} °C, but its properties are known "
                f"only to {region.inert.valid_to:g} °C and are held above that."
            )


def _steel(recorder: Recorder, answer: Answer) -> Iterator[str]:
    case = recorder.case
    is_warming = recorder.notes.steel_is_warming and answer.status == "completed"
    if "steel_C" in case.limits and is_warming:
        yield "The steel is still warming as the run ends. It peaks later, even if the fire cools."
    has_pits = case.spalling_model.deepest_pit(1.0) > 1.0
    if case.bars and answer.cover_exposed_min is not None and has_pits:
        then = "The capacity takes that pit to lie in the worst place of the section."
        if case.role.is_strip:
            then = "A slab or a wall shares its load, so its capacity rests on the mean depth."
        yield f"The deepest pit bares steel from {answer.cover_exposed_min:.0f} min. {then}"


def _weakening(case: Case, answer: Answer) -> Iterator[str]:
    if answer.still_weakening:
        text = (
            "The member is still weakening as the run ends, and it loses more as it cools. "
            "time.until_cold finds its least capacity."
        )
        yield Routine(text) if standard_fire(case) else text
    if case.until_cold and answer.status == "completed" and not answer.has_cooled:
        yield f"It has not cooled in {answer.end_time_min / 60:.0f} hours, the longest run."


def _without_R(case: Case, answer: Answer) -> Iterator[str]:
    failure = answer.failure
    if not (failure and case.is_loaded) or is_rated_as_load_bearing(case):
        return
    if failure.minutes < min(answer.end_time_min, *case.required_minutes.values()):
        yield (
            f"It loses R at {failure.minutes:.0f} min, by {failure.manner}. R is not asked for, so "
            "E and I count for as long as it stands. In a furnace test under load, they would end "
            "with R. If its load matters, add R to criteria.rating."
        )


def run_warnings(recorder: Recorder, state: State, answer: Answer) -> Iterator[str]:
    case, peaks, law = recorder.case, recorder.notes.peaks, recorder.case.spalling_model
    has_spalled = answer.spalling_depth_mm or answer.spalling_onset_min is not None
    if law.fitted and not has_spalled and (answer.peak_failure or 0) > law.near_miss:
        yield "F came close to 1. In furnace tests, some slabs with such an F lost 20 to 40 mm."
    if state.handed_over is not None:
        yield (
            f"The paper's scheme was unstable at {state.handed_over / 60:.1f} min, even in very "
            "small steps, so the default scheme computed the rest. Remove time.step_s."
        )
    yield from input_warnings(case)
    yield from _layers(answer)
    yield from _specimen(case, answer)
    yield from _regions(recorder, answer)
    yield from _steel(recorder, answer)
    yield from criteria_warnings(case)
    yield from _without_R(case, answer)
    yield from member_warnings(case, recorder.analysis.findings)
    yield from _weakening(case, answer)
    for balance in answer.balances:
        if (error := balance.error) > WORST_BALANCE:
            yield f"The {balance.name} balance is off by {error:.1%}. Rerun with smaller steps."
    yield from recorder.model.range_warnings(peaks["temperature"], 1e6 * peaks.get("pressure", 0))
