"""11.1: when a member in bending has failed in a furnace.

L is the span and d the depth. Deflections count from the start of the fire.
"""

from dataclasses import dataclass

import numpy as np

from spall_fenics.codes.en1363_1_2020 import STANDARD
from spall_fenics.physics.ops import Array

CLAUSE = f"{STANDARD}, 11.1"
_LIMIT, _LIMIT_PER_MINUTE = 1 / 400, 1 / 9000  # of L²/d
_ALONE = 1.5


@dataclass(frozen=True)
class Limit:
    """On the deflection in units of L²/d, or on its rate in those a minute."""

    value: float
    allowed: float
    is_rate: bool = False


def _rates(minutes: Array, deflections: Array) -> Array:
    return deflections - np.interp(minutes - 1.0, minutes, deflections)


def share_of_limits(minutes: Array, deflections: Array) -> Array:
    """1 where both the deflection and its rate have reached their limits, or the deflection alone
    has reached 1.5 times its own. `deflections` are in units of L²/d."""
    both = np.minimum(deflections / _LIMIT, _rates(minutes, deflections) / _LIMIT_PER_MINUTE)
    return np.maximum(both, deflections / (_ALONE * _LIMIT))


def failure_minutes(minutes: Array, deflections: Array) -> float | None:
    shares = share_of_limits(minutes, deflections)
    if not (first := int((shares >= 1.0).argmax())):
        return None
    return float(np.interp(1.0, shares[first - 1 : first + 1], minutes[first - 1 : first + 1]))


def deciding_limit(minutes: Array, deflections: Array) -> Limit:
    """At the last of these minutes."""
    value, rate = float(deflections[-1]), float(_rates(minutes, deflections)[-1])

    def share(limit: Limit) -> float:
        return limit.value / limit.allowed

    both = min(Limit(value, _LIMIT), Limit(rate, _LIMIT_PER_MINUTE, is_rate=True), key=share)
    return max(both, Limit(value, _ALONE * _LIMIT), key=share)
