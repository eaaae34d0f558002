"""A drawing of what was analysed: the member, its layers, its bars and its fire."""

import base64
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure
from matplotlib.patches import Circle, Polygon

from spall_fenics.case.schema import Case
from spall_fenics.geometry.grid import cross
from spall_fenics.physics.ops import Array
from spall_fenics.report.colours import CONCRETE, LAYERS
from spall_fenics.report.plotting import FIRE, GREY, INK, Picture, style
from spall_fenics.report.region_notes import region_shapes_mm
from spall_fenics.report.section_drawing import rings_mm
from spall_fenics.report.solid_sketch import solid_sketch
from spall_fenics.results.files import replacing, unused_name
from spall_fenics.results.result import Profile

LOST = "#fde8dc"
_MOST_LABELS = 16


def _faces(axes: Any, case: Case, corners: Array, names: tuple[str, ...], outer: bool) -> None:
    """Each edge's layers, and arrows where a fire meets it."""
    ends, size = np.roll(corners, -1, axis=0), np.ptp(rings_mm(case)[0][0], axis=0).max()
    side = np.sign(cross(corners, ends).sum()) * (1.0 if outer else -1.0)
    gap, way = size / 9.0, 0.0
    for start, end, name in zip(corners, ends, names, strict=True):
        length, out = float(np.hypot(*(end - start))), 0.0
        normal, face = side * (end - start)[::-1] * [1.0, -1.0] / length, case.faces.get(name)
        for number, layer in enumerate(face.layers or () if face else ()):
            near, out = out * normal, out + max(layer.thickness_mm, size / 200.0)
            band = [start + near, end + near, end + out * normal, start + out * normal]
            axes.add_patch(Polygon(band, facecolor=LAYERS[number % 2], linewidth=0))
        along = np.arange((0.5 * gap - way) % gap, length, gap)
        way += length
        if face and face.fire and len(along):
            tails = start + along[:, None] * (end - start) / length + (out + 0.08 * size) * normal
            shaft = -0.06 * size * normal
            axes.quiver(
                *tails.T, *shaft, color=FIRE, angles="xy", scale_units="xy", scale=1, width=0.006
            )
            axes.update_datalim(tails)


def _what_is_left(axes: Any, last: Profile, width: float) -> None:
    if last.x_mm.ndim == 1:
        axes.fill_between([0.0, width], *last.x_mm[[0, -1]], color=CONCRETE, linewidth=0)
    else:
        shades = np.zeros(len(last.cells))
        axes.tripcolor(*last.x_mm.T, last.cells, shades, cmap=ListedColormap([CONCRETE]))


def _bars(axes: Any, case: Case, celsius: list[float] | None, width: float) -> None:
    temperatures, labelled = iter(celsius or ()), sum(len(g.x) for g in case.bars) <= _MOST_LABELS
    for table, group in zip(case.reinforcement or (), case.bars, strict=True):
        for centre in 1e3 * group.x:
            places = [centre]
            if spacing := table.spacing_mm:
                count = max(1, int(width / spacing))
                across = 0.5 * width + spacing * (np.arange(count) - 0.5 * (count - 1))
                places = [np.array([x, centre[0]]) for x in across]
            for place in places:
                axes.add_patch(Circle(tuple(place), 0.5 * table.diameter_mm, color=INK, zorder=3))
            hot = next(temperatures, None)
            if hot is not None and labelled:
                x, y = places[len(places) // 2]
                style = {"ha": "center", "va": "bottom", "fontsize": 8, "zorder": 4}
                axes.text(x, y + 0.6 * table.diameter_mm, f"{hot:.0f} °C", **style)


def _dimensions(axes: Any, case: Case, corners: Array) -> None:
    """Beyond the layers and the arrows. A wall has only its thickness."""
    (left, bottom), (right, top) = corners.min(axis=0), corners.max(axis=0)
    layers = (sum(one.thickness_mm for one in face.layers or ()) for face in case.faces.values())
    gap = max(layers) + 0.13 * max(right - left, top - bottom)
    x, y = right + (0.3 if case.role.is_strip else 1.0) * gap, top + gap
    lines = [([x, x], [bottom, top], "_", 90)]
    if not case.role.is_strip:
        lines.append(([left, right], [y, y], "|", 0))
    for xs, ys, tick, turn in lines:
        axes.plot(xs, ys, color=INK, linewidth=0.7, marker=tick)
        look = {"ha": "center", "va": "center", "fontsize": 8, "backgroundcolor": "white"}
        axes.text(np.mean(xs), np.mean(ys), f"{np.ptp(xs) + np.ptp(ys):.4g}", rotation=turn, **look)


def sketch(case: Case, last: Profile | None = None, bars_C: list[float] | None = None) -> Picture:
    """With `last`, what has spalled by then is pale."""
    if case.is_solid:
        return solid_sketch(case)
    figure = Figure(figsize=(3.8, 2.9))
    axes, rings = figure.add_axes((0.02, 0.02, 0.96, 0.96)), rings_mm(case)
    width = float(np.ptp(rings[0][0][:, 0]))
    for number, (corners, names) in enumerate(rings):
        colour = "white" if number else LOST if last else CONCRETE
        axes.add_patch(Polygon(corners, facecolor=colour, edgecolor=GREY, zorder=0))
        _faces(axes, case, corners, names, outer=not number)
    if last:
        _what_is_left(axes, last, width)
    for corners, colour in region_shapes_mm(case):
        axes.add_patch(Polygon(corners, facecolor=colour, alpha=0.6, linewidth=0, zorder=2))
    if case.geometry.is_revolved:
        axes.axvline(0.0, color=INK, linewidth=0.8, linestyle="-.")
    _bars(axes, case, bars_C, width)
    _dimensions(axes, case, rings[0][0])
    axes.autoscale_view()
    axes.set_aspect("equal")
    axes.set_axis_off()
    caption = "To scale, in mm. Arrows are the fire."
    if last:
        caption += " Pale concrete has spalled."
    if case.geometry.is_revolved:
        caption += " It is turned about the dashed axis."
    if case.regions:
        caption += " Tinted parts are its regions."
    if bars_C:
        caption += " Bars are as at the end."
    return Picture("The member", figure, caption)


def name_faces(axes: Any, case: Case) -> None:
    """Each on its longest edge."""
    longest: dict[str, tuple[float, Array]] = {}
    for corners, names in rings_mm(case):
        for start, end, name in zip(corners, np.roll(corners, -1, 0), names, strict=True):
            if (length := float(np.hypot(*(end - start)))) > longest.get(name, (0.0,))[0]:
                longest[name] = length, 0.5 * (start + end)
    label = {"facecolor": "white", "edgecolor": GREY, "boxstyle": "round"}
    for name, (_, (x, y)) in longest.items():
        axes.text(x, y, name[:40], ha="center", va="center", size=7.5, bbox=label if name else None)


def _with_axes(case: Case) -> Picture:
    picture = sketch(case)
    (axes,) = picture.figure.axes
    axes.set_position((0.1, 0.1, 0.86, 0.86))
    axes.set(xlabel="x (mm)", ylabel="y (mm)")
    axes.set_axis_on()
    axes.grid(False)
    name_faces(axes, case)
    return picture


def save_sketch(case: Case, path: Path) -> Path:
    """As a PNG, with the names of its faces and with axes. A file that exists is kept."""
    path = unused_name(path.with_suffix(".png"))
    with style():
        picture = solid_sketch(case, named=True) if case.is_solid else _with_axes(case)
        picture.figure.set_size_inches(8.0, 6.5)
    with replacing(path) as file:
        file.write(base64.b64decode(picture.png))
    return path
