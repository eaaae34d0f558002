"""Figures of the fields: a wall's profiles and maps, and a section's outlines and maps."""

from dataclasses import replace
from typing import Any

import numpy as np
from matplotlib.collections import LineCollection

from spall_fenics.geometry.grid import Grid
from spall_fenics.report.plotting import GREY, INK, Picture, colour_bar, panels, shade
from spall_fenics.results.result import Profile, Record

LOOKS = {
    "T_C": ("Temperature θ (°C)", "inferno"),
    "P_MPa": ("Pore pressure P (MPa)", "viridis"),
    "m_kg_m3": ("Moisture m (kg/m³)", "cividis_r"),
    "F": ("How near to spalling (F)", "RdYlBu_r"),
}
_DEPTH = "Depth under the original exposed face (mm)"


def present(result: Record, *names: str) -> list[str]:
    return [name for name in names if name in result.profiles[0].fields]


def spread(result: Record, count: int, start: float = 0.0, end: float = np.inf) -> list[Profile]:
    """Profiles at about even times after `start`, up to the first that is past `end`."""
    times = np.array([profile.time_s for profile in result.profiles])
    wanted = np.linspace(start, times[times >= end].min(initial=times[-1]), count + 1)[1:]
    return [result.profiles[i] for i in np.unique(np.abs(times - wanted[:, None]).argmin(axis=1))]


def _minutes(profile: Profile) -> str:
    return f"{profile.time_s / 60.0:.3g} min"


def wall_profiles(result: Record) -> Picture:
    names, shown = present(result, "T_C", "P_MPa", "m_kg_m3", "F"), spread(result, 6)
    asked = np.array(result.case.profile_times)
    shown = [p for p in result.profiles if np.isclose(p.time_s, asked).any()] or shown
    figure, all_axes = panels(len(names), height=2.6, below=0.3)
    for axes, name in zip(all_axes, names, strict=True):
        for number, p in enumerate(shown):
            axes.plot(p.x_mm, p[name], color=shade(number, len(shown)), label=_minutes(p))
        for region in (result.case.regions or {}).values():
            axes.axvline(region.to_mm, color=GREY, linewidth=0.8, linestyle="--")
        axes.set(title=LOOKS[name][0], xlabel=_DEPTH, xlim=(0, result.case.geometry.thickness_mm))
    figure.legend(*all_axes[0].get_legend_handles_labels(), loc="lower center", ncols=6)
    caption = "Each curve covers the concrete that is left at its time."
    if result.case.regions:
        caption += " Dashed lines are the joints."
    return Picture("Profiles", figure, caption)


def wall_maps(result: Record) -> Picture:
    names, profiles = present(result, "T_C", "P_MPa"), result.profiles
    figure, all_axes = panels(len(names), right=0.75)
    minutes = np.array([p.time_s / 60.0 for p in profiles])
    depths = np.linspace(0.0, result.case.geometry.thickness_mm or 0.0, 300)
    even = np.linspace(0.0, minutes[-1], 300)
    for axes, name in zip(all_axes, names, strict=True):
        rows = np.array([np.interp(depths, p.x_mm, p[name]) for p in profiles])
        values = np.array([np.interp(even, minutes, column) for column in rows.T])
        first, last = (np.interp(even, minutes, [p.x_mm[end] for p in profiles]) for end in (0, -1))
        values[(depths[:, None] < first - 1e-9) | (depths[:, None] > last + 1e-9)] = np.nan
        extent = (0.0, minutes[-1], depths[-1], 0.0)
        mesh = axes.imshow(
            values, LOOKS[name][1], aspect="auto", extent=extent, interpolation="nearest"
        )
        axes.plot(even, np.c_[first, last], color=INK, linewidth=1.2)
        axes.grid(False)
        axes.set(title=LOOKS[name][0], xlabel="Time (min)", ylabel="Depth (mm)")
        axes.set_ylim(result.case.geometry.thickness_mm, 0)
        colour_bar(axes, mesh)
    return Picture("In space and time", figure, "The exposed face is on top. White has spalled.")


def draw_outline(axes: Any, profile: Profile, **style: Any) -> None:
    """With the joints between regions."""
    edges = np.sort(profile.cells[:, [[0, 1], [1, 2], [2, 0]]].reshape(-1, 2), axis=1)
    edges, uses = np.unique(edges, axis=0, return_counts=True)
    axes.add_collection(LineCollection(list(profile.x_mm[edges[uses == 1]]), **style))
    axes.autoscale_view()
    axes.set_aspect("equal")
    axes.grid(False)


def with_both_halves(result: Record) -> Record:
    """A body of revolution as a cut through its axis shows it. Any other is as it was."""
    if not result.case.geometry.is_revolved:
        return result

    def whole(profile: Profile) -> Profile:
        grid, source = Grid(profile.x_mm, profile.cells, {}, ((0, 0.0),)).unfolded()
        fields = {name: values[source] for name, values in profile.fields.items()}
        return Profile(profile.time_s, grid.x, grid.cells, fields)

    return replace(result, profiles=[*map(whole, result.profiles)])


def _height(result: Record, width: float) -> float:
    across, up = np.ptp(result.profiles[0].x_mm, axis=0)
    return float(np.clip(0.9 + width * up / across, 1.8, 5.2))


def section_outlines(result: Record) -> Picture:
    result = with_both_halves(result)
    figure, (axes,) = panels(1, height=_height(result, 7.0), right=1.5)
    draw_outline(axes, result.profiles[0], color=GREY, linewidth=1.2)
    onset = result.answer.spalling_onset_min
    end = result.answer.spalling_end_min or np.inf
    shown = [] if onset is None else spread(result, 6, 60.0 * onset, 60.0 * end)
    for number, profile in enumerate(shown):
        draw_outline(axes, profile, color=shade(number, len(shown)), linewidth=1.4)
        axes.plot([], [], color=shade(number, len(shown)), label=_minutes(profile))
    if shown:
        axes.legend(loc="center left", bbox_to_anchor=(1.02, 0.5))
    for name, (x, y) in result.case.output.points_mm.items():
        axes.plot(x, y, "+", color=INK)
        axes.annotate(name[:40], (x, y), (4, 4), textcoords="offset points", fontsize=8.5)
    across, up = "rz" if result.case.geometry.is_revolved else "xy"
    axes.set(xlabel=f"{across} (mm)", ylabel=f"{up} (mm)")
    caption = "Grey is the section as cast."
    if result.case.probes:
        caption += " + is a probe."
    return Picture("The outline over time", figure, caption)


def section_maps(result: Record) -> Picture:
    result = with_both_halves(result)
    names, shown = present(result, "T_C", "P_MPa", "F"), spread(result, 3)
    figure, all_axes = panels(
        len(names) * len(shown), len(shown), min(3.3, _height(result, 2.0)), right=0.85
    )
    for row, name in enumerate(names):
        low = min(profile[name].min() for profile in shown)
        high = max(low + 1e-6, *(profile[name].max() for profile in shown))
        in_row = all_axes[row * len(shown) : (row + 1) * len(shown)]
        for axes, p in zip(in_row, shown, strict=True):
            mesh = axes.tripcolor(
                *p.x_mm.T,
                p.cells,
                p[name],
                shading="gouraud",
                cmap=LOOKS[name][1],
                clim=(low, high),
            )
            if name == "T_C" and p[name].min() < 500.0 < p[name].max():
                axes.tricontour(*p.x_mm.T, p.cells, p[name], [500.0], colors="c", linewidths=0.8)
            draw_outline(axes, result.profiles[0], color=GREY, linewidth=0.8)
            axes.set_title(_minutes(p))
        colour_bar(in_row[-1], mesh, LOOKS[name][0])
    white = "is a void, or has spalled" if result.case.geometry.holes else "has spalled"
    caption = f"Lengths in mm. White {white}; a light blue line is the 500 °C isotherm."
    return Picture("Across the section", figure, caption)
