"""The spalling law: each point of a heated face recedes at (ℓ/γ) [max F − 1]⁺."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from spall_fenics.case.schema import Case
from spall_fenics.physics.ops import Array, Value

_TRIAL_RATIO = 1.6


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
    most_excess: float = np.inf
    """Of F over 1, beyond which the face goes no faster: γ over the flaking time."""

    @classmethod
    def of(cls, case: Case) -> "SpallingLaw | None":
        table = case.spalling
        if table is None or table.model == "none":
            return None
        gamma = table.characteristic_time_s
        return cls(
            gamma, gamma / table.flaking_time_s if table.model == "poro-mechanical" else np.inf
        )

    def _at(self, failure: Array, depth: Array, coast: Value, weight: float) -> Array:
        rate = (
            weight
            / self.characteristic_time
            * np.minimum(np.maximum(failure - 1.0, 0.0), self.most_excess)
        )
        return (coast + rate * depth) / (1.0 + rate)

    def lagged(self, failure: Array, depth: Array, dt: float) -> Array:
        """The paper's step, ℓⁿ⁺¹ = ℓⁿ / (1 + Δt/γ [max Fⁿ − 1]⁺), as a distance for each ray."""
        return self._at(failure, depth, 0.0, dt)

    def implicit(
        self,
        failure_after: Callable[[Array], Array],
        depth: Array,
        span: tuple[float, float],
        coast: Array,
        weight: float,
    ) -> Array:
        """δ = coast + weight (ℓ − δ)/γ [max F − 1]⁺, with F at the step's end, once δ is gone.

        The law is stiff: with F lagged, all but short steps overshoot. `failure_after` gives
        max F by ray, for trial δ within `span`. No ray goes on once its F has fallen to 1.
        """
        fastest = self._at(np.full(len(depth), 1e6), depth, coast, weight)
        shortest, longest = span[0], min(span[1], fastest.max(initial=1e-12))
        count = max(3, int(np.log(longest / shortest) / np.log(_TRIAL_RATIO)) + 2)
        trials = np.concatenate([[0.0], longest * _TRIAL_RATIO ** np.arange(1.0 - count, 1.0)])
        # A peak of F that one trial's samples miss is still there when a deeper one finds it.
        failure = np.maximum.accumulate(failure_after(trials)[:, ::-1], axis=1)[:, ::-1]
        speed = (depth[:, None] - trials) / self.characteristic_time * (failure - 1.0)
        balanced = _first_root(trials, trials - coast[:, None] - weight * speed)
        beyond = self._at(failure[:, -1], depth, coast, weight)
        distance = np.where(np.isfinite(balanced), balanced, beyond)
        return np.minimum(np.minimum(distance, fastest), _first_root(trials, 1.0 - failure))
