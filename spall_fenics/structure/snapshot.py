"""A thermal snapshot: a state of the solver with its bars, and how far apart two may lie."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, Protocol

import numpy as np

from spall_fenics.geometry.grid import Domain
from spall_fenics.physics.ops import Flags
from spall_fenics.structure.bars import BarHeat


@dataclass(frozen=True)
class Change:
    """How much may happen before something is worked out again."""

    seconds: float
    share_of_time: float
    """Later in a fire, things change more slowly."""
    kelvin: float
    """In any bar."""
    spalled: float  # m


STEP = Change(seconds=60.0, share_of_time=0.02, kelvin=20.0, spalled=2e-3)
COUPLED_STEP = Change(seconds=10.0, share_of_time=0.01, kelvin=20.0, spalled=0.5e-3)
"""Of a whole member whose forces drive its spalling, since the solver has them a step late."""
CAPACITY = Change(seconds=600.0, share_of_time=0.15, kelvin=100.0, spalled=8e-3)
CAPACITY_IN_COOLING = Change(seconds=300.0, share_of_time=0.08, kelvin=70.0, spalled=6e-3)
"""Its least value then lies somewhere between the times that were asked for."""


class Heat(Protocol):
    """What the member needs of the solver's state."""

    @property
    def time(self) -> float: ...

    @property
    def domain(self) -> Domain: ...

    @property
    def fields(self) -> dict[str, Any]: ...


@dataclass(frozen=True)
class Snapshot[S: Heat]:
    """A state, with its bars."""

    state: S
    under_mean: BarHeat
    under_pit: BarHeat
    is_pitted: Flags
    """For each bar, whether the capacity takes it to lie under the pit."""

    @cached_property
    def carrying(self) -> BarHeat:
        """The bars that the capacity rests on."""
        pit, mean = self.under_pit, self.under_mean
        return BarHeat(
            np.where(self.is_pitted, pit.T, mean.T),
            np.where(self.is_pitted, pit.T_max, mean.T_max),
            np.where(self.is_pitted, pit.cover, mean.cover),
        )

    def mark(self) -> list[Any]:
        return [self.state.time, self.state.domain.spalling_depth, self.carrying.T.tolist()]

    def has_changed(self, mark: list[Any], allowed: Change) -> bool:
        time, depth, bars = mark
        return bool(
            self.state.time - time >= max(allowed.seconds, allowed.share_of_time * time)
            or self.state.domain.spalling_depth - depth >= allowed.spalled
            or np.abs(self.carrying.T - bars).max(initial=0.0) >= allowed.kelvin
        )
