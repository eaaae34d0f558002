"""Members as an engineer draws them, and their case data. Sizes are in mm, and spans in m."""

from dataclasses import dataclass, replace

FIRE = {"fire": "iso834"}
BEYOND_THE_CLASS = 1.5
"""A run lasts this many times the member's class."""
WIRE = 1


@dataclass(frozen=True)
class Bars:
    """A row along the top or the bottom."""

    face: str
    diameter: float
    spacing: float | None = None
    """In a slab."""
    across: tuple[float, ...] = ()
    """In a beam: from its left side to each."""
    extent: tuple[float, float] | None = None


@dataclass(frozen=True)
class Links:
    diameter: float
    spacing: float


@dataclass(frozen=True, kw_only=True)
class Designed:
    seed: int
    grade: str
    minutes: int
    """Its class by the tables."""
    Gk: float
    """With its own weight: kN/m² on a slab, kN/m on a beam and kN on a column."""
    Qk: float
    psi: float
    cover: float
    """Over the main bars, on the fire's side."""
    steel: str = "hot-rolled"
    has_wire: bool = False

    @property
    def fire_load(self):
        return self.Gk + self.psi * self.Qk

    def with_twice_the_load(self):
        return replace(self, Gk=2 * self.Gk, Qk=2 * self.Qk)

    def _bars(self, diameter, **place):
        return {"diameter_mm": diameter, "yield_MPa": 500, "kind": self.steel} | place

    def _common(self):
        return {
            "physics": "conduction",
            "concrete": {"grade": self.grade},
            "criteria": {"rating": f"R{self.minutes}"},
            "time": {"duration_min": BEYOND_THE_CLASS * self.minutes},
        }


@dataclass(frozen=True, kw_only=True)
class Spanning(Designed):
    spans: tuple[float, ...]
    depth: float
    top_cover: float
    bars: tuple[Bars, ...]

    def with_half_the_cover(self):
        """The soffit comes nearer to the bars, so that they gain no lever arm."""
        lost = self.cover / 2
        return replace(self, cover=self.cover - lost, depth=self.depth - lost)

    def _level(self, bars):
        if bars.face == "bottom":
            return self.cover + bars.diameter / 2
        return self.depth - self.top_cover - bars.diameter / 2

    def _row(self, bars, **place):
        extent = {"from_m": bars.extent[0], "to_m": bars.extent[1]} if bars.extent else {}
        return self._bars(bars.diameter, **place, **extent)

    def _common(self):
        member = {"kind": "span", "spans_m": list(self.spans), "load_kN_m": self.fire_load}
        return super()._common() | {"member": member}


@dataclass(frozen=True, kw_only=True)
class Slab(Spanning):
    def case(self):
        rows = [self._row(b, depth_mm=self._level(b), spacing_mm=b.spacing) for b in self.bars]
        if self.has_wire:
            rows.append(self._bars(WIRE, depth_mm=self.depth - 10, spacing_mm=5000))
        return self._common() | {
            "geometry": {"shape": "wall", "thickness_mm": self.depth},
            "faces": {"exposed": FIRE, "unexposed": {}},
            "reinforcement": rows,
        }


@dataclass(frozen=True, kw_only=True)
class Beam(Spanning):
    width: float
    links: Links | None

    def without_links(self):
        return replace(self, links=None)

    def case(self):
        rows = [self._row(b, at_mm=[[x, self._level(b)] for x in b.across]) for b in self.bars]
        if self.has_wire:
            rows.append(self._bars(WIRE, at_mm=[[self.width / 2, self.depth - 15]]))
        data = self._common() | {
            "geometry": {"shape": "rectangle", "width_mm": self.width, "height_mm": self.depth},
            "faces": {"left": FIRE, "right": FIRE, "bottom": FIRE, "top": {"insulated": True}},
            "reinforcement": rows,
        }
        if self.links:
            data["links"] = {"diameter_mm": self.links.diameter, "spacing_mm": self.links.spacing}
        return data


@dataclass(frozen=True, kw_only=True)
class Column(Designed):
    side: float
    diameter: float
    bars_a_side: int
    height: float
    length_in_fire: float
    eccentricity: float

    def with_half_the_cover(self):
        return replace(self, cover=self.cover / 2, side=self.side - self.cover)

    def case(self):
        axis, count = self.cover + self.diameter / 2, self.bars_a_side
        rows = [self._bars(self.diameter, depth_mm=axis, bars=[count, count])]
        if self.has_wire:
            rows.append(self._bars(WIRE, at_mm=[[self.side / 2, self.side / 2]]))
        return self._common() | {
            "geometry": {"shape": "rectangle", "width_mm": self.side, "height_mm": self.side},
            "faces": dict.fromkeys(("left", "right", "bottom", "top"), FIRE),
            "reinforcement": rows,
            "mechanics": {
                "restraint": "free",
                "load_kN": self.fire_load,
                "eccentricity_mm": self.eccentricity,
                "buckling_length_m": self.length_in_fire,
            },
        }
