"""The spalling law: each point of a heated face recedes at (ℓ/γ) [max F − 1]⁺."""

from collections.abc import Callable
from dataclasses import dataclass
from math import inf

import numpy as np

from spall_fenics.case.schema import Case
from spall_fenics.physics.ops import Array, Value

_TRIALS = np.array([0.0, 0.015, 0.03, 0.055, 0.09, 0.15, 0.25, 0.4, 0.65, 1.0])


def _first_root(trials: Array, rising: Array) -> Array:
    """Where each row first passes zero, on a line through its trials; inf if it never does."""
    rows = np.arange(len(rising))
    after = np.maximum((rising >= 0.0).argmax(axis=1), 1)
    low, high = rising[rows, after - 1], rising[rows, after]
    near, far = trials[after - 1], trials[after]
    root = near + (far - near) * np.maximum(-low, 0.0) / np.maximum(high - low, 1e-300)
    return np.where((high >= 0.0) | (low >= 0.0), root, np.inf)


@dataclass(frozen=True)
class SpallingLaw:
    characteristic_time: float
    fastest: float = inf
    """m/s."""

    @classmethod
    def of(cls, case: Case) -> "SpallingLaw | None":
        table = case.spalling
        if table is None or table.model == "none":
            return None
        fastest = table.fastest_mm_min / 60e3 if table.model == "poro-mechanical" else inf
        return cls(table.characteristic_time_s, fastest)

    def _at(self, failure: Array, depth: Array, coast: Value, weight: float, dt: float) -> Array:
        rate = weight / self.characteristic_time * np.maximum(failure - 1.0, 0.0)
        return np.minimum((coast + rate * depth) / (1.0 + rate), self.fastest * dt)

    def lagged(self, failure: Array, depth: Array, dt: float) -> Array:
        """The paper's step, ℓⁿ⁺¹ = ℓⁿ / (1 + Δt/γ [max Fⁿ − 1]⁺), as a distance for each ray."""
        return self._at(failure, depth, 0.0, dt, dt)

    def implicit(
        self,
        failure_after: Callable[[Array], Array],
        depth: Array,
        longest: float,
        scheme: tuple[Array, float, float],
    ) -> Array:
        """δ = coast + weight (ℓ − δ)/γ [max F − 1]⁺, with F at the step's end, once δ is gone.

        The law is stiff: with F lagged, all but short steps overshoot. `failure_after` gives
        max F by ray and trial δ, and `scheme` is (coast, weight, Δt). No ray goes on past the
        point at which F has fallen to 1.
        """
        coast, weight, dt = scheme
        trials = min(1.3 * longest, self.fastest * dt) * _TRIALS
        # A peak of F that one trial's samples miss is still there when a deeper one finds it.
        failure = np.maximum.accumulate(failure_after(trials)[:, ::-1], axis=1)[:, ::-1]
        speed = (depth[:, None] - trials) / self.characteristic_time * (failure - 1.0)
        balanced = _first_root(trials, trials - coast[:, None] - weight * speed)
        beyond = self._at(failure[:, -1], depth, coast, weight, dt)
        distance = np.where(np.isfinite(balanced), balanced, beyond)
        return np.minimum(distance, _first_root(trials, 1.0 - failure))
