"""The figures of summary.json."""

from typing import Any

import numpy as np

from spall_fenics.case.cautions import input_warnings
from spall_fenics.case.write import estimates
from spall_fenics.libraries import versions
from spall_fenics.physics.ops import Array
from spall_fenics.results.recorder import Recorder
from spall_fenics.results.result import FORMAT
from spall_fenics.solver.state import DEHYDRATED, SPALLED, THROUGH_FACES, State

WORST_BALANCE = 0.01
type Summary = dict[str, Any]


def _scaled(value: float | None, factor: float) -> float | None:
    return None if value is None else float(value * factor)


def _water(start: State, state: State) -> Summary:
    """Each term is computed on its own; none is taken as the remainder."""
    if "m" not in state.names:
        return {"water_balance_error": None}
    flows = state.levels[0].flows[0]
    terms = {
        "initial": float(start.fields["m"] @ start.domain.grid.weights),
        "dehydrated": float(flows[DEHYDRATED]),
        "through_faces": float(flows[THROUGH_FACES]),
        "spalled": float(flows[SPALLED]),
        "left": float(state.fields["m"] @ state.domain.grid.weights),
    }
    terms = {name: start.domain.grid.copies * mass for name, mass in terms.items()}
    supplied = terms["initial"] + terms["dehydrated"]
    error = abs(supplied - terms["through_faces"] - terms["spalled"] - terms["left"]) / supplied
    per = "water_kg_m2" if start.domain.grid.dim == 1 else "water_kg_m"
    return {"water_balance_error": error, per: terms}


def summarise(recorder: Recorder, state: State, status: str, reason: str = "") -> Summary:
    case, peaks, events = recorder.case, recorder.notes.peaks, recorder.notes.events
    spalled = peaks["depth"] > 0.0
    summary: Summary = {
        "format": FORMAT,
        "title": case.title,
        "status": status,
        "end_time_min": state.time / 60.0,
        "collapse_time_min": state.time / 60.0 if status == "collapsed" else None,
        "spalling_depth_mm": peaks["depth"],
        "spalling_onset_min": _scaled(state.onset, 1 / 60) if spalled else None,
        "peak_pressure_MPa": peaks.get("pressure"),
        "peak_failure": peaks.get("failure"),
        "pore_pressure_share": recorder.notes.pressure_share if spalled else None,
        "onset_without_pressure_min": None,
        "cover_exposed_min": _scaled(events.get("cover"), 1 / 60),
        "steel_critical_min": _scaled(events.get("steel"), 1 / 60),
        "steel_peak_C": peaks.get("steel"),
        "insulation_failure_min": _scaled(events.get("insulation"), 1 / 60),
        "isotherm_500C_depth_mm": 1e3 * peaks["isotherm"],
    }
    if case.is_wall:
        summary["thickness_left_mm"] = 1e3 * float(np.ptp(state.domain.grid.x))
    else:
        area = state.domain.grid.copies * float(recorder.start.domain.grid.sizes.sum())
        summary["spalled_area_mm2"] = 1e6 * peaks["area_lost"]
        summary["area_below_500C_mm2"] = 1e6 * max(area - peaks["area_lost_or_hot"], 0.0)
    summary |= {"steps": state.steps} | _water(recorder.start, state)

    warnings = [reason] if reason else []
    law = case.spalling_model
    if law.fitted and not spalled and peaks.get("failure", 0.0) > law.near_miss:
        warnings.append(
            "F came close to 1. In furnace tests, some slabs with such an F lost 20 to 40 mm."
        )
    warnings += input_warnings(case)
    warnings += recorder.model.range_warnings(peaks["temperature"], 1e6 * peaks.get("pressure", 0))
    if (summary["water_balance_error"] or 0.0) > WORST_BALANCE:
        error = summary["water_balance_error"]
        warnings.append(f"The water balance is off by {error:.1%}. Rerun with smaller steps.")
    return summary | {"estimated": estimates(case), "warnings": warnings, "versions": versions()}


def predicted(history: dict[str, Array], column: str, times: Array) -> Array:
    """A column at a gauge's times; NaN after the run's end, or once the probe has gone."""
    return np.interp(times, history["time_s"], history[column], right=np.nan)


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
