"""A run beside measurements, and beside a finer run."""

import re

import numpy as np

from spall_fenics.physics.ops import Array
from spall_fenics.physics.water import AIR_PRESSURE
from spall_fenics.results.answer import Answer, Convergence, GaugeError, Refined

_CLOSE_MM, _CLOSE_SHARE = 2.0, 0.1  # by which a finer run may move a depth


def as_gauged(history: dict[str, Array], column: str) -> Array:
    """What a gauge reads. Where the air is modelled, that is all the gas less an atmosphere."""
    total = re.sub("^P_", "Pg_", column).replace("max_pressure", "max_gas_pressure")
    if total != column and total in history:
        return history[total] - AIR_PRESSURE / 1e6
    return history[column]


def predicted(history: dict[str, Array], column: str, times: Array) -> Array:
    """A column at a gauge's times; NaN after the run's end, or once the probe has gone."""
    return np.interp(times, history["time_s"], as_gauged(history, column), right=np.nan)


def gauge_errors(
    history: dict[str, Array], gauges: dict[str, tuple[Array, Array]]
) -> dict[str, GaugeError]:
    """Computed minus measured, in each column's own unit."""
    errors = {}
    for column, (times, readings) in gauges.items():
        gaps = predicted(history, column, times) - readings
        gaps = gaps[np.isfinite(gaps)]
        errors[column] = GaugeError(0)
        if len(gaps):
            rms, largest = float(np.sqrt(np.mean(gaps**2))), float(np.abs(gaps).max())
            errors[column] = GaugeError(len(gaps), rms, float(gaps.mean()), largest)
    return errors


def _compared(answer: Answer) -> dict[str, float | None]:
    figures: dict[str, float | None] = {
        "spalling_depth_mm": answer.spalling_depth_mm,
        "spalling_onset_min": answer.spalling_onset_min,
        "peak_pressure_MPa": answer.peak_pressure_MPa,
    }
    if answer.solid:
        del figures["spalling_depth_mm"]
    if answer.spalled_area_mm2 is not None:
        figures["spalled_area_mm2"] = answer.spalled_area_mm2
    depths = (isotherm.depth_mm for isotherm in answer.isotherms if isotherm.celsius == 500.0)
    return figures | {"isotherm_500C_depth_mm": next(depths, None)}


def convergence(base: Answer, finer: Answer) -> Convergence:
    """The error is put at twice the change, as for first order: fronts are not smooth."""
    figures, refined = {}, _compared(finer)
    for key, value in _compared(base).items():
        error = None
        if finer.status == base.status and value is not None and (new := refined[key]) is not None:
            error = 2.0 * abs(new - value)
        figures[key] = Refined(refined[key], error)
    return Convergence(finer.status, finer.steps, figures)


def agree_on_spalling(answer: Answer, finer: Convergence) -> bool:
    onset = finer.figures["spalling_onset_min"].finer
    return (onset is None) == (answer.spalling_onset_min is None)


def is_converged(answer: Answer) -> bool:
    """False if a finer run ends otherwise, or moves a depth by over a tenth and 2 mm."""
    if not (finer := answer.convergence):
        return True
    if finer.finer_status != answer.status or not agree_on_spalling(answer, finer):
        return False
    own = _compared(answer)
    for key in own.keys() & {"spalling_depth_mm", "isotherm_500C_depth_mm"}:
        depth, refined = own[key] or 0.0, finer.figures[key].finer or 0.0
        if abs(refined - depth) > max(_CLOSE_MM, _CLOSE_SHARE * depth):
            return False
    return True
