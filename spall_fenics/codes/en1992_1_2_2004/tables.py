"""Section 5's tabulated data. `tabulated` has the rules by which they are read.

They hold for normal-weight concrete that does not spall, under the standard fire. Tables 5.6 and
5.8 are as found in open implementations of the standard. The others are recalled.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from spall_fenics.codes.en1992_1_2_2004 import STANDARD
from spall_fenics.codes.en1992_1_2_2004.load_level import is_tabulated
from spall_fenics.codes.scope import need

CLASSES = (30, 60, 90, 120, 180, 240)
type Pair = tuple[float, float]
"""The least thickness or width, and the least axis distance that goes with it."""


@dataclass(frozen=True)
class Table:
    number: str
    member: str
    rows: Mapping[int, tuple[Pair, ...]]
    """By class, with the narrowest pair first."""
    heated_sides: int = 1
    """Across the size that it gives."""
    corner_widths: Mapping[int, float] = field(default_factory=dict)
    """By class: up to this width, the corner bars of a single layer lie further from the side."""

    @property
    def clause(self) -> str:
        return f"{STANDARD}, Table {self.number}"


def _rows(*rows: str) -> dict[int, tuple[Pair, ...]]:
    """For each class, pairs as the standard prints them."""

    def pair(text: str) -> Pair:
        size, axis_distance = text.split("/")
        return float(size), float(axis_distance)

    return {c: tuple(map(pair, row.split())) for c, row in zip(CLASSES, rows, strict=True)}


SIMPLE_BEAMS = Table(
    "5.5",
    "a simply supported beam",
    _rows(
        "80/25 120/20 160/15 200/15",
        "120/40 160/35 200/30 300/25",
        "150/55 200/45 300/40 400/35",
        "200/65 240/60 300/55 500/50",
        "240/80 300/70 400/65 600/60",
        "280/90 350/80 500/75 700/70",
    ),
    heated_sides=2,
    corner_widths={30: 160, 60: 200, 90: 300, 120: 300, 180: 400, 240: 500},
)
CONTINUOUS_BEAMS = Table(
    "5.6",
    "a continuous beam",
    _rows(
        "80/15 160/12",
        "120/25 200/12",
        "150/35 250/25",
        "200/45 300/35 450/35 500/30",
        "240/60 400/50 550/50 600/40",
        "280/75 500/60 650/60 700/50",
    ),
    heated_sides=2,
    corner_widths={30: 160, 60: 200, 90: 250, 120: 300, 180: 400, 240: 500},
)
ONE_WAY_SLABS = Table(
    "5.8", "a one-way slab", _rows("60/10", "80/20", "100/30", "120/40", "150/55", "175/65")
)
_SQUARE_SLABS = Table(
    "5.8",
    "a two-way slab with l_y/l_x up to 1.5",
    _rows("60/10", "80/10", "100/15", "120/20", "150/30", "175/40"),
)
_OBLONG_SLABS = Table(
    "5.8",
    "a two-way slab with l_y/l_x up to 2",
    _rows("60/10", "80/15", "100/20", "120/25", "150/40", "175/50"),
)
CONTINUOUS_SLABS = replace(_SQUARE_SLABS, member="a continuous slab")

_WALL_LEVELS = (0.35, 0.7)
_WALLS = {  # by the sides in the fire, and then at each of those μ_fi
    1: (
        _rows("100/10", "110/10", "120/20", "150/25", "180/40", "230/55"),
        _rows("120/10", "130/10", "140/25", "160/35", "210/50", "270/60"),
    ),
    2: (
        _rows("120/10", "120/10", "140/10", "160/25", "200/45", "250/55"),
        _rows("120/10", "140/10", "170/25", "220/35", "270/55", "350/60"),
    ),
}
MOST_WALL_SLENDERNESS = 40.0
"""5.4.2: the clear height over the thickness."""


def two_way_slabs(span_ratio: float) -> Table:
    """For a slab on four edges, by its longer span over its shorter. A long one spans one way."""
    if span_ratio <= 1.5:
        return _SQUARE_SLABS
    return _OBLONG_SLABS if span_ratio <= 2.0 else ONE_WAY_SLABS


def walls(mu_fi: float, heated_sides: int) -> Table:
    """Table 5.4, of load-bearing walls: linear between its two load levels."""
    need(is_tabulated(mu_fi), f"its load level μ_fi is {mu_fi:.2f}, above the table's 0.7")
    light, heavy = _WALLS[heated_sides]
    rows = {}
    for minutes in CLASSES:
        sizes, distances = zip(*light[minutes], *heavy[minutes], strict=True)
        size, distance = (float(np.interp(mu_fi, _WALL_LEVELS, v)) for v in (sizes, distances))
        rows[minutes] = ((size, distance),)
    sides = "one side" if heated_sides == 1 else "both sides"
    return Table("5.4", f"a wall at μ_fi = {mu_fi:.2g}, heated on {sides}", rows, heated_sides)
