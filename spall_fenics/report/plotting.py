"""One look for every figure, and one page around them."""

import base64
import io
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import jinja2
import matplotlib
from matplotlib.figure import Figure

INK, FIRE, WATER, GREY = "#1f2933", "#c2410c", "#1d4ed8", "#9aa5b1"
_STYLE: Any = {
    "font.size": 9.5,
    "axes.titlesize": 10.5,
    "axes.titleweight": "bold",
    "axes.titlelocation": "left",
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
    caption: str
    png: str


@contextmanager
def style() -> Iterator[None]:
    with matplotlib.rc_context(_STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|constrained_layout not applied")
        yield


def panels(count: int, columns: int = 2, height: float = 3.0) -> tuple[Figure, list[Any]]:
    rows = -(-count // columns)
    figure = Figure(figsize=(10.0, height * rows), layout="constrained")
    return figure, [figure.add_subplot(rows, min(columns, count), i + 1) for i in range(count)]


def legend(axes: Any, most: int = 12, columns: int = 4) -> None:
    """Under the axes, where it hides no curve."""
    # By handle, since Matplotlib drops a label that starts with an underscore.
    lines = [line for line in axes.lines if not line.get_label().startswith("_child")][:most]
    labels = [line.get_label()[:40] for line in lines]
    if lines:
        columns = max(1, min(columns, 64 // (4 + max(map(len, labels)))))
        place = {"loc": "upper center", "bbox_to_anchor": (0.5, 0.0), "borderaxespad": 4.2}
        axes.legend(lines, labels, ncols=columns, columnspacing=1.2, **place)


def picture(figure: Figure, heading: str, caption: str = "") -> Picture:
    image = io.BytesIO()
    figure.savefig(image, format="png", dpi=140, metadata={"Software": None})
    return Picture(heading, caption, base64.b64encode(image.getvalue()).decode())


def page(**content: Any) -> str:
    loader = jinja2.FileSystemLoader(Path(__file__).parent)
    environment = jinja2.Environment(loader=loader, autoescape=True, trim_blocks=True)
    return environment.get_template("page.html").render(content)
