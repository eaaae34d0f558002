"""The figures of the paper's appendix, for one concrete."""

from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.colors import ListedColormap
from matplotlib.patches import Patch

from spall_fenics.physics.ops import Array
from spall_fenics.report.plotting import Picture, panels, style
from spall_fenics.report.study_findings import transport_finding
from spall_fenics.report.study_pages import write_page

_COLOURS = ("#e76f51", "#e9c46a", "#2a7fbf", "#8ab17d")
_CELSIUS, _HUMIDITIES = (20, 100, 150, 200, 250, 350), (0.05, 0.5, 0.95)
_CAPTION = (
    "Each is a coefficient of the vapour pressure's gradient in the "
    "moisture flux, in seconds, with "
    "the air at one atmosphere and the concrete unstressed."
)


def _key(figure: Any, names: list[str]) -> None:
    patches = [
        Patch(color=c, label=n.replace("_", " ")) for n, c in zip(names, _COLOURS, strict=True)
    ]
    figure.legend(handles=patches, loc="lower center", ncols=4)


def _curves(
    heading: str, x: Array, xlabel: str, cuts: dict[str, Array], names: list[str]
) -> Picture:
    figure, all_axes = panels(len(cuts), 3, 2.6, below=0.3)
    for axes, (title, rows) in zip(all_axes, cuts.items(), strict=True):
        for row, colour in zip(rows, _COLOURS, strict=True):
            axes.semilogy(x, np.where(row > 0.0, row, np.nan), color=colour)
        axes.set(title=title, xlabel=xlabel, ylim=(1e-19, 1e-8))
        axes.yaxis.set_major_formatter("{x:.0e}")
        axes.yaxis.set_minor_formatter("")
    _key(figure, names)
    return Picture(heading, figure, _CAPTION)


def transport_page(
    out: Path, title: str, celsius: Array, humidities: Array, found: dict[str, Array]
) -> None:
    names, values, across = list(found), np.array(list(found.values())), "Relative humidity (%)"
    at_heat = {f"{c} °C": values[:, np.abs(celsius - c).argmin()] for c in _CELSIUS}
    at_humidity = {
        f"{100 * h:g} % humidity": values[..., np.abs(humidities - h).argmin()] for h in _HUMIDITIES
    }
    with style():
        figure, (axes,) = panels(1, height=4.0, below=0.3)
        colours = {"cmap": ListedColormap(_COLOURS), "vmin": -0.5, "vmax": 3.5}
        axes.pcolormesh(celsius, 100.0 * humidities, values.argmax(axis=0).T, **colours)
        axes.set(xlabel="Temperature (°C)", ylabel=across)
        _key(figure, names)
        pictures = [
            Picture("Which is largest", figure),
            _curves("Against humidity", 100.0 * humidities, across, at_heat, names),
            _curves("Against temperature", celsius, "Temperature (°C)", at_humidity, names),
        ]
    caveat = "The diffusivities of vapour and of adsorbed water are recalled values, not checked."
    verdict = transport_finding(celsius, found)
    write_page(
        out,
        "transport",
        pictures[0],
        title=title,
        verdict=verdict,
        pictures=pictures,
        caveat=caveat,
    )
