"""The five kinds of member. A case's `role` is one of them, and says how it carries its load."""

from dataclasses import dataclass
from typing import ClassVar

from spall_fenics.member.loads import Loads
from spall_fenics.member.supports import Spans, Storey


@dataclass(frozen=True)
class Role:
    noun: ClassVar[str]
    is_strip: ClassVar[bool] = False
    """Whether it is wide. Its forces are then per metre, and its bars share their load sideways."""
    is_compressed: ClassVar[bool] = False

    spans: Spans | None = None
    """Of a slab or a beam. Without them it is one section, under forces that are given."""
    storey: Storey | None = None
    """Of a column or a wall. Without it, it is pinned over its buckling length."""
    loads: Loads | None = None
    """Where characteristic loads are given, and not only their sum in the fire."""

    @property
    def is_whole(self) -> bool:
        """Whether it lies on supports of its own, and so works out its own forces."""
        return self.spans is not None

    def unit(self, of_one: str) -> str:
        """Of a force or a moment in it, such as "kN"."""
        return f"{of_one}/m" if self.is_strip else of_one

    @property
    def spread_unit(self) -> str:
        return "kN/m²" if self.is_strip else "kN/m"


@dataclass(frozen=True)
class Slab(Role):
    noun = "slab"
    is_strip = True


@dataclass(frozen=True)
class Beam(Role):
    noun = "beam"


@dataclass(frozen=True)
class Column(Role):
    noun = "column"
    is_compressed = True


@dataclass(frozen=True)
class Wall(Role):
    noun = "wall"
    is_strip = is_compressed = True


@dataclass(frozen=True)
class Ring(Role):
    """A tunnel's lining in its ground. The case's [member] table describes both."""

    noun = "lining"
    is_strip = True

    @property
    def is_whole(self) -> bool:
        return True

    @property
    def spread_unit(self) -> str:
        return "kPa"


KINDS: dict[str, type[Role]] = {
    "slab": Slab,
    "beam": Beam,
    "column": Column,
    "wall": Wall,
    "ring": Ring,
}
