"""How a member is held: spans on their supports, or a storey's height between its floors."""

from dataclasses import dataclass
from itertools import accumulate
from typing import Literal

type End = Literal["pinned", "fixed", "free"]
type Ends = tuple[End, End]

_LENGTH_FACTORS = {
    frozenset({"pinned"}): 1.0,
    frozenset({"pinned", "fixed"}): 0.7,
    frozenset({"fixed"}): 0.5,
    frozenset({"fixed", "free"}): 2.0,
}
"""Euler's buckling lengths over the height, as in EN 1992-1-1, Figure 5.7."""


@dataclass(frozen=True)
class PointLoad:
    at_m: float
    kN: float
    """In a metre of a slab."""


@dataclass(frozen=True)
class CrossSpan:
    """The other direction of a slab that is supported on four edges."""

    length_m: float
    ends: Ends


@dataclass(frozen=True)
class Spans:
    """With their loads in the fire. A free end makes its span a cantilever."""

    lengths_m: tuple[float, ...]
    ends: Ends
    loads_kN_m: tuple[float, ...]
    """On each span; per m² on a slab."""
    points: tuple[PointLoad, ...] = ()
    axial_stiffness_kN_m: float = 0.0
    cross: CrossSpan | None = None

    @property
    def edges_m(self) -> list[float]:
        """Where each span starts, and where the last one ends."""
        return list(accumulate(self.lengths_m, initial=0.0))

    @property
    def supports_m(self) -> list[float]:
        first = 1 if self.ends[0] == "free" else 0
        last = -1 if self.ends[1] == "free" else None
        return self.edges_m[first:last]

    @property
    def redundants(self) -> int:
        """How many more restraints it has in bending than statics needs. Negative if it falls."""
        return len(self.supports_m) + self.ends.count("fixed") - 2

    @property
    def is_simple(self) -> bool:
        """Whether it is one span that is free to turn and to lengthen."""
        is_free = self.ends == ("pinned", "pinned") and not self.axial_stiffness_kN_m
        return len(self.lengths_m) == 1 and is_free

    @property
    def is_loaded(self) -> bool:
        return any(self.loads_kN_m) or any(point.kN for point in self.points)


@dataclass(frozen=True)
class Storey:
    """Of a column or a wall. It is braced, unless an end is free."""

    height_m: float
    ends: Ends
    """Its foot, and its head."""

    @property
    def is_stable(self) -> bool:
        return frozenset(self.ends) in _LENGTH_FACTORS

    @property
    def buckling_length_m(self) -> float:
        return _LENGTH_FACTORS[frozenset(self.ends)] * self.height_m
