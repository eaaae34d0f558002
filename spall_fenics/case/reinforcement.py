"""The [[reinforcement]] tables: bars and tendons of one size and steel, and where they lie."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import Field, StrictBool, StrictStr, model_validator

from spall_fenics.case.shape import GeometryTable, Vertices
from spall_fenics.keys import METRES, KeyProblem, Table, key, within
from spall_fenics.physics.ops import Array
from spall_fenics.physics.steel import Steel

MOST_GROUPS, MOST_BARS = 50, 500
_UNBONDED = (
    "an unbonded tendon is not modelled: its stress does not follow the section, and it breaks "
    "where it is hottest. Leave it out, and limit its temperature with output.cover_mm and "
    "criteria.steel_C = 350"
)
_USUAL_YIELD_MPA = 500.0
type Count = Annotated[int, within(1, 100)]


@dataclass(frozen=True, eq=False)
class BarGroup:
    steel: Steel
    x: Array
    """Bars × dimensions, in m."""
    area: float
    """m² of each bar; in a wall, per m."""
    diameter: float
    is_cross: bool = False
    """Whether they run along the other span of a slab."""


class ReinforcementTable(Table):
    diameter_mm: Annotated[float, within(1, 100, METRES)] = key("Of each bar or tendon", ...)
    area_mm2: Annotated[float, within(0.5, 8000)] | None = key(
        "Of each, as for a strand", absent="that of the circle"
    )
    yield_MPa: Annotated[float, within(150, 2200, {"in Pa": 1e-6})] = key(
        "f_y of a bar; f_pk of a tendon", 0.0, absent="500 for a bar"
    )
    kind: Literal["hot-rolled", "cold-worked", "tendon"] = key(
        "Sets the hot strength", "hot-rolled"
    )
    ductility: Literal["A", "B", "C"] | None = key(
        "Bar: class A starts to break at 5 % of strain, B and C at 15 %",
        absent="A if cold-worked, or else B",
    )
    prestress_MPa: Annotated[float, within(0, 2000)] | None = key(
        "Tendon: after its losses, where the concrete beside it has no strain"
    )
    bonded: StrictBool | None = key("Tendon: only a bonded one is modelled", absent="true")
    at_mm: Annotated[Vertices, Field(max_length=MOST_BARS)] | None = key(
        "Section: the centres [[x, y], …]"
    )
    from_drawing: StrictBool | StrictStr | None = key(
        "In place of at_mm: true for the small circles of the DXF, or the name of their layer. "
        "They give their own diameters; diameter_mm then picks those of one size"
    )
    cover_mm: Annotated[float, within(5, 300, METRES)] | None = key(
        "The nominal cover, which is to the links where there are any"
    )
    depth_mm: Annotated[float, within(1, 20_000, METRES)] | None = key(
        "In place of cover_mm: the axis distance, from their face to their centres"
    )
    face: Literal["bottom", "top", "exposed", "unexposed", "both"] | None = key(
        "Where they lie. A slab's bottom is its exposed face", absent="bottom, or exposed"
    )
    direction: Literal["main", "cross"] | None = key(
        "Slab: cross bars run along cross_span_m, and lie inside the main ones", absent="main"
    )
    spacing_mm: Annotated[float, within(2, 5000, METRES)] | None = key(
        "Slab or wall: between the centres"
    )
    bars: tuple[Count, ...] | None = key(
        "In place of at_mm: how many in a beam's row, or round a column. Or [across, up]"
    )

    from_m: Annotated[float, within(0, 480, {"in mm": 1e-3})] | None = key(
        "In a span: from where they are fully anchored, counted from the left end", absent="0"
    )
    to_m: Annotated[float, within(0, 480, {"in mm": 1e-3})] | None = key(
        "In a span: up to where", absent="the right end"
    )

    @property
    def extent(self) -> tuple[float, float]:
        return self.from_m or 0.0, np.inf if self.to_m is None else self.to_m

    @property
    def is_on_top(self) -> bool:
        return self.face in ("top", "unexposed")

    @model_validator(mode="before")
    @classmethod
    def _refuse_unbonded(cls, value: Any) -> Any:
        if isinstance(value, dict) and value.get("bonded") is False:
            raise KeyProblem("bonded", _UNBONDED)
        if isinstance(value, dict) and "unbonded" in str(value.get("kind")).lower():
            raise KeyProblem("kind", _UNBONDED)
        if isinstance(value, dict) and value.get("from_drawing"):
            return {"diameter_mm": 1.0} | value  # until the drawing has been read
        return value

    @model_validator(mode="after")
    def _check(self) -> Self:
        is_tendon = self.kind == "tendon"
        if self.extent[1] <= self.extent[0]:
            raise KeyProblem("to_m", "must lie beyond from_m. Raise it")
        if self.cover_mm and self.depth_mm:
            raise KeyProblem("depth_mm", "cover_mm places the bars too. Keep one of them")
        if not self.yield_MPa and is_tendon:
            raise KeyProblem("yield_MPa", "is missing. A tendon needs it")
        if not self.yield_MPa:
            self.derive("yield_MPa", _USUAL_YIELD_MPA)
        if is_tendon and self.prestress_MPa is None:
            raise KeyProblem("prestress_MPa", "is missing. A tendon needs it, even if it is 0")
        if is_tendon and self.ductility:
            raise KeyProblem("ductility", "is for bars. A tendon has its own limits: remove it")
        if self.prestress_MPa and not is_tendon:
            raise KeyProblem("prestress_MPa", 'is for kind = "tendon". Remove it, or set the kind')
        if (self.prestress_MPa or 0.0) > 0.9 * self.yield_MPa:
            raise KeyProblem("prestress_MPa", "is above 0.9 of the tendon's strength. Lower it")
        if self.yield_MPa > 900.0 and not is_tendon:
            raise KeyProblem("yield_MPa", 'is beyond any bar. Lower it, or set kind = "tendon"')
        return self

    def _centres(self, geometry: GeometryTable) -> Array:
        """In mm."""
        if self.from_drawing:
            raise KeyProblem("from_drawing", "needs a DXF drawing in geometry.file")
        given = self.given().keys() & {"at_mm", "depth_mm", "spacing_mm", "bars"}
        if self.at_mm and (self.cover_mm or self.face):
            name = "cover_mm" if self.cover_mm else "face"
            raise KeyProblem(name, "at_mm places the bars too. Keep one of them")
        depth, counts = self.depth_mm or 0.0, self.bars or ()
        if geometry.shape == "wall":
            for name in sorted(given ^ {"depth_mm", "spacing_mm"}):
                message = "a slab's or a wall's bars take spacing_mm, and cover_mm or depth_mm"
                raise KeyProblem(name, message)
            return self._at_its_face(np.array([[depth]]), geometry.thickness_mm or 0.0)
        if given == {"at_mm"} and self.at_mm:
            return np.array(self.at_mm)
        if given == {"depth_mm", "bars"} and geometry.diameter_mm and len(counts) == 1:
            angle = 2.0 * np.pi * np.arange(counts[0]) / counts[0]
            return (0.5 * geometry.diameter_mm - depth) * np.c_[np.sin(angle), -np.cos(angle)]
        if given == {"depth_mm", "bars"} and geometry.width_mm and len(counts) == 2:
            x = np.linspace(depth, geometry.width_mm - depth, counts[0])
            y = np.linspace(depth, (geometry.height_mm or 0.0) - depth, counts[1])
            x = x if len(x) > 1 else np.array([0.5 * geometry.width_mm])
            grid = np.array([(a, b) for b in y for a in x if a in x[[0, -1]] or b in y[[0, -1]]])
            return self._at_its_face(grid, geometry.height_mm or 0.0) if len(y) == 1 else grid
        raise KeyProblem(
            "at_mm",
            "a section's bars take at_mm = [[x, y], …]. In a rectangle or a circle, give bars "
            "instead, with cover_mm or depth_mm",
        )

    def _at_its_face(self, at_the_bottom: Array, height: float) -> Array:
        at_the_top = at_the_bottom.copy()
        at_the_top[:, -1] = height - at_the_bottom[:, -1]
        if self.face == "both":
            return np.concatenate([at_the_bottom, at_the_top])
        return at_the_top if self.is_on_top else at_the_bottom

    def group(self, geometry: GeometryTable) -> BarGroup:
        area = 1e-6 * (self.area_mm2 or 0.25 * np.pi * self.diameter_mm**2)
        ductility = self.ductility or ("A" if self.kind == "cold-worked" else "B")
        steel = Steel(self.kind, 1e6 * self.yield_MPa, 1e6 * (self.prestress_MPa or 0.0), ductility)
        x = 1e-3 * self._centres(geometry)
        area *= 1e3 / (self.spacing_mm or 1e3)
        return BarGroup(steel, x, area, 1e-3 * self.diameter_mm, self.direction == "cross")

    def check_place(self, geometry: GeometryTable) -> None:
        centres = self._centres(geometry)
        if geometry.thickness_mm:
            room = np.minimum(centres[:, 0], geometry.thickness_mm - centres[:, 0])
        else:
            import shapely

            polygon, points = geometry.polygon(), shapely.points(1e-3 * centres)
            room = 1e3 * shapely.distance(points, polygon.boundary) * polygon.contains(points)
        for centre in centres[room < 0.5 * self.diameter_mm - 1e-9][:1]:
            place = ", ".join(f"{c:g}" for c in centre)
            message = f"the bar at {place} mm is wholly or partly outside the concrete. Move it in"
            name = "at_mm" if self.at_mm else "cover_mm" if self.cover_mm else "depth_mm"
            raise KeyProblem(name, message)
        gaps = np.linalg.norm(centres[:, None] - centres, axis=2) + 1e9 * np.eye(len(centres))
        if min(gaps.min(), self.spacing_mm or np.inf) < self.diameter_mm - 1e-9:
            name = "spacing_mm" if self.spacing_mm else "at_mm" if self.at_mm else "bars"
            raise KeyProblem(name, "the bars overlap. Set them further apart")


def check_apart(tables: Sequence[ReinforcementTable], geometry: GeometryTable) -> None:
    """Bars of two groups must not overlap. A wall's may lie side by side, if there is room."""
    for (first, a), (second, b) in combinations(enumerate(tables), 2):
        if a.extent[1] <= b.extent[0] or b.extent[1] <= a.extent[0]:
            continue
        centres = b._centres(geometry)
        gaps = np.linalg.norm(a._centres(geometry)[:, None] - centres, axis=2).min(axis=0)
        if gaps.min() >= 0.5 * (a.diameter_mm + b.diameter_mm) - 1e-9:
            continue
        if a.spacing_mm and b.spacing_mm:
            has_room = a.diameter_mm / a.spacing_mm + b.diameter_mm / b.spacing_mm <= 1.0
            if has_room and a != b:
                continue
        place = ", ".join(f"{c:g}" for c in centres[gaps.argmin()])
        message = f"its bar at {place} mm overlaps one of reinforcement.{first}. Give each bar once"
        if a.spacing_mm:
            message += ", at the spacing of all together"
        raise KeyProblem(f"reinforcement.{second}", message)
