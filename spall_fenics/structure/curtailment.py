"""Which bars count where along a span: the shift rule of EN 1992-1-1, 9.2.1.3 (recalled).

A crack slopes, so the bars at one place carry the moment of another, up to a_l away. To shift the
moments by a_l is to count, at each place, only the bars of the weakest section within a_l. Taken
so, the rule lets a continuous member form a hinge where bars stop, and stand if it can.

a_l is d. That is 6.2.2(5) without links, and z cot θ/2 for cot θ = 2.2 with them.
"""

import numpy as np

from spall_fenics.case.detailing import effective_depth
from spall_fenics.case.schema import Case
from spall_fenics.physics.ops import Flags
from spall_fenics.structure.bars import Bars

_BESIDE = 1e-4  # m
_SLIVER = 0.01  # m. A gap as short as this is the rounding of a length.
_AS_STRONG = 1.0 + 1e-9


class Curtailment:
    """Lengths are in m from the left end."""

    def __init__(self, case: Case, bars: Bars, length: float, is_cross: bool = False) -> None:
        """Of the main bars, or of those along a slab's cross span."""
        extents = np.array([table.extent for table in case.reinforcement or ()]).reshape(-1, 2)
        starts, stops = (bars.each(column) for column in extents.T)
        self._edges = np.unique(np.append(extents, [0.0, length]).clip(0.0, length))
        middles = 0.5 * (self._edges[:-1] + self._edges[1:])[:, None]
        self._is_there = (starts < middles) & (middles < stops) & (bars.is_cross == is_cross)
        """For each stretch between two edges, and each bar."""
        self._is_low, self._forces = bars.is_low, bars.areas * bars.fibres(bars.start).strength
        self.shifts = {low: effective_depth(case, low) for low in (True, False)}
        """a_l of the bottom bars (True) and of the top bars."""

    def _of_face(self, along: float, is_low: bool) -> Flags:
        shift, there = self.shifts[is_low], self._is_there & (self._is_low == is_low)
        starts, stops = self._edges[:-1], self._edges[1:]
        own = min(int(np.searchsorted(stops, along)), len(stops) - 1)
        is_near = (starts < along + shift) & (along - shift < stops) & (stops - starts > _SLIVER)
        forces = np.where(is_near, there @ self._forces, np.inf)
        counted: Flags = there[own if forces[own] <= _AS_STRONG * forces.min() else forces.argmin()]
        return counted

    def counted(self, along: float) -> Flags:
        """For each bar, whether it counts there."""
        return self._of_face(along, True) | self._of_face(along, False)

    def changes(self, is_low: bool) -> list[float]:
        """Where the bars that count at the bottom, or at the top, change."""
        ends, shift = self._edges[1:-1], self.shifts[is_low]
        return [
            place
            for place in np.unique([ends - shift, ends, ends + shift]).tolist()
            if 0.0 < place < self._edges[-1]
            and not np.array_equal(
                self._of_face(place - _BESIDE, is_low), self._of_face(place + _BESIDE, is_low)
            )
        ]
