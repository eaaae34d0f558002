"""Figures of quantities over time."""

from typing import Any

import numpy as np

from spall_fenics.case.history_columns import probe_columns
from spall_fenics.physics.water import ZERO_CELSIUS
from spall_fenics.report.plotting import FIRE, GREY, INK, WATER, Picture, legend, panels, shade
from spall_fenics.report.solid_notes import NO_DEPTH
from spall_fenics.results.comparison import as_gauged
from spall_fenics.results.result import Record


def _curve(axes: Any, result: Record, column: str, **style: Any) -> None:
    """A column, with its measurements as circles."""
    minutes, values = result.history["time_s"] / 60.0, result.history[column]
    peaks = {
        "max_pressure_MPa": (result.answer.peak_pressure_min, result.answer.peak_pressure_MPa),
        "max_failure": (result.answer.peak_failure_min, result.answer.peak_failure),
    }
    when, peak = peaks.get(column, (None, None))
    if column in result.measured:
        values = as_gauged(result.history, column)
    elif when is not None and peak is not None:
        # The peak is over every step, and may lie between two rows.
        place = minutes.searchsorted(when)
        minutes, values = np.insert(minutes, place, when), np.insert(values, place, peak)
    (line,) = axes.plot(minutes, values, **style)
    if column in result.measured:
        times, readings = result.measured[column]
        axes.plot(times / 60.0, readings, "o", color=line.get_color(), ms=3.5, mfc="none", mew=0.8)


def _finish(all_axes: list[Any], result: Record) -> None:
    for axes in all_axes:
        axes.set(xlabel="Time (min)", xlim=(0.0, result.answer.end_time_min or 1.0))
        legend(axes)


def _highest_failure(axes: Any, result: Record) -> None:
    _curve(axes, result, "max_failure", color=INK, label="highest F")
    axes.axhline(1.0, color=GREY, linestyle="--", linewidth=1.2)
    top = max(1.15, 1.05 * (result.answer.peak_failure or 0.0))
    axes.set(title="How near to spalling (F)", ylim=(0, top))


def failure(result: Record) -> Picture:
    """Of a solid."""
    figure, all_axes = panels(1, height=2.9, below=0.3)
    _highest_failure(all_axes[0], result)
    _finish(all_axes, result)
    caption = f"F is what acts on the concrete over what it can bear. {NO_DEPTH}"
    return Picture("Spalling", figure, caption)


def spalling(result: Record) -> Picture:
    case, answer = result.case, result.answer
    explained = answer.peak_failure is not None and not case.spalling_model.schedule()
    figure, all_axes = panels(1 + explained, height=2.9, below=0.3)
    left, depths = all_axes[0], result.history["spalling_depth_mm"]
    _curve(
        left,
        result,
        "spalling_depth_mm",
        color=FIRE,
        label="mean depth" if case.role.is_strip else "deepest place",
    )
    if (deepest := answer.deepest_pit_mm or 0.0) > answer.spalling_depth_mm:
        pits = np.minimum([*map(case.spalling_model.deepest_pit, depths)], deepest)
        left.plot(result.history["time_s"] / 60.0, pits, ":", color=FIRE, label="deepest pit")
    if cover := case.output.cover_mm:
        left.axhline(cover, color=GREY, linestyle="--", linewidth=1.2, label="cover")
    left.set(title="Spalling depth", ylabel="mm", ylim=(0.0, max(left.get_ylim()[1], 5.0)))
    caption = ""
    if explained:
        _highest_failure(all_axes[1], result)
        caption = "F is what acts on the concrete over what it can bear. Above 1, the face recedes."
    _finish(all_axes, result)
    return Picture("Spalling", figure, caption)


def capacity(result: Record) -> Picture:
    case, unit = result.case, "kN" if result.case.force else "kNm"
    figure, (left, right) = panels(2, height=3.2, below=0.5)
    role, moment = case.role, case.mechanics.moment_kNm
    minutes, capacities = result.history["time_s"] / 60.0, result.history[f"capacity_{unit}"]
    left.plot(minutes, np.abs(capacities), color=INK, label="capacity")
    if case.is_loaded and (load := abs(case.measured_load[1])):
        left.axhline(load, color=FIRE, linestyle="--", linewidth=1.2, label="load")
    left.axhline(0.0, color=GREY, linewidth=0.8)
    title = "Capacity" if case.force else f"Capacity in {'hogging' if moment < 0 else 'sagging'}"
    left.set(title=title, ylabel=role.unit(unit))
    _finish([left], result)
    diagrams = result.answer.interaction or ()
    for number, diagram in enumerate(diagrams):
        label, colour = f"{diagram.time_min:g} min", shade(number, len(diagrams))
        right.plot(diagram.M_kNm, diagram.N_kN, color=colour, label=label)
    moment += 1e-6 * case.force * case.mechanics.eccentricity_mm
    right.plot(moment, 1e-3 * case.force, "X", color=FIRE, ms=8, label="load", clip_on=False)
    right.set(
        title="N–M diagram",
        xlabel=f"Moment ({role.unit('kNm')}), sagging to the right",
        ylabel=f"Compression ({role.unit('kN')})",
    )
    legend(right)
    caption = "The diagram is of the section alone. The capacity also counts buckling and bowing."
    return Picture("What it can carry", figure, caption)


def probes(result: Record) -> Picture:
    case, history = result.case, result.history
    wet = result.answer.peak_pressure_MPa is not None
    figure, all_axes = panels(1 + wet, height=3.2, below=0.7)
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
    if "steel_C" in history:
        _curve(heat, result, "steel_C", color=WATER, linewidth=2.4, label="hottest steel")
    for name, colour in (("surface", INK), ("steel", WATER)):
        if limit := case.limits.get(f"{name}_C"):
            heat.axhline(limit, color=colour, ls="--", lw=1.0, label=f"{name} limit")
    heat.set(title="Temperature", ylabel="°C")
    if wet:
        _curve(all_axes[1], result, "max_pressure_MPa", color=INK, linestyle=":", label="highest")
        if "max_gas_pressure_MPa" in history:
            _curve(all_axes[1], result, "max_gas_pressure_MPa", color=GREY, label="with the air")
        all_axes[1].set(title="Pore pressure", ylabel="MPa")
    _finish(all_axes, result)
    caption = "" if case.is_solid else "A curve ends when its probe spalls away."
    if result.measured:
        caption = f"{caption} Circles are measured.".strip()
    if "steel_C" in history and result.answer.cover_exposed_min is not None:
        caption += " The steel is that under the deepest pit, where the fire reaches it."
    return Picture("At the probes", figure, caption)


def water(result: Record) -> Picture:
    figure, (left, right) = panels(2, height=2.6)
    _curve(left, result, "mass_loss_kg_m2", color=WATER)
    left.set(title="Mass loss through the faces", ylabel="kg per m² of heated face")
    _finish([left], result)
    balance = next(balance for balance in result.answer.balances if balance.name == "water")
    terms = balance.terms
    names = [name.replace("_", " ") for name in terms]
    bars = right.barh(names, list(terms.values()), color=[WATER] * 2 + [GREY] * 3)
    right.bar_label(bars, fmt="%.3g", padding=3)
    right.set_position(right.get_position().shrunk(0.88, 1.0).translated(0.05, 0.0))
    right.invert_yaxis()
    right.margins(x=0.1)
    units = {"kg_m2": "kg/m²", "kg_m": "kg per m of length", "kg": "kg"}
    right.set(title="Water balance", xlabel=units[balance.unit])
    caption = f"The first two bars equal the other three to within {100 * balance.error:.2g} %."
    return Picture("Water", figure, caption)
