"""The paper's model (arXiv:1401.1152): each point of a face recedes at (ℓ/γ) [max F − 1]⁺."""

from typing import Annotated, ClassVar

import numpy as np

from spall_fenics.keys import Table, key, within
from spall_fenics.physics.ops import Array, Value
from spall_fenics.spalling.base import CommonKeys, Front, SpallingModel

_TRIAL_RATIO = 1.6


def _first_root(trials: Array, rising: Array) -> Array:
    """Where each row first passes zero, on a line through its trials; inf if it never does."""
    rows = np.arange(len(rising))
    after = np.maximum((rising >= 0.0).argmax(axis=1), 1)
    low, high = rising[rows, after - 1], rising[rows, after]
    near, far = trials[after - 1], trials[after]
    root = near + (far - near) * np.maximum(-low, 0.0) / np.maximum(high - low, 1e-300)
    return np.where((high >= 0.0) | (low >= 0.0), root, np.inf)


class PaperKeys(CommonKeys):
    characteristic_time_s: Annotated[float, within(0.1, 1e4)] = key(
        "benes-stefan and poro-mechanical: γ of the paper's law of recession", 10.0
    )


class PaperRecession(SpallingModel):
    Keys: ClassVar[type[Table]] = PaperKeys

    @property
    def most_excess(self) -> float:
        """Of F over 1, beyond which the face goes no faster."""
        return np.inf

    def _at(self, failure: Array, depth: Array, coast: Value, weight: float) -> Array:
        excess = np.minimum(np.maximum(failure - 1.0, 0.0), self.most_excess)
        rate = weight / self.table.characteristic_time_s * excess
        return (coast + rate * depth) / (1.0 + rate)

    def moves(self, front: Front) -> Array:
        if front.implicit:
            return self._implicit(front)
        # The paper's step, ℓⁿ⁺¹ = ℓⁿ / (1 + Δt/γ [max Fⁿ − 1]⁺).
        return self._at(front.failure(), front.depth, 0.0, front.dt)

    def _implicit(self, front: Front) -> Array:
        """δ = coast + weight (ℓ − δ)/γ [max F − 1]⁺, with F at the step's end, once δ is gone.

        The law is stiff: with F lagged, all but short steps overshoot. No ray goes on once its F
        has fallen to 1.
        """
        depth, span, (coast, weight) = front.depth, front.span(), front.scheme()
        fastest = self._at(np.full(len(depth), 1e6), depth, coast, weight)
        shortest, longest = span[0], min(span[1], fastest.max(initial=1e-12))
        count = max(3, int(np.log(longest / shortest) / np.log(_TRIAL_RATIO)) + 2)
        trials = np.concatenate([[0.0], longest * _TRIAL_RATIO ** np.arange(1.0 - count, 1.0)])
        # A peak of F that one trial's samples miss is still there when a deeper one finds it.
        failure = np.maximum.accumulate(front.failure_after(trials)[:, ::-1], axis=1)[:, ::-1]
        speed = (depth[:, None] - trials) / self.table.characteristic_time_s * (failure - 1.0)
        balanced = _first_root(trials, trials - coast[:, None] - weight * speed)
        beyond = self._at(failure[:, -1], depth, coast, weight)
        distance = np.where(np.isfinite(balanced), balanced, beyond)
        return np.minimum(np.minimum(distance, fastest), _first_root(trials, 1.0 - failure))


class BenesStefan(PaperRecession):
    caveat = (
        "This is Beneš and Štefan's model. Against furnace tests it errs towards spalling: "
        "under full restraint it gives 2.5 to 4 times the depth of its authors' own test, and "
        "does not show the benefit of fibres or drying."
    )
    steam = "paper"
    stress_cracks = spalls_dry = True
    flake_width = 2e-3  # its face follows an isotherm, which is smooth already
