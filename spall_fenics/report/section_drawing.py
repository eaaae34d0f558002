"""A case's section to scale, as SVG: its size, bars, links, cover, layers and fire."""

from dataclasses import dataclass

import numpy as np
from markupsafe import Markup

from spall_fenics.case.reinforcement import BarGroup, ReinforcementTable
from spall_fenics.case.schema import Case
from spall_fenics.case.shape import AXIS
from spall_fenics.geometry.grid import cross
from spall_fenics.physics.ops import Array
from spall_fenics.report.colours import CONCRETE, FIRE, GREY, INK, LAYERS
from spall_fenics.report.region_notes import region_shapes_mm
from spall_fenics.report.svg import Drawing, Point

_WIDTH, _HEIGHT = 330, 200
_ROOM, _MIDDLE = (150.0, 122.0), (122.0, 100.0)  # px, of the concrete with its layers
_ARROW, _ARROW_GAP, _LABEL_GAP = 11.0, 18.0, 13.0  # px
_MOST_LABELS = 9


def rings_mm(case: Case) -> list[tuple[Array, tuple[str, ...]]]:
    """A slab or a wall is a piece twice as wide as thick, with its exposed face below."""
    if thickness := case.geometry.thickness_mm:
        corners = thickness * np.array([[0.0, 0.0], [2.0, 0.0], [2.0, 1.0], [0.0, 1.0]])
        return [(corners, ("exposed", "", "unexposed", ""))]
    return [
        (1e3 * corners, tuple("" if name == AXIS else name for name in names))
        for corners, names in case.geometry.rings()
    ]


def bars_in_words(table: ReinforcementTable, group: BarGroup) -> str:
    if table.spacing_mm:
        return f"Ø{table.diameter_mm:g} at {table.spacing_mm:g}"
    return f"{len(group.x)} Ø{table.diameter_mm:.3g}"


def bar_centres_mm(table: ReinforcementTable, group: BarGroup, width: float) -> Array:
    """A mat's are spread over a piece of this width."""
    if not (spacing := table.spacing_mm):
        return 1e3 * group.x
    count = max(1, int(width / spacing + 0.5))
    across = 0.5 * width + spacing * (np.arange(count) - 0.5 * (count - 1))
    return np.array([(x, 1e3 * level) for level in group.x[:, 0] for x in across])


@dataclass(frozen=True)
class _Label:
    target: Point
    text: str


class _Section:
    def __init__(self, case: Case) -> None:
        self.case, self.rings = case, rings_mm(case)
        self.low, self.high = self.rings[0][0].min(axis=0), self.rings[0][0].max(axis=0)
        self.size = self.high - self.low
        layers = max(sum(one.thickness_mm for one in f.layers or ()) for f in case.faces.values())
        self.scale = float((_ROOM / (self.size + 2.0 * layers)).min())
        self.margin = self.scale * layers + _ARROW + 7.0  # px, beyond the concrete
        self.drawing = Drawing(_WIDTH, _HEIGHT, "The section")
        self.labels: dict[str, _Label] = {}

    def at(self, place_mm: Array) -> Point:
        x, y = self.scale * (place_mm - 0.5 * (self.low + self.high))
        return _MIDDLE[0] + float(x), _MIDDLE[1] - float(y)

    def _label(self, name: str, place_mm: Array, text: str) -> None:
        self.labels.setdefault(name, _Label(self.at(place_mm), text))

    def _layers(self, name: str, start: Array, end: Array, normal: Array) -> float:
        """Of one edge. Returns their thickness in mm."""
        out = 0.0
        for number, layer in enumerate(self.case.faces[name].layers or ()):
            near, out = out * normal, out + max(layer.thickness_mm, 1.0 / self.scale)
            band = (start + near, end + near, end + out * normal, start + out * normal)
            self.drawing.polygon(*map(self.at, band), fill=LAYERS[number % 2], edge="none")
            text = f"{layer.thickness_mm:.3g} {layer.material or 'layer'}"
            rightmost = max(start, end, key=lambda corner: corner[0])
            self._label(text, rightmost + 0.5 * (near + out * normal), text)
        return out

    def _faces(self, corners: Array, names: tuple[str, ...], is_hole: bool) -> None:
        ends = np.roll(corners, -1, axis=0)
        side = np.sign(cross(corners, ends).sum()) * (-1.0 if is_hole else 1.0)
        gap, way = _ARROW_GAP / self.scale, 0.0
        for start, end, name in zip(corners, ends, names, strict=True):
            length = float(np.hypot(*(end - start)))
            along = (end - start) / length
            normal = side * np.array([along[1], -along[0]])
            out = self._layers(name, start, end, normal) if name else 0.0
            if name and self.case.faces[name].fire:
                for distance in np.arange((0.5 * gap - way) % gap, length, gap):
                    tip = start + distance * along + (out + 2.0 / self.scale) * normal
                    tail = tip + _ARROW / self.scale * normal
                    self.drawing.arrow(self.at(tail), self.at(tip), FIRE)
            way += length

    def concrete(self) -> None:
        for number, (corners, _) in enumerate(self.rings):
            self.drawing.polygon(*map(self.at, corners), fill="#fff" if number else CONCRETE)
        for corners, colour in region_shapes_mm(self.case):
            self.drawing.polygon(*map(self.at, corners), fill=colour, edge="none")
        for number, (corners, names) in enumerate(self.rings):
            self._faces(corners, names, is_hole=number > 0)

    def _link_line(self, inset_mm: float) -> list[Array]:
        inner = self.case.geometry.polygon().buffer(-1e-3 * inset_mm, join_style="mitre")
        parts = getattr(inner, "geoms", [inner])
        return [1e3 * np.array(part.exterior.coords) for part in parts if not part.is_empty]

    def links(self) -> None:
        if not (links := self.case.links) or self.case.role.is_strip:
            return
        for line in self._link_line(self.case.link_cover_mm + 0.5 * links.diameter_mm):
            width = max(self.scale * links.diameter_mm, 0.7)
            self.drawing.line(*map(self.at, line), colour="#616e7c", width=width)
            middle = np.unique(line[np.isclose(line[:, 0], line[:, 0].max())], axis=0).mean(axis=0)
            self._label("links", middle, f"links Ø{links.diameter_mm:g} at {links.spacing_mm:g}")

    def bars(self) -> None:
        tables = self.case.reinforcement or ()
        for number, (table, group) in enumerate(zip(tables, self.case.bars, strict=True)):
            centres = bar_centres_mm(table, group, float(self.size[0]))
            radius = max(0.5 * self.scale * table.diameter_mm, 1.0)
            for centre in centres:
                if group.is_cross:
                    ends = (self.at(np.array([x, centre[1]])) for x in (0.0, self.size[0]))
                    self.drawing.line(*ends, colour="#616e7c", width=2.0 * radius)
                else:
                    self.drawing.circle(self.at(centre), radius)
            rightmost = max(centres, key=lambda centre: centre[0])
            self._label(f"bars {number}", rightmost, bars_in_words(table, group))

    def _nearest_steel(self) -> tuple[Array, Array]:
        """The place on a face that covers the bar nearest the fire, and that bar's centre."""
        case, tables = self.case, self.case.reinforcement or ()
        groups = zip(tables, case.bars, strict=True)
        centres = np.vstack([bar_centres_mm(*group, float(self.size[0])) for group in groups])
        if case.role.is_strip:
            faces = {"exposed": 0.0, "unexposed": self.size[1]}
            pairs = [(np.array([c[0], faces[name]]), c) for name in case.heated for c in centres]
            face, centre = min(pairs, key=lambda pair: round(abs(pair[0][1] - pair[1][1]), 6))
            if abs(face[1] - centre[1]) > 0.5 * self.size[1]:  # as in a cantilever
                face[1] = self.size[1] - face[1]
            return face, centre
        import shapely

        faces, bars = case.geometry.lines(case.heated), shapely.MultiPoint(1e-3 * centres)
        face, centre = 1e3 * np.array(shapely.shortest_line(faces, bars).coords)
        return face, centre

    def _over_the_bar(self, centre: Array, axis_distance: float) -> float:
        groups = zip(self.case.reinforcement or (), self.case.bars, strict=True)
        diameter = max(
            table.diameter_mm
            for table, group in groups
            for other in bar_centres_mm(table, group, float(self.size[0]))
            if np.allclose(other, centre)
        )
        return axis_distance - 0.5 * diameter

    def cover(self) -> None:
        case = self.case
        if not case.bars:
            return
        face, centre = self._nearest_steel()
        axis_distance = float(np.hypot(*(centre - face)))
        cover = case.link_cover_mm if case.links else self._over_the_bar(centre, axis_distance)
        steel = face + cover * (centre - face) / axis_distance
        self.drawing.line(self.at(face), self.at(steel), width=1.4)
        x, y = self.at(0.5 * (face + steel))
        left, bottom = self.at(self.low)
        end = left - 8.0, bottom + self.margin + 3.0
        self.drawing.line((x, y), end, colour=GREY)
        self.drawing.text((end[0] - 30.0, end[1] + 6.0), f"cover {cover:.3g}", "start")

    def dimensions(self) -> None:
        (left, bottom), (right, top) = self.at(self.low), self.at(self.high)
        x, y = left - (10.0 if self.case.role.is_strip else self.margin), top - self.margin
        if diameter := self.case.geometry.diameter_mm:
            self.drawing.dimension((left, y), (right, y), f"Ø{diameter:g}")
            return
        self.drawing.dimension((x, top), (x, bottom), f"{self.size[1]:.4g}")
        if not self.case.role.is_strip:
            self.drawing.dimension((left, y), (right, y), f"{self.size[0]:.4g}")

    def leaders(self) -> None:
        """From the top down, each clear of the one above."""
        labels = sorted(list(self.labels.values())[:_MOST_LABELS], key=lambda one: one.target[1])
        x, y = self.at(self.high)[0] + self.margin + 4.0, 0.0
        for number, label in enumerate(labels):
            lowest = _HEIGHT - _LABEL_GAP * (len(labels) - number)
            y = min(max(label.target[1] - 6.0, y + _LABEL_GAP), lowest)
            self.drawing.line(label.target, (x, y), colour=INK, width=0.4)
            self.drawing.text((x + 2.0, y), label.text, "start")


def section_drawing(case: Case) -> Markup:
    section = _Section(case)
    section.concrete()
    section.links()
    section.bars()
    section.cover()
    section.dimensions()
    section.leaders()
    return section.drawing.svg
