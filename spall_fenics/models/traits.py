"""What a model needs to know of each region, beside its concrete's laws."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from spall_fenics.case.schema import Case
from spall_fenics.physics.ops import Value


@dataclass(frozen=True, eq=False)
class Traits:
    """Each has an entry for each region, or for each of some points."""

    is_concrete: Value
    first_saturation: Value
    susceptibility: Value
    has_a_criterion: Value

    @classmethod
    def of(cls, case: Case) -> Self:
        cases = case.by_region
        return cls(
            case.is_concrete,
            np.array([own.initial_state.saturation for own in cases]),
            np.array([own.concrete.susceptibility if own.concrete else 1.0 for own in cases]),
            np.array(["criterion" in own.material.laws for own in cases]),
        )

    def at(self, regions: Value) -> Self:
        """At points that lie in these regions."""
        return type(self)(*(values[regions] for values in vars(self).values()))
