"""The spalling law: each point of a heated face recedes at (ℓ/γ) [max F − 1]⁺."""

from dataclasses import dataclass
from math import inf

import numpy as np

from spall_fenics.case.schema import Case
from spall_fenics.geometry.grid import Rays
from spall_fenics.physics.ops import Array


def _first_root(distance: Array, rising: Array) -> Array:
    """Where each row first passes zero, on a line through its samples; inf if it never does."""
    rows = np.arange(len(rising))
    after = np.maximum((rising >= 0.0).argmax(axis=1), 1)
    low, high = rising[rows, after - 1], rising[rows, after]
    near, far = distance[rows, after - 1], distance[rows, after]
    root = near + (far - near) * np.maximum(-low, 0.0) / np.maximum(high - low, 1e-300)
    return np.where(high >= 0.0, root, np.inf)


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

    def lagged(self, rays: Rays, dt: float) -> Array:
        """The paper's step, ℓⁿ⁺¹ = ℓⁿ / (1 + Δt/γ [max Fⁿ − 1]⁺), as a distance."""
        return self._at(rays.failure.max(axis=1), rays.depth, 0.0, dt, dt)

    def _at(self, failure: Array, depth: Array, coast: Array | float, weight: float, dt: float) -> Array:
        rate = weight / self.characteristic_time * np.maximum(failure - 1.0, 0.0)
        return np.minimum((coast + rate * depth) / (1.0 + rate), self.fastest * dt)

    def implicit(self, rays: Rays, coast: Array, weight: float, dt: float) -> Array:
        """δ = coast + weight (ℓ − δ)/γ [max F − 1]⁺, with F at the step's end, beyond δ.

        The law is stiff: with F lagged, steps longer than about γ/10 overshoot. Concrete in
        which F stays below 1 is never removed.
        """
        s = rays.distance
        beyond = np.maximum.accumulate(rays.failure[:, ::-1], axis=1)[:, ::-1]
        speed = (rays.depth[:, None] - s) / self.characteristic_time * (beyond - 1.0)
        balanced = _first_root(s, s - coast[:, None] - weight * speed)
        unsampled = self._at(beyond[:, -1], rays.depth, coast, weight, dt)
        distance = np.where(np.isfinite(balanced), balanced, unsampled)
        return np.minimum(np.minimum(distance, self.fastest * dt), _first_root(s, 1.0 - beyond))
