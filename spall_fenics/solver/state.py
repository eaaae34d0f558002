"""Everything that the next step needs."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from spall_fenics.geometry.grid import Domain
from spall_fenics.physics.ops import Array

THROUGH_FACES, DEHYDRATED, SPALLED = range(3)


@dataclass(frozen=True)
class Level:
    """The fields at one time, on the present domain."""

    time: float
    values: Array
    """The model's unknown and stored fields × nodes."""
    flows: Array
    """For each balance, kg so far per m² of wall or m of member: THROUGH_FACES, DEHYDRATED and
    SPALLED."""
    layers: Array = field(default_factory=lambda: np.zeros(0))
    """The temperatures at the state's `layer_x`."""


@dataclass(frozen=True)
class State:
    domain: Domain
    names: tuple[str, ...]
    levels: tuple[Level, ...]
    """The newest first."""
    steps: int = 0
    next_step: float = 0.0
    receded: bool = False
    """In the last step."""
    onset: float | None = None
    """When F first reached 1."""
    settling: int = 0
    """Steps until no level dates from before the mesh was last rebuilt."""
    layer_x: Array = field(default_factory=lambda: np.zeros((0, 1)))
    """The nodes of the layers on the faces."""
    handed_over: float | None = None
    """When the paper's scheme could go no further, and the default one took over."""

    @property
    def time(self) -> float:
        return self.levels[0].time

    @property
    def fields(self) -> dict[str, Any]:
        return self._fields.copy()

    @cached_property
    def _fields(self) -> dict[str, Any]:
        return dict(zip(self.names, self.levels[0].values, strict=True))
