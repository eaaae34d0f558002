"""The fields of a run at one time, drawn while the user waits."""

from typing import Any

from spall_fenics.report.field_figures import LOOKS, draw_outline
from spall_fenics.report.plotting import GREY, INK, Picture, colour_bar, panels, style
from spall_fenics.report.sketch import LOST
from spall_fenics.report.solid_figures import through_its_middle
from spall_fenics.results.result import Profile, Record


def _in_a_wall(axes: Any, result: Record, now: Profile, name: str, top: float) -> None:
    thickness = result.profiles[0].x_mm[-1]
    axes.plot(now.x_mm, now[name], color=INK)
    for lost in ((0.0, now.x_mm[0]), (now.x_mm[-1], thickness)):
        axes.axvspan(*lost, color=LOST)
    for group in result.case.bars:
        axes.axvline(1e3 * group.x[0, 0], color=GREY, linestyle="--", linewidth=1.0)
    label = "Depth (mm); pale has spalled"
    if result.case.bars:
        label += ", dashed is a bar"
    axes.set(xlabel=label, xlim=(0.0, thickness), ylim=(0.0, 1.05 * top))


def at_one_time(result: Record, number: int) -> Picture:
    """Of a saved field, on scales that hold for the whole run."""
    first, now = result.profiles[0], result.profiles[number]
    if result.case.is_solid:
        first, now, _ = through_its_middle([first, now, result.profiles[-1]])[0]
    names = [name for name in ("T_C", "P_MPa") if name in now.fields]
    with style():
        figure, all_axes = panels(len(names), height=3.8, right=0.15 if now.x_mm.ndim == 1 else 0.8)
        for axes, name in zip(all_axes, names, strict=True):
            top = max(float(profile[name].max()) for profile in result.profiles)
            if now.x_mm.ndim == 1:
                _in_a_wall(axes, result, now, name, top)
            else:
                look = {"shading": "gouraud", "cmap": LOOKS[name][1], "clim": (0.0, top)}
                colour_bar(axes, axes.tripcolor(*now.x_mm.T, now.cells, now[name], **look))
                draw_outline(axes, first, color=GREY, linewidth=0.8)
            axes.set_title(f"{LOOKS[name][0]} at {now.time_s / 60.0:.0f} min")
    return Picture("The fields at one time", figure)
