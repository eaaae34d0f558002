"""What the analysis of a member finds: its checks at single places, and how it fails."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from typing import Any, Self

from spall_fenics.codes.steps import Step

_NOTHING = 0.01
"""kN, kNm or mm: the rounding of an equilibrium. It keeps a utilisation finite."""


def utilisation_of(effect: float, resistance: float) -> float:
    return effect / max(resistance, _NOTHING)


@dataclass(frozen=True)
class LocalCheck:
    """An effect against its resistance, at one place and time."""

    name: str
    clause: str
    """Empty for a rule of our own."""
    effect: float
    resistance: float
    unit: str
    time_min: float
    place: str = ""
    steps: tuple[Step, ...] = ()

    @property
    def utilisation(self) -> float:
        return utilisation_of(self.effect, self.resistance)

    def plain(self) -> dict[str, Any]:
        """As a checkpoint and a summary hold it."""
        return asdict(self) | {"steps": [asdict(step) for step in self.steps]}

    @classmethod
    def from_plain(cls, data: Mapping[str, Any]) -> Self:
        fields: dict[str, Any] = {**data, "steps": tuple(Step(**step) for step in data["steps"])}
        return cls(**fields)


@dataclass(frozen=True)
class Failure:
    """The end of R."""

    minutes: float
    manner: str
    place: str
    check: LocalCheck | None = None
    """With its numbers at that time. None where the member as a whole loses its equilibrium."""


@dataclass(frozen=True)
class Uplift:
    """The hardest that a support pulls a span down."""

    force_kN: float
    """In a metre of a slab."""
    support_m: float
    time_min: float


@dataclass
class Findings:
    """All that a run has found so far, as plain data for a checkpoint."""

    capacities: list[list[float]] = field(default_factory=list)
    """Rows of a time, the load factor and the deflection."""
    diagrams: list[dict[str, Any]] = field(default_factory=list)
    mark: list[Any] = field(default_factory=list)
    """The state when the capacity was last worked out."""
    course: list[list[float]] = field(default_factory=list)
    """A whole member's readings after each step, with their time first."""
    shapes: list[dict[str, Any]] = field(default_factory=list)
    shears: list[dict[str, Any]] = field(default_factory=list)
    """The figures of the shear, with each capacity."""
    checks: list[dict[str, Any]] = field(default_factory=list)
    """The other local checks, with each capacity. One that did not apply then is empty."""
    moments: list[dict[str, Any]] = field(default_factory=list)
    """The steps that state a span's moments, when R is due and when it falls."""
    uplift: dict[str, float] = field(default_factory=dict)
    collapse: dict[str, Any] = field(default_factory=dict)
    """Its manner, its place and its check."""
    reduced: dict[str, Any] = field(default_factory=dict)
    """The reduced section and the bars at the required time, for the isotherm method."""
