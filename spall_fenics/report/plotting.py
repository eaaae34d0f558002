"""One look for every figure, and one page around them."""

import base64
import io
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import matplotlib
from matplotlib.figure import Figure

from spall_fenics.report.colours import FIRE as FIRE
from spall_fenics.report.colours import GREY as GREY
from spall_fenics.report.colours import INK as INK
from spall_fenics.report.colours import WATER as WATER

_DASHES = ("-", (0, (5, 1.5)), (0, (1.2, 1.2)), (0, (6, 1.5, 1.2, 1.5)), (0, (2.5, 2.5)))
_STYLE: Any = {
    "font.size": 9.5,
    "axes.titlesize": 10.5,
    "axes.titleweight": "bold",
    "axes.titlelocation": "left",
    "axes.titley": 1.0,  # or it is placed by measuring every tick
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.edgecolor": GREY,
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.formatter.useoffset": False,
    "grid.color": "#e4e7eb",
    "legend.frameon": False,
    "legend.fontsize": 8.5,
    "lines.linewidth": 1.6,
    "text.color": INK,
    "text.parse_math": False,  # a $ in a user's name is a dollar
}


@dataclass(frozen=True)
class Picture:
    heading: str
    figure: Figure
    caption: str = ""

    @cached_property
    def png(self) -> str:
        image = io.BytesIO()
        with style():  # PNG's usual compression takes as long as the drawing
            options = {"metadata": {"Software": None}, "pil_kwargs": {"compress_level": 2}}
            self.figure.savefig(image, format="png", dpi=120, **options)  # type: ignore[arg-type]
        return base64.b64encode(image.getvalue()).decode()


@contextmanager
def style() -> Iterator[None]:
    with matplotlib.rc_context(_STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        yield


def panels(
    count: int, columns: int = 2, height: float = 3.0, below: float = 0.0, right: float = 0.15
) -> tuple[Figure, list[Any]]:
    """With fixed margins, in inches: a layout engine would draw every figure three times.

    `below` is room for a legend under the last row, and `right` for a colour bar beside each.
    """
    rows, columns = -(-count // columns), min(columns, count)
    whole, width = height * rows + below, 10.0 / columns
    figure, all_axes = Figure(figsize=(10.0, whole)), []
    for number in range(count):
        row, column = divmod(number, columns)
        left, bottom = column * width + 0.7, whole - (row + 1) * height + 0.52
        size = (width - 0.7 - right) / 10.0, (height - 0.87) / whole
        all_axes.append(figure.add_axes((left / 10.0, bottom / whole, *size)))
        all_axes[-1].locator_params(nbins=5)
    return figure, all_axes


def colour_bar(axes: Any, mesh: Any, label: str = "") -> None:
    bar = axes.figure.colorbar(mesh, cax=axes.inset_axes((1.03, 0.0, 0.035, 1.0)), label=label)
    bar.ax.locator_params(nbins=4)


def legend(axes: Any, most: int = 12, columns: int = 4) -> None:
    """Under the axes, where it hides no curve."""
    # By handle, since Matplotlib drops a label that starts with an underscore.
    lines = [line for line in axes.lines if not line.get_label().startswith("_child")][:most]
    labels = [line.get_label()[:40] for line in lines]
    solid = [line for line in lines if line.get_linestyle() == "-"]
    for number, line in enumerate(solid):
        line.set_linestyle(dashes(number))
    if lines:
        columns = max(1, min(columns, 64 // (4 + max(map(len, labels)))))
        place = {"loc": "upper center", "bbox_to_anchor": (0.5, 0.0), "borderaxespad": 4.2}
        axes.legend(lines, labels, ncols=columns, columnspacing=1.2, handlelength=2.6, **place)


def shade(number: int, count: int) -> Any:
    return matplotlib.colormaps["plasma"](0.82 * (1.0 - number / max(count - 1, 1)))


def dashes(number: int) -> Any:
    """So that curves can be told apart in grey."""
    return _DASHES[number % len(_DASHES)]
