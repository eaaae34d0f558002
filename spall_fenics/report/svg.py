"""A small drawing as inline SVG. Places are in pixels from its top left corner."""

import math
from collections.abc import Iterable

from markupsafe import Markup, escape

from spall_fenics.report.colours import INK

type Point = tuple[float, float]
_HEAD_LENGTH, _HEAD_WIDTH, _TICK = 4.5, 2.0, 3.0


class Drawing:
    def __init__(self, width: float, height: float, label: str) -> None:
        self._size, self._label, self._parts = (width, height), label, list[str]()

    def _add(self, tag: str, text: str = "", **attributes: float | str) -> None:
        written = (
            f'{name.replace("_", "-")}="{escape(v) if isinstance(v, str) else format(v, "z.1f")}"'
            for name, v in attributes.items()
        )
        self._parts.append(f"<{tag} {' '.join(written)}>{escape(text)}</{tag}>")

    @staticmethod
    def _listed(points: Iterable[Point]) -> str:
        return " ".join(f"{x:z.1f},{y:z.1f}" for x, y in points)

    def line(self, *points: Point, colour: str = INK, width: float = 0.7, dashes: str = "") -> None:
        look = {"stroke": colour, "stroke_dasharray": dashes or "none", "fill": "none"}
        self._add("polyline", "", points=self._listed(points), stroke_width=width, **look)

    def polygon(self, *points: Point, fill: str = "none", edge: str = INK) -> None:
        self._add("polygon", points=self._listed(points), fill=fill, stroke=edge, stroke_width=0.7)

    def rectangle(self, corner: Point, opposite: Point, fill: str = "none") -> None:
        (left, top), (right, bottom) = corner, opposite
        self.polygon(corner, (right, top), opposite, (left, bottom), fill=fill)

    def circle(self, centre: Point, radius: float, fill: str = INK, edge: str = "none") -> None:
        self._add("circle", cx=centre[0], cy=centre[1], r=radius, fill=fill, stroke=edge)

    def text(self, at: Point, text: str, anchor: str = "middle", colour: str = INK) -> None:
        """`at` is level with the middle of the letters."""
        self._add("text", text, x=at[0], y=at[1] + 3.5, text_anchor=anchor, fill=colour)

    def upright_text(self, at: Point, text: str) -> None:
        turned = f"translate({at[0] + 3.5:.1f} {at[1]:.1f}) rotate(-90)"
        self._add("text", text, transform=turned, text_anchor="middle", fill=INK)

    def arrow(self, tail: Point, tip: Point, colour: str = INK, width: float = 0.7) -> None:
        (x, y), length = tip, math.dist(tail, tip)
        dx, dy = (x - tail[0]) / length, (y - tail[1]) / length
        back = x - _HEAD_LENGTH * dx, y - _HEAD_LENGTH * dy
        left = back[0] - _HEAD_WIDTH * dy, back[1] + _HEAD_WIDTH * dx
        right = back[0] + _HEAD_WIDTH * dy, back[1] - _HEAD_WIDTH * dx
        self.line(tail, back, colour=colour, width=width)
        self.polygon(tip, left, right, fill=colour, edge=colour)

    def dimension(self, start: Point, end: Point, text: str) -> None:
        """Level or upright, with its text above it or to its left."""
        self.line(start, end)
        for x, y in (start, end):
            self.line((x - _TICK, y + _TICK), (x + _TICK, y - _TICK))
        x, y = 0.5 * (start[0] + end[0]), 0.5 * (start[1] + end[1])
        if start[1] == end[1]:
            self.text((x, y - 7.0), text)
        else:
            self.upright_text((x - 7.0, y), text)

    @property
    def svg(self) -> Markup:
        width, height = self._size
        return Markup(
            f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {width} {height}" '
            f'width="{width}" role="img" aria-label="{escape(self._label)}" font-size="10">'
            f"{''.join(self._parts)}</svg>"
        )
