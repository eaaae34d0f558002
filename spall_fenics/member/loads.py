"""A member's characteristic loads, and their combinations with the steps that give them."""

from dataclasses import dataclass

from spall_fenics.codes.en1990_2002 import combinations
from spall_fenics.codes.en1990_2002.combinations import LoadFactors
from spall_fenics.codes.steps import Step, compute


@dataclass(frozen=True)
class Load:
    """One kind of load: a spread one, an axial one, a moment, or a point load."""

    symbol: str
    """Of the combined load, such as "w"."""
    dead: tuple[Step, ...]
    """The last is the whole of it, with any own weight."""
    imposed: Step
    psi: Step
    factors: LoadFactors
    at_m: float | None = None

    @property
    def in_fire(self) -> Step:
        return combinations.in_fire(f"{self.symbol}_Ed,fi", self.dead[-1], self.imposed, self.psi)

    @property
    def when_cold(self) -> Step:
        return combinations.when_cold(
            f"{self.symbol}_Ed", self.dead[-1], self.imposed, self.factors
        )

    @property
    def steps(self) -> tuple[Step, ...]:
        return (*self.dead, self.imposed, self.in_fire, self.when_cold)

    def fire_value(self, is_imposed: bool = True) -> float:
        return self.in_fire.value if is_imposed else self.dead[-1].value


@dataclass(frozen=True)
class Loads:
    main: Load
    """Spread over a slab or a beam, or along the axis of a column or a wall."""
    moment: Load | None = None
    points: tuple[Load, ...] = ()

    @property
    def each(self) -> list[Load]:
        return [self.main, *filter(None, [self.moment]), *self.points]


def with_own_weight(added: Step, size: Step, height: Step | None = None) -> tuple[Step, ...]:
    """`size` is the thickness in m or the area in m². A column or a wall has a `height` too."""
    inputs = [combinations.UNIT_WEIGHT, size, *filter(None, [height])]
    formula = " × ".join(step.symbol for step in inputs)
    weight = compute(f"G_0 = {formula}", added.unit, *inputs, meaning="Own weight")
    return weight, added, compute(f"G_k = G_0 + {added.symbol}", added.unit, weight, added)
