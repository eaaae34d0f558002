"""Figures of a solid: the fields on cuts through it."""

from typing import Any

import numpy as np

from spall_fenics.geometry.cuts import cut_through
from spall_fenics.physics.ops import Array
from spall_fenics.report.field_figures import LOOKS, draw_outline, present, spread
from spall_fenics.report.plotting import GREY, Picture, colour_bar, panels
from spall_fenics.results.result import Profile, Record

_IN_THE_PLANE = ([2, 1], [0, 2], [0, 1])
"""The axes that go across and up the page, in a cut across each axis."""
_LEAST_RANGE = 1e-6  # of a colour bar


def _cut(profiles: list[Profile], axis: int, position: float) -> list[Profile]:
    """Each as a section."""
    whole = profiles[0]
    cut = cut_through(whole.x_mm, whole.cells, axis, position)
    x = cut(whole.x_mm.T[_IN_THE_PLANE[axis]]).T
    return [
        Profile(p.time_s, x, cut.triangles, {name: cut(field) for name, field in p.fields.items()})
        for p in profiles
    ]


def _maps(result: Record, shown: list[Profile], axes_cut: list[int], titles: list[str]) -> Any:
    """A row for each field, and a column for each of these sections."""
    names = present(result, "T_C", "P_MPa", "F")
    tallest = max(np.ptp(p.x_mm[:, 1]) / np.ptp(p.x_mm[:, 0]) for p in shown)
    height = float(np.clip(0.9 + 1.8 * tallest, 1.8, 3.3))
    figure, all_axes = panels(len(names) * len(shown), len(shown), height, right=0.85)
    for row, name in enumerate(names):
        low = min(p[name].min() for p in shown)
        limits = low, max(low + _LEAST_RANGE, *(p[name].max() for p in shown))
        in_row = all_axes[row * len(shown) : (row + 1) * len(shown)]
        for axes, p, axis, title in zip(in_row, shown, axes_cut, titles, strict=True):
            look = {"shading": "gouraud", "cmap": LOOKS[name][1], "clim": limits}
            mesh = axes.tripcolor(*p.x_mm.T, p.cells, p[name], **look)
            draw_outline(axes, p, color=GREY, linewidth=0.8)
            across, up = ("xyz"[number] for number in _IN_THE_PLANE[axis])
            axes.set(title=title, xlabel=across, ylabel=up)
        colour_bar(in_row[-1], mesh, LOOKS[name][0])
    return figure


def _worst(result: Record) -> tuple[Array, float, str]:
    """A place in mm, a time in s, and what happens there and then."""
    answer, last = result.answer, result.profiles[-1]
    solid = answer.solid
    if solid and solid.first_failure_at_mm and solid.first_failure_min:
        return (
            np.array(solid.first_failure_at_mm),
            60.0 * solid.first_failure_min,
            "F first reaches 1",
        )
    if solid and solid.peak_pressure_at_mm and answer.peak_pressure_min:
        at = np.array(solid.peak_pressure_at_mm)
        return at, 60.0 * answer.peak_pressure_min, "the pressure is highest"
    return _middle(last), last.time_s, "its middle lies"


def _middle(profile: Profile) -> Array:
    """The node nearest to it, since the middle itself may lie in a hole."""
    x = profile.x_mm
    return np.asarray(x[np.abs(x - 0.5 * (x.min(axis=0) + x.max(axis=0))).sum(axis=1).argmin()])


def three_cuts(result: Record) -> Picture:
    place, time, what = _worst(result)
    profile = min(result.profiles[1:], key=lambda p: abs(p.time_s - time))
    shown = [_cut([profile], axis, place[axis])[0] for axis in range(3)]
    titles = [f"{name} = {position:.4g} mm" for name, position in zip("xyz", place, strict=True)]
    when = f"the saved time of {profile.time_s / 60.0:.3g} min"
    caption = f"Through the place where {what}, at {when}. Lengths are in mm."
    return Picture("Cuts through the solid", _maps(result, shown, [0, 1, 2], titles), caption)


def through_its_middle(profiles: list[Profile]) -> tuple[list[Profile], int, float]:
    """Of the three such cuts, the one that spans the most temperature in the last profile. With
    its axis and its position."""
    middle = _middle(profiles[0])
    cuts = [_cut(profiles, axis, middle[axis]) for axis in range(3)]
    axis = max((2, 0, 1), key=lambda axis: round(float(np.ptp(cuts[axis][-1]["T_C"]))))
    return cuts[axis], axis, float(middle[axis])


def one_cut_in_time(result: Record) -> Picture:
    shown, axis, position = through_its_middle(spread(result, 3))
    figure = _maps(result, shown, [axis] * len(shown), [f"{p.time_s / 60:.3g} min" for p in shown])
    caption = f"The cut at {'xyz'[axis]} = {position:.4g} mm. Lengths are in mm."
    return Picture("Through its middle", figure, caption)
