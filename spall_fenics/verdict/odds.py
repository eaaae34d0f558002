"""How sure a run is: the chance of spalling, and the spread of its depth, from one run alone."""

from collections.abc import Mapping
from dataclasses import dataclass
from math import exp, log, tanh
from statistics import NormalDist
from typing import Any

from spall_fenics.case.cautions import distances, is_heated
from spall_fenics.case.schema import Case
from spall_fenics.spalling.base import Scatter

OFFSET = 5.0  # mm; depths scatter in ln(depth + OFFSET)
LEAST_CENTRE = 8.0
"""mm. A specimen that spalls where little or nothing was predicted loses about this."""
_PER_DISTANCE, _IN_A_SECTION = 2.0, 0.25
"""The widening outside the tests. No data can fix these two: they are chosen."""


def widening(case: Case) -> float:
    """1 within the range of the model's tests, and more with the distance from it."""
    return 1.0 + _PER_DISTANCE * sum(distances(case).values()) + _IN_A_SECTION * (not case.is_wall)


@dataclass(frozen=True)
class Odds:
    """Either nothing spalls, or ln(depth + OFFSET) is normal, cut off at no depth."""

    probability: float
    spread: NormalDist
    thickness: float

    def within(self, depth_mm: float) -> float:
        """The chance that the mean depth is at most this."""
        deeper, any_depth = (1.0 - self.spread.cdf(log(d + OFFSET)) for d in (depth_mm, 0.0))
        return 1.0 - self.probability * deeper / any_depth

    def depth(self, share: float) -> float:
        """In mm, the depth that this share of specimens stay within."""
        if share <= 1.0 - self.probability:
            return 0.0
        beyond = (1.0 - share) / self.probability * (1.0 - self.spread.cdf(log(OFFSET)))
        return min(exp(self.spread.inv_cdf(1.0 - beyond)) - OFFSET, self.thickness)


def odds_of(case: Case, summary: Mapping[str, Any], scatter: Scatter | None = None) -> Odds | None:
    """None for a model whose errors have not been measured."""
    scatter, failure = scatter or case.spalling_model.scatter, summary["peak_failure"]
    if not (scatter and case.predicts_spalling and case.concrete) or failure is None:
        return None
    wider = widening(case)
    logit = log(max(failure, 1e-9) / scatter.even) / (scatter.width * wider)
    probability = 0.5 * (1.0 + tanh(0.5 * logit)) * is_heated(case)
    centre = log(max(summary["spalling_depth_mm"], LEAST_CENTRE) + OFFSET) + scatter.bias
    width = scatter.depth * wider**0.5
    return Odds(probability, NormalDist(centre, width), case.geometry.thickness_mm or float("inf"))
