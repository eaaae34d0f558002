"""The result figures of Beneš and Štefan's paper, from our runs, under their numbers there."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from spall_fenics.physics.ops import Array
from spall_fenics.report.paper_findings import paper_finding, paper_table, paper_warnings
from spall_fenics.report.plotting import (
    GREY,
    WATER,
    Picture,
    colour_bar,
    legend,
    panels,
    shade,
    style,
)
from spall_fenics.report.study_pages import write_page
from spall_fenics.results.paper_runs import PaperRun, completed

_CAVEAT = (
    "The numbers are those of arXiv:1401.1152. Every curve is computed here; the measured curves "
    "of the paper's figures are not drawn. The steps are adaptive, unless a figure says otherwise. "
    "For the appendix's Figures 39 and 40, use the transport command."
)
_LABELS = {
    "P_MPa": "Pore pressure (MPa)",
    "T_C": "Temperature (°C)",
    "m_kg_m3": "Free water (kg/m³)",
    "m_d_kg_m3": "Water of dehydration (kg/m³)",
}
_TIME, _DEPTH = "Time (min)", "Depth under the original face (mm)"
_GAUGES_MM = (10, 20, 30, 40, 50)
_PROFILES = 6
type Curves = dict[str, tuple[Array, Array]]


def _column(run: PaperRun, name: str) -> tuple[Array, Array]:
    return np.array(run.history["time_s"]) / 60.0, np.array(run.history[name], dtype=float)


def _draw(axes: Any, curves: Curves, xlabel: str, ylabel: str) -> None:
    for number, (label, (x, y)) in enumerate(curves.items()):
        colour = shade(len(curves) - 1 - number, len(curves)) if len(curves) > 1 else WATER
        axes.plot(x, y, color=colour, label=label)
    axes.set(xlabel=xlabel, ylabel=ylabel)
    legend(axes)


def _histories(heading: str, ylabel: str, *groups: Curves, caption: str = "") -> Picture:
    """A panel for each group."""
    figure, all_axes = panels(len(groups), len(groups), below=0.5)
    for axes, curves in zip(all_axes, groups, strict=True):
        _draw(axes, curves, _TIME, ylabel)
    return Picture(heading, figure, caption)


def _pressures(run: PaperRun, depths: Sequence[int]) -> Curves:
    return {f"{depth} mm": _column(run, f"P_{depth}mm_MPa") for depth in depths}


def _temperatures(run: PaperRun, depths: Sequence[int]) -> Curves:
    inside = {f"{depth} mm": _column(run, f"T_{depth}mm_C") for depth in depths}
    return inside | {"unexposed": _column(run, "unexposed_C")}


def _failure(number: int, run: PaperRun) -> Picture:
    heading = f"Figure {number}. {run.example}: the failure parameter"
    picture = _histories(heading, "F", {"highest in the specimen": _column(run, "max_failure")})
    picture.figure.axes[0].axhline(1.0, color=GREY, linewidth=0.8)
    return picture


def _damage(number: int, run: PaperRun) -> Picture:
    curves = {name: (np.array(run.times_min), np.array(D)) for name, D in run.damage.items()}
    heading = f"Figure {number}. {run.example}: the damage and its parts"
    return _histories(heading, "Highest in the specimen", curves)


def _distribution(heading: str, run: PaperRun, names: Sequence[str], caption: str = "") -> Picture:
    """Each field as a map over time and depth, and under that as profiles."""
    figure, all_axes = panels(2 * len(names), len(names), below=0.6, right=0.8)
    times, depths = np.array(run.times_min), np.array(run.depths_mm)
    wanted = np.linspace(times[-1] / _PROFILES, times[-1], _PROFILES)
    rows = [np.abs(times - time).argmin() for time in wanted]
    for name, above, below in zip(names, all_axes, all_axes[len(names) :], strict=False):
        values = np.array(run.fields[name], dtype=float)
        colour_bar(above, above.pcolormesh(depths, times, values, shading="nearest"))
        above.set(title=_LABELS[name], xlabel=_DEPTH, ylabel=_TIME)
        profiles = {f"{times[row]:.0f} min": (depths, values[row]) for row in rows}
        _draw(below, profiles, _DEPTH, _LABELS[name])
    return Picture(heading, figure, caption)


def _first_example(run: PaperRun) -> Iterator[Picture]:
    P, T = _LABELS["P_MPa"], _LABELS["T_C"]
    yield _histories("Figure 17. kalifa: pore pressure", P, _pressures(run, (10, 20, 40, 50)))
    yield _histories("Figure 18. kalifa: temperature", T, _temperatures(run, (2, *_GAUGES_MM)))
    lost = {"through both faces": _column(run, "mass_loss_kg_m2")}
    yield _histories("Figure 19. kalifa: mass loss", "Mass loss (kg/m²)", lost)
    for number, depth in ((20, 10), (21, 20), (22, 50)):
        heading = f"Figure {number}. kalifa: pore pressure at {depth} mm"
        yield _histories(heading, P, _pressures(run, [depth]))
    yield _failure(23, run)
    yield _damage(24, run)
    yield _distribution("Figure 25. kalifa: pressure and temperature", run, ("P_MPa", "T_C"))
    yield _distribution("Figure 26. kalifa: the water", run, ("m_kg_m3", "m_d_kg_m3"))


def _second_example(run: PaperRun) -> Iterator[Picture]:
    P, T = _LABELS["P_MPa"], _LABELS["T_C"]
    yield _histories("Figure 31. mindeguia: pore pressure", P, _pressures(run, _GAUGES_MM))
    yield _histories("Figure 32. mindeguia: temperature", T, _temperatures(run, _GAUGES_MM))
    each = (_pressures(run, [depth]) for depth in (10, 20, 40, 50))
    yield _histories("Figure 33. mindeguia: pore pressure at four depths", P, *each)
    yield _failure(34, run)
    yield _damage(35, run)


def _scheme(run: PaperRun) -> str:
    return f"Δt = {run.step_s:g} s" if run.step_s else "adaptive steps"


def _third_example(runs: list[PaperRun]) -> Iterator[Picture]:
    by_scheme: dict[str, Curves] = {}
    for run in runs:
        minutes, lost = _column(run, "spalling_depth_mm")
        curves = by_scheme.setdefault(_scheme(run), {})
        curves[f"γ = {run.spalling_time_s:g} s"] = minutes, run.depths_mm[-1] - lost
    picture = _histories(
        "Figure 37. iso834: the thickness that is left",
        "Thickness (mm)",
        *by_scheme.values(),
        caption="Adaptive steps stand in for the paper's shorter steps, of 0.5 and 0.1 s.",
    )
    for axes, scheme in zip(picture.figure.axes, by_scheme, strict=True):
        axes.set(title=f"With {scheme}", ylim=(0.0, None))
    yield picture
    for run in (run for run in runs if run.fields):
        yield _distribution(
            "Figure 38. iso834: pressure and temperature",
            run,
            ("P_MPa", "T_C"),
            f"With γ = {run.spalling_time_s:g} s and {_scheme(run)}. The paper has γ = 1 s and "
            "Δt = 0.1 s. What has spalled is blank.",
        )


def paper_page(out: Path, runs: list[PaperRun]) -> None:
    pictures: list[Picture] = []
    with style():
        for run in completed(runs, "kalifa"):
            pictures += _first_example(run)
        for run in completed(runs, "mindeguia"):
            pictures += _second_example(run)
        if spalling := completed(runs, "iso834"):
            pictures += _third_example(spalling)
    write_page(
        out,
        "paper",
        pictures[0] if pictures else Picture("", panels(1)[0]),
        title="The examples of Beneš and Štefan",
        verdict=paper_finding(runs),
        criteria=paper_table(runs),
        warnings=paper_warnings(runs),
        pictures=pictures,
        caveat=_CAVEAT,
    )
