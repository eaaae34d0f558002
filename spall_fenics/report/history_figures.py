"""Figures of quantities over time."""

from typing import Any

import numpy as np

from spall_fenics.case.measured import probe_columns
from spall_fenics.physics.water import ZERO_CELSIUS
from spall_fenics.report.plotting import FIRE, GREY, INK, WATER, Picture, legend, panels, picture
from spall_fenics.results.result import Result


def _curve(axes: Any, result: Result, column: str, **style: Any) -> None:
    """A column, with its measurements as circles."""
    (line,) = axes.plot(result.history["time_s"] / 60.0, result.history[column], **style)
    if column in result.measured:
        times, readings = result.measured[column]
        axes.plot(times / 60.0, readings, "o", color=line.get_color(), ms=3.5, mfc="none", mew=0.8)


def _finish(all_axes: list[Any], result: Result) -> None:
    for axes in all_axes:
        axes.set(xlabel="Time (min)", xlim=(0.0, result.summary["end_time_min"] or 1.0))
        legend(axes)


def spalling(result: Result) -> Picture:
    case, history = result.case, result.history
    figure, (left, right) = panels(2, height=3.3)
    cover = case.output.cover_mm
    if case.is_wall:
        times = [p.time_s / 60.0 for p in result.profiles]
        left.plot(times, [np.ptp(p.x_mm) for p in result.profiles], color=INK, label="thickness")
    _curve(left, result, "spalling_depth_mm", color=FIRE, label="spalling depth")
    if cover:
        left.axhline(cover, color=GREY, linestyle="--", linewidth=1.2, label="cover")
    left.set(title="Thickness and spalling" if case.is_wall else "Deepest spalling", ylabel="mm")
    _curve(right, result, "max_failure", color=FIRE, label="highest F")
    if "D" in result.profiles[0].fields:
        times = [p.time_s / 60.0 for p in result.profiles]
        damage = [p["D"].max() for p in result.profiles]
        right.plot(times, damage, color=INK, linewidth=1.1, label="highest damage D")
    right.axhline(1.0, color=GREY, linestyle="--", linewidth=1.2)
    right.set(
        title="Failure function and damage",
        ylim=(0, max(1.15, 1.05 * history["max_failure"].max())),
    )
    _finish([left, right], result)
    return picture(figure, "Spalling", "A heated face recedes for as long as F exceeds 1.")


def probes(result: Result) -> Picture:
    case, history = result.case, result.history
    wet = result.summary["peak_pressure_MPa"] is not None
    figure, all_axes = panels(1 + wet, height=4.2)
    heat, times = all_axes[0], history["time_s"]
    fires = {case.faces[name].fire: fire for name, fire in case.fires().items()}
    for number, fire in enumerate(fires.values()):
        gas = [fire(time) - ZERO_CELSIUS for time in times]
        heat.plot(times / 60.0, gas, ":", color=FIRE, **({} if number else {"label": "gas"}))
    _curve(heat, result, "exposed_C", color=INK, label="exposed face")
    for number, name in enumerate(case.probes):
        for axes, column in zip(all_axes, probe_columns(name), strict=False):
            _curve(axes, result, column, color=f"C{number}", label=name)
    if np.isfinite(history["unexposed_C"]).any():
        _curve(heat, result, "unexposed_C", color=GREY, label="unexposed face")
    heat.set(title="Temperature", ylabel="°C")
    if wet:
        _curve(all_axes[1], result, "max_pressure_MPa", color=INK, linestyle=":", label="highest")
        all_axes[1].set(title="Pore pressure", ylabel="MPa")
    _finish(all_axes, result)
    caption = "A curve ends when its probe spalls away." + " Circles are measured." * bool(
        result.measured
    )
    return picture(figure, "At the probes", caption)


def water(result: Result) -> Picture:
    figure, (left, right) = panels(2, height=2.6)
    _curve(left, result, "mass_loss_kg_m2", color=WATER)
    left.set(title="Mass loss through the faces", ylabel="kg per m² of heated face")
    _finish([left], result)
    terms = result.summary.get("water_kg_m2") or result.summary["water_kg_m"]
    names = [name.replace("_", " ") for name in terms]
    bars = right.barh(names, list(terms.values()), color=[WATER] * 2 + [GREY] * 3)
    right.bar_label(bars, fmt="%.3g", padding=3)
    right.invert_yaxis()
    right.margins(x=0.1)
    right.set(
        title="Water balance", xlabel="kg/m²" if result.case.is_wall else "kg per m of length"
    )
    error = result.summary["water_balance_error"]
    caption = f"The first two bars equal the other three to within {100 * error:.2g} %."
    return picture(figure, "Water", caption)
