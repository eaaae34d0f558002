"""By what factor a member's loads could grow, with second-order effects and thermal bowing.

It is a pinned column of the buckling length, with the same section throughout. The moment that
its deflection adds follows a half sine wave, and the deflection is the integral of the
curvatures that the section's own M–κ curve gives along it. That is exact for Euler's column.
"""

from dataclasses import dataclass

import numpy as np

from spall_fenics.physics.ops import Array
from spall_fenics.structure.bending import Bending

_ALONG = (np.arange(24) + 0.5) / 24  # from the critical section to the end
_SHAPES = {
    "uniform": 1.0 + 0.0 * _ALONG,
    "parabolic": 1.0 - _ALONG**2,
    "cantilever": (1.0 - _ALONG) ** 2,
}
_TRACE = 1e-9  # of the squash load: the N at which pure bending is found


def _stable(spare: Array) -> tuple[int, int]:
    """The foot and the top of the rise in the spare moment. Stable states lie between."""
    top = int((spare - np.minimum.accumulate(spare)).argmax())
    return int(spare[: top + 1].argmin()), top


@dataclass(frozen=True)
class Column:
    """In N and m."""

    force: float
    moment: float = 0.0
    eccentricity: float = 0.0
    length: float = 0.0
    imperfection: float = 0.0
    shape: str = "uniform"

    def _path(self, section: Bending, factor: float) -> tuple[Array, Array, Array]:
        """At the critical section: curvatures, the moment to spare at each, and the deflection."""
        N = factor * self.force
        curvatures, M = section.moments(N)
        added = M - N * self.eccentricity - factor * self.moment
        if not (self.length and len(M)):
            return curvatures, added, 0.0 * M
        first_order = N * self.eccentricity + factor * self.moment * _SHAPES[self.shape]
        along = first_order + added[:, None] * np.cos(0.5 * np.pi * _ALONG)
        bends = np.interp(along, M + 1e-9 * np.arange(len(M)), curvatures)
        deflection = 0.25 * self.length**2 * (bends * (1.0 - _ALONG)).mean(axis=1)
        return curvatures, added - N * deflection, deflection

    def _critical(self, section: Bending, factor: float) -> float | None:
        """The curvature that is nearest to failure; None if it fails with either imperfection."""
        curvatures, spare, _ = self._path(section, factor)
        if not len(spare):
            return None
        (foot, top), bow = _stable(spare), factor * self.force * self.imperfection
        if spare[top] < bow or spare[foot] > -bow or top == foot:
            return None
        return float(curvatures[top if spare[top] < -spare[foot] else foot])

    def stands(self, section: Bending, factor: float) -> bool:
        return self._critical(section, factor) is not None

    def _in_bending(self, section: Bending) -> float:
        N, end = _TRACE * section.squash_load(), -1 if self.moment > 0.0 else 0
        curvatures, _ = section.moments(N)
        if not len(curvatures):
            return 0.0
        section.refine(curvatures[end])
        return max(float(section.moments(N)[1][end]) / self.moment, 0.0)

    def load_factor(self, section: Bending) -> float:
        if not self.force:
            return self._in_bending(section)
        low, critical = 0.0, None
        for halvings in (5, 11):  # roughly, and then with more curvatures where it matters
            high = section.squash_load() / self.force
            for _ in range(halvings):
                middle = np.sqrt(low * high) if low else high / 3.0
                if (found := self._critical(section, middle)) is None:
                    high = middle
                else:
                    low, critical = middle, found
            if critical is not None and halvings == 5:
                section.refine(critical)
        return float(low)

    def deflection(self, section: Bending) -> float:
        """Under the loads as they are, with the worse imperfection; NaN if it does not stand."""
        _, spare, deflections = self._path(section, 1.0)
        if not len(spare):
            return np.nan
        foot, top = _stable(spare)
        stable, bow = slice(foot, top + 1), self.force * self.imperfection
        rising = np.maximum.accumulate(spare[stable])
        return float(
            np.abs(np.interp([-bow, bow], rising, deflections[stable], np.nan, np.nan)).max()
        )
