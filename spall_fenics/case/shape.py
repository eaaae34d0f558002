"""The [geometry] table: a wall, a section with a name on each edge, or a solid."""

from collections.abc import Collection
from dataclasses import astuple, dataclass
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import StrictBool, StrictStr, model_validator

from spall_fenics.keys import METRES, KeyProblem, Table, key, within
from spall_fenics.physics.ops import Array, Value
from spall_fenics.readers.rings import FARTHEST

MOST_CELLS = 100_000
MOST_NODES = 500_000
AXIS = "the axis"
"""Stands for a face on the edges that lie on the axis of a body of revolution."""
_ON_THE_AXIS = 1e-9  # m
_SECTION = {"surface_cell_mm", "core_cell_mm"}
_REQUIRED = {
    "wall": ("thickness_mm",),
    "rectangle": ("width_mm", "height_mm"),
    "circle": ("diameter_mm",),
    "cylinder": ("diameter_mm", "height_mm"),
    "block": ("width_mm", "height_mm", "length_mm"),
    "polygon": ("vertices_mm", "edges"),
    "mesh": ("file",),
}
_OPTIONAL = {
    "wall": {"cells", "specimen_width_mm"},
    "polygon": {*_SECTION, "holes", "axisymmetric"},
    "mesh": {
        *_SECTION,
        "length_unit",
        "drawing_layers",
        "small_circles",
        "axisymmetric",
        "as_read",
    },
}
_FACES = {
    "wall": ("exposed", "unexposed"),
    "rectangle": ("bottom", "right", "top", "left"),
    "circle": ("around",),
    "cylinder": ("bottom", "around", "top"),
    "block": ("bottom", "right", "top", "left", "front", "back"),
}
type Length = Annotated[float, within(5, 20_000, METRES)]
type Coordinate = Annotated[float, within(-FARTHEST, FARTHEST)]
type Vertices = tuple[tuple[Coordinate, Coordinate], ...]
type NamedRing = tuple[Array, tuple[str, ...]]


@dataclass(frozen=True)
class Cells:
    """The sizes of a section's cells, in m. They lie in thin layers under the heated faces."""

    across: float
    corner: float
    """Along a face, at its corners."""
    along: float
    core: float

    def refined(self, times: int) -> "Cells":
        return Cells(*(size / times for size in astuple(self)))

    def thickness(self, depth: Value) -> Value:
        """Of a layer. The drying front is steepest while it is shallow."""
        return np.minimum(self.across * (1.0 + depth / 10e-3 + (depth / 30e-3) ** 2), self.core)

    def thickness_if_cold(self, depth: Value) -> Value:
        """Of a solid's layer under a face without a fire, through which it dries more slowly."""
        return np.minimum(2.0 * self.corner * (1.0 + depth / 10e-3), self.core)

    def depths(self, deepest: float, is_cold: bool = False) -> Array:
        """Of the layers' nodes, from 0 to past `deepest`."""
        found, thickness = [0.0], self.thickness_if_cold if is_cold else self.thickness
        while found[-1] <= deepest:
            found.append(found[-1] + thickness(found[-1]))
        return np.array(found)


def _with_its_axis(corners: Array, faces: tuple[str, ...]) -> NamedRing:
    is_on_it = corners[:, 0] < _ON_THE_AXIS
    lies_on_it = is_on_it & np.roll(is_on_it, -1)
    return corners, tuple(AXIS if on else face for on, face in zip(lies_on_it, faces, strict=True))


class HoleTable(Table):
    vertices_mm: Vertices = key("The corners of a hole", ...)
    edges: tuple[StrictStr, ...] = key("A face name for each of its edges", ...)


class SolidAsRead(Table):
    """What is known of a gmsh file of tetrahedra. It is no key of a case file."""

    faces: tuple[StrictStr, ...]
    bounds_mm: tuple[tuple[float, float, float], tuple[float, float, float]]
    digest: StrictStr


class GeometryTable(Table):
    shape: Literal["wall", "rectangle", "circle", "polygon", "mesh", "cylinder", "block"] = key(
        "A wall is 1-D, a cylinder axisymmetric and a block 3-D; the others are cross-sections",
        "wall",
    )
    thickness_mm: Length | None = key("Wall; its faces are exposed and unexposed")
    cells: Annotated[int, within(4, MOST_CELLS)] | None = key(
        "Wall: this many cells, graded as in the paper", absent="0.4 mm at a heated face, growing"
    )
    specimen_width_mm: Length | None = key(
        "Wall: a furnace specimen's shorter side. Small ones spall less", absent="a real member"
    )
    width_mm: Length | None = key("Rectangle or block, from x = 0 at its left face to its right")
    height_mm: Length | None = key(
        "Rectangle, block or cylinder, from y = 0 at its bottom face to its top"
    )
    length_mm: Length | None = key("Block, from z = 0 at its front face to its back")
    diameter_mm: Length | None = key("Circle about (0, 0), or cylinder; its face is around")
    vertices_mm: Vertices | None = key("Polygon: its corners [[x, y], …], either way round")
    edges: tuple[StrictStr, ...] | None = key("Polygon: the face of the edge after each corner")
    holes: tuple[HoleTable, ...] | None = key("Polygon: a list of tables of the keys below")
    axisymmetric: StrictBool | None = key(
        "Polygon or 2-D mesh: it is turned about x = 0, and its points are [r, z]", absent="false"
    )
    file: StrictStr | None = key(
        "Mesh: a gmsh file or a DXF drawing, whose groups or layers are the faces. Tetrahedra make "
        "a solid"
    )
    length_unit: Literal["m", "cm", "mm", "in", "ft"] | None = key(
        "Mesh: the unit of its coordinates", absent="a drawing's own"
    )
    drawing_layers: tuple[StrictStr, ...] | None = key(
        "DXF: those that hold the outline", absent="all that are on"
    )
    small_circles: Literal["bars", "holes"] | None = key(
        "DXF: what circles of up to 50 mm are", absent="bars, unless their layer or size says ducts"
    )
    surface_cell_mm: Annotated[float, within(0.1, 500, METRES)] | None = key(
        "Section or solid: the cell size at heated corners; the other cells are in proportion",
        absent="2, or less in a thin section",
    )
    core_cell_mm: Annotated[float, within(0.1, 2000, METRES)] | None = key(
        "Section or solid: the largest cell", absent="12 surface cells, or more in a large one"
    )
    as_read: SolidAsRead | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        required = _REQUIRED[self.shape]
        allowed = {"shape", *required, *_OPTIONAL.get(self.shape, _SECTION)}
        for name in sorted(self.given().keys() - allowed):
            takes = ", ".join(sorted(allowed - {"shape", "as_read"}))
            raise KeyProblem(name, f"is not for a {self.shape}, which takes {takes}")
        for name in required:
            if getattr(self, name) is None:
                raise KeyProblem(name, f"is missing. A {self.shape} needs it")
        if self.shape == "mesh" and not (self.length_unit or self.is_drawing):
            why = 'A gmsh file has no unit: give "m", "cm", "mm" or "in"'
            raise KeyProblem("length_unit", f"is missing. {why}")
        if self.as_read and self.axisymmetric:
            raise KeyProblem("axisymmetric", "is for a 2-D mesh, but this is a solid. Remove it")
        if self.shape == "polygon":
            self._check_polygon()
        return self

    @model_validator(mode="before")
    @classmethod
    def _from_file(cls, value: Any) -> Any:
        named = isinstance(value, dict) and "file" in value
        is_mesh = named and str(value.get("shape", "dxf")).lower() == "dxf"
        return value | {"shape": "mesh"} if is_mesh else value

    @property
    def is_drawing(self) -> bool:
        return (self.file or "").lower().endswith(".dxf")

    @property
    def is_revolved(self) -> bool:
        return self.shape == "cylinder" or bool(self.axisymmetric)

    @property
    def is_solid(self) -> bool:
        return self.shape == "block" or self.as_read is not None

    @property
    def is_unread(self) -> bool:
        return self.shape == "mesh" and not self.as_read

    @property
    def bounds_mm(self) -> Array:
        """The lowest and the highest corner of the box round a solid."""
        if self.as_read:
            return np.array(self.as_read.bounds_mm)
        return np.array([[0.0] * 3, [self.width_mm, self.height_mm, self.length_mm]], dtype=float)

    def _check_polygon(self) -> None:
        import shapely

        for corners, names in self._written_rings():
            closed = len(corners) > 1 and corners[0] == corners[-1]
            if len(set(corners)) < 3:
                raise KeyProblem("vertices_mm", "a polygon needs three or more different corners")
            needed = len(corners) - 1 if closed else len(corners)
            if len(names) != needed:
                raise KeyProblem("edges", f"has {len(names)} names for {needed} edges; name each")
            if len(set(corners)) != len(names):
                raise KeyProblem("vertices_mm", "the outline passes a corner twice; list it once")
        polygon = self.polygon()
        if not polygon.is_valid:
            place = shapely.is_valid_reason(shapely.transform(polygon, lambda p: 1e3 * p))
            raise KeyProblem(
                "vertices_mm",
                f"the outline crosses or touches itself ({place}). List the corners in order",
            )
        size = 1e3 * float(np.ptp(self.rings()[0][0], axis=0).max())
        if not 5.0 <= size <= 20_000.0:
            raise KeyProblem(
                "vertices_mm",
                f"the section is {size:g} mm across, outside 5 to 20000. Check the unit of length",
            )
        if self.axisymmetric and polygon.bounds[0] < -_ON_THE_AXIS:
            message = f"the section reaches x = {1e3 * polygon.bounds[0]:g} mm, across the axis"
            raise KeyProblem("axisymmetric", f"{message}. Give only its half at x ≥ 0")

    @property
    def face_names(self) -> tuple[str, ...]:
        if self.shape in _FACES:
            return _FACES[self.shape]
        if self.as_read:
            return self.as_read.faces
        names = (name for _, names in self.rings() for name in names)
        return tuple(dict.fromkeys(name for name in names if name != AXIS))

    def rings(self) -> list[NamedRing]:
        """The outline, then the holes: corners in m, and the face of the edge after each."""
        unit = np.array([[0.0, 0.0], [1.0, 0.0], [1.0, 1.0], [0.0, 1.0]])
        if self.shape == "rectangle":
            return [(1e-3 * unit * np.array([self.width_mm, self.height_mm]), _FACES["rectangle"])]
        if self.shape == "cylinder":
            sides = np.array([0.5 * (self.diameter_mm or 0.0), self.height_mm])
            return [(1e-3 * unit * sides, (*_FACES["cylinder"], AXIS))]
        if self.shape == "circle":
            radius = 0.5e-3 * (self.diameter_mm or 0.0)
            count = 4 * max(12, round(0.5 * np.pi * radius / self._surface_cell(radius)))
            angle = np.linspace(0.0, 2.0 * np.pi, count, endpoint=False)
            return [(radius * np.column_stack([np.cos(angle), np.sin(angle)]), ("around",) * count)]
        written = self._written_rings()
        rings = [(1e-3 * np.array(corners)[: len(names)], names) for corners, names in written]
        return [_with_its_axis(*ring) for ring in rings] if self.axisymmetric else rings

    def _written_rings(self) -> list[tuple[Vertices, tuple[str, ...]]]:
        holes = [(hole.vertices_mm, hole.edges) for hole in self.holes or ()]
        return [(self.vertices_mm or (), self.edges or ()), *holes]

    def polygon(self) -> Any:
        import shapely

        outline, *holes = (corners for corners, _ in self.rings())
        return shapely.Polygon(outline, holes)

    @property
    def sides_mm(self) -> tuple[float, float]:
        """The shorter and the longer side of the least rectangle round it; a wall's thickness."""
        if self.thickness_mm:
            return self.thickness_mm, self.thickness_mm
        if self.is_solid:
            sides = np.ptp(self.bounds_mm, axis=0)
            return float(sides.min()), float(sides.max())
        import shapely

        corners = np.array(shapely.oriented_envelope(self.polygon()).exterior.coords)[:3]
        short, long = np.sort(1e3 * np.linalg.norm(np.diff(corners, axis=0), axis=1)).round(6)
        return float(short), float(long)

    def lines(self, faces: Collection[str]) -> Any:
        """The edges of these faces."""
        import shapely

        return shapely.MultiLineString(
            [
                (start, end)
                for corners, names in self.rings()
                for start, end, name in zip(corners, np.roll(corners, -1, 0), names, strict=True)
                if name in faces
            ]
        )

    def _surface_cell(self, radius: float) -> float:
        return 1e-3 * self.surface_cell_mm if self.surface_cell_mm else min(2e-3, radius / 6.0)

    def cell_sizes(self, wet: bool) -> Cells:
        """A drying front needs thinner layers than heat alone does."""
        if self.is_solid:
            radius, in_a_large_one = 0.5e-3 * self.sides_mm[0], 1e-3 * self.sides_mm[1] / 8
        else:
            polygon = self.polygon()
            radius = 2.0 * polygon.area / polygon.length
            in_a_large_one = radius / 10
        surface = self._surface_cell(radius)
        core = max(12.0 * surface, in_a_large_one)
        core = 1e-3 * self.core_cell_mm if self.core_cell_mm else core
        core, (across, along) = max(core, surface), (0.2, 4.0) if wet else (0.5, 2.0)
        return Cells(across * surface, surface, min(along * surface, core), core)

    def likely_nodes(self, heated: Collection[str], wet: bool) -> float:
        """About how many nodes the whole of a section's mesh will have."""
        cells, length, area = self.cell_sizes(wet), self.lines(heated).length, self.polygon().area
        return length / cells.along * len(cells.depths(area / length)) + area / cells.core**2
