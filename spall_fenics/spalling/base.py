"""What the rest of the program asks of a spalling model."""

from collections.abc import Mapping
from dataclasses import dataclass
from math import exp
from typing import Annotated, Any, ClassVar, Protocol

import numpy as np

from spall_fenics.keys import Table, key, within
from spall_fenics.physics.concrete import HotConcrete
from spall_fenics.physics.ops import Array


class Front(Protocol):
    """The heated faces over one step. Arrays have an entry for each ray, an inward normal."""

    start: float
    dt: float
    implicit: bool
    depth: Array
    """ℓ, the depth of the member."""

    def failure(self) -> Array:
        """The highest F at the start of the step."""

    def failure_midway(self) -> Array: ...

    def inflow_midway(self) -> Array:
        """The net heat flux into the concrete, in W/m²."""

    def failure_after(self, moves: Array) -> Array:
        """Rays × moves: the highest F at the end of the step, once the face has moved in."""

    def scheme(self) -> tuple[Array, float]:
        """The step's move is the first of these, plus the second times the speed at its end."""

    def span(self) -> tuple[float, float]:
        """The shortest and the longest move that are worth trying."""


@dataclass(frozen=True)
class Scatter:
    """How furnace tests fall about a model's answers."""

    even: float
    """The peak F at which half of the specimens spall."""
    width: float
    """The change of ln F that multiplies the odds of spalling by e."""
    depth: float
    """The standard deviation of ln(mean depth + 5 mm) among those that spall."""
    centre: tuple[float, float, float, float]
    """Its mean, as the weights of `verdict.odds.predictors`."""


def pit_of_a_rough_face(depth_mm: float) -> float:
    """The deepest: 1.6 × mean + 23 mm, from 40 slabs of the RILEM database, within about 15 mm.
    The 23 mm come in over the first few millimetres."""
    return 1.6 * depth_mm + 23.0 * (1.0 - exp(-depth_mm / 5.0))


class CommonKeys(Table):
    fibre_gain_m3_kg: Annotated[float, within(0, 1e4)] = key(
        "Permeability gained per kg/m³ of melted fibres, in all models but flaking", 3.0
    )


class SpallingModel:
    """As it stands, it keeps the faces still and reports the paper's F."""

    Keys: ClassVar[type[Table]] = CommonKeys
    """Its keys in [spalling]."""
    caveat: ClassVar[str] = ""
    recedes: ClassVar[bool] = True
    predicts: ClassVar[bool] = True
    """Whether F decides if the faces recede. That needs the pore pressure."""
    steam: ClassVar[str] = "superheated"
    stress_cracks: ClassVar[bool] = False
    """Whether compression adds to the damage. If it vents the pores, a load prevents spalling."""
    logarithmic_tensile_strength: ClassVar[bool] = False
    """Whether it was fitted with that estimate for every strength."""
    spalls_dry: ClassVar[bool] = False
    """Whether stress alone can take F to 1."""
    drains: ClassVar[bool] = False
    """Whether it has a `drainage`, for which a member is also solved across its load."""
    zone_power: ClassVar[float] = 0.0
    """If set, a face answers to the mean of F under it, weighted by this power, not to the peak."""
    flake_width: ClassVar[float] = 0.0
    """m. In a section, the length of face over which points share their speed."""
    longest_move: ClassVar[float] = np.inf
    """m in one step, at the default tolerance."""
    last_flake: ClassVar[float] = 0.0
    """mm. A face that slows down for ever has ended spalling when this much is still to go."""
    near_miss: ClassVar[float] = 0.85
    """A peak F above this is not a safe "no"."""
    fitted: ClassVar[Mapping[str, tuple[float, float]]] = {}
    """The range of the tests behind it, by the traits that `case.cautions` names."""

    scatter: ClassVar[Scatter | None] = None

    def __init__(self, table: Any) -> None:
        self.table = table

    def fibre_gain(self, dose: float, diameter: float) -> float:
        """What melted fibres add to the permeability, as a multiple of it. kg/m³ and m."""
        return float(self.table.fibre_gain_m3_kg * dose)

    def failure(self, hot: HotConcrete, fields: Mapping[str, Array]) -> Array:
        """F: the concrete spalls where this exceeds 1."""
        return hot.failure

    def drainage(self, hot: HotConcrete, fields: Mapping[str, Array], weights: Array) -> float:
        """The rate in 1/s at which the field "drained" grows."""
        return 0.0

    def schedule(self) -> tuple[float, ...]:
        """For a model that predicts nothing: when spalling starts and ends, in s."""
        return ()

    def given_speed(self, time: float) -> float:
        """m/s just after this time, in a model that has a schedule."""
        return 0.0

    def moves(self, front: Front) -> Array:
        """How far each ray recedes in the step, in m."""
        return np.zeros(len(front.depth))

    def deepest_pit(self, depth_mm: float) -> float:
        """In mm, where the face has receded this far."""
        return depth_mm

    def pit_beyond(self, depth: float) -> float:
        """By how much the deepest pit goes beyond a mean face at this depth, both in m."""
        return 1e-3 * (self.deepest_pit(1e3 * depth) - 1e3 * depth)
