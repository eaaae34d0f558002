"""The greatest load of a member that can snap through a first peak of its resistance.

When a crack opens at the end of top bars, or those over a support break, the member drops a little
and may then carry more. The fire takes it through such a peak, so its capacity must not end there.
"""

import numpy as np

from spall_fenics.physics.ops import Array
from spall_fenics.structure.equilibrium import Unsettled, balance, greatest_factors
from spall_fenics.structure.frame import Frame

_PAST_THE_PEAK = 1.1
"""Times the peak's load. A second peak that is lower than this is not looked for."""
_MOST_SNAPS = 8  # which more than double the load of the first peak
_LONGEST_DROP = 0.4
"""Of the move at which a span has fallen, so a tenth of that span. Nor is one beyond that."""


def greatest_factor(system: Frame, x: Array, factor: float) -> float:
    """From an equilibrium `x` under `factor` times the loads. What it returns has one too."""

    def is_too_far(x: Array) -> bool:
        return bool(np.abs(system.displacements(x)).max() > _LONGEST_DROP * system.model.farthest)

    greatest = float(greatest_factors(system, x, factor).min())
    for _ in range(_MOST_SNAPS):
        factor = _PAST_THE_PEAK * greatest
        try:
            beyond = balance(system, x, factor, is_too_far) if factor else None
        except Unsettled:
            break
        if beyond is None:
            break
        x, greatest = beyond, float(greatest_factors(system, beyond, factor).min())
    return greatest
