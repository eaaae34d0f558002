"""The figures of summary.json."""

import re
from collections.abc import Iterator
from math import isfinite
from typing import Any

import numpy as np

from spall_fenics.case.cautions import input_warnings, is_heated
from spall_fenics.case.schema import Case
from spall_fenics.case.write import estimates
from spall_fenics.models.base import Routine
from spall_fenics.physics.ops import Array
from spall_fenics.physics.water import AIR_PRESSURE, ZERO_CELSIUS
from spall_fenics.results.gauges import isotherm_depth
from spall_fenics.results.member_figures import member_figures, member_warnings, summary_keys
from spall_fenics.results.recorder import Recorder
from spall_fenics.results.result import FORMAT
from spall_fenics.runtime.libraries import versions
from spall_fenics.solver.state import DEHYDRATED, SPALLED, THROUGH_FACES, State
from spall_fenics.verdict.criteria import judge, verdict_warnings
from spall_fenics.verdict.odds import NO_ODDS, odds_of
from spall_fenics.verdict.rating import rating, standard_fire

WORST_BALANCE = 0.01
_FALLING = 2e-3  # of the capacity: more than its own error
_COOLED = 20.0  # K below the peak
type Summary = dict[str, Any]


def _scaled(value: float | None, factor: float) -> float | None:
    return None if value is None else float(value * factor)


def _balances(recorder: Recorder, state: State) -> Summary:
    """Each term is computed on its own; none is taken as the remainder."""
    found: Summary = {"water_balance_error": None}
    start, grid = recorder.start, state.domain.grid
    for balance, flows in zip(recorder.model.balances(), state.levels[0].flows, strict=True):
        terms = {
            "initial": start.fields[balance.held] @ start.domain.grid.weights,
            "dehydrated": flows[DEHYDRATED],
            "through_faces": flows[THROUGH_FACES],
            "spalled": flows[SPALLED],
            "left": state.fields[balance.held] @ grid.weights,
        }
        terms = {name: float(grid.copies * mass) for name, mass in terms.items()}
        supplied = terms["initial"] + terms["dehydrated"]
        gap = supplied - terms["through_faces"] - terms["spalled"] - terms["left"]
        supplied += max(-terms["through_faces"], 0.0)  # air enters as full pores dry
        found[f"{balance.name}_balance_error"] = abs(gap) / supplied
        found[f"{balance.name}_kg_m{'2' * (grid.dim == 1)}"] = terms
    return found


def _layers(case: Case, peaks: dict[str, float]) -> Iterator[Summary]:
    """Those that were ever on."""
    for name, face in case.faces.items():
        for number, layer in enumerate(face.layers or ()):
            if (hottest := peaks.get(f"layer {number} {name}")) is not None:
                known = max(layer.valid_to, case.initial.temperature_C)
                yield {
                    "face": name,
                    "material": layer.material,
                    "peak_C": hottest - ZERO_CELSIUS,
                    "known_to_C": layer.valid_to if isfinite(known) else None,
                    "within_range": hottest - ZERO_CELSIUS < known + 5.0,
                }


def _isotherms(recorder: Recorder, state: State) -> Summary:
    """Of the highest temperature. A stored run may know of a deeper 500 °C than its fields do."""
    case, peaks, grid, found = recorder.case, recorder.notes.peaks, state.domain.grid, {}
    for celsius in sorted({500.0, *(case.output.isotherms_C or ())}):
        stored = peaks.get("isotherm", 0.0) if celsius == 500.0 else 0.0
        depth = max(isotherm_depth(state, celsius), 1e-3 * peaks["depth"], stored)
        found[f"isotherm_{celsius:g}C_depth_mm"] = 1e3 * depth
        if not case.is_wall:
            area = grid.area_below(state.fields["T_max"], celsius + ZERO_CELSIUS)
            found[f"area_below_{celsius:g}C_mm2"] = 1e6 * grid.copies * area
    return found


def _capacities(recorder: Recorder, state: State, summary: Summary) -> Summary:
    case, watch = recorder.case, recorder.watch
    if not (rows := watch.findings.capacities):
        return {}
    (unit, load), (times, factors, _) = case.measured_load, np.transpose(rows)
    is_cold = summary["status"] == "completed" and summary["has_cooled"]
    found: Summary = {
        f"cold_capacity_{unit}": float(load * factors[0]),
        f"capacity_{unit}": float(load * factors[-1]),
        f"least_capacity_{unit}": float(load * factors.min()),
        "least_capacity_min": float(times[factors.argmin()] / 60.0),
        f"residual_capacity_{unit}": float(load * factors[-1]) if is_cold else None,
        "utilisation": None,
    }
    if case.is_loaded:  # the worst up to the required time, or without one in the whole run
        due = max(case.required_times, default=state.time)
        if state.time >= due - 1e-3 and (until_then := factors[times <= due + 1e-3]).size:
            found["utilisation"] = float(1.0 / until_then.min())
            found[f"rated_capacity_{unit}"] = float(load * until_then.min())
    # Concrete loses strength as it cools, so a fire that has died down is not yet the end.
    is_falling = len(rows) > 1 and factors[-1] < (1.0 - _FALLING) * factors[-2]
    is_cooling = (state.fields["T_max"] - state.fields["T"]).max() > _COOLED
    weakens = (is_falling or is_cooling) and not is_cold and summary["status"] == "completed"
    bars = watch.last.carrying.T - ZERO_CELSIUS
    return found | {
        "still_weakening": bool(weakens),
        "bars_C": bars.tolist(),
        "interaction": [*watch.findings.diagrams],
    }


def _judged(recorder: Recorder, state: State, summary: Summary) -> Summary:
    """How sure the run is, what the member can carry, and whether it passes."""
    case, notes = recorder.case, recorder.notes
    structure = _capacities(recorder, state, summary)
    if structure or recorder.watch.findings.course:  # a brief run may have no capacity
        has_collapsed = summary["status"] == "collapsed"
        figures = member_figures(case, recorder.watch.findings, state.time / 60.0, has_collapsed)
        structure |= summary_keys(figures, structure.get("utilisation"))
    odds = odds_of(case, summary | structure)
    found: Summary = odds.figures() if odds else dict(NO_ODDS)
    if layers := list(_layers(case, notes.peaks)):
        found["layers"] = layers
    found |= structure
    if case.is_structural or case.required_minutes:
        found["rating"] = rating(case, summary | found, _scaled(notes.events.get("hole"), 1 / 60))
    return found | judge(case, summary | found, notes.events)


def _weakening(case: Case, summary: Summary) -> Iterator[str]:
    if summary.get("still_weakening"):
        text = (
            "The member is still weakening as the run ends, and it loses more as it cools. "
            "time.until_cold finds its least capacity."
        )
        yield Routine(text) if standard_fire(case) else text
    if case.until_cold and summary["status"] == "completed" and not summary["has_cooled"]:
        yield f"It has not cooled in {summary['end_time_min'] / 60:.0f} hours, the longest run."


def _warnings(recorder: Recorder, summary: Summary) -> Iterator[str]:
    case, peaks, law = recorder.case, recorder.notes.peaks, recorder.case.spalling_model
    if law.fitted and not peaks["depth"] and peaks.get("failure", 0.0) > law.near_miss:
        yield "F came close to 1. In furnace tests, some slabs with such an F lost 20 to 40 mm."
    yield from input_warnings(case)
    for layer in summary.get("layers", ()):
        if not layer["within_range"]:
            yield (
                f"The {layer['material'] or 'layer'} reached {layer['peak_C']:.0f} °C, but its "
                f"properties are known only to {layer['known_to_C']:g} °C and are held above that. "
                "That flatters it: get the maker's tested values for this fire."
            )
    if (
        "steel_C" in case.limits
        and recorder.notes.steel_is_warming
        and summary["status"] == "completed"
    ):
        yield "The steel is still warming as the run ends. It peaks later, even if the fire cools."
    if case.bars and summary["cover_exposed_min"] is not None and law.deepest_pit(1.0) > 1.0:
        then = "The capacity takes that pit to lie in the worst place of the section."
        if case.is_wall:
            then = "A slab or a wall shares its load, so its capacity rests on the mean depth."
        yield f"The deepest pit bares steel from {summary['cover_exposed_min']:.0f} min. {then}"
    yield from verdict_warnings(case)
    yield from member_warnings(case, recorder.watch.findings)
    yield from _weakening(case, summary)
    for balance in recorder.model.balances():
        if (error := summary[f"{balance.name}_balance_error"]) > WORST_BALANCE:
            yield f"The {balance.name} balance is off by {error:.1%}. Rerun with smaller steps."


def summarise(recorder: Recorder, state: State, status: str, reason: str = "") -> Summary:
    case, peaks, events = recorder.case, recorder.notes.peaks, recorder.notes.events
    spalled = peaks["depth"] > 0.0
    pit = case.spalling_model.deepest_pit(peaks["depth"])
    summary: Summary = {
        "format": FORMAT,
        "title": case.title,
        "status": status,
        "end_time_min": state.time / 60.0,
        "collapse_time_min": state.time / 60.0 if status == "collapsed" else None,
        "spalling_depth_mm": peaks["depth"],
        "spalling_onset_min": _scaled(state.onset, 1 / 60) if spalled else None,
        "spalling_end_min": _scaled(recorder.spalling_end(state), 1 / 60),
        "deepest_pit_mm": min(pit, case.geometry.thickness_mm or pit),
        "surface_peak_C": peaks.get("surface"),
        "peak_pressure_MPa": peaks.get("pressure"),
        **({"peak_gas_pressure_MPa": peaks["gas"]} if "gas" in peaks else {}),
        "peak_failure": peaks.get("failure"),
        "peak_pressure_min": _scaled(recorder.notes.peak_times.get("pressure"), 1 / 60),
        "peak_failure_min": _scaled(recorder.notes.peak_times.get("failure"), 1 / 60),
        "pore_pressure_share": recorder.notes.pressure_share if spalled else None,
        "onset_without_pressure_min": None,
        "cover_exposed_min": _scaled(events.get("cover"), 1 / 60),
        "steel_critical_min": _scaled(events.get("steel"), 1 / 60),
        "steel_peak_C": peaks.get("steel"),
        "insulation_failure_min": _scaled(events.get("insulation"), 1 / 60),
        "has_cooled": is_heated(case) and case.is_cold(state.time, state.fields["T"].max()),
    } | _isotherms(recorder, state)
    if case.is_wall:
        summary["thickness_left_mm"] = 1e3 * float(np.ptp(state.domain.grid.x))
    else:
        summary["spalled_area_mm2"] = 1e6 * peaks["area_lost"]
        summary["mean_depth_mm"] = recorder.gauges.mean_depth_mm(state)
    if recorder.notes.if_propped:
        summary["if_propped"] = recorder.notes.if_propped
    summary |= _judged(recorder, state, summary)
    summary |= {"steps": state.steps} | _balances(recorder, state)
    ranges = recorder.model.range_warnings(peaks["temperature"], 1e6 * peaks.get("pressure", 0))
    warnings = [*filter(None, [reason]), *dict.fromkeys(_warnings(recorder, summary)), *ranges]
    return summary | {
        "estimated": estimates(case),
        "warnings": warnings,
        "routine_warnings": [warning for warning in warnings if isinstance(warning, Routine)],
        "versions": versions(),
    }


def as_gauged(history: dict[str, Array], column: str) -> Array:
    """What a gauge reads. Where the air is modelled, that is all the gas less an atmosphere."""
    total = re.sub("^P_", "Pg_", column).replace("max_pressure", "max_gas_pressure")
    if total != column and total in history:
        return history[total] - AIR_PRESSURE / 1e6
    return history[column]


def predicted(history: dict[str, Array], column: str, times: Array) -> Array:
    """A column at a gauge's times; NaN after the run's end, or once the probe has gone."""
    return np.interp(times, history["time_s"], as_gauged(history, column), right=np.nan)


def gauge_errors(history: dict[str, Array], gauges: dict[str, tuple[Array, Array]]) -> Summary:
    """Computed minus measured, in each column's own unit."""
    errors: Summary = {}
    for column, (times, readings) in gauges.items():
        gaps = predicted(history, column, times) - readings
        gaps = gaps[np.isfinite(gaps)]
        errors[column] = {"points": len(gaps), "rms": None, "mean": None, "largest": None}
        if len(gaps):
            errors[column]["rms"] = float(np.sqrt(np.mean(gaps**2)))
            errors[column] |= {"mean": float(gaps.mean()), "largest": float(np.abs(gaps).max())}
    return errors


def convergence(base: Summary, finer: Summary) -> Summary:
    """The error is put at twice the change, as for first order: fronts are not smooth."""
    found: Summary = {"finer_status": finer["status"], "finer_steps": finer["steps"]}
    trusted = finer["status"] == base["status"]
    for key in ("spalling_depth_mm", "spalling_onset_min", "peak_pressure_MPa", "spalled_area_mm2",
                "isotherm_500C_depth_mm"):  # fmt: skip
        if key in base:
            known = trusted and None not in (base[key], finer[key])
            error = 2.0 * abs(finer[key] - base[key]) if known else None
            found[key] = {"finer": finer[key], "error": error}
    return found


def is_converged(summary: Summary) -> bool:
    """False if a finer run ends otherwise, or moves a depth by over a tenth and 2 mm."""
    if not (check := summary.get("convergence")):
        return True
    if check["finer_status"] != summary["status"]:
        return False
    onsets = (check["spalling_onset_min"]["finer"], summary["spalling_onset_min"])
    return onsets.count(None) != 1 and all(
        abs(check[key]["finer"] - summary[key]) <= max(2.0, 0.1 * summary[key])
        for key in ("spalling_depth_mm", "isotherm_500C_depth_mm")
    )
