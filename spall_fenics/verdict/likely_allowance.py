"""Where the search for the allowance starts. It changes how many trials are needed, and no result.

The rise of temperature under a face in a standard fire falls off about as exp(−x/L), where L grows
with the root of the time. A loss of d so multiplies a bar's rise by exp(d/L). The allowance is near
the loss that takes the hottest bar to its critical temperature.
"""

from dataclasses import dataclass
from math import log, sqrt

import numpy as np

from spall_fenics.case.schema import Case
from spall_fenics.physics.water import ZERO_CELSIUS

_DECAY_MM = 5.2  # L at 1 min, as suits the allowances of ordinary slabs
_IN_A_BEAM, _IN_A_COLUMN = 1.25, 1.6
"""Times that loss. Their other bars are cooler, and a column's concrete carries much."""
_ROOM_C, _OF_THE_FACE_K = 20.0, 1000.0
_OF_WHAT_IS_SPARE = 0.5  # of the thickness that its load does not need, where no bar is hot
_COVER_IF_UNKNOWN = 0.2  # of the thickness
_OF_THE_COVER, _OF_THE_COVER_UNDER_A_PIT = 1 / 2, 1 / 6


@dataclass(frozen=True)
class Intact:
    """What the run without spalling has shown."""

    utilisation: float | None
    """When R is due."""
    bars_C: list[float] | None
    """At its end."""
    minutes: float


def _critical_C(case: Case, bar_C: float, utilisation: float) -> float:
    """At which a bar has this share of the strength that it has now."""
    celsius = np.arange(1100.0, 0.0, -10.0)
    kelvin = celsius + ZERO_CELSIUS
    strength = case.bars[0].steel.limits(kelvin, kelvin)[0]
    now = np.interp(-bar_C, -celsius, strength)
    return float(np.interp(utilisation * now, strength, celsius))


def _to_the_critical_temperature(case: Case, intact: Intact, due_min: float) -> float:
    assert intact.bars_C and intact.utilisation
    decays_at_the_end = log(_OF_THE_FACE_K / max(max(intact.bars_C) - _ROOM_C, 1.0))
    decays = decays_at_the_end * sqrt(intact.minutes / due_min)
    bar_C = _ROOM_C + _OF_THE_FACE_K * float(np.exp(-decays))
    critical_rise = max(_critical_C(case, bar_C, intact.utilisation) - _ROOM_C, 1.0)
    return _DECAY_MM * sqrt(due_min) * (decays - log(_OF_THE_FACE_K / critical_rise))


def likely_allowance(case: Case, intact: Intact) -> float:
    """In mm. Behind a layer, any loss at all may be too much."""
    if any(case.faces[name].layers for name in case.heated) or "surface_C" in case.limits:
        return 1.0
    size, due_min = case.geometry.sides_mm[0], case.required_minutes.get("R")
    cover = case.least_cover_mm or _COVER_IF_UNKNOWN * size
    if "steel_C" in case.limits:
        return _OF_THE_COVER_UNDER_A_PIT * cover
    if not (due_min and intact.bars_C and intact.utilisation):
        return cover * (_OF_THE_COVER if case.role.is_strip else _OF_THE_COVER_UNDER_A_PIT)
    loss = _to_the_critical_temperature(case, intact, due_min)
    if not case.role.is_strip:
        loss *= _IN_A_COLUMN if case.force else _IN_A_BEAM
    return min(loss, cover, _OF_WHAT_IS_SPARE * (1.0 - intact.utilisation) * size)
